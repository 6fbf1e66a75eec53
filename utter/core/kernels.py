"""The numba compiler for the kernels of learning and execution, and the cache folder."""

from typing import Any

from synth.compiler import Compiler, signed, unsigned
from synth.numba_cache import cache_folder

__all__ = [
    "cache_folder",
    "expect_work",
    "is_in_use",
    "kernel",
    "may_run_uncompiled",
    "runs_compiled",
    "signed",
    "unsigned",
]

_NOTICE = "compiling kernels for half a minute or so; this happens only once"
_COMPILER = Compiler("utter", _NOTICE, 12.0)
kernel = _COMPILER.kernel
may_run_uncompiled = _COMPILER.may_run_uncompiled
expect_work = _COMPILER.expect_work


def is_in_use(function: Any) -> bool:
    """Whether a kernel has run compiled, as it then always does."""
    return bool(function.is_in_use)


def runs_compiled(function: Any, *arguments: Any) -> bool:
    """Whether a kernel would run compiled if it were called now with these arguments."""
    return _COMPILER.runs_compiled(function, arguments)
