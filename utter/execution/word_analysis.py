"""A word in the paper's terms: five word attributes, a stress, and clusters of seven attributes."""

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
from utter.rules.attributes.labels import value_text
from utter.rules.attributes.symbols import starts_from, starts_of
from utter.rules.beam.queries import Query
from utter.rules.corpus import cut_into_units
from utter.rules.model import Model
from utter.rules.presets import PAPER

_LETTER_SECONDS = 1e-4  # the time to analyse a letter without compiled code


class AnalysedCluster(NamedTuple):
    """A run of vowel letters or of consonant letters, and its phones."""

    letters: str
    syllable: int  # from 1; 0 is the consonants before the first vowel
    phones: Phones
    attributes: dict[str, str]  # the paper's seven


class Analysis(NamedTuple):
    """A word with its phones divided among its clusters."""

    spelling: str
    vc_map: str  # the vowel-consonant map: a symbol for each letter
    prefix: str
    suffix: str
    key: int  # the number of the key syllable
    stressed: int | None  # the number of the syllable with major stress
    attributes: dict[str, str]  # the paper's five
    clusters: list[AnalysedCluster]
    confidence: float | None  # None unless the rules gave the phones

    @property
    def phones(self) -> Phones:
        return tuple(phone for cluster in self.clusters for phone in cluster.phones)

    @property
    def stress(self) -> int | None:
        """The stressed syllable's offset: 0 is the key syllable, -1 the one before, and so on."""
        return None if self.stressed is None else self.stressed - self.key

    def syllable(self, number: int) -> str:
        """The letters of a syllable."""
        return "".join(cluster.letters for cluster in self.clusters if cluster.syllable == number)


class AlignedWord(NamedTuple):
    """A word's phones, divided among its units (the letters or clusters that have trees)."""

    fits: bool  # whether any alignment exists
    phones: list[Phones]  # for each unit
    outcomes: list[int]  # for each unit; UNKNOWN_OUTCOME if no training word says the unit so


def by_rules(
    model: Model, word: str, pos: str | None = None, stressed: int | None = None
) -> Analysis | None:
    """The rules' analysis of a headword, or None if it has no known letter.

    `stressed` is the number of a syllable to stress, in place of the stress rule's choice.
    """
    spelling = model.spell(word)[0]
    if not spelling:
        return None
    query = Query(spelling, pos_number(pos), FREE if stressed is None else max(stressed, 0))
    guess = model.contents.decoder.guess([query])[0][0]
    chunks = [model.symbols.outcome_phones[outcome] for outcome in guess.outcomes]
    return _analysis(model, query, chunks, guess.stressed, guess.probability)


def analyse_phones(
    model: Model, word: str, phones: Phones, pos: str | None = None
) -> Analysis | None:
    """Divide given phones among a headword's clusters; None if they fit no alignment."""
    spelling, skipped = model.spell(word)
    if not spelling or skipped:
        return None
    if model.accent:
        return _in_accent(model, word, phones, pos)
    (aligned,) = align(model, [spelling], [phones])
    query = Query(spelling, pos_number(pos))
    return _analysis(model, query, aligned.phones, None, None) if aligned.fits else None


def _in_accent(model: Model, word: str, phones: Phones, pos: str | None) -> Analysis | None:
    """Align an accent's symbols by aligning their nearest base phones."""
    from utter.execution.accent_symbols import AccentSymbols, own_phones

    assert model.accent is not None
    base_phones = AccentSymbols(model.accent, model.english).settled(phones)
    analysis = analyse_phones(model.plain, word, base_phones, pos)
    if analysis is None:
        return None
    clusters = [each._replace(phones=own_phones(each.phones)) for each in analysis.clusters]
    return analysis._replace(clusters=clusters)


def align(
    model: Model, spellings: Sequence[str], pronunciations: Sequence[Phones]
) -> list[AlignedWord]:
    """Align spellings, none of them empty, to their pronunciations."""
    symbols = model.symbols
    words = Sequences(*symbols.number(spellings))
    numbers = [
        symbols.phone_numbers.get(phone, symbols.unknown_phone)
        for phones in pronunciations
        for phone in phones
    ]
    phones_per_letter = model.contents.aligner.align(
        words, Sequences(np.array(numbers, np.int32), starts_of(pronunciations))
    )
    with may_run_uncompiled(len(words.items) * _LETTER_SECONDS):
        units, first_letters, units_per_word = cut_into_units(words, symbols.tables)
    first_phones = starts_from(phones_per_letter)[first_letters].tolist()  # of each unit
    unit_spans = pairwise(starts_from(units_per_word).tolist())
    aligned: list[AlignedWord] = []
    for phones, (first, last) in zip(pronunciations, unit_spans, strict=True):
        edges = [edge - first_phones[first] for edge in first_phones[first : last + 1]]
        chunks = [tuple(phones[start:end]) for start, end in pairwise(edges)]
        pairs = zip(units[first:last].tolist(), chunks, strict=True)
        outcomes = [symbols.outcome_numbers.get(pair, UNKNOWN_OUTCOME) for pair in pairs]
        fits = bool(phones_per_letter[first_letters[first]] != UNALIGNED)
        aligned.append(AlignedWord(fits, chunks, outcomes))
    return aligned


def rows_of(model: Model, query: Query) -> tuple[Shape, np.ndarray]:
    """A word's shape, and its attributes as an array of (units, attributes).

    The attributes that depend on earlier decisions are left for `add_history` to fill in.
    """
    letters = model.symbols.number([query.spelling])[0]
    tables = model.symbols.tables
    with may_run_uncompiled(len(letters) * _LETTER_SECONDS):
        shape = shape_of(letters, tables)
        return shape, extract(letters, query.pos, shape, tables, model.contents.decoder.lexicon)


def _analysis(
    model: Model, query: Query, chunks: list[Phones], stressed: int | None, confidence: float | None
) -> Analysis:
    """`chunks` are the phones of each unit. If `stressed` is None, it is read from them."""
    symbols, spelling = model.symbols, query.spelling
    shape, rows = rows_of(model, query)
    unit_clusters = shape.cluster_of[shape.unit_starts[:-1]]
    if stressed is None:
        marks = dict(zip(symbols.phones, symbols.phone_stresses, strict=True))
        stressed = NO_STRESS
        for unit, chunk in enumerate(chunks):
            if STRESS_MARKS[PRIMARY] in map(marks.get, chunk):
                stressed = int(shape.syllable_of[shape.unit_starts[unit]])
                break

    def worded(row: np.ndarray, stress: bool) -> dict[str, str]:
        return {NAMES[at]: value_text(symbols, at, row[at]) for at in PAPER.columns(stress)}

    clusters = []
    for number, (start, end) in enumerate(pairwise(shape.cluster_starts.tolist())):
        units = np.flatnonzero(unit_clusters == number)
        syllable = int(shape.syllable_of[start])
        with may_run_uncompiled(0):
            rows[units[0], Attribute.STRESS] = stress_distance(syllable, stressed)
        phones = tuple(phone for unit in units for phone in chunks[unit])
        attributes = worded(rows[units[0]], stress=False)
        clusters.append(AnalysedCluster(spelling[start:end], syllable, phones, attributes))
    return Analysis(
        spelling=spelling,
        vc_map="".join(MAP_SYMBOLS[kind] for kind in shape.vc_map),
        prefix=spelling[: shape.prefix_end],
        suffix=spelling[shape.stem_end :],
        key=int(shape.key),
        stressed=None if stressed == NO_STRESS else stressed,
        attributes=worded(rows[0], stress=True),
        clusters=clusters,
        confidence=confidence,
    )
