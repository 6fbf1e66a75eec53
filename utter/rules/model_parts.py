"""What a model holds beside its classified list, and its place in the model file."""

import hashlib
import zlib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from utter.core.stress import without_stress
from utter.files.array_cache import cached
from utter.induction.tree import NODE
from utter.lexicon.alignment import Aligner
from utter.rules.archive import IN_MEMORY, Archive
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.relatives import Lexicon, no_lexicon
from utter.rules.attributes.symbols import Symbols, starts_from
from utter.rules.beam.decoder import Decoder
from utter.rules.beam.nbest import Calibration
from utter.rules.beam.ngram import FIRST_TOKEN, GRAM, NO_TOKEN, NGram, Rescorers, build, no_ngram
from utter.rules.beam.scorecard import Scorecard
from utter.rules.beam.search import Rules
from utter.rules.beam.votes import VOTE, Rule
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus
from utter.rules.presets import Preset
from utter.rules.stored_scorecard import (
    kinds_of,
    large_arrays,
    pack_cues,
    scorecard_of,
    unpack_cues,
)
from utter.rules.stored_trees import pack_rule, unpack_rule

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
            lexicon = Lexicon(part("lexicon/letters"), corpus.outcomes, starts, *corpus[2:])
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
