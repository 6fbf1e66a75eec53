"""A cache for inner loops, where the call of an `lru_cache` would cost more than the look-up."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Memo(dict[Any, Value], Generic[Value]):
    """Works out what it lacks. When it has `most` keys it starts again, so memory stays flat."""

    def __init__(self, work_out: Callable[[Any], Value], most: int) -> None:
        self._work_out, self._most = work_out, most

    def keep(self, worked_out: dict[Any, Any]) -> None:
        if len(self) >= self._most:
            self.clear()
        self.update(worked_out)

    def __missing__(self, key: Any) -> Value:
        if len(self) >= self._most:
            self.clear()
        value = self[key] = self._work_out(key)
        return value
