"""Words that are kept from the rules, to calibrate them or to judge them."""

import zlib
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from utter.core.headwords import headword
from utter.core.progress import Progress
from utter.core.records import Entry, Phones
from utter.inference.rule_trees import grow_rules
from utter.inference.scorecard import fit_scorecard
from utter.rules.beam.queries import Query
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus
from utter.rules.model import Model
from utter.rules.presets import Preset
from utter.rules.storage import make_decoder

_MOST_FOR_CALIBRATION, _MOST_FOR_JUDGING = 3000, 1000
_SHARE = 0.15
# Below this share, rules gain too little from the held-out words to be grown a second time.
NEGLIGIBLE_SHARE = 0.03


def for_calibration(classified: ClassifiedList, corpus: Corpus, seed: int) -> np.ndarray:
    """Which entries to calibrate on: whole words, chosen by hash, and never a weighted one."""
    hashes = np.array([zlib.crc32(word.encode(), seed) for word in classified.words])
    eligible = np.setdiff1d(hashes[corpus.counts > 0], hashes[classified.weights > 1])
    return np.isin(hashes, eligible[: min(_MOST_FOR_CALIBRATION, int(_SHARE * len(eligible)))])


def grown_once(preset: Preset, held_out: np.ndarray) -> bool:
    """Whether the final trees lack the calibration words. Relatives and n-grams have them."""
    return preset.induction.trees > 1 and held_out.mean() < NEGLIGIBLE_SHARE


def for_judging(entries: Sequence[Entry]) -> list[str]:
    """The same words in every generation, and ones that a large forest's trees never saw."""
    words = {entry.word for entry in entries} - {e.word for e in entries if e.weight > 1}
    ordered = sorted(words, key=lambda word: (zlib.crc32(word.encode()), word))
    return ordered[: min(_MOST_FOR_JUDGING, int(_SHARE * len(ordered)))]


def entries_of(classified: ClassifiedList, words: Iterable[str]) -> np.ndarray:
    """Which entries are of these words."""
    chosen = np.zeros(len(classified), bool)
    chosen[[place for word in words for place in classified.places(headword(word))]] = True
    return chosen


def said_as_unseen(
    model: Model, words: Collection[str], jobs: int, progress: Progress
) -> list[Phones]:
    """What a model's rules say of words without having learned from them.

    Where they did learn from some, those are taken out, and trees that saw them are grown again.
    """
    symbols, classified = model.symbols, model.classified
    if not symbols.letters:
        return [()] * len(words)
    corpus, decoder = model.contents.corpus, model.contents.decoder
    learned = entries_of(classified, words) & (corpus.counts > 0)
    if learned.any():
        preset, seed, rules = model.preset, model.archive.header["seed"], decoder.rules
        card = decoder.scorecard
        unseen, others = for_calibration(classified, corpus, seed), corpus.only(~learned)
        if not others.counts.any():
            return [()] * len(words)
        if not (grown_once(preset, unseen) and unseen[learned].all()):
            stage = "Growing trees to compare with"
            symbols, rules, _ = grow_rules(
                classified, symbols, preset, seed, jobs, progress, others, stage
            )
            if len(card.kinds):
                card = fit_scorecard(classified, symbols, others, preset, seed, jobs, progress)
        decoder = make_decoder(symbols, rules, card, others, preset, decoder.calibration)
    spellings = [symbols.spell(word)[0] for word in words]
    queries = [Query(spelling) for spelling in spellings if spelling]
    guesses = iter(decoder.guess(queries) if queries else ())
    return [next(guesses)[0].phones if spelling else () for spelling in spellings]
