"""Events, and the bounded queue that holds them in time order and turns them into frames.

Target, increment and aspiration events are Witten's. A ramp is Hill's change in the rate of change.
Increments and ramps are added to the motion towards targets, and to each other.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from synth.errors import SynthError, unknown
from synth.kernels import kernel
from synth.parameters import AH, AV, F0, FRAME_MS, HIGH, LOW, PARAMETERS

KINDS = ("target", "increment", "ramp", "aspiration")
TARGET, INCREMENT, RAMP, ASPIRATION = range(4)
_STEP, _RATE = 4, 5  # what increments and ramps become in the queue
TIME, KIND, PARAMETER, VALUE, SPAN = range(5)  # columns of an array of events
COLUMNS = 5
CAPACITY = 1 << 16
ASPIRATION_DB = -14.0  # aspiration's level against the voicing that it replaces

# Each parameter is the sum of two straight lines: its motion towards a target, and the total of its
# increments and ramps. These are the columns of the state that describes both.
_SINCE, _FROM, _SLOPE, _UNTIL, _ADDED_SINCE, _ADDED, _ADDED_RATE = range(7)
_PARAMETER_COUNT = len(PARAMETERS)
_EXCITATION = _PARAMETER_COUNT  # an extra row, whose _UNTIL is when aspiration ends
_LARGEST = 1e6  # far beyond any limit, yet small enough that sums of events cancel


class Event(NamedTuple):
    """Something due `time` ms into the breath group. It may run on into later groups.

    - "target": `parameter` moves to `value` over `span` ms, unless another target intervenes.
    - "increment": `value` is added to `parameter` for `span` ms.
    - "ramp": `value` is added bit by bit over `span` ms, and stays until a ramp takes it away.
    - "aspiration": voicing gives way to aspiration for `span` ms.
    """

    time: float
    kind: str
    parameter: str = "AV"
    value: float = 0.0
    span: float = 0.0


def as_array(events: Iterable[Event]) -> np.ndarray:
    """Events as rows of TIME, KIND, PARAMETER, VALUE and SPAN."""
    rows = []
    for event in events:
        if not isinstance(event, Event):
            raise SynthError(f"a process must give Events, not {event!r}")
        if not isinstance(event.kind, str) or event.kind not in KINDS:
            raise unknown("kind of event", event.kind, KINDS)
        if not isinstance(event.parameter, str) or event.parameter not in PARAMETERS:
            raise unknown("parameter", event.parameter, PARAMETERS)
        kind, parameter = KINDS.index(event.kind), PARAMETERS.index(event.parameter)
        rows.append((event.time, kind, parameter, event.value, event.span))
        if len(rows) > CAPACITY:
            raise _overflow()
    try:
        return np.array(rows, float).reshape(-1, COLUMNS)
    except (TypeError, ValueError, OverflowError) as error:
        raise SynthError(f"an event's time, value and span must be numbers: {error}") from None


def checked_array(result: object) -> np.ndarray:
    """What a caller's process returned (Events, an array of them, or nothing), as an array."""
    if isinstance(result, np.ndarray):
        if result.ndim != 2 or result.shape[1] != COLUMNS:
            raise SynthError(f"a process must give Events, not an array of {result.shape}")
        if not np.can_cast(result.dtype, float, "same_kind"):
            raise SynthError(f"a process must give Events, not an array of {result.dtype}")
        if not np.isfinite(result[:, [KIND, PARAMETER]]).all():
            raise SynthError("an event's kind and parameter must be finite numbers")
        return result
    events = result or ()
    if not isinstance(events, Iterable):
        raise SynthError(f"a process must give Events, not {result!r}")
    return as_array(events)


def _overflow() -> SynthError:
    return SynthError(f"the processes have more than {CAPACITY:,} events waiting at once")


class EventQueue:
    """Holds events until they are due, and each parameter's state between breath groups.

    With `only_pitch`, every column of the frames but F0 is zero.
    """

    def __init__(self, only_pitch: bool = False) -> None:
        self._first_parameter = F0 if only_pitch else 0
        self._waiting = np.empty((0, COLUMNS))
        self._lines = np.zeros((_PARAMETER_COUNT + 1, _ADDED_RATE + 1))
        self._clock = 0.0

    def run(self, events: np.ndarray, duration: float) -> np.ndarray:
        """Add `events`, timed from now, and give the next `duration` ms as (frame, parameter)."""
        queue = _schedule(self._waiting, events, self._clock, int(duration))
        if len(queue) > CAPACITY:
            raise _overflow()
        frames = np.zeros((int(duration) // FRAME_MS, _PARAMETER_COUNT), np.float32)
        used = _tick(queue, self._lines, self._clock, self._first_parameter, frames)
        self._waiting = queue[used:]
        self._clock += duration
        return frames


@kernel
def _clamp(value: float, low: float, high: float) -> float:
    """`value` within its limits. NaN counts as `low`."""
    return (value if value < high else high) if value > low else low


@kernel
def write_event(
    events: np.ndarray, at: int, time: float, kind: int, parameter: int, value: float, span: float
) -> int:
    """Write one event in row `at`, and return the next row."""
    events[at, TIME], events[at, KIND], events[at, PARAMETER] = time, kind, parameter
    events[at, VALUE], events[at, SPAN] = value, span
    return at + 1


@kernel
def _schedule(waiting: np.ndarray, new: np.ndarray, clock: float, horizon: int) -> np.ndarray:
    """Merge the `new` events into those `waiting`, sorted by time up to `horizon` ms.

    An increment or a ramp becomes two events: one starts it and one stops it.
    """
    merged = np.empty((len(waiting) + 2 * len(new), COLUMNS))
    for at in range(len(waiting)):
        for column in range(COLUMNS):
            merged[at, column] = waiting[at, column]
    count = len(waiting)
    for at in range(len(new)):
        time, value, span = new[at, TIME], new[at, VALUE], new[at, SPAN]
        kind, parameter = int(new[at, KIND]), int(new[at, PARAMETER])
        if np.isnan(time) or np.isnan(value) or not 0 <= parameter < _PARAMETER_COUNT:
            continue
        time = clock + np.floor(_clamp(time, 0.0, _LARGEST**2) + 0.5)  # an overdue event is due now
        span = np.floor(_clamp(span, 0.0, _LARGEST**2) + 0.5)
        value = _clamp(value, -_LARGEST, _LARGEST)
        stops = kind == INCREMENT or (kind == RAMP and span > 0)
        if kind == RAMP and stops:
            kind, value = _RATE, value / span
        elif kind in (INCREMENT, RAMP):
            kind = _STEP
        count = write_event(merged, count, time, kind, parameter, value, span)
        if stops:
            count = write_event(merged, count, time + span, kind, parameter, -value, span)
    # Times are whole ms, so a counting sort orders them, and keeps ties as they came.
    horizon += FRAME_MS  # the last tick may have left events that are now a little overdue
    offsets = np.empty(horizon + 2, np.int64)  # np.zeros would take longer to compile
    for ms in range(len(offsets)):
        offsets[ms] = 0
    for at in range(count):
        offsets[int(_clamp(merged[at, TIME] - clock + FRAME_MS, 0.0, horizon + 0.0)) + 1] += 1
    for ms in range(horizon):
        offsets[ms + 1] += offsets[ms]
    queue = np.empty((count, COLUMNS))
    for at in range(count):
        ms = int(_clamp(merged[at, TIME] - clock + FRAME_MS, 0.0, horizon + 0.0))
        for column in range(COLUMNS):
            queue[offsets[ms], column] = merged[at, column]
        offsets[ms] += 1
    return queue


@kernel
def _tick(
    queue: np.ndarray, lines: np.ndarray, clock: float, first: int, frames: np.ndarray
) -> int:
    """Fill each frame, from parameter `first` on, with the values at its centre.

    Returns how many events were used.
    """
    head = 0
    for frame in range(len(frames)):
        now = clock + (frame + 0.5) * FRAME_MS
        while head < len(queue) and queue[head, TIME] <= now:
            time, kind, at = queue[head, TIME], queue[head, KIND], int(queue[head, PARAMETER])
            value, span = queue[head, VALUE], queue[head, SPAN]
            head += 1
            if kind == TARGET:
                moved = lines[at, _SLOPE] * (min(time, lines[at, _UNTIL]) - lines[at, _SINCE])
                start = lines[at, _FROM] + moved if span else value
                lines[at, _SINCE], lines[at, _UNTIL], lines[at, _FROM] = time, time + span, start
                lines[at, _SLOPE] = (value - start) / max(span, 1.0)
            elif kind == ASPIRATION:
                lines[_EXCITATION, _UNTIL] = max(lines[_EXCITATION, _UNTIL], time + span)
            else:
                lines[at, _ADDED] += lines[at, _ADDED_RATE] * (time - lines[at, _ADDED_SINCE])
                lines[at, _ADDED_SINCE] = time
                lines[at, _ADDED if kind == _STEP else _ADDED_RATE] += value
        for at in range(max(first, 0), _PARAMETER_COUNT):  # `max` spares a check of each index
            moved = lines[at, _SLOPE] * (min(now, lines[at, _UNTIL]) - lines[at, _SINCE])
            added = lines[at, _ADDED] + lines[at, _ADDED_RATE] * (now - lines[at, _ADDED_SINCE])
            frames[frame, at] = _clamp(lines[at, _FROM] + moved + added, LOW[at], HIGH[at])
        share = _clamp((lines[_EXCITATION, _UNTIL] - now) / FRAME_MS + 0.5, 0.0, 1.0)
        voicing, aspiration = np.float64(frames[frame, AV]), np.float64(frames[frame, AH])
        frames[frame, AH] = aspiration + share * max(voicing + ASPIRATION_DB - aspiration, 0.0)
        frames[frame, AV] = voicing * (1 - share)
    return head
