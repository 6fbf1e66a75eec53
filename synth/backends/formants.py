"""The formant back end: four resonators in cascade, with frication in parallel beside them.

Voicing and aspiration pass through the cascade. The kernels only add, multiply, compare and look up
tables, and all their state saturates, so they could be ported to fixed point.
"""

import numpy as np
from numpy import float32, float64

from synth.control.framework import Framework
from synth.kernels import kernel, unsigned
from synth.parameters import (
    A2,
    A5,
    AB,
    AH,
    AV,
    F0,
    F1,
    F2,
    FRAME_SAMPLES,
    HIGHEST_PITCH,
    LN_B1,
    OFF_DB,
    SAMPLE_RATE,
    TL,
    UNIT_GAIN_DB,
)
from synth.sources import (
    ASPIRATION,
    BAND_5,
    NOISE_SAMPLES,
    PULSE_PHASES,
    PULSE_SAMPLES,
    WHITE,
    ZEROS,
    antiresonator,
)
from synth.voice import Voice

_BLOCKS = 4  # formants move this many times a frame
_BLOCK = FRAME_SAMPLES // _BLOCKS

# Lookup tables, and their entries per Hz, per unit of log bandwidth and per dB.
_PER_HZ, _PER_LN, _PER_DB = 0.5, 64.0, 8.0
_TWO_COSINES = 2 * np.cos(2 * np.pi * np.arange(2560) / _PER_HZ / SAMPLE_RATE).astype(float32)
_RADII = np.exp(-np.pi * np.exp(np.arange(512) / _PER_LN) / SAMPLE_RATE).astype(float32)
_LEVELS = np.arange(1024) / _PER_DB
_GAINS = np.where(_LEVELS > OFF_DB, 10 ** ((_LEVELS - UNIT_GAIN_DB) / 20), 0).astype(float32)
_PERIODS = SAMPLE_RATE / np.maximum(np.arange(HIGHEST_PITCH + 2), 1)  # by whole Hz
_PULSE_HEIGHTS = np.sqrt(_PERIODS).astype(float32)  # so that loudness does not change with pitch
# A change of level is spread over the first block of its frame, or it would click.
_FADE = np.minimum(np.arange(1, FRAME_SAMPLES + 1) / _BLOCK, 1).astype(float32)
_ZEROS_1, _ZEROS_2 = (antiresonator(*zero).astype(float32) for zero in ZEROS)

_SATURATION = float32(1e4)
_INAUDIBLE = float32(1e-12)  # smaller state is dropped before it can turn denormal, which is slow
_KNEE = float32(0.75)  # the limiter is linear up to here
_CEILING = float32(0.98)
_NOISE_SPACING = 41 * FRAME_SAMPLES  # readings of one noise this far apart are independent


class Resonators:
    """The back end of one stream. It keeps the filters' state between breath groups."""

    phone_seconds = 0.015

    def __init__(self, voice: Voice) -> None:
        self._pulses, self._noises = voice.waveforms
        self._radii = np.exp(-np.pi * voice.bandwidths / SAMPLE_RATE).astype(float32)
        self._pulse_tails = np.zeros(PULSE_SAMPLES, float32)  # of pulses begun in the last group
        self._next_pulse = 0.0
        self._noise_at = 0
        self._gains = np.zeros(AB + 1, float32)
        self._cascade = np.zeros(9, float32)
        self._parallel = np.zeros((3, 2), float32)

    def render(self, framework: Framework, frames: np.ndarray) -> np.ndarray:
        return self.run(frames)

    def run(self, frames: np.ndarray) -> np.ndarray:
        """The samples for clamped `frames`, whose F0 is in Hz."""
        size = len(frames) * FRAME_SAMPLES
        signal = np.zeros(size + PULSE_SAMPLES, float32)
        signal[:PULSE_SAMPLES] = self._pulse_tails
        self._next_pulse = add_glottal_pulses(frames, self._pulses, self._next_pulse, signal)
        self._pulse_tails = signal[size:].copy()
        _cascade(frames, self._noises, self._noise_at, self._gains, self._cascade, signal)
        _frication(
            frames, self._noises, self._noise_at, self._gains, self._radii, self._parallel, signal
        )
        self._noise_at = (self._noise_at + size) % NOISE_SAMPLES
        return signal[:size]


@kernel
def add_glottal_pulses(
    frames: np.ndarray, pulses: np.ndarray, due: float, signal: np.ndarray
) -> float:
    """Add a pulse to `signal` every pitch period, the first at sample `due`.

    Returns when the next pulse is due, in samples from the end of the frames.
    """
    last = len(frames) - 1
    while due < len(frames) * FRAME_SAMPLES:
        start = int(due)
        frame = start // FRAME_SAMPLES
        if max(frames[frame, AV], frames[min(frame + 1, last), AV]) <= OFF_DB:
            due = (frame + 1.0) * FRAME_SAMPLES
            continue
        part = float64(start - frame * FRAME_SAMPLES) * (1 / FRAME_SAMPLES)
        pitch = frames[frame, F0] + part * (frames[min(frame + 1, last), F0] - frames[frame, F0])
        hz = int(pitch)
        pulse, height = pulses[int((due - start) * PULSE_PHASES)], _PULSE_HEIGHTS[hz]
        place = signal[start:]
        for at in range(PULSE_SAMPLES):
            place[at] += height * pulse[at]
        due += _PERIODS[hz] + (pitch - hz) * (_PERIODS[hz + 1] - _PERIODS[hz])
    return due - len(frames) * FRAME_SAMPLES


@kernel
def _gain(level: float) -> float32:
    return _GAINS[int(float64(level) * _PER_DB + 0.5)]


@kernel
def _saturate(state: float32) -> float32:
    return min(max(state, -_SATURATION), _SATURATION) if abs(state) > _INAUDIBLE else float32(0)


@kernel
def _resonator(
    frames: np.ndarray, frame: int, neighbour: int, part: float, formant: int
) -> tuple[float32, float32, float32]:
    """Coefficients with unit gain at 0 Hz, `part` of the way from a frame to its neighbour."""
    hz, log_bandwidth = frames[frame, F1 + formant], frames[frame, LN_B1 + formant]
    hz += part * (frames[neighbour, F1 + formant] - hz)
    log_bandwidth += part * (frames[neighbour, LN_B1 + formant] - log_bandwidth)
    radius = _RADII[int(log_bandwidth * _PER_LN + 0.5)]
    b, c = radius * _TWO_COSINES[int(hz * _PER_HZ + 0.5)], -radius * radius
    return float32(1) - b - c, b, c


@kernel
def _cascade(
    frames: np.ndarray,
    noises: np.ndarray,
    noise_at: int,
    gains: np.ndarray,
    state: np.ndarray,
    signal: np.ndarray,
) -> None:
    """Turn the pulses in `signal` into voicing and aspiration through F1 to F4.

    `state` holds the output of the tilt filter, and then for F4 down to F1 each resonator's last
    output (y) and the one before (z).
    """
    tilted, y4, z4, y3, z3 = state[0], state[1], state[2], state[3], state[4]
    y2, z2, y1, z1 = state[5], state[6], state[7], state[8]
    for frame in range(len(frames)):
        out = signal[frame * FRAME_SAMPLES :]
        noise = noises[ASPIRATION, (noise_at + frame * FRAME_SAMPLES) % NOISE_SAMPLES :]
        tilt = frames[frame, TL]
        voicing, aspiration = (
            _gain(frames[frame, AV]) * (float32(1) - tilt),
            _gain(frames[frame, AH]),
        )
        old_voicing, old_aspiration = gains[AV], gains[AH]
        gains[AV], gains[AH] = voicing, aspiration
        for at in range(FRAME_SAMPLES):
            out[at] *= old_voicing + _FADE[at] * (voicing - old_voicing)
        for block in range(_BLOCKS):
            offset = float64(block + 0.5) * (1 / _BLOCKS) - 0.5
            neighbour = max(frame - 1, 0) if offset < 0 else min(frame + 1, len(frames) - 1)
            a1, b1, c1 = _resonator(frames, frame, neighbour, abs(offset), 0)
            a2, b2, c2 = _resonator(frames, frame, neighbour, abs(offset), 1)
            a3, b3, c3 = _resonator(frames, frame, neighbour, abs(offset), 2)
            a4, b4, c4 = _resonator(frames, frame, neighbour, abs(offset), 3)
            for step in range(_BLOCK):
                n = unsigned(block * _BLOCK + step)
                tilted = out[n] + tilt * tilted
                source = tilted + noise[n] * (
                    old_aspiration + _FADE[n] * (aspiration - old_aspiration)
                )
                new = a1 * source + c1 * z1 + b1 * y1
                source = _ZEROS_1[2] * z1 + _ZEROS_1[1] * y1 + _ZEROS_1[0] * new
                y1, z1 = new, y1
                new = a2 * source + c2 * z2 + b2 * y2
                source = _ZEROS_2[2] * z2 + _ZEROS_2[1] * y2 + _ZEROS_2[0] * new
                y2, z2 = new, y2
                y3, z3 = a3 * source + c3 * z3 + b3 * y3, y3
                y4, z4 = a4 * y3 + c4 * z4 + b4 * y4, y4
                out[n] = y4
        tilted, y4, z4 = _saturate(tilted), _saturate(y4), _saturate(z4)
        y3, z3, y2, z2 = _saturate(y3), _saturate(z3), _saturate(y2), _saturate(z2)
        y1, z1 = _saturate(y1), _saturate(z1)
    state[0], state[1], state[2], state[3], state[4] = tilted, y4, z4, y3, z3
    state[5], state[6], state[7], state[8] = y2, z2, y1, z1


@kernel
def _frication(
    frames: np.ndarray,
    noises: np.ndarray,
    noise_at: int,
    gains: np.ndarray,
    radii: np.ndarray,
    state: np.ndarray,
    signal: np.ndarray,
) -> None:
    """Add noise through band-passes at F2, F3 and F4, and the three noises of fixed spectrum."""
    for frame in range(len(frames)):
        out = signal[frame * FRAME_SAMPLES :]
        for track in range(A2, AB + 1):
            old, gain = gains[track], _gain(frames[frame, track])
            gains[track] = gain
            if old == 0 and gain == 0:
                continue
            start = (noise_at + frame * FRAME_SAMPLES + track * _NOISE_SPACING) % NOISE_SAMPLES
            if track >= A5:
                noise = noises[BAND_5 + track - A5, start:]
                for at in range(FRAME_SAMPLES):
                    out[at] += noise[at] * (old + _FADE[at] * (gain - old))
                continue
            noise, band = noises[WHITE, start:], track - A2
            b = radii[band] * _TWO_COSINES[int(float64(frames[frame, F2 + band]) * _PER_HZ + 0.5)]
            c = -radii[band] * radii[band]
            a = (float32(1) + c) * float32(0.5)  # unit gain at the peak
            y, z = state[band, 0], state[band, 1]
            for at in range(FRAME_SAMPLES):
                new = a * noise[at] + c * z + b * y
                out[at] += (new - z) * (old + _FADE[at] * (gain - old))
                y, z = new, y
            state[band, 0], state[band, 1] = _saturate(y), _saturate(z)


@kernel
def limit(signal: np.ndarray, volume: float32) -> None:
    """Scale by `volume` in place, and soft-clip along a parabola that levels off below 1."""
    headroom = _CEILING - _KNEE
    bend = float32(0.25) / headroom
    for at in range(len(signal)):
        magnitude = abs(signal[at]) * volume
        over = min(max(magnitude - _KNEE, float32(0)), headroom + headroom)
        magnitude = min(magnitude, _KNEE) + over - bend * over * over
        signal[at] = magnitude if signal[at] >= 0 else -magnitude
