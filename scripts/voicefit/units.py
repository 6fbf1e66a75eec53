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

WISHES = Boosting(trees=24, depth=4, rate=0.25, step=0.25, by_sound=True)
_MOST = 64  # units of one pair of sounds
_FEWEST = 3  # a pair with fewer gets units spliced from the halves of others
_EXAMPLES = 600  # of one pair that are looked at
_UNIT_BYTES = 9
_DOUBTED = 0.75  # a unit with more doubt is left out,
_CLEAREST = 0.3  # unless it is among this share of its pair


class _Units(NamedTuple):
    pairs: np.ndarray
    units: np.ndarray  # (unit, half, 2): the first frame and the length
    offered: np.ndarray  # (unit, half, TRAITS), as it is
    wanted: np.ndarray  # likewise, as the trees wish for its own context
    doubts: np.ndarray  # (unit, half)

    def only(self, chosen: np.ndarray) -> "_Units":
        return _Units(*(each[chosen] for each in self))


def learn_wishes(phones: SpokenPhones, clear: np.ndarray) -> Forest:
    """Trees that tell from a phone's context what the `clear` ones' spectra are like."""
    sounds = phones.sounds
    spectra = spectra_of(_as_bytes(phones.frames), *_halves(phones)).astype(float)
    targets = spectra.reshape(len(sounds), -1)
    return boost(sounds[clear], phones.attributes[clear], targets[clear], WISHES)


class Ranking:
    """Every unit of a corpus, by how well it serves the corpus's own contexts for its bytes."""

    def __init__(
        self, phones: SpokenPhones, doubts: np.ndarray, wishes: Forest, pitch: float
    ) -> None:
        self._frames, self._wishes = _as_bytes(phones.frames), wishes
        self._every = _candidates(phones, doubts, self._frames, wishes, pitch)
        worth, sizes = _worths(self._every), self._every.units[..., 1].sum(axis=1)
        self._best = np.flatnonzero(np.isinf(worth))
        self._ranked = np.argsort(-worth / sizes, kind="stable")[: np.count_nonzero(worth)]
        steps = np.diff(self._frames[:50_000], axis=0).tobytes()
        frame_bytes = len(zlib.compress(steps)) * self._frames.shape[1] / len(steps)
        self._bytes = np.cumsum(sizes[self._ranked] * frame_bytes + _UNIT_BYTES)

    def inventory(self, budget: float) -> Inventory:
        """The best of each pair, and as many others as fit in about `budget` bytes."""
        kept = self._every.only(np.union1d(self._ranked[self._bytes <= budget], self._best))
        halves, more = _spliced(kept, self._frames, self._wishes)
        units = np.concatenate([kept.units, kept.units[halves, (0, 1)]]).reshape(-1, 4)
        spoken = np.concatenate([kept.offered, kept.offered[halves, (0, 1)]])[..., SPECTRA:]
        pairs = np.concatenate([kept.pairs, more])
        order = np.argsort(pairs, kind="stable")
        firsts = np.searchsorted(pairs[order], np.arange(len(SOUNDS) ** 2 + 1))
        spoken = np.rint(spoken[order]).clip(-127, 127).astype(np.int8)
        return Inventory(*_packed(self._frames, units[order]), firsts, spoken, self._wishes)


def _as_bytes(frames: np.ndarray) -> np.ndarray:
    return np.rint((frames - ZEROS) / STEPS).clip(-127, 127).astype(np.int8)


def _halves(phones: SpokenPhones) -> tuple[np.ndarray, np.ndarray]:
    """The first frames and the lengths, as (phone, half)."""
    starts = np.stack([phones.starts, phones.cuts], axis=1)
    return starts, np.stack([phones.cuts + 1, phones.ends], axis=1) - starts


def _candidates(
    phones: SpokenPhones, doubts: np.ndarray, frames: np.ndarray, wishes: Forest, pitch: float
) -> _Units:
    sounds, (starts, lengths) = phones.sounds, _halves(phones)
    spectra = spectra_of(frames, starts, lengths)
    wished = wishes.predict(phones.attributes[:, SOUND], phones.attributes).reshape(spectra.shape)
    durations = PER_LOG_FRAME * np.log((phones.ends - phones.starts)[:, None] / USUAL_FRAMES)
    semitones = 12 * np.log2(phones.pitch[starts + lengths // 2] / pitch)
    spoken = np.stack(np.broadcast_arrays(durations, PER_SEMITONE * semitones), axis=2)
    offered, wanted = (np.concatenate([each, spoken], axis=2) for each in (spectra, wished))
    offered[sounds == 0] = wanted[sounds == 0] = 0  # nothing is wished of a silence
    first = np.flatnonzero(sounds[:-1] + sounds[1:])  # the first phone of each unit
    by_phone = np.stack([starts, lengths], axis=2), offered, wanted, np.c_[doubts, doubts]
    by_unit = (np.stack([each[first, 1], each[first + 1, 0]], axis=1) for each in by_phone)
    return _Units(sounds[first] * len(SOUNDS) + sounds[first + 1], *by_unit)


def _worths(every: _Units) -> np.ndarray:
    """Infinite for the best of each pair, and 0 for a unit that is not to be kept."""
    worth = np.zeros(len(every.pairs))
    for pair in np.unique(every.pairs):
        own = np.flatnonzero(every.pairs == pair)
        doubts = every.doubts[own].max(axis=1)
        clear = own[doubts <= max(_DOUBTED, np.quantile(doubts, _CLEAREST))]
        sample = clear[:: -(-len(clear) // _EXAMPLES)]
        traits = (each[sample].reshape(len(sample), -1) for each in (every.offered, every.wanted))
        worth[sample] = _worth(*traits) * (len(own) / len(sample)) ** 0.5
    return worth


def _worth(offered: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """By how much each unit brings the nearest one closer to all wishes, taking the best first.

    A unit does not count for its own wish, or a mistake would be kept to serve itself.
    """
    costs = (wanted**2).sum(axis=1)[:, None] - 2 * wanted @ offered.T + (offered**2).sum(axis=1)
    worth, own = np.zeros(len(costs)), costs.diagonal().copy()
    np.fill_diagonal(costs, np.maximum(own, np.median(costs, axis=0)))
    nearest = costs.max(axis=1)
    for rank in range(min(_MOST, len(costs))):
        gains = np.maximum(nearest[:, None] - costs, 0).sum(axis=0) + 1e4 / (1 + own.clip(0))
        best = np.where(worth > 0, -1, gains).argmax()
        worth[best], nearest = gains[best] if rank else np.inf, np.minimum(nearest, costs[:, best])
    return worth


def _spliced(kept: _Units, frames: np.ndarray, wishes: Forest) -> tuple[np.ndarray, np.ndarray]:
    """For the rare pairs, the units whose first and second halves can stand in, and the pairs."""
    pairs, units = kept.pairs, kept.units.reshape(-1, 4)
    lefts, rights = np.divmod(pairs, len(SOUNDS))
    strays = ((kept.offered - kept.wanted) ** 2).sum(axis=2)
    middles = wishes.means.reshape(len(SOUNDS), -1, COMPARED).mean(axis=1)
    unlike = ((middles[:, None] - middles) ** 2).sum(axis=2)
    leaving = frames[units[:, FIRST] + units[:, FIRST_LENGTH] - 1, :COMPARED].astype(float)
    entering = frames[units[:, SECOND], :COMPARED].astype(float)
    halves, more = [], []
    for pair in np.flatnonzero(np.bincount(pairs, minlength=len(SOUNDS) ** 2) < _FEWEST)[1:]:
        left, right = divmod(pair, len(SOUNDS))
        early, late = np.flatnonzero(lefts == left), np.flatnonzero(rights == right)
        early_costs = unlike[rights[early], right] + 0.5 * strays[early, 0]
        late_costs = unlike[lefts[late], left] + 0.5 * strays[late, 1]
        a, b = np.argsort(early_costs)[:16], np.argsort(late_costs)[:16]
        steps = ((leaving[early[a], None] - entering[late[b]]) ** 2).sum(axis=2)
        costs = early_costs[a, None] + late_costs[b] + 0.5 * steps
        for _ in range(min(_FEWEST, *costs.shape)):
            row, column = np.unravel_index(costs.argmin(), costs.shape)
            halves.append((early[a[row]], late[b[column]]))
            more.append(pair)
            costs[row], costs[:, column] = np.inf, np.inf
    return np.array(halves, np.int64).reshape(-1, 2), np.array(more, np.int64)


def _packed(frames: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Only the frames that some unit has, and the units in terms of those."""
    starts, lengths = units[:, 0::2].ravel(), units[:, 1::2].ravel()
    size = len(frames) + 1
    opened = np.bincount(starts, minlength=size) - np.bincount(starts + lengths, minlength=size)
    used = np.cumsum(opened)[:-1] > 0
    units = units.astype(np.int32)
    units[:, 0::2] = (np.cumsum(used) - 1)[units[:, 0::2]]
    return frames[used], units
