"""ID3, on integer-coded attributes and on any table. Knows nothing of speech."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from utter.induction.estimator import ID3Classifier
    from utter.induction.table_files.reader import read_table
    from utter.induction.teachable import TeachableClassifier

__all__ = ["ID3Classifier", "TeachableClassifier", "read_table"]

_HOMES = {
    "ID3Classifier": "estimator",
    "TeachableClassifier": "teachable",
    "read_table": "table_files.reader",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:  # on demand, as scikit-learn is slow to import
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
