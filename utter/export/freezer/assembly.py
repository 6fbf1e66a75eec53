"""Putting the frozen form together: trees, an alphabet, characters, numbers and listed words."""

import logging
from collections.abc import Container, Iterable, Iterator, Sequence

import numpy as np

from utter.core.errors import InputError
from utter.core.headwords import headword
from utter.core.records import Entry, Phones
from utter.core.stress import bare
from utter.export.blob import directory
from utter.export.blob.packer import Packer
from utter.export.freezer.alphabet_trees import writing_tables
from utter.export.freezer.character_tables import character_tables, in_words
from utter.export.freezer.full_trees import Source
from utter.export.freezer.listed_words import Dictionary, says
from utter.export.freezer.pruner import Pruned
from utter.export.freezer.reading_words import UNLISTED, may_be_reading, reading_words
from utter.export.freezer.tree_tables import tree_tables
from utter.export.frozen import ExactWord, Fixes, NodeTable, Rules
from utter.export.templates.walker import MAX_LETTERS, MAX_PHONES, Walker
from utter.export.walker_attributes import RUNS, names
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import check_alphabet, is_arpabet
from utter.rules.attributes.catalogue import SUFFIX_TYPES
from utter.rules.attributes.symbols import letters_of
from utter.rules.model import Model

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
