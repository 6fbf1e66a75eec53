"""Every change is planned, logged and can be taken back."""

import json
import pickle
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from utter import Utter, UtterError
from utter.core.errors import InputError

RELEASES = sorted((Path(__file__).parents[1] / "released").glob("*/workspace"))


@pytest.fixture
def tree():
    """With the whole dictionary."""
    return Utter("tree")


def said(utter, text):
    return " | ".join(" ".join(word.phonemes) for word in utter.transcribe(text).words)


def rows(utter):
    return [correction.as_dict() for correction in utter.corrections()]


def test_every_front_end_logs_one_change(utter, cli, tmp_path):
    (tmp_path / "two.csv").write_text("word,phones\nzorb,Z ER1 B\nglim,G L AY1 M\n")
    utter.correct("cat", "K AA1 T")
    cli("correct", "cat", "K EY1 T")
    cli("correct", "cat", "--pin")
    cli("correct", "-f", tmp_path / "two.csv")
    cli("teach", "blarn", stdin="t B L ER1 N\n")
    cli("exceptions", "remove", "zorb")
    counts = [
        (each.number, each.action, len(each.added), len(each.replaced), len(each.removed))
        for each in utter.history()
    ]
    assert counts == [
        (6, "remove", 0, 0, 1),
        (5, "answer", 1, 0, 0),
        (4, "import", 2, 0, 0),
        (3, "pin", 0, 1, 0),
        (2, "correct", 0, 1, 0),
        (1, "correct", 1, 0, 0),
    ]
    assert [each.number for each in utter.history(2)] == [6, 5]
    assert datetime.now(UTC) - utter.history()[0].time < timedelta(hours=1)


def test_undoing_walks_back_through_every_state_after_a_restart(utter, cli):
    steps = [
        lambda: utter.correct("Siobhán", sounds_like="shiv-AWN"),
        lambda: utter.correct("siobhán", "S IY1 B AA0 N"),
        lambda: utter.pin("siobhán"),
        lambda: utter.remove_correction("siobhán"),
    ]
    states = []
    for step in steps:
        states.append(rows(utter))
        step()
    for state in reversed(states):
        assert cli("undo").code == 0
        assert rows(Utter()) == state
    assert "there is nothing to undo" in cli("undo").err
    assert all(change.undone for change in utter.history())


def test_an_undo_never_deletes_a_newer_correction(utter, say):
    for phones in ("K AA1 T", "K EY1 T", "K AA1 T"):
        utter.correct("cat", phones)
    utter.correct("car", "K AE1 R")
    with pytest.raises(UtterError, match=r"change 1 cannot be undone, since change 3 also .*'cat'"):
        utter.undo(1)
    assert [utter.undo(number).number for number in (3, 2, 1)] == [3, 2, 1]
    assert (say("cat"), say("car")) == ("K AE1 T", "K AE1 R")


@pytest.mark.parametrize(
    ("number", "message"),
    [(1, "undone already"), (7, "no change 7"), (10**30, "no change"), ("1", "by its number")],
)
def test_a_repeated_or_mistaken_undo_does_nothing(utter, number, message):
    utter.correct("cat", "K AA1 T")
    utter.correct("car", "K AE1 R")
    utter.undo(1)
    with pytest.raises(UtterError, match=message):
        utter.undo(number)
    assert [each.word for each in utter.corrections()] == ["car"]


def test_a_refusal_that_is_kept_does_not_keep_the_workspace_locked(utter, own_workspace):
    for phones in ("K AA1 T", "K EY1 T", "K IY1 T"):
        utter.correct("cat", phones)
    utter.undo()
    with pytest.raises(UtterError) as refusal:
        utter.undo(3)
    with closing(sqlite3.connect(own_workspace / "workspace.sqlite", timeout=0)) as other:
        other.execute("BEGIN EXCLUSIVE")
    assert "undone already" in str(refusal.value)


def test_an_undone_change_can_be_made_again_once(utter, cli, say):
    utter.correct("cat", "K AA1 T")
    utter.undo()
    assert "change 2" in cli("undo", "--redo").out and say("cat") == "K AA1 T"
    assert "made again already" in cli("undo", 1, "--redo").err
    utter.correct("cat", "K EY1 T")
    assert "has changed since" in cli("undo", 1, "--redo").err and say("cat") == "K EY1 T"


def test_saying_the_same_again_is_no_change(utter, cli):
    utter.correct("Caoimhe", sounds_like="KWEE-vuh")
    again = cli("correct", "Caoimhe", "K W IY1 V AH0")
    assert "stored already" in again.err and len(utter.history()) == 1
    assert utter.corrections()[0].sounds_like == "KWEE-vuh"


def test_reading_the_history_creates_nothing(cli, own_workspace):
    assert (cli("history").out, cli("undo").code) == ("", 1)
    assert not own_workspace.exists()


def test_the_history_as_text_and_as_json(utter, cli):
    utter.correct("Caoimhe", sounds_like="KWEE-vuh")
    utter.correct("Caoimhe", sounds_like="KEE-vuh")
    utter.undo()
    newest, oldest = cli("history").out.splitlines()
    assert newest.endswith("(undone) changed Caoimhe from KWEE-vuh to KEE-vuh")
    assert oldest.split()[0] == "1" and oldest.endswith("added Caoimhe as KWEE-vuh")
    newest, oldest = map(json.loads, cli("history", "--format", "json").out.splitlines())
    assert (newest["number"], newest["undone"], newest["added"]) == (2, True, [])
    assert newest["replaced"] == oldest["added"] and oldest["removed"] == []
    assert oldest["added"][0]["written"] == "Caoimhe" and datetime.fromisoformat(oldest["time"])


def test_the_capitals_and_the_respelling_are_kept_and_listed(utter, cli):
    made = utter.correct("McDuff", sounds_like="mik-DUF")
    for correction in (made, Utter().corrections()[0], pickle.loads(pickle.dumps(made))):
        assert (correction.word, correction.written) == ("mcduff", "McDuff")
        assert correction.sounds_like == "mik-DUF" and len(correction) == 4
    header, first, *_ = cli("exceptions", "list", "--all").out.splitlines()
    assert header.endswith("written\tsounds_like") and first.endswith("McDuff\tmik-DUF")


def test_a_plan_is_applied_once_and_not_after_its_correction_has_changed(utter, say):
    plan = utter.preview("cat", "K AA1 T")
    assert utter.corrections() == [] and utter.apply(plan).added == plan.added
    assert utter.apply(plan) is None
    late = utter.preview("cat", "K EY1 T")
    utter.correct("cat", "K IY1 T")
    with pytest.raises(UtterError, match="has changed since this was shown"):
        utter.apply(late)
    assert say("cat") == "K IY1 T"


def test_a_preview_lists_the_words_of_the_dictionary_and_of_a_text(tree, cli, tmp_path):
    text = "A shilling for him. He was shilled, for a shilling."
    plan = tree.preview("shill", sounds_like="sheel", text=text)
    assert [(move.word, move.times) for move in plan.moved] == [
        ("shill", 0), ("shilling", 0), ("shillings", 0), ("shilling", 2), ("shilled", 1),
    ]  # fmt: skip
    assert plan.moved[3].sentence == "A shilling for him."
    (tmp_path / "book.txt").write_text(text)
    options = "--like", "sheel", "--model", "tree"
    tried = cli("correct", "shill", *options, "--dry-run", "--text", tmp_path / "book.txt")
    assert "shilling\tSH IH1 L IH0 NG\tSH IY1 L IH0 NG\t2\tA shilling for him." in tried.out
    assert tree.corrections() == []
    assert "also changes 'shilling'" in cli("correct", "shill", *options).err


def test_a_word_can_be_kept_from_following(tree, cli):
    before = said(tree, "A shilling, two shillings.")
    cli("correct", "shill", "--like", "sheel", "--keep", "shilling", "--model", "tree")
    assert said(tree, "A shilling, two shillings.") == before and said(tree, "shill") == "SH IY1 L"
    tree.undo()
    assert tree.corrections() == []
    with pytest.raises(UtterError, match="both corrected and kept"):
        tree.correct("shill", sounds_like="sheel", keep=["shill"])


def test_a_removal_and_a_phrase_can_be_previewed(tree):
    tree.correct("La Jolla", sounds_like="luh HOY-uh")
    plan = tree.preview("La Jolla", remove=True, text="We saw La Jolla's beach.")
    assert [move.word for move in plan.moved] == ["La Jolla's"] and len(plan.removed) == 1


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("Jean", "Jeans are blue, and so are my jeans."),
        ("Bill", "The billing was billed to Billing."),
        ("Mark", "It was marked with marks."),
        ("AID", "She aided us."),
    ],
)
def test_a_name_leaves_the_words_that_look_like_its_forms(tree, name, others):
    before = said(tree, others)
    tree.correct(name, "ZH AA1 N")
    assert said(tree, others) == before
    assert said(tree, f"We saw {name}'s.").endswith("ZH AA1 N Z")


def test_a_names_own_plural_follows_it_unless_that_is_corrected_too(tree):
    tree.correct("Kennedy", "K EH1 N IY0")
    assert "K EH1 N IY0 Z" in said(tree, "We met the Kennedys.")
    assert tree.predict("Kennedys")[0].phonemes == ["K", "EH1", "N", "IY0", "Z"]
    tree.correct("kennedys", "K IY1 Z")
    assert said(tree, "We met the Kennedys.").endswith("K IY1 Z")


def test_a_correction_that_running_text_will_not_hear_says_so(tree):
    assert "not heard in running text" in tree.preview("½", "Z ER1 B").cautions[-1]
    for word in ("zorb", "k8s", "La Jolla", "LED", "C++", "St.", "3", "Żółć"):
        assert not any("not heard" in each for each in tree.preview(word, "Z ER1 B").cautions)


def test_a_corrected_name_leaves_the_marks_of_an_address(tree):
    tree.correct("fyodor", "F Y AO1 D ER0")
    assert said(tree, "See example.org/by/fyodor-d/crime now.").count("S L AE1 SH") == 3


def test_a_word_in_capitals_is_heard_in_capitals(tree):
    tree.correct("WHO", sounds_like="hoo")
    assert said(tree, "The WHO said so.").startswith("DH AH0 | HH UW1 | S")


def test_a_name_taught_in_a_sentence_leaves_the_ordinary_word(tree):
    tree.correct("Reading", sounds_like="RED-ing", context="He lives in Reading now.")
    assert "R EH1 D" in said(tree, "He lives in Reading now.")
    assert "R IY1 D" in said(tree, "I am reading now.")


@pytest.mark.parametrize("folder", RELEASES, ids=lambda path: path.parent.name)
def test_a_released_workspace_comes_back_whole_after_a_change_and_its_undo(folder, tmp_path):
    utter = Utter(workspace=shutil.copytree(folder, tmp_path / "copy"))
    before, generations = rows(utter), utter.generations()
    earlier = utter.history()
    assert before and bool(earlier) == (folder.parent.name not in ("0.1.0", "0.2.0"))
    utter.remove_correction(utter.corrections()[0])
    utter.undo()
    assert utter.history()[1:] == earlier
    assert (rows(utter), utter.generations()) == (before, generations)


class TestLexicons:
    TEXT = "# Our names\nword,sounds_like,note\nCaoimhe,KWEE-vuh,year 4\nTadhg,TYG,\n"

    @pytest.fixture
    def names(self, tmp_path):
        (tmp_path / "names.csv").write_text(self.TEXT)
        return tmp_path / "names.csv"

    def test_undoing_restores_the_very_bytes(self, utter, cli, names):
        for arguments in (["Niamh", "N IY1 V"], ["Caoimhe", "--remove"], ["Tadhg", "T EY1 G"]):
            assert cli("correct", *arguments, "--lexicon", names).code == 0
        assert utter.corrections() == [] and str(names) in cli("history").out
        assert [cli("undo").code for _ in range(3)] == [0, 0, 0]
        assert names.read_text() == self.TEXT

    def test_an_undo_keeps_what_was_edited_by_hand(self, utter, names):
        own = Utter(lexicon=names)
        own.correct("Niamh", sounds_like="NEEV")
        own.correct("Aoife", sounds_like="EE-fuh")
        names.write_text(names.read_text().replace("EE-fuh", "AY-fuh") + "# more to come\n")
        with pytest.raises(UtterError, match=r"'Aoife' has been edited in .*names\.csv"):
            own.undo()
        own.undo(1)
        assert names.read_text() == self.TEXT + "Aoife,AY-fuh,\n# more to come\n"

    def test_a_lexicon_overrules_the_workspace_and_a_later_one_an_earlier(self, utter, names):
        later = names.with_name("later.csv")
        later.write_text("word,phones\nTadhg,T EY1 G\n")
        utter.correct("Caoimhe", "K OY1 M", case="exact")
        both = Utter(lexicon=[names, later])
        assert said(both, "Ask Caoimhe, Tadhg").endswith("K W IY1 V AH0 | T EY1 G")
        names.write_text("word,sounds_like\n")
        assert "K OY1 M" in said(both, "Ask Caoimhe")
        assert "T EY1 G" in said(pickle.loads(pickle.dumps(both)), "Tadhg")

    def test_a_removal_says_where_else_the_word_is_corrected(self, utter, cli, names):
        utter.correct("Niamh", "N IY1 V")
        refused = cli("correct", "Niamh", "--remove", "--lexicon", names)
        assert refused.code == 1 and "corrected in the workspace" in refused.err

    def test_only_a_lexicon_that_is_written_may_be_missing(self, utter, cli, tmp_path):
        new = tmp_path / "new.csv"
        assert "new.csv" in cli("transcribe", "Hi", "--lexicon", new).err and not new.exists()
        assert cli("correct", "Nice", "N IY1 S", "--lexicon", new).code == 0
        assert [(each.word, each.case) for each in Utter(lexicon=new).corrections()] == [
            ("Nice", "exact")
        ]


def test_redo_retraces_the_undos_in_reverse():
    utter = Utter("tree")
    utter.correct("dog", "D AA1 G")
    utter.undo()
    for phones in ("K AA1 T", "K EY1 T"):
        utter.correct("cat", phones)
    utter.undo()
    utter.undo()
    redone = [str(utter.redo().edits[0].new) for _ in range(3)]
    assert redone == ["cat K AA1 T", "cat K EY1 T", "dog D AA1 G"]
    with pytest.raises(InputError, match="nothing to redo"):
        utter.redo()
