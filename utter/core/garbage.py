"""Makes Python's collector of reference cycles run less often during work that makes few."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A context for making many objects that last, such as the words of a book.

    Python collects after every 700 new objects, and now and then visits all the objects of the
    process. That can take a third of the time of reading.
    """
    usual = gc.get_threshold()[0]
    if not 0 < usual < _OBJECTS_BETWEEN_COLLECTIONS:  # the program or another thread has seen to it
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(usual)
