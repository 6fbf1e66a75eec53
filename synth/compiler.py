"""Kernels: functions that run as plain Python for small inputs, and through numba otherwise.

One source serves both ways, and both give the same bits. To keep that true, a kernel that may run
uncompiled takes logarithms and powers from `math`, not NumPy, and converts explicitly where a
float32 meets another kind of number, since numba and NumPy promote types differently.
"""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from enum import IntEnum
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from synth import numba_cache
from synth.subroutines import subroutine

if TYPE_CHECKING:
    from synth.compile_workers import Workers

Function = TypeVar("Function", bound=Callable[..., Any])

_LOADING_SECONDS = 0.6  # seconds that importing numba and loading stored code take
# A step that would take longer than this uncompiled waits for the compiler, since a kernel that has
# begun uncompiled cannot change over.
_LONGEST_STEP_SECONDS = 12.0

# Compiled, an unsigned index needs no check for a negative value. Uncompiled, both are just `int`.
signed: Any = np.int64
unsigned: Any = np.uint64

# What the present step would take uncompiled, or None if it must run compiled.
_step_seconds: ContextVar[float | None] = ContextVar("step_seconds", default=None)
_dispatcher_lock, _workers_lock = threading.RLock(), threading.RLock()
_all_workers: "list[Workers]" = []


def _reset_locks() -> None:
    global _dispatcher_lock, _workers_lock  # a thread that held one is not in a forked child
    _dispatcher_lock, _workers_lock = threading.RLock(), threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_locks)


class _AllowUncompiled:
    """A context in which kernels may run as plain Python."""

    __slots__ = ("_seconds", "_token")

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds

    def __enter__(self) -> None:
        self._token = _step_seconds.set(self._seconds)

    def __exit__(self, *_: object) -> None:
        _step_seconds.reset(self._token)


class Compiler:
    """Decides when the kernels of one package are worth compiling.

    They run uncompiled until that has cost about `uncompiled_limit` seconds. Then each kernel that
    is called goes to a worker process, and runs uncompiled until its code is stored. `notice` is
    logged when compiling starts, and `options` go to `numba.njit`. UTTER_COMPILE=always compiles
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
        self._is_watching = self._has_announced = False
        self._workers: Workers | None = None

    def kernel(self, function: Function) -> Function:
        """Decorate a function as a kernel.

        Outside `may_run_uncompiled`, a kernel is compiled on its first call.
        """
        return cast(Function, Kernel(cast(FunctionType, function), self))

    def may_run_uncompiled(self, seconds: float) -> _AllowUncompiled:
        """A context whose kernels may run uncompiled, which would take about `seconds`."""
        self._seconds_so_far += seconds
        return _AllowUncompiled(seconds)

    def expect_work(self, seconds: float) -> None:
        """Announce work that would take `seconds` uncompiled, so that it can start compiled."""
        self._seconds_expected = max(self._seconds_expected, self._seconds_so_far + seconds)

    def runs_compiled(self, kernel: "Kernel", arguments: tuple[Any, ...]) -> bool:
        """Whether a call with these arguments should use compiled code.

        If the code is wanted but the call need not wait for it, a worker starts to compile it.
        """
        seconds = _step_seconds.get()
        if seconds is None or kernel.is_in_use:
            return True
        choice = os.environ.get("UTTER_COMPILE", "").lower()
        if choice in ("always", "never"):
            return choice == "always"
        total = max(self._seconds_so_far, self._seconds_expected)
        if (total > _LOADING_SECONDS or "numba" in sys.modules) and kernel.is_stored:
            return True
        if total <= self.uncompiled_limit:
            return False
        return seconds > _LONGEST_STEP_SECONDS or not self._is_with_worker(kernel, arguments)

    def wait_for_worker(self, kernel: "Kernel") -> None:
        """Let a worker finish a kernel, which is sooner than compiling it again."""
        if self._workers:
            self._workers.wait_for(kernel)

    def announce_compilation(self) -> None:
        """Arrange for the notice to be logged when numba first compiles in this package."""
        if not self._is_watching:
            self._is_watching = True
            numba_cache.on_compiling(
                lambda module: module.startswith(f"{self.package}."), self._announce
            )

    def _announce(self) -> None:
        if not self._has_announced:
            self._has_announced = True
            logging.getLogger(self.package).info(self.notice)

    def _is_with_worker(self, kernel: "Kernel", arguments: tuple[Any, ...]) -> bool:
        """Give a kernel to a worker if that is possible, and say whether it is still there."""
        from synth.compile_workers import Workers, can_start

        has_every_argument = len(arguments) == kernel.function.__code__.co_argcount
        if not (has_every_argument and can_start() and numba_cache.is_writable(kernel.folder)):
            return False
        with _workers_lock:
            if self._workers is None:
                self._workers = Workers()
                _all_workers.append(self._workers)
            self._announce()
        self._workers.submit(kernel, numba_cache.signature_of(arguments))
        return not self._workers.has_finished(kernel)


class _Member(int):
    value: int


@cache
def _plain_members(enumeration: type[IntEnum]) -> SimpleNamespace:
    """An enumeration whose `value` is an attribute, which is ten times as fast as a property."""
    members = SimpleNamespace()
    for name, member in enumeration.__members__.items():
        setattr(members, name, plain := _Member(member))
        plain.value = member.value
    return members


def uncompiled_form_of(kernel: Any) -> Callable[[Function], Function]:
    """Decorate a function that runs in place of an uncompiled kernel, and gives the same bits.

    It is for a loop that is far slower in plain Python than in NumPy.
    """

    def replace(function: Function) -> Function:
        kernel.uncompiled = function
        return function

    return replace


def stop_compiling() -> None:
    """End every worker now, for a process that has been told to stop."""
    for workers in _all_workers:
        workers.stop()


class Kernel:
    """A function with an uncompiled and a compiled form, which chooses one at each call.

    Another kernel must call it by its bare name, not as an attribute of its module.
    """

    def __init__(self, function: FunctionType, compiler: Compiler) -> None:
        update_wrapper(self, function)
        self.function, self._compiler = function, compiler
        self.uncompiled_seconds = 0.0  # which orders the workers' queue
        self._dispatcher: Any = None
        self._compiled_in_use: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._compiled_in_use is None:
            if not self._compiler.runs_compiled(self, arguments):
                start = time.perf_counter()
                with np.errstate(all="ignore"):  # hashes overflow, as they do when compiled
                    result = self.uncompiled(*arguments, **named)
                self.uncompiled_seconds += time.perf_counter() - start
                return result
            self._compiler.wait_for_worker(self)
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
        return numba_cache.is_stored(self.folder)

    @cached_property
    def uncompiled(self) -> FunctionType:
        function = self._copy_calling("uncompiled")
        scope = function.__globals__
        scope.update(signed=int, unsigned=int)
        for name in numba_cache.names_in(function.__code__):
            if isinstance(scope.get(name), type) and issubclass(scope[name], IntEnum):
                scope[name] = _plain_members(scope[name])
        return function

    @property
    def compiled(self) -> Any:
        with _dispatcher_lock:
            if self._dispatcher is None:
                self._compiler.announce_compilation()
                self._dispatcher = numba_cache.dispatcher(
                    self._copy_calling("inner"), self._compiler.options, self.folder
                )
            return self._dispatcher

    @cached_property
    def inner(self) -> Any:
        """The form that other compiled kernels call."""
        return subroutine(self._copy_calling("inner"), self._compiler.options)

    @property
    def folder(self) -> Path:
        """Where the compiled code is stored."""
        return numba_cache.folder_of(self.function, self.stamp)

    def _copy_calling(self, form: str) -> FunctionType:
        """A copy of the function that calls other kernels in `form`: "uncompiled" or "inner"."""
        function = self.function
        scope = dict(function.__globals__)
        for name in numba_cache.names_in(function.__code__):
            if isinstance(scope.get(name), Kernel):
                scope[name] = getattr(scope[name], form)
        return FunctionType(function.__code__, scope, function.__name__, function.__defaults__)
