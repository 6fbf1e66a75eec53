import pytest

from utter.core.errors import InputError
from utter.core.records import Entry
from utter.inference.learner import learn
from utter.inference.own_clashes import own_clashes
from utter.rules.presets import PAPER, TREE

ONSETS = {"b": "B", "d": "D", "f": "F", "h": "HH", "j": "JH", "k": "K", "m": "M", "n": "N"}
ENDS = {"": "", "o": " OW0", "a": " AH0", "y": " IY0", "i": " IY0", "u": " UW0"}


@pytest.fixture
def base(tmp_path, dictionary):
    """More words with a short i than one correction outweighs."""
    entries = [
        Entry(f"{onset}int{end}", tuple(f"{sound} IH1 N T{more}".split()))
        for onset, sound in ONSETS.items()
        for end, more in ENDS.items()
    ]
    entries.append(Entry("pop", ("P", "AY1", "P")))
    learn(entries, "paper").save(tmp_path / "base.utter")
    return tmp_path / "base.utter"


@pytest.mark.slow
def test_learn_names_the_clash_and_the_attribute_that_it_names_settles_it(cli, base):
    cli("generations", "base", base)
    cli("correct", "pint", "P AY1 N T")
    out = cli("learn").out
    assert "still exceptions: 1 (pint)" in out
    assert "'i' is AY1 in pint, but IH1 in bint, dint, fint and " in out
    attribute = out.partition("--attribute '")[2].partition("'")[0]
    assert "still exceptions: 0" in cli("learn", "--attribute", attribute).out
    assert "still exceptions: 0" in cli("learn").out  # the generation keeps it


@pytest.mark.slow
def test_abort_can_be_limited_to_the_users_entries(cli, base, dictionary, tmp_path):
    cli("generations", "base", base)
    cli("correct", "pint", "P AY1 N T")
    ended = cli("learn", "--clashes", "abort-own")
    assert ended.code == 1 and "AY1 in pint" in ended.err and "--attribute" in ended.err
    assert "pint\tcluster\toutvoted" in cli("clashes", "--own").out

    theirs = dictionary(
        [Entry("mint", ("M", "IH1", "N", "T")), Entry("pint", ("P", "AY1", "N", "T"))]
    )
    ours = dictionary([Entry("zoo", ("Z", "UW1"))], "ours.tsv")
    command = "learn", theirs, ours, "--preset", "paper", "-o", tmp_path / "new.utter", "--clashes"
    assert (cli(*command, "abort").code, cli(*command, "abort-own").code) == (1, 0)


def test_no_attribute_parts_two_readings_of_one_spelling():
    model = learn([Entry("read", ("R", "IY1", "D")), Entry("read", ("R", "EH1", "D"))], "paper")
    found = list(
        own_clashes(model.classified, model.symbols, model.contents.corpus, PAPER, ["read"])
    )
    assert [(each.unit, each.further) for each in found] == [("ea", [])] * 2
    assert "--in a sentence" in found[0].remedy


def test_an_attribute_goes_to_the_rules_that_can_test_it():
    wider = PAPER.with_attributes(["last_letter", "letter[+2]", "stress:prefix"])
    assert wider.stress_attributes[5:] == ("last_letter", "prefix")
    assert wider.cluster_attributes[7:] == ("last_letter", "letter[+2]")
    assert TREE.with_attributes(["letter[+1]"]) == TREE
    for wrong, message in (("last_leter", "did you mean"), ("stress:letter[+1]", "one cluster")):
        with pytest.raises(InputError, match=message):
            PAPER.with_attributes([wrong])
