"""Packing a model's rules into the arrays of a model file, and unpacking them into a decoder.

A rule is stored as a table of its distinct nodes, with its trees as indices into that table in
preorder. The scorecard is stored as its templates by name, the gaps between its sorted feature
keys, and its weights. The n-gram models are not stored: they are rebuilt from the aligned words.
"""

import hashlib
import zlib
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from utter.core.stress import without_stress
from utter.files.array_cache import cached
from utter.induction.tree import LEAF, NODE
from utter.lexicon.alignment import Aligner
from utter.rules.archive import IN_MEMORY, Archive
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.relatives import RelativeIndex, no_lexicon
from utter.rules.attributes.symbols import Symbols, run_indices, starts_from, starts_of
from utter.rules.beam.decoder import Decoder
from utter.rules.beam.nbest import PHONE_NGRAM, Calibration
from utter.rules.beam.ngram import FIRST_TOKEN, GRAM, NO_TOKEN, NGram, Rescorers, build, no_ngram
from utter.rules.beam.scorecard import FEATURE, KEY_BITS, NO_COLUMN, WEIGHT, Scorecard
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import VOTE, Rule, no_rule
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus
from utter.rules.presets import Preset

# The attribute names of each of the scorecard's feature templates, in three groups: those that use
# no history, those for reading from right to left, and those for reading from left to right.
TemplateGroups = Sequence[Sequence[Sequence[str]]]

# The order and the reading direction of each n-gram model of Rescorers.
_NGRAM_ORDERS = (7, 7, 5)
_NGRAM_STEPS = (-1, 1, 1)
# Nodes. A whole forest at once would need temporary arrays that take long to get from the system.
_LINKED_AT_ONCE = 1 << 17
_MIN_CACHED_BYTES = 1_000_000  # the size in bytes above which a file's unpacked arrays are cached


class Contents(NamedTuple):
    """All that a model holds besides its symbols and its classified list."""

    aligner: Aligner
    corpus: Corpus  # of the classified list, without any supplement
    decoder: Decoder


class ScorecardFeatures(NamedTuple):
    """The scorecard's features and their weights, as plain arrays."""

    keys: np.ndarray
    sizes: np.ndarray  # the number of weights that each feature has
    slots: np.ndarray  # of each weight
    points: np.ndarray  # of each weight


def pack_list(classified: ClassifiedList, name: str = "classified") -> dict[str, np.ndarray]:
    """The arrays that `ClassifiedList.stored` reads."""
    return {
        f"{name}/words": np.frombuffer("\n".join(classified.words).encode(), np.uint8),
        f"{name}/phones": classified.phones,
        f"{name}/lengths": classified.lengths,
        f"{name}/pos": classified.pos,
        f"{name}/weights": classified.weights,
    }


def pack_rules(
    aligner: Aligner, corpus: Corpus, rules: Rules, scorecard: Scorecard, calibration: Calibration
) -> tuple[dict[str, object], dict[str, np.ndarray]]:
    """The header fields and the arrays that `unpack` reads."""
    header: dict[str, object] = {
        "attributes": NAMES,
        "alignment": {"chunks": aligner.chunks.tolist(), "longest": aligner.longest},
        "calibration": calibration._asdict(),
    }
    arrays = {"alignment/costs": aligner.costs.ravel()}
    arrays |= {f"corpus/{name}": array for name, array in corpus._asdict().items()}
    for name, rule in rules._asdict().items():
        arrays |= _pack_rule(name, rule)
    if len(scorecard.templates):
        header["scorecard"] = _template_names(scorecard)
        arrays |= _pack_features(scorecard)
    return header, arrays


def unpack(archive: Archive, symbols: Symbols, preset: Preset) -> Contents:
    """Read a model's rules.

    The arrays of a large model file are unpacked once, and afterwards memory-mapped from the cache.
    """
    inflate = partial(_unpack_arrays, archive, symbols, preset)
    if archive.name != IN_MEMORY and len(archive.data) > _MIN_CACHED_BYTES:
        arrays = cached(_cache_key(archive), inflate)
    else:
        arrays = inflate()

    def array(name: str, dtype: DTypeLike = np.int32) -> np.ndarray:
        return arrays[name].ravel().view(dtype)

    def rule(name: str, units: int) -> Rule:
        roots = array(f"{name}_rule/roots")
        roots = roots.reshape(units if len(roots) else 0, len(roots) // units)
        return Rule(array(f"{name}_rule/nodes", NODE), array(f"{name}_rule/votes", VOTE), roots)

    def ngram(name: str, step: int) -> NGram:
        floor = float(array(f"{name}/floor", float)[0])
        return NGram(array(f"{name}/grams", GRAM), array(f"{name}/tokens"), step, floor)

    with archive.checked():
        header = archive.header
        aligner = Aligner(
            np.array(header["alignment"]["chunks"], np.int64),
            archive["alignment/costs"].astype(np.int16).reshape(symbols.base, -1),
            symbols.unknown_phone + 1,
            header["alignment"]["longest"],
        )
        corpus = Corpus(*(array(f"corpus/{name}") for name in Corpus._fields))
        rules = Rules(*map(rule, Rules._fields, _units(symbols)))
        rescorers = Rescorers(*map(ngram, Rescorers._fields, _NGRAM_STEPS))
        lexicon = no_lexicon()
        if len(corpus.by_start):
            starts = array("lexicon/starts", np.int64)
            letters = array("lexicon/letters")
            lexicon = RelativeIndex(
                letters, corpus.outcomes, starts, corpus.by_start, corpus.by_end
            )
        calibration = Calibration(**header["calibration"])
        scorecard = scorecard_of(header.get("scorecard", ()), arrays, symbols)
    decoder = Decoder(
        symbols, rules, scorecard, lexicon, rescorers, preset.beam, preset.margin, calibration
    )
    if "supplement" in header:
        corpus = corpus.head(len(corpus.counts) - header["supplement"])
    return Contents(aligner, corpus, decoder)


def stored_corpus(archive: Archive) -> Corpus:
    """The corpus of a model's `training_list`."""
    return Corpus(*(archive[f"corpus/{name}"] for name in Corpus._fields))


def make_decoder(
    symbols: Symbols,
    rules: Rules,
    scorecard: Scorecard,
    corpus: Corpus,
    preset: Preset,
    calibration: Calibration,
) -> Decoder:
    """A decoder for newly grown rules, with n-gram models and relatives from `corpus`."""
    rescorers = _rescorers(symbols, corpus, preset, len(scorecard.templates) > 0, calibration)
    lexicon = corpus.lexicon(symbols.tables)
    return Decoder(
        symbols, rules, scorecard, lexicon, rescorers, preset.beam, preset.margin, calibration
    )


def scorecard_of(
    groups: TemplateGroups, tables: Mapping[str, np.ndarray], symbols: Symbols
) -> Scorecard:
    """Assemble a scorecard from its templates and the arrays of `scorecard_tables`."""
    templates, template_ends = template_columns(groups)
    features = tables["features"].view(FEATURE)
    buckets = tables["buckets"].view(np.int32)
    shift = KEY_BITS - (len(features) - 2).bit_length()
    weights = tables["weights"].view(WEIGHT)
    return Scorecard(
        templates, template_ends, features, buckets, shift, weights, stressless_results(symbols)
    )


def no_scorecard(symbols: Symbols) -> Scorecard:
    return scorecard_of((), scorecard_tables(_no_features()), symbols)


def scorecard_tables(features: ScorecardFeatures) -> dict[str, np.ndarray]:
    """The hash table and weights of a Scorecard, from features that are sorted by key."""
    table = np.zeros(len(features.keys) + 2, FEATURE)  # the last two are sentinels
    table["key"] = 2**KEY_BITS - 1
    table["key"][:-2] = features.keys
    table["first"] = starts_from(np.append(features.sizes, 0))
    weights = np.empty(len(features.slots), WEIGHT)
    weights["slot"], weights["points"] = features.slots, features.points
    if table["first"][-1] != len(weights):
        raise ValueError("the scorecard's weights do not match its features")
    bits = len(features.keys).bit_length()
    counts = np.bincount(features.keys.astype(np.int64) >> (KEY_BITS - bits), minlength=2**bits)
    return {"features": table, "buckets": starts_from(counts).astype(np.int32), "weights": weights}


def template_columns(groups: TemplateGroups) -> tuple[np.ndarray, np.ndarray]:
    """The table of attribute columns for each template, and where each group of templates ends."""
    templates = [template for group in groups for template in group]
    table = np.full((len(templates), max(map(len, templates), default=0)), NO_COLUMN, np.int32)
    for row, names in zip(table, templates, strict=True):
        row[: len(names)] = list(map(NAMES.index, names))
    return table, starts_of(groups)[1:]


def stressless_results(symbols: Symbols) -> np.ndarray:
    """For each outcome, the first result of its unit that has the same phones apart from stress."""
    sounds: list[int] = []
    for chunks in symbols.unit_chunks:
        plain = [tuple(map(without_stress, symbols.chunk(chunk))) for chunk in chunks]
        sounds += map(plain.index, plain)
    return np.array(sounds, np.int32)


def code_stamp(*others: str) -> str:
    """A checksum of the source of `utter.rules` and of the packages that `others` names."""
    root = Path(__file__).parents[1]
    sources = [path for name in ("rules", *others) for path in sorted((root / name).rglob("*.py"))]
    sources.append(root / "induction" / "tree.py")
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sources)):08x}"


def _cache_key(archive: Archive) -> str:
    """A hash of the arrays and of the code that unpacks it, so that releases share no cache."""
    return f"{hashlib.sha256(archive.directory()).hexdigest()[:32]}-{code_stamp()}"


def _unpack_arrays(archive: Archive, symbols: Symbols, preset: Preset) -> dict[str, np.ndarray]:
    """Unpack or rebuild every large array that decoding needs."""
    with archive.checked(), ThreadPoolExecutor() as threads:
        read = partial(_unpack_rule, archive, archive.header["attributes"])
        rules = threads.map(read, Rules._fields, _units(symbols))
        corpus = stored_corpus(archive)
        lexicon = corpus.lexicon(symbols.tables)
        tables = threads.submit(lambda: scorecard_tables(_unpack_features(archive)))
        calibration = Calibration(**archive.header["calibration"])
        rescorers = _rescorers(symbols, corpus, preset, "scorecard" in archive.header, calibration)
        parts: dict[str, Any] = {"corpus": corpus, **rescorers._asdict()}
        parts |= {f"{name}_rule": rule for name, rule in zip(Rules._fields, rules, strict=True)}
        arrays = {"lexicon/letters": lexicon.letters, "lexicon/starts": lexicon.starts}
        arrays |= tables.result()
    return arrays | {
        f"{name}/{field}": np.asarray(array)
        for name, part in parts.items()
        for field, array in part._asdict().items()
    }


def _units(symbols: Symbols) -> tuple[int, ...]:
    """The number of units in each rule of Rules."""
    return 1, len(symbols.units), len(symbols.units)


def _rescorers(
    symbols: Symbols, corpus: Corpus, preset: Preset, has_scorecard: bool, calibration: Calibration
) -> Rescorers:
    """Build the n-gram models from the aligned words.

    With a scorecard, the right-to-left model adds no accuracy, so the model of phones is built
    instead, unless it has no weight.
    """
    if not preset.rescored:
        return Rescorers(no_ngram(), no_ngram(), no_ngram())
    starts = starts_from(corpus.counts[corpus.counts > 0])

    def ngram(labels: list[Any], step: int, order: int) -> NGram:
        """Outcomes with equal labels share a token, and one with an empty label is skipped."""
        if not labels:
            return no_ngram()
        numbers = {label: n for n, label in enumerate(dict.fromkeys(labels), FIRST_TOKEN)}
        tokens = np.array([numbers[label] if label else NO_TOKEN for label in labels], np.int32)
        return build(corpus.outcomes, starts, tokens, step, order)

    stressless = [(unit, *map(without_stress, phones)) for unit, phones in symbols.outcome_numbers]
    labellings: tuple[list[Any], ...]
    if has_scorecard:
        phones = symbols.outcome_phones if calibration.weights[PHONE_NGRAM] else []
        labellings = [], stressless, phones
    else:
        labellings = list(symbols.outcome_numbers), stressless, []
    with ThreadPoolExecutor() as threads:  # in parallel, since the first unknown word waits
        return Rescorers(*threads.map(ngram, labellings, _NGRAM_STEPS, _NGRAM_ORDERS))


def _pack_rule(name: str, rule: Rule) -> dict[str, np.ndarray]:
    """The arrays that store one rule. Equal nodes, and leaves with equal votes, are stored once."""
    from utter.induction.examples import (  # only learning needs pandas
        first_occurrences,
        number_rows,
    )

    nodes = rule.nodes
    leaf = nodes["attribute"] == LEAF
    sizes = np.where(leaf, nodes["otherwise"] - nodes["value"], 0)
    votes = rule.votes.view(np.uint32)
    node_ids = number_rows(
        [
            nodes["attribute"] - LEAF,
            nodes["test"],
            np.where(leaf, 0, nodes["value"].view(np.uint32)),
            *(
                votes.take(nodes["value"] + rank, mode="clip") * (rank < sizes)
                for rank in range(sizes.max(initial=0))
            ),
        ]
    )
    firsts = first_occurrences(node_ids)
    order = np.argsort(-np.bincount(node_ids), kind="stable")  # common nodes get short numbers
    table, sizes = nodes[firsts[order]], sizes[firsts[order]]
    table_votes = rule.votes[run_indices(table["value"], sizes)]
    return {
        f"{name}/trees": np.argsort(order)[node_ids],
        f"{name}/attributes": table["attribute"] - LEAF,
        f"{name}/tests": table["test"],
        f"{name}/values": np.where(sizes, sizes, table["value"]),
        f"{name}/results": table_votes["result"],
        f"{name}/shares": table_votes["share"],
    }


def _unpack_rule(archive: Archive, attribute_names: Sequence[str], name: str, units: int) -> Rule:
    """Read a rule. `attribute_names` are the attributes as numbered when it was stored."""
    node_ids = archive[f"{name}/trees"]
    if not len(node_ids):
        return no_rule()
    with archive.checked():
        columns = np.array([LEAF, *map(NAMES.index, attribute_names)])
        values = archive[f"{name}/values"]
        table = np.zeros(len(values), NODE)
        table["attribute"] = columns[archive[f"{name}/attributes"]]
        table["test"] = archive[f"{name}/tests"]
        leaf = table["attribute"] == LEAF
        starts = starts_from(values * leaf)
        table["value"], table["otherwise"] = np.where(leaf, starts[:-1], values), starts[1:]
        votes = np.empty(starts[-1], VOTE)
        votes["result"], votes["share"] = archive[f"{name}/results"], archive[f"{name}/shares"]
        nodes, roots = np.empty(len(node_ids), NODE), []
        start, size = 0, _LINKED_AT_ONCE
        while start < len(nodes):
            ids = node_ids[start : start + size].astype(np.intp)
            block = nodes[start : start + size]
            table.take(ids, out=block, mode="clip")  # the next line checks the ids
            *finished, end = _link(block, leaf.take(ids), start).tolist()
            if not finished and start + size >= len(nodes):
                raise ValueError("a tree is unfinished")
            roots += finished
            start, size = end, size if finished else 2 * size
        return Rule(nodes, votes, np.array(roots, np.int32).reshape(units, -1))


def _link(nodes: np.ndarray, leaf: np.ndarray, start: int) -> np.ndarray:
    """Set the `otherwise` link of each test node of the whole trees in a block that is at `start`.

    Returns the roots of those trees, and then the index at which the last of them ends.

    In preorder, a test raises the count of open branches by one and a leaf lowers it by one. Call
    that count a node's level. A test's `otherwise` is then the next node at the test's own level,
    and a root is the first node at a new lowest level.
    """
    levels = np.zeros(len(nodes) + 1, np.int32)
    np.cumsum(1 - 2 * leaf.view(np.int8), dtype=np.int32, out=levels[1:])
    lowest = np.minimum.accumulate(levels)
    depths = (levels - lowest)[:-1]
    order = np.argsort(depths.astype(np.min_scalar_type(depths.max())), kind="stable")
    following = np.zeros(len(nodes), np.int32)
    following[order[:-1]] = order[1:]
    np.copyto(nodes["otherwise"], following + start, where=~leaf)
    return np.flatnonzero(np.diff(lowest, prepend=1)) + start


def _template_names(scorecard: Scorecard) -> TemplateGroups:
    return [
        [[NAMES[column] for column in template if column != NO_COLUMN] for template in group]
        for group in np.split(scorecard.templates, scorecard.template_ends[:-1])
    ]


def _pack_features(scorecard: Scorecard) -> dict[str, np.ndarray]:
    points = scorecard.weights["points"].astype(np.int32)
    return {
        "scorecard/gaps": np.diff(scorecard.features["key"][:-2], prepend=0),
        "scorecard/sizes": np.diff(scorecard.features["first"][:-1]),
        "scorecard/slots": scorecard.weights["slot"],
        # The sign goes in the lowest bit, so that the high bytes stay 0 and compress well.
        "scorecard/points": 2 * np.abs(points) + (points < 0),
    }


def _unpack_features(archive: Archive) -> ScorecardFeatures:
    if "scorecard" not in archive.header:
        return _no_features()
    gaps, sizes, slots, points = (
        archive[f"scorecard/{name}"] for name in ("gaps", "sizes", "slots", "points")
    )
    signs = 1 - 2 * (points & 1)
    return ScorecardFeatures(np.cumsum(gaps), sizes, slots, signs * (points >> 1))


def _no_features() -> ScorecardFeatures:
    return ScorecardFeatures(*np.zeros((len(ScorecardFeatures._fields), 0), np.int32))
