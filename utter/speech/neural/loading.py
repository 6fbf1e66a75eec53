"""Loads a natural voice, Piper or Kokoro: its settings, and its graph, which is cached."""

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

_PIPER_SCALES = {"noise_scale": 0.667, "length_scale": 1.0, "noise_w": 0.8}  # in the graph's order
_BEGIN, _END, _PAD = "^$_"
# Substitutes, for voices trained before espeak-ng wrote these symbols.
_PIPER_FALLBACKS = {
    "ᵻ": "ɪ",
    "ɐ": "ə",
    "ɾ": "t",
    "ʔ": "t",
    "ɡ": "g",
    "\u0329": "",
    "ˌ": "",
    "ː": "",
}

_STYLE_SIZE = 256  # numbers in one of Kokoro's style vectors
_MAX_STYLES = 1024  # in one file
_KOKORO_DEFAULT = "af_heart"
_KOKORO_SYMBOLS = str.maketrans("ɾʔ", "Tt")  # misaki, Kokoro's own front end, does the same

_GRAPHS_KEPT = 3
# Locks and graphs are kept for each process, because a graph's threads do not survive a fork.
_load_locks: dict[int, Lock] = {}


def load(
    voice: str | os.PathLike[str], speaker: str | int | None, download: bool
) -> tuple[NeuralVoice, "Graph"]:
    """A voice's settings and its graph, given its name or path."""
    files = _find_files(voice, download)
    settings = _settings(files, speaker)
    status = files.model.stat()
    process = os.getpid()
    with _load_locks.setdefault(process, Lock()):
        stamp = files.model.resolve(), status.st_mtime_ns, status.st_size, process
        return settings, _graph(files.model, tuple(settings.inputs), settings.kind, stamp)


def speakers_of(voice: str | os.PathLike[str]) -> Sequence[str]:
    return _settings(_find_files(voice, False), None).speakers


def missing_package() -> str | None:
    """The first package of the extra `neural` that is not installed, if any."""
    return next((p for p in ("onnxruntime", "onnx", "huggingface_hub") if not find_spec(p)), None)


class PiperVoice:
    """A VITS model (Kim, Kong and Son, 2021), with the JSON file that describes its inputs."""

    kind = "Piper"
    native_rates = (1.0, 1.0)
    lead = 0.0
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
        if (phoneme_type := settings.get("phoneme_type", "espeak")) != "espeak":
            raise InputError(f"{files.model} takes {phoneme_type!r}, not espeak-ng's phonemes")
        if accent.partition("-")[0] != "en":
            raise InputError(f"{files.model} speaks {accent!r}, and UTTER has only English sounds")
        # A voice's name and speaker may be American where its symbols are not.
        self.spelling = "piper-us" if accent.startswith("en-us") else "piper-gb"
        self._speaker = self._speaker_id(speaker, files.model.stem)

    def _read(self, settings: dict[str, Any]) -> None:
        self.sample_rate = int(settings["audio"]["sample_rate"])
        if not 8000 <= self.sample_rate <= 96000:
            raise ValueError(f"the sample rate {self.sample_rate}")
        self._ids = {key: list(map(int, ids)) for key, ids in settings["phoneme_id_map"].items()}
        self._pad = self._ids[_PAD]
        self.start_ids: Sequence[int] = self._ids[_BEGIN] + self._pad
        self.end_ids: Sequence[int] = self._ids[_END]
        self._replacements = {k: "".join(v) for k, v in (settings.get("phoneme_map") or {}).items()}
        self._clusters = {"".join(cluster) for cluster in settings.get("vowel_clusters") or ()}
        scales = _PIPER_SCALES | settings.get("inference", {})
        self._scales = np.array([float(scales[name]) for name in _PIPER_SCALES], np.float32)
        if not ((self._scales >= 0) & (self._scales <= 10)).all():
            raise ValueError("the scales of inference must be from 0 to 10")
        self._speaker_count = int(settings.get("num_speakers", 1))
        self._speaker_ids = {k: int(v) for k, v in (settings.get("speaker_id_map") or {}).items()}
        self._default_speaker = int(settings.get("default_speaker_id") or 0)
        if not 0 <= self._default_speaker < max(self._speaker_count, 1):
            raise ValueError("default_speaker_id names no speaker")
        self.speakers: Sequence[str] = list(self._speaker_ids) if self._speaker_count > 1 else []

    def _speaker_id(self, speaker: str | int | None, voice: str) -> int:
        """A name is tried before a number, since some voices' speakers are named with numbers."""
        if speaker is None:
            return self._default_speaker
        if speaker in self._speaker_ids:
            return self._speaker_ids[str(speaker)]
        if (
            str(speaker).isdecimal()
            and len(str(speaker)) < 9
            and int(speaker) < self._speaker_count
        ):
            return int(speaker)
        if self._speaker_count == 1:
            raise InputError(f"the voice {voice} has only one speaker")
        error = unknown("speaker", str(speaker)[:40], self._speaker_ids)
        raise InputError(f"{error} (or give a number from 0 to {self._speaker_count - 1})")

    def ids(self, symbols: str) -> list[int]:
        ids = []
        rest = "".join(self._replacements.get(symbol, symbol) for symbol in symbols)
        while rest:
            symbol = max(filter(rest.startswith, self._clusters), key=len, default="") or rest[0]
            rest = rest[len(symbol) :]
            if symbol not in self._ids:
                symbol = _PIPER_FALLBACKS.get(symbol, symbol)
            if symbol:
                ids += self._ids[symbol] + self._pad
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


class KokoroVoice:
    """Kokoro 1.0: one model, and for each speaker a file with a style for each sentence length."""

    kind = "Kokoro"
    spelling = "kokoro"
    is_rhotic = True
    sample_rate = 24_000
    inputs: Sequence[str] = ("input_ids", "style", "speed")
    native_rates = (0.25, 2.0)  # its frames are long, so stretching could drop symbols
    lead = 0.05
    start_ids: Sequence[int] = (0,)
    end_ids: Sequence[int] = (0,)

    def __init__(self, files: VoiceFiles, speaker: str | int | None = None) -> None:
        assert files.styles
        try:
            vocabulary = read_settings(files.settings)["model"]["vocab"]
            self._ids = {symbol: int(number) for symbol, number in vocabulary.items()}
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            raise ModelError(f"{files.settings} does not list Kokoro's symbols") from None
        names = [files.speaker] if files.speaker else [p.stem for p in files.styles.glob("*.bin")]
        if not names:
            raise InputError(
                f"Kokoro needs a voice, such as {_KOKORO_DEFAULT}.bin, in {files.styles}"
            )
        if speaker is not None and speaker not in names:
            raise unknown("speaker", str(speaker)[:40], sorted(names))
        self.speakers: Sequence[str] = sorted(names) if len(names) > 1 else []
        chosen = speaker or (_KOKORO_DEFAULT if _KOKORO_DEFAULT in names else min(names))
        self._styles = _read_styles(files.styles / f"{chosen}.bin")

    def ids(self, symbols: str) -> list[int]:
        return [self._ids[symbol] for symbol in symbols.translate(_KOKORO_SYMBOLS)]

    def feed(self, graph: "Graph", ids: list[int], rate: float) -> dict[str, np.ndarray]:
        symbols = len(ids) - len(self.start_ids) - len(self.end_ids)
        return {
            "input_ids": np.array([ids], np.int64),
            "style": self._styles[None, min(max(symbols, 1), len(self._styles)) - 1],
            "speed": np.array([rate], np.float32),
        }


def _read_styles(path: Path) -> np.ndarray:
    try:
        size = path.stat().st_size
        styles = np.fromfile(path, "<f4", _STYLE_SIZE * _MAX_STYLES)
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None
    if (
        not size
        or size != styles.nbytes
        or len(styles) % _STYLE_SIZE
        or not np.isfinite(styles).all()
    ):
        raise ModelError(f"{path} is damaged, or no Kokoro voice")
    return styles.reshape(-1, _STYLE_SIZE)


def _find_files(voice: str | os.PathLike[str], download: bool) -> VoiceFiles:
    if package := missing_package():
        advice = 'in a clone, run pip install ".[neural]"'
        raise InputError(f"a natural voice needs {package}; {advice}")
    return find(voice, download)


def _settings(files: VoiceFiles, speaker: str | int | None) -> NeuralVoice:
    return KokoroVoice(files, speaker) if files.styles else PiperVoice(files, speaker)


@lru_cache(_GRAPHS_KEPT)
def _graph(path: Path, inputs: tuple[str, ...], kind: str, stamp: object) -> "Graph":
    """`stamp` is only part of the cache's key, so that a changed file is loaded again."""
    from utter.speech.neural.graph import Graph

    return Graph(path, inputs, kind)
