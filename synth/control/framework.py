"""Hill's framework: the timed segments of one breath group, to which processes attach events."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.allophones import (
    BIT,
    CONTEXTS,
    CONTEXTS_FOR_NEXT,
    CONTEXTS_FOR_PREVIOUS,
    SILENCE,
    SOUND_NUMBERS,
    UNRELEASED,
    sounds_and_contexts,
)
from synth.control.attributes import attributes_of
from synth.kernels import kernel
from synth.parameters import FRAME_MS, TRACKS
from synth.voice import ELASTICITY, LOG_FRAMES, TARGET, Voice
from synth.words import BreathGroup, Manner, Word

_SILENCE = SOUND_NUMBERS[SILENCE]
_CONTEXT_COUNT = len(CONTEXTS)
_ELASTICITY = np.array(list(ELASTICITY.values()))
# A stop has its third phase, the opening, only in these contexts.
_OPENS_INTO = BIT["before-vowel"] | BIT["before-glide"] | BIT["before-silence"]
_WORD_BEFORE_VOWEL, _LINKS = BIT["word-end"] | BIT["before-vowel"], BIT["links-to-vowel"]
_GLIDE_MS = 15
_NO_TIME = -1.0  # in place of a given duration: the phone belongs to a neighbouring group
_LONGEST_LOG_FRAMES = 5.0


@dataclass(slots=True)
class Framework:
    """What a process sees. Times are in ms from the start of the group.

    `phone_times[i]` to `phone_times[i + 1]` is the span of `phones[i]`. The first and last segments
    are silences. Where no silence separates two groups, the segment is the neighbouring group's
    instead, and takes no time.
    """

    voice: Voice
    words: Sequence[Word]
    pitch: float  # the Hz that F0 events count their semitones from
    pitch_range: float  # the factor by which a process should scale its pitch movements
    contexts: np.ndarray  # for each phone, the bits of its contexts
    phone_times: np.ndarray
    rows: np.ndarray  # of the voice table, for each segment
    times: np.ndarray  # where each segment begins, and where the last ends
    targets: np.ndarray  # (segment, parameter), after the allophone rules
    shifts: np.ndarray  # the part of `targets` that the allophone rules added
    layers: dict[str, np.ndarray] = field(default_factory=dict)  # left by later stages, by name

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
        """One field of the words' manners at the times `ms`, gliding from word to word."""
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
    sounds, word_contexts = [_SILENCE], [0]
    spoken = [word for word in (previous, *words, following) if word]
    for at, word in enumerate(spoken, 1):
        # A word is lengthened fully before a silence, and less at the end of a group without one.
        if at < len(spoken):
            pause = min(word.pause, 1)
        elif following:
            pause = word.pause
        else:
            pause = max(word.pause, 2)
        word_sounds, bits = sounds_and_contexts(tuple(word.phonemes), word.stress, pause)
        sounds += word_sounds
        word_contexts += bits
    contexts = np.array([*word_contexts, 0], np.int64)
    first = len(previous.phonemes) if previous else 0
    last = len(sounds) - (len(following.phonemes) if following else 0)
    rows, phone_of_segment = _expand(
        np.array([*sounds, _SILENCE]), contexts, first, last, voice.first_segments, voice.phases
    )
    return rows, phone_of_segment, contexts[first : last + 1]


def lay_out(
    group: BreathGroup,
    voice: Voice,
    silences: tuple[float, float],
    rate: float,
    pitch: float,
    pitch_range: float,
) -> Framework:
    """The framework of one breath group.

    `silences` are the ms before and after it. Each is used only if the group has no neighbour on
    that side.
    """
    rows, phone_of_segment, contexts = segments_of(group, voice)
    given_ms = np.zeros(len(contexts))
    given_ms[0] = _NO_TIME if group.previous else silences[0]
    given_ms[-1] = _NO_TIME if group.following else silences[1]
    at = 1
    for word in group.words:
        if word.durations:
            given_ms[at : at + len(word.phonemes)] = [ms or 0 for ms in word.durations]
        at += len(word.phonemes)
    lengths, targets, shifts = _apply_contexts(
        rows,
        contexts[phone_of_segment],
        voice.kind_numbers,
        voice.segments,
        voice.durations,
        voice.tracks,
        voice.shifts_by_context,
    )
    layers = {}
    # The trees give each phone's duration, and the table divides it among its segments.
    if voice.prosody:
        layers["attributes"] = attributes_of(group)
        totals = np.bincount(phone_of_segment, lengths).astype(float)
        totals[1:-1] /= voice.prosody.frames(layers["attributes"])
        lengths /= totals[phone_of_segment]
    if any(word.manner for word in group.words):
        rates = [w.manner.rate if w.manner else 1 for w in group.words for _ in w.phonemes]
        lengths /= np.array([1, *rates, 1])[phone_of_segment]
    times, phone_times = np.zeros(len(rows) + 1), np.zeros(len(given_ms))
    kinds = voice.kind_numbers[rows]
    _fill_times(times, phone_times, lengths, kinds, phone_of_segment, given_ms, rate)
    return Framework(
        voice=voice,
        words=group.words,
        pitch=pitch,
        pitch_range=pitch_range,
        contexts=contexts[1:-1],
        phone_times=phone_times[1:],
        rows=rows,
        times=times,
        targets=targets,
        shifts=shifts,
        layers=layers,
    )


@kernel
def _expand(
    sounds: np.ndarray,
    contexts: np.ndarray,
    first: int,
    last: int,
    first_segments: np.ndarray,
    phases: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Add the contexts that neighbours give, and expand sounds `first` to `last` into phases.

    Returns the table row and the phone of each segment.
    """
    rows = np.empty(3 * len(sounds), np.int64)
    phone_of_segment = np.empty(3 * len(sounds), np.int64)
    count = 0
    for phone in range(first, last + 1):
        sound, phase_count = sounds[phone], 1
        if 0 < phone < len(sounds) - 1:
            contexts[phone] |= (
                CONTEXTS_FOR_NEXT[sounds[phone - 1]] | CONTEXTS_FOR_PREVIOUS[sounds[phone + 1]]
            )
            if contexts[phone] & _WORD_BEFORE_VOWEL == _WORD_BEFORE_VOWEL:
                contexts[phone] |= _LINKS
            phase_count = phases[sound]
        if phase_count == 3 and not contexts[phone] & _OPENS_INTO:
            phase_count = 1 if UNRELEASED[sound, sounds[phone + 1]] else 2
        # Of the neighbour on each side, only the phase that touches the group is kept.
        first_phase = phase_count - 1 if phone == first else 0
        end_phase = 1 if phone == last else phase_count
        for phase in range(first_phase, end_phase):
            rows[count], phone_of_segment[count] = first_segments[sound] + phase, phone - first
            count += 1
    return rows[:count], phone_of_segment[:count]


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
        for context in range(_CONTEXT_COUNT):
            if contexts[at] >> context & 1:
                log_frames += durations[context, kinds[row]]
                for track in range(TRACKS):
                    shifts[at, track] += shifts_by_context[row, context, track]
        lengths[at] = math.exp(min(max(log_frames, 0.0), _LONGEST_LOG_FRAMES))
        for track in range(TRACKS):
            targets[at, track] = tracks[row, track, TARGET] + shifts[at, track]
    return lengths, targets, shifts


@kernel
def _fill_times(
    times: np.ndarray,
    phone_times: np.ndarray,
    lengths: np.ndarray,
    kinds: np.ndarray,
    phone_of_segment: np.ndarray,
    given_ms: np.ndarray,
    rate: float,
) -> None:
    """Write the times of the segments and of the phones at `rate`, in ms.

    The rate changes vowels more than consonants. A phone with `given_ms` lasts that long at any
    rate.
    """
    natural_total = scaled_total = 0.0
    totals = np.empty(len(given_ms))
    for phone in range(len(totals)):
        totals[phone] = 0
    for at, phone in enumerate(phone_of_segment):
        is_free = given_ms[phone] == 0
        if is_free:
            natural_total += lengths[at]
        lengths[at] *= math.pow(rate, -_ELASTICITY[kinds[at]])
        if is_free:
            scaled_total += lengths[at]
        totals[phone] += lengths[at]
    exact_frames = 0.0
    for at, phone in enumerate(phone_of_segment):
        if at and phone != phone_of_segment[at - 1]:
            phone_times[phone] = times[at]
            if given_ms[phone]:
                exact_frames = times[at] / FRAME_MS  # a given duration absorbs no earlier rounding
        if given_ms[phone] == _NO_TIME:
            times[at + 1] = times[at]
            continue
        if given_ms[phone]:
            length = lengths[at] * given_ms[phone] / FRAME_MS / totals[phone]
        else:
            length = lengths[at] * natural_total / rate / scaled_total
        exact_frames += length
        # Rounding the running total keeps the rate true; no segment gets less than a frame.
        times[at + 1] = max(np.floor(exact_frames + 0.5) * FRAME_MS, times[at] + FRAME_MS)
