"""A judge that adds up points: log-linear models of each letter's result, one for each direction.

A tree's answer rests on the few tests of one path. Here every cue counts a little, which catches
evidence that is spread thin. A cue is a few attributes with their values, and gives points to some
results. Or it describes a member of the word's family, and gives points to what that word says.
"""

import math
from typing import NamedTuple

import numpy as np

from utter.core.kernels import kernel, unsigned
from utter.rules.attributes.catalogue import HISTORY, WIDTH
from utter.rules.attributes.extractor import UNKNOWN_OUTCOME, advance
from utter.rules.attributes.family import PLACE, SAID, mixed, witnesses
from utter.rules.attributes.relatives import RelativeIndex
from utter.rules.attributes.symbols import SymbolTables

POINTS = 32  # make a result e times as likely
SIDES = 2  # 0 reads leftward, and 1 rightward
AWARD = np.dtype([("slot", "u2"), ("points", "i2")])  # a slot is SIDES * result + side
CUE = np.dtype([("key", "i4"), ("first", "i4")])
SAME, SAME_BUT_STRESS = range(2)  # in place of a result, in the awards of a member's cue
NO_COLUMN = -1
KEY_BITS = 31

_FURTHEST = 12 * POINTS  # no result is further behind the best
_ODDS = np.exp(-np.arange(_FURTHEST + 1) / POINTS).round(9)


class Scorecard(NamedTuple):
    """A cue's awards end where the next one's begin. With no kinds of cue, it has no opinion."""

    kinds: np.ndarray  # a row of attributes for each kind of cue, padded with NO_COLUMN
    edges: np.ndarray  # the kinds that test no history end at the first; each side's own follow
    cues: np.ndarray  # by key; then one that awards nothing, and one more
    buckets: np.ndarray  # the first cue whose key begins with these bits, or with later ones
    shift: int  # takes a key to its bucket
    awards: np.ndarray
    sounds: np.ndarray  # for each outcome, its unit's first result that differs only in stress


@kernel
def cue_keys(
    kinds: np.ndarray, first: int, last: int, letters: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """A key for each letter with its row of attributes, and each of those kinds."""
    keys = np.empty((len(rows), last - first), np.int32)
    for row in range(len(rows)):
        of_letter = mixed(0, int(letters[row]))
        for kind in range(first, last):
            key = mixed(of_letter, kind)
            for place in range(kinds.shape[1]):
                column = kinds[unsigned(kind), place]
                if column != NO_COLUMN:
                    key = mixed(key, int(rows[row, unsigned(column)]))
            keys[row, unsigned(kind - first)] = key
    return keys


@kernel
def award(card: Scorecard, keys: np.ndarray, results: int) -> np.ndarray:
    """The points that each row of keys gives to the slots of so many results.

    Short loops that seldom branch let the cache misses overlap.
    """
    known, firsts, buckets, flat = card.cues["key"], card.cues["first"], card.buckets, keys.ravel()
    slots, given, found = card.awards["slot"], card.awards["points"], np.empty(len(flat), np.int32)
    for number in range(len(flat)):
        found[number] = buckets[unsigned(int(flat[number]) >> card.shift)]
    for number in range(len(flat)):
        found[number] += known[unsigned(found[number])] < flat[number]
    for number in range(len(flat)):
        cue = int(found[number])
        while known[unsigned(cue)] < flat[number]:
            cue += 1
        found[number] = cue if known[unsigned(cue)] == flat[number] else len(known) - 2
    # Now and then an unknown cue has the key of another letter's, whose slots may lie beyond.
    points, beyond = np.zeros((len(keys), SIDES * results + 1), np.int32), SIDES * results
    for row in range(len(keys)):
        for kind in range(keys.shape[1]):
            cue = int(found[row * keys.shape[1] + kind])
            for each in range(firsts[unsigned(cue)], firsts[unsigned(cue + 1)]):
                slot = min(int(slots[unsigned(each)]), beyond)
                points[row, unsigned(slot)] += given[unsigned(each)]
    return points


@kernel
def _common(
    card: Scorecard,
    letters: np.ndarray,
    rows: np.ndarray,
    asked: np.ndarray,
    firsts: np.ndarray,
    lexicon: RelativeIndex,
) -> np.ndarray:
    """The points of each letter's slots, from the cues that are the same for every candidate."""
    most, sounds = 2, card.sounds
    for letter in letters:
        most = max(most, firsts[letter] - firsts[letter - 1])
    points = np.zeros((len(letters), SIDES * most), np.int32)
    by_sound = np.zeros(points.shape, np.int32)
    keys, heard = witnesses(letters, asked, lexicon)
    trust = award(card, keys, 2)
    for member in range(len(heard)):
        place, said = heard[member, PLACE], heard[member, SAID]
        result = said - firsts[letters[place] - 1]
        for side in range(SIDES):
            points[place, SIDES * result + side] += trust[member, SIDES * SAME + side]
            alike = trust[member, SIDES * SAME_BUT_STRESS + side]
            by_sound[place, SIDES * sounds[said] + side] += alike
    for place, letter in enumerate(letters):
        if asked[place]:
            own = letters[place : place + 1], rows[place : place + 1]
            fixed = award(card, cue_keys(card.kinds, 0, card.edges[0], *own), most)
            for result in range(firsts[letter] - firsts[letter - 1]):
                sound = sounds[firsts[letter - 1] + result]
                for side in range(SIDES):
                    slot = SIDES * result + side
                    points[place, slot] += fixed[0, slot] + by_sound[place, SIDES * sound + side]
    return points


@kernel
def _sites(
    letters: np.ndarray,
    rows: np.ndarray,
    outcomes: np.ndarray,
    asked: np.ndarray,
    side: int,
    tables: SymbolTables,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A site is a letter with a history. The letter and attributes of each, and each outcome's."""
    (count, size), step, total = outcomes.shape, 2 * side - 1, 0
    own, sites = np.empty(count * size, np.int32), np.empty((count * size, WIDTH), np.int32)
    site_of, histories = np.zeros((count, size), np.int32), np.zeros((count, HISTORY), np.int32)
    chunks, phones, stresses = tables.outcome_chunks, tables.chunk_phones, tables.phone_stresses
    start = 0 if side else size - 1
    for number in range(count):
        alike = shared = 0  # the earlier candidate that has most sites in common, and how many
        for other in range(number):
            same, place = 1, start
            while same < size and outcomes[other, place] == outcomes[number, place]:
                same, place = same + 1, place + step
            if same > shared:
                alike, shared = other, same
        for turn in range(size):
            place = start + step * turn
            if turn < shared:
                site_of[number, place] = site_of[alike, place]
            elif asked[place]:
                site_of[number, place], own[total] = total, letters[place]
                for column in range(WIDTH):
                    sites[total, column] = rows[place, column]
                for column in range(HISTORY):
                    sites[total, column] = histories[number, column]
                total += 1
            if outcomes[number, place] != UNKNOWN_OUTCOME:
                advance(histories, number, chunks[outcomes[number, place]], step, phones, stresses)
    return own[:total], sites[:total], site_of


@kernel
def judge(
    card: Scorecard,
    letters: np.ndarray,
    rows: np.ndarray,
    outcomes: np.ndarray,
    asked: np.ndarray,
    tables: SymbolTables,
    lexicon: RelativeIndex,
) -> np.ndarray:
    """By each side, the log probability of each row of `outcomes` at the `asked` letters."""
    scores, firsts, edges = np.zeros((len(outcomes), SIDES)), tables.first_outcomes, card.edges
    common = _common(card, letters, rows, asked, firsts, lexicon)
    for side in range(SIDES):
        own, sites, site_of = _sites(letters, rows, outcomes, asked, side, tables)
        keys = cue_keys(card.kinds, edges[side], edges[side + 1], own, sites)
        points = award(card, keys, common.shape[1] // SIDES)
        bests, totals = np.empty(len(own), np.int64), np.full(len(own), -1.0)
        for number in range(len(outcomes)):
            for place in range(len(letters)):
                if not asked[place]:
                    continue
                site, first = site_of[number, place], firsts[letters[place] - 1]
                if totals[site] < 0:
                    best, total, end = -(2**30), 0.0, SIDES * (firsts[letters[place]] - first)
                    for slot in range(side, end, SIDES):
                        points[site, unsigned(slot)] += common[place, unsigned(slot)]
                        best = max(best, int(points[site, unsigned(slot)]))
                    for slot in range(side, end, SIDES):
                        behind = best - int(points[site, unsigned(slot)])
                        total += _ODDS[unsigned(min(behind, _FURTHEST))]
                    bests[site], totals[site] = best, math.log(total)
                behind = _FURTHEST
                if outcomes[number, place] != UNKNOWN_OUTCOME:
                    slot = SIDES * (outcomes[number, place] - first) + side
                    behind = min(int(bests[site] - points[site, slot]), behind)
                scores[number, side] -= behind / POINTS + totals[site]
    return scores
