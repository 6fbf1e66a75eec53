from utter import Utter
from utter.teaching import read_entries

SLIP = "text\tphones\nthe cat sat\tDH AH0 K AA1 T S AE1 T\n"


def test_a_dry_run_shows_a_respelling_and_stores_nothing(cli):
    ended = cli("correct", "Siobhan", "--like", "shiv-AWN", "--dry-run", "--model", "tree")
    assert ended.out == "siobhan\tSH IH0 V AO1 N\n" and "/ʃɪˈvɔn/" in ended.err
    assert Utter("tree").corrections() == []


def test_flags_settle_the_columns_and_skip_bad_rows(cli):
    flags = ("--columns", "word,sounds_like", "--skip-bad", "--model", "tree")
    ended = cli("correct", "-f", "-", *flags, stdin="Term,Pronunciation\nsql,sequel\nneko,猫\n")
    assert ended.out == "sql\tS IY1 K W AH0 L\n" and "line 3: cannot say" in ended.err


def test_a_lower_count_takes_what_was_heard_once(tmp_path):
    (tmp_path / "in.tsv").write_text(SLIP)
    utter = Utter("tree")
    assert utter.correct_from(tmp_path / "in.tsv") == []
    assert utter.correct_from(tmp_path / "in.tsv", min_count=1) == utter.corrections()
    assert utter.corrections()[0][:2] == read_entries(tmp_path / "in.tsv")[1][:2]


def test_corrections_are_exported_in_the_format_that_the_name_suggests(cli, tmp_path):
    utter = Utter("tree")
    utter.correct("Nice", "N IY1 S", case="exact")
    utter.correct("La Jolla", "L AH0 HH OY1 AH0")
    for name in ("out.pls", "out.xlsx"):
        assert cli("exceptions", "export", "-o", tmp_path / name).code == 0
        assert Utter("tree", tmp_path / name[4:]).correct_from(tmp_path / name) != []
        assert Utter("tree", tmp_path / name[4:]).corrections() == utter.corrections()
    assert "<grapheme>Nice</grapheme>" in (tmp_path / "out.pls").read_text(encoding="utf-8")


def test_following_the_advice_about_the_exact_case_spares_the_ordinary_word(cli):
    def said():
        return [" ".join(word.phonemes) for word in Utter("tree").transcribe("a Rose rose").words]

    correct = "correct", "Rose", "R OW0 Z EY1", "--model", "tree"
    assert "--case exact would leave alone" in cli(*correct).err
    assert "(not 'rose')" in cli(*correct, "--case", "exact").err
    assert said()[1:] == ["R OW0 Z EY1", "R OW1 Z"]
    Utter("tree").undo()
    assert said()[1:] == ["R OW0 Z EY1", "R OW0 Z EY1"]


def test_an_import_says_how_to_spare_an_ordinary_word(cli):
    imported = "correct", "-f", "-", "--model", "tree"
    assert "column named 'case'" in cli(*imported, stdin="word,phones\nRose,R OW0 Z EY1\n").err
    again = cli(*imported, stdin="word,phones,case\nRose,R OW0 Z EY1,exact\n")
    assert "still corrected in any case" in again.err
