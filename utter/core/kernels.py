"""The numba compiler for the kernels of learning and execution, and the cache folder."""

from typing import Any

from synth.compiler import Compiler, signed, stop_compiling, uncompiled_form_of, unsigned
from synth.numba_cache import cache_folder

__all__ = [
    "cache_folder",
    "expect_work",
    "is_in_use",
    "kernel",
    "may_run_uncompiled",
    "signed",
    "stop_compiling",
    "uncompiled_form_of",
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
