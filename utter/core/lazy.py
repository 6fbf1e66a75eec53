"""Names that are imported on first use, so that no program waits for a library it never calls."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any


def lazy_getattr(module: str, sources: Mapping[str, str]) -> Callable[[str], Any]:
    """A `__getattr__` for `module`. `sources` maps each name to the module that defines it."""

    def __getattr__(name: str) -> Any:
        if name not in sources:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(sources[name]), name)

    return __getattr__
