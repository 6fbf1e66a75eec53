import numpy as np
import pytest

from synth import PARAMETERS, Event, SynthError
from synth.control.events import CAPACITY, EventQueue, as_array


def track(name, *events, ms=100, queue=None):
    frames = (queue or EventQueue()).run(as_array(events), ms)
    return frames[:, PARAMETERS.index(name)].round(3).tolist()


def test_a_target_is_reached_after_its_span_and_then_held():
    events = [Event(0, "target", "AV", 20), Event(20, "target", "AV", 60, 40)]
    assert track("AV", *events, ms=80) == [20, 20, 25, 35, 45, 55, 60, 60]


def test_a_later_target_takes_over_from_wherever_the_parameter_is():
    events = [Event(0, "target", "AV", 80, 80), Event(40, "target", "AV", 0, 40)]
    assert track("AV", *events) == [5, 15, 25, 35, 35, 25, 15, 5, 0, 0]


def test_an_increment_is_added_only_while_it_lasts():
    events = [Event(0, "target", "AB", 50, 50), Event(10, "increment", "AB", 7, 20)]
    assert track("AB", *events, ms=40) == [5, 22, 32, 35]


def test_rates_of_change_superpose():
    up, down = Event(0, "ramp", "F0", 4, 40), Event(20, "ramp", "F0", -4, 40)
    assert track("F0", up, down) == np.add(track("F0", up), track("F0", down)).tolist()
    assert track("F0", up, down, ms=70) == [0.5, 1.5, 2, 2, 1.5, 0.5, 0]


def test_aspiration_takes_the_place_of_voicing():
    events = [Event(0, "target", "AV", 60), Event(10, "aspiration", span=20)]
    assert track("AV", *events, ms=40) == [60, 0, 0, 60]
    assert track("AH", *events, ms=40) == [0, 46, 46, 0]


def test_events_may_be_added_in_any_order():
    events = [Event(ms, "target", "F1", 300 + ms, 7) for ms in range(0, 100, 3)]
    assert track("F1", *reversed(events)) == track("F1", *events)


def test_an_event_waits_in_the_queue_for_a_later_breath_group():
    queue = EventQueue()
    late = [Event(45, "increment", "AV", 9, 10), Event(18, "increment", "AV", 5, 10)]
    assert track("AV", *late, ms=20, queue=queue) == [0, 0]
    assert track("AV", ms=40, queue=queue) == [5, 0, 9, 0]


def test_values_are_clamped_and_not_a_number_is_ignored():
    assert track("F1", Event(0, "target", "F1", np.inf), ms=10) == [1100]
    assert track("F1", Event(0, "target", "F1", -5), ms=10) == [150]
    assert track("AV", Event(0, "target", "AV", 9), Event(0, "ramp", "AV", np.nan), ms=10) == [9]


def test_the_queue_is_bounded():
    queue, far = EventQueue(), as_array([Event(1e9, "target", "AV", 1)] * (CAPACITY // 2 + 1))
    queue.run(far, 10)
    with pytest.raises(SynthError, match="events waiting"):
        queue.run(far, 10)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (Event(0, "targit"), "did you mean 'target'"),
        (Event(0, "target", "f1"), "did you mean 'F1'"),
        (Event("soon", "target"), "must be numbers"),
        ((0, "target"), "must give Events"),
    ],
)
def test_a_malformed_event_is_named(event, message):
    with pytest.raises(SynthError, match=message):
        as_array([event])
