"""The examples that taught words give to an accent's rules."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from utter.core.progress import Progress
from utter.core.records import Phones
from utter.core.stress import stress_of
from utter.induction.examples import Examples
from utter.inference.accent_alignment import PhoneAligner
from utter.rules.accent_map import ON_OTHERS, ON_VOWELS, Row, markers, with_mark
from utter.rules.attributes.marks import Mark, unmarked
from utter.rules.attributes.sounds import Site, narrow_tree_of, tree_of
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

_STAGE = "Aligning the two pronunciations"


class Pair(NamedTuple):
    """One base pronunciation of a word, and what the accent makes of each of its phones."""

    word: str
    phones: Phones
    chunks: list[Phones]
    marks: list[Mark]  # for each symbol of the chunks
    weight: int


class Example(NamedTuple):
    row: Row
    result: Phones
    word: str
    weight: int


def pairs_of(
    base: Model, taught: ClassifiedList, sources: Mapping[str, Sequence[Phones]], progress: Progress
) -> list[Pair]:
    """Each of a word's `sources`, its base pronunciations, with the nearest that was taught."""
    words = [word for word in dict.fromkeys(taught.words) if sources.get(word)]
    said = {word: list(map(unmarked, taught.variants(word))) for word in words}
    progress(_STAGE, 0, len(words))
    aligner = PhoneAligner([(sources[w][0], said[w][0][0]) for w in words], base.vowel_phones)
    pairs = []
    for done, word in enumerate(words, 1):
        weight = int(taught.weights[taught.places(word)].max())
        found = []
        for phones in sources[word]:
            aligned = ((*aligner.align(phones, symbols), marks) for symbols, marks in said[word])
            cost, chunks, marks = min(aligned, key=lambda each: each[0])
            if any(chunks):
                found.append((cost, Pair(word, phones, chunks, marks, weight)))
        pairs += _same_words([pair for _, pair in sorted(found, key=lambda each: each[0])])
        progress(_STAGE, done, len(words))
    return pairs


def _same_words(pairs: list[Pair]) -> list[Pair]:
    """Stressed elsewhere than in the best pair, a base pronunciation is another word's."""
    stresses: dict[Phones, int] = {}
    kept = []
    for pair in pairs:
        marks = [mark for mark in map(stress_of, pair.phones) if mark]
        major = marks.index("1") if "1" in marks else 0
        if stresses.setdefault((*chain(*pair.chunks), *chain(*pair.marks)), major) == major:
            kept.append(pair)
    return kept


def vowels_among(pairs: Sequence[Pair], base: Model) -> list[str]:
    """The symbols that mostly stand for vowels; one that stands alone counts for much more."""
    lead: Counter[str] = Counter()
    for pair in pairs:
        for phone, chunk in zip(pair.phones, pair.chunks, strict=True):
            for symbol in chunk:
                sign = 1 if phone in base.vowel_phones else -1
                lead[symbol] += sign * (20 if len(chunk) == 1 else 1)
    return sorted(symbol for symbol in lead if lead[symbol] > 0)


def examples_of(pairs: Sequence[Pair], base: Model, vowels: list[str]) -> dict[str, list[Example]]:
    """By the trees that they are for."""
    examples = defaultdict(list)
    for word, phones, chunks, marks, weight in pairs:
        last, so_far, coming = "", "", iter(marks)
        for site, chunk in zip(base.sites(word, phones), chunks, strict=True):
            row = (*site, last)
            examples[tree_of(site.phone)].append(Example(row, chunk, word, weight))
            for symbol, marker in zip(chunk, markers(chunk, vowels), strict=True):
                mark = next(coming)
                examples[marker].append(Example((*row, symbol, so_far), mark, word, weight))
                so_far = with_mark(so_far, mark)
            last = " ".join(chunk)
    return dict(examples)


def narrowed(examples: Mapping[str, list[Example]]) -> dict[str, list[Example]]:
    """The examples of each phone that has several results, by its kinds of place."""
    narrow = defaultdict(list)
    for tree, own in examples.items():
        if tree not in (ON_VOWELS, ON_OTHERS) and len({each.result for each in own}) > 1:
            for each in own:
                narrow[narrow_tree_of(Site._make(each.row[:-1]))].append(each)
    return dict(narrow)


def coded(examples: Sequence[Example], values: dict[str, int]) -> tuple[Examples, list[Phones]]:
    """As ID3 takes them, and their results, commonest first. New values are added to `values`."""
    kinds = [result for result, _ in Counter(each.result for each in examples).most_common()]
    codes, meanings = [], []
    for column in zip(*(each.row for each in examples), strict=True):
        numbers = {value: number for number, value in enumerate(dict.fromkeys(column))}
        codes.append(list(map(numbers.__getitem__, column)))
        meanings.append(np.array([values.setdefault(value, len(values)) for value in numbers]))
    results = np.array([kinds.index(each.result) for each in examples], np.int32)
    weights = np.array([each.weight for each in examples], np.int64)
    return Examples(np.array(codes, np.int32), meanings, results, weights), kinds
