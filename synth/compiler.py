"""Kernels: functions that run as plain Python for small jobs, and through numba for the rest.

One source serves both ways, and both give the same bits. For that, a kernel that may run in a
`job` takes logarithms and powers from `math`, not NumPy, and converts where a float32 meets another
kind of number, since numba and NumPy promote differently.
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

_LOADING = 0.6  # seconds that importing numba and loading stored code take

# Compiled, an unsigned index needs no check for a negative value. Uncompiled, both are just `int`.
signed: Any = np.int64
unsigned: Any = np.uint64

_in_job: ContextVar[bool] = ContextVar("in_job", default=False)
_building = threading.RLock()


def _forget_lock() -> None:
    global _building  # the thread that held it does not live on in a forked child
    _building = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_lock)


class _Job:
    __slots__ = ("_outer",)

    def __enter__(self) -> None:
        self._outer = _in_job.set(True)

    def __exit__(self, *_: object) -> None:
        _in_job.reset(self._outer)


class Compiler:
    """The kernels of one package. They run uncompiled until that has cost `patience` seconds.

    UTTER_COMPILE=always compiles from the start, and `never` runs every job uncompiled.
    """

    def __init__(self, package: str, notice: str, patience: float, **options: Any) -> None:
        self.package, self.notice, self.patience = package, notice, patience
        self.options = {"nogil": True, "error_model": "numpy", **options}
        self.spent = self.expected = 0.0
        self._listening = False

    def kernel(self, function: Function) -> Function:
        """A decorator. Outside a `job`, the function is compiled on its first call."""
        return cast(Function, Kernel(cast(FunctionType, function), self))

    def may_run_uncompiled(self, seconds: float) -> "_Job":
        """The kernels of this block may run uncompiled, which would take about `seconds`."""
        self.spent += seconds
        return _Job()

    def expect_work(self, seconds: float) -> None:
        """Jobs of about so many seconds are to come, so bulk work need not begin uncompiled."""
        self.expected = max(self.expected, self.spent + seconds)

    def should_compile(self, kernel: "Kernel") -> bool:
        """Whether the jobs so far are worth the wait for this kernel's compiled code."""
        if (choice := os.environ.get("UTTER_COMPILE", "").lower()) in ("always", "never"):
            return choice == "always"
        work = max(self.spent, self.expected)
        if work > self.patience:
            return True
        return (work > _LOADING or "numba" in sys.modules) and kernel.is_stored

    def listen(self) -> None:
        if not self._listening:
            self._listening = True
            numba_cache.on_compiling(
                lambda module: module.startswith(f"{self.package}."),
                lambda: logging.getLogger(self.package).info(self.notice),
            )


class Kernel:
    """Another kernel must call it by its bare name, not as an attribute of its module."""

    def __init__(self, function: FunctionType, compiler: Compiler) -> None:
        update_wrapper(self, function)
        self.function, self._compiler = function, compiler
        self._dispatcher: Any = None
        self._in_use: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._in_use is None:
            if _in_job.get() and not self._compiler.should_compile(self):
                with np.errstate(all="ignore"):  # hashes overflow, as they do when compiled
                    return self.uncompiled(*arguments, **named)
            self._in_use = self.compiled
        return self._in_use(*arguments, **named)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @property
    def is_in_use(self) -> bool:
        return self._in_use is not None

    @cached_property
    def stamp(self) -> int:
        return numba_cache.stamp_of(self.function, self._compiler.options)

    @cached_property
    def is_stored(self) -> bool:
        return numba_cache.is_stored(self._folder)

    @cached_property
    def uncompiled(self) -> FunctionType:
        function = self._calling("uncompiled")
        function.__globals__.update(signed=int, unsigned=int)
        return function

    @property
    def compiled(self) -> Any:
        with _building:
            if self._dispatcher is None:
                self._compiler.listen()
                self._dispatcher = numba_cache.dispatcher(
                    self._calling("inner"), self._compiler.options, self._folder
                )
            return self._dispatcher

    @cached_property
    def inner(self) -> Any:
        """What a compiled kernel calls."""
        return numba_cache.subroutine(self._calling("inner"), self._compiler.options)

    @property
    def _folder(self) -> Path:
        return numba_cache.folder_of(self.function, self.stamp)

    def _calling(self, form: str) -> FunctionType:
        """A copy of the function that calls that form of the other kernels directly."""
        function = self.function
        scope = dict(function.__globals__)
        for name in numba_cache.names_in(function.__code__):
            if isinstance(scope.get(name), Kernel):
                scope[name] = getattr(scope[name], form)
        return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)
