"""Training mode: lessons, corrections and their files, accents, and new generations of rules.

Programs reach it through `utter.Utter`, whose methods return the types that are exported here. The
"oracle" is the user who answers a lesson's questions.
"""

from typing import TYPE_CHECKING

from utter.core.lazy import lazy_getattr
from utter.execution.corrections import Correction

if TYPE_CHECKING:
    from utter.teaching.accent_lesson import AccentLesson
    from utter.teaching.generations import Report
    from utter.teaching.lesson import Lesson
    from utter.teaching.question import Question
    from utter.teaching.sources import read_entries

__all__ = ["AccentLesson", "Correction", "Lesson", "Question", "Report", "read_entries"]

__getattr__ = lazy_getattr(
    __name__,
    {
        "AccentLesson": "utter.teaching.accent_lesson",
        "Lesson": "utter.teaching.lesson",
        "Question": "utter.teaching.question",
        "Report": "utter.teaching.generations",
        "read_entries": "utter.teaching.sources",
    },
)
