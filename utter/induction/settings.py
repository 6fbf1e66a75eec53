"""The choices of inference mode."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from utter.core.errors import InputError, unknown

CRITERIA = ("gain", "desirability")
TESTS = ("equality", "ordered")
CLASH_POLICIES = ("majority", "report", "abort")


def check_count(name: str, value: object) -> None:
    if not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")


@dataclass(frozen=True)
class Induction:
    """Settings for one rule; `ID3Classifier` describes each."""

    criterion: str = "gain"
    tests: str = "equality"
    window: int | None = None
    max_rounds: int | None = None
    max_depth: int | None = None
    clashes: str = "majority"
    trees: int = 1
    attribute_share: float = 1.0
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
