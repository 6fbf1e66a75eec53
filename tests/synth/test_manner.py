import numpy as np
import pytest

from synth import SynthError, Synthesizer, Word
from synth.parameters import F0
from synth.words import Manner


def second_word(manner):
    """Its length, level and pitch."""
    words = [Word(["M", "AA1"]), Word(["N", "AW1"], manner=manner), Word(["M", "IY1"], 2, 3)]
    (chunk,) = Synthesizer(volume=0.5).stream(words)
    start, end = chunk.framework.phone_times[[2, 4]].astype(int)
    level = chunk.samples[16 * (start + 20) : 16 * (end - 20)].std()
    return np.array([end - start, level, chunk.frames[start // 10 + 2 : end // 10 - 2, F0].mean()])


def test_a_manner_scales_one_word():
    plain = second_word(None)
    assert second_word(Manner()) == pytest.approx(plain)
    assert second_word(Manner(rate=0.5))[0] / plain[0] == pytest.approx(2, rel=0.1)
    assert second_word(Manner(volume=0.5)) / plain == pytest.approx([1, 0.5, 1], rel=0.02)
    assert second_word(Manner(pitch=1.5))[2] / plain[2] == pytest.approx(1.5, rel=0.02)


def test_a_manner_out_of_range_is_refused():
    with pytest.raises(SynthError, match="rate"):
        second_word(Manner(rate=0))
