"""The vocal tract's shape over time, for the plot. The glottis is below and the lips are on top."""

from itertools import pairwise
from typing import TYPE_CHECKING, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.transforms import (
    Affine2DBase,
    ScaledTranslation,
    Transform,
    blended_transform_factory,
)

from synth.backends.tract.movement import constrictions
from synth.backends.tract.tube import SECTION_CM, SECTIONS, VELUM_AT
from synth.parameters import FRAME_MS

if TYPE_CHECKING:
    from utter.speech.result import Speech

_FRAME = FRAME_MS / 1000
_EDGES = np.arange(SECTIONS + 1) * SECTION_CM
_LEAST, _MOST = 0.05, 12.0  # cm2, the ends of the colour scale
_WIDEST_SECONDS = 0.06  # the outline of a section of _MOST cm2
_OPEN_VELUM = 0.05  # cm2
_NOISY = 0.1  # of the loudest noise in the picture
_NOISE_COLOUR, _NOSE_COLOUR = "#d7191c", "#009e73"


def draw(
    outlines: Axes, areas: Axes, speech: "Speech", frames: int
) -> list[tuple[str, list[float]]]:
    """Draw the first `frames`. Returns each allophone with the times of its start and end."""
    allophones = [
        (str(name), list(span))
        for group in speech._groups
        if "areas" in group.layers
        for name, span in zip(
            group.layers["allophones"], group.spans(group.layers["allophone_times"]), strict=True
        )
    ]
    shapes, velum, noise = (_track(speech, name)[:frames] for name in ("areas", "velum", "noise"))
    _areas(areas, speech.start_time, shapes, velum, noise)
    spans = [span for name, span in allophones if name != "SIL"]
    _outlines(outlines, speech.start_time, shapes, velum, spans)
    return allophones


def _track(speech: "Speech", name: str) -> np.ndarray:
    """A layer for every frame, with gaps where markup put in a silence."""
    parts = [(group.start, group.layers[name]) for group in speech._groups if name in group.layers]
    track = np.full((len(speech.frames), *parts[0][1].shape[1:]), np.nan)
    for start, layer in parts:
        place = track[round((start / 1000 - speech.start_time) / _FRAME) :][: len(layer)]
        place[:] = layer[: len(place)]
    return track


def _areas(
    axes: Axes, start: float, shapes: np.ndarray, velum: np.ndarray, noise: np.ndarray
) -> None:
    extent = (start, start + len(shapes) * _FRAME, 0, _EDGES[-1])
    scale = LogNorm(_LEAST, _MOST)
    image = axes.imshow(
        shapes.T.clip(_LEAST),
        "bone",
        scale,
        aspect="auto",
        interpolation="none",
        origin="lower",
        extent=extent,
    )
    bar = axes.inset_axes((0.2, 0, 0.12, 0.62), transform=_beside(axes))
    axes.figure.colorbar(image, bar, label="Area (cm²)", ticks=[0.1, 1, 10], format="%g")
    times = start + (np.arange(len(shapes)) + 0.5) * _FRAME
    noisy = (noise > _NOISY * np.nanmax(noise)) & (shapes.min(axis=1) > 0)
    exits = _EDGES[constrictions(shapes[noisy]) + 1] - SECTION_CM / 2
    axes.plot(times[noisy], exits, ".", color=_NOISE_COLOUR, markersize=4, label="noise")
    nasal = np.where(velum > _OPEN_VELUM, _EDGES[VELUM_AT], np.nan)
    axes.plot(times, nasal, color=_NOSE_COLOUR, linewidth=3, label="nose open")
    axes.set(ylabel="From the glottis (cm)")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _beside(axes: Axes) -> Transform:
    """Across in inches from the right edge, and up in shares of the height."""
    corner = ScaledTranslation(1, 0, cast(Affine2DBase, axes.transAxes))
    across = axes.figure.dpi_scale_trans + corner
    return blended_transform_factory(across, axes.transAxes)


def _outlines(
    axes: Axes, start: float, shapes: np.ndarray, velum: np.ndarray, spans: list[list[float]]
) -> None:
    """The tube from the side, in the middle of each allophone or while it is shut."""
    polygons, colours = [], []
    heights = np.ravel(list(pairwise(_EDGES)))
    for span in spans:
        first, last = (round((time - start) / _FRAME) for time in span)
        if last > len(shapes):
            break
        shut = first + np.flatnonzero(shapes[first:last].min(axis=1) == 0)
        frame = shut[len(shut) // 2] if len(shut) else (first + last) // 2
        half = np.repeat(np.sqrt(shapes[frame] / _MOST), 2) * _WIDEST_SECONDS / 2
        polygons.append(
            np.c_[np.mean(span) + np.r_[half, -half[::-1]], np.r_[heights, heights[::-1]]]
        )
        colours.append(_NOSE_COLOUR if velum[frame] > _OPEN_VELUM else "#54607a")
    axes.add_collection(PolyCollection(polygons, facecolors=colours, linewidths=0))
    axes.set_ylim(0, _EDGES[-1])
    axes.set_yticks(_EDGES[[0, VELUM_AT, -1]], ["glottis", "velum", "lips"])
    axes.tick_params(bottom=False)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
