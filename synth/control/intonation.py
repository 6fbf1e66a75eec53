"""The pitch process: a breath group's pitch contour, as targets independent of the segments."""

import math
from typing import NamedTuple

import numpy as np

from synth.allophones import BIT, SYMBOLS, VOWELS
from synth.control.events import COLUMNS, TARGET, write_event
from synth.control.framework import Framework
from synth.kernels import kernel
from synth.parameters import F0
from synth.prosody import PITCH_PLACES, Prosody


class Tune(NamedTuple):
    """Semitones from the voice's pitch: early in the tonic vowel, after it, and at the end."""

    tonic: float
    after: float
    end: float


TUNES = {
    "fall": Tune(3.0, -2.5, -4.5),
    "exclamation": Tune(6.0, -1.5, -4.5),
    "rise": Tune(1.5, -0.5, 2.5),  # a continuation rise
    "question": Tune(-1.0, 3.0, 8.0),
}
RUNNING_ON = Tune(1.5, 1.5, 0.5)  # where no silence follows
_BASELINE = (0.5, -1.5)  # semitones at the start and at the end of the group
_FIRST_ACCENT, _ACCENT = 3.5, 2.5  # semitones above the baseline
_APPROACH_MS = 50  # a rise starts this long before its vowel
_SETTLE_MS = 90  # and the tonic's movement ends this long after
_FADE_MS = 110  # a final rise ends at most this long before the voicing does
_GLIDE_MS = 20  # to or from a pitch that the input gave
_PRIMARY, _TONIC = BIT["primary-stress"], BIT["tonic"]

_Points = list[tuple[float, float]]  # ms and semitones
_MS, _LEVEL = range(2)


def intonation(framework: Framework) -> np.ndarray:
    """F0 targets for the learned or rule-based contour, and any pitches that the input gave."""
    prosody = framework.voice.prosody
    points = _learned_contour(framework, prosody) if prosody else np.array(_rule_contour(framework))
    points[:, _LEVEL] *= framework.pitch_range
    if any(word.pitches for word in framework.words):
        points = np.array(_with_given_pitches(list(map(tuple, points.tolist())), framework))
    runs_on = framework.phone_times[0] == 0  # then pitch must glide from where it was
    events = np.empty((1 + len(points), COLUMNS))
    return events[: _write_targets(events, points, float(_APPROACH_MS if runs_on else 0))]


@kernel
def _write_targets(events: np.ndarray, points: np.ndarray, approach_ms: float) -> int:
    """Write the events that move the pitch from point to point, and return how many there are."""
    count = write_event(events, 0, 0.0, TARGET, F0, points[0, _LEVEL], approach_ms)
    latest = 0.0
    for at in range(len(points)):
        ms, level = points[at, _MS], points[at, _LEVEL]
        if ms > latest:  # a point that is no later than the others is left out
            count = write_event(events, count, latest, TARGET, F0, level, ms - latest)
            latest = ms
    return count


def _learned_contour(framework: Framework, prosody: Prosody) -> np.ndarray:
    """The speaker's contour. Readers seldom end a question on a rise, so a rule adds that."""
    levels = prosody.semitones(framework.layers["attributes"]).ravel()
    points = np.empty((len(levels), 2))
    _place_levels(points, levels, framework.phone_times)
    if framework.words[-1].tone == "question" and framework.words[-1].pause > 1:
        foot, *ending = _rule_contour(framework)[-4:]
        points = np.concatenate([points[points[:, _MS] < foot[_MS]], ending])
    return points


@kernel
def _place_levels(points: np.ndarray, levels: np.ndarray, phone_times: np.ndarray) -> None:
    """Write a smoothed point for each of `levels`, which lie at the PITCH_PLACES of each phone."""
    at, last = 0, len(levels) - 1
    for phone in range(len(phone_times) - 1):
        start, length = phone_times[phone], phone_times[phone + 1] - phone_times[phone]
        for place in range(len(PITCH_PLACES)):
            before, after = levels[max(at - 1, 0)], levels[min(at + 1, last)]
            points[at, _MS] = start + length * PITCH_PLACES[place]
            # Smoothing is needed because each phone's pitch is predicted separately.
            points[at, _LEVEL] = 0.25 * before + 0.5 * levels[at] + 0.25 * after
            at += 1


def _rule_contour(framework: Framework) -> _Points:
    """Accents on a declining baseline, then the tune from the tonic to the end."""
    times, contexts = framework.phone_times.tolist(), framework.contexts.tolist()
    last = framework.words[-1]
    tone = last.tone or ("fall" if last.pause == 3 else "rise")
    tune = RUNNING_ON if last.pause == 1 else TUNES[tone]
    stressed = [at for at, bits in enumerate(contexts) if bits & _PRIMARY]
    tonics = [at for at in stressed if contexts[at] & _TONIC] or stressed or _vowels(framework)
    accented = [word.accented for word in framework.words for _ in word.phonemes]
    accents = [at for at in stressed if accented[at]]
    tonic = tonics[-1]
    start, end = times[0], times[-1]
    slope = (_BASELINE[1] - _BASELINE[0]) / (end - start)

    def baseline(ms: float) -> float:
        return _BASELINE[0] + slope * (ms - start)

    points = [(0.0, _BASELINE[0])]
    for at in accents:
        if at < tonic:
            foot, peak = times[at] - _APPROACH_MS, 0.3 * times[at] + 0.7 * times[at + 1]
            height = _FIRST_ACCENT if at == accents[0] else _ACCENT
            points += [(foot, baseline(foot)), (peak, baseline(peak) + height)]
    foot, peak = times[tonic] - _APPROACH_MS, 0.7 * times[tonic] + 0.3 * times[tonic + 1]
    voiced_until = _end_of_voicing(framework, tonic)
    if tune.end > tune.after:  # voicing fades before a silence, and a rise must be heard
        voiced_until -= min(_FADE_MS, 0.35 * (voiced_until - peak))
    settled = min(times[tonic + 1] + _SETTLE_MS, 0.35 * peak + 0.65 * voiced_until)
    ending = [(peak, tune.tonic), (settled, tune.after), (voiced_until, tune.end)]
    return [*points, (foot, baseline(foot)), *ending]


def _vowels(framework: Framework) -> list[int]:
    """Where a tune can go in a group with no stress: on its vowels, or on whatever it has."""
    return [at for at, phone in enumerate(framework.phones) if SYMBOLS[phone][0] in VOWELS] or [0]


def _end_of_voicing(framework: Framework, tonic: int) -> float:
    """The tune must be over before the final obstruents, which cannot carry it."""
    at = len(framework.contexts) - 1
    obstruent = BIT["before-voiceless"] | BIT["before-voiced-obstruent"]
    while at > tonic and framework.contexts[at - 1] & obstruent:
        at -= 1
    return float(framework.phone_times[at + 1])


def _with_given_pitches(points: _Points, framework: Framework) -> _Points:
    """Hold each given pitch through its phone, and drop the contour's points near them."""
    times = framework.phone_times
    pitches = [hz for w in framework.words for hz in w.pitches or [None] * len(w.phonemes)]
    given: _Points = []
    for at, hz in enumerate(pitches):
        if hz is not None:
            level = 12 * math.log2(hz / framework.pitch)
            glide = min(_GLIDE_MS, (times[at + 1] - times[at]) / 4)
            given += [(times[at] + glide, level), (times[at + 1] - glide, level)]
    if not given:
        return points
    before = [point for point in points if point[0] < given[0][0] - 2 * _APPROACH_MS]
    after = [point for point in points if point[0] > given[-1][0] + _APPROACH_MS]
    return before + given + after
