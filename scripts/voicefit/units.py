"""Cutting an inventory of diphones from spoken phones, to fit a budget."""

import zlib
from typing import NamedTuple

import numpy as np

from scripts.voicefit.boosting import Boosting, boost
from scripts.voicefit.spoken_phones import SpokenPhones
from synth.allophones import SOUNDS
from synth.backends.diphones import (
    COMPARED,
    FIRST,
    FIRST_LENGTH,
    PER_LOG_FRAME,
    PER_SEMITONE,
    SECOND,
    SPECTRA,
    STEPS,
    USUAL_FRAMES,
    ZEROS,
    Inventory,
    spectra_of,
)
from synth.control.attributes import SOUND
from synth.forests import Forest

_TARGET_TREES = Boosting(trees=24, depth=4, rate=0.25, step=0.25, by_sound=True)
_MAX_UNITS = 64  # units of one pair of sounds
_MIN_UNITS = 3  # a pair with fewer gets units spliced from the halves of others
_EXAMPLES = 600  # at most this many units of one pair are considered
_UNIT_BYTES = 9
_MAX_UNCLEARNESS = 0.75  # a unit that is less clear is left out,
_CLEAREST = 0.3  # unless it is among this clearest share of its pair


class _Units(NamedTuple):
    pairs: np.ndarray  # each unit's pair of sounds, as first * len(SOUNDS) + second
    units: np.ndarray  # (unit, half, 2): the first frame and the length
    features: np.ndarray  # (unit, half, feature), as recorded
    targets: np.ndarray  # the same, as the trees predict for the unit's own context
    unclearness: np.ndarray  # (unit, half)

    def only(self, chosen: np.ndarray) -> "_Units":
        return _Units(*(array[chosen] for array in self))


def learn_targets(phones: SpokenPhones, clear: np.ndarray) -> Forest:
    """Trees that predict a phone's target spectra from its context, learned from `clear` ones."""
    sounds = phones.sounds
    spectra = spectra_of(_as_bytes(phones.frames), *_halves(phones)).astype(float)
    targets = spectra.reshape(len(sounds), -1)
    return boost(sounds[clear], phones.attributes[clear], targets[clear], _TARGET_TREES)


class Ranking:
    """Every unit of a corpus, ranked by how much it lowers the corpus's target costs per byte."""

    def __init__(
        self, phones: SpokenPhones, unclearness: np.ndarray, target_trees: Forest, pitch: float
    ) -> None:
        self._frames, self._target_trees = _as_bytes(phones.frames), target_trees
        self._candidates = _all_units(phones, unclearness, self._frames, target_trees, pitch)
        benefits, sizes = _benefits(self._candidates), self._candidates.units[..., 1].sum(axis=1)
        self._best = np.flatnonzero(np.isinf(benefits))
        self._ranked = np.argsort(-benefits / sizes, kind="stable")[: np.count_nonzero(benefits)]
        steps = np.diff(self._frames[:50_000], axis=0).tobytes()
        frame_bytes = len(zlib.compress(steps)) * self._frames.shape[1] / len(steps)
        self._bytes = np.cumsum(sizes[self._ranked] * frame_bytes + _UNIT_BYTES)

    def inventory(self, budget: float) -> Inventory:
        """The best of each pair, and as many others as fit in about `budget` bytes."""
        kept = self._candidates.only(np.union1d(self._ranked[self._bytes <= budget], self._best))
        halves, spliced_pairs = _spliced(kept, self._frames, self._target_trees)
        units = np.concatenate([kept.units, kept.units[halves, (0, 1)]]).reshape(-1, 4)
        spoken = np.concatenate([kept.features, kept.features[halves, (0, 1)]])[..., SPECTRA:]
        pairs = np.concatenate([kept.pairs, spliced_pairs])
        order = np.argsort(pairs, kind="stable")
        firsts = np.searchsorted(pairs[order], np.arange(len(SOUNDS) ** 2 + 1))
        spoken = np.rint(spoken[order]).clip(-127, 127).astype(np.int8)
        return Inventory(*_packed(self._frames, units[order]), firsts, spoken, self._target_trees)


def _as_bytes(frames: np.ndarray) -> np.ndarray:
    return np.rint((frames - ZEROS) / STEPS).clip(-127, 127).astype(np.int8)


def _halves(phones: SpokenPhones) -> tuple[np.ndarray, np.ndarray]:
    """The first frames and the lengths, as (phone, half)."""
    starts = np.stack([phones.starts, phones.cuts], axis=1)
    return starts, np.stack([phones.cuts + 1, phones.ends], axis=1) - starts


def _all_units(
    phones: SpokenPhones,
    unclearness: np.ndarray,
    frames: np.ndarray,
    target_trees: Forest,
    pitch: float,
) -> _Units:
    sounds, (starts, lengths) = phones.sounds, _halves(phones)
    spectra = spectra_of(frames, starts, lengths)
    predicted = target_trees.predict(phones.attributes[:, SOUND], phones.attributes).reshape(
        spectra.shape
    )
    durations = PER_LOG_FRAME * np.log((phones.ends - phones.starts)[:, None] / USUAL_FRAMES)
    semitones = 12 * np.log2(phones.pitch[starts + lengths // 2] / pitch)
    spoken = np.stack(np.broadcast_arrays(durations, PER_SEMITONE * semitones), axis=2)
    features, targets = (np.concatenate([array, spoken], axis=2) for array in (spectra, predicted))
    features[sounds == 0] = targets[sounds == 0] = 0  # a silence has no target
    first = np.flatnonzero(sounds[:-1] + sounds[1:])  # the first phone of each unit
    by_phone = (
        np.stack([starts, lengths], axis=2),
        features,
        targets,
        np.c_[unclearness, unclearness],
    )
    by_unit = (np.stack([array[first, 1], array[first + 1, 0]], axis=1) for array in by_phone)
    return _Units(sounds[first] * len(SOUNDS) + sounds[first + 1], *by_unit)


def _benefits(candidates: _Units) -> np.ndarray:
    """Each unit's benefit: infinite for the best of each pair, and 0 for one not to be kept."""
    benefits = np.zeros(len(candidates.pairs))
    for pair in np.unique(candidates.pairs):
        of_pair = np.flatnonzero(candidates.pairs == pair)
        unclearness = candidates.unclearness[of_pair].max(axis=1)
        clear = of_pair[unclearness <= max(_MAX_UNCLEARNESS, np.quantile(unclearness, _CLEAREST))]
        sample = clear[:: -(-len(clear) // _EXAMPLES)]
        flattened = (
            array[sample].reshape(len(sample), -1)
            for array in (candidates.features, candidates.targets)
        )
        benefits[sample] = _greedy_benefits(*flattened) * (len(of_pair) / len(sample)) ** 0.5
    return benefits


def _greedy_benefits(features: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Choose units greedily, and give each the amount by which it lowers the total target cost.

    A unit gets no credit for matching its own target, or an outlier would be kept to serve itself.
    """
    costs = (targets**2).sum(axis=1)[:, None] - 2 * targets @ features.T + (features**2).sum(axis=1)
    benefits, own_costs = np.zeros(len(costs)), costs.diagonal().copy()
    np.fill_diagonal(costs, np.maximum(own_costs, np.median(costs, axis=0)))
    nearest = costs.max(axis=1)
    for rank in range(min(_MAX_UNITS, len(costs))):
        gains = np.maximum(nearest[:, None] - costs, 0).sum(axis=0) + 1e4 / (1 + own_costs.clip(0))
        best = np.where(benefits > 0, -1, gains).argmax()
        benefits[best] = gains[best] if rank else np.inf
        nearest = np.minimum(nearest, costs[:, best])
    return benefits


def _spliced(
    kept: _Units, frames: np.ndarray, target_trees: Forest
) -> tuple[np.ndarray, np.ndarray]:
    """New units for the rare pairs of sounds, each made from the halves of two `kept` units.

    Returns the indexes of those two, as (new unit, half), and each new unit's pair.
    """
    pairs, units = kept.pairs, kept.units.reshape(-1, 4)
    lefts, rights = np.divmod(pairs, len(SOUNDS))
    target_costs = ((kept.features - kept.targets) ** 2).sum(axis=2)
    mean_spectra = target_trees.means.reshape(len(SOUNDS), -1, COMPARED).mean(axis=1)
    sound_distances = ((mean_spectra[:, None] - mean_spectra) ** 2).sum(axis=2)
    leaving = frames[units[:, FIRST] + units[:, FIRST_LENGTH] - 1, :COMPARED].astype(float)
    entering = frames[units[:, SECOND], :COMPARED].astype(float)
    halves, spliced_pairs = [], []
    for pair in np.flatnonzero(np.bincount(pairs, minlength=len(SOUNDS) ** 2) < _MIN_UNITS)[1:]:
        left, right = divmod(pair, len(SOUNDS))
        early, late = np.flatnonzero(lefts == left), np.flatnonzero(rights == right)
        early_costs = sound_distances[rights[early], right] + 0.5 * target_costs[early, 0]
        late_costs = sound_distances[lefts[late], left] + 0.5 * target_costs[late, 1]
        best_early, best_late = np.argsort(early_costs)[:16], np.argsort(late_costs)[:16]
        steps = ((leaving[early[best_early], None] - entering[late[best_late]]) ** 2).sum(axis=2)
        costs = early_costs[best_early, None] + late_costs[best_late] + 0.5 * steps
        for _ in range(min(_MIN_UNITS, *costs.shape)):
            row, column = np.unravel_index(costs.argmin(), costs.shape)
            halves.append((early[best_early[row]], late[best_late[column]]))
            spliced_pairs.append(pair)
            costs[row], costs[:, column] = np.inf, np.inf
    return np.array(halves, np.int64).reshape(-1, 2), np.array(spliced_pairs, np.int64)


def _packed(frames: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Only the frames that some unit uses, and the units renumbered to match."""
    starts, lengths = units[:, 0::2].ravel(), units[:, 1::2].ravel()
    size = len(frames) + 1
    opened = np.bincount(starts, minlength=size) - np.bincount(starts + lengths, minlength=size)
    used = np.cumsum(opened)[:-1] > 0
    units = units.astype(np.int32)
    units[:, 0::2] = (np.cumsum(used) - 1)[units[:, 0::2]]
    return frames[used], units
