"""How the voice's kernels are compiled."""

from synth.compiler import Compiler, signed, unsigned

__all__ = ["foresee", "job", "kernel", "signed", "unsigned"]

_COMPILER = Compiler("synth", "compiling the voice for a few seconds; this happens only once", 4.0)
kernel, job, foresee = _COMPILER.kernel, _COMPILER.job, _COMPILER.foresee
