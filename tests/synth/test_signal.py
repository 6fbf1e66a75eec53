import itertools
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

from synth import PARAMETERS, Event, SynthError, Synthesizer, Word, load_voice
from synth.allophones import SYMBOLS
from synth.control.events import KINDS
from synth.resampler import Resampler

SENTENCE = "SH IY0 | S AO1 | AH0 | B IH1 G | D AA1 R K | HH AW1 S , AH0 N D | R AE1 N ."


def is_sound(samples):
    return np.isfinite(samples).all() and np.abs(samples).max() < 0.99


def test_the_same_input_gives_the_same_samples_in_any_thread_or_copy():
    speaker = Synthesizer()
    expected = speaker.speak(SENTENCE)
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(speaker.speak, [SENTENCE] * 6))
    results.append(pickle.loads(pickle.dumps(speaker)).speak(SENTENCE))
    assert all(np.array_equal(result, expected) for result in results)


@pytest.mark.parametrize("voice", ["default", "deep", "bright"])
def test_speech_has_no_offset_no_clipping_and_quiet_seams(voice):
    for chunk in Synthesizer(voice).stream(SENTENCE):
        samples = chunk.samples
        assert samples.std() > 0.02
        assert abs(samples.mean()) < 5e-4
        assert np.abs(samples).max() < 0.9
        assert np.abs(np.r_[samples[:8], samples[-8:]]).max() < 1e-3


def test_a_glottal_pulse_that_meets_a_moving_filter_makes_no_click():
    def stir(framework):
        for time in range(100, 3000, 60):
            for name, change in (("TL", 0.4), ("F1", 200), ("F2", 500)):
                yield Event(time, "ramp", name, change, 30)
                yield Event(time + 30, "ramp", name, -change, 30)

    samples = Synthesizer(processes=[stir], volume=0.2).speak("UH1:3000@103")
    peaks = np.abs(samples[3200:41600]).reshape(-1, 960).max(axis=1)
    assert peaks.max() < 1.6 * np.median(peaks)


def test_a_held_vowel_has_the_pitch_and_formants_of_its_frames():
    (chunk,) = Synthesizer().stream("UH1:2000@100")
    hz, power = scipy.signal.periodogram(chunk.samples[4000:8800], 16000)
    assert power[::30].sum() > 0.99 * power.sum()  # every 30th bin is a harmonic
    second = chunk.frames[40, PARAMETERS.index("F2")]
    near = np.abs(hz - second) < 250
    assert hz[near][power[near].argmax()] == pytest.approx(second, abs=100)


def test_s_is_higher_than_sh():
    def centre(phone):
        hz, power = scipy.signal.welch(Synthesizer().speak(f"{phone}:400"), 16000)
        return np.average(hz, weights=power)

    assert centre("S") > centre("SH") + 500


def test_volume_scales_and_never_clips():
    normal = Synthesizer().speak(SENTENCE)
    assert Synthesizer(volume=0.5).speak(SENTENCE) == pytest.approx(normal / 2, abs=0.02)
    assert is_sound(Synthesizer(volume=2).speak(SENTENCE))
    assert not Synthesizer(volume=0).speak(SENTENCE).any()


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 48000])
def test_resampling_in_pieces_keeps_a_tone_pure(rate):
    tone = np.sin(2 * np.pi * 1000 * np.arange(17600) / 16000).astype(np.float32)
    resampler = Resampler(rate)
    out = np.concatenate([resampler.run(piece) for piece in np.split(tone, [160, 167, 9001])])
    assert abs(len(out) - 1.1 * rate) < 1
    power = np.abs(np.fft.rfft(out[-rate:].astype(float)) / (rate / 2)) ** 2
    assert power[1000] == pytest.approx(1, abs=0.01)
    assert power.sum() - power[1000] < 1e-6


def test_a_stream_sounds_one_word_after_its_first_breath_group():
    words = iter(
        [Word(["AA1"]), Word(["OW1"], pause=1), Word(["AY1"]), Word(["IY1"], tag="unread")]
    )
    assert next(Synthesizer().stream(words)).samples.any()
    assert next(words).tag == "unread"


def test_endless_words_and_endless_phones_still_take_breaths():
    chunk = next(Synthesizer().stream(itertools.repeat(Word(["L", "AA1"]))))
    assert len(chunk.framework.phones) <= 96
    chunks = list(Synthesizer().stream([Word(["L", "AA1"] * 150)]))
    assert [len(chunk.framework.phones) for chunk in chunks] == [96, 96, 96, 12]


def test_a_process_is_added_without_touching_the_engine():
    def whisper(framework):
        yield Event(0, "aspiration", span=framework.duration)

    (chunk,) = Synthesizer(processes=[whisper]).stream("HH AH0 L OW1")
    assert not chunk.frames[:, PARAMETERS.index("AV")].any()
    assert chunk.samples.std() > 0.003


numbers = st.floats() | st.floats(0, 5000)
events = st.builds(
    Event, numbers, st.sampled_from(KINDS), st.sampled_from(PARAMETERS), numbers, numbers
)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(events, max_size=30))
def test_no_process_can_make_a_filter_blow_up(wild):
    assert is_sound(Synthesizer(processes=[lambda _: wild]).speak(SENTENCE))


@pytest.mark.parametrize("seed", range(4))
def test_no_table_can_make_a_filter_blow_up(seed):
    voice, random = load_voice(), np.random.default_rng(seed)
    wild = {
        name: random.normal(0, 10.0 ** (seed + 1), getattr(voice, name).shape)
        for name in ("tracks", "shifts", "segments", "durations")
    }
    assert is_sound(Synthesizer(replace(voice, **wild), volume=2).speak(SENTENCE))


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(sorted(SYMBOLS)), min_size=1, max_size=8),
    st.integers(0, 2),
    st.floats(0.25, 4),
)
def test_any_phones_are_spoken_in_order(phones, stress, rate):
    (chunk,) = Synthesizer(rate=rate).stream([Word(phones, stress)])
    assert is_sound(chunk.samples)
    assert len(chunk.samples) == 16 * chunk.framework.duration
    assert (np.diff(chunk.framework.phone_times) >= 10).sum() == len(phones)


@pytest.mark.parametrize(
    "setting", [{"rate": 0}, {"pitch": 1.2}, {"volume": np.nan}, {"sample_rate": 10}, {"rate": "2"}]
)
def test_a_setting_out_of_range_is_refused(setting):
    with pytest.raises(SynthError, match="must be from"):
        Synthesizer(**setting)


@pytest.mark.slow
def test_synth_is_usable_alone():
    code = "import sys, synth; sound = synth.Synthesizer().speak('AA1:200')"
    code += "; print(len(sound), 'utter' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["6080", "False"], "")
