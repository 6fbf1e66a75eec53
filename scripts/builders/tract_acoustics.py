"""A differentiable copy of the tube at rest: from areas to transfer functions, by chain matrices.

A run of sections is multiplied out as polynomials in the half-sample delay, which are short, and
only then evaluated at every frequency.
"""

import numpy as np
import torch
from scipy.signal import freqz
from torch import Tensor

from synth.backends.tract.table import Tract
from synth.backends.tract.tube import (
    AIR_CONDUCTANCE,
    AIR_SUSCEPTANCE,
    FRICATION,
    GLOTTIS,
    JET_POWER,
    NOISE_SAMPLES,
    OPEN,
    SECTIONS,
    SHUT,
    VELUM,
    VELUM_AT,
    VOICING,
    WALL_AT,
    Tube,
)
from synth.parameters import SAMPLE_RATE

HZ = np.r_[15:1100:30, 1125:4000:55, 4050:8000:110].astype(float)  # finest where peaks are narrow
_REACH = 9  # half samples, to either side, that the longest run can span
_TURNS = np.pi * HZ / SAMPLE_RATE  # of phase in half a sample
_DELAYS = torch.view_as_real(
    torch.tensor(np.exp(-1j * np.outer(np.arange(-_REACH, _REACH + 1), _TURNS)), dtype=torch.cfloat)
).flatten(1)
_SLOPE = torch.tensor(1j * np.tan(_TURNS), dtype=torch.cfloat)  # d/dt, by the bilinear transform
_Pair = tuple[Tensor, Tensor]  # pressure and flow


def transfers(shapes: Tensor, nose: Tensor, tissue: Tensor) -> tuple[Tensor, Tensor]:
    """Power gains to the air, (frame, frequency): from the glottis, and from the constriction."""
    loss, friction, nose_loss, mass, resistance, radiation = tissue
    roots = shapes[:, :SECTIONS].clamp(min=SHUT)
    keeps = roots / (roots * (1 + loss) + friction)
    shares = (-JET_POWER * roots[:, VELUM_AT:].log()).softmax(1) * 2 / roots[:, VELUM_AT:]
    larynx = _chain(roots[:, :WALL_AT], keeps[:, :WALL_AT])
    throat = _chain(roots[:, WALL_AT:VELUM_AT], keeps[:, WALL_AT:VELUM_AT])
    mouth = _chain(roots[:, VELUM_AT:], keeps[:, VELUM_AT:], shares)
    wall, lips = 1 / (resistance + mass * _SLOPE), _air(roots[:, -1:])
    branch, nostrils = _nose(shapes[:, VELUM], nose, nose_loss, friction)

    # From the lips back to the glottis, for unit pressure at the lips.
    pressure, flow = _upstream(mouth, (torch.ones(()), lips))
    radiated = lips + nostrils * pressure
    pressure, flow = _upstream(throat, (pressure, flow + branch * pressure))
    radiated = radiated + radiation * wall * pressure
    pressure, flow = _upstream(larynx, (pressure, flow + wall * pressure))
    glottis = shapes[:, GLOTTIS, None].clamp(min=SHUT) ** 2
    source = _power(flow + glottis * pressure)

    # By reciprocity, a pressure in the mouth is heard as the flow there that the lips would drive.
    pressure, flow = _downstream(larynx, (torch.ones(()), -glottis))
    pressure, flow = _downstream(throat, (pressure, flow - wall * pressure))
    jet = mouth[4] * pressure + mouth[5] * (flow - branch * pressure)
    return _power(radiated) / source, _power(lips * jet) / source


def disagreement(tract: Tract) -> float:
    """The largest difference in dB between this copy and the tube, on AA, N and SH."""
    worst = 0.0
    for name, source in (("AA", VOICING), ("N", VOICING), ("SH", FRICATION)):
        shape = tract.targets[tract.allophones.index(name), : GLOTTIS + 1]
        # The copy leaves out the little noise that comes through the wall.
        tissue = tract.tissue._replace(wall_radiation=0.5 if source == VOICING else 0.0)
        drives, impulses = np.zeros((20, 5)), np.zeros((3, NOISE_SAMPLES), np.float32)
        drives[:, source] = impulses[:, 80] = 1
        shapes, closures = np.tile(shape, (20, 1)), np.full(20, OPEN)
        sound = Tube(tract.nose, tissue).run(shapes, closures, drives, impulses[0], impulses)
        simulated = np.abs(freqz(sound, worN=HZ, fs=SAMPLE_RATE)[1]) ** 2
        given = (torch.tensor(values).float() for values in (shape[None], tract.nose, tissue))
        from_glottis, from_constriction = transfers(*given)
        copied = (from_constriction if source == FRICATION else from_glottis)[0].numpy()
        worst = max(worst, np.abs(10 * np.log10(simulated / copied)).max())
    return worst


def _chain(roots: Tensor, keeps: Tensor, shares: Tensor | None = None) -> tuple[Tensor, ...]:
    """The matrix A, B, C, D of these sections; with `shares`, also their flows' weighted sum."""
    pressure, flow, jet = torch.zeros(3, 2, len(roots), 2 * _REACH + 1)
    pressure[0, :, _REACH] = flow[1, :, _REACH] = 1
    areas, kept, regained = (x.T[..., None] for x in (roots**2, keeps / 2, 0.5 / keeps))
    for at, (area, keep, regain) in enumerate(zip(areas, kept, regained, strict=True)):
        moving = flow / area
        forward = (pressure + moving).roll(1, 2) * keep
        backward = (pressure - moving).roll(-1, 2) * regain
        pressure, flow = forward + backward, (forward - backward) * area
        if shares is not None:  # odd junctions scatter half a sample late
            jet = jet + shares[:, at, None] * flow.roll(1 - at % 2, 2)
    rows = torch.cat([pressure, flow] if shares is None else [pressure, flow, jet])
    return tuple(torch.view_as_complex((row @ _DELAYS).unflatten(1, (-1, 2))) for row in rows)


def _downstream(matrix: tuple[Tensor, ...], state: _Pair) -> _Pair:
    (a, b, c, d), (pressure, flow) = matrix[:4], state
    return a * pressure + b * flow, c * pressure + d * flow


def _upstream(matrix: tuple[Tensor, ...], state: _Pair) -> _Pair:
    (a, b, c, d), (pressure, flow) = matrix[:4], state
    return d * pressure - b * flow, a * flow - c * pressure


def _air(roots: Tensor) -> Tensor:
    """The radiation admittance of an opening."""
    return AIR_CONDUCTANCE * roots**2 + AIR_SUSCEPTANCE * roots * (1 / _SLOPE)


def _nose(velum: Tensor, areas: Tensor, loss: Tensor, friction: Tensor) -> _Pair:
    """For unit pressure at the velum, the flow into the nose and the flow out of it."""

    def through(roots: Tensor, state: _Pair) -> _Pair:
        return _upstream(_chain(roots, roots / (roots * (1 + loss) + friction)), state)

    roots, (open_,) = areas.sqrt()[None], (velum > SHUT).nonzero().T
    air = _air(roots[:, -1:])
    pressure, flow = through(velum[open_, None], through(roots, (torch.ones(()), air)))
    none = torch.zeros(len(velum), len(HZ), dtype=torch.cfloat)
    return none.index_copy(0, open_, flow / pressure), none.index_copy(0, open_, air / pressure)


def _power(gain: Tensor) -> Tensor:
    return gain.real.square() + gain.imag.square()
