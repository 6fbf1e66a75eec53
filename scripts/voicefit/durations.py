"""Segment durations by ridge Poisson regression on contexts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse
from sklearn.linear_model import PoissonRegressor

from scripts.voicefit.alignment import Group
from synth import Voice
from synth.allophones import CONTEXTS
from synth.voice import KINDS, LOG_FRAMES

_RIDGE = 60.0  # the penalty on the weights, in frames of evidence
_BREAK = 0.3  # lengthening at a break with no silence, as a share of that before a silence
_ROW_SCALE = 4.0  # so that a segment's own length is penalized much less than a context


def context_flags(contexts: np.ndarray) -> np.ndarray:
    """Bits as (segment, context) truth values."""
    return (contexts[:, None] >> np.arange(len(CONTEXTS)) & 1).astype(bool)


def fit_durations(voice: Voice, groups: Sequence[Group], tempo: float) -> Voice:
    """The voice with the speaker's durations, spoken `tempo` times as fast."""
    rows, contexts, lengths = (
        np.concatenate([getattr(group, field)[1:-1] for group in groups])
        for field in ("rows", "contexts", "lengths")
    )
    at, context = np.nonzero(context_flags(contexts))
    columns = len(voice.names) + context * len(KINDS) + voice.kind_numbers[rows[at]]
    design = scipy.sparse.csr_array(
        (
            np.r_[np.full(len(rows), _ROW_SCALE), np.ones(len(at))],
            (np.r_[np.arange(len(rows)), at], np.r_[rows, columns]),
        ),
        shape=(len(rows), len(voice.names) + len(CONTEXTS) * len(KINDS)),
    )
    # Fitting the ratio to the starting voice leaves a segment that was never heard as it was.
    prior = np.exp(voice.segments[rows, LOG_FRAMES])
    model = PoissonRegressor(
        alpha=_RIDGE / prior.sum(), fit_intercept=False, solver="newton-cholesky"
    )
    weights = model.fit(design, lengths / prior, sample_weight=prior).coef_
    segments = voice.segments.copy()
    segments[:, LOG_FRAMES] += _ROW_SCALE * weights[: len(voice.names)] - np.log(tempo)
    durations = weights[len(voice.names) :].reshape(len(CONTEXTS), len(KINDS))
    # The speaker never saw the parser's breaks, so their lengthening cannot be learned.
    durations[CONTEXTS.index("rhyme-before-break")] = (
        _BREAK * durations[CONTEXTS.index("rhyme-before-pause")]
    )
    return replace(voice, segments=segments, durations=durations)
