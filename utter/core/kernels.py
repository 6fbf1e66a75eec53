"""How the kernels of learning and execution are compiled, and where caches are kept."""

from typing import Any

from synth.compiler import Compiler, signed, unsigned
from synth.numba_cache import cache_folder

__all__ = ["cache_folder", "foresee", "job", "kernel", "runs_compiled", "signed", "unsigned"]

_NOTICE = "compiling kernels for a minute or so; this happens only once"
_COMPILER = Compiler("utter", _NOTICE, 12.0)
kernel, job, foresee = _COMPILER.kernel, _COMPILER.job, _COMPILER.foresee


def runs_compiled(function: Any) -> bool:
    """Whether a kernel would run compiled if a job called it now."""
    return bool(function.is_in_use or _COMPILER.pays(function))
