"""How the kernels of learning and execution are compiled, and where caches are kept."""

import sys
from typing import Any

from synth.compiler import Compiler, signed, unsigned
from synth.numba_cache import cache_folder

__all__ = ["cache_folder", "foresee", "is_at_hand", "job", "kernel", "signed", "unsigned"]

_NOTICE = "compiling kernels for up to half a minute; this happens only once"
_COMPILER = Compiler("utter", _NOTICE, 12.0)
kernel, job, foresee = _COMPILER.kernel, _COMPILER.job, _COMPILER.foresee


def is_at_hand(function: Any) -> bool:
    """Whether a kernel would run compiled with no wait for numba or for its compiler."""
    return "numba" in sys.modules and function.is_stored
