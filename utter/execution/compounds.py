"""Unknown English words that are two known ones run together: hostname, ebike, chatgpt."""

import math
from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path

from utter.core.letter_names import LETTER_NAMES
from utter.core.records import Phones

PARTS_FILE = Path(__file__).with_name("data") / "compound_parts.txt"

_SHORTEST, _LONGEST = 5, 30  # letters in a compound
_SHORTEST_AFTER_COMBINING_FORM = 4
_SHORTEST_AFTER_PREFIX = 5
COMMON = 8000  # parts of a lower rank are common
_USUAL_RANK = 1000  # stands for the rank of a part that is no word
# The first part is seldom a plural: "barstool" is no "bars" and "tool".
_COST_OF_PLURAL_FIRST = 5.0
# Prefixes that the rules would run into a following vowel, as in "reupload". They take no stress.
_PREFIXES = {"re": "R IY0", "de": "D IY0", "pre": "P R IY0", "co": "K OW0"}
# First parts that leave the main stress to a participle, as in "overstrained".
_PARTICLES = ("over", "under")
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
    "lib": "L IH1 B",
}
# Last parts that are said as the names of their letters.
_INITIALISMS = frozenset({
    "gpt", "sql", "css", "html", "js", "db", "sdk", "cli", "api", "ui", "ctl", "vm", "fs", "kv",
    "ml", "tv", "pdf", "hq", "fm", "xml", "ssl", "ssh", "dns", "http", "tls", "usb", "csv",
})  # fmt: skip

# Gives the listed phones of a part, or none. It is told the usual sense of a homograph.
PartLookup = Callable[[str, Phones | None], Phones]


def split(word: str) -> tuple[str, str] | None:
    """The likeliest two parts of a headword, if it is a compound."""
    if not _SHORTEST <= len(word) <= _LONGEST:
        return None
    ranks = _ranks()
    cuts = [
        (cost, first, word[cut:])
        for cut in range(1, len(word) - 1)
        if ((first := word[:cut]) in ranks or first in _COMBINING_FORMS or first in _PREFIXES)
        and (cost := _cost(first, word[cut:])) is not None
    ]
    # Rare words turn up inside names by chance, so they can move a cut but cannot make one.
    if not any(_is_evident(first, last) for _, first, last in cuts):
        return None
    return min(cuts)[1:]


def join(first: str, last: str, listed: PartLookup) -> Phones | None:
    """The phones of two parts, with one main stress. None if a part is not listed."""
    bound = _COMBINING_FORMS.get(first) or _PREFIXES.get(first)
    start = tuple(bound.split()) if bound else _phones_of(first, listed)
    end = _phones_of(last, listed)
    if not (start and end):
        return None
    if first in _PREFIXES or (first in _PARTICLES and last.endswith(("ed", "ing"))):
        return with_minor_stress(start) + end
    return start + with_minor_stress(end)


def letter_names(letters: str) -> Phones:
    return tuple(phone for letter in letters for phone in LETTER_NAMES[letter].split())


def with_minor_stress(phones: Phones) -> Phones:
    return tuple(phone.replace("1", "2") for phone in phones)


def is_common(word: str) -> bool:
    """Whether a headword is a common content word, and so no chance run of letters."""
    return _ranks().get(word, COMMON) < COMMON


def _cost(first: str, last: str) -> float | None:
    """How unlikely two parts are, as a negative log probability. None if they cannot be parts.

    By Zipf's law, a word's probability is inversely proportional to its rank.
    """
    last_rank = _rank_as_last(last)
    if last_rank is None:
        return None
    if first in _PREFIXES and (last[0] not in "aeiou" or len(last) < _SHORTEST_AFTER_PREFIX):
        return None
    is_short = len(last) < _SHORTEST_AFTER_COMBINING_FORM
    if first in _COMBINING_FORMS and is_short and (len(first) == 1 or last not in _INITIALISMS):
        return None
    ranks = _ranks()
    first_rank = _USUAL_RANK if first in _COMBINING_FORMS else ranks.get(first, _USUAL_RANK)
    is_plural = first.endswith("s") and first[:-1] in ranks
    return math.log(first_rank * last_rank) + is_plural * _COST_OF_PLURAL_FIRST


def _rank_as_last(part: str) -> int | None:
    ranks = _ranks()
    if part in _INITIALISMS:
        return _USUAL_RANK
    return ranks.get(part) or (ranks.get(part[:-1]) if part.endswith("s") else None)


def _is_evident(first: str, last: str) -> bool:
    """Whether two parts are so common that they are unlikely to meet by chance."""
    if first in _PREFIXES:
        return True
    is_common_last = last in _INITIALISMS or is_common(last) or is_common(last.removesuffix("s"))
    return is_common_last and (first in _COMBINING_FORMS or is_common(first))


def _phones_of(part: str, listed: PartLookup) -> Phones:
    if part in _INITIALISMS:
        return letter_names(part)
    return listed(part, _usual_senses().get(part))


@cache
def _lines() -> list[str]:
    return [line for line in PARTS_FILE.read_text("utf-8").splitlines() if line[0] != "#"]


@cache
def _ranks() -> dict[str, int]:
    """The rank of each part by frequency, from 1."""
    words = " ".join(line for line in _lines() if "\t" not in line).split()
    return dict(zip(words, count(1)))


@cache
def _usual_senses() -> dict[str, Phones]:
    rows = (line.split("\t") for line in _lines() if "\t" in line)
    return {word: tuple(phones.split()) for word, phones in rows}
