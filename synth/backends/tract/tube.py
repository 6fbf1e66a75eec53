"""The tube: a Kelly-Lochbaum line of 16 sections, with a nose, a yielding wall and radiation.

Sound crosses a section in half a sample, so even and odd junctions scatter in turn. The waves carry
power rather than pressure. Each junction is then a reflection that keeps their energy, and no
movement of the areas, however fast, can make the tube blow up.

Every admittance is given as the area in cm2 of a tube that has it, and kept as its square root,
which the code calls a root.
"""

import math
import operator
from typing import NamedTuple

import numpy as np

from synth.compiler import uncompiled_form_of
from synth.kernels import kernel
from synth.parameters import FRAME_SAMPLES, SAMPLE_RATE
from synth.sources import NOISE_SAMPLES

SPEED_OF_SOUND = 35_000.0  # cm/s, in warm, moist air
SECTION_CM = SPEED_OF_SOUND / SAMPLE_RATE / 2
SECTIONS, NOSE_SECTIONS = 16, 10  # the nose's first is the port that the velum opens
WALL_AT, VELUM_AT = 4, 8  # in sections from the glottis; the mouth lies past the velum

# Columns of a shape: the roots of the sections' areas from glottis to lips, then these two.
VELUM, GLOTTIS = SECTIONS, SECTIONS + 1
# Columns of a drive: three amplitudes, the pole that tilts voicing, the zero that sharpens noise.
VOICING, ASPIRATION, FRICATION, TILT, SHARPNESS = range(5)
OPEN = -1  # in place of the number of a section that is held shut
SHUT = 0.01  # the smallest root, which keeps every junction defined
JET_POWER = 6  # noise is shared among the mouth's sections as 1 / root ** JET_POWER

# An opening radiates as a piston in a wall does: into a resistance and an inertance in parallel.
AIR_CONDUCTANCE = 9 * math.pi**2 / 128  # times the area
AIR_SUSCEPTANCE = 3 * math.pi**1.5 * SPEED_OF_SOUND / SAMPLE_RATE / 16  # times its root

# The line: glottis, tract, the air at the lips, a gap, nose, the air at the nostrils.
# Junction j lies between places j and j + 1.
_LIPS = SECTIONS
_PORT = _LIPS + 3
_NOSTRILS = _PORT + NOSE_SECTIONS - 1
_PLACES = _NOSTRILS + 2
# Rows of the coefficients: the three components of a junction's unit vector, the fraction of a wave
# that a place keeps, its share of the noise, the gain between flow and wave at the ends, and the
# drive.
_LEFT, _RIGHT, _SIDE, _KEEP, _JET, _GAIN, _DRIVE = range(7)
_NOW, _GOAL, _STEP = range(3)  # layers of the coefficients
_FORWARD, _BACKWARD, _SIDEWAYS, _FILTERS = range(4)  # rows of the waves, and the drive's memory
_BLOCKS = 4  # coefficients are computed this many times a frame, and interpolated between
_BLOCK = FRAME_SAMPLES // _BLOCKS
_INAUDIBLE = 1e-9  # smaller waves are dropped, so that a shut nose can rest and none turns denormal


class Tissue(NamedTuple):
    """The tube's losses and its wall, which do not change during speech."""

    loss: float  # the fraction of a wave that every section absorbs
    friction: float  # a further fraction lost at the wall, once divided by the section's root
    nose_loss: float
    wall_mass: float  # the wall is a mass and a resistance in series; 1 is as much as 1 cm2 of tube
    wall_resistance: float
    wall_radiation: float  # how much of the wall's movement is heard: the voice bar


class Tube:
    """The waves in one tube, kept from each call to the next."""

    def __init__(self, nose_areas: np.ndarray, tissue: Tissue) -> None:
        self._tissue = Tissue(*map(float, tissue))
        self._roots = np.zeros(_PLACES)
        self._roots[_PORT + 1 : _NOSTRILS + 1] = np.sqrt(nose_areas)
        self._waves = np.zeros((_FILTERS + 1, _PLACES))
        self._coefficients = np.zeros((_STEP + 1, _DRIVE + 1, _PLACES))
        self._noise_at = 0

    def run(
        self,
        shapes: np.ndarray,
        closures: np.ndarray,
        drives: np.ndarray,
        pulses: np.ndarray,
        noises: np.ndarray,
    ) -> np.ndarray:
        """The flow that leaves the lips, the nostrils and the wall, as samples.

        `shapes`, `closures` and `drives` have a row for each frame. `pulses` has a glottal flow for
        each sample, and `noises` a loop for each source of noise.
        """
        samples = np.zeros(len(shapes) * FRAME_SAMPLES, np.float32)
        # In one layout, so that the kernel is compiled only once.
        shapes, drives = np.ascontiguousarray(shapes), np.ascontiguousarray(drives)
        _simulate(
            shapes,
            closures,
            drives,
            pulses,
            noises,
            self._noise_at,
            self._roots,
            self._tissue,
            self._coefficients,
            self._waves,
            samples,
        )
        self._noise_at = (self._noise_at + len(samples)) % NOISE_SAMPLES
        return samples


@kernel
def _fast_view(row: np.ndarray) -> np.ndarray:
    """The row itself. Uncompiled it is a memoryview, which is far quicker to index than NumPy."""
    return row


uncompiled_form_of(_fast_view)(memoryview)


@kernel
def _advance(values: np.ndarray, steps: np.ndarray) -> None:
    """Add `steps` to `values`. Compiled, a plain loop is several times as fast as `np.add`."""
    for at in range(len(values)):
        values[at] += steps[at]


uncompiled_form_of(_advance)(operator.iadd)


@kernel
def _simulate(
    shapes: np.ndarray,
    closures: np.ndarray,
    drives: np.ndarray,
    pulses: np.ndarray,
    noises: np.ndarray,
    noise_at: int,
    roots: np.ndarray,
    tissue: Tissue,
    coefficients: np.ndarray,
    waves: np.ndarray,
    samples: np.ndarray,
) -> None:
    now, goal = coefficients[_NOW], coefficients[_GOAL]
    reached, wanted = _fast_view(now.ravel()), _fast_view(goal.ravel())
    for frame in range(len(shapes)):
        for column in range(SHARPNESS + 1):
            goal[_DRIVE, column] = drives[frame, column]
        for block in range(_BLOCKS):
            offset = (block + 1) / _BLOCKS - 0.5  # of the block's end from the frame's middle
            other = max(frame - 1, 0) if offset < 0 else min(frame + 1, len(shapes) - 1)
            for column in range(GLOTTIS + 1):
                if column < SECTIONS:
                    place = column + 1
                elif column == VELUM:
                    place = _PORT
                else:
                    place = 0  # the glottis
                root = shapes[frame, column]
                root += abs(offset) * (shapes[other, column] - root)
                roots[place] = root if column == VELUM else max(root, SHUT)
            if closures[frame] != OPEN:
                roots[closures[frame] + 1] = SHUT
            _set_coefficients(roots, tissue, goal)
            nasal = roots[_PORT] > 0 or now[_SIDE, VELUM_AT] > 0 or _is_ringing(waves, True)
            is_audible = nasal or _is_ringing(waves, False)
            for source in range(FRICATION + 1):
                is_audible = is_audible or now[_DRIVE, source] > 0 or goal[_DRIVE, source] > 0
            if is_audible:
                start = frame * FRAME_SAMPLES + block * _BLOCK
                at = (noise_at + start) % NOISE_SAMPLES
                inputs = pulses[start:], noises[ASPIRATION, at:], noises[FRICATION, at:]
                _simulate_block(coefficients, waves, tissue, nasal, inputs, samples[start:])
            for at in range(len(reached)):
                reached[at] = wanted[at]


@kernel
def _set_coefficients(roots: np.ndarray, tissue: Tissue, goal: np.ndarray) -> None:
    """Fill `goal` with the coefficients for these roots."""
    for end in (_LIPS, _NOSTRILS):
        roots[end + 1] = roots[end] * math.sqrt(AIR_CONDUCTANCE)
    for at in range(_NOSTRILS + 1):
        if _LIPS < at < _PORT:
            continue
        left, right, side = roots[at], roots[at + 1], 0.0
        if at == WALL_AT:
            side = 1 / math.sqrt(tissue.wall_mass + tissue.wall_resistance)
        elif at == VELUM_AT:
            side = roots[_PORT]
        elif at in (_LIPS, _NOSTRILS):
            side = math.sqrt(AIR_SUSCEPTANCE * left)
        scale = math.sqrt(2 / (left * left + right * right + side * side))
        goal[_LEFT, at], goal[_RIGHT, at] = left * scale, right * scale
        goal[_SIDE, at] = side * scale
        loss = tissue.loss if at <= _LIPS else tissue.nose_loss
        goal[_KEEP, at] = left / (left * (1 + loss) + tissue.friction + _INAUDIBLE)
    goal[_KEEP, _LIPS + 1] = goal[_KEEP, _NOSTRILS + 1] = 1.0
    total = 0.0
    for at in range(VELUM_AT + 1, _LIPS + 1):
        goal[_JET, at] = math.pow(roots[at], -float(JET_POWER))
        total += goal[_JET, at]
    for at in range(VELUM_AT + 1, _LIPS + 1):
        goal[_JET, at] /= total
    # A flow enters as a wave from the glottis, and leaves as one at an opening.
    goal[_GAIN, 0] = 0.5 / roots[0]
    goal[_GAIN, _LIPS], goal[_GAIN, _NOSTRILS] = roots[_LIPS], roots[_NOSTRILS]


@kernel
def _simulate_block(
    coefficients: np.ndarray,
    waves: np.ndarray,
    tissue: Tissue,
    nasal: bool,
    inputs: tuple[np.ndarray, np.ndarray, np.ndarray],
    samples: np.ndarray,
) -> None:
    """Compute one block of samples, while the coefficients move linearly to their goal."""
    now, goal = coefficients[_NOW], coefficients[_GOAL]
    left, right, side = _fast_view(now[_LEFT]), _fast_view(now[_RIGHT]), _fast_view(now[_SIDE])
    keep, jet, gain = _fast_view(now[_KEEP]), _fast_view(now[_JET]), _fast_view(now[_GAIN])
    forward, backward = _fast_view(waves[_FORWARD]), _fast_view(waves[_BACKWARD])
    sideways, filters = _fast_view(waves[_SIDEWAYS]), _fast_view(waves[_FILTERS])
    drive = _fast_view(now[_DRIVE])
    pulses, aspiration, noise = inputs
    gliding, steps = now.ravel(), coefficients[_STEP].ravel()
    start, stop, step = _fast_view(gliding), _fast_view(goal.ravel()), _fast_view(steps)
    for at in range(len(step)):
        step[at] = (stop[at] - start[at]) * (1 / _BLOCK)
    has_frication = drive[FRICATION] > 0 or goal[_DRIVE, FRICATION] > 0
    end = _NOSTRILS + 1 if nasal else _LIPS + 1
    wall = tissue.wall_mass + tissue.wall_resistance
    inertia, wall_gain = tissue.wall_mass / wall, tissue.wall_radiation / math.sqrt(wall)
    for n in range(_BLOCK):
        _advance(gliding, steps)
        filters[TILT] = drive[VOICING] * float(pulses[n]) + drive[TILT] * filters[TILT]
        forward[0] = gain[0] * (filters[TILT] + drive[ASPIRATION] * float(aspiration[n]))
        frication = drive[FRICATION] * (float(noise[n]) - drive[SHARPNESS] * filters[SHARPNESS])
        filters[SHARPNESS] = noise[n]
        # Noise is a pressure across the exit of a section: it pushes one way and pulls the other.
        if has_frication:
            for at in range(VELUM_AT + 2, _LIPS + 1, 2):
                forward[at] += jet[at] * frication
        sideways[VELUM_AT], wall_in = backward[_PORT], sideways[WALL_AT]
        for at in range(0, end, 2):
            ahead, back, across = forward[at], backward[at + 1], sideways[at]
            shared = left[at] * ahead + right[at] * back + side[at] * across
            forward[at + 1] = keep[at + 1] * (right[at] * shared - back)
            backward[at] = keep[at] * (left[at] * shared - ahead)
            sideways[at] = side[at] * shared - across
        forward[_PORT] = keep[_PORT] * sideways[VELUM_AT]
        flow = wall_gain * (sideways[WALL_AT] - wall_in)
        sideways[WALL_AT] = (inertia - 1) * wall_in - inertia * sideways[WALL_AT]
        for at in (_LIPS, _NOSTRILS):
            if at < end:
                flow += gain[at] * (forward[at] - backward[at] / keep[at])
                sideways[at], forward[at + 1] = -sideways[at], 0.0
        samples[n] = flow
        if has_frication:
            for at in range(VELUM_AT + 1, _LIPS, 2):
                backward[at + 1] -= keep[at + 1] * jet[at + 1] * frication
                forward[at] += jet[at] * frication
        for at in range(1, end, 2):
            ahead, back = forward[at], backward[at + 1]
            shared = left[at] * ahead + right[at] * back
            forward[at + 1] = keep[at + 1] * (right[at] * shared - back)
            backward[at] = keep[at] * (left[at] * shared - ahead)
        if has_frication:
            for at in range(VELUM_AT + 1, _LIPS, 2):
                backward[at] -= keep[at] * jet[at] * frication
    if abs(filters[TILT]) < _INAUDIBLE:
        filters[TILT] = 0.0


@kernel
def _is_ringing(waves: np.ndarray, nose: bool) -> bool:
    """Whether any wave in the nose (or else in the tract) is audible. If none is, clear them."""
    places = range(_PORT, _PLACES) if nose else range(_PORT)
    for row in range(_FILTERS):
        for at in places:
            if abs(waves[row, at]) > _INAUDIBLE:
                return True
    for row in range(_FILTERS):
        for at in places:
            waves[row, at] = 0.0
    return False
