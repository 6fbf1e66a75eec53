"""The user's words for an export: corrections, their regular forms, and a vocabulary."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.execution.corrections import ANY, Correction
from utter.execution.pronouncer import Pronouncer
from utter.export.frozen import ExactWord
from utter.export.templates.walker import MAX_PHONES
from utter.files.encodings import read_lines
from utter.files.workbooks import is_workbook
from utter.lexicon.wordlist import read_words
from utter.rules.english import ENDINGS, inflect

_log = logging.getLogger(__name__)
_SENTENCE = re.compile(r"[^#;\t][^\t]*[.!?]")
_AROUND_WORDS = '.,;:?!"()“”'


class UserWords(NamedTuple):
    """The corrections in the form that an export can carry."""

    taught: list[Entry]  # corrections that hold in any case
    exact: list[ExactWord]  # corrections for one spelling, and their regular forms
    implied: list[Entry]  # words that follow from corrections, and are listed if there is room


def user_words(pronouncer: Pronouncer) -> UserWords:
    """The corrections that an export can carry. A warning names the others."""
    lookup = pronouncer.lookup
    corrections = [each for each in lookup.all_corrections() if not each.affix]
    _warn_of_losses(corrections)
    if patterns := learned_patterns(pronouncer):
        _log.warning(
            "an export keeps your corrected words, but cannot carry what other words learned from "
            f"them ({'; '.join(patterns)}); give such words in --vocabulary or --messages, and "
            "they are frozen as they are said now"
        )
    taught = pronouncer.taught_entries()
    exact: dict[str, ExactWord] = {}
    for correction in sorted(corrections, key=lambda each: bool(each.pos or each.context)):
        if correction.is_general:
            continue
        # An export says the word as `predict` does, for which any correction beats a guess.
        word = correction.word
        answers = lookup.narrowly_corrected(word, None)
        if not answers and not correction.context and not pronouncer.knows(word.lower()):
            answers = [lookup.answer_of(correction)]
        if answers and correction.case == ANY:
            taught.append(Entry(word, answers[0].phones))
        elif answers:
            exact[word] = ExactWord(word, answers[0].phones, _is_also_a_word(word, pronouncer))
    for word, phones, is_ordinary in list(exact.values()):
        for form, form_phones in _written_forms(word, phones, pronouncer):
            also_a_word = is_ordinary and _is_also_a_word(form.removesuffix("'s"), pronouncer)
            exact.setdefault(form, ExactWord(form, form_phones, also_a_word))
    for plural in _plurals_of_names(corrections, pronouncer):
        exact.setdefault(plural.word, plural)
    implied = _implied_entries(pronouncer) + [
        Entry(form, phones)
        for entry in taught
        if not entry.word.isalpha()
        for form, phones in _written_forms(entry.word, entry.phones, pronouncer)
    ]
    return UserWords(
        [each for each in taught if len(each.phones) <= MAX_PHONES],
        [each for each in exact.values() if len(each.phones) <= MAX_PHONES],
        [each for each in implied if len(each.phones) <= MAX_PHONES],
    )


def learned_patterns(pronouncer: Pronouncer) -> list[str]:
    """The families and the taught endings and beginnings, in words. No export has them."""
    affixes = [each.word for each in pronouncer.lookup.all_corrections() if each.affix]
    return [*map(str, pronouncer.families), *affixes]


def read_vocabulary_lines(path: Path, encoding: str | None) -> list[str]:
    """The words and sentences of a file. A comma parts a table's cells, but not a sentence."""
    lines = list(read_words(path, encoding))
    if path.suffix.lower() in (".csv", ".tsv") or not path.is_file() or is_workbook(path):
        return lines
    whole = (line.strip() for line in read_lines(path, encoding))
    sentences = [line for line in whole if "," in line and _SENTENCE.fullmatch(line)]
    first_cells = {sentence.split(",")[0] for sentence in sentences}
    return [*(line for line in lines if line not in first_cells), *sentences]


def vocabulary_entries(lines: list[str], path: Path, pronouncer: Pronouncer) -> list[Entry]:
    """The words in the lines of a file, each as `predict` says it. A phrase is split up."""
    tokens = (
        headword(token)
        for line in lines
        for token in line.split()
        if token == line or not re.search("[0-9]", token)  # a sentence's numbers are readings
    )
    stripped = (word if pronouncer.knows(word) else word.strip(_AROUND_WORDS) for word in tokens)
    words = [word for word in dict.fromkeys(stripped) if any(map(str.isalpha, word))]
    if not words:
        raise InputError(f"{path} has no words")
    predicted = [best for (best,) in pronouncer.predict(words)]
    if unreadable := [each.word for each in predicted if each.skipped]:
        _log.warning(
            f"{len(unreadable):,} words of {path} have characters that the model never saw, such "
            f"as {unreadable[0]!r}, and are left out; `utter correct` can teach them"
        )
    return [Entry(each.word, tuple(each.phonemes)) for each in predicted if not each.skipped]


def _warn_of_losses(corrections: list[Correction]) -> None:
    losses = {
        "sees no sentence, so it cannot carry the senses taught for {}": [
            repr(each.word) for each in corrections if each.context
        ],
        "knows no part of speech, so it cannot carry the corrections of {}": [
            f"{each.word!r} ({each.pos})" for each in corrections if each.pos and not each.context
        ],
        f"holds {MAX_PHONES} phones for a word or phrase, so it cannot carry {{}}": [
            repr(each.word) for each in corrections if len(each.phones) > MAX_PHONES
        ],
    }
    for loss, names in losses.items():
        if names:
            _log.warning(f"an export {loss.format(', '.join(dict.fromkeys(names)))}")


def _is_also_a_word(spelling: str, pronouncer: Pronouncer) -> bool:
    """Whether the spelling is another word in lower case, as "Nice" is.

    Capitals that only begin a sentence must not select such a correction.
    """
    lookup = pronouncer.lookup
    words = re.split(r"[\s-]+", spelling.lower())
    if all(map(pronouncer.knows, words)):
        return True
    return any(
        correction.word.islower()
        for correction in lookup.corrections_under_key(lookup.key(spelling))
    )


def _written_forms(
    word: str, phones: Phones, pronouncer: Pronouncer
) -> Iterator[tuple[str, Phones]]:
    """The other spellings of a word that is matched as text: "LEDs", "e-mailed", "Sao Paulo"."""
    if not pronouncer.english:
        return
    key = pronouncer.lookup.key
    unaccented = "".join(key(c).upper() if c.isupper() else key(c) for c in word)
    if unaccented != word:
        yield unaccented, phones
    for ending in ("'s", "s", "es", "ed", "ing"):
        if _takes_ending(word, ending, pronouncer):
            yield word + ending, inflect(phones, ending)


def _plurals_of_names(corrections: list[Correction], pronouncer: Pronouncer) -> Iterator[ExactWord]:
    """The plurals of names that are other words in lower case, as "Jeans" is."""
    names = (each.written for each in corrections if each.is_general and each.is_name)
    for plural in (name + ending for name in names for ending in ("s", "es")):
        answers = pronouncer.lookup.as_written(plural, None)
        listed = pronouncer.listed(plural.lower())
        if answers and listed and answers[0].phones != listed[0].phones:
            yield ExactWord(plural, answers[0].phones, ordinary=True)


def _takes_ending(word: str, ending: str, pronouncer: Pronouncer) -> bool:
    if ending == "'s":
        return True
    if ending == "s" and (word.isupper() or not word.isalpha()):
        return len(word) > 1 and word[-1] not in "s.!"
    last_part = re.split(r"[\W\d_]", word)[-1].lower()
    form = last_part + ending
    if ending != "s" and form not in pronouncer.base.classified:
        return False
    return pronouncer.lookup.is_form(form, last_part, ending)


def _implied_entries(pronouncer: Pronouncer) -> list[Entry]:
    """The uncorrected words that the pronouncer says differently from the model's own list.

    They are the regular forms of corrected words, and removed corrections that a generation holds.
    """
    words = []
    for entry in pronouncer.taught_entries():
        for form in _possible_forms(entry.word, pronouncer):
            listed = pronouncer.listed(form)
            if listed and listed[0].source not in ("classified", "function"):
                words.append(form)
    if pronouncer.model is not pronouncer.base:
        added = set(pronouncer.model.classified) - set(pronouncer.base.classified)
        words += sorted(entry.word for entry in added)
    predicted = pronouncer.predict(list(dict.fromkeys(words)))
    return [Entry(best.word, tuple(best.phonemes)) for (best,) in predicted]


def _possible_forms(word: str, pronouncer: Pronouncer) -> Iterator[str]:
    """The word without accents, its plural and possessive, and its forms in the dictionary."""
    if not (word.isalpha() and pronouncer.english):
        return
    plain, _ = pronouncer.base.spell(word)
    if plain:
        yield from (plain, f"{plain}s", f"{plain}'s")
        stems = (plain, plain[:-1], plain[:-1] + "i", plain + plain[-1])
        forms = (stem + ending for stem in stems for ending in ENDINGS)
        yield from filter(pronouncer.base.classified.__contains__, forms)
