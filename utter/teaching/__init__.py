"""Training mode: lessons, corrections and their files, accents, and new generations of rules.

Programs reach it through `utter.Utter`, `Generations`, `Exceptions` and `Dictionaries`. The other
names here are the types that their methods return. The "oracle" is the user who answers a lesson's
questions.
"""

from typing import TYPE_CHECKING

from utter.core.lazy import lazy_getattr
from utter.execution.corrections import Correction
from utter.execution.names import OriginChoice

if TYPE_CHECKING:
    from utter.teaching.accent_lesson import AccentLesson, AccentQuestion
    from utter.teaching.changes import MovedWord, Plan
    from utter.teaching.correction_files import ImportedCorrections
    from utter.teaching.dictionaries import Dictionaries
    from utter.teaching.exceptions import Exceptions
    from utter.teaching.generations import Generations
    from utter.teaching.import_report import BadFileError, ImportReport
    from utter.teaching.lesson import Lesson
    from utter.teaching.proof_sheet import Proof, ProofRow
    from utter.teaching.question import PendingWord, Question
    from utter.teaching.relearning import Report
    from utter.teaching.scopes import Coverage
    from utter.teaching.sources import read_entries
    from utter.workspace.history import Change

__all__ = [
    "AccentLesson",
    "AccentQuestion",
    "BadFileError",
    "Change",
    "Correction",
    "Coverage",
    "Dictionaries",
    "Exceptions",
    "Generations",
    "ImportReport",
    "ImportedCorrections",
    "Lesson",
    "MovedWord",
    "OriginChoice",
    "PendingWord",
    "Plan",
    "Proof",
    "ProofRow",
    "Question",
    "Report",
    "read_entries",
]

__getattr__ = lazy_getattr(
    __name__,
    {
        "AccentLesson": "utter.teaching.accent_lesson",
        "AccentQuestion": "utter.teaching.accent_lesson",
        "BadFileError": "utter.teaching.import_report",
        "Change": "utter.workspace.history",
        "Coverage": "utter.teaching.scopes",
        "Dictionaries": "utter.teaching.dictionaries",
        "Exceptions": "utter.teaching.exceptions",
        "Generations": "utter.teaching.generations",
        "ImportReport": "utter.teaching.import_report",
        "ImportedCorrections": "utter.teaching.correction_files",
        "Lesson": "utter.teaching.lesson",
        "MovedWord": "utter.teaching.changes",
        "PendingWord": "utter.teaching.question",
        "Plan": "utter.teaching.changes",
        "Proof": "utter.teaching.proof_sheet",
        "ProofRow": "utter.teaching.proof_sheet",
        "Question": "utter.teaching.question",
        "Report": "utter.teaching.relearning",
        "read_entries": "utter.teaching.sources",
    },
)
