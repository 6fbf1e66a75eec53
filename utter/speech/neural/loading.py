"""From a natural voice's name or path to its settings and its graph, which is loaded once."""

import os
from collections.abc import Sequence
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

import numpy as np

from utter.core.errors import InputError, ModelError, unknown
from utter.speech.neural.interface import NeuralVoice
from utter.speech.neural.voice_files import VoiceFiles, find, read_settings

if TYPE_CHECKING:
    from utter.speech.neural.graph import Graph


# A Piper voice: VITS (Kim, Kong and Son, 2021), and the JSON file that says how to feed it.


_SCALES = {"noise_scale": 0.667, "length_scale": 1.0, "noise_w": 0.8}  # in the graph's order
_BEGIN, _END, _PAD = "^$_"
# For voices from before espeak-ng wrote these.
_PLAINER = {"ᵻ": "ɪ", "ɐ": "ə", "ɾ": "t", "ʔ": "t", "ɡ": "g", "\u0329": "", "ˌ": "", "ː": ""}


class PiperVoice:
    kind, own_rates, lead = "Piper", (1.0, 1.0), 0.0
    inputs: Sequence[str] = ("input", "input_lengths", "scales")

    def __init__(self, files: VoiceFiles, speaker: str | int | None = None) -> None:
        settings = read_settings(files.settings)
        try:
            self._read(settings)
            accent = settings.get("espeak", {}).get("voice", "en-us").lower()
            self.is_rhotic: bool = settings.get("language", {}).get("code") != "en_GB"
        except KeyError as error:
            raise ModelError(f"{files.settings} lacks a Piper voice's {error}") from None
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise ModelError(f"{files.settings} has a setting of no use: {error}") from None
        if (takes := settings.get("phoneme_type", "espeak")) != "espeak":
            raise InputError(f"{files.model} takes {takes!r}, not espeak-ng's phonemes")
        if accent.partition("-")[0] != "en":
            raise InputError(f"{files.model} speaks {accent!r}, and UTTER has only English sounds")
        # A voice's name and speaker may be American where its symbols are not.
        self.spelling = "piper-us" if accent.startswith("en-us") else "piper-gb"
        self._speaker = self._number(speaker, files.model.stem)

    def _read(self, settings: dict[str, Any]) -> None:
        self.sample_rate = int(settings["audio"]["sample_rate"])
        if not 8000 <= self.sample_rate <= 96000:
            raise ValueError(f"the sample rate {self.sample_rate}")
        self._ids = {key: list(map(int, ids)) for key, ids in settings["phoneme_id_map"].items()}
        self._pad = self._ids[_PAD]
        self.first: Sequence[int] = self._ids[_BEGIN] + self._pad
        self.last: Sequence[int] = self._ids[_END]
        self._instead = {k: "".join(v) for k, v in (settings.get("phoneme_map") or {}).items()}
        self._clusters = {"".join(each) for each in settings.get("vowel_clusters") or ()}
        scales = _SCALES | settings.get("inference", {})
        self._scales = np.array([float(scales[name]) for name in _SCALES], np.float32)
        if not ((self._scales >= 0) & (self._scales <= 10)).all():
            raise ValueError("the scales of inference must be from 0 to 10")
        self._count = int(settings.get("num_speakers", 1))
        self._named = {k: int(v) for k, v in (settings.get("speaker_id_map") or {}).items()}
        self.speakers: Sequence[str] = list(self._named) if self._count > 1 else []

    def _number(self, speaker: str | int | None, voice: str) -> int:
        """A name comes before a number, since some voices' speakers are named with numbers."""
        if speaker is None:
            return 0
        if speaker in self._named:
            return self._named[str(speaker)]
        if str(speaker).isdecimal() and len(str(speaker)) < 9 and int(speaker) < self._count:
            return int(speaker)
        if self._count == 1:
            raise InputError(f"the voice {voice} has only one speaker")
        error = unknown("speaker", str(speaker)[:40], self._named)
        raise InputError(f"{error} (or give a number from 0 to {self._count - 1})")

    def ids(self, symbols: str) -> list[int]:
        ids, rest = [], "".join(self._instead.get(symbol, symbol) for symbol in symbols)
        while rest:
            symbol = max(filter(rest.startswith, self._clusters), key=len, default="") or rest[0]
            rest = rest[len(symbol) :]
            if known := symbol if symbol in self._ids else _PLAINER.get(symbol, symbol):
                ids += self._ids[known] + self._pad
        return ids

    def feed(self, graph: "Graph", ids: list[int], rate: float) -> dict[str, np.ndarray]:
        inputs = {
            "input": np.array([ids], np.int64),
            "input_lengths": np.array([len(ids)], np.int64),
            "scales": self._scales / np.array([1, rate, 1], np.float32),
        }
        if "sid" in graph.inputs:
            inputs["sid"] = np.array([self._speaker], np.int64)
        return inputs


# Kokoro 1.0: one model, and for each voice a file with a style for each length of sentence.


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


_GRAPHS_KEPT = 3
_loading: dict[int, Lock] = {}  # by process, as is a graph: its threads do not survive a fork


def missing_package() -> str | None:
    return next((p for p in ("onnxruntime", "onnx", "huggingface_hub") if not find_spec(p)), None)


def load(
    voice: str | os.PathLike[str], speaker: str | int | None, download: bool
) -> tuple[NeuralVoice, "Graph"]:
    files = _found(voice, download)
    settings, status, process = _settings(files, speaker), files.model.stat(), os.getpid()
    with _loading.setdefault(process, Lock()):
        stamp = files.model.resolve(), status.st_mtime_ns, status.st_size, process
        return settings, _graph(files.model, tuple(settings.inputs), settings.kind, stamp)


def speakers_of(voice: str | os.PathLike[str]) -> Sequence[str]:
    return _settings(_found(voice, False), None).speakers


def _found(voice: str | os.PathLike[str], download: bool) -> VoiceFiles:
    if package := missing_package():
        advice = 'in a clone, run pip install ".[neural]"'
        raise InputError(f"a natural voice needs {package}; {advice}")
    return find(voice, download)


def _settings(files: VoiceFiles, speaker: str | int | None) -> NeuralVoice:
    return KokoroVoice(files, speaker) if files.styles else PiperVoice(files, speaker)


@lru_cache(_GRAPHS_KEPT)
def _graph(path: Path, inputs: tuple[str, ...], kind: str, stamp: object) -> "Graph":
    from utter.speech.neural.graph import Graph

    return Graph(path, inputs, kind)
