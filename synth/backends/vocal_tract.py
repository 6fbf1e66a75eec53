"""The vocal tract back end, after Umeda and Teranishi: an area function for each allophone.

The areas shape an acoustic tube. The frames give only pitch and the levels of the sources; their
formants are never read.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from synth.backends.formants import add_glottal_pulses
from synth.backends.tract import movement
from synth.backends.tract.table import SHIPPED, Tract, parse_tract
from synth.backends.tract.tube import GLOTTIS, OPEN, SECTIONS, VELUM, VOICING, Tube
from synth.control.framework import Framework
from synth.parameters import FRAME_MS, FRAME_SAMPLES
from synth.sources import PULSE_SAMPLES
from synth.voice import Voice


def tract_voice(voice: Voice, text: str | None = None, origin: str = str(SHIPPED)) -> Voice:
    """`voice`'s timing and sources, with the tract table in `text` or else the shipped one."""
    tract = parse_tract(SHIPPED.read_text("utf-8") if text is None else text, origin, voice)
    return replace(voice, back_end=partial(VocalTract, tract, tract.choices(voice)))


class VocalTract:
    """The back end of one stream. It leaves these layers in each framework:

    - "areas": (frame, section) in cm2, from glottis to lips
    - "velum": for each frame, the area of the port to the nose
    - "noise": for each frame, the amplitude of the noise at the constriction
    - "allophones" and "allophone_times": their names, and where each begins and the last ends
    """

    phone_seconds = 0.05

    def __init__(self, tract: Tract, choices: list[list[tuple[int, int]]], voice: Voice) -> None:
        self._tract, self._choices = tract, choices
        self._tube = Tube(tract.nose, tract.tissue)
        self._pulse_tails = np.zeros(PULSE_SAMPLES, np.float32)  # of pulses begun in the last group
        self._next_pulse = 0.0
        self._boundary: np.ndarray | None = None  # the shape at the end of the previous group

    def render(self, framework: Framework, frames: np.ndarray) -> np.ndarray:
        plan = self._plan(framework)
        tracks = self._tracks(plan)
        closures = movement.closures(self._tract.targets, plan)
        amplitudes, tilt, voiceless = movement.controls(frames)
        amplitudes, sharpness = movement.sources_of(tracks, amplitudes)
        amplitudes[:, VOICING] *= 1 - tilt
        shapes = tracks[:, : GLOTTIS + 1].copy()
        shapes[:, GLOTTIS] += self._tract.open_glottis * voiceless
        framework.layers |= self._layers(plan, shapes, closures, amplitudes)
        drives = np.c_[amplitudes, tilt, sharpness]
        _, noises = self._tract.waveforms
        return self._tube.run(shapes, closures, drives, self._pulses(frames), noises)

    def _plan(self, framework: Framework) -> movement.AllophoneRun:
        # A neighbouring group's segment, like a silence, comes without contexts.
        phones = np.searchsorted(framework.phone_times, framework.times[1:-2], "right") - 1
        contexts = np.r_[0, framework.contexts[phones], 0]
        lengths = np.rint(np.diff(framework.times) / FRAME_MS).astype(int)
        return movement.plan(framework.voice, self._choices, framework.rows, contexts, lengths)

    def _tracks(self, plan: movement.AllophoneRun) -> np.ndarray:
        """The shape and the sources for each frame: (frame, track)."""
        targets, timing = self._tract.targets, self._tract.movement
        edges = movement.boundaries(targets, timing, plan.allophones)
        if self._boundary is not None and not plan.lengths[0]:
            edges[0] = self._boundary
        # The last allophone's target is reached if it has any frames, as when a stop opens into it.
        self._boundary = targets[plan.allophones[-1]] if plan.lengths[-1] else edges[-1].copy()
        return movement.glide(targets, timing, edges, plan)

    def _pulses(self, frames: np.ndarray) -> np.ndarray:
        size = len(frames) * FRAME_SAMPLES
        flow = np.zeros(size + PULSE_SAMPLES, np.float32)
        flow[:PULSE_SAMPLES] = self._pulse_tails
        pulses, _ = self._tract.waveforms
        self._next_pulse = add_glottal_pulses(frames, pulses, self._next_pulse, flow)
        self._pulse_tails = flow[size:].copy()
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
