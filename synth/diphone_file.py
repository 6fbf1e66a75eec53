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
BEGINS = b"PK\3\4"
SHIPPED = Path(__file__).parent / "voices" / "john.diphones"
LARGEST = 1 << 28  # bytes of arrays

_MAGIC = "utter-diphones"
_OUTPUTS = {"durations": 1, "pitches": len(PITCH_PLACES), "wishes": 2 * SPECTRA}
_LONGEST_RUN = 12_000  # frames


def format_diphones(
    inventory: Inventory, prosody: Prosody, pitch: float, credit: str = ""
) -> bytes:
    """What `read_diphones` reads."""
    frames = inventory.frames.copy()
    frames[1:] -= inventory.frames[:-1]  # steps pack smaller than values
    arrays: dict[str, Any] = {_MAGIC: VERSION, "credit": credit, "pitch": pitch, "frames": frames}
    arrays |= {"units": inventory.units, "firsts": inventory.firsts, "spoken": inventory.spoken}
    for name, forest in zip(_OUTPUTS, (*prosody, inventory.wishes), strict=True):
        arrays |= {f"{name}-{part}": array for part, array in forest._asdict().items()}
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def read_diphones(path: Path, table: Voice) -> Voice:
    """The voice in the file. The `table` names its segments, and gives its parameter tracks."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            if _MAGIC not in arrays.files:
                raise SynthError(f"{path} is not a voice table or a diphone voice")
            if sum(member.file_size for member in arrays.zip.infolist()) > LARGEST:
                raise SynthError(f"the voice {path} holds more than {LARGEST >> 20} MB")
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


# Kernels do not check their indexes, so everything that they will follow is checked here.


def _array(arrays: Any, name: str, kind: type, *shape: int | None) -> np.ndarray:
    array = arrays[name]
    fits = array.ndim == len(shape) and array.size and array.dtype == kind
    _need(fits and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True)), name)
    _need(array.dtype.kind != "f" or (np.abs(array) < 1000).all(), name)
    return np.asarray(array, order="C")


def _need(condition: object, name: str) -> None:
    if not condition:
        raise ValueError(f"its {name} cannot be used")


def _forest(arrays: Any, name: str) -> Forest:
    tests = _array(arrays, f"{name}-tests", np.uint8, None, None, None, 3)
    groves, trees, inner, _ = tests.shape
    complete = inner & (inner + 1) == 0
    _need(complete and tests[..., ATTRIBUTE].max() < len(ATTRIBUTES), f"{name}-tests")
    return Forest(
        tests,
        _array(arrays, f"{name}-leaves", np.int8, groves, trees, inner + 1, _OUTPUTS[name]),
        _array(arrays, f"{name}-means", np.float32, len(SOUNDS), _OUTPUTS[name]),
        _array(arrays, f"{name}-step", np.float64),
    )


def _inventory(arrays: Any) -> Inventory:
    frames = np.cumsum(_array(arrays, "frames", np.int8, None, CODED), axis=0, dtype=np.int8)
    units = _array(arrays, "units", np.int32, None, 4)
    starts, lengths = units[:, 0::2], units[:, 1::2]
    _need(starts.min() >= 0 < lengths.min() <= lengths.max() <= _LONGEST_RUN, "units")
    _need((starts <= len(frames) - lengths).all(), "units")
    firsts = _array(arrays, "firsts", np.int64, len(SOUNDS) ** 2 + 1)
    # The first pair is two silences, which is never asked for.
    _need(
        firsts[1] >= 0 and (firsts[2:] > firsts[1:-1]).all() and firsts[-1] == len(units), "firsts"
    )
    spoken = _array(arrays, "spoken", np.int8, len(units), 2, 2)
    return Inventory(frames, units, firsts, spoken, _forest(arrays, "wishes"))
