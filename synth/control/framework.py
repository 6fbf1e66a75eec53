"""Hill's framework: one breath group's segments laid on times, for processes to hang events on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.allophones import (
    BIT,
    CONTEXTS,
    GIVES_NEXT,
    GIVES_PREVIOUS,
    SILENCE,
    SOUND_NUMBERS,
    UNRELEASED,
    spell,
)
from synth.control.attributes import attributes_of
from synth.kernels import kernel
from synth.parameters import FRAME_MS, TRACKS
from synth.voice import ELASTICITY, LOG_FRAMES, TARGET, Voice
from synth.words import BreathGroup, Manner, Word

_SILENCE = SOUND_NUMBERS[SILENCE]
_CONTEXTS = len(CONTEXTS)
_ELASTICITY = np.array(list(ELASTICITY.values()))
_OPENS_INTO = BIT["before-vowel"] | BIT["before-glide"] | BIT["before-silence"]
_WORD_BEFORE_VOWEL, _LINKS = BIT["word-end"] | BIT["before-vowel"], BIT["links-to-vowel"]
_GLIDE_MS = 15
_NO_TIME = -1.0
_LONGEST_LOG_FRAMES = 5.0


@dataclass(slots=True)
class Framework:
    """What a process sees. Times are in ms from the start of the group.

    `phone_times[i]` to `phone_times[i + 1]` is the span of `phones[i]`. The first and last segments
    are silences or, where speech runs on from group to group, the neighbour's, which take no time.
    """

    voice: Voice
    words: Sequence[Word]
    pitch: float  # the Hz that F0 events count their semitones from
    pitch_range: float  # by which a process should scale its pitch movements
    contexts: np.ndarray  # bits for each phone
    phone_times: np.ndarray
    rows: np.ndarray  # of the voice table, for each segment
    times: np.ndarray  # where each segment begins, and where the last ends
    targets: np.ndarray  # (segment, parameter), after the allophone rules
    shifts: np.ndarray  # the part of those that the rules added
    layers: dict[str, np.ndarray] = field(default_factory=dict)  # what later stages chose

    @property
    def phones(self) -> list[str]:
        """The phonemes as given."""
        return [phone for word in self.words for phone in word.phonemes]

    @property
    def segments(self) -> list[str]:
        """The name of each segment. `times[i]` to `times[i + 1]` is the span of `segments[i]`."""
        return [self.voice.names[row] for row in self.rows]

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def manner_at(self, name: str, ms: np.ndarray) -> np.ndarray:
        """One field of the words' manners at these times. It glides from word to word."""
        ends = self.phone_times[np.cumsum([len(word.phonemes) for word in self.words])]
        starts = np.r_[self.phone_times[0], ends[:-1]]
        glides = np.minimum(_GLIDE_MS, (ends - starts) / 2)
        values = [getattr(word.manner or Manner(), name) for word in self.words]
        return np.interp(ms, np.c_[starts + glides, ends - glides].ravel(), np.repeat(values, 2))


def segments_of(group: BreathGroup, voice: Voice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A group's table rows, the phone that each belongs to, and each phone's contexts.

    The segment on each side, a silence or the edge of a neighbouring word, counts as a phone.
    """
    words, previous, following, _ = group
    sounds, places = [_SILENCE], [0]
    spoken = [word for word in (previous, *words, following) if word]
    for at, word in enumerate(spoken, 1):
        # A word is lengthened fully before a silence, and less at the end of a group without one.
        pause = min(word.pause, 1) if at < len(spoken) else max(word.pause, 0 if following else 2)
        spelled = spell(tuple(word.phonemes), word.stress, pause)
        sounds += spelled[0]
        places += spelled[1]
    contexts = np.array([*places, 0], np.int64)
    first = len(previous.phonemes) if previous else 0
    last = len(sounds) - (len(following.phonemes) if following else 0)
    rows, owners = _expand(
        np.array([*sounds, _SILENCE]), contexts, first, last, voice.first_segments, voice.phases
    )
    return rows, owners, contexts[first : last + 1]


def lay_out(
    group: BreathGroup,
    voice: Voice,
    silences: tuple[float, float],
    rate: float,
    pitch: float,
    pitch_range: float,
) -> Framework:
    """The framework of one breath group, with `silences` in ms where it joins no neighbour."""
    rows, owners, contexts = segments_of(group, voice)
    given = np.zeros(len(contexts))
    given[0] = _NO_TIME if group.previous else silences[0]
    given[-1] = _NO_TIME if group.following else silences[1]
    at = 1
    for word in group.words:
        if word.durations:
            given[at : at + len(word.phonemes)] = [ms or 0 for ms in word.durations]
        at += len(word.phonemes)
    table = voice.kind_numbers, voice.segments, voice.durations, voice.tracks
    lengths, targets, shifts = _apply_contexts(
        rows, contexts[owners], *table, voice.shifts_by_context
    )
    layers = {}
    if voice.prosody:  # its trees time the phones, and the table shares each among its segments
        layers["attributes"] = attributes_of(group)
        totals = np.bincount(owners, lengths).astype(float)
        totals[1:-1] /= voice.prosody.frames(layers["attributes"])
        lengths /= totals[owners]
    if any(word.manner for word in group.words):
        rates = [w.manner.rate if w.manner else 1 for w in group.words for _ in w.phonemes]
        lengths /= np.array([1, *rates, 1])[owners]
    times, phone_times = _distort(lengths, voice.kind_numbers[rows], owners, given, rate)
    laid = contexts[1:-1], phone_times[1:], rows, times, targets, shifts
    return Framework(voice, group.words, pitch, pitch_range, *laid, layers)


@kernel
def _expand(
    sounds: np.ndarray,
    contexts: np.ndarray,
    first: int,
    last: int,
    first_segments: np.ndarray,
    phases: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Add the contexts that neighbours give, and expand sounds `first` to `last` into phases."""
    rows = np.empty(3 * len(sounds), np.int64)
    owners = np.empty(3 * len(sounds), np.int64)
    count = 0
    for phone in range(first, last + 1):
        sound, needed = sounds[phone], 1
        if 0 < phone < len(sounds) - 1:
            contexts[phone] |= GIVES_NEXT[sounds[phone - 1]] | GIVES_PREVIOUS[sounds[phone + 1]]
            if contexts[phone] & _WORD_BEFORE_VOWEL == _WORD_BEFORE_VOWEL:
                contexts[phone] |= _LINKS
            needed = phases[sound]
        if needed == 3 and not contexts[phone] & _OPENS_INTO:
            needed = 1 if UNRELEASED[sound, sounds[phone + 1]] else 2
        for phase in range(needed - 1 if phone == first else 0, 1 if phone == last else needed):
            rows[count], owners[count] = first_segments[sound] + phase, phone - first
            count += 1
    return rows[:count], owners[:count]


@kernel
def _apply_contexts(
    rows: np.ndarray,
    contexts: np.ndarray,
    kinds: np.ndarray,
    segments: np.ndarray,
    durations: np.ndarray,
    tracks: np.ndarray,
    shifts_by_context: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each segment's length in frames, its targets, and how far its contexts moved them."""
    lengths = np.empty(len(rows))
    targets = np.empty((len(rows), TRACKS))
    shifts = np.zeros((len(rows), TRACKS))
    for at, row in enumerate(rows):
        log_frames = segments[row, LOG_FRAMES]
        for context in range(_CONTEXTS):
            if contexts[at] >> context & 1:
                log_frames += durations[context, kinds[row]]
                for track in range(TRACKS):
                    shifts[at, track] += shifts_by_context[row, context, track]
        lengths[at] = math.exp(min(max(log_frames, 0.0), _LONGEST_LOG_FRAMES))
        for track in range(TRACKS):
            targets[at, track] = tracks[row, track, TARGET] + shifts[at, track]
    return lengths, targets, shifts


@kernel
def _distort(
    lengths: np.ndarray, kinds: np.ndarray, owners: np.ndarray, given: np.ndarray, rate: float
) -> tuple[np.ndarray, np.ndarray]:
    """Segment and phone times at `rate`, which vowels absorb more of than consonants.

    A phone whose ms are `given` takes just those, at any rate.
    """
    natural = distorted = 0.0
    totals = np.zeros(len(given))
    for at, phone in enumerate(owners):
        free = given[phone] == 0
        natural += lengths[at] * free
        lengths[at] *= math.pow(rate, -_ELASTICITY[kinds[at]])
        distorted += lengths[at] * free
        totals[phone] += lengths[at]
    times = np.zeros(len(owners) + 1)
    phone_times = np.zeros(len(given))
    exact = 0.0
    for at, phone in enumerate(owners):
        if at and phone != owners[at - 1]:
            phone_times[phone] = times[at]
            if given[phone]:
                exact = times[at] / FRAME_MS  # it makes up for no earlier rounding
        if given[phone] == _NO_TIME:
            times[at + 1] = times[at]
            continue
        if given[phone]:
            length = lengths[at] * given[phone] / FRAME_MS / totals[phone]
        else:
            length = lengths[at] * natural / rate / distorted
        exact += length
        # Rounding the running total keeps the rate true; no segment gets less than a frame.
        times[at + 1] = max(np.floor(exact + 0.5) * FRAME_MS, times[at] + FRAME_MS)
    return times, phone_times
