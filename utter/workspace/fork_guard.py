"""Holds back a fork while a database is open, without making threads wait for each other.

A child forked while a connection is open would inherit SQLite's record of locks that it does not
hold.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_GIVING_WAY = 0.25  # seconds that a thread gives a waiting fork, which may be behind a slow writer


class _Guard:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.users: list[int] = []  # a thread for each open connection
        self.forks = 0  # that are waiting

    def before_fork(self) -> None:
        self.changed.acquire()
        self.forks += 1
        self.changed.wait_for(lambda: set(self.users) <= {threading.get_ident()})

    def after_fork(self) -> None:
        self.forks -= 1
        self.changed.notify_all()
        self.changed.release()

    def in_child(self) -> None:
        self.changed, self.forks = threading.Condition(), 0


_guard = _Guard()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_guard.before_fork, after_in_parent=_guard.after_fork, after_in_child=_guard.in_child
    )


@contextmanager
def no_fork() -> Iterator[None]:
    thread = threading.get_ident()
    with _guard.changed:
        _guard.changed.wait_for(lambda: not _guard.forks, _GIVING_WAY)
        _guard.users.append(thread)
    try:
        yield
    finally:
        with _guard.changed:
            _guard.users.remove(thread)
            _guard.changed.notify_all()
