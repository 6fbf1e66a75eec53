"""Fit the vocal tract's area functions to one speaker's English recordings and their text.

    python -m scripts.builders.tract recordings/ -o synth/voices/tract.txt

The folder is as for scripts/fit_voice.py. Needs the `benchmark` extra.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import torch
from torch import Tensor

from scripts.builders.tract_acoustics import disagreement
from scripts.builders.tract_model import Model
from scripts.builders.tract_postures import starting_tract
from scripts.voicefit.alignment import Aligner, Group
from scripts.voicefit.classifier import Classifier, random_batch, train_classifier
from scripts.voicefit.command import voice_parser, write_voice
from scripts.voicefit.corpus import analysed_corpus
from scripts.voicefit.losses import perceptual_loss, spectral_loss
from synth import Voice, load_voice
from synth.backends.tract.table import SHIPPED, Tract, format_tract, parse_tract
from synth.backends.tract.tube import SECTIONS
from synth.errors import within
from utter.core.errors import UtterError
from utter.core.progress import Progress

HEAD = """The vocal tract voice. Copy it, edit it and pass it to --voice; see docs/howto/voices.md.
The areas are fitted to sound by scripts/builders/tract.py. They are not the paper's, which gives
none, nor measurements of a mouth."""
_MAX_DISAGREEMENT_DB = 0.05  # between the tube and its differentiable copy


@dataclass
class Recipe:
    steps: int = 600
    batch_groups: int = 8
    learning_rate: float = 0.03
    spectrum_alone: float = 0.2  # the fraction of the run before the classifier's loss is added
    # The weights of the priors.
    near_start: float = 5e-5
    smooth_areas: float = 1e-4
    smooth_sources: float = 2e-3


def fit_tract(
    voice: Voice,
    groups: Sequence[Group],
    classifier: Classifier,
    recipe: Recipe,
    progress: Progress,
) -> Tract:
    model = Model(starting_tract(), voice)
    start = {name: value.detach().clone() for name, value in model.named_parameters()}
    optimiser = torch.optim.Adam(
        model.parameters(), recipe.learning_rate, betas=(0.9, 0.99), eps=1e-5, fused=True
    )
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, recipe.steps)
    for step in range(1, recipe.steps + 1):
        optimiser.zero_grad()
        batch, frames = random_batch(groups, recipe.batch_groups)
        spectrum, voiced = model.spectrum(batch, frames)
        loss = spectral_loss(spectrum, voiced, voice, batch)
        if step > recipe.spectrum_alone * recipe.steps:
            loss += perceptual_loss(spectrum, classifier, voice, batch)
        (loss + _priors(model, start, recipe)).backward()
        optimiser.step()
        schedule.step()
        model.constrain()
        progress("Fitting the areas", step, recipe.steps)
    return model.as_tract()


def _priors(model: Model, start: dict[str, Tensor], recipe: Recipe) -> Tensor:
    """Many tubes sound alike, so prefer the smooth one nearest to the textbook postures."""
    moved = {name: value - start[name] for name, value in model.named_parameters()}
    loss = recipe.smooth_sources * moved.pop("spectra").diff().square().sum()
    loss += recipe.smooth_areas * moved["areas"][:, :SECTIONS].diff().square().sum()
    return loss + recipe.near_start * sum(change.square().sum() for change in moved.values())


def build(folder: Path, recipe: Recipe, progress: Progress) -> Tract:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    voice = load_voice("formant")
    shipped = parse_tract(SHIPPED.read_text("utf-8"), SHIPPED.name, voice)
    if (decibels := disagreement(shipped)) > _MAX_DISAGREEMENT_DB:
        raise UtterError(f"tract_acoustics.py is {decibels:.2f} dB off the tube that it copies")
    groups = Aligner(voice).align(analysed_corpus(folder, progress))
    classifier = train_classifier(voice, groups, 5 * recipe.steps, progress)
    return fit_tract(voice, groups, classifier, recipe, progress)


def _make(arguments: argparse.Namespace, progress: Progress) -> tuple[bytes, str]:
    recipe = Recipe(steps=int(within("--steps", arguments.steps, 20, 1e6)))
    tract = build(arguments.folder, recipe, progress)
    table = format_tract(tract, f"{HEAD}\n{arguments.credit}".strip())
    return table.encode(), f"{len(tract.allophones)} allophones"


def main() -> None:
    parser = voice_parser(__doc__)
    parser.add_argument("--steps", type=int, default=Recipe.steps, help="more take longer")
    write_voice(parser.parse_args(), _make)


if __name__ == "__main__":
    main()
