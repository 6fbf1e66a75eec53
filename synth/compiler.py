"""Kernels: functions that run as plain Python for small inputs, and through numba otherwise.

One source serves both ways, and both give the same bits. To keep that true, a kernel that may run
uncompiled takes logarithms and powers from `math`, not NumPy, and converts explicitly where a
float32 meets another kind of number, since numba and NumPy promote types differently.
"""

import logging
import os
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from synth import numba_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_LOADING_SECONDS = 0.6  # seconds that importing numba and loading stored code take

# Compiled, an unsigned index needs no check for a negative value. Uncompiled, both are just `int`.
signed: Any = np.int64
unsigned: Any = np.uint64

_uncompiled_allowed: ContextVar[bool] = ContextVar("uncompiled_allowed", default=False)
_dispatcher_lock = threading.RLock()


def _reset_lock() -> None:
    global _dispatcher_lock  # the thread that held it does not live on in a forked child
    _dispatcher_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_lock)


class _AllowUncompiled:
    """A context in which kernels may run as plain Python."""

    __slots__ = ("_token",)

    def __enter__(self) -> None:
        self._token = _uncompiled_allowed.set(True)

    def __exit__(self, *_: object) -> None:
        _uncompiled_allowed.reset(self._token)


class Compiler:
    """Decides when the kernels of one package are worth compiling.

    They run uncompiled until that has cost about `uncompiled_limit` seconds. `notice` is logged
    when numba starts to compile, and `options` go to `numba.njit`. UTTER_COMPILE=always compiles
    from the start, and UTTER_COMPILE=never runs kernels uncompiled wherever that is allowed.
    """

    def __init__(self, package: str, notice: str, uncompiled_limit: float, **options: Any) -> None:
        self.package = package
        self.notice = notice
        self.uncompiled_limit = uncompiled_limit
        self.options = {"nogil": True, "error_model": "numpy", **options}
        # Both are estimates of running time without compilation.
        self._seconds_so_far = 0.0
        self._seconds_expected = 0.0
        self._is_announcing = False

    def kernel(self, function: Function) -> Function:
        """Decorate a function as a kernel.

        Outside `may_run_uncompiled`, a kernel is compiled on its first call.
        """
        return cast(Function, Kernel(cast(FunctionType, function), self))

    def may_run_uncompiled(self, seconds: float) -> _AllowUncompiled:
        """A context whose kernels may run uncompiled, which would take about `seconds`."""
        self._seconds_so_far += seconds
        return _AllowUncompiled()

    def expect_work(self, seconds: float) -> None:
        """Announce work that would take `seconds` uncompiled, so that it can start compiled."""
        self._seconds_expected = max(self._seconds_expected, self._seconds_so_far + seconds)

    def should_compile(self, kernel: "Kernel") -> bool:
        """Whether there is enough work to justify compiling this kernel, or loading its code."""
        choice = os.environ.get("UTTER_COMPILE", "").lower()
        if choice in ("always", "never"):
            return choice == "always"
        seconds = max(self._seconds_so_far, self._seconds_expected)
        if seconds > self.uncompiled_limit:
            return True
        return (seconds > _LOADING_SECONDS or "numba" in sys.modules) and kernel.is_stored

    def announce_compilation(self) -> None:
        """Arrange for the notice to be logged when numba first compiles in this package."""
        if not self._is_announcing:
            self._is_announcing = True
            numba_cache.on_compiling(
                lambda module: module.startswith(f"{self.package}."),
                lambda: logging.getLogger(self.package).info(self.notice),
            )


class Kernel:
    """A function with an uncompiled and a compiled form, which chooses one at each call.

    Another kernel must call it by its bare name, not as an attribute of its module.
    """

    def __init__(self, function: FunctionType, compiler: Compiler) -> None:
        update_wrapper(self, function)
        self.function, self._compiler = function, compiler
        self._dispatcher: Any = None
        self._compiled_in_use: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._compiled_in_use is None:
            if _uncompiled_allowed.get() and not self._compiler.should_compile(self):
                with np.errstate(all="ignore"):  # hashes overflow, as they do when compiled
                    return self.uncompiled(*arguments, **named)
            self._compiled_in_use = self.compiled
        return self._compiled_in_use(*arguments, **named)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @property
    def is_in_use(self) -> bool:
        """Whether the compiled form has been called. Once it has, every call uses it."""
        return self._compiled_in_use is not None

    @cached_property
    def stamp(self) -> int:
        """A checksum of everything that goes into the compiled code."""
        return numba_cache.stamp_of(self.function, self._compiler.options)

    @cached_property
    def is_stored(self) -> bool:
        """Whether the cache on disk holds the compiled code."""
        return numba_cache.is_stored(self._folder)

    @cached_property
    def uncompiled(self) -> FunctionType:
        function = self._copy_calling("uncompiled")
        function.__globals__.update(signed=int, unsigned=int)
        return function

    @property
    def compiled(self) -> Any:
        with _dispatcher_lock:
            if self._dispatcher is None:
                self._compiler.announce_compilation()
                self._dispatcher = numba_cache.dispatcher(
                    self._copy_calling("inner"), self._compiler.options, self._folder
                )
            return self._dispatcher

    @cached_property
    def inner(self) -> Any:
        """The form that other compiled kernels call."""
        return numba_cache.subroutine(self._copy_calling("inner"), self._compiler.options)

    @property
    def _folder(self) -> Path:
        return numba_cache.folder_of(self.function, self.stamp)

    def _copy_calling(self, form: str) -> FunctionType:
        """A copy of the function that calls other kernels in `form`: "uncompiled" or "inner"."""
        function = self.function
        scope = dict(function.__globals__)
        for name in numba_cache.names_in(function.__code__):
            if isinstance(scope.get(name), Kernel):
                scope[name] = getattr(scope[name], form)
        return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)
