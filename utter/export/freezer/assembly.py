"""Assembling frozen rules from pruned trees, an alphabet, character tables and listed words."""

import logging
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError, ModelError
from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.core.stress import strip_digit
from utter.export.blob import directory
from utter.export.blob.packer import Packer
from utter.export.freezer.alphabet_trees import writing_tables
from utter.export.freezer.full_trees import FullTrees
from utter.export.freezer.listed_words import WordCandidates, rules_pronounce
from utter.export.freezer.messages import Message
from utter.export.freezer.pruner import Pruned
from utter.export.frozen import NUMBER_WORDS, ExactWord, Fixes, FrozenRules, NodeTable, leaf
from utter.export.pattern_tables import pattern_words, reading_keys, reading_words
from utter.export.targets import Parts
from utter.export.templates.messages import SLOT
from utter.export.templates.readings import LONGEST_INITIALS, has_impossible_start
from utter.export.templates.walker import MAX_LETTERS, MAX_PHONES, Walker
from utter.export.walker_attributes import NUMBERS, SYMBOL_RUNS
from utter.induction.tree import EQUAL, GREATER, NOT_EQUAL
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import check_alphabet, is_arpabet
from utter.rules.attributes.catalogue import NAMES, SUFFIX_TYPES, Attribute, Kind, kind_of
from utter.rules.attributes.symbols import Symbols, letters_of, starts_of
from utter.rules.english import word_lists
from utter.rules.model import Model

# The words of readings (units, signs, times and money) that CMUdict lacks, and the respellings
# by which patterns choose the sense of a homograph.
UNLISTED = {
    "amps": ("AE1", "M", "P", "S"),
    "gigahertz": ("G", "IH1", "G", "AH0", "HH", "ER2", "T", "S"),
    "hecto": ("HH", "EH1", "K", "T", "OW0"),
    "pascals": ("P", "AE0", "S", "K", "AE1", "L", "Z"),
    "kilocalorie": ("K", "IH2", "L", "AH0", "K", "AE1", "L", "ER0", "IY0"),
    "kilocalories": ("K", "IH2", "L", "AH0", "K", "AE1", "L", "ER0", "IY0", "Z"),
    "milliamp": ("M", "IH1", "L", "IY0", "AE2", "M", "P"),
    "milliamps": ("M", "IH1", "L", "IY0", "AE2", "M", "P", "S"),
    "millimole": ("M", "IH1", "L", "IH0", "M", "OW2", "L"),
    "millimoles": ("M", "IH1", "L", "IH0", "M", "OW2", "L", "Z"),
    "millivolt": ("M", "IH1", "L", "IH0", "V", "OW2", "L", "T"),
    "millivolts": ("M", "IH1", "L", "IH0", "V", "OW2", "L", "T", "S"),
    "cloze": ("K", "L", "OW1", "Z"),
    "lyve": ("L", "AY1", "V"),
    "rickord": ("R", "AH0", "K", "AO1", "R", "D"),
    "yooz": ("Y", "UW1", "Z"),
}
# The characters that an export can lower and strip of accents, even if its model lacks them:
# Western and Central European, Greek and Cyrillic letters, and the ligatures of typeset text.
_ACCENTED_RANGES = (
    range(0xC0, 0x180),
    range(0x218, 0x21C),
    range(0x386, 0x460),
    range(0xFB00, 0xFB05),
)
_SPELLING_BITS = 31  # the room in a blob for the letters that one character stands for

ListedWord = tuple[str, Phones, Fixes]  # with no fixes, the blob stores the phones themselves


class Wanted(NamedTuple):
    """What an export should say right besides the dictionary's words, in order of importance."""

    taught: Sequence[Entry] = ()  # these, the exact words and the messages are always kept
    exact: Sequence[ExactWord] = ()
    messages: Sequence[Message] = ()
    vocabulary: Sequence[Entry] = ()
    implied: Sequence[Entry] = ()  # by the taught words
    modern: Sequence[Entry] = ()  # these replace the dictionary's entries
    # Gives the phones that the toolkit's lookup has for some words that the dictionary lacks.
    pronounce: Callable[[list[str]], list[Entry]] = lambda words: []


class Freezer:
    """Builds frozen rules for any pruning of the trees, and holds what all prunings share.

    `taught`, `vocabulary`, `implied`, `readings` and `modern` map the words that the export should
    get right to their phones. No word is in two of them.
    """

    def __init__(self, source: FullTrees, wanted: Wanted, alphabet: str, parts: Parts) -> None:
        self.source = source
        self._parts = parts
        exact = wanted.exact
        self.taught = _first_pronunciations(wanted.taught, ())
        self.vocabulary = _first_pronunciations(wanted.vocabulary, self.taught)
        self.implied = _first_pronunciations(wanted.implied, self.taught | self.vocabulary)
        preferred = self.taught | self.vocabulary | self.implied
        self.readings = self._reading_phones(wanted, preferred) if parts.readings else {}
        preferred |= self.readings
        self.modern = _first_pronunciations(wanted.modern, preferred)
        preferred |= self.modern  # so that a dictionary's outdated entry is never listed
        self.dictionary = WordCandidates(source, preferred)
        symbols = source.symbols
        numbers = [self._english_phones(word) for word in NUMBER_WORDS] if source.english else []
        pronunciations = (*preferred.values(), *numbers, *(entry.phones for entry in exact))
        used_phones = {phone for phones in pronunciations for phone in phones}
        for item in (item for message in wanted.messages for item in message.items):
            used_phones.update(item.contents.split() if item.kind < SLOT else ())
        new_phones = sorted(used_phones - set(symbols.phones))
        phones = [*symbols.phones, *new_phones]
        self._alphabet = _usable_alphabet(alphabet, phones)
        self._letters = frozenset(symbols.letters)
        affixes = {
            kind: [affix for affix in listed if self._letters.issuperset(affix)]
            for kind, listed in symbols.affixes.items()
        }
        self._constant_tables = {
            "english": source.english,
            "readings": parts.readings,
            "patterns": parts.patterns,
            "messages": [message.items for message in wanted.messages],
            "exact_words": [
                (entry.word, " ".join(entry.phones), entry.ordinary) for entry in exact
            ],
            "letters": symbols.letters,
            "letter_classes": symbols.letter_classes,
            "span": symbols.span,
            **_character_tables(
                symbols, source.english, [*preferred, *(entry.word.lower() for entry in exact)]
            ),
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

    def _reading_phones(self, wanted: Wanted, preferred: Container[str]) -> dict[str, Phones]:
        """The phones of the words that readings and patterns are made of."""
        classified = self.source.classified
        unlisted = UNLISTED if is_arpabet(self.source.symbols.phones) else {}

        def is_known(word: str) -> bool:  # an accent's or a small dictionary's rules guess the rest
            return word in classified or word in unlisted

        words = [word for word in reading_words() if word not in preferred]
        if not (self._parts.speech and unlisted):
            words = list(filter(is_known, words))
        further = [
            word for word in pattern_words() if self._parts.patterns and word not in preferred
        ]
        looked_up = wanted.pronounce([word for word in further if not is_known(word)])
        known = {word: self._english_phones(word) for word in (*words, *filter(is_known, further))}
        return known | _first_pronunciations(looked_up, ())

    def _english_phones(self, word: str) -> Phones:
        """The phones of a number or unit word, from the shipped dictionary as a last resort."""
        if word in self.taught:
            return self.taught[word]
        variants = self.source.classified.variants(word)
        if variants and variants[0]:
            return variants[0]
        phones = UNLISTED.get(word) or Model.load("tree").classified.variants(word)[0]
        stressed = "1" in self.source.symbols.phone_stresses
        return phones if stressed else tuple(strip_digit(phone) for phone in phones)

    def rules(self, pruned: Pruned) -> FrozenRules:
        """The frozen rules for one pruning, with no listed words yet."""
        table = NodeTable()
        trees = _tree_tables(self.source, pruned, table)
        writing = writing_tables(self._constant_tables["phones"], self._alphabet, table)
        nodes = table.nodes()
        runs = {
            name: SYMBOL_RUNS[name]
            for name in sorted({attribute for attribute, *_ in nodes} & SYMBOL_RUNS.keys())
        }
        lists: FrozenRules = {"own_words": {}, "words": []}
        return (
            self._constant_tables | writing | trees | {"attributes": runs, "nodes": nodes} | lists
        )

    def taught_listings(self) -> list[ListedWord]:
        return [(word, phones, ()) for word, phones in self.taught.items()]

    def missed(
        self, words: dict[str, Phones], pruned: Pruned, walker: Walker
    ) -> Iterator[ListedWord]:
        """Those of `words` that must be listed, in order: the trees or the scanner miss them."""
        if not words:
            return
        places = [self.dictionary.place_of(*pair) for pair in words.items()]
        known = np.array([place for place in places if place is not None], int)
        fixes = {
            word: word_fixes
            for word, _, word_fixes in self.dictionary.listings(known, pruned, walker)
        }
        for (word, phones), place in zip(words.items(), places, strict=True):
            missed = not rules_pronounce(walker, word, phones) if place is None else word in fixes
            if missed or self.is_matched_as_text(word):
                yield word, phones, fixes.get(word, ())

    def is_matched_as_text(self, word: str) -> bool:
        """Whether a word is an "own word": it has unknown letters, or running text splits it."""
        spelling = letters_of(word)
        if len(spelling) > MAX_LETTERS or not self._letters.issuperset(spelling):
            return True
        if (
            self._parts.readings
            and word in self.taught
            and _may_be_reading(word, self._parts.patterns)
        ):
            return True
        preferred = self.taught, self.vocabulary, self.implied, self.modern
        if not any(word in words for words in preferred):
            return False
        return not all(
            part and all(_stays_in_words(letter, self.source.english) for letter in part)
            for part in spelling.split("'")
        )

    def with_words(
        self, rules: FrozenRules, packer: Packer, listings: Sequence[ListedWord]
    ) -> tuple[FrozenRules, directory.Tables]:
        """The rules with these words listed, and the tables of their blob."""
        own_words, words, fixes = {}, [], {}
        for word, phones, word_fixes in listings:
            if self.is_matched_as_text(word):
                own_words[word] = " ".join(phones)
            else:
                spelling = letters_of(word)
                words.append((spelling, " ".join(phones)))
                fixes[spelling] = word_fixes
        rules = rules | {"own_words": own_words, "words": sorted(words)}
        return rules, packer.tables(rules, fixes)


def _may_be_reading(word: str, with_patterns: bool) -> bool:
    """Whether running text could mistake this word for a unit or initials, and skip the list."""
    if len(word) < 2 or word in word_lists("function_words.txt")["function"]:
        return False
    if with_patterns and len(word) <= LONGEST_INITIALS and has_impossible_start(*word.upper()[:2]):
        return True
    return word in reading_keys(with_patterns) or set(word).isdisjoint("aeiouy")


def _first_pronunciations(entries: Iterable[Entry], excluded: Container[str]) -> dict[str, Phones]:
    """Each word's first pronunciation, since an export is never told a part of speech."""
    found: dict[str, Phones] = {}
    for entry in entries:
        if len(entry.phones) > MAX_PHONES:
            raise InputError(f"{entry.word!r:.60} has over {MAX_PHONES} phones, too many to export")
        if entry.phones and headword(entry.word) not in excluded:
            found.setdefault(headword(entry.word), tuple(entry.phones))
    return found


def _usable_alphabet(alphabet: str, phones: Sequence[str]) -> str:
    if check_alphabet(alphabet) == "arpabet" or is_arpabet(phones):
        return check_alphabet(alphabet)
    logging.getLogger(__name__).warning("these phones are not ARPAbet, so they stay as they are")
    return "arpabet"


def _stress_mark(phone: str) -> str:
    """The stress mark of a phone that only listed words use. Only the alphabets need it."""
    if is_arpabet([phone]) and phone[:2] in VOWELS:
        return phone[2:] or "v"
    return "-"


def _character_tables(symbols: Symbols, english: bool, words: Iterable[str]) -> FrozenRules:
    """The Unicode tables: lower case, each character's letters, and which characters end words.

    They cover the model's letters, their accented forms, and the characters of `words`.
    """
    folded = (chr(point) for points in _ACCENTED_RANGES for point in points)
    small = (character for character in folded if character.isalpha() and character.islower())
    max_letters = _SPELLING_BITS // len(symbols.letters).bit_length()
    spellings = {
        character: spelling
        for character in sorted({*symbols.letters, *small})
        if 0 < len(spelling := symbols.spell(character)[0]) <= max_letters
    }
    capitals = {
        character.upper(): character for character in sorted({*spellings, *"".join(words)})
    } | {"İ": "i"}
    capitals = {
        capital: capital.lower()[0]
        for capital in capitals
        if len(capital) == 1 and not capital.isascii() and capital != capital.lower()
    }
    apostrophes = {chr(mark): plain for mark, plain in symbols.apostrophes.items() if mark > 0x7F}
    return {
        "small_letters": dict(sorted((capitals | apostrophes).items())),
        "spellings": spellings,
        "word_breaks": "".join(
            character for character in spellings if not _stays_in_words(character, english)
        ),
    }


def _stays_in_words(character: str, english: bool) -> bool:
    """Whether running text keeps this character within a word. English reads digits as numbers."""
    category = unicodedata.category(character)
    return category[0] in "LM" or category == "Cf" or (category == "Nd" and not english)


def _tree_tables(source: FullTrees, pruned: Pruned, table: NodeTable) -> FrozenRules:
    """The stress tree and the units' trees, with only the results and chunks still in use.

    The trees' nodes are added to `table`.
    """
    symbols = source.symbols
    chunks = np.unique(symbols.tables.outcome_chunks[pruned.outcomes]).tolist()
    copier = _TreeCopier(source, pruned, table, chunks)
    ballots: dict[int, int] = {}
    stress_leaves = pruned.labels[: source.roots[1]][~pruned.tests[: source.roots[1]]]
    for label in np.unique(stress_leaves).tolist():
        ballots[label] = len(ballots)
    stress_tree = copier.tree(0, ballots)
    units = {}
    for unit, (first, last) in enumerate(pairwise(starts_of(symbols.unit_chunks))):
        if pruned.trees[unit + 1]:
            kept = list(compress(range(last - first), pruned.outcomes[first:last]))
            root = copier.tree(unit + 1, {result: n for n, result in enumerate(kept)})
            unit_chunks = [
                bisect_left(chunks, symbols.unit_chunks[unit][result]) for result in kept
            ]
            units[symbols.units[unit]] = (root, unit_chunks)
    return {
        "chunks": [list(symbols.chunks[chunk]) for chunk in chunks],
        "ballots": [source.ballots[label] for label in ballots],
        "stress_tree": stress_tree,
        "units": units,
    }


class _TreeCopier:
    """Copies pruned trees into a NodeTable, and turns every test into = or <."""

    def __init__(
        self, source: FullTrees, pruned: Pruned, table: NodeTable, chunks: list[int]
    ) -> None:
        self._source, self._pruned, self._table = source, pruned, table
        self._chunk_values = [0, *(chunk + 1 for chunk in chunks)]  # attributes count chunks from 1
        self._kinds = [kind_of(attribute) for attribute in range(len(NAMES))]

    def tree(self, number: int, results: dict[int, int]) -> int:
        """Copy a tree with its leaves' labels renumbered by `results`, and return its root."""
        roots = self._source.roots.tolist()
        root = roots[number]
        end = roots[number + 1] if number + 1 < len(roots) else None
        tests = root + np.flatnonzero(self._pruned.tests[root:end])
        copied: dict[int, int] = {}

        def child(node: int) -> int:
            return copied[node] if node in copied else leaf(results[self._pruned.labels[node]])

        rows = self._source.nodes[tests][["attribute", "test", "value", "otherwise"]].tolist()
        for node, (attribute, test, value, otherwise) in zip(tests[::-1], rows[::-1], strict=True):
            passed, failed = child(node + 1), child(otherwise)
            if test in (NOT_EQUAL, GREATER):
                passed, failed = failed, passed
            sign = "=" if test in (EQUAL, NOT_EQUAL) else "<"
            bound = value + 1 if test == GREATER else value
            copied[node] = self._node(attribute, sign, bound, passed, failed)
        return child(root)

    def _node(self, attribute: int, sign: str, value: int, passed: int, failed: int) -> int:
        name = NAMES[attribute]
        possible = True  # whether the attribute can still have this value after pruning
        if attribute == Attribute.PART_OF_SPEECH:  # an export is never told it, so its value is 0
            passes = value == 0 if sign == "=" else value > 0
            return passed if passes else failed
        if name not in NUMBERS and name not in SYMBOL_RUNS:
            raise ModelError(f"rules that test {name} cannot be exported")
        if self._kinds[attribute] is Kind.CHUNK:
            value, possible = self._renumbered(value)
        elif self._kinds[attribute] is Kind.TWO_CHUNKS:
            values = divmod(value, len(self._source.symbols.chunks) + 1)
            (first, first_kept), (second, second_kept) = map(self._renumbered, values)
            value = first * len(self._chunk_values) + (second if first_kept else 0)
            possible = first_kept and second_kept
        if sign == "=" and not possible:
            return failed
        return self._table.add(name, sign, value, passed, failed)

    def _renumbered(self, value: int) -> tuple[int, bool]:
        """A chunk's new value, or that of the next chunk that is kept; and whether it is kept."""
        place = bisect_left(self._chunk_values, value)
        return place, self._chunk_values[place : place + 1] == [value]
