"""Umeda and Teranishi's voice: an area function for each allophone, sounded through a tube.

The frames give pitch and the levels of the sources. Their formants are never read.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from synth.backends.formants import _glottis
from synth.backends.tract import movement
from synth.backends.tract.table import SHIPPED, Tract, parse_tract
from synth.backends.tract.tube import GLOTTIS, OPEN, SECTIONS, VELUM, VOICING, Tube
from synth.control.framework import Framework
from synth.parameters import FRAME_MS, FRAME_SAMPLES
from synth.sources import PULSE_SAMPLES
from synth.voice import Voice


def tract_voice(voice: Voice, text: str | None = None, origin: str = str(SHIPPED)) -> Voice:
    """`voice`'s timing and sources, sounded through the table in `text` or the shipped one."""
    tract = parse_tract(SHIPPED.read_text("utf-8") if text is None else text, origin, voice)
    return replace(voice, back_end=partial(VocalTract, tract, tract.choices(voice)))


class VocalTract:
    """One stream's tube. It leaves these layers in each framework:

    - "areas": (frame, section) in cm2, from glottis to lips
    - "velum": for each frame, the area of the port to the nose
    - "noise": for each frame, the amplitude of the noise at the constriction
    - "allophones" and "allophone_times": their names, and where each begins and the last ends
    """

    phone_seconds = 0.05

    def __init__(self, tract: Tract, choices: list[list[tuple[int, int]]], voice: Voice) -> None:
        self._tract, self._choices = tract, choices
        self._tube = Tube(tract.nose, tract.tissue)
        self._ringing = np.zeros(PULSE_SAMPLES, np.float32)  # of pulses begun in the last group
        self._next_pulse = 0.0
        self._edge: np.ndarray | None = None  # where the tract stands, if speech is running on

    def render(self, framework: Framework, frames: np.ndarray) -> np.ndarray:
        plan = self._plan(framework)
        tracks = self._move(plan)
        closures = movement.closures(self._tract.targets, plan)
        amplitudes, tilt, voiceless = movement.controls(frames)
        amplitudes, sharpness = movement.sources_of(tracks, amplitudes)
        amplitudes[:, VOICING] *= 1 - tilt
        shapes = tracks[:, : GLOTTIS + 1].copy()
        shapes[:, GLOTTIS] += self._tract.open_glottis * voiceless
        framework.layers |= self._layers(plan, shapes, closures, amplitudes)
        drives = np.c_[amplitudes, tilt, sharpness]
        noises = self._tract.waveforms[1]
        return self._tube.run(shapes, closures, drives, self._pulses(frames), noises)

    def _plan(self, framework: Framework) -> movement.AllophoneRun:
        # A neighbouring group's segment, like a silence, comes without contexts.
        phones = np.searchsorted(framework.phone_times, framework.times[1:-2], "right") - 1
        contexts = np.r_[0, framework.contexts[phones], 0]
        lengths = np.rint(np.diff(framework.times) / FRAME_MS).astype(int)
        return movement.plan(framework.voice, self._choices, framework.rows, contexts, lengths)

    def _move(self, plan: movement.AllophoneRun) -> np.ndarray:
        table = self._tract.targets, self._tract.movement
        edges = movement.boundaries(*table, plan.allophones)
        if self._edge is not None and not plan.lengths[0]:
            edges[0] = self._edge
        # If the last allophone has had time, as it has when a stop opens into it, it is reached.
        self._edge = table[0][plan.allophones[-1]] if plan.lengths[-1] else edges[-1].copy()
        return movement.glide(*table, edges, plan)

    def _pulses(self, frames: np.ndarray) -> np.ndarray:
        size = len(frames) * FRAME_SAMPLES
        flow = np.zeros(size + PULSE_SAMPLES, np.float32)
        flow[:PULSE_SAMPLES] = self._ringing
        self._next_pulse = _glottis(frames, self._tract.waveforms[0], self._next_pulse, flow)
        self._ringing = flow[size:].copy()
        return flow

    def _layers(
        self,
        plan: movement.AllophoneRun,
        shapes: np.ndarray,
        closures: np.ndarray,
        amplitudes: np.ndarray,
    ) -> dict[str, np.ndarray]:
        areas = (shapes**2).astype(np.float32)
        areas[closures != OPEN, closures[closures != OPEN]] = 0
        timed = plan.lengths > 0
        return {
            "areas": areas[:, :SECTIONS],
            "velum": areas[:, VELUM],
            "noise": amplitudes[:, -1].astype(np.float32),
            "allophones": np.array(self._tract.allophones)[plan.allophones[timed]],
            "allophone_times": np.r_[0.0, plan.lengths[timed].cumsum() * FRAME_MS],
        }
