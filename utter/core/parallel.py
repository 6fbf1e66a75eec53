"""Independent tasks on local cores or on a Dask cluster, through joblib."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

from utter.core.errors import InputError

Result = TypeVar("Result")


def check_jobs(jobs: int) -> None:
    if jobs == 0:
        raise InputError("jobs is 0; give a number of cores, or -1 for all of them")


def run_tasks(
    function: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], jobs: int
) -> Iterator[Result]:
    """`function(*task)` for each task, in order. Threads suffice, as kernels release the GIL.

    A single task runs in the calling thread, which saves the time of importing joblib.
    """
    check_jobs(jobs)
    tasks = iter(tasks)
    if jobs != 1:
        first_tasks = list(islice(tasks, 2))
        has_several = len(first_tasks) > 1
        tasks = chain(iter(first_tasks), tasks)
        del first_tasks  # their arguments may be large
        if has_several:
            yield from _run_with_joblib(function, tasks, jobs)
            return
    for task in tasks:
        yield function(*task)


def _run_with_joblib(
    function: Callable[..., Result], tasks: Iterator[tuple[Any, ...]], jobs: int
) -> Iterator[Result]:
    from joblib import Parallel, delayed, effective_n_jobs

    calls = (delayed(function)(*task) for task in tasks)
    try:
        streaming = Parallel(jobs, prefer="threads", return_as="generator", batch_size=1)
    except ValueError:  # a backend that returns only whole lists
        while batch := list(islice(calls, 4 * effective_n_jobs(jobs))):
            yield from Parallel(jobs)(batch)
        return
    results = streaming(calls)
    for result in results:
        try:
            yield result
        except GeneratorExit:  # the caller stopped early, and joblib would warn of unused tasks
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                results.close()
            raise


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
