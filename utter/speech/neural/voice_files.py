"""Where a natural voice's files are: at a path, or by its name in the Hugging Face cache."""

import json
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from utter.core.errors import InputError, ModelError

PIPER, KOKORO = "rhasspy/piper-voices", "onnx-community/Kokoro-82M-v1.0-ONNX"

_log = logging.getLogger(__name__)
_PIPER_NAME = re.compile(r"([a-z]{2,3})_([a-z]{2})-(\w+)-(x_low|low|medium|high)", re.I | re.A)
_KOKORO_NAME = re.compile("[ab][fm]_[a-z]+", re.I | re.A)
_LIKE_A_NAME = re.compile(r"[a-z]{2,3}_[a-z]{2}-[\w-]*", re.I | re.A)
_MAX_NAME_LENGTH = 200  # the voice's files are named after it
_MAX_SETTINGS_BYTES = 1 << 22


class VoiceFiles(NamedTuple):
    model: Path
    settings: Path  # Piper's PATH.onnx.json, or Kokoro's tokenizer.json
    styles: Path | None = None  # Kokoro's folder of voices
    speaker: str | None = None  # the Kokoro speaker that the voice's name chose


def is_neural(voice: object) -> bool:
    """Whether `voice` looks like the name or path of a natural voice."""
    if not isinstance(voice, str | os.PathLike):
        return False
    if str(voice).lower().endswith((".onnx", ".onnx.json")):
        return True
    named = isinstance(voice, str) and (
        _LIKE_A_NAME.fullmatch(voice) or _KOKORO_NAME.fullmatch(voice)
    )
    return bool(named) and not _is_file(Path(voice))  # a voice table may have any name


def find(voice: str | os.PathLike[str], download: bool = False) -> VoiceFiles:
    """The files of a voice. The network is used only to `download` what the cache lacks."""
    if "." in str(voice):
        return _files_at(Path(re.sub(r"(?i)\.json$", "", str(voice))))
    name = str(voice)
    if len(name) > _MAX_NAME_LENGTH:
        raise InputError(f"unknown voice {name[:40]!r}...: the name is too long")
    repository, files = _hub_files(name)
    paths = [_cached(repository, file) for file in files]
    if None in paths and not download:
        raise InputError(
            f"the voice {name} is not on this machine; fetch it once with --download "
            "(download=True in Python), or give the path of its .onnx file"
        )
    *style, settings, model = (
        path or _download(name, repository, file) for path, file in zip(paths, files, strict=True)
    )
    if style:
        return VoiceFiles(model, settings, style[0].parent, style[0].stem)
    return VoiceFiles(model, settings)


def downloaded() -> Iterator[str]:
    """The names of the English voices in the cache."""
    for repository, pattern in ((PIPER, "en/*/*/*/*.onnx"), (KOKORO, "voices/*.bin")):
        for name in sorted({path.stem for path in _cache_matches(repository, pattern)}):
            named = _PIPER_NAME.fullmatch(name) or _KOKORO_NAME.fullmatch(name)
            if named and all(_cached(repository, file) for file in _hub_files(name)[1]):
                yield name


def read_settings(path: Path) -> dict[str, Any]:
    """The JSON object in a voice's settings file."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_SETTINGS_BYTES + 1)
        if len(data) > _MAX_SETTINGS_BYTES:
            raise ModelError(
                f"{path} is over {_MAX_SETTINGS_BYTES >> 20} MB, so no voice's settings"
            )
        settings = json.loads(data)
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise ModelError(f"{path}, line {error.lineno}: not JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise ModelError(f"{path} is not JSON in Unicode") from None
    if not isinstance(settings, dict):
        raise ModelError(f"{path} does not hold a voice's settings")
    return settings


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # as for a name that is too long
        return False


def _files_at(model: Path) -> VoiceFiles:
    """The files that go with the .onnx file `model`."""
    if not _is_file(model):
        raise InputError(f"cannot read the voice {model}: there is no such file")
    for settings in (Path(f"{model}.json"), model.with_suffix(".json")):
        if _is_file(settings):
            return VoiceFiles(model, settings)
    for folder in (model.parent, model.absolute().parent.parent):
        if (folder / "tokenizer.json").is_file():
            return VoiceFiles(model, folder / "tokenizer.json", folder / "voices")
    raise InputError(
        f"{model} needs its settings beside it: {model.name}.json for a Piper voice, or "
        "tokenizer.json and the folder voices for Kokoro"
    )


def _hub_files(name: str) -> tuple[str, list[str]]:
    """A repository and its files. The small ones come first, so that a wrong name costs little."""
    if _KOKORO_NAME.fullmatch(name):
        return KOKORO, [f"voices/{name.lower()}.bin", "tokenizer.json", "onnx/model.onnx"]
    if not (parts := _PIPER_NAME.fullmatch(name.lower())):
        raise InputError(
            f"unknown voice {name!r}; a Piper voice's name ends in -x_low, -low, -medium or -high, "
            "as en_US-ljspeech-medium does"
        )
    language, region, speaker, quality = parts.groups()
    if language != "en":
        raise InputError(f"the voice {name} is not English, and UTTER has only English sounds")
    locale = f"{language}_{region.upper()}"
    model = f"{language}/{locale}/{speaker}/{quality}/{locale}-{speaker}-{quality}.onnx"
    return PIPER, [f"{model}.json", model]


def _cached(repository: str, file: str) -> Path | None:
    """The newest cached copy of a file, from any revision.

    Fetching one voice moves the cache's `main` to a revision that lacks the voices fetched earlier.
    """
    return max(
        _cache_matches(repository, file), key=lambda path: path.stat().st_mtime, default=None
    )


def _cache_matches(repository: str, pattern: str) -> Iterator[Path]:
    from huggingface_hub import constants

    folder = Path(constants.HF_HUB_CACHE, "models--" + repository.replace("/", "--"))
    return filter(Path.is_file, folder.glob(f"snapshots/*/{pattern}"))


def _download(name: str, repository: str, file: str) -> Path:
    from huggingface_hub import hf_hub_download

    _log.info("fetching %s from huggingface.co/%s", Path(file).name, repository)
    try:
        return Path(hf_hub_download(repository, file))
    except Exception as error:  # its HTTP client's errors come through too
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = "it has no such voice" if status == 404 else re.split(r"\. |\n", str(error))[0]
        if isinstance(error, FileNotFoundError):  # how its client says that it got no answer
            cause = "the hub cannot be reached, or refused the file"
        raise InputError(f"cannot fetch {name} from huggingface.co/{repository}: {cause}") from None
