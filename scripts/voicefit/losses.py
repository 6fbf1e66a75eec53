"""Losses between a voice's spectrum and the speaker's, for any back end."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from scripts.voicefit.alignment import Group
from scripts.voicefit.classifier import Augmentation, Classifier, classifier_loss, spectrum_of
from synth import Voice
from synth.voice import SONORANT_KINDS

_VOICING_WEIGHT, _PHONE_WEIGHT, _FEATURE_WEIGHT = 0.5, 0.6, 4.5  # the spectrum's weight is 1
_VOICE_BAR = -10.5  # log power in the lowest bands; a weaker periodic sound is only hum


def spectral_loss(spectrum: Tensor, voiced: Tensor, voice: Voice, batch: list[Group]) -> Tensor:
    """The error in the log mel spectrum and in voicing."""
    wanted = spectrum_of(batch)[: len(spectrum)]
    periodicity = _periodicity(voice, batch)[: len(wanted)] * (wanted[:, 1] - _VOICE_BAR).sigmoid()
    loss = functional.huber_loss(spectrum, wanted)
    return loss + _VOICING_WEIGHT * functional.mse_loss(voiced, periodicity)


def perceptual_loss(
    spectrum: Tensor, classifier: Classifier, voice: Voice, batch: list[Group]
) -> Tensor:
    """The classifier's error on the phones, plus the difference in its hidden layers."""
    wanted, augment = spectrum_of(batch)[: len(spectrum)], Augmentation(len(spectrum))
    scores, hidden = classifier(augment(spectrum))
    loss = _PHONE_WEIGHT * classifier_loss(scores, voice, batch)
    for synthetic, recorded in zip(hidden, classifier(augment(wanted))[1], strict=True):
        error = (synthetic - recorded).abs().mean(dtype=torch.float32) / recorded.abs().mean()
        loss += _FEATURE_WEIGHT * error / len(hidden)
    return loss


def _periodicity(voice: Voice, batch: list[Group]) -> Tensor:
    """As measured, except that a sonorant counts as voiced even where the speaker creaks."""
    sonorant = np.isin(voice.kinds, SONORANT_KINDS)
    by_group = [np.maximum(g.periodicity, np.repeat(sonorant[g.rows], g.lengths)) for g in batch]
    return torch.from_numpy(np.concatenate(by_group)).float()
