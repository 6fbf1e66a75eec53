"""Choosing a unit for each pair of sounds: near what the trees wish for, and easy to join."""

import numpy as np

from synth.backends.inventory import FIRST, SECOND, SECOND_LENGTH, TRAITS
from synth.kernels import kernel, signed

SHORTLIST = 8
FREE = -1
_JOINED = 24  # cepstra compared at a join
_NEVER = 1 << 60


@kernel
def choose(
    frames: np.ndarray,
    units: np.ndarray,
    traits: np.ndarray,
    ranges: np.ndarray,
    wishes: np.ndarray,
    joins: np.ndarray,
) -> np.ndarray:
    """The cheapest chain of units, by Viterbi search. Unit n joins phone n to phone n + 1.

    It is one of `ranges[n]`. `wishes` is (phone, half, TRAITS), and `joins` weighs a step in each
    phone. The outer two phones are not the group's own, so nothing is wished of them.
    """
    slots = len(ranges)
    listed = np.zeros((slots, SHORTLIST), np.int64)
    costs = np.full((slots, SHORTLIST), _NEVER)
    for slot in range(slots):
        for unit in range(ranges[slot, 0], ranges[slot, 1]):
            cost = 0
            for half in range(slot == 0, 1 if slot == slots - 1 else 2):
                cost += _distance(traits[unit, half], wishes[slot + half, 1 - half], TRAITS)
            at = SHORTLIST
            while at and cost < costs[slot, at - 1]:
                at -= 1
                if at + 1 < SHORTLIST:
                    costs[slot, at + 1], listed[slot, at + 1] = costs[slot, at], listed[slot, at]
            if at < SHORTLIST:
                costs[slot, at], listed[slot, at] = cost, unit
    origins = np.zeros((slots, SHORTLIST), np.int64)
    for slot in range(1, slots):
        for at in range(min(ranges[slot, 1] - ranges[slot, 0], SHORTLIST)):
            start, best = frames[units[listed[slot, at], FIRST]], _NEVER
            for origin in range(SHORTLIST):
                cost, unit = costs[slot - 1, origin], listed[slot - 1, origin]
                if cost < best:
                    end = frames[units[unit, SECOND] + units[unit, SECOND_LENGTH] - 1]
                    cost += joins[slot] * _distance(start, end, _JOINED)
                    if cost < best:
                        best, origins[slot, at] = cost, origin
            costs[slot, at] += best
    chosen = np.empty(slots, np.int64)
    at = 0
    for other in range(SHORTLIST):
        if costs[slots - 1, other] < costs[slots - 1, at]:
            at = other
    for slot in range(slots - 1, -1, -1):
        chosen[slot], at = listed[slot, at], origins[slot, at]
    return chosen


@kernel
def _distance(one: np.ndarray, other: np.ndarray, count: int) -> int:
    total = 0
    for at in range(count):
        step = signed(one[at]) - signed(other[at])
        total += step * step
    return total
