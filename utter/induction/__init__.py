"""Decision trees by ID3, on integer-coded attributes and on any table."""

import sys
from types import ModuleType
from typing import TYPE_CHECKING

from utter.core.lazy import lazy_getattr

if TYPE_CHECKING:
    from utter.induction.estimator import ID3Classifier
    from utter.induction.table.classifier import TeachableClassifier
    from utter.induction.table.files.reader import read_table
    from utter.induction.table.regressor import TeachableRegressor

__all__ = ["ID3Classifier", "TeachableClassifier", "TeachableRegressor", "read_table"]

__getattr__ = lazy_getattr(
    __name__,
    {
        "ID3Classifier": "utter.induction.estimator",
        "TeachableClassifier": "utter.induction.table.classifier",
        "TeachableRegressor": "utter.induction.table.regressor",
        "read_table": "utter.induction.table.files.reader",
    },
)

# A pickle names the module of each class, and released pickles name these modules, which have
# moved. The classes below must also keep their names and fields.
_PICKLED_MODULES = {
    "utter.induction.columns": {"Column": "utter.induction.estimator"},
    "utter.induction.features": {"Feature": "utter.induction.table.features"},
    "utter.induction.labelled_rows": {"Rows": "utter.induction.table.rows"},
    "utter.induction.table_trees": {
        "TableTree": "utter.induction.table.trees",
        "Growth": "utter.induction.table.trees",
    },
    "utter.induction.teachable": {"TeachableClassifier": "utter.induction.table.classifier"},
}
for _name, _classes in _PICKLED_MODULES.items():
    sys.modules[_name] = ModuleType(_name)
    vars(sys.modules[_name])["__getattr__"] = lazy_getattr(_name, _classes)
