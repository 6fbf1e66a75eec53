"""How the voice's kernels are compiled."""

from typing import Any, cast

import numpy as np

from synth.compiler import Compiler, signed, unsigned

__all__ = ["each", "expect_work", "kernel", "may_run_uncompiled", "signed", "unsigned"]

_NOTICE = "compiling the voice for a few seconds; this happens only once"
_COMPILER = Compiler("synth", _NOTICE, uncompiled_limit=4.0)
kernel = _COMPILER.kernel
may_run_uncompiled = _COMPILER.may_run_uncompiled
expect_work = _COMPILER.expect_work


@kernel
def each(count: int) -> Any:
    """`range(count)`, for a loop whose turns are independent.

    Uncompiled, the loop has one turn, whose index is an array, so NumPy does the same arithmetic on
    all the elements at once.
    """
    return range(count)


cast(Any, each).inner = range  # so the compiler can see that no index is negative
cast(Any, each).uncompiled = lambda count: (np.arange(count),)
