"""The stages of scripts/fit_voice.py that need no PyTorch, on speech whose times are known."""

import random

import numpy as np
import pytest

from scripts.voicefit import alignment, analysis, durations
from synth import Synthesizer, Word, load_voice

SLOW = Synthesizer("deep", rate=0.8)


@pytest.fixture(scope="module")
def sentences():
    pick = random.Random(0).choice
    parts = (["S", "M", "K", "SH", "B"], ["AA1", "IY1", "UW1", "AY1"], ["N", "F", "L"])
    return [[Word([pick(part) for part in parts]) for _ in range(4)] for _ in range(40)]


@pytest.fixture(scope="module")
def groups(sentences):
    hiss = np.random.default_rng(0).normal
    sounds = (SLOW.speak(words) for words in sentences)
    analyses = (analysis.analyse(sound + hiss(0, 3e-4, len(sound))) for sound in sounds)
    recordings = list(map(alignment.Recording, sentences, analyses))
    return alignment.Aligner(load_voice()).align(recordings)


def test_analysis_tells_voice_from_noise_and_finds_the_pitch():
    _, periodicity, pitch = analysis.analyse(Synthesizer().speak("SH:400 AA1:400@160"))
    assert periodicity[15:35].mean() < 0.4 < 0.9 < periodicity[55:70].min()
    assert pitch[55:70] == pytest.approx(160, abs=2)


@pytest.mark.slow
def test_another_speaker_is_aligned_without_labels(sentences, groups):
    errors = []
    for words, group in zip(sentences, groups, strict=True):
        (chunk,) = SLOW.stream(words)
        errors += list(10 * np.cumsum(group.lengths)[:-1] - chunk.framework.times[1:-1])
    assert np.median(np.abs(errors)) <= 10


@pytest.mark.slow
def test_fitted_durations_take_on_the_speakers_pace(sentences, groups):
    def seconds(speaker):
        return sum(np.ptp(c.framework.phone_times) for s in sentences for c in speaker.stream(s))

    fitted = durations.fit_durations(load_voice(), groups, tempo=1)
    assert seconds(Synthesizer(fitted)) == pytest.approx(seconds(SLOW), rel=0.04)
