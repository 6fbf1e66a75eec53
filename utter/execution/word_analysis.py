"""One word as the paper sees it: five word attributes, a stress, and clusters with seven each."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Phones
from utter.lexicon.alignment import UNALIGNED, Sequences
from utter.rules.attributes.catalogue import (
    FREE,
    MAP_SYMBOLS,
    NAMES,
    NO_STRESS,
    PRIMARY,
    STRESS_MARKS,
    Attribute,
    pos_number,
)
from utter.rules.attributes.clusters import Shape, shape_of
from utter.rules.attributes.extractor import UNKNOWN_OUTCOME, extract, stress_distance
from utter.rules.attributes.labels import word_value
from utter.rules.attributes.symbols import starts_from, starts_of
from utter.rules.beam.queries import Query
from utter.rules.corpus import cut_into_units
from utter.rules.model import Model
from utter.rules.presets import PAPER

_LETTER_SECONDS = 1e-4  # what analysis takes uncompiled


class AnalysedCluster(NamedTuple):
    letters: str
    syllable: int  # from 1; 0 is the consonants before the first vowel
    phones: Phones
    attributes: dict[str, str]  # the paper's seven


class Analysis(NamedTuple):
    spelling: str
    vc_map: str
    prefix: str
    suffix: str
    key: int  # the number of the key syllable
    stressed: int | None  # the number of the syllable with major stress
    attributes: dict[str, str]  # the paper's five
    clusters: list[AnalysedCluster]
    confidence: float | None  # where the rules gave the phones

    @property
    def phones(self) -> Phones:
        return tuple(phone for cluster in self.clusters for phone in cluster.phones)

    @property
    def stress(self) -> int | None:
        """As the stress rule gives it: 0 is the key syllable, -1 the left syllable, and so on."""
        return None if self.stressed is None else self.stressed - self.key

    def syllable(self, number: int) -> str:
        return "".join(cluster.letters for cluster in self.clusters if cluster.syllable == number)


def by_rules(
    model: Model, word: str, pos: str | None = None, stressed: int | None = None
) -> Analysis | None:
    """How the rules say a headword with a known letter; `stressed` overrules the stress rule."""
    spelling = model.spell(word)[0]
    if not spelling:
        return None
    query = Query(spelling, pos_number(pos), FREE if stressed is None else max(stressed, 0))
    guess = model.contents.decoder.guess([query])[0][0]
    chunks = [model.symbols.outcome_phones[outcome] for outcome in guess.outcomes]
    return _analysis(model, query, chunks, guess.stressed, guess.probability)


def as_said(model: Model, word: str, phones: Phones, pos: str | None = None) -> Analysis | None:
    """Given phones, shared out among a headword's clusters; None if they fit no alignment."""
    spelling, skipped = model.spell(word)
    if not spelling or skipped:
        return None
    if model.accent:
        return _in_accent(model, word, phones, pos)
    (aligned,) = align(model, [spelling], [phones])
    query = Query(spelling, pos_number(pos))
    return _analysis(model, query, aligned.phones, None, None) if aligned.fits else None


def _in_accent(model: Model, word: str, phones: Phones, pos: str | None) -> Analysis | None:
    """An accent's symbols are shared out as their nearest base phones are."""
    from utter.execution.accent_symbols import OwnSymbols, own_phones

    assert model.accent is not None
    said = as_said(model.plain, word, OwnSymbols(model.accent, model.english).settled(phones), pos)
    clusters = (
        [each._replace(phones=own_phones(each.phones)) for each in said.clusters] if said else []
    )
    return said and said._replace(clusters=clusters)


class AlignedWords(NamedTuple):
    fits: bool
    phones: list[Phones]  # for each unit
    outcomes: list[int]  # UNKNOWN_OUTCOME where no training word says the unit so


def align(model: Model, spellings: Sequence[str], said: Sequence[Phones]) -> list[AlignedWords]:
    """Align spellings, none of them empty, to their phones."""
    symbols = model.symbols
    words = Sequences(*symbols.number(spellings))
    numbers = [
        symbols.phone_numbers.get(p, symbols.unknown_phone) for phones in said for p in phones
    ]
    taken = model.contents.aligner.align(
        words, Sequences(np.array(numbers, np.int32), starts_of(said))
    )
    with may_run_uncompiled(len(words.items) * _LETTER_SECONDS):
        units, places, counts = cut_into_units(words, symbols.tables)
    before = starts_from(taken)[places].tolist()
    aligned: list[AlignedWords] = []
    for phones, (first, last) in zip(said, pairwise(starts_from(counts).tolist()), strict=True):
        edges = [edge - before[first] for edge in before[first : last + 1]]
        chunks = [tuple(phones[start:end]) for start, end in pairwise(edges)]
        pairs = zip(units[first:last].tolist(), chunks, strict=True)
        outcomes = [symbols.outcome_numbers.get(pair, UNKNOWN_OUTCOME) for pair in pairs]
        aligned.append(AlignedWords(bool(taken[places[first]] != UNALIGNED), chunks, outcomes))
    return aligned


def rows_of(model: Model, query: Query) -> tuple[Shape, np.ndarray]:
    """A word's shape, and the attributes of its units without their history."""
    letters, tables = model.symbols.number([query.spelling])[0], model.symbols.tables
    with may_run_uncompiled(len(letters) * _LETTER_SECONDS):
        shape = shape_of(letters, tables)
        return shape, extract(letters, query.pos, shape, tables, model.contents.decoder.lexicon)


def _analysis(
    model: Model, query: Query, chunks: list[Phones], stressed: int | None, confidence: float | None
) -> Analysis:
    symbols, spelling = model.symbols, query.spelling
    shape, rows = rows_of(model, query)
    unit_clusters = shape.cluster_of[shape.unit_starts[:-1]]
    if stressed is None:
        marks = dict(zip(symbols.phones, symbols.phone_stresses, strict=True))
        major = (
            u for u, said in enumerate(chunks) if STRESS_MARKS[PRIMARY] in map(marks.get, said)
        )
        stressed = next((int(shape.syllable_of[shape.unit_starts[u]]) for u in major), NO_STRESS)

    def worded(row: np.ndarray, stress: bool) -> dict[str, str]:
        return {NAMES[at]: word_value(symbols, at, row[at]) for at in PAPER.columns(stress)}

    clusters = []
    for number, (start, end) in enumerate(pairwise(shape.cluster_starts.tolist())):
        units, syllable = np.flatnonzero(unit_clusters == number), int(shape.syllable_of[start])
        with may_run_uncompiled(0):
            rows[units[0], Attribute.STRESS] = stress_distance(syllable, stressed)
        phones = tuple(phone for unit in units for phone in chunks[unit])
        clusters.append(
            AnalysedCluster(spelling[start:end], syllable, phones, worded(rows[units[0]], False))
        )
    return Analysis(
        spelling,
        "".join(MAP_SYMBOLS[kind] for kind in shape.vc_map),
        spelling[: shape.prefix_end],
        spelling[shape.stem_end :],
        int(shape.key),
        None if stressed == NO_STRESS else stressed,
        worded(rows[0], True),
        clusters,
        confidence,
    )
