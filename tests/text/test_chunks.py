"""Reading each distinct chunk once, and many sentences at once, must change nothing."""

import gc
import weakref
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter.core.kernels import may_run_uncompiled
from utter.execution.pronouncer import Pronouncer
from utter.reading.cache import knowledge_of
from utter.reading.reader import Batch
from utter.reading.transcriber import analyse, transcribe
from utter.text import table, word_classes
from utter.text.chunks import NEEDS_CONTEXT
from utter.text.homographs import senses
from utter.text.normaliser import Normaliser
from utter.text.prosody import parser

WORDS = """the dog Kim well known a A I x X S May may Jan no No et al US USD FBI IT LED ctrl Ctrl
    Dr St e.g U.S iPhone don't Kim's 'em goin' re uh oh pdf sooo u xD B II per day www.kim.org
    kim@home.net 5 12 1999 3rd $5"""
MARKS = """- -- --- , . ... ; : ! ? ( ) " ' < > / % & @ _ * + 's (s)"""
AROUND, GAPS = ["", "", "", *MARKS.split()], ["", " ", " ", " ", "\n"]
PIECES = st.tuples(*map(st.sampled_from, (AROUND, WORDS.split(), AROUND, GAPS)))


@pytest.fixture(scope="module")
def both_ways(utter):
    vocabulary = knowledge_of(utter._pronouncer()).vocabulary
    ways = Normaliser(vocabulary), Normaliser(vocabulary)
    ways[1].chunks._probed = lambda chunk: NEEDS_CONTEXT  # so each is read in its place

    def read(text):
        scans = [way.scan(text) for way in ways]
        return [(repr(scan.forms), scan.starts, scan.ends, scan.skipped) for scan in scans]

    return read


@settings(max_examples=400)
@given(st.lists(PIECES, min_size=1, max_size=6))
def test_a_chunk_that_is_read_alone_is_read_as_in_any_sentence(both_ways, pieces):
    alone, in_place = both_ways("".join(map("".join, pieces)))
    assert alone == in_place


def test_so_are_those_of_the_everyday_cases(both_ways):
    for path in Path(__file__).parent.glob("*.tsv"):
        for line in path.read_text(encoding="utf-8").splitlines():
            alone, in_place = both_ways(line.replace("\t", " "))
            assert alone == in_place


@pytest.mark.parametrize(
    ("chunk", "is_kept"),
    [("(well-known),", True), ("<kim>", True), ("FBI", True), ("--", True)]
    + [(chunk, False) for chunk in ("mid-May", "IT", "J.", "exam-", "1999", ":)")],
)
def test_only_a_chunk_that_needs_no_neighbour_is_kept(utter, chunk, is_kept):
    chunks = knowledge_of(utter._pronouncer()).normalisers[None].chunks
    assert (chunks[chunk] is not NEEDS_CONTEXT) == is_kept


def test_reading_many_sentences_at_once_changes_nothing(utter):
    lines = (Path(__file__).parent / "readings.tsv").read_text(encoding="utf-8").splitlines()
    text, model = "\n\n".join(lines), utter._pronouncer().model
    singly, ahead = (
        [(s.words, s.warnings) for s in analyse([text], Pronouncer(model), ahead=size)]
        for size in (0, len(text))
    )
    assert len(ahead) > 50 and singly == ahead


def test_a_shared_word_takes_nothing_from_its_last_place(utter):
    before = utter.transcribe("The file is here, Kim.")
    utter.transcribe('The file(s) is "here"... Kim\'s [file](/F IY1 L/)!').words[0].phonemes.clear()
    assert utter.transcribe("The file is here, Kim.") == before


def test_the_parser_gives_the_same_table_compiled_and_not(utter):
    normaliser = knowledge_of(utter._pronouncer()).normalisers[None]
    texts = ["Is that the light rain he said that we water?", "So, dogs bark and came to look up."]
    compiled, plain = (Batch(list(map(normaliser.scan, texts))).table for _ in range(2))
    parser.parse.compiled(compiled)
    with may_run_uncompiled(0):
        parser.parse.uncompiled(plain)
    assert compiled["part"].all() and compiled.tobytes() == plain.tobytes()


def test_every_word_s_classes_fit_its_row():
    of_senses = [sense.classes for own in senses().values() for sense in own]
    assert max(map(len, [*word_classes.dictionary().values(), *of_senses])) <= table.MOST_CLASSES


def test_a_bad_override_names_its_line_among_marked_sentences(utter):
    text = "One *two*.\n\n# Three\n\nFour **five**\nsix [seven](/Q Q1 9/)."
    for ahead in (0, 1000):
        with pytest.raises(ValueError, match="line 6"):
            list(analyse([text], utter._pronouncer(), ahead=ahead))


def test_what_was_kept_does_not_keep_its_pronouncer(utter):
    pronouncer = Pronouncer(utter._pronouncer().model)
    transcribe("The FBI met NATO's hostname.", pronouncer)
    alive = weakref.ref(pronouncer)
    gc.disable()
    try:
        del pronouncer
        assert alive() is None
    finally:
        gc.enable()
