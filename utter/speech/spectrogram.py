"""The plot of a Speech: parameter tracks over a spectrogram, with words and segments labelled.

The tract voice also gets two panels of the tract's shape, with the glottis below and the lips
above.
"""

import logging
from itertools import pairwise
from typing import TYPE_CHECKING, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.transforms import (
    Affine2DBase,
    ScaledTranslation,
    Transform,
    blended_transform_factory,
)

from synth.backends.tract.movement import constrictions
from synth.backends.tract.tube import SECTION_CM, SECTIONS, VELUM_AT
from synth.parameters import A2, AB, AH, AV, F0, F1, FRAME_MS, PARAMETERS, SAMPLE_RATE
from utter.core.errors import InputError

if TYPE_CHECKING:
    from utter.speech.result import Speech

MAX_SECONDS = 20.0  # seconds; a longer plot would be unreadable
_INCHES_A_SECOND, _INCHES_A_LETTER = 4.5, 0.06
_WINDOW_SECONDS = 0.006  # wide-band, so that formants show and harmonics do not
_RANGE_DB = 55
_AUDIBLE_DB = 30
_FORMANT_COLOURS = ("#d55e00", "#e69f00", "#009e73", "#0072b2")
_HEIGHTS = {"labels": 1.1, "outlines": 2.6, "areas": 4.4, "spectrum": 7, "levels": 2, "pitch": 1.6}
_FORMANT_PANELS = ("labels", "spectrum", "levels", "pitch")
# The panels of the other back ends, keyed by a layer that each leaves. Tracks that a back end
# ignores are not drawn.
_PANELS = {"areas": tuple(_HEIGHTS), "units": ("labels", "spectrum", "pitch")}
_Sound = tuple[str, list[float]]  # a name, and the times at which its phases begin and it ends

# For the panels of the vocal tract.
_FRAME_SECONDS = FRAME_MS / 1000
_SECTION_EDGES_CM = np.arange(SECTIONS + 1) * SECTION_CM
_MIN_AREA, _MAX_AREA = 0.05, 12.0  # cm2, the ends of the colour scale
_WIDEST_SECONDS = 0.06  # the width at which a section of _MAX_AREA is drawn
_OPEN_VELUM = 0.05  # cm2
_NOISY = 0.1  # noise is marked above this fraction of the loudest in the picture
_NOISE_COLOUR, _NOSE_COLOUR = "#d7191c", "#009e73"


def draw(speech: "Speech") -> Figure:
    """The figure for the first LONGEST seconds of `speech`."""
    if not len(speech.frames):
        raise InputError("there is nothing to plot: the text has no words that can be spoken")
    if speech.duration > MAX_SECONDS:
        logging.getLogger(__name__).warning(f"only the first {MAX_SECONDS:g} seconds are plotted")
    seconds = min(speech.duration, MAX_SECONDS)
    frames = speech.frames[: round(seconds * 1000 / FRAME_MS)]
    times = speech.start_time + (np.arange(len(frames)) + 0.5) * FRAME_MS / 1000
    layers = {name for group in speech._groups for name in group.layers}
    shown = next((panels for layer, panels in _PANELS.items() if layer in layers), _FORMANT_PANELS)
    heights = [_HEIGHTS[panel] for panel in shown]
    size = max(_INCHES_A_SECOND * seconds, 6) + 1, sum(heights) / 1.8
    figure = Figure(size, dpi=110, layout="constrained")
    axes = dict(
        zip(shown, figure.subplots(len(shown), sharex=True, height_ratios=heights), strict=True)
    )
    _draw_spectrogram(axes["spectrum"], speech, seconds)
    if shown is _FORMANT_PANELS:
        _draw_formants(axes["spectrum"], times, frames)
    if "levels" in axes:
        _draw_levels(axes["levels"], times, frames)
    if "areas" in axes:
        sounds = _draw_tract(axes["outlines"], axes["areas"], speech, len(frames))
    else:
        sounds = _sounds(speech)
    pitch = axes["pitch"]
    pitch.plot(times, np.where(frames[:, AV] > _AUDIBLE_DB, frames[:, F0], np.nan), color="#7b3294")
    pitch.set(ylabel="Pitch (Hz)", xlabel="Time (s)")
    pitch.set_xlim(speech.start_time, speech.start_time + seconds)
    ruled = [axes[panel] for panel in shown if panel not in ("labels", "outlines")]
    _draw_labels(axes["labels"], ruled, speech, sounds, speech.start_time + seconds)
    return figure


def _draw_spectrogram(axes: Axes, speech: "Speech", seconds: float) -> None:
    rate = speech.sample_rate
    samples = speech.samples[: round(seconds * rate)]
    width = round(_WINDOW_SECONDS * rate)
    emphasised = np.pad(samples[1:] - 0.9 * samples[:-1], width // 2)
    views = np.lib.stride_tricks.sliding_window_view(emphasised, width)[:: width // 4]
    db = 20 * np.log10(np.abs(np.fft.rfft(views * np.hanning(width), 4 * width)) + 1e-7)
    extent = (speech.start_time, speech.start_time + seconds, 0, rate / 2000)
    top = max(db.max(), -60)
    axes.imshow(
        db.T, "gray_r", vmin=top - _RANGE_DB, vmax=top, origin="lower", aspect="auto", extent=extent
    )
    axes.set(ylabel="Frequency (kHz)", ylim=(0, min(rate, SAMPLE_RATE) / 2000))


def _draw_formants(axes: Axes, times: np.ndarray, frames: np.ndarray) -> None:
    """A formant is solid where a source excites the cascade, and dotted elsewhere."""
    sounding = np.maximum(frames[:, AV], frames[:, AH]) > _AUDIBLE_DB
    for track, colour in enumerate(_FORMANT_COLOURS, F1):
        khz = frames[:, track] / 1000
        axes.plot(times, khz, color=colour, linewidth=0.8, linestyle=":")
        axes.plot(times, np.where(sounding, khz, np.nan), color=colour, label=PARAMETERS[track])
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, reverse=True)


def _draw_levels(axes: Axes, times: np.ndarray, frames: np.ndarray) -> None:
    axes.plot(times, frames[:, AV], color="black", label="voicing")
    axes.plot(times, frames[:, AH], color="#56b4e9", label="aspiration")
    axes.plot(times, frames[:, A2 : AB + 1].max(axis=1), color="#cc79a7", label="frication")
    axes.set(ylabel="Level (dB)", ylim=(0, 80))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _sounds(speech: "Speech") -> list[_Sound]:
    """The segments, with the phases of each sound gathered together."""
    sounds: list[_Sound] = []
    for name, start, end in speech.segments:
        if sounds and name[-2:] in (".2", ".3"):
            sounds[-1][1].append(end)
        else:
            sounds.append((name.partition(".")[0], [start, end]))
    return sounds


def _draw_labels(
    axes: Axes, below: list[Axes], speech: "Speech", sounds: list[_Sound], end: float
) -> None:
    """Words above sounds. A long tick separates sounds, and a short one their phases."""
    axes.set_axis_off()
    axes.set_ylim(0, 2)
    style = {"ha": "center", "va": "center", "parse_math": False, "in_layout": False}
    for word in speech.words:
        if word.end_time <= end:
            middle = (word.start_time + word.end_time) / 2
            axes.text(middle, 1.5, word.word[:30], None, size=11, weight="bold", **style)
            axes.vlines([word.start_time, word.end_time], 0, 2, "0.4", linewidth=0.6)
    for name, (start, *phases, stop) in sounds:
        if stop > end + 1e-6:
            break
        if name != "SIL":
            narrow = (stop - start) * _INCHES_A_SECOND < _INCHES_A_LETTER * len(name)
            rotation = 90 if narrow else 0
            axes.text((start + stop) / 2, 0.55, name, None, size=7.5, rotation=rotation, **style)
        axes.vlines(start, 0, 1, "0.6", linewidth=0.5)
        axes.vlines(phases, 0, 0.25, "0.6", linewidth=0.5)
        for other in below:
            other.axvline(start, color="0.6", linewidth=0.4, alpha=0.6)


def _draw_tract(outlines: Axes, areas: Axes, speech: "Speech", frames: int) -> list[_Sound]:
    """Draw the first `frames`. Returns each allophone with the times of its start and end."""
    allophones = [
        (str(name), list(span))
        for group in speech._groups
        if "areas" in group.layers
        for name, span in zip(
            group.layers["allophones"], group.spans(group.layers["allophone_times"]), strict=True
        )
    ]
    shapes, velum, noise = (
        _layer_by_frame(speech, name)[:frames] for name in ("areas", "velum", "noise")
    )
    _draw_areas(areas, speech.start_time, shapes, velum, noise)
    spans = [span for name, span in allophones if name != "SIL"]
    _draw_outlines(outlines, speech.start_time, shapes, velum, spans)
    return allophones


def _layer_by_frame(speech: "Speech", name: str) -> np.ndarray:
    """A layer for every frame, with gaps where markup put in a silence."""
    parts = [(group.start, group.layers[name]) for group in speech._groups if name in group.layers]
    track = np.full((len(speech.frames), *parts[0][1].shape[1:]), np.nan)
    for start, layer in parts:
        place = track[round((start / 1000 - speech.start_time) / _FRAME_SECONDS) :][: len(layer)]
        place[:] = layer[: len(place)]
    return track


def _draw_areas(
    axes: Axes, start: float, shapes: np.ndarray, velum: np.ndarray, noise: np.ndarray
) -> None:
    extent = (start, start + len(shapes) * _FRAME_SECONDS, 0, _SECTION_EDGES_CM[-1])
    scale = LogNorm(_MIN_AREA, _MAX_AREA)
    image = axes.imshow(
        shapes.T.clip(_MIN_AREA),
        "bone",
        scale,
        aspect="auto",
        interpolation="none",
        origin="lower",
        extent=extent,
    )
    bar = axes.inset_axes((0.2, 0, 0.12, 0.62), transform=_right_margin(axes))
    axes.figure.colorbar(image, bar, label="Area (cm²)", ticks=[0.1, 1, 10], format="%g")
    times = start + (np.arange(len(shapes)) + 0.5) * _FRAME_SECONDS
    noisy = (noise > _NOISY * np.nanmax(noise)) & (shapes.min(axis=1) > 0)
    exits = _SECTION_EDGES_CM[constrictions(shapes[noisy]) + 1] - SECTION_CM / 2
    axes.plot(times[noisy], exits, ".", color=_NOISE_COLOUR, markersize=4, label="noise")
    nasal = np.where(velum > _OPEN_VELUM, _SECTION_EDGES_CM[VELUM_AT], np.nan)
    axes.plot(times, nasal, color=_NOSE_COLOUR, linewidth=3, label="nose open")
    axes.set(ylabel="From the glottis (cm)")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _right_margin(axes: Axes) -> Transform:
    """A transform whose x is inches past the right edge, and y a fraction of the height."""
    corner = ScaledTranslation(1, 0, cast(Affine2DBase, axes.transAxes))
    across = axes.figure.dpi_scale_trans + corner
    return blended_transform_factory(across, axes.transAxes)


def _draw_outlines(
    axes: Axes, start: float, shapes: np.ndarray, velum: np.ndarray, spans: list[list[float]]
) -> None:
    """The tube from the side, in the middle of each allophone or while it is shut."""
    polygons, colours = [], []
    heights = np.ravel(list(pairwise(_SECTION_EDGES_CM)))
    for span in spans:
        first, last = (round((time - start) / _FRAME_SECONDS) for time in span)
        if last > len(shapes):
            break
        shut = first + np.flatnonzero(shapes[first:last].min(axis=1) == 0)
        frame = shut[len(shut) // 2] if len(shut) else (first + last) // 2
        half = np.repeat(np.sqrt(shapes[frame] / _MAX_AREA), 2) * _WIDEST_SECONDS / 2
        polygons.append(
            np.c_[np.mean(span) + np.r_[half, -half[::-1]], np.r_[heights, heights[::-1]]]
        )
        colours.append(_NOSE_COLOUR if velum[frame] > _OPEN_VELUM else "#54607a")
    axes.add_collection(PolyCollection(polygons, facecolors=colours, linewidths=0))
    axes.set_ylim(0, _SECTION_EDGES_CM[-1])
    axes.set_yticks(_SECTION_EDGES_CM[[0, VELUM_AT, -1]], ["glottis", "velum", "lips"])
    axes.tick_params(bottom=False)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
