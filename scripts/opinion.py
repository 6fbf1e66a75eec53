"""Distill-MOS, a model of listeners' opinion, as a judge of quality. Nothing is ever fitted to it.

It needs the `benchmark` extra, and `pip install --no-deps distillmos xls-r-sqa`: the weights are in
the first package, and the two's other dependencies serve only their own commands.
"""

import contextlib
import importlib.util
import io
import sys
from collections.abc import Iterable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np


@cache
def _model() -> Any:
    # distillmos imports torchaudio only to read files, and torchaudio pins torch to one release.
    absent = importlib.util.find_spec("torchaudio") is None
    if absent:
        sys.modules["torchaudio"] = ModuleType("torchaudio")
    try:
        import distillmos
    finally:
        if absent:
            del sys.modules["torchaudio"]
    with contextlib.redirect_stdout(io.StringIO()):
        return distillmos.ConvTransformerSQAModel().eval()


def opinions(clips: Iterable[np.ndarray]) -> np.ndarray:
    """The predicted mean opinion score, from 1 to 5, of each 16 kHz clip."""
    import torch

    with torch.inference_mode():
        return np.array([_model()(torch.tensor(clip)[None].float()).item() for clip in clips])
