"""Why the rules' answer for a word beat its closest rival: each judge's say, and the cues'."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from utter.core.kernels import job
from utter.core.records import Phones
from utter.execution.word_analysis import rows_of
from utter.rules.attributes.catalogue import NAMES, NO_STRESS, pos_number
from utter.rules.attributes.extractor import add_history
from utter.rules.attributes.family import ENTRY, SAID, witnesses
from utter.rules.attributes.labels import word_chunk, word_value
from utter.rules.beam.nbest import JUDGES
from utter.rules.beam.queries import Query
from utter.rules.beam.scorecard import (
    NO_COLUMN,
    POINTS,
    SAME,
    SAME_BUT_STRESS,
    SIDES,
    award,
    cue_keys,
)
from utter.rules.model import Model

_CUES_SHOWN = 4
_LETTER_SECONDS = 3e-3  # what finding a letter's cues takes uncompiled


class Dispute(NamedTuple):
    """A letter that the two say differently."""

    letter: str
    result: str
    rival: str
    cues: dict[str, float]  # the weightiest, with their points for `result` less those for `rival`


class Contest(NamedTuple):
    rival: Phones
    probability: float  # the rival's
    judges: dict[str, float]  # what each adds to the log odds of the answer against it
    disputes: list[Dispute]


def contest(model: Model, word: str, pos: str | None = None) -> Contest | None:
    """For a headword with a known letter. None if the beam holds only one pronunciation."""
    decoder, query = model.contents.decoder, Query(model.spell(word)[0], pos_number(pos))
    beams = decoder.beams([query])
    if len(beams.ranked) < 2:
        return None
    pair, weights = beams.ranked[:2], decoder.weights_for([query])
    leads = (beams.features[pair[0]] - beams.features[pair[1]])[: len(weights)] * weights
    judges = {name: lead for name, lead in zip(JUDGES, leads.tolist(), strict=False) if lead}
    ours, theirs = (beams.outcomes[beams.starts[each] : beams.starts[each + 1]] for each in pair)
    places = np.flatnonzero(ours != theirs).tolist() if len(decoder.scorecard.kinds) else []
    return Contest(
        decoder.phones_of(theirs.tolist()),
        float(beams.coverages[0] * beams.shares[1]),
        judges,
        [_dispute(model, query, ours, place, theirs[place]) for place in places],
    )


def _dispute(model: Model, query: Query, outcomes: np.ndarray, place: int, rival: int) -> Dispute:
    tables = model.symbols.tables
    chunks = tables.outcome_chunks[[outcomes[place], rival]]
    with job(_LETTER_SECONDS):
        points = cue_points(model, query, outcomes, place, rival)
    weightiest = sorted(points, key=lambda cue: -abs(points[cue]))[:_CUES_SHOWN]
    cues = {cue: points[cue] / POINTS for cue in weightiest if points[cue]}
    result, other = (word_chunk(model.symbols, chunk) for chunk in chunks)
    return Dispute(query.spelling[place], result, other, cues)


def cue_points(
    model: Model, query: Query, outcomes: np.ndarray, place: int, rival: int
) -> Counter[str]:
    """What each cue, on both sides together, gives to the outcome at `place` beyond `rival`."""
    symbols, decoder, points = model.symbols, model.contents.decoder, Counter[str]()
    card, tables, letters = decoder.scorecard, symbols.tables, symbols.number([query.spelling])[0]
    first, last = tables.first_outcomes[letters[place] - 1 : letters[place] + 1]
    (shape, rows), here, pair = (
        rows_of(model, query),
        slice(place, place + 1),
        (outcomes[place], rival),
    )
    for side in range(SIDES):
        add_history(rows, outcomes, NO_STRESS, 2 * side - 1, shape, tables)
        keys = cue_keys(card.kinds, 0, len(card.kinds), letters[here], rows[here])
        given = award(card, keys.reshape(-1, 1), last - first)[:, side::SIDES]
        for kind in (*range(card.edges[0]), *range(*card.edges[side : side + 2])):
            columns = card.kinds[kind][card.kinds[kind] != NO_COLUMN]
            tests = (f"{NAMES[at]} = {word_value(symbols, at, rows[place, at])}" for at in columns)
            lead = given[kind, pair[0] - first] - given[kind, pair[1] - first]
            points[" and ".join(tests) or "the letter alone"] += int(lead)
    keys, heard = witnesses(letters, np.arange(len(letters)) == place, decoder.lexicon)
    trust = award(card, keys, 2)[:, :-1].reshape(-1, 2, SIDES).sum(axis=2).tolist()
    for said, entry, given_to in zip(heard[:, SAID], heard[:, ENTRY], trust, strict=True):
        phones = word_chunk(symbols, tables.outcome_chunks[said])
        name = f"{model.classified.words[entry]} has {phones}"
        for sign, outcome in zip((1, -1), pair, strict=True):
            is_alike = card.sounds[said] == card.sounds[outcome]
            points[name] += sign * int(
                given_to[SAME] * (said == outcome) + given_to[SAME_BUT_STRESS] * is_alike
            )
    return points
