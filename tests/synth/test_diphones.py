"""The diphone voice: its joins, its timing and tunes, and its file."""

import io
from dataclasses import replace

import numpy as np
import pytest

from scripts.voicefit.coding import code
from synth import Event, SynthError, Synthesizer, Word, load_voice, parse_phonemes
from synth.allophones import SOUNDS, SYMBOLS
from synth.backends.diphones import FIRST, FIRST_LENGTH, SECOND, SECOND_LENGTH, assemble
from synth.backends.vocoder import VOICED
from synth.control.attributes import ATTRIBUTES, SOUND, attributes_of
from synth.diphone_file import SHIPPED, _accumulate
from synth.parameters import F0, FRAME_SAMPLES
from synth.words import BreathGroup

VOICE = Synthesizer("diphone")
(INVENTORY,) = VOICE.voice.back_end.args
SENTENCE = "DH AH0 | M AO1 R N IH0 NG | R EY1 N | W AH0 Z | N IH1 R L IY0 | OW1 V ER0"


def chunk_of(words, **settings):
    (chunk,) = Synthesizer("diphone", **settings).stream(words)
    return chunk


def decibels(samples):
    return 10 * np.log10((samples.reshape(-1, FRAME_SAMPLES) ** 2).mean(axis=1) + 1e-12)


def test_the_shipped_voice_takes_at_most_five_megabytes():
    assert SHIPPED.stat().st_size <= 5_000_000


@pytest.mark.slow
def test_every_sound_can_follow_every_other():
    phones = [phone for phone in SYMBOLS if phone[-1] != "2" and phone + "1" not in SYMBOLS]
    words = [Word([first, second], pause=2) for first in phones for second in phones[::7]]
    for chunk in VOICE.stream(words):
        assert len(chunk.samples) == len(chunk.frames) * FRAME_SAMPLES
        assert 1e-4 < np.abs(chunk.samples).max() < 1
    assert np.diff(INVENTORY.firsts)[1:].min() > 0


def test_each_unit_is_of_the_two_sounds_that_it_joins():
    layers = chunk_of(SENTENCE).framework.layers
    pairs = np.searchsorted(INVENTORY.firsts, layers["units"], "right") - 1
    sounds = layers["attributes"][:, SOUND]
    assert np.array_equal(np.divmod(pairs, len(SOUNDS)), [sounds[:-1], sounds[1:]])


def test_context_chooses_between_units_of_one_pair():
    units = {
        chunk_of(words).framework.layers["units"][at]
        for words, at in [("S IY1 T", 1), ("F AE1 N S IY0 | S IY1", 6), ("S IY1 L IH0 NG", 1)]
    }
    assert len(units) > 1


def test_a_join_is_no_larger_a_step_than_the_units_own():
    layers = chunk_of("AA1 M OW1 L AY1 N UW1 R EY1 W IY1").framework.layers
    units = INVENTORY.units[layers["units"]]
    lengths = units[:-1, SECOND_LENGTH] + units[1:, FIRST_LENGTH] - 1
    bounds = np.cumsum([0, 1, *lengths, 1])
    sounds = layers["attributes"][:, SOUND].astype(np.int64)
    coded = assemble(INVENTORY.frames, INVENTORY.units, layers["units"], sounds, bounds)
    steps = np.linalg.norm(np.diff(coded[:, :24], axis=0), axis=1)
    cuts = bounds[1:-2] + units[:-1, SECOND_LENGTH] - 1
    last = INVENTORY.frames[units[:-1, SECOND] + units[:-1, SECOND_LENGTH] - 1]
    assert (last != INVENTORY.frames[units[1:, FIRST]]).any(axis=1).mean() > 0.5
    assert steps[cuts].mean() < 1.2 * steps[1:-1].mean()


def test_speech_runs_on_between_groups_without_a_gap_or_a_click():
    words = [Word(["N", "OW1"], pause=1), Word(["M", "AO1", "R"], stress=2, pause=3)]
    first, second = VOICE.stream(words)
    assert first.framework.layers["units"][-1] == second.framework.layers["units"][0]
    samples, seam = np.concatenate([first.samples, second.samples]), len(first.samples)
    levels, steps = decibels(samples), np.abs(np.diff(samples))
    assert levels[len(first.frames) - 2 : len(first.frames) + 2].min() > levels.max() - 20
    assert steps[seam - 2 : seam + 2].max() <= steps[seam - 800 : seam - 2].max()


def test_it_begins_and_ends_in_silence():
    levels = decibels(VOICE.speak(SENTENCE))
    assert max(levels[0], levels[-1]) < levels.max() - 50


@pytest.mark.slow
@pytest.mark.parametrize("hz", [80, 150, 240])
def test_a_given_pitch_and_duration_are_what_is_heard(hz):
    chunk = chunk_of(f"M AA1:500@{hz} M")
    start, end = (chunk.framework.phone_times[1:3] // 10).astype(int)
    heard = code(chunk.samples)
    assert end - start == 50
    assert heard.pitch[start + 5 : end - 5] == pytest.approx(hz, rel=0.03)


@pytest.mark.slow
def test_a_hiss_is_noise_and_a_vowel_is_voice():
    voicing = code(VOICE.speak("S:300 IY1:300")).frames[:, VOICED]
    assert voicing[12:30].max() < 0.1 < 0.9 < voicing[42:55].min()


def test_a_process_moves_its_pitch():
    def higher(framework):
        yield Event(0, "increment", "F0", 12, framework.duration)

    plain, moved = (code(chunk_of("AA1:400", processes=p).samples) for p in ([], [higher]))
    assert np.median(moved.pitch[10:35] / plain.pitch[10:35]) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("voice", ["diphone", "formant"])
def test_leaving_out_unread_tracks_changes_neither_sound_nor_pitch(voice):
    def higher(framework):
        yield Event(0, "increment", "F0", 3, 100)

    speaker = Synthesizer(voice, processes=[higher])
    (whole,), (lean,) = (speaker.stream("S T AA1 P", all_tracks=way) for way in (True, False))
    assert np.array_equal(lean.samples, whole.samples)
    assert np.array_equal(lean.frames[:, F0], whole.frames[:, F0])
    assert whole.frames[:, :F0].any()
    assert lean.frames[:, :F0].any() == (voice == "formant")


@pytest.mark.parametrize("count", [1, 31, 32, 33, 64, 101])
def test_stored_differences_add_up_to_the_frames(count):
    frames = np.random.default_rng(0).integers(-128, 128, (count, 3), np.int8)
    expected = np.cumsum(frames, axis=0, dtype=np.int8)
    _accumulate(frames)
    assert np.array_equal(frames, expected)


def test_a_statement_falls_and_a_question_rises():
    def last_vowel(mark):
        chunk = chunk_of(f"{SENTENCE} {mark}")
        return chunk.frames[int(chunk.framework.phone_times[-1]) // 10 - 3, F0]

    assert last_vowel(".") < VOICE.pitch < 1.3 * VOICE.pitch < last_vowel("?")


def test_a_word_is_longer_before_a_pause():
    times = chunk_of("D EY1 | B AY0 | D EY1").framework.phone_times
    assert times[6] - times[5] > 1.2 * (times[2] - times[1])


@pytest.mark.parametrize("rate", [0.25, 2, 4])
def test_any_rate_is_spoken_at_the_usual_level(rate):
    plain, other = chunk_of(SENTENCE), chunk_of(SENTENCE, rate=rate)
    assert len(other.samples) * rate == pytest.approx(len(plain.samples), rel=0.15)
    assert decibels(other.samples).max() == pytest.approx(decibels(plain.samples).max(), abs=6)


def test_attributes_count_within_the_word_and_the_group():
    words = list(parse_phonemes("DH AH0 | B AH0 N AE1 N AH0 | F EH1 L ?"))
    row = dict(zip(ATTRIBUTES, attributes_of(BreathGroup(words))[6].tolist(), strict=True))
    assert [SOUNDS[row[f"sound {at}"]] for at in ("-1", "+0", "+1")] == ["N", "AE", "N"]
    assert (row["syllables before in word"], row["syllables after in word"]) == (1, 1)
    assert (row["syllables before"], row["syllables after"]) == (2, 2)
    assert (row["words before"], row["words after"], row["previous word's weight"]) == (1, 1, 0)


def test_the_formant_voice_can_take_the_learned_prosody():
    voice = replace(load_voice("formant"), prosody=VOICE.voice.prosody)
    (chunk,) = Synthesizer(voice).stream(SENTENCE)
    assert np.array_equal(chunk.framework.phone_times, chunk_of(SENTENCE).framework.phone_times)


@pytest.fixture(scope="module")
def arrays():
    with np.load(SHIPPED) as stored:
        return dict(stored)


def saved(path, arrays):
    file = io.BytesIO()
    np.savez(file, **arrays)
    path.write_bytes(file.getvalue())
    return path


def test_a_file_speaks_as_the_preset_does(tmp_path, arrays):
    own = Synthesizer(saved(tmp_path / "mine.diphones", arrays))
    assert np.array_equal(own.speak(SENTENCE), VOICE.speak(SENTENCE))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("utter-diphones", lambda version: version + 1, "newer format"),
        ("frames", lambda frames: frames[:1000], "its units"),
        ("units", lambda units: units - 1, "its units"),
        ("firsts", lambda firsts: firsts * 0, "its firsts"),
        ("wishes-tests", lambda tests: tests + 100, "its wishes-tests"),
        ("pitches-leaves", lambda leaves: leaves[:, 1:], "its pitches-leaves"),
        ("durations-means", lambda means: means * np.nan, "its durations-means"),
        ("spoken", lambda spoken: np.array([None]), "damaged"),
    ],
)
def test_a_damaged_file_is_refused_by_name(tmp_path, arrays, name, change, message):
    path = saved(tmp_path / "mine.diphones", arrays | {name: change(arrays[name])})
    with pytest.raises(SynthError, match=rf"mine\.diphones.*{message}"):
        load_voice(path)


def test_half_a_file_and_another_zip_are_refused(tmp_path):
    (tmp_path / "half").write_bytes(SHIPPED.read_bytes()[:1_000_000])
    with pytest.raises(SynthError, match="damaged"):
        load_voice(tmp_path / "half")
    with pytest.raises(SynthError, match="not a voice"):
        load_voice(saved(tmp_path / "other", {"x": 1}))
