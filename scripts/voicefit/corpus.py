"""A folder of recordings with their text."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from scripts.recognisers import read_audio
from scripts.voicefit.alignment import Recording
from scripts.voicefit.analysis import analyse, levelled
from synth import Word
from utter import Utter
from utter.core.errors import InputError
from utter.core.progress import Progress
from utter.files.encodings import read_chunks, read_lines
from utter.speech.speaker import to_synth_word

_SOUND_SUFFIXES = {".wav", ".flac", ".ogg", ".mp3"}
_TEXT_SUFFIXES = (".txt", ".lab", ".normalized.txt")
_SHORTEST, _LONGEST = 0.2, 120.0  # seconds
_log = logging.getLogger("utter.voicefit")


def analysed_corpus(folder: Path, progress: Progress) -> list[Recording]:
    return [Recording(words, analyse(samples)) for words, samples in read_corpus(folder, progress)]


def read_corpus(folder: Path, progress: Progress) -> Iterator[tuple[list[Word], np.ndarray]]:
    """The words and samples of each usable recording. The others are skipped with a warning."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder")
    pairs, reader = list(_pairs(folder)), Utter()
    usable = False
    for done, (path, text) in enumerate(pairs, 1):
        words = [to_synth_word(word) for word in reader.transcribe(text).words]
        try:
            if not words:
                raise InputError("its text has no words")
            samples = _samples(path)
        except (InputError, soundfile.SoundFileError) as error:
            _log.warning(f"skipped {path}: {error}")
        else:
            usable = True
            yield words, samples
        progress("Analysing the recordings", done, len(pairs))
    if not usable:
        raise InputError(
            f"{folder} holds no usable recording: each needs its text in a .txt or .lab file of "
            "the same name, or in a metadata.csv of NAME|TEXT lines"
        )


def _pairs(folder: Path) -> Iterator[tuple[Path, str]]:
    """Each sound file under the folder, with its text."""
    files = sorted(path for path in folder.rglob("*") if not path.name.startswith("."))
    by_name = {str(path).lower(): path for path in files}
    listed: dict[str, str] = {}
    for path in files:
        # As in LJSpeech, whose last column is the normalized text.
        if path.name.lower() == "metadata.csv":
            rows = (line.split("|") for line in read_lines(path))
            listed |= {row[0].strip().removesuffix(".wav"): row[-1] for row in rows if row[1:]}
    for path in files:
        if path.suffix.lower() in _SOUND_SUFFIXES:
            names = (str(path.with_suffix(suffix)).lower() for suffix in _TEXT_SUFFIXES)
            if text_file := next(filter(None, map(by_name.get, names)), None):
                yield path, "".join(read_chunks(text_file))
            elif path.stem in listed:
                yield path, listed[path.stem]
            else:
                _log.warning(f"skipped {path}: it has no text")


def _samples(path: Path) -> np.ndarray:
    if not _SHORTEST <= soundfile.info(path).duration <= _LONGEST:
        raise InputError(f"a recording must last from {_SHORTEST:g} to {_LONGEST:g} seconds")
    samples = read_audio(path)
    if not 0 < samples.std() < np.inf:
        raise InputError("it is silent")
    return levelled(samples)
