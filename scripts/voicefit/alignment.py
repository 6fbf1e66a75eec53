"""Forced alignment: which frames of a recording belong to which segment.

Each segment is one or two HMM states with a Gaussian on cepstra. The first Gaussians come from the
starting voice's own speech, whose times are known, so the recordings need no labels.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numba
import numpy as np
import scipy.fft

from scripts.voicefit.analysis import Analysis, log_spectrum
from synth import Synthesizer, Voice, Word
from synth.control.framework import segments_of
from synth.parameters import FRAME_MS
from synth.voice import SONORANT_KINDS
from synth.words import BreathGroup
from utter.core.errors import InputError

PASSES = 5
_CEPSTRA = 16
_PAUSE_FRAMES = 7  # a silence between words that is this long ends a breath group
_MARGIN_FRAMES = 10  # of silence kept at each end of a group
_PAUSE_COST = 25.0  # so that a stop's closure is not taken for a pause
_FIRST_PHASE = 0.55  # the first phase's share of a two-phase vowel
_TWO_STATES = {"vowel", "glide", "nasal", "voiceless-fricative", "voiced-fricative"}
# Closures of one kind share a state, since silence does not tell where the mouth is shut.
_TIED = {"voiceless-closure", "voiced-closure"}
_IMPOSSIBLE = -1e30
_TOO_SHORT = "no recording is long enough for its text"


class Recording(NamedTuple):
    words: list[Word]
    analysis: Analysis


class Group(NamedTuple):
    """A breath group as it was spoken."""

    rows: np.ndarray  # of the voice table, for each segment
    contexts: np.ndarray  # bits, for each segment
    lengths: np.ndarray  # frames, for each segment
    spectrum: np.ndarray
    periodicity: np.ndarray
    words: list[Word]
    owners: np.ndarray  # for each segment, the index of its phone
    opening: int  # the pause before the group
    recording: int  # the index of its recording
    start: int  # the frame of that recording at which it begins


def segments_of_all(groups: Sequence[Group]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, contexts and lengths of the groups' segments, one group after another."""
    return (
        np.concatenate([group.rows for group in groups]),
        np.concatenate([group.contexts for group in groups]),
        np.concatenate([group.lengths for group in groups]),
    )


class _Path(NamedTuple):
    spans: np.ndarray  # (segment, 2): the first frame and the length
    states: np.ndarray  # for each frame


class _Gaussians:
    """One mean for each state, and a full covariance that all share, scaled for each state."""

    def __init__(self, features: np.ndarray, states: np.ndarray, count: int) -> None:
        frame_counts = np.bincount(states, minlength=count)[:, None]

        def average(values: np.ndarray, prior: float, weight: float) -> np.ndarray:
            sums = np.stack([np.bincount(states, column, count) for column in values.T], axis=1)
            return (sums + weight * prior) / (frame_counts + weight)

        means = average(features, 0, 0.1)
        residuals = features - means[states]
        covariance = np.cov(residuals.T) + 1e-3 * np.eye(features.shape[1])
        self._whiten = np.linalg.cholesky(np.linalg.inv(covariance))
        self._means = means @ self._whiten
        self._variances = np.maximum(average((residuals @ self._whiten) ** 2, 1, 10), 0.3)

    def scores(self, features: np.ndarray) -> np.ndarray:
        """(frame, state) log likelihoods."""
        x, precisions = features @ self._whiten, 1 / self._variances
        constant = (self._means**2 * precisions + np.log(self._variances)).sum(axis=1)
        return x @ (self._means * precisions).T - 0.5 * (x**2 @ precisions.T + constant)


class Aligner:
    """Aligns recordings to the segments of `voice`, by Viterbi training."""

    def __init__(self, voice: Voice) -> None:
        self.voice = voice
        self._silence = voice.first_segments[0]
        numbers: dict[tuple[str, int], int] = {}
        self._states = []  # for each row of the table
        for name, kind in zip(voice.names, voice.kinds, strict=True):
            count = 2 if kind in _TWO_STATES else 1
            keys = [(kind if kind in _TIED else name, part) for part in range(count)]
            self._states.append([numbers.setdefault(key, len(numbers)) for key in keys])
        self._count = len(numbers)

    def align(self, recordings: Sequence[Recording]) -> list[Group]:
        """The breath groups of every recording that is long enough to hold its words."""
        spectra = [recording.analysis.spectrum for recording in recordings]
        features = _features(spectra)
        model = self._bootstrap(recordings[:400])
        chains = [self._with_pauses(recording.words) for recording in recordings]
        for _ in range(PASSES):
            paths = [
                self._path(model, frames, rows, optional)
                for frames, (rows, optional) in zip(features, chains, strict=True)
            ]
            aligned = [
                (frames, path.states) for frames, path in zip(features, paths, strict=True) if path
            ]
            if not aligned:
                raise InputError(_TOO_SHORT)
            all_frames, all_states = map(np.concatenate, zip(*aligned, strict=True))
            model = _Gaussians(all_frames, all_states, self._count)
        groups: list[Group] = []
        for number, path in enumerate(paths):
            if path:
                _, is_pause = chains[number]
                pauses = path.spans[is_pause]
                groups += self._groups(model, recordings, number, features[number], pauses)
        if not groups:
            raise InputError(_TOO_SHORT)
        return groups

    def _bootstrap(self, recordings: Sequence[Recording]) -> _Gaussians:
        """The first model, from the starting voice's own reading of the texts."""
        speaker, random = Synthesizer(self.voice), np.random.default_rng(0)
        spectra, states = [], []
        for recording in recordings:
            for chunk in speaker.stream(recording.words):
                noise_floor = 2e-4 * random.standard_normal(len(chunk.samples), np.float32)
                spectra.append(log_spectrum(chunk.samples + noise_floor))
                lengths = np.diff(chunk.framework.times).astype(int) // FRAME_MS
                for row, length in zip(chunk.framework.rows, lengths, strict=True):
                    row_states = self._states[row]
                    states += [
                        row_states[frame * len(row_states) // length] for frame in range(length)
                    ]
        return _Gaussians(np.concatenate(_features(spectra)), np.array(states), self._count)

    def _with_pauses(self, words: list[Word]) -> tuple[np.ndarray, np.ndarray]:
        """A recording's table rows with an optional silence between words, and a mask of those."""
        rows, owners, _ = segments_of(BreathGroup(words), self.voice)
        firsts = np.searchsorted(owners, 1 + np.cumsum([len(w.phonemes) for w in words[:-1]]))
        optional = np.insert(np.zeros(len(rows), bool), firsts, True)
        return np.insert(rows, firsts, self._silence), optional

    def _path(
        self, model: _Gaussians, features: np.ndarray, rows: np.ndarray, optional: np.ndarray
    ) -> _Path | None:
        """The best alignment of the frames to the `rows`, or None if there are too few frames."""
        states = np.array([state for row in rows for state in self._states[row]])
        owners = np.repeat(np.arange(len(rows)), [len(self._states[row]) for row in rows])
        if len(features) < len(states):
            return None
        path = _viterbi(model.scores(features), states, optional[owners])
        lengths = np.bincount(owners[path], minlength=len(rows))
        return _Path(np.stack([np.cumsum(lengths) - lengths, lengths], axis=1), states[path])

    def _groups(
        self,
        model: _Gaussians,
        recordings: Sequence[Recording],
        number: int,
        features: np.ndarray,
        pauses: np.ndarray,
    ) -> Iterator[Group]:
        """Cut where the speaker paused, and align each piece as a breath group."""
        cuts = [
            (at, begins + length // 2)
            for at, (begins, length) in enumerate(pauses, 1)
            if length >= _PAUSE_FRAMES
        ]
        recording, first, start = recordings[number], 0, 0
        for last, end in [*cuts, (len(recording.words), len(features))]:
            words = recording.words[first:last]
            rows, owners, contexts = segments_of(BreathGroup(words), self.voice)
            if path := self._path(model, features[start:end], rows, np.zeros(len(rows), bool)):
                lengths = self._even_vowels(rows, owners, path.spans[:, 1])
                spare = np.maximum(lengths[[0, -1]] - _MARGIN_FRAMES, 0)
                lengths[[0, -1]] -= spare
                kept = slice(start + spare[0], end - spare[1])
                spectrum, periodicity, _ = recording.analysis
                opening = max(recording.words[first - 1].pause, 2) if first else 3
                yield Group(
                    rows,
                    contexts[owners],
                    lengths,
                    spectrum[kept],
                    periodicity[kept],
                    words,
                    owners,
                    opening,
                    number,
                    kept.start,
                )
            first, start = last, end

    def _even_vowels(self, rows: np.ndarray, owners: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """Divide a vowel's time between its phases in a fixed ratio: they have no boundary."""
        for at in np.flatnonzero(owners[1:] == owners[:-1]):
            if self.voice.kinds[rows[at]] in SONORANT_KINDS:
                total = lengths[at] + lengths[at + 1]
                lengths[at] = round(_FIRST_PHASE * total)
                lengths[at + 1] = total - lengths[at]
        return lengths


def _features(spectra: Sequence[np.ndarray]) -> list[np.ndarray]:
    """For each recording, its mean-normalized cepstra and their deltas."""
    cepstra = [scipy.fft.dct(spectrum, norm="ortho")[:, :_CEPSTRA] for spectrum in spectra]
    everything = np.concatenate(cepstra)
    mean = everything[everything[:, 0] > np.median(everything[:, 0])].mean(axis=0)
    return [np.hstack([frames - mean, np.gradient(frames, axis=0)]) for frames in cepstra]


@numba.njit
def _viterbi(scores: np.ndarray, states: np.ndarray, optional: np.ndarray) -> np.ndarray:
    """For each frame, its index in the chain of `states`. Only optional ones may be skipped."""
    best = np.full(len(states), _IMPOSSIBLE)
    best[0] = scores[0, states[0]]
    moves = np.zeros((len(scores), len(states)), np.int8)
    for frame in range(1, len(scores)):
        for at in range(len(states) - 1, -1, -1):
            if at and best[at - 1] - _PAUSE_COST * optional[at] > best[at]:
                best[at], moves[frame, at] = best[at - 1] - _PAUSE_COST * optional[at], 1
            if at > 1 and optional[at - 1] and best[at - 2] > best[at]:
                best[at], moves[frame, at] = best[at - 2], 2
            best[at] += scores[frame, states[at]]
    path = np.empty(len(scores), np.int64)
    at = len(states) - 1
    for frame in range(len(scores) - 1, -1, -1):
        path[frame] = at
        at -= moves[frame, at]
    return path
