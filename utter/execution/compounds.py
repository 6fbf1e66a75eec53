"""Unknown English words that are two known ones run together: hostname, ebike, chatgpt."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from utter.core.letter_names import LETTER_NAMES
from utter.core.records import Phones

PARTS_FILE = Path(__file__).with_name("data") / "compound_parts.txt"

_SHORTEST, _LONGEST = 5, 30  # letters in a compound
_SHORTEST_AFTER_COMBINING_FORM = 4
# First parts that are not words by themselves.
_COMBINING_FORMS = {
    "e": "IY1",
    "meta": "M EH1 T AH0",
    "cyber": "S AY1 B ER0",
    "crypto": "K R IH1 P T OW0",
    "bio": "B AY1 OW0",
    "eco": "IY1 K OW0",
    "micro": "M AY1 K R OW0",
    "nano": "N AE1 N OW0",
    "auto": "AO1 T OW0",
    "mega": "M EH1 G AH0",
    "giga": "G IH1 G AH0",
    "geo": "JH IY1 OW0",
    "insta": "IH1 N S T AH0",
    "robo": "R OW1 B OW0",
    "info": "IH1 N F OW0",
    "hyper": "HH AY1 P ER0",
    "tele": "T EH1 L AH0",
    "mini": "M IH1 N IY0",
    "neuro": "N UH1 R OW0",
}
# Last parts that are said as the names of their letters.
_INITIALISMS = frozenset({
    "gpt", "sql", "css", "html", "js", "db", "sdk", "cli", "api", "ui", "ctl", "vm", "fs", "kv",
    "ml", "tv", "pdf", "hq", "fm",
})  # fmt: skip

# Gives the listed phones of a part, or none. It is told the usual sense of a homograph.
PartLookup = Callable[[str, Phones | None], Phones]


def split(word: str) -> tuple[str, str] | None:
    """The two parts of a headword that are most equal in length, if it is a compound."""
    if not _SHORTEST <= len(word) <= _LONGEST:
        return None
    parts = _parts()
    for cut in _cuts_from_the_middle(len(word)):
        first = word[:cut]
        if first not in parts and first not in _COMBINING_FORMS:
            continue
        last = word[cut:]
        is_word = last in parts or (last[-1] == "s" and last[:-1] in parts)
        if first in _COMBINING_FORMS and is_word and len(last) >= _SHORTEST_AFTER_COMBINING_FORM:
            return first, last
        if first in parts and (is_word or last in _INITIALISMS):
            return first, last
    return None


def join(first: str, last: str, listed: PartLookup) -> Phones | None:
    """The phones of two parts, with the main stress on the first. None if a part is not listed."""
    if first in _COMBINING_FORMS:
        start = tuple(_COMBINING_FORMS[first].split())
    else:
        start = _phones_of(first, listed)
    end = _phones_of(last, listed)
    if not (start and end):
        return None
    return start + tuple(phone.replace("1", "2") for phone in end)


def _phones_of(part: str, listed: PartLookup) -> Phones:
    if part in _INITIALISMS:
        return tuple(phone for letter in part for phone in LETTER_NAMES[letter].split())
    return listed(part, _usual_senses().get(part))


@cache
def _cuts_from_the_middle(length: int) -> list[int]:
    return sorted(range(1, length - 1), key=lambda cut: abs(2 * cut - length))


@cache
def _lines() -> list[str]:
    return [line for line in PARTS_FILE.read_text("utf-8").splitlines() if line[0] != "#"]


@cache
def _parts() -> frozenset[str]:
    return frozenset(word for line in _lines() if "\t" not in line for word in line.split())


@cache
def _usual_senses() -> dict[str, Phones]:
    rows = (line.split("\t") for line in _lines() if "\t" in line)
    return {word: tuple(phones.split()) for word, phones in rows}
