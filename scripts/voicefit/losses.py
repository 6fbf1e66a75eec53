"""How far a voice's sound is from the speaker's, whatever makes that sound."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from scripts.voicefit.alignment import Group
from scripts.voicefit.classifier import Classifier, Disturbance, confusion, spectrum_of
from synth import Voice
from synth.voice import SONORANT_KINDS

_VOICING, _PHONES, _FEATURES = 0.5, 0.6, 4.5  # weights, beside 1 for the spectrum
_VOICE_BAR = -10.5  # log power in the lowest bands; what is periodic below this is hum


def measured(spectrum: Tensor, voiced: Tensor, voice: Voice, batch: list[Group]) -> Tensor:
    """In spectrum and in voicing."""
    wanted = spectrum_of(batch)[: len(spectrum)]
    periodicity = _periodicity(voice, batch)[: len(wanted)] * (wanted[:, 1] - _VOICE_BAR).sigmoid()
    loss = functional.huber_loss(spectrum, wanted)
    return loss + _VOICING * functional.mse_loss(voiced, periodicity)


def heard(spectrum: Tensor, judge: Classifier, voice: Voice, batch: list[Group]) -> Tensor:
    """In the phones that the `judge` hears, and in the features by which it tells them."""
    wanted, disturb = spectrum_of(batch)[: len(spectrum)], Disturbance(len(spectrum))
    scores, hidden = judge(disturb(spectrum))
    loss = _PHONES * confusion(scores, voice, batch)
    for ours, theirs in zip(hidden, judge(disturb(wanted))[1], strict=True):
        error = (ours - theirs).abs().mean(dtype=torch.float32) / theirs.abs().mean()
        loss += _FEATURES * error / len(hidden)
    return loss


def _periodicity(voice: Voice, batch: list[Group]) -> Tensor:
    """As measured, except that a sonorant counts as voiced even where the speaker creaks."""
    sonorant = np.isin(voice.kinds, SONORANT_KINDS)
    each = [np.maximum(g.periodicity, np.repeat(sonorant[g.rows], g.lengths)) for g in batch]
    return torch.from_numpy(np.concatenate(each)).float()
