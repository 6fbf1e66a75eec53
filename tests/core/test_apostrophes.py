import pytest

from utter import PronunciationEstimator, Utter
from utter.core.headwords import APOSTROPHES
from utter.export import load

TEXT = "O'Brien didn't zorb'd, and we'll see the zorblat's end."


def said(utter, text):
    transcription = utter.transcribe(text)
    assert transcription.warnings == []
    return [(word.word, word.start, word.phonemes, word.source) for word in transcription.words]


@pytest.mark.parametrize("mark", APOSTROPHES[1:])
def test_every_apostrophe_gives_the_same_word(mark):
    utter = Utter("tree")
    text = TEXT if mark == "`" else f"{TEXT} 'Tis the dogs' runnin'. He said 'no.' Then 'yes'."
    assert said(utter, text.replace("'", mark)) == said(utter, text)
    for word in ("don't", "o'zorb", "dogs'"):
        ours, plain = (utter.predict(each)[0] for each in (word.replace("'", mark), word))
        assert (ours.phonemes, ours.source, ours.skipped) == (plain.phonemes, plain.source, "")
    utter.correct(f"O{mark}Zorb", "OW1 Z ER0 B")
    assert utter.predict("o'zorb")[0].source == "correction"
    assert [each.word for each in utter.remove_correction("o’zorb")] == ["o'zorb"]


def test_a_language_keeps_the_apostrophe_that_is_its_letter(tmp_path):
    words = ["aʻa", "kaʻi", "iʻa", "aka", "kika"]
    phones = [list(word.replace("ʻ", "ʔ")) for word in words]
    PronunciationEstimator("tree").fit(words, phones).save(tmp_path / "model.utter")
    utter = Utter(tmp_path / "model.utter")
    for mark in APOSTROPHES:
        assert utter.predict(f"ka{mark}i")[0].source == "classified"
        assert utter.transcribe(f"ki{mark}a").words[0].phonemes == list("kiʔa")


@pytest.mark.slow
def test_frozen_rules_take_them_too(cli, tmp_path):
    cli("export", "--model", "tree", "--budget", "16k", "-o", tmp_path / "rules.bin")
    frozen = load(tmp_path / "rules.bin")
    said = {frozen.text(f"I don{mark}t") for mark in APOSTROPHES if not mark.isascii()}
    assert said == {frozen.text("I don't")}
