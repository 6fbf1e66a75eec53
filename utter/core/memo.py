"""A cache for inner loops, where the call of an `lru_cache` would cost more than the look-up."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Memo(dict[Any, Value], Generic[Value]):
    """A dict that computes a missing value. It is emptied at `max_size` keys, to bound memory."""

    def __init__(self, compute: Callable[[Any], Value], max_size: int) -> None:
        self._compute = compute
        self._max_size = max_size

    def add_all(self, values: dict[Any, Any]) -> None:
        """Add values that the caller has computed."""
        if len(self) >= self._max_size:
            self.clear()
        self.update(values)

    def __missing__(self, key: Any) -> Value:
        if len(self) >= self._max_size:
            self.clear()
        value = self[key] = self._compute(key)
        return value
