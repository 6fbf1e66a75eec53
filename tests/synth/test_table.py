import numpy as np
import pytest

from synth import SynthError, Synthesizer, load_voice
from synth.voice_file import SHIPPED, format_voice

TEXT = SHIPPED.read_text(encoding="utf-8")


def test_the_voice_is_under_16_kb_and_loses_nothing_in_bytes():
    voice = load_voice()
    assert len(voice.to_bytes()) < 16_000
    assert format_voice(voice.rounded()) == format_voice(voice)


def test_a_table_reads_back_as_it_was_written(tmp_path):
    (tmp_path / "v.txt").write_text(format_voice(load_voice(), "By me\n[not a section]"))
    assert np.array_equal(Synthesizer(tmp_path / "v.txt").speak("AY1"), Synthesizer().speak("AY1"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_table_may_be_saved_by_any_editor(tmp_path, encoding):
    text = TEXT.replace("\t", "   ").replace("\n", " \r\n") + "# café"
    (tmp_path / "v.txt").write_bytes(text.encode(encoding))
    assert load_voice(tmp_path / "v.txt").to_bytes() == load_voice().to_bytes()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is not a voice table"),
        (TEXT.replace("utter-voice\t1", "utter-voice\t2"), "newer format"),
        (TEXT[: TEXT.index("[spectra]")], r"\[spectra\] has no row for 0"),
        (TEXT.replace("\npitch\t", "\npitch\tx"), r"line \d+: 'x\d+' is not a number"),
        (TEXT.replace("\npitch\t", "\npitch\tnan #"), r"line \d+: a number is out of all range"),
        (TEXT.replace("\npitch\t", "\npitch\t1\t"), r"line \d+: 3 columns"),
        (TEXT.replace("\nSH\tF1\t", "\nSH\tF2\t"), "a second row for SH F2"),
        (TEXT.replace("\tafter-s\t", "\tafter-ss\t"), r"line \d+: .*did you mean 'after-s'"),
        (TEXT.replace("\nP.2\t", "\nP.4\t"), "should list P as P.1, P.2, P.3"),
    ],
    ids=lambda value: value[:24],
)
def test_a_damaged_table_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "v.txt").write_text(text, encoding="utf-8")
    with pytest.raises(SynthError, match=f"v.txt.*{message}"):
        load_voice(tmp_path / "v.txt")


def test_a_voice_that_is_not_there_is_named():
    with pytest.raises(SynthError, match="did you mean 'bright'"):
        load_voice("brite")
    with pytest.raises(SynthError, match=r"cannot read the voice gone\.txt"):
        load_voice("gone.txt")
