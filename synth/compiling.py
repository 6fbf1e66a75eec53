"""How every kernel is compiled: cached on disk, free of the GIL, and announced when it is slow."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event


class _Announcer(event.Listener):
    """numba raises this event only when it really compiles, never when it reads its cache."""

    announced = False

    def on_start(self, compiling: event.Event) -> None:
        module = getattr(compiling.data["dispatcher"].py_func, "__module__", None) or ""
        if module.startswith("synth.") and not self.announced:
            self.announced = True
            logging.getLogger("synth").info("compiling the voice for this machine (once only)")

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use. Multiply-adds may fuse; NaN and the order of sums are respected."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written, so compile on every run
        return numba.njit(**options)(function)
    with suppress(AttributeError, ImportError):  # a numba with other internals is merely slower
        _tune(compiled._cache)
    return compiled


def _tune(disk: Any) -> None:
    """Two changes to numba's cache.

    It watches only a kernel's own file, though constants from other files are compiled in. And
    before a load it readies its whole compiler, SciPy included, which takes as long as speaking for
    an hour; code that is already compiled needs only the memory runtime.
    """
    from numba.core.runtime import rtsys

    disk._cache_file._source_stamp = (disk._cache_file._source_stamp, _sources_stamp())
    load, load_slowly = disk._load_overload, disk.load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return load(signature, context) or load_slowly(signature, context)
        except Exception:
            return load_slowly(signature, context)

    disk.load_overload = load_overload


@cache
def _sources_stamp() -> float:
    return max(file.stat().st_mtime for file in Path(__file__).parent.glob("*.py"))
