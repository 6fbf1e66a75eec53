"""A differentiable copy of the formant synthesizer: table to tracks to power spectrum."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from scripts.voicefit.alignment import Group, segments_of_all
from scripts.voicefit.analysis import FLOOR, LEAKAGE, PERIODIC_BELOW_HZ, mel_weights
from scripts.voicefit.durations import context_flags
from synth import Voice
from synth import voice as columns
from synth.allophones import CONTEXTS
from synth.control.events import ASPIRATION_DB
from synth.parameters import (
    A2,
    A5,
    AB,
    AH,
    AV,
    F1,
    F2,
    F4,
    FRAME_MS,
    HIGH,
    LN_B1,
    LN_B4,
    LOW,
    SAMPLE_RATE,
    STEPS,
    TL,
    TRACKS,
    UNIT_GAIN_DB,
)
from synth.sources import ASPIRATION, BAND_5, KNOTS, VOICING
from synth.voice import KINDS, SONORANT_KINDS


def _tensor(values: object) -> Tensor:
    return torch.tensor(np.asarray(values), dtype=torch.float32)


# A comparable amount of change in each parameter. The optimiser works in these units.
UNITS = _tensor([50, 110, 120, 130, 0.4, 0.4, 0.4, 0.4, 4, 6, 0.15, 6, 6, 6, 6, 6, 6])
_LOW, _HIGH, _STEPS = _tensor(LOW[:TRACKS]), _tensor(HIGH[:TRACKS]), _tensor(STEPS)
_SPECTRUM_UNIT, _BURST_UNIT, _ASPIRATION_UNIT = 2.0, 4.0, 5.0
# The analysis window smears a release, so without these floors the fit would weaken the burst and
# leave aspiration to the transitions.
_MIN_BURST_DB, _MIN_ASPIRATION_MS = 3, 10
_NOISES = [AH, *range(A2, AB + 1)]

_HZ = np.r_[12.5:1100:25, 1125:4500:50, 4560:8000:125]  # finest where formants are narrowest
_VERSINE = 1 - np.cos(2 * np.pi * _HZ / SAMPLE_RATE)
_POWERS = _tensor([_VERSINE**0, _VERSINE, _VERSINE**2])
_SINE_SQUARED = _tensor(np.sin(2 * np.pi * _HZ / SAMPLE_RATE) ** 2)
_FROM_KNOTS = _tensor([np.interp(_HZ, KNOTS, unit) for unit in np.eye(len(KNOTS))])
_MEL = _tensor(mel_weights(_HZ))
_LOW_BAND = _tensor((_HZ < PERIODIC_BELOW_HZ) * np.gradient(_HZ) / PERIODIC_BELOW_HZ)


def _free_targets(kind: str) -> Tensor:
    """A mask of the targets that may be non-zero: no voicing if voiceless, no noise if sonorant."""
    free = torch.ones(TRACKS)
    free[AV] = not (kind == "silence" or kind.startswith("voiceless"))
    free[_NOISES] = float(kind not in ("silence", *SONORANT_KINDS))
    return free


class Table(nn.Module):
    """A voice's numbers as trainable parameters.

    It starts with every possible allophone rule. `kept` is the mask (segment or kind, context) of
    those not yet pruned.
    """

    def __init__(self, voice: Voice) -> None:
        super().__init__()
        self.voice, self.owners = voice, (*voice.names, *KINDS)
        self.free = torch.stack([_free_targets(kind) for kind in (*voice.kinds, *KINDS)])
        self.kept = torch.ones(len(self.owners), len(CONTEXTS))
        self._kinds = len(voice.names) + torch.from_numpy(voice.kind_numbers)
        self._releases = _tensor([name[1:] == ".2" and name[0] in "PTKBDG" for name in voice.names])
        self._breathy = _tensor(
            [k in ("voiceless-opening", "voiceless-fricative") for k in voice.kinds]
        )
        self._openings = _tensor([kind == "voiceless-opening" for kind in voice.kinds])
        self._min_aspiration = 0.02 + self._openings * _MIN_ASPIRATION_MS / _ASPIRATION_UNIT
        target, fixed, proportion = _tensor(voice.tracks[..., : columns.INTERNAL_MS]).unbind(2)
        self.target = nn.Parameter(target / UNITS)
        # Measured from the target, a boundary need not move when the target or proportion does.
        self.offset = nn.Parameter((fixed - (1 - proportion) * target) / UNITS)
        self.proportion = nn.Parameter(4 * proportion)
        self.log_ms = nn.Parameter(
            _tensor(voice.tracks[..., columns.INTERNAL_MS :]).clamp(min=1).log()
        )
        self.shifts = nn.Parameter(torch.zeros(len(self.owners), len(CONTEXTS), TRACKS))
        self.burst = nn.Parameter(_tensor(voice.segments[:, columns.BURST_DB]) / _BURST_UNIT)
        spans = _tensor(voice.segments[:, columns.ASPIRATION_MS]).clamp(min=2)
        self.aspiration = nn.Parameter(spans / _ASPIRATION_UNIT)
        self.spectra = nn.Parameter(_tensor(voice.spectra) / _SPECTRUM_UNIT)
        self.log_bandwidths = nn.Parameter(_tensor(voice.bandwidths).log())
        self.constrain()

    @torch.no_grad()
    def constrain(self) -> None:
        """Clamp every parameter to what a table can hold."""
        self.target.clamp_(_LOW / UNITS, _HIGH / UNITS).mul_(self.free[: len(self.target)])
        self.proportion.clamp_(0, 4)
        rest = (1 - self.proportion / 4) * self.target
        self.offset.clamp_(-32 * _STEPS / UNITS - rest, 223 * _STEPS / UNITS - rest)
        self.log_ms.clamp_(np.log(5), np.log(200))
        self.shifts.mul_(self.free[:, None] * self.kept[..., None])
        self.burst.clamp_(_MIN_BURST_DB / _BURST_UNIT, 5).mul_(self._releases)
        self.aspiration.clamp_(max=8).clamp_(min=self._min_aspiration).mul_(self._breathy)
        self.log_bandwidths.clamp_(np.log(80), np.log(1200))

    @torch.no_grad()
    def as_voice(self) -> Voice:
        target, proportion = self.target * UNITS, self.proportion / 4
        fixed = self.offset * UNITS + (1 - proportion) * target
        tracks = torch.cat([torch.stack([target, fixed, proportion], 2), self.log_ms.exp()], 2)
        segments = self.voice.segments.copy()
        segments[:, columns.BURST_DB] = self.burst.numpy() * _BURST_UNIT
        segments[:, columns.ASPIRATION_MS] = self.aspiration.numpy() * _ASPIRATION_UNIT
        return replace(
            self.voice,
            segments=segments,
            tracks=tracks.double().numpy(),
            rules=tuple((self.owners[o], CONTEXTS[c]) for o, c in self.kept.nonzero().tolist()),
            shifts=(self.shifts * UNITS)[self.kept > 0].double().numpy(),
            spectra=self.spectra.double().numpy() * _SPECTRUM_UNIT,
            bandwidths=self.log_bandwidths.exp().double().numpy(),
        )

    def tracks(self, groups: Sequence[Group]) -> Tensor:
        """(frame, parameter), as the transitions, bursts and aspiration processes would make it."""
        rows, contexts, lengths = segments_of_all(groups)
        row, kind = torch.from_numpy(rows), self._kinds[rows]
        at, context = map(torch.from_numpy, np.nonzero(context_flags(contexts)))
        flat = self.shifts.flatten(0, 1)
        by_segment, by_kind = (
            flat.index_select(0, owners[at] * len(CONTEXTS) + context) for owners in (row, kind)
        )
        target = self.target[row].index_add(0, at, by_segment + by_kind) * UNITS
        entry, entry_ms, leave, leave_ms = self._boundaries(rows, target)
        span = _tensor(lengths * FRAME_MS)[:, None]
        owner = torch.from_numpy(np.repeat(np.arange(len(rows)), lengths))
        since = _tensor(np.concatenate([np.arange(n) + 0.5 for n in lengths]) * FRAME_MS)[:, None]
        pieces = [
            target,
            entry - target,
            entry_ms.minimum(span),
            leave - target,
            leave_ms.minimum(span),
        ]
        target, rise, rise_ms, fall, fall_ms = torch.stack(pieces).index_select(1, owner)
        tracks = target + rise * (1 - since / rise_ms).relu()
        tracks = tracks + fall * (1 - (span[owner] - since) / fall_ms).relu()
        burst = (_BURST_UNIT * self.burst[row[owner], None]) * (since < FRAME_MS)
        tracks = (tracks + burst * (torch.arange(TRACKS) >= A2)).clamp(_LOW, _HIGH)
        aspiration_ms = _ASPIRATION_UNIT * self.aspiration[row.roll(1)[owner]]
        share = ((aspiration_ms - since[:, 0]) / FRAME_MS + 0.5).clamp(0, 1)
        share = share.maximum(self._openings[row[owner]])
        voicing, aspiration = tracks[:, AV], tracks[:, AH]
        mixed = [
            voicing * (1 - share),
            aspiration + share * (voicing + ASPIRATION_DB - aspiration).relu(),
        ]
        return torch.cat([tracks[:, :AV], torch.stack(mixed, 1), tracks[:, TL:]], 1)

    def _boundaries(
        self, rows: np.ndarray, target: Tensor
    ) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Each segment's value and transition time at its start, then at its end."""
        ranks = self.voice.segments[rows, columns.RANK]
        left_dominates = torch.from_numpy(ranks[:-1] >= ranks[1:])
        at = torch.arange(len(rows) - 1)
        dominant, other = at + ~left_dominates, at + left_dominates
        row = torch.from_numpy(rows)[dominant]
        value = torch.lerp(target[dominant], target[other], self.proportion[row] / 4)
        in_one_group = torch.from_numpy((rows[:-1] != rows[0]) | (rows[1:] != rows[0]))
        value = value + self.offset[row] * UNITS * in_one_group[:, None]  # not between two groups
        internal, external = self.log_ms[row].exp().unbind(2)
        leave_ms = torch.where(left_dominates[:, None], internal, external)
        entry_ms = torch.where(left_dominates[:, None], external, internal)
        unit = torch.ones(1, TRACKS)
        entering = torch.cat([target[:1], value]), torch.cat([unit, entry_ms])
        return *entering, torch.cat([value, target[-1:]]), torch.cat([leave_ms, unit])

    def spectrum(self, tracks: Tensor) -> tuple[Tensor, Tensor]:
        """The log mel spectrum that analysis would find, and the voiced share of its low band."""
        gains = torch.exp((tracks[:, AV:] - UNIT_GAIN_DB) * (np.log(10) / 10))

        def gain(first: int, last: int) -> Tensor:
            return gains[:, first - AV : last - AV + 1]

        sources = torch.exp(self.spectra @ _FROM_KNOTS * (_SPECTRUM_UNIT * np.log(10) / 10))
        terms, _ = _denominators(tracks[:, F1 : F4 + 1], tracks[:, LN_B1 : LN_B4 + 1])
        f1, f2, f3, f4 = ((t / t[:, :1]) @ _POWERS for t in terms.unbind(1))
        cascade = (f1 * f2 * f3 * f4).reciprocal()
        tilt = tracks[:, TL, None]
        slope = torch.cat([torch.ones_like(tilt), 2 * tilt / (1 - tilt) ** 2], 1) / gain(AV, AV)
        voiced = cascade / (slope @ (_POWERS[:2] / sources[VOICING]))
        noise = cascade * (gain(AH, AH) * sources[ASPIRATION]) + gain(A5, AB) @ sources[BAND_5:]
        terms, c = _denominators(tracks[:, F2 : F4 + 1], self.log_bandwidths)
        terms = terms / (gain(A2, A5 - 1) * (1 + c) ** 2)[..., None]
        noise = noise + sum((t @ _POWERS).reciprocal() for t in terms.unbind(1)) * _SINE_SQUARED
        low_voiced, low_noise = _smeared(voiced @ _LOW_BAND), _smeared(noise @ _LOW_BAND)
        share = low_voiced / (low_voiced + low_noise + 10 * FLOOR)
        return torch.log(_smeared((voiced + noise) @ _MEL) + FLOOR), share


def _denominators(hz: Tensor, log_bandwidths: Tensor) -> tuple[Tensor, Tensor]:
    """|1 - b/z - c/z^2|^2 as a polynomial in 1 - cos(w), which loses no precision, and c."""
    radius = torch.exp(-np.pi / SAMPLE_RATE * log_bandwidths.exp())
    versine = 2 * torch.sin(np.pi / SAMPLE_RATE * hz) ** 2
    gap = (1 - radius) ** 2
    at_zero = gap + 2 * radius * versine
    linear = 4 * radius * (gap - versine * (1 + radius**2))
    return torch.stack([at_zero**2, linear, (4 * radius**2).expand_as(hz)], 2), -(radius**2)


def _smeared(power: Tensor) -> Tensor:
    """Mix each frame with its neighbours, as the analysis window does."""
    return (1 - 2 * LEAKAGE) * power + LEAKAGE * (power.roll(1, 0) + power.roll(-1, 0))
