"""An unknown word that is known ones run together: hostname, ebike, chatgpt; or that ends in é."""

import re
from functools import cache, lru_cache

from utter.core.letter_names import LETTER_NAMES
from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import shipped
from utter.text.homographs import senses
from utter.text.tables.everyday import COMBINING_FORMS, NOT_PARTS, SHORT_PARTS
from utter.text.word_classes import FUNCTION_WORDS, dictionary

_COMMON = 9000  # rarer words turn up inside names by chance
_LONGEST = 30
_INITIALS = re.compile(r"gpt|sql|css|html|js|db|sdk|cli|api|ui|ctl|vm|fs|kv|ml|tv|pdf|hq|fm")
_FINAL_E = re.compile(r"(?:é|e\u0301)e?(s?)\Z", re.IGNORECASE)


@cache
def _parts() -> frozenset[str]:
    listed = (shipped("training_sets") / "frequent_words.txt").read_text(encoding="utf-8")
    common = {word for word in listed.split()[:_COMMON] if len(word) > 3} & dictionary().keys()
    return frozenset((common - FUNCTION_WORDS.keys() - NOT_PARTS) | SHORT_PARTS)


@cache
def _cuts(length: int) -> list[int]:
    return sorted(range(1, length - 1), key=lambda cut: abs(2 * cut - length))


@lru_cache(1 << 14)
def parts_of(word: str) -> tuple[str, str] | None:
    """The most even cut into two parts."""
    if not 5 <= len(word) <= _LONGEST:
        return None
    parts = _parts()
    for cut in _cuts(len(word)):
        if (first := word[:cut]) not in parts and first not in COMBINING_FORMS:
            continue
        last = word[cut:]
        is_word = last in parts or (last[-1] == "s" and last[:-1] in parts)
        if first in COMBINING_FORMS and is_word and len(last) > 3:
            return first, last
        if first in parts and (is_word or _INITIALS.fullmatch(last)):
            return first, last
    return None


def by_parts(word: str, written: str, pronouncer: Pronouncer) -> Answer | None:
    """The first part keeps the main stress."""
    if not written.isascii() and (accent := _FINAL_E.search(written)) and len(word) > 3:
        stem = word.removesuffix("s").removesuffix("e").removesuffix("e")
        respelled = pronouncer.pronounce(f"{stem}ay{accent[1].lower()}", None, None)
        vowels = [at for at, phone in enumerate(respelled.phones) if phone[-1].isdecimal()]
        if not vowels or respelled.skipped:
            return None
        phones = [phone.replace("1", "2") for phone in respelled.phones]
        phones[vowels[-1]] = "EY1"
        return respelled._replace(phones=tuple(phones))
    if not (parts := parts_of(word)):
        return None
    first, last = (_said(part, pronouncer) for part in parts)
    if parts[0] in COMBINING_FORMS:
        first = tuple(COMBINING_FORMS[parts[0]].split())
    if not (first and last):
        return None
    return Answer(first + tuple(phone.replace("1", "2") for phone in last), "parts")


def _said(part: str, pronouncer: Pronouncer) -> Phones:
    if _INITIALS.fullmatch(part):
        return tuple(phone for letter in part for phone in LETTER_NAMES[letter].split())
    sense = senses()[part][0].phones if part in senses() else None
    listed = pronouncer.lists.answers(part, "noun", sense)
    return listed[0].phones if listed else ()
