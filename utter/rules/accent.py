"""An accent: trees that convert each phone of a base pronunciation to the accent's own symbols.

Two rules apply in turn. The sound rule has trees for each base phone, and gives a chunk of bare
symbols. The mark rule then adds stress and syllable marks to each symbol. Because the mark rule is
separate, what it learns about stress from one vowel applies to every vowel.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from utter.core.records import Phones
from utter.induction.tree import LEAF
from utter.rules.archive import Archive
from utter.rules.attributes.sounds import EDGE, PhoneContext, context_tree_of, tree_of
from utter.rules.classified_list import ClassifiedList

Row = tuple[str, ...]  # values of ATTRIBUTES; only the mark rule has the last two
# The share of the vote for each result, likeliest first. A result is a chunk, or for the mark rule
# the pair of marks before and after a symbol.
Votes = dict[Phones, float]
Condition = tuple[str, bool, str]  # (attribute, whether it must equal the value, value)

ATTRIBUTES = (*PhoneContext._fields, "last_result", "symbol", "marks_so_far")
# The names of the mark rule's two forests.
ON_VOWELS, ON_OTHERS = "marks of vowels", "marks of others"
NO_MARK = ("", "")
WHOLE_VOTE = 255  # the shares of one leaf are out of this

# The attributes that a SoundChange may test, each with its wording.
WORDINGS = {
    "kind_after": "before a {}",
    "kind_before": "after a {}",
    "stress": "{}",
    "letters": 'spelt "{}"',
    "phone_after": "before {}",
    "phone_before": "after {}",
    "manner_after": "before a {}",
    "manner_before": "after a {}",
    "place_after": "before a {}",
    "place_before": "after a {}",
}
_STRESSES = {"0": "unstressed", "1": "under major stress", "2": "under minor stress"}

# Most phones are easy, so voting stops early if the first few trees give one result this share.
_EARLY_STOP_TREES, _EARLY_STOP_SHARE = 4, 0.97
_NARROW_SHARE = 0.7  # the share of the vote for the trees of `context_tree_of`, where they exist


class Forests(NamedTuple):
    """All the trees, in preorder. Model files store these fields by name.

    The first three arrays have an element for each node. A test that passes leads to the next node,
    and one that fails leads to `otherwise`. A leaf's votes are `results[values:otherwise]` and
    `shares[values:otherwise]`.
    """

    attributes: np.ndarray
    values: np.ndarray
    otherwise: np.ndarray
    results: np.ndarray
    shares: np.ndarray


class Choice(NamedTuple):
    """The accent's result for one phone of the base pronunciation."""

    row: Row
    chunk: Phones  # the bare symbols
    phones: Phones  # the same symbols with their marks
    votes: Votes  # of the sound rule
    probability: float  # the probability of the chunk together with its marks


class SoundChange(NamedTuple):
    """A rule in a linguist's terms, with the evidence for it in the taught words."""

    phone: str
    conditions: Sequence[Condition]
    result: Phones
    right: int  # how many of the cases have this result
    cases: int  # how many training examples the rule covers
    examples: Sequence[str]  # a few words that show the change

    def holds(self, row: Row) -> bool:
        """Whether a phone with these attributes meets all the conditions."""
        return all(
            (row[ATTRIBUTES.index(attribute)] == value) == equal
            for attribute, equal, value in self.conditions
        )

    def __str__(self) -> str:
        positive = [
            _condition_text(name, True, value) for name, equal, value in self.conditions if equal
        ]
        negated = [
            _condition_text(name, False, value)
            for name, equal, value in self.conditions
            if not equal
        ]
        where = ", ".join(positive + negated)
        return f"{self.phone} is {' '.join(self.result) or 'silent'} {where}".rstrip()


class AccentAlphabet(NamedTuple):
    """What an accent's bare symbols and marks stand for. Model files store these fields by name."""

    alphabet: str | None  # the known alphabet that is closest, if any is close
    sounds: dict[str, str]  # the closest base phones for each symbol, and for some pairs
    vowels: list[str]
    stresses: dict[str, str]  # the stress digit of each stress mark


@dataclass(frozen=True, eq=False)
class AccentMap:
    """The trees of an accent, with the words that they were learned from."""

    taught: ClassifiedList
    roots: Mapping[str, list[int]]  # by forest name: `tree_of`, `context_tree_of` or a mark rule's
    values: Sequence[str]  # the attribute values that the trees test for
    results: Sequence[Sequence[str]]
    spelling: AccentAlphabet
    changes: Sequence[SoundChange]  # a readable summary, which is not used to pronounce
    unheard: Sequence[str]  # base phones that occur in no taught word
    forests: Forests = field(repr=False)

    @cached_property
    def _nodes(self) -> tuple[list[int], list[Any], list[int]]:
        """The nodes as lists, which are faster to index, with each tested value as its string."""
        attributes = self.forests.attributes.tolist()
        values = [
            value if attribute == LEAF else self.values[value]
            for attribute, value in zip(attributes, self.forests.values.tolist(), strict=True)
        ]
        return attributes, values, self.forests.otherwise.tolist()

    @cached_property
    def _leaf_votes(self) -> list[tuple[int, int]]:
        return list(zip(self.forests.results.tolist(), self.forests.shares.tolist(), strict=True))

    def votes(self, tree: str, row: Row) -> Votes:
        """The votes of the forest named `tree` on a row of attributes."""
        attributes, values, otherwise = self._nodes
        leaf_votes = self._leaf_votes
        tally: dict[int, int] = {}
        for trees_used, node in enumerate(self.roots[tree], 1):
            while (attribute := attributes[node]) != LEAF:
                node = node + 1 if row[attribute] == values[node] else otherwise[node]
            for result, share in leaf_votes[values[node] : otherwise[node]]:
                tally[result] = tally.get(result, 0) + share
            total = WHOLE_VOTE * trees_used
            if trees_used == _EARLY_STOP_TREES and max(tally.values()) > _EARLY_STOP_SHARE * total:
                break
        ranked = sorted(tally, key=tally.__getitem__, reverse=True)
        return {tuple(self.results[result]): tally[result] / total for result in ranked}

    def _sound_votes(self, context: PhoneContext, row: Row) -> Votes:
        """Blend the votes of a phone's general trees and of those for its class of context."""
        tree, narrow = tree_of(context.phone), context_tree_of(context)
        votes: Votes = self.votes(tree, row) if tree in self.roots else {(tree,): 0.0}
        if narrow not in self.roots:
            return votes
        blended = {chunk: (1 - _NARROW_SHARE) * share for chunk, share in votes.items()}
        for chunk, share in self.votes(narrow, row).items():
            blended[chunk] = blended.get(chunk, 0.0) + _NARROW_SHARE * share
        return dict(sorted(blended.items(), key=lambda vote: -vote[1]))

    def tests_passed(self, tree: str, row: Row) -> Iterator[str]:
        """The tests that a row passes on its way through each tree of a forest, as text."""
        attributes, values, otherwise = self._nodes
        for node in self.roots.get(tree, ()):
            while (attribute := attributes[node]) != LEAF:
                if passed := row[attribute] == values[node]:
                    yield f"{ATTRIBUTES[attribute]} = {values[node] or 'none'}"
                node = node + 1 if passed else otherwise[node]

    def choose(self, contexts: Sequence[PhoneContext], given: Mapping[int, Phones]) -> list[Choice]:
        """Apply both rules from left to right.

        `given` maps positions to chunks that replace the sound rule's choice.
        """
        choices = []
        last_result = marks_so_far = ""
        for position, context in enumerate(contexts):
            row = (*context, last_result)
            votes = self._sound_votes(context, row)
            chunk = given[position] if position in given else next(iter(votes))
            probability = votes.get(chunk, 0.0)
            phones = []
            for symbol, mark_tree in zip(
                chunk, mark_trees(chunk, self.spelling.vowels), strict=True
            ):
                mark, share = next(
                    iter(self.votes(mark_tree, (*row, symbol, marks_so_far)).items())
                )
                before, after = mark
                phones += f"{before}{symbol}{after}".split()
                probability *= share
                marks_so_far = with_mark(marks_so_far, mark)
            choices.append(Choice(row, chunk, tuple(phones), votes, probability))
            last_result = " ".join(chunk)
        return choices

    def packed(self) -> tuple[dict[str, object], dict[str, np.ndarray]]:
        """The accent's part of a model file's header, and its arrays except the taught words."""
        names = ("roots", "values", "results", "changes", "unheard")
        header = {name: getattr(self, name) for name in names}
        forests = self.forests._replace(attributes=self.forests.attributes - LEAF)
        header["spelling"] = self.spelling._asdict()
        header["attributes"] = ATTRIBUTES
        header["phones"] = self.taught.phone_names
        return header, {f"accent/{name}": array for name, array in forests._asdict().items()}

    @classmethod
    def unpacked(cls, archive: Archive) -> "AccentMap":
        stored = dict(archive.header["accent"])
        forests = Forests(*(archive[f"accent/{name}"] for name in Forests._fields))
        columns = np.array([LEAF, *map(ATTRIBUTES.index, stored.pop("attributes"))])
        stored["changes"] = [
            SoundChange(phone, conditions, tuple(result), *evidence)
            for phone, conditions, result, *evidence in stored["changes"]
        ]
        stored["spelling"] = AccentAlphabet(**stored["spelling"])
        taught = ClassifiedList.stored(archive, stored.pop("phones"))
        return cls(
            taught, **stored, forests=forests._replace(attributes=columns[forests.attributes])
        )


def mark_trees(chunk: Phones, vowels: Sequence[str]) -> list[str]:
    """The mark rule's forest for each symbol of a chunk. Only its first vowel carries stress."""
    nucleus = next((position for position, symbol in enumerate(chunk) if symbol in vowels), None)
    return [ON_VOWELS if position == nucleus else ON_OTHERS for position in range(len(chunk))]


def with_mark(marks: str, mark: Sequence[str]) -> str:
    """The value of the attribute `marks_so_far` after a symbol with `mark`."""
    return marks if mark == NO_MARK else "".join(sorted(set(marks + "".join(mark)) - {" "}))


def _condition_text(attribute: str, equal: bool, value: str) -> str:
    """A condition of a SoundChange, in a linguist's words."""
    if value == EDGE:
        text = f"at the {'end' if attribute.endswith('after') else 'start'} of a word"
    elif attribute == "stress":
        if value == "0" and not equal:
            return "when stressed"
        stress = _STRESSES.get(value, "unmarked")
        return f"when {stress}" if equal else f"when not {stress}"
    elif attribute == "letters":
        text = WORDINGS[attribute].format(value.lstrip("+"))
    else:
        text = WORDINGS[attribute].format(value)
    return text if equal else f"not {text}"
