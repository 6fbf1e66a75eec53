"""The tract's table as trainable parameters, and the spectrum that it gives a run of segments."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from scripts.builders import tract_postures as postures
from scripts.builders.tract_acoustics import HZ, transfers
from scripts.voicefit.alignment import Group
from scripts.voicefit.analysis import FLOOR, LEAKAGE, PERIODIC_BELOW_HZ, mel_weights
from scripts.voicefit.model import Table
from synth import Voice
from synth.backends.tract import movement
from synth.backends.tract.table import Tract
from synth.backends.tract.tube import GLOTTIS, SECTIONS, SHUT, VELUM, VELUM_AT
from synth.parameters import SAMPLE_RATE
from synth.sources import KNOTS


def _tensor(values: object) -> Tensor:
    return torch.tensor(np.asarray(values), dtype=torch.float32)


_COSINE = _tensor(np.cos(2 * np.pi * HZ / SAMPLE_RATE))
_FROM_KNOTS = _tensor([np.interp(HZ, KNOTS, one) for one in np.eye(len(KNOTS))])
_MEL = _tensor(mel_weights(HZ))
_LOW_BAND = _tensor((HZ < PERIODIC_BELOW_HZ) * np.gradient(HZ) / PERIODIC_BELOW_HZ)
_DB = 6.0  # dB in one unit of the optimiser, as is a factor of e in an area or a time
_DOMINANCE = 2.0  # steps of dominance in one unit
_WIDEST, _NARROWEST, _NARROWEST_VOWEL = 12.0, 0.05, 0.15  # cm2
_SLACK = 2.5  # a consonant's constriction may widen to so many times its starting area
_MARGIN = 1.3  # and any other section of the mouth stays so many times wider
_MIN_SETTINGS = _tensor([0.002, 0.001, 0.005, 6, 0.1, 0.01, 0.05])
_MAX_SETTINGS = _tensor([0.05, 0.05, 0.2, 40, 2, 0.5, 1.5])


class Model(nn.Module):
    """A constrained tract: each consonant keeps its place, and only nasals open the velum."""

    def __init__(self, start: Tract, voice: Voice) -> None:
        super().__init__()
        self.start, self.voice, self._choices = start, voice, start.choices(voice)
        self._formant_table = (Table(voice),)  # in a tuple, so that its numbers are not fitted
        self._open = _tensor(start.areas > 0)
        self.areas = nn.Parameter(_tensor(start.areas).clamp(min=_NARROWEST).log())
        self.times = nn.Parameter(_tensor(start.movement[:, :2]).log())
        self.dominance = nn.Parameter(_tensor(start.movement[:, 2:]) / _DOMINANCE)
        self.glottis = nn.Parameter(_tensor(start.sources[:, :1]).log())
        self.levels = nn.Parameter(_tensor(start.sources[:, 1:4]) / _DB)
        self.sharpness = nn.Parameter(_tensor(start.sources[:, 4:]))
        self.nose = nn.Parameter(_tensor(start.nose).log())
        self.settings = nn.Parameter(_tensor(start.settings).log())
        self.spectra = nn.Parameter(_tensor(start.spectra) / _DB)
        self._consonants = [
            (start.allophones.index(name), list(places), area)
            for name, (places, area, _) in postures.consonants().items()
        ]
        self._min_log_areas = torch.full((len(start.areas), 1), np.log(_NARROWEST_VOWEL))
        self._min_log_areas[[row for row, *_ in self._consonants]] = np.log(_NARROWEST)

    @torch.no_grad()
    def constrain(self) -> None:
        areas = self.areas.clamp_(max=np.log(_WIDEST)).clamp_(min=self._min_log_areas).numpy()
        for row, places, area in self._consonants:
            place = places[areas[row, places].argmin()] if area else places[0]
            narrowest = min(areas[row, place], np.log(max(area * _SLACK, _NARROWEST)))
            mouth = areas[row, VELUM_AT:SECTIONS]
            mouth[:] = np.maximum(mouth, narrowest + np.log(_MARGIN))
            areas[row, place] = narrowest
        self.areas[:, VELUM].clamp_(np.log(0.1), np.log(3))
        self.times.clamp_(np.log(5), np.log(400))
        self.dominance.clamp_(-8 / _DOMINANCE, 8 / _DOMINANCE)
        self.glottis.clamp_(np.log(0.003), np.log(2))
        self.levels.clamp_(-30 / _DB, 30 / _DB)
        self.sharpness.clamp_(-0.95, 0.95)
        self.nose.clamp_(np.log(0.3), np.log(8))
        self.settings.clamp_(_MIN_SETTINGS.log(), _MAX_SETTINGS.log())
        self.spectra.clamp_(-100 / _DB, 100 / _DB)

    @torch.no_grad()
    def as_tract(self) -> Tract:
        """The fitted table, rounded so that it is easy to read."""
        sources = [self.glottis.exp().round(decimals=3), (_DB * self.levels).round(decimals=1)]
        arrays = {
            "areas": (self.areas.exp() * self._open).round(decimals=2),
            "movement": torch.cat(
                [self.times.exp().round(), (_DOMINANCE * self.dominance).round(decimals=1)], 1
            ),
            "sources": torch.cat([*sources, self.sharpness.round(decimals=2)], 1),
            "nose": self.nose.exp().round(decimals=2),
            "settings": self.settings.exp().round(decimals=4),
            "spectra": (_DB * self.spectra).round(decimals=1),
        }
        plain = {name: array.double().numpy().round(4) + 0.0 for name, array in arrays.items()}
        return replace(self.start, **plain)

    def spectrum(self, groups: Sequence[Group], frames: int) -> tuple[Tensor, Tensor]:
        """The log mel spectrum that analysis would find, and the voiced share of its low band."""
        plans = [
            movement.plan(self.voice, self._choices, g.rows, g.contexts, g.lengths) for g in groups
        ]
        plan = movement.AllophoneRun(*map(np.concatenate, zip(*plans, strict=True)))
        roots = [(self.areas / 2).exp() * self._open, (self.glottis / 2).exp()]
        targets = torch.cat([*roots, _DB * self.levels, self.sharpness], 1)
        timing = torch.cat([self.times.exp(), _DOMINANCE * self.dominance], 1)
        edges = movement.boundaries(targets, timing, plan.allophones)
        tracks = movement.glide(targets, timing, edges, plan, _tensor)[:frames]
        closures = movement.closures(targets.detach().numpy(), plan)[:frames]
        with torch.no_grad():
            levels = self._formant_table[0].tracks(groups)[:frames].numpy()
        amplitudes, tilt, voiceless = map(_tensor, movement.controls(levels))
        amplitudes, sharpness = movement.sources_of(tracks, amplitudes)

        settings, columns = self.settings.exp(), torch.arange(GLOTTIS + 1)
        shapes = tracks[:, : GLOTTIS + 1] + settings[-1] * voiceless[:, None] * (columns == GLOTTIS)
        shapes = shapes.masked_fill(torch.from_numpy(closures)[:, None] == columns, SHUT)
        glottal, jet = transfers(shapes, self.nose.exp(), settings[:-1])
        spectra = torch.exp(self.spectra @ _FROM_KNOTS * (_DB * np.log(10) / 10))
        voicing, aspiration, frication = amplitudes.square().T[..., None]
        tilt, sharpness = tilt[:, None], sharpness[:, None]
        voiced = glottal * (voicing * (1 - tilt) ** 2) * (spectra[0] / _pole(tilt))
        noise = glottal * (aspiration * spectra[1]) + jet * frication * (
            spectra[2] * _pole(sharpness)
        )
        low_voiced, low_noise = _smeared(voiced @ _LOW_BAND), _smeared(noise @ _LOW_BAND)
        share = low_voiced / (low_voiced + low_noise + 10 * FLOOR)
        return torch.log(_smeared((voiced + noise) @ _MEL) + FLOOR), share


def _pole(place: Tensor) -> Tensor:
    """|1 - place / z|^2"""
    return 1 + place**2 - 2 * place * _COSINE


def _smeared(power: Tensor) -> Tensor:
    """Mix each frame with its neighbours, as the analysis window does."""
    return (1 - 2 * LEAKAGE) * power + LEAKAGE * (power.roll(1, 0) + power.roll(-1, 0))
