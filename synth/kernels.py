"""How the voice's kernels are compiled."""

from synth.compiler import Compiler

_COMPILER = Compiler("synth", "compiling the voice for a few seconds; this happens only once", 4.0)
kernel, job = _COMPILER.kernel, _COMPILER.job
