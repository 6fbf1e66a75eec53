"""How the voice's kernels are compiled."""

from synth.compiler import Compiler, signed, unsigned

__all__ = ["expect_work", "kernel", "may_run_uncompiled", "signed", "unsigned"]

_COMPILER = Compiler("synth", "compiling the voice for a few seconds; this happens only once", 4.0)
kernel, may_run_uncompiled, expect_work = (
    _COMPILER.kernel,
    _COMPILER.may_run_uncompiled,
    _COMPILER.expect_work,
)
