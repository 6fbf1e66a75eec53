import csv
import io

import pytest

from utter import Utter

TEXT = (
    "We record the record, and the FBI can read a zorblat to an engine of 2 "
    "[cats](/K AE1 Z/). Zorblat!"
)


@pytest.fixture
def correct(utter, cli, tmp_path):
    """Run `correct -f` on this content; gives the result and all that is then stored."""

    def run(content, *options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "in.tsv").write_bytes(data)
        return cli("correct", "-f", tmp_path / "in.tsv", *options), list(
            map(str, utter.corrections())
        )

    return run


def edited(table, word, phones, occurrence=0):
    rows = [line.split("\t") for line in table.splitlines()]
    [row for row in rows if row[0] == word][occurrence][1] = phones
    return "".join("\t".join(row) + "\n" for row in rows)


@pytest.mark.parametrize("alphabet", ["arpabet", "ipa", "wes", "piper", "piper-us", "kokoro"])
def test_an_unedited_transcription_stores_nothing(correct, cli, alphabet):
    ended, stored = correct(cli("transcribe", TEXT, "--format", "tsv", "--alphabet", alphabet).out)
    assert (ended.code, stored) == (0, [])


def test_only_the_edited_row_is_stored_also_after_a_spreadsheet(correct, cli):
    table = edited(cli("transcribe", TEXT, "--format", "tsv").out, "zorblat", "Z UW1 B")
    saved = io.StringIO()
    rows = (line.split("\t") for line in table.splitlines())
    csv.writer(saved, delimiter=";", quoting=csv.QUOTE_ALL).writerows(rows)
    assert correct(saved.getvalue().encode("utf-16"))[1] == ["zorblat Z UW1 B"]
    assert "stored: 0" in correct(table)[0].err


def test_giving_a_homograph_its_other_sense_is_an_edit_for_that_part_of_speech(correct, cli):
    table = cli("transcribe", TEXT, "--format", "tsv").out
    noun = [line.split("\t")[1] for line in table.splitlines() if line.startswith("record")][1]
    assert correct(edited(table, "record", noun))[1] == [f"record (verb) {noun}"]


def test_an_old_transcription_does_not_undo_a_later_correction(correct, cli, utter):
    table = cli("transcribe", TEXT, "--format", "tsv").out
    utter.correct("zorblat", "Z UW1 B")
    assert correct(table)[1] == ["zorblat Z UW1 B"]


def test_a_lexicon_stores_what_differs(correct, cli):
    lexicon = cli("predict", "cat", "route", "zorblat", "blarn", "--nbest", 3).out
    assert correct(lexicon)[1] == []
    assert correct(edited(lexicon, "cat", "K AA1 T"), "--dry-run")[1] == []
    assert correct(edited(lexicon, "cat", "K AA1 T"))[1] == ["cat K AA1 T"]


def test_a_lexicon_may_have_parts_of_speech_and_sounds_like_words(correct):
    content = "Word,Phones,POS,Sounds like\nsql,,,sequel\ncat,kɑt,v,\n"
    assert correct(content)[1] == ["cat (verb) K AA1 T", "sql S IY1 K W AH0 L"]


def test_bad_rows_are_named_by_line_and_nothing_is_stored(correct):
    ended, stored = correct("word\tphones\ncat\tK AA1 T\ndog\tD QQ G\nbird\tB XX D\n")
    assert (ended.code, stored) == (1, [])
    assert "in.tsv, line 3: unknown phone 'QQ'" in ended.err
    assert "in.tsv, line 4: unknown phone" in ended.err


def test_two_different_edits_of_one_word_are_refused(correct, cli):
    table = cli("transcribe", "The zorblat. The zorblat.", "--format", "tsv").out
    ended, stored = correct(edited(edited(table, "zorblat", "Z UW1"), "zorblat", "Z IY1", 1))
    assert "line 5: 'zorblat' is said otherwise on line 3" in ended.err and not stored


def test_an_export_rebuilds_the_workspace(utter, cli, small, tmp_path):
    utter.correct("cat", "K AE1 T")  # as the dictionary has it
    utter.correct("record", "R EH1 K", pos="noun")
    utter.correct("=sum", "S AH1 M")
    utter.correct("#café", "K AE1 F", pin=True)
    cli("exceptions", "export", "-o", tmp_path / "all.tsv")
    exported = (tmp_path / "all.tsv").read_text(encoding="utf-8")
    assert "\n'=sum\tS AH1 M\t\tpel\tarpabet\n" in exported
    elsewhere = ("--workspace", tmp_path / "other")
    cli("correct", "-f", tmp_path / "all.tsv", "--model", small, *elsewhere)
    assert Utter(small, tmp_path / "other").corrections() == utter.corrections()
    assert cli("exceptions", "export", *elsewhere).out == exported


@pytest.mark.parametrize("model", ["tree", "british"])
def test_nor_does_one_with_modern_words_and_compounds(cli, model):
    text = "Run nginx's kubectl on iOS for bitcoins, a co-owned waterbike and zorblé."
    table = cli("transcribe", text, "--format", "tsv", "--model", model).out
    assert "stored: 0" in cli("correct", "-f", "-", "--model", model, stdin=table).err
