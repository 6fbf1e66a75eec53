"""What a model holds beside its classified list, and its place in the model file."""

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
from utter.rules.attributes.symbols import Symbols, places_in, starts_from, starts_of
from utter.rules.beam.decoder import Decoder
from utter.rules.beam.nbest import Calibration
from utter.rules.beam.ngram import FIRST_TOKEN, GRAM, NO_TOKEN, NGram, Rescorers, build, no_ngram
from utter.rules.beam.scorecard import AWARD, CUE, KEY_BITS, NO_COLUMN, Scorecard
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import VOTE, Rule, no_rule
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus
from utter.rules.presets import Preset

# Rules as stored: a table of the distinct nodes, and each tree as a list of numbers into it.


def pack_rule(name: str, rule: Rule) -> dict[str, np.ndarray]:
    from utter.induction.examples import first_of_each, number_rows  # only learning needs pandas

    nodes, leaf = rule.nodes, rule.nodes["attribute"] == LEAF
    sizes = np.where(leaf, nodes["otherwise"] - nodes["value"], 0)
    votes = rule.votes.view(np.uint32)
    kinds = number_rows(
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
    firsts = first_of_each(kinds)
    order = np.argsort(-np.bincount(kinds), kind="stable")  # common nodes get short numbers
    table, sizes = nodes[firsts[order]], sizes[firsts[order]]
    cast = rule.votes[places_in(table["value"], sizes)]
    return {
        f"{name}/trees": np.argsort(order)[kinds],
        f"{name}/attributes": table["attribute"] - LEAF,
        f"{name}/tests": table["test"],
        f"{name}/values": np.where(sizes, sizes, table["value"]),
        f"{name}/results": cast["result"],
        f"{name}/shares": cast["share"],
    }


def unpack_rule(archive: Archive, attribute_names: Sequence[str], name: str, units: int) -> Rule:
    """The rule that `pack_rule` stored when the attributes had those names."""
    kinds = archive[f"{name}/trees"]
    if not len(kinds):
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
        nodes = table.take(kinds)
        return Rule(nodes, votes, _link(nodes, leaf.take(kinds)).reshape(units, -1))


def _link(nodes: np.ndarray, leaf: np.ndarray) -> np.ndarray:
    """Set each test's `otherwise`, and give the roots.

    In preorder a test opens a branch and a leaf closes one. So a test's `otherwise` is the next
    node at its own level, and a root is the first node at a new lowest level.
    """
    after = np.cumsum(1 - 2 * leaf.view(np.int8), dtype=np.int32)
    levels = np.concatenate([np.zeros(1, np.int32), after[:-1]])
    lowest = np.minimum.accumulate(levels)
    if after[-1] >= lowest[-1]:
        raise ValueError("a tree is unfinished")
    depths = levels - lowest
    order = np.argsort(depths.astype(np.min_scalar_type(depths.max())), kind="stable")
    following = np.empty(len(nodes), np.int32)
    following[order[:-1]] = order[1:]
    np.copyto(nodes["otherwise"], following, where=~leaf)
    return np.flatnonzero(np.diff(lowest, prepend=1)).astype(np.int32)


# The scorecard as stored: its kinds of cue by name, the gaps between its keys, and its awards.


# The attributes of each kind of cue: those that test no history, then those of each side.
Kinds = Sequence[Sequence[Sequence[str]]]


class ScorecardFeatures(NamedTuple):
    keys: np.ndarray
    sizes: np.ndarray  # how many awards each has
    slots: np.ndarray
    points: np.ndarray


def columns_of(groups: Kinds) -> tuple[np.ndarray, np.ndarray]:
    """The `kinds` and `edges` of a Scorecard."""
    kinds = [kind for group in groups for kind in group]
    table = np.full((len(kinds), max(map(len, kinds), default=0)), NO_COLUMN, np.int32)
    for row, names in zip(table, kinds, strict=True):
        row[: len(names)] = list(map(NAMES.index, names))
    return table, starts_of(groups)[1:]


def sounds_of(symbols: Symbols) -> np.ndarray:
    sounds: list[int] = []
    for chunks in symbols.unit_chunks:
        plain = [tuple(map(without_stress, symbols.chunk(chunk))) for chunk in chunks]
        sounds += map(plain.index, plain)
    return np.array(sounds, np.int32)


def large_arrays(cues: ScorecardFeatures) -> dict[str, np.ndarray]:
    """Those of a Scorecard, from cues whose keys rise."""
    table, awards = np.zeros(len(cues.keys) + 2, CUE), np.empty(len(cues.slots), AWARD)
    table["key"] = 2**KEY_BITS - 1
    table["key"][:-2], table["first"] = cues.keys, starts_from(np.append(cues.sizes, 0))
    awards["slot"], awards["points"] = cues.slots, cues.points
    if table["first"][-1] != len(awards):
        raise ValueError("the scorecard's awards are not those of its cues")
    bits = len(cues.keys).bit_length()
    counts = np.bincount(cues.keys.astype(np.int64) >> KEY_BITS - bits, minlength=2**bits)
    return {"cues": table, "buckets": starts_from(counts).astype(np.int32), "awards": awards}


def scorecard_of(kinds: Kinds, arrays: Mapping[str, np.ndarray], symbols: Symbols) -> Scorecard:
    cues = arrays["cues"].view(CUE)
    shift = KEY_BITS - (len(cues) - 2).bit_length()
    buckets, awards = arrays["buckets"].view(np.int32), arrays["awards"].view(AWARD)
    return Scorecard(*columns_of(kinds), cues, buckets, shift, awards, sounds_of(symbols))


def no_cues() -> ScorecardFeatures:
    return ScorecardFeatures(*np.zeros((len(ScorecardFeatures._fields), 0), np.int32))


def no_scorecard(symbols: Symbols) -> Scorecard:
    return scorecard_of((), large_arrays(no_cues()), symbols)


def kinds_of(card: Scorecard) -> Kinds:
    groups = np.split(card.kinds, card.edges[:-1])
    return [[[NAMES[at] for at in row if at != NO_COLUMN] for row in each] for each in groups]


def pack_cues(card: Scorecard) -> dict[str, np.ndarray]:
    points = card.awards["points"].astype(np.int32)
    return {
        "scorecard/gaps": np.diff(card.cues["key"][:-2], prepend=0),
        "scorecard/sizes": np.diff(card.cues["first"][:-1]),
        "scorecard/slots": card.awards["slot"],
        "scorecard/points": 2 * np.abs(points) + (points < 0),  # small, and never negative
    }


def unpack_cues(archive: Archive) -> ScorecardFeatures:
    if "scorecard" not in archive.header:
        return no_cues()
    gaps, sizes, slots, points = (
        archive[f"scorecard/{name}"] for name in ("gaps", "sizes", "slots", "points")
    )
    return ScorecardFeatures(np.cumsum(gaps), sizes, slots, (points >> 1) * (1 - 2 * (points & 1)))


_ORDERS, _STEPS = (7, 7, 5), (-1, 1, 1)  # of the n-gram models
_WORTH_CACHING = 1_000_000  # bytes of a model file


class Contents(NamedTuple):
    aligner: Aligner
    corpus: Corpus
    decoder: Decoder


def make_decoder(
    symbols: Symbols,
    rules: Rules,
    card: Scorecard,
    corpus: Corpus,
    preset: Preset,
    calibration: Calibration,
) -> Decoder:
    rescorers = _rescorers(symbols, corpus, preset, len(card.kinds) > 0)
    knowledge = rules, card, corpus.lexicon(symbols.tables), rescorers
    return Decoder(symbols, *knowledge, preset.beam, preset.margin, calibration)


def _rescorers(symbols: Symbols, corpus: Corpus, preset: Preset, has_card: bool) -> Rescorers:
    """Beside a scorecard the leftward model adds nothing, and that of phones takes its turn."""
    if not preset.rescored:
        return Rescorers(no_ngram(), no_ngram(), no_ngram())
    starts = starts_from(corpus.counts[corpus.counts > 0])

    def ngram(pairs: list[Any], step: int, order: int) -> NGram:
        if not pairs:
            return no_ngram()
        numbers = {pair: n for n, pair in enumerate(dict.fromkeys(pairs), FIRST_TOKEN)}
        tokens = np.array([numbers[pair] if pair else NO_TOKEN for pair in pairs], np.int32)
        return build(corpus.outcomes, starts, tokens, step, order)

    marked = list(symbols.outcome_numbers)
    plain = [(unit, *map(without_stress, phones)) for unit, phones in marked]
    views = ([], plain, symbols.outcome_phones) if has_card else (marked, plain, [])
    with ThreadPoolExecutor() as threads:  # the first unknown word waits for this
        return Rescorers(*threads.map(ngram, views, _STEPS, _ORDERS))


def pack_list(classified: ClassifiedList) -> dict[str, np.ndarray]:
    return {
        "classified/words": np.frombuffer("\n".join(classified.words).encode(), np.uint8),
        "classified/phones": classified.phones,
        "classified/lengths": classified.lengths,
        "classified/pos": classified.pos,
        "classified/weights": classified.weights,
    }


def pack_rules(
    aligner: Aligner, corpus: Corpus, rules: Rules, card: Scorecard, calibration: Calibration
) -> tuple[dict[str, object], dict[str, np.ndarray]]:
    """The rules' part of the header, and their arrays."""
    header: dict[str, object] = {
        "attributes": NAMES,
        "alignment": {"chunks": aligner.chunks.tolist(), "longest": aligner.longest},
        "calibration": calibration._asdict(),
    }
    arrays = {"alignment/costs": aligner.costs.ravel()}
    arrays |= {f"corpus/{name}": array for name, array in corpus._asdict().items()}
    for name, rule in rules._asdict().items():
        arrays |= pack_rule(name, rule)
    if len(card.kinds):
        header["scorecard"] = kinds_of(card)
        arrays |= pack_cues(card)
    return header, arrays


def unpack(archive: Archive, symbols: Symbols, preset: Preset) -> Contents:
    """A large model from a file is inflated once, and after that mapped from the cache."""
    inflate = partial(_inflate, archive, symbols, preset)
    if archive.name != IN_MEMORY and len(archive.data) > _WORTH_CACHING:
        arrays = cached(_cache_key(archive), inflate)
    else:
        arrays = inflate()

    def part(name: str, kind: DTypeLike = np.int32) -> np.ndarray:
        return arrays[name].ravel().view(kind)

    def rule(name: str, units: int) -> Rule:
        roots = part(f"{name}_rule/roots")
        roots = roots.reshape(units if len(roots) else 0, len(roots) // units)
        return Rule(part(f"{name}_rule/nodes", NODE), part(f"{name}_rule/votes", VOTE), roots)

    def ngram(name: str, step: int) -> NGram:
        floor = float(part(f"{name}/floor", float)[0])
        return NGram(part(f"{name}/grams", GRAM), part(f"{name}/tokens"), step, floor)

    with archive.checked():
        header = archive.header
        aligner = Aligner(
            np.array(header["alignment"]["chunks"], np.int64),
            archive["alignment/costs"].astype(np.int16).reshape(symbols.base, -1),
            symbols.unknown_phone + 1,
            header["alignment"]["longest"],
        )
        corpus = Corpus(*(part(f"corpus/{name}") for name in Corpus._fields))
        rules = Rules(*map(rule, Rules._fields, _units(symbols)))
        rescorers = Rescorers(*map(ngram, Rescorers._fields, _STEPS))
        lexicon = no_lexicon()
        if len(corpus.by_start):
            starts = part("lexicon/starts", np.int64)
            lexicon = RelativeIndex(part("lexicon/letters"), corpus.outcomes, starts, *corpus[2:])
        calibration = Calibration(**header["calibration"])
        card = scorecard_of(header.get("scorecard", ()), arrays, symbols)
    knowledge = rules, card, lexicon, rescorers
    decoder = Decoder(symbols, *knowledge, preset.beam, preset.margin, calibration)
    return Contents(aligner, corpus, decoder)


def _units(symbols: Symbols) -> tuple[int, ...]:
    return 1, len(symbols.units), len(symbols.units)


def _inflate(archive: Archive, symbols: Symbols, preset: Preset) -> dict[str, np.ndarray]:
    """Every large array that decoding needs."""
    with archive.checked(), ThreadPoolExecutor() as threads:
        read = partial(unpack_rule, archive, archive.header["attributes"])
        rules = threads.map(read, Rules._fields, _units(symbols))
        corpus = Corpus(*(archive[f"corpus/{name}"] for name in Corpus._fields))
        lexicon = corpus.lexicon(symbols.tables)
        card = threads.submit(lambda: large_arrays(unpack_cues(archive)))
        rescorers = _rescorers(symbols, corpus, preset, "scorecard" in archive.header)
        parts: dict[str, Any] = {"corpus": corpus, **rescorers._asdict()}
        parts |= {f"{name}_rule": rule for name, rule in zip(Rules._fields, rules, strict=True)}
        arrays = {"lexicon/letters": lexicon.letters, "lexicon/starts": lexicon.starts}
        arrays |= card.result()
    return arrays | {
        f"{name}/{field}": np.asarray(array)
        for name, part in parts.items()
        for field, array in part._asdict().items()
    }


def _cache_key(archive: Archive) -> str:
    """The model's bytes, and the code that inflates them: so no release reads another's cache."""
    return f"{hashlib.sha256(archive.data).hexdigest()[:32]}-{code_stamp()}"


def code_stamp(*others: str) -> str:
    """A checksum of this package's source, and of that of `others`."""
    root = Path(__file__).parents[1]
    sources = [path for name in ("rules", *others) for path in sorted((root / name).rglob("*.py"))]
    sources.append(root / "induction" / "tree.py")
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sources)):08x}"
