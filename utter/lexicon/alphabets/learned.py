"""Alphabets whose spellings depend on context, and are chosen by a decision tree for each phone.

ID3 grew the trees from the output of each voice's own phonemizer: see
scripts/builders/alphabets.py. They test only phones, never letters, so a corrected word is spelt
like any other.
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

_OFFSETS = (-3, -2, -1, 1, 2, 3)
# A mark is a vowel's stress digit or else "v", "-" for a consonant, and "" outside the word.
ATTRIBUTES = (
    *(f"phone[{offset:+}]" for offset in _OFFSETS),
    *(f"mark[{offset:+}]" for offset in _OFFSETS),
    "mark_before",  # of the previous vowel
    "mark_after",  # of the next vowel
)


class LearnedAlphabet(NamedTuple):
    trees: dict[str, Tree]  # by ARPAbet phone
    weak_forms: dict[str, str]  # of function words, keyed by word and phones: "of AH0 V"


@cache
def spelling(name: str) -> LearnedAlphabet:
    """Load the learned alphabet of this name."""
    path = FOLDER / f"{name}.json"
    stored = json.loads(path.read_text(encoding="utf-8"))
    if (stored["format"], stored["version"]) != (FORMAT, VERSION):
        raise InputError(f"{path} is not of this release: install UTTER again")
    return LearnedAlphabet(stored["trees"], stored["weak_forms"])


def contexts(phones: Sequence[str]) -> list[dict[str, str]]:
    """The attributes of each phone of a word."""
    marks = [(phone[2:] or "v") if phone[:2] in VOWELS else "-" for phone in phones]
    rows = []
    for position in range(len(phones)):
        near = [
            position + offset if 0 <= position + offset < len(phones) else None
            for offset in _OFFSETS
        ]
        values = ["" if index is None else phones[index] for index in near]
        values += ["" if index is None else marks[index] for index in near]
        for side in (reversed(marks[:position]), marks[position + 1 :]):
            values.append(next((mark for mark in side if mark != "-"), ""))
        rows.append(dict(zip(ATTRIBUTES, values, strict=True)))
    return rows


def walk(tree: Tree, context: dict[str, str]) -> str:
    while not isinstance(tree, str):
        attribute, value, passed, failed = tree
        tree = passed if context[attribute] == value else failed
    return tree


def tree_of(name: str, phone: str) -> Tree:
    """A phone's tree. A vowel without a stress digit has the tree of the unstressed vowel."""
    trees = spelling(name).trees
    return trees[phone if phone in trees else phone + "0"]


def write(name: str, phones: Sequence[str], weak: str = "") -> list[str]:
    """The symbols of one word. `weak` is the word, if its sentence does not stress it."""
    return list(filter(None, by_phone(name, phones, weak)))


def by_phone(name: str, phones: Sequence[str], weak: str = "") -> tuple[str, ...]:
    """Like `write`, with one string per phone. It may be empty, as for the schwa of "button"."""
    weak_form = weak and spelling(name).weak_forms.get(" ".join([weak.lower(), *phones]))
    return tuple(weak_form.split(" ")) if weak_form else _by_trees(name, tuple(phones))


@lru_cache(maxsize=1 << 14)
def _by_trees(name: str, phones: Phones) -> tuple[str, ...]:
    pairs = zip(phones, contexts(phones), strict=True)
    return tuple(walk(tree_of(name, phone), context) for phone, context in pairs)
