"""Independent tasks on local cores or on a Dask cluster, through joblib."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from utter.core.errors import InputError

Result = TypeVar("Result")


def check_jobs(jobs: int) -> None:
    if jobs == 0:
        raise InputError("jobs is 0; give a number of cores, or -1 for all of them")


def run_tasks(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], jobs: int
) -> Iterator[Result]:
    """`function(*task)` for each task, in order. Threads suffice, as kernels release the GIL."""
    check_jobs(jobs)
    if jobs == 1:
        yield from (function(*task) for task in tasks)
        return

    if "joblib" not in sys.modules:  # so nobody has chosen a backend, and its import can be saved
        yield from _on_threads(function, tasks, jobs if jobs > 0 else max(_cores() + 1 + jobs, 1))
        return

    from joblib import Parallel, delayed, effective_n_jobs

    calls = (delayed(function)(*task) for task in tasks)
    try:
        streaming = Parallel(jobs, prefer="threads", return_as="generator", batch_size=1)
    except ValueError:  # a backend that returns only whole lists
        while batch := list(islice(calls, 4 * effective_n_jobs(jobs))):
            yield from Parallel(jobs)(batch)
    else:
        yield from streaming(calls)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_threads(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], threads: int
) -> Iterator[Result]:
    """Only a few tasks wait at a time, as their arguments may be large."""
    from concurrent.futures import Future, ThreadPoolExecutor

    pool, begun = ThreadPoolExecutor(threads), deque[Future[Result]]()
    try:
        for task in tasks:
            begun.append(pool.submit(function, *task))
            if len(begun) > 2 * threads:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def on_cluster(scheduler: str | None) -> Iterator[None]:
    """Send the tasks of this block to the Dask scheduler at that address, if one is given."""
    if scheduler is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("a scheduler needs Dask: install UTTER with its [dask] extra") from error
    from joblib import parallel_config

    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client, parallel_config(backend="dask"):
        yield
