"""An accent: trees that turn each phone of a base pronunciation into the accent's own symbols.

Two rules apply in turn. The sound rule has trees for each base phone, and gives a chunk of bare
symbols. The mark rule then gives each symbol its marks of stress or syllable, so that what one
vowel teaches of stress holds for all.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from utter.core.records import Phones
from utter.induction.tree import LEAF
from utter.rules.archive import Archive
from utter.rules.attributes.sounds import EDGE, PhoneContext, narrow_tree_of, tree_of
from utter.rules.classified_list import ClassifiedList

ATTRIBUTES = (*PhoneContext._fields, "last_result", "symbol", "marks_so_far")
# The trees of the mark rule.
ON_VOWELS, ON_OTHERS = "marks of vowels", "marks of others"
WHOLE_VOTE = 255

Row = tuple[str, ...]
Votes = dict[Phones, float]  # a chunk, or what stands before and after a symbol; likeliest first
Condition = tuple[str, bool, str]  # an attribute, whether it is equal, and a value
NO_MARK = ("", "")

# Most phones leave no doubt. Where the first few trees have none, the others are not asked.
_FIRST_FEW, _NO_DOUBT = 4, 0.97
_NARROW_SHARE = 0.7  # of the vote, where a phone has trees for its kind of place


class Forests(NamedTuple):
    """All the trees, in preorder. A leaf's `values` and `otherwise` bound its votes."""

    attributes: np.ndarray
    values: np.ndarray
    otherwise: np.ndarray
    results: np.ndarray  # of each vote
    shares: np.ndarray


class Choice(NamedTuple):
    """What became of one phone of the base pronunciation."""

    row: Row
    chunk: Phones  # bare
    phones: Phones  # with their marks
    votes: Votes
    chance: float


class SoundChange(NamedTuple):
    """A rule in a linguist's terms, with the taught words that bear it out."""

    phone: str
    conditions: Sequence[Condition]
    result: Phones
    right: int
    cases: int
    examples: Sequence[str]

    def holds(self, row: Row) -> bool:
        return all((row[ATTRIBUTES.index(a)] == v) == equal for a, equal, v in self.conditions)

    def __str__(self) -> str:
        where = ", ".join(worded(*each) for each in sorted(self.conditions, key=lambda c: not c[1]))
        return f"{self.phone} is {' '.join(self.result) or 'silent'} {where}".rstrip()


class AccentAlphabet(NamedTuple):
    """What an accent's bare symbols and its marks stand for."""

    alphabet: str | None  # the one of ours that it is nearest to
    sounds: dict[str, str]  # the nearest base phones, for each symbol and some pairs
    vowels: list[str]
    stresses: dict[str, str]  # the digit of each mark of stress


@dataclass(frozen=True, eq=False)
class AccentMap:
    taught: ClassifiedList
    roots: Mapping[str, list[int]]  # for each base phone, its kinds of place, and the mark rule
    values: Sequence[str]  # that the trees test for
    results: Sequence[Sequence[str]]
    spelling: AccentAlphabet
    changes: Sequence[SoundChange]
    unheard: Sequence[str]  # base phones that no taught word has
    forests: Forests = field(repr=False)

    @cached_property
    def _nodes(self) -> tuple[list[int], list[Any], list[int]]:
        attributes, values, otherwise = (array.tolist() for array in self.forests[:3])
        pairs = zip(attributes, values, strict=True)
        return attributes, [v if a == LEAF else self.values[v] for a, v in pairs], otherwise

    @cached_property
    def _ballots(self) -> list[tuple[int, int]]:
        return list(zip(self.forests.results.tolist(), self.forests.shares.tolist(), strict=True))

    def votes(self, tree: str, row: Row) -> Votes:
        (attributes, values, otherwise), ballots = self._nodes, self._ballots
        tally: dict[int, int] = {}
        for asked, node in enumerate(self.roots[tree], 1):
            while (attribute := attributes[node]) != LEAF:
                node = node + 1 if row[attribute] == values[node] else otherwise[node]
            for result, share in ballots[values[node] : otherwise[node]]:
                tally[result] = tally.get(result, 0) + share
            whole = WHOLE_VOTE * asked
            if asked == _FIRST_FEW and max(tally.values()) > _NO_DOUBT * whole:
                break
        ranked = sorted(tally, key=tally.__getitem__, reverse=True)
        return {tuple(self.results[result]): tally[result] / whole for result in ranked}

    def _sound_votes(self, site: PhoneContext, row: Row) -> Votes:
        tree, narrow = tree_of(site.phone), narrow_tree_of(site)
        votes: Votes = self.votes(tree, row) if tree in self.roots else {(tree,): 0.0}
        if narrow not in self.roots:
            return votes
        both = {chunk: (1 - _NARROW_SHARE) * share for chunk, share in votes.items()}
        for chunk, share in self.votes(narrow, row).items():
            both[chunk] = both.get(chunk, 0.0) + _NARROW_SHARE * share
        return dict(sorted(both.items(), key=lambda vote: -vote[1]))

    def tests_passed(self, tree: str, row: Row) -> Iterator[str]:
        """The tests that came out true, on the way through each tree."""
        attributes, values, otherwise = self._nodes
        for node in self.roots.get(tree, ()):
            while (attribute := attributes[node]) != LEAF:
                if passed := row[attribute] == values[node]:
                    yield f"{ATTRIBUTES[attribute]} = {values[node] or 'none'}"
                node = node + 1 if passed else otherwise[node]

    def choose(self, sites: Sequence[PhoneContext], given: Mapping[int, Phones]) -> list[Choice]:
        """Apply both rules from left to right. The `given` chunks overrule the sound rule."""
        choices, last, marks = [], "", ""
        for at, site in enumerate(sites):
            row = (*site, last)
            votes = self._sound_votes(site, row)
            chunk = given[at] if at in given else next(iter(votes))
            chance, phones = votes.get(chunk, 0.0), []
            for symbol, marker in zip(chunk, markers(chunk, self.spelling.vowels), strict=True):
                mark, share = next(iter(self.votes(marker, (*row, symbol, marks)).items()))
                phones += f"{mark[0]}{symbol}{mark[1]}".split()
                chance, marks = chance * share, with_mark(marks, mark)
            choices.append(Choice(row, chunk, tuple(phones), votes, chance))
            last = " ".join(chunk)
        return choices

    def packed(self) -> tuple[dict[str, object], dict[str, np.ndarray]]:
        """Its part of a model file's header, and its arrays but for the taught words."""
        names = ("roots", "values", "results", "changes", "unheard")
        header = {name: getattr(self, name) for name in names}
        forests = self.forests._replace(attributes=self.forests.attributes - LEAF)
        return (
            header
            | {
                "spelling": self.spelling._asdict(),
                "attributes": ATTRIBUTES,
                "phones": self.taught.phone_names,
            },
            {f"accent/{name}": array for name, array in forests._asdict().items()},
        )

    @classmethod
    def unpacked(cls, archive: Archive) -> "AccentMap":
        stored = dict(archive.header["accent"])
        forests = Forests(*(archive[f"accent/{name}"] for name in Forests._fields))
        places = np.array([LEAF, *map(ATTRIBUTES.index, stored.pop("attributes"))])
        stored["changes"] = [
            SoundChange(phone, conditions, tuple(result), *evidence)
            for phone, conditions, result, *evidence in stored["changes"]
        ]
        stored["spelling"] = AccentAlphabet(**stored["spelling"])
        taught = ClassifiedList.stored(archive, stored.pop("phones"))
        return cls(
            taught, **stored, forests=forests._replace(attributes=places[forests.attributes])
        )


def markers(chunk: Phones, vowels: Sequence[str]) -> list[str]:
    """Which trees mark each symbol: a chunk's stress belongs to its first vowel."""
    nucleus = next((at for at, symbol in enumerate(chunk) if symbol in vowels), None)
    return [ON_VOWELS if at == nucleus else ON_OTHERS for at in range(len(chunk))]


def with_mark(marks: str, mark: Sequence[str]) -> str:
    """The attribute `marks_so_far`, after one more symbol."""
    return marks if mark == NO_MARK else "".join(sorted(set(marks + "".join(mark)) - {" "}))


# The conditions of an accent's rules, in a linguist's words.


_STRESSES = {"0": "unstressed", "1": "under major stress", "2": "under minor stress"}

WORDED = {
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


def worded(attribute: str, equal: bool, value: str) -> str:
    if value == EDGE:
        text = f"at the {'end' if attribute.endswith('after') else 'start'} of a word"
    elif attribute == "stress":
        if value == "0" and not equal:
            return "when stressed"
        return f"when {'not ' * (not equal)}{_STRESSES.get(value, 'unmarked')}"
    elif attribute == "letters":
        text = WORDED[attribute].format(value.lstrip("+"))
    else:
        text = WORDED[attribute].format(value)
    return text if equal else f"not {text}"
