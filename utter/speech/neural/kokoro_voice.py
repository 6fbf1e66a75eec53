"""Kokoro 1.0: one model, and for each voice a file with a style for each length of sentence."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from utter.core.errors import InputError, ModelError, unknown
from utter.speech.neural.voice_files import VoiceFiles, read_settings

if TYPE_CHECKING:
    from utter.speech.neural.graph import Graph

_STYLE, _MOST_STYLES = 256, 1024  # numbers in one; of them in a file
_USUAL = "af_heart"
_AS_TRAINED = str.maketrans("ɾʔ", "Tt")  # misaki does this to its lexicon's symbols, too


class KokoroVoice:
    kind, spelling, is_rhotic, sample_rate = "Kokoro", "kokoro", True, 24_000
    inputs: Sequence[str] = ("input_ids", "style", "speed")
    own_rates, lead = (0.25, 2.0), 0.05  # its frames are long, so stretching could drop symbols
    first: Sequence[int] = (0,)
    last: Sequence[int] = (0,)

    def __init__(self, files: VoiceFiles, speaker: str | int | None = None) -> None:
        assert files.styles
        try:
            vocabulary = read_settings(files.settings)["model"]["vocab"]
            self._ids = {symbol: int(number) for symbol, number in vocabulary.items()}
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            raise ModelError(f"{files.settings} does not list Kokoro's symbols") from None
        names = [files.speaker] if files.speaker else [p.stem for p in files.styles.glob("*.bin")]
        if not names:
            raise InputError(f"Kokoro needs a voice, such as {_USUAL}.bin, in {files.styles}")
        if speaker is not None and speaker not in names:
            raise unknown("speaker", str(speaker)[:40], sorted(names))
        self.speakers: Sequence[str] = sorted(names) if len(names) > 1 else []
        chosen = speaker or (_USUAL if _USUAL in names else min(names))
        self._styles = _read_styles(files.styles / f"{chosen}.bin")

    def ids(self, symbols: str) -> list[int]:
        return [self._ids[symbol] for symbol in symbols.translate(_AS_TRAINED)]

    def feed(self, graph: "Graph", ids: list[int], rate: float) -> dict[str, np.ndarray]:
        symbols = len(ids) - len(self.first) - len(self.last)
        return {
            "input_ids": np.array([ids], np.int64),
            "style": self._styles[None, min(max(symbols, 1), len(self._styles)) - 1],
            "speed": np.array([rate], np.float32),
        }


def _read_styles(path: Path) -> np.ndarray:
    try:
        size = path.stat().st_size
        styles = np.fromfile(path, "<f4", _STYLE * _MOST_STYLES)
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None
    if not size or size != styles.nbytes or len(styles) % _STYLE or not np.isfinite(styles).all():
        raise ModelError(f"{path} is damaged, or no Kokoro voice")
    return styles.reshape(-1, _STYLE)
