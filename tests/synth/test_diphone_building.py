"""Building a diphone voice, from the formant voice's speech, whose pace and pitch are known."""

import random

import numpy as np
import pytest

from scripts.builders.diphones import build
from scripts.voicefit.analysis import levelled
from scripts.voicefit.boosting import Boosting, boost
from scripts.voicefit.coding import code
from synth import Synthesizer, Word, load_voice
from synth.allophones import SYMBOLS
from synth.backends.vocoder import Vocoder
from utter import UtterError

SPEAKER = Synthesizer("bright", rate=0.8)
VOWELS = [phone for phone in SYMBOLS if phone[-1] == "1"]
CONSONANTS = [phone for phone in SYMBOLS if phone.isalpha() and phone + "1" not in SYMBOLS]


def sentences(count, seed):
    pick = random.Random(seed).choice
    parts = (CONSONANTS, VOWELS, [*CONSONANTS, "T"], ["AH0", "IH0", "ER0", "IY0"], "RLNS")
    return [[Word([pick(part) for part in parts]) for _ in range(3)] for _ in range(count)]


def built(texts, size):
    hiss = np.random.default_rng(0).normal
    sounds = map(SPEAKER.speak, texts)
    noisy = (levelled(sound + hiss(0, 3e-4, len(sound)).astype(np.float32)) for sound in sounds)
    return build(zip(texts, noisy, strict=True), size, 1.0, "", lambda *progress: None)


@pytest.mark.slow
def test_coded_speech_is_rebuilt_with_its_spectra_and_pitch():
    first = code(SPEAKER.speak("AA1:300@120 M@120 IY1:300@135 SH:200"))
    second = code(Vocoder().run(first.frames, first.pitch))
    assert np.abs(np.log(second.pitch / first.pitch))[12:60].mean() < 0.01
    assert np.abs(second.frames - first.frames)[12:85, :12].mean() < 0.1


def test_boosted_trees_learn_a_sum_of_effects():
    attributes = np.random.default_rng(0).integers(0, 6, (2000, 4), np.uint8)
    targets = np.c_[attributes[:, 1] > 2, attributes[:, 2] == 4] @ np.array([[2.0, 1], [1, -3]])
    sounds = attributes[:, 0].astype(np.int64)
    forest = boost(sounds, attributes, targets, Boosting(30, 3, 0.3, 0.01))
    assert np.abs(forest.predict(attributes[:, 0], attributes) - targets).mean() < 0.1


@pytest.mark.slow
def test_a_built_voice_fits_its_budget_and_has_the_speakers_pace_pitch_and_sounds(tmp_path):
    (tmp_path / "mine").write_bytes(data := built(sentences(90, 0), 400_000))
    mine = Synthesizer(load_voice(tmp_path / "mine"))
    assert len(data) <= 400_000
    assert mine.pitch == pytest.approx(SPEAKER.pitch, rel=0.1)
    lengths = [
        sum(np.ptp(c.framework.phone_times) for s in sentences(10, 1) for c in voice.stream(s))
        for voice in (mine, SPEAKER)
    ]
    assert lengths[0] == pytest.approx(lengths[1], rel=0.08)
    ours, theirs = (
        np.array([code(v.speak(f"{p}:300")).frames[15:25, 1:12].mean(0) for p in sounds])
        for sounds in [("IY1", "AA1", "UW1", "S", "SH", "M")]
        for v in (mine, SPEAKER)
    )
    assert list(((ours[:, None] - theirs) ** 2).sum(axis=2).argmin(axis=1)) == list(range(6))


@pytest.mark.slow
def test_recordings_that_lack_a_sound_are_refused_with_its_name():
    with pytest.raises(UtterError, match=r"no recording has the sound .*ZH"):
        built([[Word(["M", "AA1", "M"])]] * 3, 400_000)
