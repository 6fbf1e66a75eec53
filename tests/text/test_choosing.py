"""Readings that are learned: from the shipped examples, and from the user's."""

from pathlib import Path

import pytest

from scripts.benchmarks.everyday import read_cases, said
from scripts.builders import readings
from utter import Utter
from utter.text import chooser
from utter.text.questions import ReadingAttributes

HERE = Path(__file__).parent


@pytest.mark.parametrize("name", ["wordings", "phones", "near_misses"])
def test_everyday_text_is_read_rightly(name):
    utter = Utter()  # some cases are guessed by the rules, and only the forest gets them all
    cases = read_cases(HERE / f"everyday_{name}.tsv")
    wrong = [case["text"] for case in cases if not said(utter, case)[1]]
    assert cases and not wrong


@pytest.mark.slow
def test_the_shipped_trees_are_those_that_the_examples_give():
    examples, shipped = readings.read_examples(), chooser.FILE.read_text(encoding="utf-8")
    assert [line.split("\t")[0] for line in shipped.splitlines()[1:]] == list(examples)
    for kind in ("number", "heart"):
        assert readings.as_line(kind, readings.learn(kind, examples[kind])) in shipped


@pytest.mark.parametrize(("votes", "expected"), [(13, "unit"), (12, "letter"), (8, "letter")])
def test_a_guess_gives_way_to_the_plain_reading_unless_the_trees_are_sure(votes, expected):
    trees = sorted(["1"] * votes + ["0"] * (21 - votes))
    forest = chooser.ReadingForest(["letter", "unit"], {}, trees[-5:] + trees[:-5])
    assert forest.choose(ReadingAttributes("unit", forest.readings, "5m", 0, 2, {})) == expected


def test_a_corrected_reading_reaches_its_shape_in_like_sentences(tmp_path):
    def wording(text):
        return " ".join(word.word for word in utter.transcribe(text).words)

    utter = Utter("tree", tmp_path)
    assert wording("The trail is 12m.") == "the trail is twelve meters"
    utter.correct("5m", sounds_like="five miles", context="The trail is 5m.")
    assert wording("The trail is 12m.") == "the trail is twelve miles"
    assert wording("Our trail is 1m today.") == "our trail is one mile today"
    assert wording("Swim 50m to the shore.") == "swim fifty meters to the shore"
    assert wording("Posted 5m ago.") == "posted five minutes ago"
    utter.remove_correction("5m")
    assert wording("The trail is 12m.") == "the trail is twelve meters"


def test_explain_says_why_a_reading_was_chosen(cli):
    def why(*arguments):
        return " ".join(cli("explain", *arguments, "--model", "tree").out.split())

    shown = why("5m", "--in", "Posted 5m ago.")
    assert (
        "'5m' is taken as 'time'" in shown and "of 21 trees" in shown and "cue of 'time'" in shown
    )
    cli(
        "correct", "3/4", "--like", "three of four", "--in", "Bake tray 3/4 now.", "--model", "tree"
    )
    shown = why("1/2", "--in", "Bake tray 1/2 later.")
    assert "one of two" in shown and "like your '3/4' in 'Bake tray 3/4 now.'" in shown
