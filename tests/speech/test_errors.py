"""Bad input on any way into a voice raises an UtterError."""

import numpy as np
import pytest

from synth import Event, SynthError
from synth.backends.tract.table import SHIPPED as TRACT
from synth.voice_file import SHIPPED as TABLE
from tests.fixtures.tiny_voices import piper_voice
from utter import Utter, UtterError
from utter.core.documents import Document, Documents

NUMBERS = ["rate", "pitch", "pitch_range", "volume", "sample_rate"]
NOT_IN_RANGE = ["x", -1, 1e99, 10**400, float("nan"), 1j, [1], np.array([1, 2])]


@pytest.fixture(params=["speak", "stream"])
def say(request):
    """Speaks a whole text, through each of the two methods in turn."""
    utter = Utter("tree")
    if request.param == "speak":
        return utter.speak
    return lambda text, **options: list(utter.stream(text, **options))


def assert_refused_by_the_synthesizer(say, text, message, **options):
    with pytest.raises(UtterError, match=message) as caught:
        say(text, **options)
    assert isinstance(caught.value, SynthError)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize("name", NUMBERS)
def test_a_setting_out_of_range(say, name):
    for value in NOT_IN_RANGE:
        assert_refused_by_the_synthesizer(say, "Hi.", "must be from", **{name: value})


def test_a_natural_voices_setting_out_of_range(say, tmp_path):
    voice = piper_voice(tmp_path / "tiny.onnx")
    for name in ("rate", "volume", "sample_rate"):
        assert_refused_by_the_synthesizer(say, "Hi.", "must be from", voice=voice, **{name: -1})


def test_a_voice_that_cannot_be_loaded(say, tmp_path):
    for voice in ("depe", 3, "a\0b", "x" * 5000):
        assert_refused_by_the_synthesizer(say, "Hi.", "unknown voice", voice=voice)
    for voice in (tmp_path, tmp_path / "gone.txt"):
        assert_refused_by_the_synthesizer(say, "Hi.", "cannot read the voice", voice=voice)
    damaged = {
        "is not a voice table": b"",
        "newer format": b"utter-voice 99\n",
        "line 2: unknown section": b"utter-voice 1\n[x]\n",
        "is damaged": b"PK\3\4 and no more",
        "v.txt": TABLE.read_bytes()[:5000],
        r"v\.txt": TRACT.read_bytes()[:5000],
    }
    for message, data in damaged.items():
        (tmp_path / "v.txt").write_bytes(data)
        assert_refused_by_the_synthesizer(say, "Hi.", message, voice=tmp_path / "v.txt")


def test_a_process_that_gives_no_usable_events(say):
    results = [
        (3, "must give Events"),
        ([1], "must give Events"),
        (Event(0, "ramp"), "must give Events"),
        (np.zeros(3), "must give Events"),
        (np.full((1, 5), "a"), "must give Events"),
        (np.zeros((1, 5), complex), "must give Events"),
        (np.full((1, 5), np.nan), "must be finite"),
        (np.full((1, 5), np.inf), "must be finite"),
        (np.zeros((70_000, 5)), "events waiting"),
        ([Event(0, "jump")], "unknown kind"),
        ([Event(0, np.array([1, 2]))], "unknown kind"),
        ([Event(0, "ramp", "Q")], "unknown parameter"),
        ([Event("soon", "ramp")], "must be numbers"),
        ([Event(10**400, "ramp")], "must be numbers"),
    ]
    for result, message in results:
        assert_refused_by_the_synthesizer(say, "Hi.", message, processes=[lambda _, r=result: r])
    for processes in (["vibrato"], 3, np.array([1, 2])):
        assert_refused_by_the_synthesizer(say, "Hi.", "must be functions", processes=processes)


def test_a_bug_in_a_process_is_not_disguised(say):
    with pytest.raises(ZeroDivisionError):
        say("Hi.", processes=[lambda framework: 1 / 0])


@pytest.mark.parametrize("line", ["AA1:1", "AA1:99999", "AA1:-3", "AA1@1", "AA1 | :30"])
def test_phonemes_with_a_bad_duration_or_pitch(say, line):
    assert_refused_by_the_synthesizer(say, f"M AA1 .\n{line}", "^line 2: ", phonemes=True)


def test_an_error_late_in_a_stream_names_its_origin_and_line():
    book = Documents([Document(["M AA1 .\n", "AA1:1\n"], "book.txt")])
    parts = Utter("tree").stream(book, phonemes=True)
    assert len(next(parts))
    with pytest.raises(UtterError, match=r"^book\.txt, line 2: the duration") as caught:
        next(parts)
    assert isinstance(caught.value, SynthError)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alphabet": 3}, "by its name"),
        ({"speaker": np.array([1, 2])}, "only a natural voice"),
        ({"seed": np.array([0, 0])}, "only a natural voice"),
        ({"voice": "x" * 5000 + ".onnx"}, "no such file"),
        ({"voice": "a\0.onnx"}, "no such file"),
        ({"voice": f"en_US-{'x' * 500}-low"}, "too long"),
    ],
)
def test_other_bad_options(say, options, message):
    with pytest.raises(UtterError, match=message):
        say("Hi.", **options)


@pytest.mark.parametrize("method", ["save", "save_times", "save_frames", "plot"])
def test_speech_refuses_what_is_not_a_path(method):
    speech = Utter("tree").speak("Hi.")
    for path in (3, "a\0b.json"):
        with pytest.raises(UtterError, match="not a path"):
            getattr(speech, method)(path)
