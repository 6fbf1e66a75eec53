"""Gradient descent on the table, while the allophone rules are thinned to fit a budget of bytes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from scripts.voicefit.alignment import Group
from scripts.voicefit.classifier import Classifier, draw
from scripts.voicefit.losses import heard, measured
from scripts.voicefit.model import Table
from synth import Voice
from synth.allophones import CONTEXTS
from synth.parameters import F1, F4, TRACKS
from utter.core.progress import Progress

_RULE_BYTES = TRACKS + 2
_THINNING = (0.2, 0.65)  # the part of the run in which rules are dropped
_FORMANT_GAP_HZ = 200
# Allophones that English is known to have. They are kept whatever the data says of their worth.
_ALWAYS = (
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
    stay: float = 2e-5  # near the starting voice
    small_rules: float = 2e-5
    smooth_sources: float = 1e-4


def fit_table(
    voice: Voice,
    groups: Sequence[Group],
    classifier: Classifier,
    recipe: Recipe,
    progress: Progress,
) -> Voice:
    table = Table(voice)
    start = {name: p.detach().clone() for name, p in table.named_parameters() if name != "shifts"}
    optimiser = torch.optim.Adam(
        [
            {"params": [table.get_parameter(name) for name in start], "lr": recipe.learning_rate},
            {"params": [table.shifts], "lr": recipe.rule_learning_rate},
        ],
        betas=(0.9, 0.99),
        eps=1e-5,  # a number that is seldom used must not wander
        fused=True,
    )
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, recipe.steps)
    rules = max((recipe.budget - len(voice.to_bytes())) // _RULE_BYTES + len(voice.rules), 0)
    for step in range(1, recipe.steps + 1):
        batch, frames = draw(groups, recipe.batch_groups)
        optimiser.zero_grad()
        (_loss(table, batch, frames, classifier) + _priors(table, start, recipe)).backward()
        optimiser.step()
        schedule.step()
        if step % 10 == 0 or step == recipe.steps:
            _thin(table, optimiser.state[table.shifts]["exp_avg_sq"], rules, step / recipe.steps)
        table.constrain()
        progress("Fitting the table", step, recipe.steps)
    return table.as_voice()


def _loss(table: Table, batch: list[Group], frames: int, classifier: Classifier) -> Tensor:
    tracks = table.tracks(batch)[:frames]
    spectrum, voiced = table.spectrum(tracks)
    loss = heard(spectrum, classifier, table.voice, batch)
    crowding = (1 - tracks[:, F1 : F4 + 1].diff() / _FORMANT_GAP_HZ).relu()
    return loss + measured(spectrum, voiced, table.voice, batch) + crowding.square().mean()


def _priors(table: Table, start: dict[str, Tensor], recipe: Recipe) -> Tensor:
    moved = {name: table.get_parameter(name) - value for name, value in start.items()}
    loss = recipe.smooth_sources * moved.pop("spectra").diff().square().sum()
    loss += recipe.small_rules * table.shifts.square().sum()
    return loss + recipe.stay * sum(change.square().sum() for change in moved.values())


@torch.no_grad()
def _thin(table: Table, squared_gradients: Tensor, rules: int, done: float) -> None:
    """Drop the rules whose loss would cost least; squared gradients stand in for curvature."""
    left = 1 - np.clip((done - _THINNING[0]) / (_THINNING[1] - _THINNING[0]), 0, 1)
    count = round(max(rules, 1) * (table.kept.numel() / max(rules, 1)) ** left)
    worth = torch.where(table.kept > 0, (table.shifts.square() * squared_gradients).sum(2), -1)
    for owner, context in _ALWAYS:
        if owner in table.owners:
            worth[table.owners.index(owner), CONTEXTS.index(context)] = torch.inf
    table.kept.zero_().view(-1)[worth.flatten().topk(count).indices] = 1
