"""A diphone voice as a file: a zip of NumPy arrays, which holds no code."""

import io
import zipfile
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from synth.allophones import SOUNDS
from synth.backends.diphones import SPECTRA, Diphones, Inventory
from synth.backends.vocoder import CODED
from synth.control.attributes import ATTRIBUTES
from synth.errors import SynthError
from synth.forests import ATTRIBUTE, Forest
from synth.parameters import HIGHEST_PITCH, LOWEST_PITCH
from synth.prosody import PITCH_PLACES, Prosody
from synth.voice import Voice

VERSION = 1
ZIP_SIGNATURE = b"PK\3\4"
SHIPPED = Path(__file__).parent / "voices" / "john.diphones"
MAX_ARRAY_BYTES = 1 << 28

_MAGIC = "utter-diphones"
# The stored forests, and how many numbers each predicts. "wishes" predicts the target spectra.
_OUTPUTS = {"durations": 1, "pitches": len(PITCH_PLACES), "wishes": 2 * SPECTRA}
_LONGEST_RUN = 12_000  # frames
_FRAMES_IN_BLOCK = 32


def format_diphones(
    inventory: Inventory, prosody: Prosody, pitch: float, credit: str = ""
) -> bytes:
    """The bytes of a voice file, for `read_diphones`. `pitch` is the speaker's, in Hz."""
    frames = inventory.frames.copy()
    frames[1:] -= inventory.frames[:-1]  # differences compress better than values
    arrays: dict[str, Any] = {_MAGIC: VERSION, "credit": credit, "pitch": pitch, "frames": frames}
    arrays |= {"units": inventory.units, "firsts": inventory.firsts, "spoken": inventory.spoken}
    for name, forest in zip(_OUTPUTS, (*prosody, inventory.wishes), strict=True):
        arrays |= {f"{name}-{part}": array for part, array in forest._asdict().items()}
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def read_diphones(path: Path, table: Voice) -> Voice:
    """The voice in the file. The formant voice `table` supplies segments and parameter tracks."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            if _MAGIC not in arrays.files:
                raise SynthError(f"{path} is not a voice table or a diphone voice")
            if sum(member.file_size for member in arrays.zip.infolist()) > MAX_ARRAY_BYTES:
                raise SynthError(f"the voice {path} holds more than {MAX_ARRAY_BYTES >> 20} MB")
            if (version := int(arrays[_MAGIC])) > VERSION:
                raise SynthError(
                    f"{path} is a diphone voice of a newer format ({version}); upgrade"
                )
            prosody = Prosody(_forest(arrays, "durations"), _forest(arrays, "pitches"))
            pitch = float(_array(arrays, "pitch", np.float64).clip(LOWEST_PITCH, HIGHEST_PITCH))
            back_end = partial(Diphones, _inventory(arrays))
    except SynthError:
        raise
    except (
        OSError,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        MemoryError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise SynthError(f"the voice {path} is damaged: {error}") from None
    return replace(table, pitch=pitch, back_end=back_end, prosody=prosody)


def _array(arrays: Any, name: str, dtype: type, *shape: int | None) -> np.ndarray:
    """One stored array, checked for type, shape and range. None in `shape` is any length.

    Kernels do not check their indexes, so every array that they index with is checked on loading.
    """
    array = arrays[name]
    fits = array.ndim == len(shape) and array.size and array.dtype == dtype
    _require(fits and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True)), name)
    _require(array.dtype.kind != "f" or (np.abs(array) < 1000).all(), name)
    return np.asarray(array, order="C")


def _require(condition: object, name: str) -> None:
    if not condition:
        raise ValueError(f"its {name} cannot be used")


def _forest(arrays: Any, name: str) -> Forest:
    tests = _array(arrays, f"{name}-tests", np.uint8, None, None, None, 3)
    ensembles, trees, inner_nodes, _ = tests.shape
    is_complete = inner_nodes & (inner_nodes + 1) == 0
    _require(is_complete and tests[..., ATTRIBUTE].max() < len(ATTRIBUTES), f"{name}-tests")
    return Forest(
        tests,
        _array(
            arrays, f"{name}-leaves", np.int8, ensembles, trees, inner_nodes + 1, _OUTPUTS[name]
        ),
        _array(arrays, f"{name}-means", np.float32, len(SOUNDS), _OUTPUTS[name]),
        _array(arrays, f"{name}-step", np.float64),
    )


def _accumulate(frames: np.ndarray) -> None:
    """Turn differences into values, in place.

    `np.cumsum` adds one number at a time, so it sums only the totals of blocks of frames. Within
    the blocks whole frames are added, which takes less than half as long.
    """
    size = _FRAMES_IN_BLOCK
    for at in range(1, size):
        frames[at::size] += frames[at - 1 : -1 : size]
    totals = np.cumsum(frames[size - 1 : -1 : size], axis=0, dtype=frames.dtype)
    for at in range(size):
        rows = frames[size + at :: size]
        rows += totals[: len(rows)]


def _inventory(arrays: Any) -> Inventory:
    frames = _array(arrays, "frames", np.int8, None, CODED)
    _accumulate(frames)
    units = _array(arrays, "units", np.int32, None, 4)
    starts, lengths = units[:, 0::2], units[:, 1::2]
    _require(starts.min() >= 0 < lengths.min() <= lengths.max() <= _LONGEST_RUN, "units")
    _require((starts <= len(frames) - lengths).all(), "units")
    firsts = _array(arrays, "firsts", np.int64, len(SOUNDS) ** 2 + 1)
    # The first pair of sounds is two silences, which needs no unit. Every other pair needs one.
    _require(
        firsts[1] >= 0 and (firsts[2:] > firsts[1:-1]).all() and firsts[-1] == len(units), "firsts"
    )
    spoken = _array(arrays, "spoken", np.int8, len(units), 2, 2)
    return Inventory(frames, units, firsts, spoken, _forest(arrays, "wishes"))
