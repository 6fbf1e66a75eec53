"""Child processes that compile kernels into the cache on disk, while their parent goes on working.

Threads would not do, since numba holds the GIL and compiles one function at a time. A worker
reports only that a job has ended. If it failed, the parent finds no stored code and compiles the
kernel itself, so a worker can only save time.
"""

import atexit
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple, NoReturn

from synth import numba_cache

_MOST_WORKERS = 4  # each takes about 300 MB, and the decoder has no more stages than this
_IDLE_SECONDS = 5.0  # after which a worker ends, and frees its memory
_LEAST_SECONDS = 12.0  # that workers are given from their first job, even if the work ends sooner
_LONGEST_JOB_SECONDS = 30.0
_LENGTH_BYTES = 4
_FAILURES = (OSError, EOFError, ValueError)  # of a worker that cannot start, or has died
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from synth.compile_workers import work; work()"


class _Job(NamedTuple):
    kernel: Any
    message: bytes
    finished: threading.Event


def can_start() -> bool:
    """Whether `sys.executable` is Python, and not a frozen program or one that embeds Python."""
    name = Path(sys.executable or "").name.lower()
    return name.startswith("python") and not getattr(sys, "frozen", False)


def _spare_cores() -> int:
    """The cores that this process may use, less the one that it works on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) - 1


class Workers:
    """A queue of kernels to compile. Workers start when needed, and end with this process."""

    def __init__(self) -> None:
        self._reset()
        atexit.register(self._finish)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._leave_to_parent)

    def _reset(self) -> None:
        self._changed = threading.Condition()
        self._jobs: dict[Any, dict[Any, threading.Event]] = {}  # by kernel, then by signature
        self._queue: list[_Job] = []
        self._processes: set[subprocess.Popen[bytes]] = set()
        self._threads = self._unfinished = 0
        self._is_stopped = self._has_finished_one = False
        self._began: float | None = None

    def has_finished(self, kernel: Any) -> bool:
        with self._changed:
            return all(job.is_set() for job in self._jobs[kernel].values())

    def wait_for(self, kernel: Any) -> None:
        with self._changed:
            jobs = list(self._jobs.get(kernel, {}).values())
        for job in jobs:
            job.wait()

    def submit(self, kernel: Any, signature: tuple[Any, ...]) -> None:
        """Have a kernel compiled for these argument types, unless that was asked before."""
        with self._changed:
            jobs = self._jobs.setdefault(kernel, {})
            if signature in jobs:
                return
            try:
                message = pickle.dumps((kernel, kernel.folder, signature))
            except (pickle.PicklingError, AttributeError):  # a worker could not import it
                return
            if self._threads < min(self._unfinished + 1, max(_spare_cores(), 1), _MOST_WORKERS):
                try:
                    threading.Thread(target=self._feed, name="compiling", daemon=True).start()
                except RuntimeError:  # the process is ending, or may have no more threads
                    return
                self._threads += 1
            jobs[signature] = threading.Event()
            self._queue.append(_Job(kernel, message, jobs[signature]))
            self._unfinished += 1
            self._began = self._began or time.monotonic()
            self._changed.notify_all()

    def _feed(self) -> None:
        """Give jobs to one worker, which is replaced if it dies, until none comes for a while."""
        process = None
        with suppress(*_FAILURES):
            process = self._start()
            _run(process, b"")  # by the time that it answers, the costliest kernel is known
        while job := self._next_job():
            try:
                process = process or self._start()
                _run(process, job.message)
            except _FAILURES:
                self._end(process)
                process = None
            finally:
                with self._changed:
                    self._unfinished -= 1
                    self._has_finished_one = True
                    self._changed.notify_all()
                job.finished.set()
        self._end(process)

    def _next_job(self) -> _Job | None:
        """The job whose kernel has taken the most time uncompiled."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._queue, _IDLE_SECONDS):
                self._threads -= 1
                return None
            job = max(self._queue, key=lambda job: job.kernel.uncompiled_seconds)
            self._queue.remove(job)
            return job

    def _start(self) -> "subprocess.Popen[bytes]":
        flags = ["-B"] * sys.dont_write_bytecode + ["-O"] * sys.flags.optimize
        paths = [str(Path(path).absolute()) for path in sys.path if isinstance(path, str)]
        with self._changed:
            if self._is_stopped:
                raise EOFError
            process = subprocess.Popen(
                [sys.executable, *flags, "-c", _PROGRAM, *paths],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            self._processes.add(process)
        return process

    def _end(self, process: "subprocess.Popen[bytes] | None") -> None:
        if process:
            with process:
                process.kill()
            with self._changed:
                self._processes.discard(process)

    def _finish(self) -> None:
        """At exit, let the workers have their least time, and store at least one kernel.

        Otherwise a job that is shorter than compiling would stay slow however often it ran.
        """
        has_failed = hasattr(sys, "last_value")  # an exception, such as that of Ctrl-C
        with suppress(KeyboardInterrupt, SystemExit), self._changed:
            if self._began and not has_failed and not self._is_stopped:
                left = self._began + _LEAST_SECONDS - time.monotonic()
                self._changed.wait_for(lambda: not self._unfinished, max(left, 0))
                self._changed.wait_for(lambda: self._has_finished_one, _LONGEST_JOB_SECONDS)
        self.stop()

    def stop(self) -> None:
        """End the workers. What they have stored serves the next run."""
        with self._changed:
            self._is_stopped = True
            processes = list(self._processes)
        for process in processes:
            process.kill()
            process.wait()

    def _leave_to_parent(self) -> None:
        """A forked child lets go of the pipes, or the workers would outlive their parent."""
        for process in self._processes:
            for pipe in filter(None, (process.stdin, process.stdout)):
                pipe.close()
            process.returncode = 0  # it is not this process's to wait for
        self._reset()


def _run(process: "subprocess.Popen[bytes]", message: bytes) -> None:
    """Send a job to a worker, and wait for it to end."""
    assert process.stdin and process.stdout
    unsent = len(message).to_bytes(_LENGTH_BYTES) + message
    while unsent:
        unsent = unsent[process.stdin.write(unsent) :]
    if not process.stdout.read(1):
        raise EOFError


def work() -> NoReturn:
    """The program of a worker. It writes a byte to its standard output after each job."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # an interactive parent lives on after Ctrl-C
    gc.set_threshold(200_000)  # numba makes many small objects
    # The standard streams are left to whatever a library prints or reads.
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    messages: SimpleQueue[bytes] = SimpleQueue()

    def receive() -> None:
        """The pipe closes when the parent ends, however it ends."""
        while length := jobs.read(_LENGTH_BYTES):
            messages.put(jobs.read(int.from_bytes(length)))
        os._exit(0)

    threading.Thread(target=receive, daemon=True).start()
    numba_cache.prepare()
    while True:
        message = messages.get()
        with suppress(Exception):
            kernel, folder, signature = pickle.loads(message)
            if kernel.folder == folder:  # or else the source has changed since the parent read it
                kernel.compiled.compile(signature)
        replies.write(b".")
