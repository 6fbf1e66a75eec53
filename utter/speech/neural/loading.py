"""From a natural voice's name or path to its settings and its graph, which is loaded once."""

import os
from collections.abc import Sequence
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from utter.core.errors import InputError
from utter.speech.neural.interface import NeuralVoice
from utter.speech.neural.kokoro_voice import KokoroVoice
from utter.speech.neural.piper_voice import PiperVoice
from utter.speech.neural.voice_files import VoiceFiles, find

if TYPE_CHECKING:
    from utter.speech.neural.graph import Graph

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
