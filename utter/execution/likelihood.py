"""How probable the rules find pronunciations that someone else supplies."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from utter.core.records import Entry, Phones
from utter.execution.pronouncer import Pronouncer
from utter.execution.word_analysis import align
from utter.rules.attributes.catalogue import pos_number
from utter.rules.beam.queries import Query
from utter.rules.model import Model

_ACCENT_CHOICES = 50


class Score(NamedTuple):
    log_probability: float  # -inf if the phones fit no alignment, or no letter is known
    best: Phones  # what the rules would say
    best_probability: float


def score_entries(model: Model, entries: Sequence[Entry]) -> list[Score]:
    """Score entries whose words are headwords, on the scale of the rules' own n-best."""
    if model.accent:
        return _in_accent(model, entries)
    scores = [Score(-math.inf, (), 0.0)] * len(entries)
    queries = {
        at: Query(spelling, pos_number(entry.pos))
        for at, entry in enumerate(entries)
        if (spelling := model.spell(entry.word)[0])
    }
    if not queries:
        return scores
    spellings = [query.spelling for query in queries.values()]
    aligned = align(model, spellings, [entries[at].phones for at in queries])
    said = [entries[at].phones for at in queries]
    judged = model.contents.decoder.score(
        list(queries.values()), said, [a.outcomes for a in aligned]
    )
    for at, alignment, (best, chance) in zip(queries, aligned, judged, strict=True):
        scores[at] = Score(chance if alignment.fits else -math.inf, best.phones, best.probability)
    return scores


def _in_accent(model: Model, entries: Sequence[Entry]) -> list[Score]:
    """An accent gives no chance to what is not among its likeliest answers."""
    words, pos = [each.word for each in entries], [each.pos for each in entries]
    guessed = Pronouncer(model).predict(words, pos, _ACCENT_CHOICES, rules_only=True)
    scores = []
    for entry, found in zip(entries, guessed, strict=True):
        chance = sum(each.probability for each in found if tuple(each.phonemes) == entry.phones)
        best = tuple(found[0].phonemes), found[0].probability
        scores.append(Score(math.log(chance) if chance else -math.inf, *best))
    return scores
