"""The probability that the rules give to pronunciations that come from elsewhere."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.execution.word_analysis import align
from utter.rules.attributes.catalogue import pos_number
from utter.rules.beam.queries import Query
from utter.rules.model import Model

_ACCENT_CHOICES = 50  # how many of an accent's likeliest answers are searched


class Score(NamedTuple):
    """The rules' opinion of one entry."""

    log_probability: float  # -inf if the phones fit no alignment, or no letter is known
    best: Phones  # what the rules would say
    best_probability: float


def score_entries(model: Model, entries: Sequence[Entry]) -> list[Score]:
    """Score entries whose words are headwords, with the same probabilities as `predict` gives."""
    if model.accent:
        return _score_in_accent(model, entries)
    scores = [Score(-math.inf, (), 0.0)] * len(entries)
    queries = {}  # by place in `entries`, for the words with a known letter
    for at, entry in enumerate(entries):
        spelling, _ = model.spell(entry.word)
        if spelling:
            queries[at] = Query(spelling, pos_number(entry.pos))
    if not queries:
        return scores
    spellings = [query.spelling for query in queries.values()]
    phones = [entries[at].phones for at in queries]
    alignments = align(model, spellings, phones)
    outcomes = [alignment.outcomes for alignment in alignments]
    results = model.contents.decoder.score(list(queries.values()), phones, outcomes)
    for at, alignment, (best, log_probability) in zip(queries, alignments, results, strict=True):
        if not alignment.fits:
            log_probability = -math.inf
        scores[at] = Score(log_probability, best.phones, best.probability)
    return scores


def _score_in_accent(model: Model, entries: Sequence[Entry]) -> list[Score]:
    """Phones that are not among an accent's likeliest answers get a probability of zero."""
    words = [entry.word for entry in entries]
    pos = [entry.pos for entry in entries]
    guessed = Pronouncer(model).predict(words, pos, _ACCENT_CHOICES, rules_only=True)
    scores = []
    for entry, guesses in zip(entries, guessed, strict=True):
        probability = sum(
            guess.probability for guess in guesses if tuple(guess.phonemes) == entry.phones
        )
        log_probability = math.log(probability) if probability else -math.inf
        best = guesses[0]
        scores.append(Score(log_probability, tuple(best.phonemes), best.probability))
    return scores
