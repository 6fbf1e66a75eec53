"""The standard processes. Each turns a framework into events, independently of the others."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from synth.control import events
from synth.control.events import COLUMNS, SPAN, TIME, Event, as_array, write_event
from synth.control.framework import Framework
from synth.control.intonation import intonation
from synth.kernels import kernel
from synth.parameters import A2, AB, FRAME_MS, PARAMETERS, TRACKS
from synth.voice import (
    ASPIRATION_MS,
    BURST_DB,
    EXTERNAL_MS,
    FIXED,
    INTERNAL_MS,
    PROPORTION,
    RANK,
    Voice,
)

Process = Callable[[Framework], Iterable[Event] | np.ndarray]

# Micro-intonation by kind of segment, in semitones: how far pitch sags while the mouth is
# obstructed, and how high it starts after the release.
PERTURBATIONS = {
    "voiced-closure": (-1.2, 0.0),
    "voiced-fricative": (-0.8, 0.0),
    "voiceless-fricative": (0.0, 1.2),
    "voiceless-opening": (0.0, 1.2),
}
_SAG_MS, _RECOVERY_MS = 30, 50

_WHOLE_SEGMENT = -1.0  # in place of an event's span: as long as its segment
_EventTable = tuple[np.ndarray, np.ndarray]


def transitions(framework: Framework) -> np.ndarray:
    """Join the segments by the rules of Holmes, Mattingly and Shearme, as target events."""
    voice = framework.voice
    return _join(
        framework.rows,
        framework.times,
        framework.targets,
        framework.shifts,
        voice.segments,
        voice.tracks,
    )


def bursts(framework: Framework) -> np.ndarray:
    """Add a frame of frication where a stop is released."""
    return _place_events(framework.rows, framework.times, *_burst_events(framework.voice))


def aspiration(framework: Framework) -> np.ndarray:
    """Keep voicing off while a voiceless stop opens, and for a little of the next segment."""
    return _place_events(framework.rows, framework.times, *_aspiration_events(framework.voice))


def micro_intonation(framework: Framework) -> np.ndarray:
    """Disturb the pitch around obstruents, unless the input gave pitches or the tune is learned."""
    if framework.voice.prosody or any(word.pitches for word in framework.words):
        return np.empty((0, COLUMNS))
    scale = min(framework.pitch_range, 1.0)
    return _place_events(
        framework.rows, framework.times, *_perturbation_events(framework.voice, scale)
    )


TRACK_PROCESSES: tuple[Process, ...] = (transitions, bursts, aspiration)  # these leave F0 alone
STANDARD_PROCESSES: tuple[Process, ...] = (*TRACK_PROCESSES, intonation, micro_intonation)


def _event_table(by_row: list[list[Event]]) -> _EventTable:
    """Hill's special parameter events, listed for each row of the voice table.

    Returns them as one array, and the index at which each row's events begin. Here an event's time
    is 0 for the start of its segment, and 1 for the end.
    """
    table = as_array(event for row in by_row for event in row)
    return table, np.cumsum([0, *map(len, by_row)])


@lru_cache(maxsize=8)
def _burst_events(voice: Voice) -> _EventTable:
    bands = PARAMETERS[A2 : AB + 1]
    return _event_table(
        [
            [Event(0, "increment", band, gain, FRAME_MS) for band in bands if gain]
            for gain in voice.segments[:, BURST_DB]
        ]
    )


@lru_cache(maxsize=8)
def _aspiration_events(voice: Voice) -> _EventTable:
    by_row = []
    for kind, span in zip(voice.kinds, voice.segments[:, ASPIRATION_MS], strict=True):
        row = []
        if kind == "voiceless-opening":
            row.append(Event(0, "aspiration", span=_WHOLE_SEGMENT))
        if span > 0:
            row.append(Event(1, "aspiration", span=span))
        by_row.append(row)
    return _event_table(by_row)


@lru_cache(maxsize=8)
def _perturbation_events(voice: Voice, scale: float) -> _EventTable:
    by_row = []
    for kind in voice.kinds:
        sag, jump = PERTURBATIONS.get(kind, (0.0, 0.0))
        ramps = ((0, sag, _SAG_MS), (1, jump, 0), (1, -sag - jump, _RECOVERY_MS))
        by_row.append(
            [
                Event(edge, "ramp", "F0", scale * semitones, ms)
                for edge, semitones, ms in ramps
                if semitones
            ]
        )
    return _event_table(by_row)


@kernel
def _place_events(
    rows: np.ndarray, times: np.ndarray, table: np.ndarray, starts: np.ndarray
) -> np.ndarray:
    """Time the table's events for each segment, except the outer two, which are neighbours."""
    count = 0
    for at in range(1, len(rows) - 1):
        count += starts[rows[at] + 1] - starts[rows[at]]
    placed = np.empty((count, COLUMNS))
    count = 0
    for at in range(1, len(rows) - 1):
        for special in range(starts[rows[at]], starts[rows[at] + 1]):
            for column in range(SPAN + 1):
                placed[count, column] = table[special, column]
            placed[count, TIME] = times[at + int(table[special, TIME])]
            if table[special, SPAN] == _WHOLE_SEGMENT:
                placed[count, SPAN] = times[at + 1] - times[at]
            count += 1
    return placed


@kernel
def _join(
    rows: np.ndarray,
    times: np.ndarray,
    targets: np.ndarray,
    shifts: np.ndarray,
    segments: np.ndarray,
    tracks: np.ndarray,
) -> np.ndarray:
    """Target events for every track.

    Within a segment a track is the target plus a ramp from each boundary, which makes up to three
    linear pieces.
    """
    joined = np.empty((TRACKS * (3 * len(rows) + 1), COLUMNS))
    count = 0
    for track in range(TRACKS):
        entry, entry_ms = targets[0, track], 1.0
        for at in range(len(rows)):
            target, length = targets[at, track], times[at + 1] - times[at]
            leave, leave_ms, next_ms = target, 1.0, 1.0
            if at + 1 < len(rows):
                dominates = segments[rows[at], RANK] >= segments[rows[at + 1], RANK]
                dominant, other = (at, at + 1) if dominates else (at + 1, at)
                row = rows[dominant]
                proportion = tracks[row, track, PROPORTION]
                leave = tracks[row, track, FIXED] + proportion * targets[other, track]
                leave += (1 - proportion) * shifts[dominant, track]
                leave_ms = tracks[row, track, INTERNAL_MS if dominates else EXTERNAL_MS]
                next_ms = tracks[row, track, EXTERNAL_MS if dominates else INTERNAL_MS]
            if times[at] == 0 < length:
                count = write_event(joined, count, 0.0, events.TARGET, track, entry, 0.0)
            entry_ms, leave_ms = min(max(entry_ms, 1.0), length), min(max(leave_ms, 1.0), length)
            since, reached = 0.0, entry
            steady = length - leave_ms
            for corner in (min(entry_ms, steady), max(entry_ms, steady), length):
                value = target + (entry - target) * max(1 - corner / entry_ms, 0.0)
                value += (leave - target) * max((corner - steady) / leave_ms, 0.0)
                if corner > since and value != reached:
                    start, span = times[at] + since, corner - since
                    count = write_event(joined, count, start, events.TARGET, track, value, span)
                since, reached = corner, value
            entry, entry_ms = leave, next_ms
    return joined[:count]
