"""The settings of ID3 induction."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from utter.core.errors import InputError, unknown

CRITERIA = ("gain", "desirability")
TESTS = ("equality", "ordered")
CLASH_POLICIES = ("majority", "report", "abort")


def check_count(name: str, value: object) -> None:
    """Refuse the setting `name` unless its value is a whole number of at least 1."""
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")


@dataclass(frozen=True)
class InductionSettings:
    """Settings for inducing one rule. `ID3Classifier` describes those with no comment."""

    criterion: str = "gain"
    tests: str = "equality"
    window: int | None = None
    max_rounds: int | None = None
    max_depth: int | None = None
    clashes: str = "majority"
    trees: int = 1  # more than one make a random forest
    attribute_share: float = 1.0  # the share of the attributes that each node tries
    smoothing: float = 0.0

    def __post_init__(self) -> None:
        for kind, value, choices in (
            ("criterion", self.criterion, CRITERIA),
            ("set of tests", self.tests, TESTS),
            ("clash policy", self.clashes, CLASH_POLICIES),
        ):
            if value not in choices:
                raise unknown(kind, str(value), choices)
        check_count("trees", self.trees)
        for name in ("window", "max_rounds", "max_depth"):
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name))
        if not (isinstance(self.attribute_share, Real) and 0 < self.attribute_share <= 1):
            raise InputError(f"attribute_share must be in (0, 1], not {self.attribute_share!r}")
        if not (isinstance(self.smoothing, Real) and self.smoothing >= 0):
            raise InputError(f"smoothing must be at least 0, not {self.smoothing!r}")
        for name, value in vars(self).items():  # NumPy's scalars would not go into a model's JSON
            if isinstance(value, np.generic):
                object.__setattr__(self, name, value.item())
