"""Alphabets whose spellings depend on context, and are chosen by a decision tree for each phone.

ID3 grew the trees from what a voice's own front end writes: see scripts/builders/alphabets.py. They
look at phones alone, never at letters, so a corrected word is spelt like any other.
"""

import json
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.lexicon.alphabets.arpabet import VOWELS

FORMAT, VERSION = "utter-alphabet", 1
FOLDER = Path(__file__).parent / "data"

# A symbol, or [attribute, value, the tree if it has that value, the tree if not].
Tree = str | list[Any]

_NEAR = (-3, -2, -1, 1, 2, 3)
# A mark is a vowel's stress digit or else "v", "-" for a consonant, and "" outside the word.
ATTRIBUTES = (
    *(f"phone[{at:+}]" for at in _NEAR),
    *(f"mark[{at:+}]" for at in _NEAR),
    "mark_before",  # of the last vowel
    "mark_after",  # of the next vowel
)


class LearnedAlphabet(NamedTuple):
    trees: dict[str, Tree]
    weak_forms: dict[str, str]  # for an unstressed function word and its phones: "of AH0 V"


@cache
def spelling(name: str) -> LearnedAlphabet:
    path = FOLDER / f"{name}.json"
    stored = json.loads(path.read_text(encoding="utf-8"))
    if (stored["format"], stored["version"]) != (FORMAT, VERSION):
        raise InputError(f"{path} is not of this release: install UTTER again")
    return LearnedAlphabet(stored["trees"], stored["weak_forms"])


def contexts(phones: Sequence[str]) -> list[dict[str, str]]:
    """The attributes of each phone of a word."""
    marks = [phone[2:] or "v" if phone[:2] in VOWELS else "-" for phone in phones]
    rows = []
    for here in range(len(phones)):
        near = [here + at if 0 <= here + at < len(phones) else None for at in _NEAR]
        values = ["" if at is None else each[at] for each in (phones, marks) for at in near]
        for side in (reversed(marks[:here]), marks[here + 1 :]):
            values.append(next((mark for mark in side if mark != "-"), ""))
        rows.append(dict(zip(ATTRIBUTES, values, strict=True)))
    return rows


def walk(tree: Tree, context: dict[str, str]) -> str:
    while not isinstance(tree, str):
        attribute, value, passed, failed = tree
        tree = passed if context[attribute] == value else failed
    return tree


def tree_of(name: str, phone: str) -> Tree:
    """A vowel without a digit is spelt as an unstressed one."""
    trees = spelling(name).trees
    return trees[phone if phone in trees else phone + "0"]


def write(name: str, phones: Sequence[str], weak: str = "") -> list[str]:
    """The symbols of one word. `weak` is the word, if its sentence does not stress it."""
    return list(filter(None, by_phone(name, phones, weak)))


def by_phone(name: str, phones: Sequence[str], weak: str = "") -> tuple[str, ...]:
    """The same with a place for each phone. One may have no symbol, like the vowel of "button"."""
    whole = weak and spelling(name).weak_forms.get(" ".join([weak.lower(), *phones]))
    return tuple(whole.split(" ")) if whole else _by_trees(name, tuple(phones))


@lru_cache(maxsize=1 << 14)
def _by_trees(name: str, phones: Phones) -> tuple[str, ...]:
    pairs = zip(phones, contexts(phones), strict=True)
    return tuple(walk(tree_of(name, phone), context) for phone, context in pairs)
