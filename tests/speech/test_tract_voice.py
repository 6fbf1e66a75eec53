"""The tract voice as a user meets it: by name, as an edited table, and in the plot."""

import numpy as np
import pytest

from synth import SynthError, load_voice
from synth.backends.tract.table import SHIPPED
from utter import Utter

TEXT = SHIPPED.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def utter():
    return Utter()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_copy_of_the_table_from_any_editor_is_the_same_voice(utter, tmp_path, encoding):
    text = "# café\r\n" + TEXT.replace("\t", "  ").replace("\n", " \r\n")
    (tmp_path / "v.txt").write_bytes(text.encode(encoding))
    copy, named, formant = (
        utter.speak("Oh.", voice=voice).samples
        for voice in (tmp_path / "v.txt", "tract", "formant")
    )
    assert np.array_equal(copy, named)
    assert not np.array_equal(named, formant)


def test_a_damaged_copy_is_refused_as_a_tract(tmp_path):
    (tmp_path / "v.txt").write_text(TEXT.replace("\nloss\t", "\nloss\t-"), encoding="utf-8")
    with pytest.raises(SynthError, match=r"v\.txt, line \d+: loss must be"):
        load_voice(tmp_path / "v.txt")


def test_the_plot_names_the_allophones_and_shows_the_areas_that_were_sounded(utter):
    speech = utter.speak("Keep cool.", voice="tract")
    labels, outlines, areas, spectrum, *_ = speech.plot().axes
    sounds = [text.get_text() for text in labels.texts][2:]
    assert sounds == ["K/i", "IY", "P", "K/u", "UW", "LX"]
    assert len(outlines.collections[0].get_paths()) == len(sounds)
    sounded = np.concatenate([group.layers["areas"] for group in speech._groups])
    assert np.allclose(areas.images[0].get_array().T, sounded, atol=0.051)
    assert "F1" not in [line.get_label() for line in spectrum.lines]


def test_a_break_in_the_markup_is_a_gap_in_the_plot(utter):
    speech = utter.speak('<speak>Oh <break time="900ms"/> me.</speak>', voice="tract")
    shown = speech.plot().axes[2].images[0].get_array()
    oh, me = speech.words
    assert shown.shape == (16, len(speech.frames))
    assert shown.mask[:, round(50 * (oh.end_time + me.start_time))].all()
    assert shown[-1, round(100 * me.start_time) + 3] == pytest.approx(0.05)  # the lips are shut
