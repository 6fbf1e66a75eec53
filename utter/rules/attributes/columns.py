"""The attributes of all the training words at once, a column at a time.

`explain` passes every training word down a few paths of the trees. The kernels of `extractor` would
need the compiler for so many words, and would compute every attribute of every letter. Here NumPy
computes only the attribute and the examples that a test asks for. A test of the suite requires that
both give the same values.

The words are concatenated, and a position is an index into the letters of them all.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from utter.rules.attributes import catalogue
from utter.rules.attributes.catalogue import (
    FAR,
    MAP_BASE,
    MAP_SPAN,
    NO_STRESS,
    Attribute,
    Relative,
    V,
)
from utter.rules.attributes.clusters import MAX_NEUTRAL_SUFFIXES
from utter.rules.attributes.relatives import MAX_TIES, NO_ENTRY, SHORTEST_PART
from utter.rules.attributes.symbols import (
    BEFORE_U,
    Symbols,
    SymbolTables,
    U,
    W,
    Y,
    run_indices,
    starts_from,
)

# For each attribute that is a neighbouring cluster: whether it shows the v-c map, and its distance
# in clusters from a consonant cluster and from a vowel cluster.
_NEIGHBOURS: dict[int, tuple[bool, int, int]] = {
    Attribute.CLUSTER: (False, 0, 0),
    Attribute.LEFT_CLUSTER: (False, -1, -1),
    Attribute.RIGHT_CLUSTER: (False, 1, 1),
    Attribute.LEFT_MAP: (True, -1, -1),
    Attribute.RIGHT_MAP: (True, 1, 1),
    Attribute.VOWELS_BEFORE: (False, -1, -2),
    Attribute.VOWELS_AFTER: (False, 1, 2),
}


class Shapes:
    """`clusters.Shape` for many words, none of them empty."""

    def __init__(self, letters: np.ndarray, starts: np.ndarray, tables: SymbolTables) -> None:
        self.letters, self.tables = letters, tables
        self.start, self.end = starts[:-1], starts[1:]
        is_first = np.zeros(len(letters), bool)
        is_first[self.start] = True
        self.vc_map = _vc_map(tables.letter_classes[letters], is_first)
        vowel = self.vc_map == V
        opens_cluster = is_first | (vowel != np.roll(vowel, 1))
        self.cluster_starts = np.append(np.flatnonzero(opens_cluster), len(letters))
        self.cluster_of = np.cumsum(opens_cluster, dtype=np.int32) - 1
        self.first_cluster = self.cluster_of[self.start]
        self.cluster_end = self.cluster_of[self.end - 1] + 1
        syllables = starts_from(opens_cluster & vowel)
        self.syllable_of = syllables[1:] - np.repeat(syllables[self.start], np.diff(starts))

        vowels = np.concatenate([[-1], np.flatnonzero(vowel), [len(letters)]])
        self._strip_suffixes(vowels[np.searchsorted(vowels, self.start)])
        last_vowel = vowels[np.searchsorted(vowels, self.stem_end) - 1]
        self.prefix_end = self.start.copy()
        self.prefix_end += self._match(tables.prefixes, self.start, 1, last_vowel - self.start)[1]
        self.key = self.syllable_of[self.stem_end - 1]

    def syllable_parts(self, words: np.ndarray, offset: int) -> list[np.ndarray]:
        """`clusters.syllable_parts` for the syllable that is `offset` from the key syllable."""
        first, end = self.first_cluster[words], self.cluster_end[words]
        cluster = first + 2 * (self.key[words] + offset) - 1 - (self.vc_map[self.start[words]] == V)
        edges = (self.cluster_starts[np.clip(cluster + part, first, end)] for part in range(3))
        return [np.minimum(edge, self.stem_end[words]) for edge in edges]

    def pack(
        self, words: np.ndarray, start: np.ndarray, end: np.ndarray, of_map: bool = False
    ) -> np.ndarray:
        """`clusters.pack` for a run of each word's letters, or of its v-c map."""
        symbols = self.vc_map if of_map else self.letters
        base, span = (MAP_BASE, MAP_SPAN) if of_map else (self.tables.base, self.tables.span)
        start, limit = np.maximum(start, self.start[words]), self.end[words]
        values = np.zeros(len(words), np.int64)
        for digit in range(min(span, (end - start).max(initial=0))):
            at = end - (digit + 1)
            values += symbols.take(at, mode="clip") * ((at >= start) & (at < limit)) * base**digit
        return values

    def _strip_suffixes(self, first_vowel: np.ndarray) -> None:
        self.stem_end, self.inner_suffix_end = self.end.copy(), self.end.copy()
        self.suffix_type = np.full(len(self.end), catalogue.NO_SUFFIX)
        words = np.arange(len(self.end))
        for _ in range(MAX_NEUTRAL_SUFFIXES + 1):
            last = self.stem_end[words] - 1
            numbers, lengths = self._match(
                self.tables.suffixes, last, -1, last - first_vowel[words]
            )
            words, numbers, lengths = (each[lengths > 0] for each in (words, numbers, lengths))
            self.inner_suffix_end[words] = self.stem_end[words]
            self.stem_end[words] -= lengths
            self.suffix_type[words] = self.tables.suffix_types[numbers]
            words = words[self.suffix_type[words] == catalogue.NEUTRAL]

    def _match(
        self, affixes: np.ndarray, edges: np.ndarray, step: int, room: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The number and length of the first affix that fits at each edge; the length may be 0."""
        numbers, lengths = np.zeros((2, len(edges)), np.int64)
        outermost = self.letters[edges]
        for number in reversed(range(len(affixes))):
            affix = affixes[number][affixes[number] > 0]
            words = np.flatnonzero(outermost == affix[0])
            words = words[room[words] >= len(affix)]
            for depth in range(1, len(affix)):
                words = words[self.letters[edges[words] + step * depth] == affix[depth]]
            numbers[words], lengths[words] = number, len(affix)
        return numbers, lengths


def _vc_map(classes: np.ndarray, is_first: np.ndarray) -> np.ndarray:
    vc_map = classes.copy()
    vc_map[np.isin(classes, (U, W, Y, BEFORE_U))] = catalogue.C
    vc_map[(classes == U) & (is_first | (np.roll(classes, 1) != BEFORE_U))] = V
    vc_map[(classes == Y) & ~is_first] = V
    waiting = np.flatnonzero((classes == W) & ~is_first)
    while (follows_vowel := vc_map[waiting - 1] == V).any():  # a w may follow another
        vc_map[waiting[follows_vowel]] = V
        waiting = waiting[~follows_vowel]
    return vc_map


class _Relatives(NamedTuple):
    """One kind of relative, for each word."""

    word: np.ndarray  # or NO_ENTRY
    shared: np.ndarray  # the number of letters


def _find_relatives(shapes: Shapes, order: np.ndarray, step: int) -> tuple[_Relatives, _Relatives]:
    """`relatives.find_relatives` for every word, in the index `order` of the same words."""
    sizes, base = shapes.end - shapes.start, shapes.tables.base
    edges = shapes.start if step > 0 else shapes.end - 1

    # Narrow each word's range of the index by one more letter at a time.
    ranges = []
    words, low = np.arange(len(sizes)), np.zeros(len(sizes), np.int64)
    ranks, index_low = np.arange(len(order)), np.zeros(len(order), np.int64)
    itself = np.full(len(sizes), NO_ENTRY)
    for depth in range(sizes.max(initial=0)):
        ranks = ranks[sizes[order[ranks]] > depth]
        keys = index_low[ranks] * base + shapes.letters[edges[order[ranks]] + step * depth]
        index_low[ranks] = ranks[np.searchsorted(keys, keys)]
        words = words[sizes[words] > depth]
        wanted = low[words] * base + shapes.letters[edges[words] + step * depth]
        first = np.searchsorted(keys, wanted)
        counts = np.searchsorted(keys, wanted, "right") - first
        words, first, counts = (each[counts > 0] for each in (words, first, counts))
        low[words] = ranks[first]
        ranges.append((words, low[words], counts))
        whole = words[(sizes[words] == depth + 1) & (sizes[order[low[words]]] == depth + 1)]
        itself[whole] = order[low[whole]]

    near_low, ties, shared, part_length = np.zeros((4, len(sizes)), np.int64)
    nearest, part = np.full((2, len(sizes)), NO_ENTRY)
    for length, (words, low, counts) in enumerate(ranges, 1):
        has_others = (counts > 1) | (order[low] != itself[words])
        words, low, counts = words[has_others], low[has_others], counts[has_others]
        near_low[words], ties[words], shared[words] = low, counts, length
        if length >= SHORTEST_PART:
            is_part = (sizes[order[low]] == length) & (sizes[words] > length)
            part[words[is_part]], part_length[words[is_part]] = order[low[is_part]], length

    least_difference = np.full(len(sizes), len(shapes.letters))
    for tie in range(MAX_TIES):
        words = np.flatnonzero(ties > tie)
        others = order[near_low[words] + tie]
        differences = np.abs(sizes[others] - sizes[words])
        closer = (others != itself[words]) & (differences < least_difference[words])
        nearest[words[closer]], least_difference[words[closer]] = (
            others[closer],
            differences[closer],
        )
    return _Relatives(nearest, shared), _Relatives(part, part_length)


class AttributeColumns:
    """The attributes of aligned words, with the history of a rule that reads from right to left.

    An example is one unit of one word, and examples are numbered in the order of their `outcomes`.
    Each word has a part of speech in `pos` and a number of units in `counts`, which is not 0.
    `indexes` are `by_start` and `by_end` of a RelativeIndex of the same words.
    """

    def __init__(
        self,
        symbols: Symbols,
        outcomes: np.ndarray,
        counts: np.ndarray,
        pos: np.ndarray,
        indexes: Sequence[np.ndarray],
    ) -> None:
        self._tables, self._pos, self._indexes = symbols.tables, pos, indexes
        results_per_unit = np.diff(self._tables.first_outcomes)
        self.units = np.repeat(np.arange(len(symbols.units)), results_per_unit)[outcomes]
        unit_letters, unit_starts = symbols.number(symbols.units)
        sizes = np.diff(unit_starts)[self.units]
        letters = unit_letters[run_indices(unit_starts[self.units], sizes)]
        self._positions, edges = starts_from(sizes), starts_from(counts)
        self.shapes = shapes = Shapes(letters, self._positions[edges], self._tables)
        self.first_examples, self._example_ends = edges[:-1], edges[1:]  # of each word
        self.word_of = np.repeat(np.arange(len(counts)), counts)
        self._chunks = self._tables.outcome_chunks[outcomes]
        self._chunk_stresses = self._tables.phone_stresses[self._tables.chunk_phones]
        is_major = (self._chunk_stresses == catalogue.PRIMARY).any(axis=1)[self._chunks]
        # The examples with major stress, between two sentinels.
        self._major = np.concatenate([[-1], np.flatnonzero(is_major), [len(outcomes)]])
        first_major = self._major[np.searchsorted(self._major, self.first_examples)]
        syllables = shapes.syllable_of[
            self._positions[np.minimum(first_major, self._example_ends - 1)]
        ]
        self.stressed = np.where(first_major < self._example_ends, syllables, NO_STRESS)

    def values(self, attribute: int, examples: np.ndarray) -> np.ndarray:
        """One attribute of each of these examples."""
        shapes, words, here = self.shapes, self.word_of[examples], self._positions[examples]
        if attribute >= catalogue.FIRST_RELATIVE:
            kind, field = divmod(attribute - catalogue.FIRST_RELATIVE, catalogue.PER_RELATIVE)
            return self._of_relative(kind, field, words, here)
        if window := catalogue.window_of(attribute):
            if window.anchor != catalogue.HERE:
                here = (shapes.start if window.anchor == catalogue.WORD_START else shapes.end)[
                    words
                ]
            start = here + window.offset
            return shapes.pack(words, start, start + window.length, window.of_map)
        if attribute < catalogue.HISTORY:
            return self._of_history(attribute, words, examples)
        if attribute < Attribute.CLUSTER_TYPE:
            return self._of_word(attribute, words)
        return self._of_cluster(attribute, words, here)

    def _of_word(self, attribute: int, words: np.ndarray) -> np.ndarray:
        shapes = self.shapes
        start, end, stem_end = shapes.start[words], shapes.end[words], shapes.stem_end[words]
        match attribute:
            case Attribute.PART_OF_SPEECH:
                return self._pos[words]
            case Attribute.SUFFIX_TYPE:
                return shapes.suffix_type[words]
            case Attribute.SYLLABLES:
                return shapes.syllable_of[end - 1]
            case Attribute.KEY_NUMBER:
                return shapes.key[words]
            case Attribute.WORD_MAP:
                return shapes.pack(words, end - 5, end, of_map=True)
            case Attribute.PREFIX:
                return shapes.pack(words, start, shapes.prefix_end[words])
            case Attribute.SUFFIX:
                return shapes.pack(words, stem_end, end)
            case Attribute.INNER_SUFFIX:
                return shapes.pack(words, stem_end, shapes.inner_suffix_end[words])
            case Attribute.PREFIX_OVERLAP:
                start, _, end = shapes.syllable_parts(words, -1)
                return start < np.minimum(shapes.prefix_end[words], end)
        syllable, part = catalogue.NAMES[attribute].split("_")  # such as "left_vowels"
        start, middle, end = shapes.syllable_parts(words, 0 if syllable == "key" else -1)
        run = {"vowels": (start, middle), "consonants": (middle, end)}.get(part, (start, end))
        return shapes.pack(words, *run, of_map=part == "syllable")

    def _of_cluster(self, attribute: int, words: np.ndarray, here: np.ndarray) -> np.ndarray:
        shapes = self.shapes
        cluster, vowel = shapes.cluster_of[here], shapes.vc_map[here] == V
        match attribute:
            case Attribute.CLUSTER_TYPE:
                return vowel
            case Attribute.SYLLABLES_BEFORE:
                return np.minimum(shapes.syllable_of[here] - vowel, FAR)
            case Attribute.SYLLABLES_AFTER:
                last = shapes.syllable_of[shapes.end[words] - 1]
                return np.minimum(last - shapes.syllable_of[here], FAR)
            case Attribute.LETTERS_BEFORE:
                return np.minimum(here - shapes.start[words], FAR)
            case Attribute.LETTERS_AFTER:
                return np.minimum(shapes.end[words] - 1 - here, FAR)
            case Attribute.CLUSTER_POSITION:
                start, end = shapes.cluster_starts[cluster], shapes.cluster_starts[cluster + 1]
                prefix_end, stem_end = shapes.prefix_end[words], shapes.stem_end[words]
                places = {
                    catalogue.IN_PREFIX: end <= prefix_end,
                    catalogue.AT_PREFIX_BOUNDARY: start < prefix_end,
                    catalogue.IN_SUFFIX: start >= stem_end,
                    catalogue.AT_SUFFIX_BOUNDARY: end > stem_end,
                }
                return np.select(list(places.values()), list(places), catalogue.IN_WORD)
        of_map, from_consonants, from_vowels = _NEIGHBOURS[attribute]
        cluster = cluster + np.where(vowel, from_vowels, from_consonants)
        bounds = shapes.first_cluster[words], shapes.cluster_end[words]
        start, end = (shapes.cluster_starts[np.clip(cluster + edge, *bounds)] for edge in (0, 1))
        return shapes.pack(words, start, end, of_map)

    @cached_property
    def _phones(self) -> tuple[np.ndarray, np.ndarray]:
        """All the phones, and where those of each example start."""
        return self._flattened(self._tables.chunk_phones > 0)

    @cached_property
    def _vowels(self) -> tuple[np.ndarray, np.ndarray]:
        return self._flattened(self._chunk_stresses != catalogue.CONSONANT)

    def _flattened(self, is_kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        phones = self._tables.chunk_phones.take(self._chunks, axis=0)
        kept = phones[is_kept.take(self._chunks, axis=0)]
        return np.append(kept, 0), starts_from(is_kept.sum(axis=1)[self._chunks])

    def _of_history(self, attribute: int, words: np.ndarray, examples: np.ndarray) -> np.ndarray:
        """What was decided last is what comes next in the word."""
        ends, stresses = self._example_ends[words], self._tables.phone_stresses

        def result(distance: int) -> np.ndarray:
            at = examples + distance
            return (self._chunks.take(at, mode="clip") + 1) * (at < ends)

        def phone(among: tuple[np.ndarray, np.ndarray], distance: int) -> np.ndarray:
            phones, starts = among
            at = starts[examples + 1] + distance
            return phones.take(at, mode="clip") * (at < starts[ends])

        match attribute:
            case Attribute.STRESS:
                stressed = self.stressed[words]
                distance = self.shapes.syllable_of[self._positions[examples]] - stressed
                return np.where(stressed == NO_STRESS, NO_STRESS, distance)
            case Attribute.LAST_RESULT | Attribute.SECOND_LAST_RESULT | Attribute.THIRD_LAST_RESULT:
                return result(attribute - Attribute.LAST_RESULT + 1)
            case Attribute.LAST_TWO_RESULTS:
                return result(2) * (len(self._tables.chunk_phones) + 1) + result(1)
            case Attribute.LAST_PHONE | Attribute.SECOND_LAST_PHONE:
                return phone(self._phones, attribute - Attribute.LAST_PHONE)
            case Attribute.LAST_VOWEL | Attribute.SECOND_LAST_VOWEL:
                return phone(self._vowels, attribute - Attribute.LAST_VOWEL)
            case Attribute.LAST_STRESS:
                return stresses[phone(self._vowels, 0)]
            case Attribute.MAJOR_STRESS_GIVEN:
                return self._major[np.searchsorted(self._major, examples, "right")] < ends
        pattern = np.zeros(len(examples), np.int64)
        for digit in range(catalogue.PATTERN_SPAN):
            pattern += stresses[phone(self._vowels, digit)] * catalogue.PATTERN_BASE**digit
        return pattern

    @cached_property
    def _relatives(self) -> list[_Relatives]:
        """In the order of RELATIVES."""
        sides = zip(self._indexes, (1, -1), strict=True)
        return [each for order, step in sides for each in _find_relatives(self.shapes, order, step)]

    def _of_relative(
        self, kind: int, field: int, words: np.ndarray, here: np.ndarray
    ) -> np.ndarray:
        """A model with relatives has a unit for each letter, so a position is also an example."""
        shapes, from_start = self.shapes, kind < len(catalogue.RELATIVES) // 2
        relative, shared = (each[words] for each in self._relatives[kind])
        start, end = shapes.start[words], shapes.end[words]
        # The shared letters begin at `first`, and at `first + shift` in the relative.
        first = start if from_start else end - shared
        shift = shapes.start[relative] - start if from_start else shapes.end[relative] - end
        reach = first + shared - 1 - here if from_start else here - first
        match field:
            case Relative.SHARED:
                return np.minimum(shared, FAR + 2)
            case Relative.REACH:
                return np.clip(reach, -2, FAR - 2)
            case Relative.REST:
                rest = (start + shared, end) if from_start else (start, first)
                return shapes.pack(words, *rest) * (relative != NO_ENTRY)
            case Relative.STRESS:  # of two major stresses, the one further from the edge counts
                edge = first + shift + (shared if from_start else 0)
                major = self._major[np.searchsorted(self._major, edge) - from_start] - shift
                syllable = shapes.syllable_of.take(major, mode="clip") - shapes.key[words]
                return np.where((first <= major) & (major < first + shared), syllable, NO_STRESS)
        says = (self._chunks.take(here + shift, mode="clip") + 1) * (reach >= 0)
        return says if field == Relative.SAYS else says * ((reach >= 2) | (shared == end - start))
