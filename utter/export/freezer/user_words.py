"""The words that `utter export` takes from the user: a vocabulary, and what corrections imply."""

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
from utter.lexicon.wordlist import read_words
from utter.rules.english import ENDINGS, inflect

_log = logging.getLogger(__name__)
_AROUND_WORDS = '.,;:?!"()“”'


class UserWords(NamedTuple):
    taught: list[Entry]  # in any case
    exact: list[ExactWord]
    implied: list[Entry]  # wanted, but not at any price


def user_words(pronouncer: Pronouncer) -> UserWords:
    """The corrections as an export can carry them. A warning names the others."""
    lists = pronouncer.lists
    corrections = list(lists.all_corrections())
    _warn_of_losses(corrections)
    taught, exact = pronouncer.taught_entries(), {}
    for correction in sorted(corrections, key=lambda each: bool(each.pos or each.context)):
        if correction.is_general:
            continue
        # As `predict` says it: one sense is still better than a guess at an unknown word.
        word, found = correction.word, lists.narrowly_corrected(correction.word, None)
        if not found and not correction.context and not pronouncer.knows(word.lower()):
            found = [lists.answer_of(correction)]
        if found and correction.case == ANY:
            taught.append(Entry(word, found[0].phones))
        elif found:
            exact[word] = ExactWord(word, found[0].phones, _is_also_a_word(word, pronouncer))
    for word, phones, ordinary in list(exact.values()):
        for form, said in _written_forms(word, phones, pronouncer):
            also = ordinary and _is_also_a_word(form.removesuffix("'s"), pronouncer)
            exact.setdefault(form, ExactWord(form, said, also))
    implied = implied_entries(pronouncer) + [
        Entry(*form)
        for entry in taught
        if not entry.word.isalpha()
        for form in _written_forms(entry.word, entry.phones, pronouncer)
    ]
    return UserWords(
        [each for each in taught if len(each.phones) <= MAX_PHONES],
        [each for each in exact.values() if len(each.phones) <= MAX_PHONES],
        [each for each in implied if len(each.phones) <= MAX_PHONES],
    )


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
    """Whether its lower case means something else, so that only a telling capital counts."""
    lists, words = pronouncer.lists, re.split(r"[\s-]+", spelling.lower())
    others = (each.word.islower() for each in lists.under(lists.key(spelling)))
    return all(map(pronouncer.knows, words)) or any(others)


def _written_forms(
    word: str, phones: Phones, pronouncer: Pronouncer
) -> Iterator[tuple[str, Phones]]:
    """The other spellings of a word that is matched as text: "LEDs", "e-mailed", "Sao Paulo"."""
    lists, listed = pronouncer.lists, pronouncer.base.classified
    if not pronouncer.english:
        return
    plain = "".join(lists.key(c).upper() if c.isupper() else lists.key(c) for c in word)
    if plain != word:
        yield plain, phones
    last = re.split(r"[\W\d_]", word)[-1].lower()
    for ending in ("'s", "s", "es", "ed", "ing"):
        if ending == "'s" or (ending == "s" and (word.isupper() or not word.isalpha())):
            takes = ending == "'s" or (len(word) > 1 and word[-1] not in "s.!")
        else:
            form = last + ending
            takes = (word.isalpha() or form in listed) and lists.is_form(form, last, ending)
            takes = takes and (ending == "s" or form in listed)
        if takes:
            yield word + ending, inflect(phones, ending)


def read_vocabulary(path: Path, encoding: str | None, pronouncer: Pronouncer) -> list[Entry]:
    """Each word as the whole model says it. A phrase gives its words."""
    tokens = (headword(token) for line in read_words(path, encoding) for token in line.split())
    bare = (token if pronouncer.knows(token) else token.strip(_AROUND_WORDS) for token in tokens)
    words = [word for word in dict.fromkeys(bare) if any(map(str.isalpha, word))]
    if not words:
        raise InputError(f"{path} has no words")
    said = [found[0] for found in pronouncer.predict(words)]
    if odd := [each.word for each in said if each.skipped]:
        _log.warning(
            f"{len(odd):,} words of {path} have characters that the model never saw, such as "
            f"{odd[0]!r}, and are left out; `utter correct` can teach them"
        )
    return [Entry(each.word, tuple(each.phonemes)) for each in said if not each.skipped]


def implied_entries(pronouncer: Pronouncer) -> list[Entry]:
    """The words that are no longer said as the model's own list has them, though not taught.

    They are the regular forms of taught words, and withdrawn corrections that a generation holds.
    """
    words = [
        form
        for entry in pronouncer.taught_entries()
        for form in _forms(entry.word, pronouncer)
        if (found := pronouncer.listed(form)) and found[0].source not in ("classified", "function")
    ]
    if pronouncer.model is not pronouncer.base:
        added = set(pronouncer.model.classified) - set(pronouncer.base.classified)
        words += sorted(entry.word for entry in added)
    said = pronouncer.predict(list(dict.fromkeys(words)))
    return [Entry(found[0].word, tuple(found[0].phonemes)) for found in said]


def _forms(word: str, pronouncer: Pronouncer) -> Iterator[str]:
    """The word without accents, its plural and possessive, and its forms in the dictionary."""
    if word.isalpha() and pronouncer.english and (plain := pronouncer.base.spell(word)[0]):
        yield from (plain, f"{plain}s", f"{plain}'s")
        stems = (plain, plain[:-1], plain[:-1] + "i", plain + plain[-1])
        forms = (stem + ending for stem in stems for ending in ENDINGS)
        yield from filter(pronouncer.base.classified.__contains__, forms)
