"""Putting the frozen form together: trees, an alphabet, characters, numbers and listed words."""

import logging
import unicodedata
from bisect import bisect_left
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache
from itertools import compress, pairwise

import numpy as np

from utter.core.errors import InputError, ModelError
from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.core.stress import bare
from utter.export.blob import directory
from utter.export.blob.packer import Packer
from utter.export.freezer.alphabet_trees import writing_tables
from utter.export.freezer.full_trees import Source
from utter.export.freezer.listed_words import Dictionary, says
from utter.export.freezer.pruner import Pruned
from utter.export.frozen import ExactWord, Fixes, NodeTable, Rules, leaf
from utter.export.templates.readings import ORDINALS, OTHER_WORDS, READINGS, inflected
from utter.export.templates.walker import MAX_LETTERS, MAX_PHONES, Walker
from utter.export.walker_attributes import NUMBERS, RUNS, names
from utter.induction.tree import EQUAL, GREATER, NOT_EQUAL
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import check_alphabet, is_arpabet
from utter.rules.attributes.catalogue import NAMES, SUFFIX_TYPES, Attribute, Kind, kind_of
from utter.rules.attributes.symbols import Symbols, letters_of, starts_of
from utter.rules.english import word_lists
from utter.rules.model import Model

# The little of Unicode that frozen rules carry: lower case, and accents that the model lacks.


# Western and Central European, Greek and Cyrillic letters, and the ligatures of typeset text.
_FOLDED = (range(0xC0, 0x180), range(0x218, 0x21C), range(0x386, 0x460), range(0xFB00, 0xFB05))
_SPELLING_BITS = 31  # what the blob has for one character's letters


def character_tables(symbols: Symbols, english: bool, words: Iterable[str]) -> Rules:
    """The tables for a model's letters, and for `words` that have other characters too."""
    folded = (chr(point) for points in _FOLDED for point in points)
    small = (character for character in folded if character.isalpha() and character.islower())
    most = _SPELLING_BITS // len(symbols.letters).bit_length()
    spellings = {
        character: spelling
        for character in sorted({*symbols.letters, *small})
        if 0 < len(spelling := symbols.spell(character)[0]) <= most
    }
    capitals = {c.upper(): c for c in sorted({*spellings, *"".join(words)})} | {"İ": "i"}
    capitals = {
        capital: capital.lower()[0]
        for capital in capitals
        if len(capital) == 1 and not capital.isascii() and capital != capital.lower()
    }
    apostrophes = {chr(mark): own for mark, own in symbols.apostrophes.items() if mark > 0x7F}
    return {
        "small_letters": dict(sorted((capitals | apostrophes).items())),
        "spellings": spellings,
        "word_breaks": "".join(c for c in spellings if not in_words(c, english)),
    }


def in_words(character: str, english: bool) -> bool:
    """Whether running text keeps this character within a word. English reads digits as numbers."""
    category = unicodedata.category(character)
    return category[0] in "LM" or category == "Cf" or (category == "Nd" and not english)


# The words that readings are made of, which an export must say right whatever its dictionary.


# Those that CMUdict lacks.
UNLISTED = {
    "amps": ("AE1", "M", "P", "S"),
    "gigahertz": ("G", "IH1", "G", "AH0", "HH", "ER2", "T", "S"),
    "hecto": ("HH", "EH1", "K", "T", "OW0"),
    "pascals": ("P", "AE0", "S", "K", "AE1", "L", "Z"),
}


@cache
def reading_words() -> tuple[str, ...]:
    wordings = [OTHER_WORDS, *(words.replace("/", " ") for _, _, words in READINGS), ORDINALS]
    forms = (inflected(words, one) for words in wordings for one in (False, True))
    return tuple(dict.fromkeys(word for words in forms for word in words))


def may_be_reading(word: str) -> bool:
    """Whether text could take a taught word for a unit or for initials, and never look it up."""
    if len(word) < 2 or word in word_lists("function_words.txt")["function"]:
        return False
    return word in _keys() or set(word).isdisjoint("aeiouy")


@cache
def _keys() -> frozenset[str]:
    return frozenset(key.lower().rstrip(".") for _, key, _ in READINGS)


# Pruned trees in the frozen form, with only the results and chunks that are still needed.


def tree_tables(source: Source, pruned: Pruned, table: NodeTable) -> Rules:
    """The stress tree and the units. Their nodes go into `table`."""
    symbols = source.symbols
    chunks = np.unique(symbols.tables.outcome_chunks[pruned.outcomes]).tolist()
    grafter = _Grafter(source, pruned, table, chunks)
    ballots: dict[int, int] = {}
    stress_leaves = pruned.labels[: source.roots[1]][~pruned.tests[: source.roots[1]]]
    for label in np.unique(stress_leaves).tolist():
        ballots[label] = len(ballots)
    stress_tree, units = grafter.tree(0, ballots), {}
    for unit, (first, last) in enumerate(pairwise(starts_of(symbols.unit_chunks))):
        if pruned.trees[unit + 1]:
            kept = list(compress(range(last - first), pruned.outcomes[first:last]))
            root = grafter.tree(unit + 1, {result: n for n, result in enumerate(kept)})
            own = [bisect_left(chunks, symbols.unit_chunks[unit][result]) for result in kept]
            units[symbols.units[unit]] = (root, own)
    return {
        "chunks": [list(symbols.chunks[chunk]) for chunk in chunks],
        "ballots": [source.ballots[label] for label in ballots],
        "stress_tree": stress_tree,
        "units": units,
    }


class _Grafter:
    """Moves trees into a NodeTable, with every test turned into = or <."""

    def __init__(self, source: Source, pruned: Pruned, table: NodeTable, chunks: list[int]) -> None:
        self._source, self._pruned, self._table = source, pruned, table
        self._chunk_values = [0, *(chunk + 1 for chunk in chunks)]  # as attributes have them
        self._kinds = [kind_of(attribute) for attribute in range(len(NAMES))]

    def tree(self, number: int, results: dict[int, int]) -> int:
        """The root of a tree, whose labels are renumbered by `results`."""
        root, *later = self._source.roots[number : number + 2].tolist()
        tests = root + np.flatnonzero(self._pruned.tests[root : later[0] if later else None])
        moved: dict[int, int] = {}

        def way(node: int) -> int:
            return moved[node] if node in moved else leaf(results[self._pruned.labels[node]])

        rows = self._source.nodes[tests][["attribute", "test", "value", "otherwise"]].tolist()
        for node, (attribute, test, value, otherwise) in zip(tests[::-1], rows[::-1], strict=True):
            passed, failed = way(node + 1), way(otherwise)
            if test in (NOT_EQUAL, GREATER):
                passed, failed = failed, passed
            sign = "=" if test in (EQUAL, NOT_EQUAL) else "<"
            moved[node] = self._node(attribute, sign, value + (test == GREATER), passed, failed)
        return way(root)

    def _node(self, attribute: int, sign: str, value: int, passed: int, failed: int) -> int:
        name, possible = NAMES[attribute], True
        if attribute == Attribute.PART_OF_SPEECH:  # always unknown, which is 0
            return passed if (value == 0 if sign == "=" else value > 0) else failed
        if name not in NUMBERS and name not in RUNS:
            raise ModelError(f"rules that test {name} cannot be exported")
        if self._kinds[attribute] is Kind.CHUNK:
            value, possible = self._renumbered(value)
        elif self._kinds[attribute] is Kind.TWO_CHUNKS:
            values = divmod(value, len(self._source.symbols.chunks) + 1)
            (first, first_kept), (second, second_kept) = map(self._renumbered, values)
            value = first * len(self._chunk_values) + second * first_kept
            possible = first_kept and second_kept
        if sign == "=" and not possible:
            return failed
        return self._table.add(name, sign, value, passed, failed)

    def _renumbered(self, value: int) -> tuple[int, bool]:
        """The new value of a chunk, or of the next that is kept; and whether it is kept."""
        place = bisect_left(self._chunk_values, value)
        return place, self._chunk_values[place : place + 1] == [value]


NUMBER_WORDS = names("""
    zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety
    hundred point minus thousand million billion trillion
""")

Listing = tuple[str, Phones, Fixes]


class Freezer:
    """What stays the same however the trees are pruned."""

    def __init__(
        self,
        source: Source,
        taught: Iterable[Entry],
        vocabulary: Iterable[Entry],
        implied: Iterable[Entry],
        alphabet: str,
        exact: Sequence[ExactWord] = (),
        with_readings: bool = False,
        for_speech: bool = False,
    ) -> None:
        self.source, self.taught = source, _first_of_each(taught, ())
        self.vocabulary = _first_of_each(vocabulary, self.taught)
        self.implied = _first_of_each(implied, self.taught | self.vocabulary)
        first = self.taught | self.vocabulary | self.implied
        wanted = [word for word in reading_words() if word not in first] if with_readings else []
        if not is_arpabet(source.symbols.phones):  # an accent, whose rules must do the rest
            wanted = [word for word in wanted if word in source.classified]
        elif not for_speech:  # a word that a small dictionary lacks is said as the model says it
            wanted = [word for word in wanted if word in source.classified or word in UNLISTED]
        self.readings = {word: self._english_phones(word) for word in wanted}
        self._with_readings = with_readings
        first |= self.readings
        self.dictionary = Dictionary(source, first)
        symbols = source.symbols
        numbers = [self._english_phones(word) for word in NUMBER_WORDS] if source.english else []
        spoken = (*first.values(), *numbers, *(each.phones for each in exact))
        said = {phone for phones in spoken for phone in phones}
        new_phones = sorted(said - set(symbols.phones))
        phones = [*symbols.phones, *new_phones]
        self._alphabet = _usable(alphabet, phones)
        self._letters = frozenset(symbols.letters)
        affixes = {
            kind: [affix for affix in listed if self._letters.issuperset(affix)]
            for kind, listed in symbols.affixes.items()
        }
        self._fixed = {
            "english": source.english,
            "readings": with_readings,
            "exact_words": [(word, " ".join(said), ordinary) for word, said, ordinary in exact],
            "letters": symbols.letters,
            "letter_classes": symbols.letter_classes,
            "span": symbols.span,
            **character_tables(symbols, source.english, [*first, *(e.word.lower() for e in exact)]),
            "prefixes": affixes.get("prefix", []),
            "suffixes": {
                suffix: number
                for number, kind in enumerate(SUFFIX_TYPES)
                for suffix in affixes.get(kind, ())
            },
            "phones": phones,
            "phone_stresses": symbols.phone_stresses + "".join(map(_stress_mark, new_phones)),
            "numbers": [" ".join(phones) for phones in numbers],
        }

    def _english_phones(self, word: str) -> Phones:
        """A small dictionary's missing numbers and units come from the shipped one."""
        if found := self.taught.get(word) or next(iter(self.source.classified.variants(word)), ()):
            return found
        phones = UNLISTED.get(word) or Model.load("tree").classified.variants(word)[0]
        stressed = "1" in self.source.symbols.phone_stresses
        return phones if stressed else tuple(bare(phone) for phone in phones)

    def rules(self, pruned: Pruned) -> Rules:
        """The frozen form, with no words yet."""
        table = NodeTable()
        trees = tree_tables(self.source, pruned, table)
        writing = writing_tables(self._fixed["phones"], self._alphabet, table)
        nodes = table.nodes()
        runs = {name: RUNS[name] for name in sorted({node[0] for node in nodes} & RUNS.keys())}
        lists: Rules = {"own_words": {}, "words": []}
        return self._fixed | writing | trees | {"attributes": runs, "nodes": nodes} | lists

    def taught_listings(self) -> list[Listing]:
        return [(word, phones, ()) for word, phones in self.taught.items()]

    def missed(self, words: dict[str, Phones], pruned: Pruned, walker: Walker) -> Iterator[Listing]:
        """Those of `words` that the rules get wrong, in the order given."""
        if not words:
            return
        places = [self.dictionary.place_of(*pair) for pair in words.items()]
        known = np.array([place for place in places if place is not None], int)
        fixes = {word: own for word, _, own in self.dictionary.listings(known, pruned, walker)}
        for (word, phones), place in zip(words.items(), places, strict=True):
            missed = word in fixes if place is not None else not says(walker, word, phones)
            if missed or self.is_own(word):
                yield word, phones, fixes.get(word, ())

    def is_own(self, word: str) -> bool:
        """Whether a word must be matched as text: it has other letters, or text would split it."""
        spelling = letters_of(word)
        if len(spelling) > MAX_LETTERS or not self._letters.issuperset(spelling):
            return True
        if self._with_readings and word in self.taught and may_be_reading(word):
            return True
        if not any(word in words for words in (self.taught, self.vocabulary, self.implied)):
            return False
        return not all(
            part and all(in_words(letter, self.source.english) for letter in part)
            for part in spelling.split("'")
        )

    def with_words(
        self, rules: Rules, packer: Packer, listings: Sequence[Listing]
    ) -> tuple[Rules, directory.Tables]:
        own, words, fixes = {}, [], {}
        for word, phones, its_fixes in listings:
            if self.is_own(word):
                own[word] = " ".join(phones)
            else:
                spelling = letters_of(word)
                words.append((spelling, " ".join(phones)))
                fixes[spelling] = its_fixes
        rules = rules | {"own_words": own, "words": sorted(words)}
        return rules, packer.tables(rules, fixes)


def _first_of_each(entries: Iterable[Entry], done: Container[str]) -> dict[str, Phones]:
    """An export is told no part of speech, so a word has one pronunciation."""
    found: dict[str, Phones] = {}
    for entry in entries:
        if len(entry.phones) > MAX_PHONES:
            raise InputError(f"{entry.word!r:.60} has over {MAX_PHONES} phones, too many to export")
        if entry.phones and headword(entry.word) not in done:
            found.setdefault(headword(entry.word), tuple(entry.phones))
    return found


def _usable(alphabet: str, phones: Sequence[str]) -> str:
    if check_alphabet(alphabet) == "arpabet" or is_arpabet(phones):
        return check_alphabet(alphabet)
    logging.getLogger(__name__).warning("these phones are not ARPAbet, so they stay as they are")
    return "arpabet"


def _stress_mark(phone: str) -> str:
    """For a phone that only lists use, where it matters only to the alphabets."""
    return phone[2:] or "v" if is_arpabet([phone]) and phone[:2] in VOWELS else "-"
