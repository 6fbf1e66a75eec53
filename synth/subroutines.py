"""Compiling the kernels that only other kernels call.

numba optimises every function together with all that it calls, and makes machine code of the
result. A function six calls deep is thus compiled seven times, and only the last copy ever runs.
A subroutine is therefore only translated to LLVM's language, and left for the outermost kernel to
optimise. That needs numba's internals. Should they change, subroutines compile in the usual way.
"""

import copy
from functools import cache
from types import FunctionType
from typing import Any


def subroutine(function: FunctionType, options: dict[str, Any]) -> Any:
    """A form of `function` that is compiled into its callers, and stored only with them.

    It needs no wrapper for Python and no copy for each constant argument, so it compiles faster.
    """
    from numba.extending import register_jitable

    return register_jitable(**options, **_pipeline_option(), no_cfunc_wrapper=True)(function)


@cache
def _pipeline_option() -> dict[str, Any]:
    """The option of `numba.njit` that stops before optimisation, if this numba allows that."""
    try:
        from numba.core.codegen import JITCodeLibrary
        from numba.core.compiler import Compiler
        from numba.core.cpu import CPUContext
    except ImportError:
        return {}
    steps = "_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals"
    if not all(hasattr(JITCodeLibrary, step) for step in steps):
        return {}
    if not hasattr(CPUContext, "get_executable"):
        return {}

    class LinkedLibrary(JITCodeLibrary):
        """Code that is linked into its callers, and never run by itself."""

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalize_dynamic_globals()
            self._finalized = True

    def entry_point(library: Any, *_: object) -> object:
        """numba uses this only as a key, but requires a built-in function."""
        library.finalize()
        return [library].copy

    class Pipeline(Compiler):
        def __init__(self, *arguments: Any, **named: Any) -> None:
            super().__init__(*arguments, **named)
            state: Any = self.state
            state.targetctx = copy.copy(state.targetctx)
            state.targetctx.get_executable = entry_point
            state.library = LinkedLibrary(state.targetctx.codegen(), "subroutine")

    return {"pipeline_class": Pipeline}
