"""Frozen rules: plain data that runs without the toolkit.

The same data is written as C, Python, JSON, a binary blob or dot. `load` runs JSON or a blob:

>>> frozen = load("rules.json")  # doctest: +SKIP
>>> frozen.text("Hello, 42 worlds.")  # doctest: +SKIP
"""

from utter.export.frozen import Frozen
from utter.export.loader import is_frozen, load

__all__ = ["Frozen", "is_frozen", "load"]
