"""Gradient descent on the formant table, pruning allophone rules to fit a budget of bytes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from scripts.voicefit.alignment import Group
from scripts.voicefit.classifier import Classifier, random_batch
from scripts.voicefit.losses import perceptual_loss, spectral_loss
from scripts.voicefit.model import Table
from synth import Voice
from synth.allophones import CONTEXTS
from synth.parameters import F1, F4, TRACKS
from utter.core.progress import Progress

_RULE_BYTES = TRACKS + 2
_PRUNING = (0.2, 0.65)  # the part of the run in which rules are dropped
_FORMANT_GAP_HZ = 200
# Allophones that English is known to have. They are kept whatever the data says of their worth.
_ALWAYS_KEPT = (
    ("voiceless-opening", "after-s"),
    ("K.2", "before-front"),
    ("K.2", "before-round"),
    ("G.2", "before-front"),
)


@dataclass
class Recipe:
    steps: int = 1600
    budget: int = 15_900  # bytes
    batch_groups: int = 12
    learning_rate: float = 0.04
    rule_learning_rate: float = 0.015
    # The weights of the priors.
    near_start: float = 2e-5
    small_rules: float = 2e-5
    smooth_sources: float = 1e-4


def fit_table(
    voice: Voice,
    groups: Sequence[Group],
    classifier: Classifier,
    recipe: Recipe,
    progress: Progress,
) -> Voice:
    """The voice with its table fitted to the aligned `groups`."""
    table = Table(voice)
    start = {name: p.detach().clone() for name, p in table.named_parameters() if name != "shifts"}
    optimiser = torch.optim.Adam(
        [
            {"params": [table.get_parameter(name) for name in start], "lr": recipe.learning_rate},
            {"params": [table.shifts], "lr": recipe.rule_learning_rate},
        ],
        betas=(0.9, 0.99),
        eps=1e-5,  # keeps a parameter that is seldom used from drifting
        fused=True,
    )
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, recipe.steps)
    rules = max((recipe.budget - len(voice.to_bytes())) // _RULE_BYTES + len(voice.rules), 0)
    for step in range(1, recipe.steps + 1):
        batch, frames = random_batch(groups, recipe.batch_groups)
        optimiser.zero_grad()
        (_loss(table, batch, frames, classifier) + _priors(table, start, recipe)).backward()
        optimiser.step()
        schedule.step()
        if step % 10 == 0 or step == recipe.steps:
            _prune_rules(
                table, optimiser.state[table.shifts]["exp_avg_sq"], rules, step / recipe.steps
            )
        table.constrain()
        progress("Fitting the table", step, recipe.steps)
    return table.as_voice()


def _loss(table: Table, batch: list[Group], frames: int, classifier: Classifier) -> Tensor:
    tracks = table.tracks(batch)[:frames]
    spectrum, voiced = table.spectrum(tracks)
    loss = perceptual_loss(spectrum, classifier, table.voice, batch)
    crowding = (1 - tracks[:, F1 : F4 + 1].diff() / _FORMANT_GAP_HZ).relu()
    return loss + spectral_loss(spectrum, voiced, table.voice, batch) + crowding.square().mean()


def _priors(table: Table, start: dict[str, Tensor], recipe: Recipe) -> Tensor:
    moved = {name: table.get_parameter(name) - value for name, value in start.items()}
    loss = recipe.smooth_sources * moved.pop("spectra").diff().square().sum()
    loss += recipe.small_rules * table.shifts.square().sum()
    return loss + recipe.near_start * sum(change.square().sum() for change in moved.values())


@torch.no_grad()
def _prune_rules(table: Table, squared_gradients: Tensor, rules: int, done: float) -> None:
    """Drop the rules whose removal would cost least. Squared gradients estimate curvature.

    `rules` is how many to end with, and `done` is the fraction of the run so far.
    """
    left = 1 - np.clip((done - _PRUNING[0]) / (_PRUNING[1] - _PRUNING[0]), 0, 1)
    count = round(max(rules, 1) * (table.kept.numel() / max(rules, 1)) ** left)
    saliency = torch.where(table.kept > 0, (table.shifts.square() * squared_gradients).sum(2), -1)
    for owner, context in _ALWAYS_KEPT:
        if owner in table.owners:
            saliency[table.owners.index(owner), CONTEXTS.index(context)] = torch.inf
    table.kept.zero_().view(-1)[saliency.flatten().topk(count).indices] = 1
