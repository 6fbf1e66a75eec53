"""How reading follows the user's corrections, and a model of another language."""

from utter import Utter


def test_corrections_win_over_spelling_out_and_weak_forms(tmp_path):
    utter = Utter("tree", tmp_path)
    taught = {"sql": "S IY1 K W AH0 L", "k8s": "K EY1 T S", "to": "T UW1", "z": "Z EH1 D"}
    for word, phones in taught.items():
        utter.correct(word, phones)
    said = {w.word: " ".join(w.phonemes) for w in utter.transcribe("SQL, k8s: go to XZ.").words}
    assert taught.items() <= said.items()


def test_another_language_keeps_its_letters_and_gets_no_english(cli, tmp_path):
    lexicon = tmp_path / "lexicon.tsv"
    lexicon.write_text("мир\tm i r\nмой\tm o j\nété\te t e\nthe\tt e\n", encoding="utf-8")
    assert cli("learn", lexicon, "--preset", "tree", "-o", tmp_path / "m.utter").code == 0
    result = Utter(tmp_path / "m.utter").transcribe(
        "Мои\u0306 МИР, 12 e\u0301té [x](/m i/) the 中."
    )
    assert [(w.word, " ".join(w.phonemes)) for w in result.words] == [
        ("мой", "m o j"),
        ("мир", "m i r"),
        ("été", "e t e"),
        ("x", "m i"),
        ("the", "t e"),
    ]
    assert [word.pause for word in result.words] == [0, 2, 0, 0, 3]
    assert "'12'" in result.warnings[0] and "'中'" in result.warnings[1]
