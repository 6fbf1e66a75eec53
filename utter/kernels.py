"""How every numba kernel is compiled: once, cached on disk, and free of the GIL."""

import logging
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
# Where kernels call each other, and the other files whose constants they compile in.
_KERNEL_SOURCES = ("induction/*.py", "rules/*.py")
_CONSTANTS = ("induction/tree.py", "rules/attributes.py", "rules/symbols.py")


class _FirstCompile(event.Listener):
    """Explains the wait, once."""

    announced = False

    def on_start(self, compiling: event.Event) -> None:
        ours = compiling.data["dispatcher"].py_func.__module__.startswith("utter.")
        if ours and not self.announced:
            self.announced = True
            logging.getLogger(__name__).info(
                "compiling kernels for up to half a minute; this happens only once"
            )

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompile())


@cache
def _sources_stamp() -> int:
    files = sorted(file for pattern in _KERNEL_SOURCES for file in _PACKAGE.glob(pattern))
    sources = [file.read_bytes() for file in files]
    constants = [(_PACKAGE / name).read_bytes() for name in _CONSTANTS]
    return zlib.crc32(b"".join(constants + [text for text in sources if b"@kernel" in text]))


def kernel(function: Function) -> Function:
    """Compile `function`. Numba caches it beside the source, or else in the user's cache folder."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable: compile in every process
        return cast(Function, numba.njit(**options)(function))
    with suppress(AttributeError, ImportError):  # a numba with other internals is only slower
        _adjust(compiled._cache)
    return cast(Function, compiled)


def _adjust(stored: Any) -> None:
    from numba.core.runtime import rtsys

    # Numba watches only a kernel's own file, and would keep stale copies of the kernels it calls.
    index = stored._cache_file
    index._source_stamp = (index._source_stamp, _sources_stamp())
    quickly, usually = stored._load_overload, stored.load_overload

    def load(signature: Any, context: Any) -> Any:
        """Skip readying the compiler, which imports SciPy: stored code needs only the runtime."""
        with suppress(Exception):
            rtsys.initialize(context)
            if loaded := quickly(signature, context):
                return loaded
        return usually(signature, context)

    stored.load_overload = load
