"""What a model holds beside its classified list, and its place in the model file."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from utter.core.stress import without_stress
from utter.lexicon.alignment import Aligner
from utter.rules.archive import Archive
from utter.rules.attributes.catalogue import NAMES
from utter.rules.attributes.symbols import Symbols, starts_from
from utter.rules.beam.decoder import Decoder
from utter.rules.beam.nbest import Calibration
from utter.rules.beam.ngram import FIRST_TOKEN, NGram, Rescorers, build, no_rescorers
from utter.rules.beam.search import Rules
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus
from utter.rules.presets import Preset
from utter.rules.stored_trees import pack_rule, unpack_rule

_ORDER = 7  # of the n-gram models


class Contents(NamedTuple):
    aligner: Aligner
    corpus: Corpus
    decoder: Decoder


def make_decoder(
    symbols: Symbols, rules: Rules, corpus: Corpus, preset: Preset, calibration: Calibration
) -> Decoder:
    rescorers = _rescorers(symbols, corpus) if preset.rescored else no_rescorers()
    lexicon = corpus.lexicon(symbols.tables)
    return Decoder(symbols, rules, lexicon, rescorers, preset.beam, preset.margin, calibration)


def _rescorers(symbols: Symbols, corpus: Corpus) -> Rescorers:
    starts = starts_from(corpus.counts[corpus.counts > 0])

    def ngram(pairs: list[object], step: int) -> NGram:
        numbers = {pair: n for n, pair in enumerate(dict.fromkeys(pairs), FIRST_TOKEN)}
        tokens = np.array([numbers[pair] for pair in pairs], np.int32)
        return build(corpus.outcomes, starts, tokens, step, _ORDER)

    marked = list(symbols.outcome_numbers)
    plain = [(unit, *map(without_stress, phones)) for unit, phones in marked]
    with ThreadPoolExecutor() as threads:  # the first unknown word waits for this
        return Rescorers(*threads.map(ngram, (marked, plain), (-1, 1)))


def pack_list(classified: ClassifiedList) -> dict[str, np.ndarray]:
    return {
        "classified/words": np.frombuffer("\n".join(classified.words).encode(), np.uint8),
        "classified/phones": classified.phones,
        "classified/lengths": classified.lengths,
        "classified/pos": classified.pos,
        "classified/weights": classified.weights,
    }


def pack_rules(
    aligner: Aligner, corpus: Corpus, rules: Rules, calibration: Calibration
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
    return header, arrays


def unpack(archive: Archive, symbols: Symbols, preset: Preset) -> Contents:
    with archive.checked():
        header = archive.header
        aligner = Aligner(
            np.array(header["alignment"]["chunks"], np.int64),
            archive["alignment/costs"].astype(np.int16).reshape(symbols.base, -1),
            symbols.unknown_phone + 1,
            header["alignment"]["longest"],
        )
        corpus = Corpus(*(archive[f"corpus/{name}"] for name in Corpus._fields))
        units = (1, len(symbols.units), len(symbols.units))
        with ThreadPoolExecutor() as threads:
            read = partial(unpack_rule, archive, header["attributes"])
            rules = Rules(*threads.map(read, Rules._fields, units))
        calibration = Calibration(**header["calibration"])
    return Contents(aligner, corpus, make_decoder(symbols, rules, corpus, preset, calibration))
