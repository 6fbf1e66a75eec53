"""Parameter tracks over a spectrogram, with the words and segments labelled."""

import logging
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synth.parameters import A2, AB, AH, AV, F0, F1, FRAME_MS, PARAMETERS, SAMPLE_RATE
from utter.core.errors import InputError

if TYPE_CHECKING:
    from utter.speech.result import Speech

LONGEST = 20.0  # seconds; more could not be read
_INCHES_A_SECOND = 4.5
_WINDOW_SECONDS = 0.006  # wide-band, so that formants show and harmonics do not
_RANGE_DB = 55
_AUDIBLE_DB = 30
_FORMANT_COLOURS = ("#d55e00", "#e69f00", "#009e73", "#0072b2")


def draw(speech: "Speech") -> Figure:
    if not len(speech.frames):
        raise InputError("there is nothing to plot: the text has no words that can be spoken")
    if speech.duration > LONGEST:
        logging.getLogger(__name__).warning(f"only the first {LONGEST:g} seconds are plotted")
    seconds = min(speech.duration, LONGEST)
    frames = speech.frames[: round(seconds * 1000 / FRAME_MS)]
    times = speech.start_time + (np.arange(len(frames)) + 0.5) * FRAME_MS / 1000
    figure = Figure((max(_INCHES_A_SECOND * seconds, 6) + 1, 6.5), dpi=110, layout="constrained")
    labels, spectrum, levels, pitch = figure.subplots(
        4, sharex=True, height_ratios=(1.1, 7, 2, 1.6)
    )
    _spectrogram(spectrum, speech, seconds)
    _formants(spectrum, times, frames)
    _levels(levels, times, frames)
    pitch.plot(times, np.where(frames[:, AV] > _AUDIBLE_DB, frames[:, F0], np.nan), color="#7b3294")
    pitch.set(ylabel="Pitch (Hz)", xlabel="Time (s)")
    pitch.set_xlim(speech.start_time, speech.start_time + seconds)
    _labels(labels, [spectrum, levels, pitch], speech, speech.start_time + seconds)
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


def _labels(axes: Axes, below: list[Axes], speech: "Speech", end: float) -> None:
    """Words above sounds. A long tick parts two sounds, and a short one two phases of a sound."""
    axes.set_axis_off()
    axes.set_ylim(0, 2)
    style = {"ha": "center", "va": "center", "parse_math": False, "in_layout": False}
    for word in speech.words:
        if word.end_time <= end:
            middle = (word.start_time + word.end_time) / 2
            axes.text(middle, 1.5, word.word[:30], None, size=11, weight="bold", **style)
            axes.vlines([word.start_time, word.end_time], 0, 2, "0.4", linewidth=0.6)
    segments = [segment for segment in speech.segments if segment.end_time <= end]
    starts = np.cumsum([segment.phone[-2:] not in (".2", ".3") for segment in segments])
    for _, members in groupby(zip(starts, segments, strict=True), key=lambda pair: pair[0]):
        first, *later = phases = [segment for _, segment in members]
        if (sound := first.phone.partition(".")[0]) != "SIL":
            middle = (first.start_time + phases[-1].end_time) / 2
            axes.text(middle, 0.6, sound, None, size=7.5, **style)
        axes.vlines(first.start_time, 0, 1, "0.6", linewidth=0.5)
        axes.vlines([phase.start_time for phase in later], 0, 0.25, "0.6", linewidth=0.5)
        for other in below:
            other.axvline(first.start_time, color="0.6", linewidth=0.4, alpha=0.6)
