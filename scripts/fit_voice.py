"""Fit a voice table, and its durations, to one speaker's English recordings and their text.

    python -m scripts.fit_voice recordings/ -o mine.txt
    utter say --voice mine.txt "Hello."

Each sound file under the folder needs its text in a .txt or .lab file of the same name, or in a
metadata.csv of NAME|TEXT lines. Half an hour of sentences is plenty. Needs the `benchmark` extra.
"""

import argparse
from dataclasses import replace

import numpy as np
import torch

from scripts.voicefit.alignment import Aligner, Recording
from scripts.voicefit.classifier import train_classifier
from scripts.voicefit.command import voice_parser, write_voice
from scripts.voicefit.corpus import analysed_corpus
from scripts.voicefit.durations import fit_durations
from scripts.voicefit.fitting import Recipe, fit_table
from synth import Voice, load_voice
from synth.errors import within
from synth.voice_file import format_voice
from utter.core.progress import Progress


def fit_voice(
    start: Voice, recordings: list[Recording], recipe: Recipe, tempo: float, progress: Progress
) -> Voice:
    """The `start` voice with its pitch, durations and table fitted to the recordings."""
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    progress("Aligning", 0, 1)
    groups = Aligner(start).align(recordings)
    progress("Aligning", 1, 1)
    pitches = np.concatenate([r.analysis.pitch[r.analysis.periodicity > 0.9] for r in recordings])
    voice = replace(start, pitch=float(np.median(pitches)) if len(pitches) else start.pitch)
    voice = fit_durations(voice, groups, tempo)
    classifier = train_classifier(voice, groups, 2 * recipe.steps, progress)
    return fit_table(voice, groups, classifier, recipe, progress).rounded()


def _make(arguments: argparse.Namespace, progress: Progress) -> tuple[bytes, str]:
    recipe = Recipe(steps=int(within("--steps", arguments.steps, 20, 1e6)))
    tempo = within("--tempo", arguments.tempo, 0.5, 2)
    start = load_voice(arguments.start)
    voice = fit_voice(start, analysed_corpus(arguments.folder, progress), recipe, tempo, progress)
    table = format_voice(voice, arguments.credit)
    return table.encode(), f"{len(voice.to_bytes()):,} bytes as stored numbers"


def main() -> None:
    parser = voice_parser(__doc__)
    parser.add_argument("--start", default="default", help="the preset or table to start from")
    parser.add_argument("--steps", type=int, default=Recipe.steps, help="more take longer")
    parser.add_argument("--tempo", type=float, default=1.0, help="speed, against the speaker's")
    write_voice(parser.parse_args(), _make)


if __name__ == "__main__":
    main()
