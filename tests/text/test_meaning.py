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


def test_struck_out_text_is_not_read_in_silence(utter):
    (warning,) = utter.transcribe("Come on ~~Monday~~ Tuesday.").warnings
    assert "struck-out" in warning


def test_no_negated_sign_is_read_as_its_opposite(utter, spoken):
    decomposed = {unicodedata.normalize("NFD", chr(code)) for code in range(0x2190, 0x2300)}
    negated = [sign for sign in decomposed if sign.endswith("\u0338")]
    assert len(negated) > 40
    for sign in negated:
        for written in sign, unicodedata.normalize("NFC", sign):
            result = utter.transcribe(f"So 4 {written} 2.")
            assert result.warnings or {"not", "no"} & {word.word for word in result.words}, written
    assert spoken("x ≠ 5") == spoken("x &ne; 5") == "x is not equal to five"


@pytest.mark.parametrize(
    ("text", "wording"),
    [
        ("10 - (2 + 3) = 5", "ten minus the quantity two plus three equals five"),
        ("So (5-3)*2.", "so the quantity five minus three times two"),
        ("So (F - 32) × 5.", "so the quantity f minus thirty two times five"),
        ("So (x + 1)^2.", "so the quantity x plus one squared"),
        ("So 1 + (a + b) / 2.", "so one plus the quantity a plus b divided by two"),
        ("Add them (2 + 3) first.", "add them two plus three first"),
        ("About 3×10⁸ stars.", "about three times ten to the eighth stars"),
        ("A 3×10 board.", "a three by ten board"),
        ("Lows of -10--5°C.", "lows of minus ten to minus five degrees celsius"),
        ("Lows of 2–-3°C.", "lows of two to minus three degrees celsius"),
        ("So -5--10=5.", "so minus five minus minus ten equals five"),
        ("It is 21,5 °C.", "it is twenty one point five degrees celsius"),
        ("Used 1,5 kWh.", "used one point five kilowatt hours"),
        ("Used 1,500 kWh.", "used one thousand five hundred kilowatt hours"),
        ("Cut at 1,2,3 cm.", "cut at one two three centimeters"),
        ("Run `cd ..` or `./build`.", "run c d dot dot or dot slash build"),
        ("Test `!done` and `Done!` now.", "test exclamation mark done and done now"),
        ('<say-as interpret-as="digits">-3.5</say-as>', "minus three point five"),
        ('<say-as interpret-as="digits">3-5</say-as>', "three five"),
    ],
)
def test_signs_that_change_a_value_are_heard(spoken, text, wording):
    assert spoken(text) == wording


@pytest.mark.parametrize("text", ["Read pages 10--15.", "Rooms (A-M) / (N-Z)."])
def test_a_range_is_not_taken_for_a_sum(spoken, text):
    assert not {"minus", "quantity"} & set(spoken(text).split())


def test_a_corrected_greek_word_that_ends_in_sigma_is_found(tmp_path):
    utter = Utter("tree", tmp_path)
    utter.correct("λόγος", "L OW1 G OW0 S")
    assert utter.transcribe("The λόγος is.").words[1].phonemes == ["L", "OW1", "G", "OW0", "S"]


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
