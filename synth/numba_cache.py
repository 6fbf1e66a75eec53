"""Where compiled kernels are kept, and how a stale one is told from a fresh one.

numba watches only a kernel's own file, though the kernels that it calls and constants from other
files are compiled into it. So each kernel is stored under a checksum of all that goes into it.
That needs none of numba's internals. They are used only to load faster and to shrug off a damaged
file, and it does no harm if they change.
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

_configuring = threading.Lock()


def cache_folder() -> Path:
    """The folder of everything that is kept only to save time. It need not exist or be writable."""
    if folder := os.environ.get("UTTER_CACHE"):
        return Path(folder).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("utter", appauthor=False)


def names_in(code: CodeType) -> list[str]:
    """The global names and attributes that a function uses."""
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return list(dict.fromkeys([*code.co_names, *(n for each in inner for n in names_in(each))]))


def stamp_of(function: FunctionType, options: dict[str, Any]) -> int:
    """A checksum of a kernel's code, and of every kernel, constant and record that it uses."""
    names = names_in(function.__code__)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [each for each in used if isinstance(each, ModuleType)]:
        if not module.__name__.startswith(("numpy", "math")):
            used += [vars(module)[name] for name in names if name in vars(module)]
    parts = function.__code__, function.__defaults__, *function.__annotations__.values(), *used
    return zlib.crc32(_described((repr(options), sys.implementation.cache_tag, *parts)))


def _described(thing: object) -> bytes:
    """Bytes that are the same in every process, and differ if the compiled code might."""
    if isinstance(thing, CodeType):
        return thing.co_code + _described((thing.co_names, thing.co_consts))
    if isinstance(thing, np.ndarray):
        return _described((thing.dtype, thing.shape)) + thing.tobytes()
    if isinstance(thing, tuple | list):
        return b"(%b)" % b",".join(map(_described, thing))
    if isinstance(thing, frozenset):
        return b"".join(sorted(map(_described, thing)))
    if isinstance(thing, type) and issubclass(thing, Enum):
        return repr(list(thing)).encode()
    if isinstance(thing, type) and issubclass(thing, tuple) and hasattr(thing, "_fields"):
        return _described((repr(thing), list(thing.__annotations__.items())))
    if isinstance(thing, ModuleType | FunctionType):
        return thing.__name__.encode()
    return repr(getattr(thing, "stamp", thing)).encode()  # a kernel has a stamp of its own


def folder_of(function: FunctionType, stamp: int) -> Path:
    """Two installations do not share a folder, so neither clears away the other's code."""
    place = zlib.crc32(os.fsencode(function.__code__.co_filename) + sys.version.encode())
    root = os.environ.get("NUMBA_CACHE_DIR") or cache_folder()
    return Path(root, "kernels", f"{function.__name__}-{place:08x}", f"{stamp:08x}")


def is_stored(folder: Path) -> bool:
    try:
        return any(folder.glob("*/*.nbc"))
    except OSError:
        return False


def dispatcher(function: FunctionType, options: dict[str, Any], folder: Path) -> Any:
    """numba's form of `function`, cached in `folder` if that can be written."""
    import numba

    # Should numba choose another folder, the stamp is still in the name of its files.
    function.__qualname__ += f"_{folder.name}"
    with suppress(OSError):
        for stale in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(stale, ignore_errors=True)
    with _configuring:
        settings: Any = numba.config
        usual, settings.CACHE_DIR = getattr(settings, "CACHE_DIR", ""), str(folder)
        try:
            compiled: Any = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # nothing is writable: compile in every process
            return numba.njit(**options)(function)
        finally:
            settings.CACHE_DIR = usual
    with suppress(AttributeError, ImportError):
        _tune(compiled._cache, folder)
    return compiled


def subroutine(function: FunctionType, options: dict[str, Any]) -> Any:
    """A form that is compiled into its callers, and stored only with them.

    It needs no wrapper for Python and no copy for each constant argument, which shortens the wait.
    """
    from numba.extending import register_jitable

    return register_jitable(**options, no_cfunc_wrapper=True)(function)


def _tune(disk: Any, folder: Path) -> None:
    from numba.core.runtime import rtsys

    quickly, usually, store = disk._load_overload, disk.load_overload, disk.save_overload

    def load(signature: Any, context: Any) -> Any:
        """Skip readying the compiler, which imports SciPy: stored code needs only the runtime."""
        with suppress(Exception):
            rtsys.initialize(context)
            if loaded := quickly(signature, context):
                return loaded
        try:
            return usually(signature, context)
        except Exception:  # a damaged file
            shutil.rmtree(folder, ignore_errors=True)
            return None

    def save(signature: Any, compiled: Any) -> None:
        """numba writes an index and then the code, and two processes must not interleave those."""
        with suppress(OSError), _locked(folder):
            store(signature, compiled)

    disk.load_overload, disk.save_overload = load, save


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("wb") as file:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def on_compiling(ours: Callable[[str], bool], announce: Callable[[], None]) -> None:
    """Call `announce` when numba first really compiles in a module of `ours`, not when it loads."""
    from numba.core import event

    class First(event.Listener):
        done = False

        def on_start(self, compiling: event.Event) -> None:
            if not self.done and ours(compiling.data["dispatcher"].py_func.__module__ or ""):
                self.done = True
                announce()

        def on_end(self, compiling: event.Event) -> None:
            pass

    event.register("numba:compile", First())
