"""What an author means by the cells of a proof sheet, which are not always filled in as asked."""

import re
from contextlib import suppress
from difflib import SequenceMatcher
from functools import lru_cache

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import is_arpabet
from utter.lexicon.listing import Row
from utter.rules.model import Model
from utter.teaching.respellings import respell, sounds_like

_APPROVAL = re.compile(
    r"(?:(?:that'?s|it'?s|is|all) )?"
    r"(?:ok(?:ay)?|correct|right|fine|good|yes|y|yep|as is|no change|[✓✔✅☑👍]\ufe0f?)[.!]*",
    re.IGNORECASE,
)
_REJECTION = re.compile(r"(?:no|wrong|incorrect|x|[✗✘❌👎]\ufe0f?)[.!]*", re.IGNORECASE)
_LEAST_LIKENESS = 0.5  # the share of phones by which "fine" can be how Fyne is said
_WORDS_IN_REMARK = 3


def is_approval(pronouncer: Pronouncer, row: Row) -> bool:
    """Whether a row's answer only says that our guess is right."""
    return bool(_APPROVAL.fullmatch(row.like)) and not _is_like_the_guess(pronouncer, row)


def is_remark(pronouncer: Pronouncer, row: Row) -> bool:
    """Whether a row's answer is about its word, as "wrong" and "like Bach without the B" are.

    Letters and signs may stand for anything, so only a name or a word can have too long an answer.
    """
    if _REJECTION.fullmatch(row.like):
        return not _is_like_the_guess(pronouncer, row)
    is_word = row.columns.get("why", "").startswith(("a name", "a word", "a frequent name"))
    if not is_word or len(row.like.split()) < _WORDS_IN_REMARK:
        return False
    return len(_sounds(pronouncer, row.like)) > 2 * len(row.phones.split())


def overwritten_guess(pronouncer: Pronouncer, row: Row) -> str | None:
    """The respelling of a row's phones, if `our_guess` is said otherwise than that."""
    with suppress(InputError):
        reader, phones = _written_phones(pronouncer, row)
        guess, typed = respell(reader, phones), row.columns["our_guess"]
        if guess and guess != typed and sounds_like(reader, typed) != sounds_like(reader, guess):
            return guess
    return None


def has_phones_of_guess(pronouncer: Pronouncer, row: Row) -> bool:
    """Whether `our_guess` is the respelling of a row's phones."""
    with suppress(InputError):
        return respell(*_written_phones(pronouncer, row)) == row.columns["our_guess"]
    return False


def is_guess_of_other_rules(pronouncer: Pronouncer, row: Row) -> bool:
    """Whether a row's phones still fit `our_guess`, though we would now guess otherwise.

    The sheet may be older than the rules, or be read in an accent. A change of secondary stress
    alone shows in no respelling, and is an edit.
    """
    with suppress(InputError):
        reader, phones = _written_phones(pronouncer, row)
        ours = reader.pronounce(row.word).phones
        is_restressed = ours != phones and [*map(strip_digit, ours)] == [*map(strip_digit, phones)]
        return not (is_restressed and reader is pronouncer) and has_phones_of_guess(pronouncer, row)
    return False


def _written_phones(pronouncer: Pronouncer, row: Row) -> tuple[Pronouncer, Phones]:
    """A row's phones, with the pronouncer that has their symbols. ARPAbet is in no accent."""
    phones = tuple(row.phones.split())
    if is_arpabet(phones):
        return _without_accent(pronouncer.base) if pronouncer.accent else pronouncer, phones
    return pronouncer, pronouncer.parse_phones(row.phones)


@lru_cache(1)
def _without_accent(model: Model) -> Pronouncer:
    """Unlike `Pronouncer.plain`, it lacks the accent's taught words, which change respellings."""
    return Pronouncer(model.plain)


def _is_like_the_guess(pronouncer: Pronouncer, row: Row) -> bool:
    if not row.like[0].isalpha():
        return False
    answer, guess = (_sounds(pronouncer, text) for text in (row.like, row.columns["our_guess"]))
    return SequenceMatcher(None, answer, guess).ratio() >= _LEAST_LIKENESS


def _sounds(pronouncer: Pronouncer, text: str) -> Phones:
    with suppress(InputError):
        return tuple(map(strip_digit, sounds_like(pronouncer.plain, text)))
    return ()
