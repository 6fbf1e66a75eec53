"""Hill's framework: one breath group's segments laid on times, for processes to hang events on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.compiling import kernel
from synth.parameters import FRAME_MS, TRACKS
from synth.phones import BIT, CONTEXTS, GIVES_NEXT, GIVES_PREVIOUS, SILENCE, SOUND_NUMBERS, spell
from synth.voice import ELASTICITY, LOG_FRAMES, TARGET, Voice
from synth.words import Word

_SILENCE = SOUND_NUMBERS[SILENCE]
_CONTEXTS = len(CONTEXTS)
_ELASTICITY = np.array(list(ELASTICITY.values()))
_OPENS_INTO = BIT["before-vowel"] | BIT["before-glide"] | BIT["before-silence"]
_LENGTHENED = BIT["rhyme-before-pause"] | BIT["before-silence"]
_BREATH_LENGTHENING = 0.4  # of that before a comma or a full stop
_LONGEST_LOG_FRAMES = 5.0


@dataclass(slots=True)
class Framework:
    """What a process sees. Times are in ms from the start of the group's opening silence.

    `phone_times[i]` to `phone_times[i + 1]` is the span of `phones[i]`.
    """

    voice: Voice
    words: Sequence[Word]
    pitch: float  # the Hz that F0 events count their semitones from
    pitch_range: float  # by which a process should scale its pitch movements
    contexts: np.ndarray  # bits for each phone
    phone_times: np.ndarray
    rows: np.ndarray  # of the voice table, for each segment; silence is first and last
    times: np.ndarray  # where each segment begins, and where the last ends
    targets: np.ndarray  # (segment, parameter), after the allophone rules
    shifts: np.ndarray  # the part of those that the rules added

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


def segments_of(words: Sequence[Word], voice: Voice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A group's table rows, the phone that each belongs to, and each phone's contexts.

    A silence at each end counts as a phone.
    """
    sounds, places = [_SILENCE], [0]
    for at, word in enumerate(words, 1):
        spelled = spell(tuple(word.phonemes), word.stress, at == len(words))
        sounds += spelled[0]
        places += spelled[1]
    contexts = np.array([*places, 0], np.int64)
    rows, owners = _expand(
        np.array([*sounds, _SILENCE]), contexts, voice.first_segments, voice.phases
    )
    return rows, owners, contexts


def lay_out(
    words: Sequence[Word],
    voice: Voice,
    silences: tuple[float, float],
    rate: float,
    pitch: float,
    pitch_range: float,
) -> Framework:
    """The framework of one breath group, between two `silences` given in ms."""
    rows, owners, contexts = segments_of(words, voice)
    given = np.zeros(len(contexts))
    given[0], given[-1] = silences
    at = 1
    for word in words:
        if word.durations:
            given[at : at + len(word.phonemes)] = [ms or 0 for ms in word.durations]
        at += len(word.phonemes)
    lengthening = _BREATH_LENGTHENING if words[-1].pause == 1 else 1.0
    lengths, targets, shifts = _apply_contexts(
        rows,
        contexts[owners],
        lengthening,
        voice.kind_numbers,
        voice.segments,
        voice.durations,
        voice.tracks,
        voice.shifts_by_context,
    )
    times, phone_times = _distort(lengths, voice.kind_numbers[rows], owners, given, rate)
    return Framework(
        voice,
        words,
        pitch,
        pitch_range,
        contexts[1:-1],
        phone_times[1:],
        rows,
        times,
        targets,
        shifts,
    )


@kernel
def _expand(
    sounds: np.ndarray, contexts: np.ndarray, first_segments: np.ndarray, phases: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Add the contexts that neighbours give, and expand each sound into its phases."""
    rows = np.empty(3 * len(sounds), np.int64)
    owners = np.empty(3 * len(sounds), np.int64)
    count = 0
    for phone, sound in enumerate(sounds):
        if 0 < phone < len(sounds) - 1:
            contexts[phone] |= GIVES_NEXT[sounds[phone - 1]] | GIVES_PREVIOUS[sounds[phone + 1]]
        for phase in range(phases[sound]):
            if phase < 2 or contexts[phone] & _OPENS_INTO:  # else a stop has no third phase
                rows[count], owners[count] = first_segments[sound] + phase, phone
                count += 1
    return rows[:count], owners[:count]


@kernel
def _apply_contexts(
    rows: np.ndarray,
    contexts: np.ndarray,
    lengthening: float,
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
                weight = lengthening if _LENGTHENED >> context & 1 else 1.0
                log_frames += weight * durations[context, kinds[row]]
                for track in range(TRACKS):
                    shifts[at, track] += shifts_by_context[row, context, track]
        lengths[at] = np.exp(min(max(log_frames, 0.0), _LONGEST_LOG_FRAMES))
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
        lengths[at] *= rate ** -_ELASTICITY[kinds[at]]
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
        if given[phone]:
            length = lengths[at] * given[phone] / FRAME_MS / totals[phone]
        else:
            length = lengths[at] * natural / rate / distorted
        exact += length
        # Rounding the running total keeps the rate true; no segment gets less than a frame.
        times[at + 1] = max(np.floor(exact + 0.5) * FRAME_MS, times[at] + FRAME_MS)
    return times, phone_times
