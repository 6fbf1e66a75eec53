"""How every kernel is compiled: cached on disk, free of the GIL, and announced when it is slow."""

import logging
from collections.abc import Callable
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
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written, so compile on every run
        return numba.njit(**options)(function)
