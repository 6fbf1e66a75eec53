"""How the voice's kernels are compiled."""

from synth.compiler import Compiler, signed, unsigned

__all__ = ["expect_work", "kernel", "may_run_uncompiled", "signed", "unsigned"]

_NOTICE = "compiling the voice for a few seconds; this happens only once"
_COMPILER = Compiler("synth", _NOTICE, uncompiled_limit=4.0)
kernel = _COMPILER.kernel
may_run_uncompiled = _COMPILER.may_run_uncompiled
expect_work = _COMPILER.expect_work
