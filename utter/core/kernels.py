"""How the kernels of learning and execution are compiled, and where caches are kept."""

from synth.compiler import Compiler
from synth.numba_cache import cache_folder

__all__ = ["cache_folder", "job", "kernel"]

_NOTICE = "compiling kernels for up to half a minute; this happens only once"
_COMPILER = Compiler("utter", _NOTICE, 12.0)
kernel, job = _COMPILER.kernel, _COMPILER.job
