"""Frozen rules: one form, which is written as C, Python, JSON, a blob or dot, and can be run.

>>> frozen = load("rules.json")  # doctest: +SKIP
>>> frozen.text("Hello, 42 worlds.")  # doctest: +SKIP
"""

from utter.export.frozen import Frozen
from utter.export.loader import is_frozen, load

__all__ = ["Frozen", "is_frozen", "load"]
