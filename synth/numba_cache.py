"""The cache of compiled kernels on disk, and the checksum that detects a stale kernel.

numba watches only a kernel's own file, though the kernels that it calls and constants from other
files are compiled into it. So each kernel is stored under a checksum (its stamp) of all that goes
into it. The checksum needs none of numba's internals. Those are used only to load faster and to
recover from a damaged file, and it does no harm if they change.
"""

import os
import shutil
import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_config_lock = threading.Lock()


def cache_folder() -> Path:
    """The folder of everything that is kept only to save time. It need not exist or be writable."""
    if folder := os.environ.get("UTTER_CACHE"):
        return Path(folder).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("utter", appauthor=False)


def names_in(code: CodeType) -> list[str]:
    """The global names and attributes that a function uses."""
    nested = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return list(
        dict.fromkeys(
            [*code.co_names, *(name for constant in nested for name in names_in(constant))]
        )
    )


def stamp_of(function: FunctionType, options: dict[str, Any]) -> int:
    """A checksum of a kernel's code, and of every kernel, constant and record that it uses."""
    names = names_in(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [value for value in used if isinstance(value, ModuleType)]:
        if not module.__name__.startswith(("numpy", "math")):
            used += [vars(module)[name] for name in names if name in vars(module)]
    parts = function.__code__, function.__defaults__, *function.__annotations__.values(), *used
    return zlib.crc32(_fingerprint((repr(options), sys.implementation.cache_tag, *parts)))


def _fingerprint(value: object) -> bytes:
    """Bytes that are the same in every process, and differ if the compiled code might."""
    if isinstance(value, CodeType):
        return value.co_code + _fingerprint((value.co_names, value.co_consts))
    if isinstance(value, np.ndarray):
        return _fingerprint((value.dtype, value.shape)) + value.tobytes()
    if isinstance(value, tuple | list):
        return b"(%b)" % b",".join(map(_fingerprint, value))
    if isinstance(value, frozenset):
        return b"".join(sorted(map(_fingerprint, value)))
    if isinstance(value, type) and issubclass(value, Enum):
        return repr(list(value)).encode()
    if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
        return _fingerprint((repr(value), list(value.__annotations__.items())))
    if isinstance(value, ModuleType | FunctionType):
        return value.__name__.encode()
    return repr(getattr(value, "stamp", value)).encode()  # a kernel has a stamp of its own


def folder_of(function: FunctionType, stamp: int) -> Path:
    """The folder for one version of a kernel.

    Two installations do not share a folder, so neither deletes the other's code as stale.
    """
    installation = zlib.crc32(os.fsencode(function.__code__.co_filename) + sys.version.encode())
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_folder()
    return Path(root, "kernels", f"{function.__name__}-{installation:08x}", f"{stamp:08x}")


def is_stored(folder: Path) -> bool:
    """Whether `folder` holds compiled code."""
    try:
        return any(folder.glob("*/*.nbc"))
    except OSError:
        return False


def is_writable(folder: Path) -> bool:
    """Whether compiled code can be stored in `folder`, which is made if it is missing."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


def dispatcher(function: FunctionType, options: dict[str, Any], folder: Path) -> Any:
    """numba's form of `function`, cached in `folder` if that can be written."""
    import numba

    options = {**options, "no_cfunc_wrapper": True}  # no kernel is passed as a function pointer
    # Should numba choose another folder, the stamp is still in the name of its files.
    function.__qualname__ += f"_{folder.name}"
    with suppress(OSError):
        for stale in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(stale, ignore_errors=True)
    with _config_lock:
        settings: Any = numba.config
        previous, settings.CACHE_DIR = getattr(settings, "CACHE_DIR", ""), str(folder)
        try:
            compiled: Any = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # nothing is writable: compile in every process
            return numba.njit(**options)(function)
        finally:
            settings.CACHE_DIR = previous
    with suppress(AttributeError, ImportError):
        _patch_cache(compiled._cache, folder)
    return compiled


def prepare() -> None:
    """Set numba's compiler up, which takes a second or so."""
    import numba

    numba.njit(lambda: 0)()


def signature_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """The types for which numba would compile a kernel that is called with these arguments."""
    import numba

    return tuple(map(numba.typeof, arguments))


def _patch_cache(cache: Any, folder: Path) -> None:
    """Make numba's cache load faster, survive damaged files and lock while it saves."""
    from numba.core.runtime import rtsys

    load_directly, load_normally, store = (
        cache._load_overload,
        cache.load_overload,
        cache.save_overload,
    )

    def load(signature: Any, context: Any) -> Any:
        """Skip setting up the compiler, which imports SciPy: stored code needs only the runtime."""
        with suppress(Exception):
            rtsys.initialize(context)
            if loaded := load_directly(signature, context):
                return loaded
        try:
            return load_normally(signature, context)
        except Exception:  # a damaged file
            shutil.rmtree(folder, ignore_errors=True)
            return None

    def save(signature: Any, compiled: Any) -> None:
        """numba writes an index and then the code, and two processes must not interleave those."""
        with suppress(OSError), _locked(folder):
            store(signature, compiled)

    cache.load_overload, cache.save_overload = load, save


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("wb") as file:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def on_compiling(is_watched: Callable[[str], bool], announce: Callable[[], None]) -> None:
    """Call `announce` when numba first compiles, rather than loads, in a watched module."""
    from numba.core import event

    class FirstCompilation(event.Listener):
        done = False

        def on_start(self, compiling: event.Event) -> None:
            if not self.done and is_watched(compiling.data["dispatcher"].py_func.__module__ or ""):
                self.done = True
                announce()

        def on_end(self, compiling: event.Event) -> None:
            pass

    event.register("numba:compile", FirstCompilation())
