"""A phone classifier trained on the speaker alone, whose loss keeps the fitted sounds distinct.

Least squares alone gives each segment the blurred mean of its examples. The classifier's input is
augmented at random, in training and in fitting, so that only robust differences satisfy it.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from torch import Tensor, nn

from scripts.voicefit.alignment import Group, segments_of_all
from scripts.voicefit.analysis import BANDS
from synth import Voice
from synth.allophones import BIT, SILENCE, SOUND_NUMBERS, SOUNDS
from utter.core.progress import Progress

_WIDTH = 256
_DILATIONS = (1, 2, 4)  # frames to each side, layer by layer
_EDGE_CLASSES = 4  # a sound begins its word, ends it, does both or does neither
_EDGE_WEIGHT = 0.7
_BATCH_GROUPS = 6
_BLOCK_FRAMES = 50  # frames that share one random augmentation
_MEAN, _SPREAD = -10.0, 4.0  # of a log spectrum
_COSINES = torch.cos(torch.pi * torch.arange(6)[:, None] * torch.linspace(0, 1, BANDS))
_HALF_PRECISION = torch.cpu.get_capabilities().get("avx512_bf16", False)  # three times as quick


def classifier_loss(
    scores: Tensor, voice: Voice, groups: Sequence[Group], smoothing: float = 0.0
) -> Tensor:
    """The cross-entropy of each frame's sound, and of whether it starts or ends a word.

    A short sound matters as much to a listener as a long one, so its frames count for more.
    """
    rows, contexts, lengths = segments_of_all(groups)
    sounds = np.array([SOUND_NUMBERS[sound] for sound in voice.sounds])[rows]
    edges = (contexts & BIT["word-start"] > 0) + 2 * (contexts & BIT["word-end"] > 0)
    weights = np.where(sounds == SOUND_NUMBERS[SILENCE], 0.2, np.maximum(lengths, 3) ** -0.5)
    sound, edge, weight = (
        torch.from_numpy(np.repeat(values, lengths)[: len(scores)])
        for values in (sounds, edges, weights)
    )
    entropy = partial(nn.functional.cross_entropy, reduction="none", label_smoothing=smoothing)
    losses = entropy(scores[:, :-_EDGE_CLASSES], sound) + _EDGE_WEIGHT * entropy(
        scores[:, -_EDGE_CLASSES:], edge
    )
    return losses @ (weight / weight.sum()).float()


def spectrum_of(groups: Sequence[Group]) -> Tensor:
    return torch.from_numpy(np.concatenate([group.spectrum for group in groups]))


class Augmentation:
    """Random colouring, noise, a shift of the bands and a mask, new for each block of frames."""

    def __init__(self, frames: int) -> None:
        count = frames // _BLOCK_FRAMES + 1
        block = torch.arange(frames) // _BLOCK_FRAMES
        bands = torch.arange(BANDS)
        colour = torch.randn(count, 6) * torch.tensor([0.8, 0.6, 0.5, 0.35, 0.3, 0.25]) @ _COSINES
        noise = -17 + 6 * torch.rand(count, 1) + torch.randn(count, 3) * 0.8 @ _COSINES[:3]
        noise = noise + 1.5 * _COSINES[1]
        place = (bands + 0.6 * torch.randn(count, 1) * (0.3 + bands / BANDS)).clamp(
            0, BANDS - 1.001
        )
        masked = (bands - BANDS * torch.rand(count, 1)).abs() < 4 * torch.rand(count, 1)
        self._colour = colour[block] + 0.25 * torch.randn(frames, BANDS)
        self._noise = noise[block] + 0.4 * torch.randn(frames, BANDS)
        self._below, self._part = place.long()[block], place.frac()[block]
        self._kept = ~masked[block]

    def __call__(self, spectrum: Tensor) -> Tensor:
        below, above = spectrum.gather(1, self._below), spectrum.gather(1, self._below + 1)
        features = torch.logaddexp(torch.lerp(below, above, self._part) + self._colour, self._noise)
        return (features - _MEAN) / _SPREAD * self._kept


class Classifier(nn.Module):
    """Dilated convolutions over about 190 ms, written as matrix products for speed."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(5 * BANDS, _WIDTH)
        self.layers = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in _DILATIONS)
        self.last = nn.Linear(_WIDTH, len(SOUNDS) + _EDGE_CLASSES)

    def forward(self, features: Tensor) -> tuple[Tensor, list[Tensor]]:
        """Scores for each sound in each frame, and the activations of each hidden layer."""
        with torch.autocast("cpu", torch.bfloat16, enabled=_HALF_PRECISION):
            hidden = [self.first(_with_neighbours(features, (-2, -1, 0, 1, 2))).relu()]
            for layer, dilation in zip(self.layers, _DILATIONS, strict=True):
                x = nn.functional.layer_norm(hidden[-1], (_WIDTH,))
                hidden.append(
                    hidden[-1] + layer(_with_neighbours(x, (-dilation, 0, dilation))).relu()
                )
            scores = self.last(nn.functional.layer_norm(hidden[-1], (_WIDTH,)))
        return scores.float(), hidden


def _with_neighbours(x: Tensor, offsets: Sequence[int]) -> Tensor:
    return torch.cat([x.roll(offset, 0) for offset in offsets], dim=1)


def random_batch(groups: Sequence[Group], count: int) -> tuple[list[Group], int]:
    """Random groups, and how many of their frames to use.

    The number is rounded down, because matrix products are quicker when they come in few sizes.
    """
    batch = [groups[at] for at in torch.randint(len(groups), (count,))]
    frames = sum(len(group.spectrum) for group in batch)
    return batch, frames // 128 * 128 or frames


def train_classifier(
    voice: Voice, groups: Sequence[Group], steps: int, progress: Progress
) -> Classifier:
    """A frozen classifier of the speaker's frames."""
    classifier = Classifier()
    optimiser = torch.optim.AdamW(classifier.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, steps + 1, pct_start=0.1)
    for step in range(steps):
        batch, frames = random_batch(groups, _BATCH_GROUPS)
        scores, _ = classifier(Augmentation(frames)(spectrum_of(batch)[:frames]))
        optimiser.zero_grad()
        classifier_loss(scores, voice, batch, smoothing=0.05).backward()
        optimiser.step()
        schedule.step()
        progress("Training the phone classifier", step + 1, steps)
    return classifier.requires_grad_(False)
