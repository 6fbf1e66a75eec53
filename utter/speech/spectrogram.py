"""Parameter tracks over a spectrogram, with the words and segments labelled."""

import logging
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synth.parameters import A2, AB, AH, AV, F0, F1, FRAME_MS, PARAMETERS, SAMPLE_RATE
from utter.core.errors import InputError
from utter.speech import tract_picture

if TYPE_CHECKING:
    from utter.speech.result import Speech

LONGEST = 20.0  # seconds; more could not be read
_INCHES_A_SECOND, _INCHES_A_LETTER = 4.5, 0.06
_WINDOW_SECONDS = 0.006  # wide-band, so that formants show and harmonics do not
_RANGE_DB = 55
_AUDIBLE_DB = 30
_FORMANT_COLOURS = ("#d55e00", "#e69f00", "#009e73", "#0072b2")
_HEIGHTS = {"labels": 1.1, "outlines": 2.6, "areas": 4.4, "spectrum": 7, "levels": 2, "pitch": 1.6}
_FORMANT_PANELS = ("labels", "spectrum", "levels", "pitch")
# By the layer that another back end leaves. Tracks that it does not read are not drawn.
_PANELS = {"areas": tuple(_HEIGHTS), "units": ("labels", "spectrum", "pitch")}
_Sound = tuple[str, list[float]]  # a name, and the times at which its phases begin and it ends


def draw(speech: "Speech") -> Figure:
    if not len(speech.frames):
        raise InputError("there is nothing to plot: the text has no words that can be spoken")
    if speech.duration > LONGEST:
        logging.getLogger(__name__).warning(f"only the first {LONGEST:g} seconds are plotted")
    seconds = min(speech.duration, LONGEST)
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
    _spectrogram(axes["spectrum"], speech, seconds)
    if shown is _FORMANT_PANELS:
        _formants(axes["spectrum"], times, frames)
    if "levels" in axes:
        _levels(axes["levels"], times, frames)
    if "areas" in axes:
        sounds = tract_picture.draw(axes["outlines"], axes["areas"], speech, len(frames))
    else:
        sounds = _sounds(speech)
    pitch = axes["pitch"]
    pitch.plot(times, np.where(frames[:, AV] > _AUDIBLE_DB, frames[:, F0], np.nan), color="#7b3294")
    pitch.set(ylabel="Pitch (Hz)", xlabel="Time (s)")
    pitch.set_xlim(speech.start_time, speech.start_time + seconds)
    ruled = [axes[panel] for panel in shown if panel not in ("labels", "outlines")]
    _labels(axes["labels"], ruled, speech, sounds, speech.start_time + seconds)
    return figure


def _spectrogram(axes: Axes, speech: "Speech", seconds: float) -> None:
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


def _formants(axes: Axes, times: np.ndarray, frames: np.ndarray) -> None:
    """Solid where the cascade is excited, faint where it only moves."""
    sounding = np.maximum(frames[:, AV], frames[:, AH]) > _AUDIBLE_DB
    for track, colour in enumerate(_FORMANT_COLOURS, F1):
        khz = frames[:, track] / 1000
        axes.plot(times, khz, color=colour, linewidth=0.8, linestyle=":")
        axes.plot(times, np.where(sounding, khz, np.nan), color=colour, label=PARAMETERS[track])
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, reverse=True)


def _levels(axes: Axes, times: np.ndarray, frames: np.ndarray) -> None:
    axes.plot(times, frames[:, AV], color="black", label="voicing")
    axes.plot(times, frames[:, AH], color="#56b4e9", label="aspiration")
    axes.plot(times, frames[:, A2 : AB + 1].max(axis=1), color="#cc79a7", label="frication")
    axes.set(ylabel="Level (dB)", ylim=(0, 80))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _sounds(speech: "Speech") -> list[_Sound]:
    sounds: list[_Sound] = []
    for name, start, end in speech.segments:
        if sounds and name[-2:] in (".2", ".3"):
            sounds[-1][1].append(end)
        else:
            sounds.append((name.partition(".")[0], [start, end]))
    return sounds


def _labels(
    axes: Axes, below: list[Axes], speech: "Speech", sounds: list[_Sound], end: float
) -> None:
    """Words above sounds. A long tick parts two sounds, and a short one two phases of a sound."""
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
            axes.text((start + stop) / 2, 0.55, name, None, size=7.5, rotation=90 * narrow, **style)
        axes.vlines(start, 0, 1, "0.6", linewidth=0.5)
        axes.vlines(phases, 0, 0.25, "0.6", linewidth=0.5)
        for other in below:
            other.axvline(start, color="0.6", linewidth=0.4, alpha=0.6)
