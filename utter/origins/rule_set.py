"""One origin's rules: a few trees for each letter, and a few that place the stress.

The letters are decided from right to left, in ARPAbet without stress. The stress trees then judge
each vowel, and the likeliest takes the main stress.
"""

import gzip
import json
import re
import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import ModelError
from utter.core.headwords import check_length
from utter.core.records import Phones
from utter.files.paths import shipped
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.origins.letters import VOWEL_LETTERS, letter_of, normalised, without_ligatures
from utter.origins.trees import Condition, Row, Tree, decide, path_of, vote

VERSION = 1
STRESSED, UNSTRESSED = "1", "0"  # the stress trees' results

LETTER_ATTRIBUTES = """
    letter[+1] letter[-1] last_result last_phone map[+1] map[-1] letter[+2] letter[-2]
    map[+2] map[-2] accent[+1] accent[-1] syllables_after vowels_before next_vowel_letter
    previous_vowel_letter map[+1..+3] last_vowel second_last_result letters[+1..+2] letters[-2..-1]
    letters[-1..+1] letter[+3] letter[-3] letters[+1..+3] letters[-3..-1] has_accents
    last_2_letters first_2_letters
""".split()  # noqa: SIM905
STRESS_ATTRIBUTES = """
    syllables_before syllables_after vowel accent other_accents last_letter next_vowel
    previous_vowel first_vowel last_vowel map[+1..+3] last_2_letters first_2_letters
    last_3_letters first_3_letters letters[0..+2] letters[0..+3] letters[-2..0] last_4_letters
""".split()  # noqa: SIM905

_EDGE = "#"
_MARGIN = 3
_MOST_COUNTED = 4  # syllables; any more count as this many
_WEAK = ("AH", "ER")  # vowels that take no secondary stress
_PARTS = re.compile(r"[^\s\-‐‑–.]+|[\s\-‐‑–.]+")


class Spelling:
    """The attributes of a word's letters. Learning and execution share them."""

    def __init__(self, word: str) -> None:
        letters = list(map(letter_of, word))
        self.plain = "".join(letter.plain for letter in letters)
        edge = _EDGE * _MARGIN
        self._padded = edge + self.plain + edge
        kinds = "".join("v" if letter in VOWEL_LETTERS else "c" for letter in self.plain)
        self._map = edge + kinds + edge
        self._accents = [*(letter.accent for letter in letters), ""]  # so that -1 finds none

    def key(self, at: int) -> str:
        """A letter with its accent, as the trees are named."""
        return self.plain[at] + self._accents[at]

    def letter_row(self, at: int, chunks: Sequence[Phones]) -> Row:
        """The LETTER_ATTRIBUTES of a letter, given the `chunks` of the letters after it."""
        text, kinds, here = self._padded, self._map, at + _MARGIN
        after = [*chunks[at + 1 :], (_EDGE,), (_EDGE,)]
        phones = [phone for chunk in after for phone in chunk]
        vowels = [phone for phone in phones if phone in VOWELS]
        # The letter's own run of vowels is passed over, since other attributes show it.
        next_vowel = kinds.find("cv", here)
        previous_vowel = kinds.rfind("vc", 0, here + 1)
        return (
            text[here + 1], text[here - 1], " ".join(after[0]), phones[0],
            kinds[here + 1], kinds[here - 1], text[here + 2], text[here - 2],
            kinds[here + 2], kinds[here - 2], self._accents[at + 1], self._accents[at - 1],
            _counted(len(vowels)), _counted(kinds.count("vc", 0, here + 1)),
            text[next_vowel + 1] if next_vowel >= 0 else _EDGE,
            text[previous_vowel] if previous_vowel >= 0 else _EDGE,
            kinds[here + 1 : here + 4], vowels[0] if vowels else _EDGE, " ".join(after[1]),
            text[here + 1 : here + 3], text[here - 2 : here], text[here - 1 : here + 2],
            text[here + 3], text[here - 3], text[here + 1 : here + 4], text[here - 3 : here],
            "yes" if any(self._accents) else "no", self.plain[-2:], self.plain[:2],
        )  # fmt: skip

    def stress_rows(self, chunks: Sequence[Phones]) -> Iterator[Row]:
        """The STRESS_ATTRIBUTES of each vowel in the letters' `chunks`."""
        text, plain = self._padded, self.plain
        places = [(at, phone) for at, chunk in enumerate(chunks) for phone in chunk]
        places = [(at, phone) for at, phone in places if phone in VOWELS]
        vowels = [*(phone for _, phone in places), _EDGE]
        accents = [self._accent_of_vowel(at, chunks) for at, _ in places]
        for number, (at, vowel) in enumerate(places):
            here = at + _MARGIN
            others = "".join(sorted({*accents[:number], *accents[number + 1 :]}))
            yield (
                _counted(number), _counted(len(places) - 1 - number), vowel, accents[number],
                others, plain[-1], vowels[number + 1], vowels[number - 1], vowels[0], vowels[-2],
                self._map[here + 1 : here + 4], plain[-2:], plain[:2], plain[-3:], plain[:3],
                text[here : here + 3], text[here : here + 4], text[here - 2 : here + 1], plain[-4:],
            )  # fmt: skip

    def _accent_of_vowel(self, at: int, chunks: Sequence[Phones]) -> str:
        """The accent of a letter, or of a silent vowel letter beside it, as in a diphthong."""
        beside = [
            self._accents[near]
            for near in (at - 1, at + 1)
            if self._map[near + _MARGIN] == "v" and not chunks[near]
        ]
        return self._accents[at] or "".join(beside)


def _counted(syllables: int) -> str:
    return str(min(syllables, _MOST_COUNTED))


class OriginReading(NamedTuple):
    """A name as one origin's rules say it."""

    letters: str  # those that the rules know
    chunks: list[Phones]  # the phones of each letter
    probability: float
    skipped: str  # the other letters

    @property
    def phones(self) -> Phones:
        return without_doubles([phone for chunk in self.chunks for phone in chunk])


def without_doubles(phones: Sequence[str]) -> Phones:
    """English says a doubled consonant once."""
    return tuple(
        phone
        for at, phone in enumerate(phones)
        if not at or phone != phones[at - 1] or phone[:2] in VOWELS
    )


class RuleSet(NamedTuple):
    """The rules of one origin."""

    letter_trees: dict[str, list[Tree]]  # by letter; a result is phones split by spaces
    stress_trees: list[Tree]
    reductions: dict[str, str]  # what some vowels become without the main stress
    stresses_every_syllable: bool  # as a tone language does

    def read(self, word: str) -> OriginReading:
        """Say a name. Its parts between spaces and hyphens are read one by one."""
        check_length(word)
        letters, skipped, probability = "", "", 1.0
        chunks: list[Phones] = []
        for part in _PARTS.findall(normalised(word)):
            known, unknown = self._known_letters(part)
            skipped += "".join(filter(str.isalnum, unknown))
            if not known:
                continue
            spelling = Spelling(known)
            unstressed, chance = self._chunks(spelling)
            stressed = self._with_stress(spelling, unstressed)
            if any(phone[-1] == "1" for chunk in stressed for phone in chunk):
                # The last part that has a vowel has the main stress, as in "Jean-Luc".
                chunks = [tuple(phone.replace("1", "2") for phone in chunk) for chunk in chunks]
            letters += known
            chunks += stressed
            probability *= chance
        return OriginReading(letters, chunks, probability, skipped)

    def reasons(self, word: str) -> Iterator[tuple[str, str, tuple[Condition, ...]]]:
        """Each letter of a name, with its result and the shortest path by which a tree gives it."""
        for part in _PARTS.findall(normalised(word)):
            spelling = Spelling(known := self._known_letters(part)[0])
            chunks, _ = self._chunks(spelling)
            for at, letter in enumerate(known):
                row, result = spelling.letter_row(at, chunks), " ".join(chunks[at])
                forest = self._trees_for(spelling, at)
                paths = [path_of(tree, row) for tree in forest if decide(tree, row)[0] == result]
                yield letter, result, min(paths, key=len)

    def _known_letters(self, part: str) -> tuple[str, str]:
        """The letters that have a tree, and the others."""
        known = unknown = ""
        for character in part:
            if letter_of(character).plain in self.letter_trees:
                known += character
            elif (spelt_out := without_ligatures(letter_of(character).plain)).isascii():
                is_known = all(letter in self.letter_trees for letter in spelt_out)
                known += spelt_out if is_known else ""
                unknown += "" if is_known else character
            else:
                unknown += character
        return known, unknown

    def _trees_for(self, spelling: Spelling, at: int) -> list[Tree]:
        """The trees of a letter with its accent, or of the plain letter if it has none."""
        return self.letter_trees.get(spelling.key(at)) or self.letter_trees[spelling.plain[at]]

    def _chunks(self, spelling: Spelling) -> tuple[list[Phones], float]:
        chunks: list[Phones] = [()] * len(spelling.plain)
        probability = 1.0
        for at in reversed(range(len(chunks))):
            result, chance = vote(self._trees_for(spelling, at), spelling.letter_row(at, chunks))
            chunks[at] = tuple(result.split())
            probability *= chance
        return chunks, probability

    def _votes_for_stress(self, row: Row) -> float:
        verdicts = (decide(tree, row) for tree in self.stress_trees)
        return sum(chance if result == STRESSED else 1 - chance for result, chance in verdicts)

    def _with_stress(self, spelling: Spelling, chunks: list[Phones]) -> list[Phones]:
        chances = list(map(self._votes_for_stress, spelling.stress_rows(chunks)))
        main = chances.index(max(chances)) if chances else 0
        numbers = iter(range(len(chances)))

        def stressed(vowel: str, number: int) -> str:
            if number == main:
                return vowel + "1"
            vowel = self.reductions.get(vowel, vowel)
            # English does not begin a word with two weak syllables.
            begins_foot = number == 0 and main > 1 and vowel not in _WEAK
            return vowel + ("2" if begins_foot or self.stresses_every_syllable else "0")

        return [
            tuple(stressed(phone, next(numbers)) if phone in VOWELS else phone for phone in chunk)
            for chunk in chunks
        ]

    def as_bytes(self) -> bytes:
        stored = json.dumps({"version": VERSION, **self._asdict()}, separators=(",", ":"))
        return gzip.compress(stored.encode(), mtime=0)


def folder() -> Path:
    """Where the shipped rule sets and their guesser are."""
    return shipped("models") / "origins"


def file_name(origin: str) -> str:
    return f"{origin}.json.gz"


@cache
def rule_set(origin: str) -> RuleSet:
    """The shipped rules of an origin, which is one of `catalogue.ORIGINS`."""
    path = folder() / file_name(origin)
    try:
        stored = json.loads(gzip.decompress(path.read_bytes()))
        return RuleSet(*(stored[field] for field in RuleSet._fields))
    except (OSError, EOFError, zlib.error, ValueError, LookupError) as error:
        raise ModelError(f"cannot read {path}: {error}; install UTTER again") from error
