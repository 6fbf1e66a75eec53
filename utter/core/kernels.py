"""How the kernels of learning and execution are compiled, and where caches are kept."""

from synth.compiler import Compiler, signed, unsigned
from synth.numba_cache import cache_folder

__all__ = ["cache_folder", "foresee", "job", "kernel", "signed", "unsigned"]

_NOTICE = "compiling kernels for up to half a minute; this happens only once"
_COMPILER = Compiler("utter", _NOTICE, 12.0)
kernel, job, foresee = _COMPILER.kernel, _COMPILER.job, _COMPILER.foresee
