"""Held-out words, which are kept out of training in order to calibrate or evaluate the rules."""

import zlib
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from utter.core.headwords import headword
from utter.core.progress import Progress
from utter.core.records import Entry, Phones
from utter.inference.rule_trees import fit_rules
from utter.rules.beam.queries import Query
from utter.rules.classified_list import ClassifiedList
from utter.rules.corpus import Corpus
from utter.rules.model import Model
from utter.rules.presets import Preset
from utter.rules.storage import make_decoder, stored_corpus

_MAX_FOR_CALIBRATION = 3000
_MAX_FOR_EVALUATION = 1000
_FAMILY_LETTERS = 5
_SHARE = 0.15  # of the words, at most
# If the held-out words are less than this share, retraining with them gains too little.
NEGLIGIBLE_SHARE = 0.03


def for_calibration(classified: ClassifiedList, corpus: Corpus, seed: int) -> np.ndarray:
    """A mask of the entries to calibrate on.

    Words are chosen by hash, with all their variants. A word with a weighted entry, such as a
    correction, is never chosen.
    """
    hashes = np.array([zlib.crc32(word.encode(), seed) for word in classified.words])
    eligible = np.setdiff1d(hashes[corpus.counts > 0], hashes[classified.weights > 1])
    return np.isin(hashes, eligible[: min(_MAX_FOR_CALIBRATION, int(_SHARE * len(eligible)))])


def with_whole_families(
    classified: ClassifiedList, corpus: Corpus, held_out: np.ndarray, seed: int
) -> np.ndarray:
    """A mask to use in place of `held_out`, in which about half of the words are whole families.

    A dictionary may list dozens of forms of each word. A form that is held out alone is then told
    by the others, so the scorecard, which copies from them, seems far better than it is on a new
    word. Words that begin alike count as a family.
    """

    def order(word: str) -> int:
        family = zlib.crc32(word[:_FAMILY_LETTERS].encode(), seed)
        return family if family % 2 else zlib.crc32(word.encode(), seed)

    hashes = np.array(list(map(order, classified.words)))
    is_aligned = corpus.counts[: len(classified)] > 0
    is_eligible = is_aligned & ~np.isin(hashes, hashes[classified.weights > 1])
    chosen = np.isin(hashes, np.sort(hashes[is_eligible])[: held_out.sum()])
    # One family may be most of a dictionary, and then too little would be left to learn from.
    return chosen if 0 < chosen.sum() <= 2 * held_out.sum() else held_out


def grown_once(preset: Preset, held_out: np.ndarray) -> bool:
    """Whether to keep the trees grown without the calibration words, instead of retraining.

    The relatives and the n-gram models include those words in either case.
    """
    return preset.induction.trees > 1 and held_out.mean() < NEGLIGIBLE_SHARE


def for_evaluation(entries: Sequence[Entry]) -> list[str]:
    """The words on which to compare generations.

    They are chosen by the same hash as the calibration words, so they are the same in every
    generation and the trees of a large forest never saw them.
    """
    words = {entry.word for entry in entries} - {
        entry.word for entry in entries if entry.weight > 1
    }
    ordered = sorted(words, key=lambda word: (zlib.crc32(word.encode()), word))
    return ordered[: min(_MAX_FOR_EVALUATION, int(_SHARE * len(ordered)))]


def entries_of(classified: ClassifiedList, words: Iterable[str]) -> np.ndarray:
    """A mask of the entries of these words."""
    chosen = np.zeros(len(classified), bool)
    chosen[[index for word in words for index in classified.places(headword(word))]] = True
    return chosen


def predict_as_held_out(
    model: Model, words: Collection[str], jobs: int, progress: Progress
) -> list[Phones]:
    """The pronunciation that a model's rules would give each word if it had been held out.

    Any of the words that were in training are removed from the relatives and the n-gram models, and
    if the trees saw them the rules are fitted again.
    """
    symbols, classified = model.symbols, model.classified
    if not symbols.letters:
        return [()] * len(words)
    corpus, decoder = model.contents.corpus, model.contents.decoder
    learned = entries_of(classified, words) & (corpus.counts > 0)
    if learned.any():
        preset, seed = model.preset, model.archive.header["seed"]
        rules, scorecard = decoder.rules, decoder.scorecard
        unseen = for_calibration(classified, corpus, seed)
        others = stored_corpus(model.plain.archive).only(~learned)
        if not others.counts.any():
            return [()] * len(words)
        if not (grown_once(preset, unseen) and unseen[learned].all()):
            # The calibration of an older model has no weights for a scorecard.
            symbols, rules, scorecard, _ = fit_rules(
                model.training_list, symbols, preset, seed, jobs, progress, others,
                "Growing trees to compare with", with_scorecard=len(scorecard.templates) > 0,
            )  # fmt: skip
        decoder = make_decoder(symbols, rules, scorecard, others, preset, decoder.calibration)
    spellings = [symbols.spell(word)[0] for word in words]
    queries = [Query(spelling) for spelling in spellings if spelling]
    guesses = iter(decoder.guess(queries) if queries else ())
    return [next(guesses)[0].phones if spelling else () for spelling in spellings]
