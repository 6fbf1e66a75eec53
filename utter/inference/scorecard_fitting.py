"""Learning the scorecard: which cues are common enough to keep, and their points."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from utter.core.kernels import kernel
from utter.core.parallel import run_tasks
from utter.core.progress import Progress
from utter.inference.descent import RARE, Examples, descend
from utter.rules.attributes.family import MEMBER_CUES, MOST_MEMBERS, PLACE, SAID, witnesses
from utter.rules.attributes.relatives import Lexicon
from utter.rules.attributes.symbols import Symbols, places_in, starts_from
from utter.rules.beam.scorecard import NO_COLUMN, POINTS, SIDES, Scorecard, cue_keys
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus, examples_of
from utter.rules.presets import CUES, Preset
from utter.rules.stored_scorecard import (
    Cues,
    columns_of,
    large_arrays,
    no_scorecard,
    scorecard_of,
    sounds_of,
)

_LEAST_POINTS = 2
_MOST_REPEATS = 8  # of a weighted example in a round
_STAGE = "Weighing cues"


def fit_scorecard(
    classified: ClassifiedList,
    symbols: Symbols,
    corpus: Corpus,
    preset: Preset,
    seed: int,
    jobs: int,
    progress: Progress,
) -> Scorecard:
    """One with no opinion, unless the preset is rescored and looks at relatives."""
    if not (preset.rescored and len(corpus.by_start)):
        return no_scorecard(symbols)
    tables, sounds, (kinds, edges) = symbols.tables, sounds_of(symbols), columns_of(CUES)
    lexicon = corpus.lexicon(tables)
    sides = []
    for step, end in zip((-1, 1), edges[1:], strict=True):
        columns = np.setdiff1d(kinds[0 if step < 0 else edges[1] : end], [NO_COLUMN])
        renumbered = np.where(kinds == NO_COLUMN, kinds, np.searchsorted(columns, kinds))
        rows = examples_of(classified, symbols, corpus, step, columns.tolist())
        sides.append((renumbered.astype(np.int32), rows.attributes))
    firsts, keys, said = _witnesses(lexicon, MOST_MEMBERS * len(lexicon.letters))
    counts, least = np.diff(firsts), max(2, round(math.sqrt(len(rows.results)) / 36))

    def tasks() -> Iterator[tuple[Any, ...]]:
        for unit in np.argsort(-np.diff(rows.firsts), kind="stable").tolist():  # longest first
            part, own = slice(rows.firsts[unit], rows.firsts[unit + 1]), lexicon.letters == unit + 1
            first, last = tables.first_outcomes[unit : unit + 2]
            heard = np.flatnonzero(np.repeat(own, counts))
            cues = [
                cue_keys(numbered, start, end, lexicon.letters[own], attributes[part])
                for (numbered, attributes), start, end in zip(
                    sides, (0, edges[1]), edges[1:], strict=True
                )
            ]
            members = starts_from(counts[own]), keys[heard], said[heard] - np.int32(first)
            examples = Examples(rows.results[part], np.hstack(cues), *members)
            weights = classified.weights[rows.entries[part]]
            yield examples, edges, weights, sounds[first:last], least, (seed, unit)

    fitted, done = [], 0
    progress(_STAGE, done, len(rows.results))
    for count, cues in run_tasks(_fit_unit, tasks(), jobs):
        fitted += cues
        progress(_STAGE, done := done + count, len(rows.results))
    return scorecard_of(CUES, large_arrays(_by_key(fitted)), symbols)


@kernel
def _witnesses(lexicon: Lexicon, most: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Those of each letter of the lexicon: where they start, their keys and their outcomes."""
    letters, starts = lexicon.letters, lexicon.starts
    keys, said = np.empty((most, MEMBER_CUES), np.int32), np.empty(most, np.int32)
    firsts, row = np.zeros(len(letters) + 1, np.int64), 0
    for entry in range(len(starts) - 1):
        word = letters[starts[entry] : starts[entry + 1]]
        own, heard = witnesses(word, np.ones(len(word), np.bool_), lexicon)
        for place in range(len(word)):
            for member in range(len(heard)):
                if heard[member, PLACE] == place:
                    for kind in range(MEMBER_CUES):
                        keys[row, kind] = own[member, kind]
                    said[row] = heard[member, SAID]
                    row += 1
            firsts[starts[entry] + place + 1] = row
    return firsts, keys[:row], said[:row]


def _fit_unit(
    keyed: Examples,
    edges: np.ndarray,
    weights: np.ndarray,
    sounds: np.ndarray,
    least: int,
    seed: tuple[int, int],
) -> tuple[int, list[Cues]]:
    """How many examples there were, and the cues of attributes and of members."""
    keys, cues = _numbered(keyed.cues, weights, least)
    of_members = np.repeat(weights, np.diff(keyed.firsts))
    member_keys, member_cues = _numbered(keyed.member_cues, of_members, least)
    repeated = np.repeat(np.arange(len(weights)), np.minimum(weights, _MOST_REPEATS))
    points = np.zeros((SIDES, len(keys) + 1, len(sounds)), np.float32)
    trust = np.zeros((SIDES, len(member_keys) + 1, 2), np.float32)
    for side in range(SIDES):
        own = np.hstack([cues[:, : edges[0]], cues[:, edges[side] : edges[side + 1]]])
        order = np.random.RandomState([*seed, side]).permutation(repeated)
        examples = keyed._replace(cues=own, member_cues=member_cues)
        descend(examples, order, sounds, points[side], trust[side])
    return len(weights), [_rounded(keys, points[:, 1:]), _rounded(member_keys, trust[:, 1:])]


def _numbered(keys: np.ndarray, weights: np.ndarray, least: int) -> tuple[np.ndarray, np.ndarray]:
    """The keys that are seen often enough, and each one's number among them, from 1."""
    import pandas as pd  # only learning needs it

    codes, distinct = pd.factorize(keys.ravel(), size_hint=len(keys))
    counts = np.bincount(codes, minlength=len(distinct))
    heavy = weights > 1
    np.add.at(counts, codes.reshape(keys.shape)[heavy], weights[heavy, None] - 1)
    kept = counts >= least
    numbers = np.where(kept, np.cumsum(kept), RARE).astype(np.int32)
    return distinct[kept], numbers[codes].reshape(keys.shape)


def _rounded(keys: np.ndarray, weights: np.ndarray) -> Cues:
    by_slot = weights.transpose(1, 2, 0).reshape(len(keys), SIDES * weights.shape[2])
    points = np.rint(by_slot * POINTS).astype(np.int32)
    given = np.abs(points) >= _LEAST_POINTS
    sizes = given.sum(axis=1)
    return Cues(keys[sizes > 0], sizes[sizes > 0], np.nonzero(given)[1], points[given])


def _by_key(fitted: list[Cues]) -> Cues:
    """All in one, by rising keys. Where two cues happen to have one key, the first is kept."""
    keys, sizes, slots, points = map(np.concatenate, zip(*fitted, strict=True))
    starts = starts_from(sizes)
    keys, kept = np.unique(keys, return_index=True)
    sizes = sizes[kept]
    awards = places_in(starts[kept], sizes)
    return Cues(keys, sizes, slots[awards], points[awards])
