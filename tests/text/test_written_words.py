"""Caching how written words are read must change nothing."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter.core.kernels import may_run_uncompiled
from utter.reading.cache import cache_for
from utter.reading.reader import Batch
from utter.text import table, word_classes
from utter.text.homographs import senses
from utter.text.normaliser import Normaliser
from utter.text.prosody import parser
from utter.text.written_words import NEEDS_CONTEXT

WORDS = """the dog Kim well known a A I x X S May may Jan no No et al US USD FBI IT LED ctrl Ctrl
    Dr St e.g U.S iPhone don't Kim's 'em goin' re uh oh pdf sooo u xD B II per day www.kim.org
    kim@home.net 5 12 1999 3rd $5"""
MARKS = """- -- --- , . ... ; : ! ? ( ) " ' < > / % & @ _ * + 's (s)"""
AROUND, GAPS = ["", "", "", *MARKS.split()], ["", " ", " ", " ", "\n"]
PIECES = st.tuples(*map(st.sampled_from, (AROUND, WORDS.split(), AROUND, GAPS)))


@pytest.fixture(scope="module")
def both_ways(utter):
    vocabulary = cache_for(utter._pronouncer()).vocabulary
    ways = Normaliser(vocabulary), Normaliser(vocabulary)
    ways[1].cache._probed = lambda written: NEEDS_CONTEXT  # so each is read in its place

    def read(text):
        scans = [way.normalise(text) for way in ways]
        return [(repr(scan.forms), scan.starts, scan.ends, scan.skipped) for scan in scans]

    return read


@pytest.mark.slow
@settings(max_examples=400)
@given(st.lists(PIECES, min_size=1, max_size=6))
def test_a_written_word_that_is_read_alone_is_read_as_in_any_sentence(both_ways, pieces):
    alone, in_place = both_ways("".join(map("".join, pieces)))
    assert alone == in_place


@pytest.mark.slow
def test_so_are_those_of_the_everyday_cases(both_ways):
    for path in Path(__file__).parent.glob("*.tsv"):
        for line in path.read_text(encoding="utf-8").splitlines():
            alone, in_place = both_ways(line.replace("\t", " "))
            assert alone == in_place


@pytest.mark.parametrize(
    ("written", "is_kept"),
    [("(well-known),", True), ("<kim>", True), ("FBI", True), ("--", True)]
    + [(written, False) for written in ("mid-May", "IT", "J.", "exam-", "1999", ":)")],
)
def test_only_a_written_word_that_needs_no_neighbour_is_kept(utter, written, is_kept):
    cache = cache_for(utter._pronouncer()).normalisers[None].cache
    assert (cache[written] is not NEEDS_CONTEXT) == is_kept


def test_the_parser_gives_the_same_table_compiled_and_not(utter):
    normaliser = cache_for(utter._pronouncer()).normalisers[None]
    texts = ["Is that the light rain he said that we water?", "So, dogs bark and came to look up."]
    compiled, plain = (Batch(list(map(normaliser.normalise, texts))).table for _ in range(2))
    parser.parse.compiled(compiled)
    with may_run_uncompiled(0):
        parser.parse.uncompiled(plain)
    assert compiled["part"].all() and compiled.tobytes() == plain.tobytes()


def test_every_word_s_classes_fit_its_row():
    of_senses = [sense.classes for own in senses().values() for sense in own]
    assert max(map(len, [*word_classes.dictionary().values(), *of_senses])) <= table.MAX_CLASSES
