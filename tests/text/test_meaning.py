"""Whole families of short forms are read, and nothing that has a meaning is lost in silence."""

import unicodedata

import pytest

from utter import Utter
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.inference.learner import learn
from utter.lexicon.alphabets.conversion import convert
from utter.reading.cache import has_english_words
from utter.reading.transcriber import transcribe
from utter.rules.model import Model
from utter.text.tables.places import POSTAL_CODES
from utter.text.tables.scripture import SHORT_BOOKS
from utter.text.word_classes import dictionary


def test_every_book_is_read_from_its_short_forms(spoken):
    said = {short: spoken(f"Read {short}. 3:8 now.") for short in SHORT_BOOKS}
    assert said == {short: f"read {book} three eight now" for short, book in SHORT_BOOKS.items()}


def test_every_state_is_read_after_a_town(spoken):
    said = {code: spoken(f"We live in Fairville, {code} now.") for code in POSTAL_CODES}
    assert said == {code: f"we live in fairville {name} now" for code, name in POSTAL_CODES.items()}


@pytest.mark.slow
def test_no_symbol_between_numbers_vanishes_without_a_warning(utter):
    codes = [*range(0x21, 0x100), *range(0x2030, 0x2400), *range(0x27C0, 0x2B00)]
    signs = [chr(code) for code in codes if unicodedata.category(chr(code)) in ("Sm", "Sc", "So")]
    results = {sign: utter.transcribe(f"Take 4{sign}2 now.", markup="none") for sign in signs}
    said = {sign: " ".join(word.word for word in result.words) for sign, result in results.items()}
    lost = [s for s in signs if said[s] == "take four two now" and not results[s].warnings]
    assert len(signs) > 1000 and not lost


@pytest.mark.parametrize("text", ["Save 20%* now.", "So 5 << 2 holds.", "It ※ is.", "Smith† left."])
def test_a_sign_that_is_not_said_is_named_in_a_warning(utter, text):
    assert len(utter.transcribe(text).warnings) == 1


def test_a_bracket_that_closes_an_aside_is_no_emoticon(utter):
    assert not utter.transcribe("He said (do you hear, do you hear;) and left.").warnings
    assert "an emoticon" in utter.transcribe("(Yes.) See you there;)").warnings[0]


def test_every_emoji_is_named_on_request(tmp_path):
    result = Utter("tree", tmp_path, name_emoji=True).transcribe("Fun😂 👍🏽 🇯🇵 👩‍🚀 ©")
    assert " ".join(word.word for word in result.words) == (
        "fun face with tears of joy thumbs up flag of japan woman astronaut copyright"
    )
    assert not result.warnings


@pytest.mark.slow
def test_a_model_of_english_in_ipa_reads_numbers_and_abbreviations():
    listed = Model.load("tree").classified
    needed = ["three", "doctor", "dollars", "day", "bee", "deaf", "eye", "zoë"]
    entries = [
        Entry(word, tuple(convert(phones[0], "ipa")))
        for word in [*needed, *sorted(dictionary())[::60]]
        if (phones := listed.variants(word.replace("zoë", "sue")))
    ]
    pronouncer = Pronouncer(learn(entries, "tree", jobs=1))
    result = transcribe("Dr. Day: $3, FBI, Zoë, re-do", pronouncer)
    said = {word.word: word.phonemes for word in result.words}
    assert not pronouncer.english and not result.warnings
    assert " ".join(said) == "doctor day three dollars f b i zoe re do"
    assert said["three"] == list(entries[0].phones) and said["f"] == list(entries[5].phones[1:])
    assert said["zoe"] == list(entries[7].phones)
    assert {phone for phones in said.values() for phone in phones} <= {
        phone for entry in entries for phone in entry.phones
    }


def test_a_dictionary_of_another_language_is_not_taken_for_english():
    french = ["table", "nation", "été", "maison", "garçon", "village", "fenêtre", "chien"]
    assert not has_english_words(french * 10)
    assert not has_english_words(["huis", "water", "fiets", "straat", "kaas", "molen"] * 10)
    assert has_english_words(["house", "water", "zbigniew", "street"] * 10)
