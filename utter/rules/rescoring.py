"""The n-gram models of letter-phone pairs that rescore a beam."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from utter.rules.attributes.symbols import Symbols, starts_from, without_stress
from utter.rules.beam.ngram import FIRST_TOKEN, NGram, build, no_ngram
from utter.rules.corpus import Corpus

_ORDER = 7


class Rescorers(NamedTuple):
    """Without stress the counts are denser, and reading the other way makes other mistakes."""

    leftward: NGram
    rightward_without_stress: NGram


def no_rescorers() -> Rescorers:
    return Rescorers(no_ngram(), no_ngram())


def build_rescorers(symbols: Symbols, corpus: Corpus) -> Rescorers:
    starts = starts_from(corpus.counts[corpus.counts > 0])

    def ngram(pairs: list[object], step: int) -> NGram:
        numbers = {pair: n for n, pair in enumerate(dict.fromkeys(pairs), FIRST_TOKEN)}
        tokens = np.array([numbers[pair] for pair in pairs], np.int32)
        return build(corpus.outcomes, starts, tokens, step, _ORDER)

    marked = list(symbols.outcome_numbers)
    plain = [(unit, *map(without_stress, phones)) for unit, phones in marked]
    with ThreadPoolExecutor() as threads:  # the first unknown word waits for this
        return Rescorers(*threads.map(ngram, (marked, plain), (-1, 1)))
