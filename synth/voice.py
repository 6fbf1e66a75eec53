"""A voice: the segment table and what goes with it, as arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth import sources
from synth.allophones import CONTEXTS, SOUNDS
from synth.backends.interface import BackEnd
from synth.parameters import F1, F4, STEPS
from synth.prosody import Prosody

# Columns of Voice.tracks. At a boundary the segment of higher rank dominates: the value there is
# its FIXED plus its PROPORTION times the other segment's TARGET.
TARGET, FIXED, PROPORTION, INTERNAL_MS, EXTERNAL_MS = range(5)
# Columns of Voice.segments.
RANK, LOG_FRAMES, BURST_DB, ASPIRATION_MS = range(4)

# For each kind of segment, how strongly its duration follows the speaking rate (1 is in
# proportion).
ELASTICITY = {
    "silence": 1.0,
    "vowel": 1.25,
    "glide": 0.9,
    "nasal": 0.8,
    "voiceless-fricative": 0.75,
    "voiced-fricative": 0.75,
    "voiceless-closure": 0.8,
    "voiced-closure": 0.8,
    "voiceless-burst": 0.4,
    "voiced-release": 0.4,
    "voiceless-opening": 0.6,
}
KINDS = tuple(ELASTICITY)
SONORANT_KINDS = ("vowel", "glide", "nasal")

# `to_bytes` stores each number in one byte, as value = (byte - zero) * step. For each array, this
# is its (step, zero).
_ONES = np.ones_like(STEPS)
_QUANTIZATION = {
    "segments": (np.array([1, 0.02, 0.5, 1]), np.array([0, 50, 0, 0])),
    "tracks": (
        np.stack([STEPS, STEPS, 0.004 * _ONES, _ONES, _ONES], 1),
        np.array([0, 32, 0, 0, 0]),
    ),
    "shifts": (STEPS, 128),
    "durations": (0.01, 128),
    "spectra": (0.75, 100),
    "bandwidths": (5.0, 0),
}


@dataclass(frozen=True, eq=False)
class Voice:
    """Everything that makes one voice differ from another. `load_voice` reads one."""

    names: tuple[str, ...]  # of segments: a sound, or its phases as SOUND.1, SOUND.2, ...
    kinds: tuple[str, ...]  # of each segment
    segments: np.ndarray  # (segment, 4)
    tracks: np.ndarray  # (segment, parameter, 5)
    rules: tuple[tuple[str, str], ...]  # allophone rules: (a segment or a kind, a context)
    shifts: np.ndarray  # (rule, parameter): what each rule adds to the targets
    durations: np.ndarray  # (context, kind): what each context adds to LOG_FRAMES
    spectra: np.ndarray  # (source, knot) in dB
    bandwidths: np.ndarray  # of the frication at F2, F3 and F4, in Hz
    pitch: float  # in Hz
    back_end: "Callable[[Voice], BackEnd] | None" = None  # called for each stream; None is formants
    prosody: Prosody | None = None  # None uses the table's durations and intonation by rule

    def to_bytes(self) -> bytes:
        """All its numbers, a byte each: what a port would keep in read-only memory."""
        owners = (*self.names, *KINDS)
        index = [round(self.pitch / 2), *self.kind_numbers, *self.first_segments]
        for owner, context in self.rules:
            index += [owners.index(owner), CONTEXTS.index(context)]
        arrays = [np.array(index), *map(self._quantized, _QUANTIZATION)]
        return b"".join(array.astype(np.uint8).tobytes() for array in arrays)

    def rounded(self) -> "Voice":
        """The voice with exactly the numbers that `to_bytes` keeps."""
        arrays = {
            name: np.round((self._quantized(name) - zero) * step, 3) + 0.0
            for name, (step, zero) in _QUANTIZATION.items()
        }
        return replace(self, pitch=2.0 * round(self.pitch / 2), **arrays)

    def resized(self, scale: float, pitch: float) -> "Voice":
        """The same speaker with formants `scale` times as high, as from a shorter vocal tract."""
        tracks, shifts = self.tracks.copy(), self.shifts.copy()
        tracks[:, F1 : F4 + 1, [TARGET, FIXED]] *= scale
        shifts[:, F1 : F4 + 1] *= scale
        spectra = sources.warp(self.spectra, scale)
        return replace(self, tracks=tracks, shifts=shifts, spectra=spectra, pitch=pitch)

    def _quantized(self, name: str) -> np.ndarray:
        step, zero = _QUANTIZATION[name]
        return np.clip(np.round(getattr(self, name) / step) + zero, 0, 255)

    @cached_property
    def sounds(self) -> tuple[str, ...]:
        """The sound that each segment is a phase of."""
        return tuple(name.partition(".")[0] for name in self.names)

    @cached_property
    def kind_numbers(self) -> np.ndarray:
        """For each segment, the index of its kind in KINDS."""
        return np.array([KINDS.index(kind) for kind in self.kinds])

    @cached_property
    def first_segments(self) -> np.ndarray:
        """For each of SOUNDS, its first segment. The others follow it."""
        return np.array([self.sounds.index(sound) for sound in SOUNDS])

    @cached_property
    def phases(self) -> np.ndarray:
        """For each of SOUNDS, how many segments it has."""
        return np.array([self.sounds.count(sound) for sound in SOUNDS])

    @cached_property
    def shifts_by_context(self) -> np.ndarray:
        """The shifts of the allophone rules, as (segment, context, parameter)."""
        spread = np.zeros((len(self.names), len(CONTEXTS), self.shifts.shape[1]))
        rows_of = {name: [row] for row, name in enumerate(self.names)}
        for row, kind in enumerate(self.kinds):
            rows_of.setdefault(kind, []).append(row)
        for (owner, context), shift in zip(self.rules, self.shifts, strict=True):
            spread[rows_of.get(owner, []), CONTEXTS.index(context)] += shift
        return spread

    @cached_property
    def waveforms(self) -> tuple[np.ndarray, np.ndarray]:
        """The glottal pulse and the noises."""
        return sources.pulses(self.spectra[sources.VOICING]), sources.noises(self.spectra)
