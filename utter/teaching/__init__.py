"""Training mode: the workspace, the exception lists, the oracle's dialogue and generations.

Programs reach it through `utter.Utter`. These are the types that its methods return.
"""

import importlib
from typing import TYPE_CHECKING, Any

from utter.execution.corrections import Correction

if TYPE_CHECKING:
    from utter.teaching.accent_lesson import AccentLesson
    from utter.teaching.generations import Report
    from utter.teaching.lesson import Lesson
    from utter.teaching.question import Question
    from utter.teaching.sources import read_entries

__all__ = ["AccentLesson", "Correction", "Lesson", "Question", "Report", "read_entries"]

_HOMES = {
    "AccentLesson": "accent_lesson",
    "Lesson": "lesson",
    "Question": "question",
    "Report": "generations",
    "read_entries": "sources",
}


def __getattr__(name: str) -> Any:
    """Execution imports this package too, and should not wait for the dialogue."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
