"""Aligned recordings as one table of phones over one run of coded frames."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.ndimage

from scripts.voicefit.alignment import Group
from scripts.voicefit.coding import Coded
from synth.allophones import CLASSES, SOUNDS
from synth.backends.diphones import CLOSED
from synth.backends.vocoder import CEPSTRA, CLEAR, VOICED, warped
from synth.control.attributes import SOUND, attributes_of
from synth.words import BreathGroup

_OBSTRUENTS = CLASSES["voiceless"] | CLASSES["voiced-obstruent"] | CLASSES["silence"]
_SONORANT = np.array([sound not in _OBSTRUENTS for sound in SOUNDS])
_SILENCE_FRAMES = 5  # of the silence before or after speech, kept in a unit
_SHARPENING = 0.15
_COSINES = np.cos(np.arange(CEPSTRA)[:, None] * warped(np.linspace(0, np.pi, 257)))


class SpokenPhones(NamedTuple):
    """All the phones in order, with the silence on each side of every stretch of speech."""

    attributes: np.ndarray  # (phone, attribute)
    starts: np.ndarray  # each phone's first frame
    cuts: np.ndarray  # the frame within each phone where one unit ends and the next begins
    ends: np.ndarray
    frames: np.ndarray  # (frame, CODED)
    pitch: np.ndarray  # Hz, for each frame

    @property
    def sounds(self) -> np.ndarray:
        return self.attributes[:, SOUND].astype(np.int64)


def spoken_phones(groups: Sequence[Group], coded: Sequence[Coded]) -> SpokenPhones:
    """Gather the phones of all the groups. `coded` has an entry for each recording."""
    parts, frames_so_far = [], 0
    for group in groups:
        attributes = _attributes(group)
        sounds = attributes[:, SOUND]
        lengths = np.bincount(group.owners, group.lengths).astype(np.int64)
        ends = np.cumsum(lengths)
        starts = ends - lengths
        closures = group.lengths[np.searchsorted(group.owners, np.arange(len(lengths)))]
        cuts = starts + np.where(CLOSED[sounds], closures // 2, lengths // 2)
        cuts[0] = max(ends[0] - _SILENCE_FRAMES, 0)
        cuts[-1] = min(starts[-1] + _SILENCE_FRAMES, ends[-1] - 1)
        kept = slice(group.start, group.start + ends[-1])
        frames, pitch = (array[kept].copy() for array in coded[group.recording])
        # The creak at a sentence's end is voice, though it is hardly periodic.
        sonorant = np.repeat(_SONORANT[sounds], lengths).astype(np.float32)
        inside = scipy.ndimage.minimum_filter1d(sonorant, 3)
        frames[:, VOICED] = np.maximum(frames[:, VOICED], inside)
        frames[:, CLEAR] = frames[:, VOICED] * scipy.ndimage.uniform_filter1d(sonorant, 3)
        _sharpen(frames)
        places = (array + frames_so_far for array in (starts, cuts, ends))
        parts.append((attributes, *places, frames, pitch))
        frames_so_far += len(frames)
    return SpokenPhones(*map(np.concatenate, zip(*parts, strict=True)))


def _sharpen(frames: np.ndarray) -> None:
    """Deepen the valleys between formants, at equal power, since joins and stretching fill them."""

    def level() -> np.ndarray:
        return 0.5 * np.log(np.exp(2 * frames[:, :CEPSTRA] @ _COSINES).sum(axis=1))

    before = level()
    frames[:, 2:CEPSTRA] *= 1 + _SHARPENING * frames[:, CLEAR, None]
    frames[:, 0] += before - level()


def _attributes(group: Group) -> np.ndarray:
    """The phones' attributes as the engine would compute them with the speaker's pauses."""
    parts = [attributes_of(breath_group) for breath_group in _breath_groups(group)]
    return np.concatenate([parts[0][:1], *(part[1:-1] for part in parts), parts[-1][-1:]])


def _breath_groups(group: Group) -> Iterator[BreathGroup]:
    *inner, last = group.words
    words = [word._replace(pause=min(word.pause, 1)) for word in inner]
    words.append(last._replace(pause=max(last.pause, 2)))
    for start, end in pairwise([0, *(at for at, word in enumerate(words, 1) if word.pause)]):
        previous = words[start - 1] if start else None
        following = words[end] if end < len(words) else None
        yield BreathGroup(words[start:end], previous, following, 1 if start else group.opening)
