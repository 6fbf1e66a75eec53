"""Constants and arrays on their way to C, and the bytes that they will take there."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from utter.export.source_files import c_array

_WIDTHS = {"uint8_t": 1, "int8_t": 1, "uint16_t": 2, "int16_t": 2, "uint32_t": 4, "int32_t": 4}


def logarithm(value: float) -> int:
    """To base 2, in 4,096ths, as the C keeps its logarithms."""
    return round(4096 * math.log2(value))


@dataclass
class CTables:
    constants: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, tuple[str, list[int]]] = field(default_factory=dict)

    def add(self, kind: str, name: str, values: Iterable[float] | np.ndarray) -> None:
        """Rounded, and clipped to what the C type holds."""
        limits = np.iinfo(kind.removesuffix("_t"))
        flat = np.ravel(values if isinstance(values, np.ndarray) else list(values))
        numbers = np.clip(np.round(flat.astype(float)), limits.min, limits.max)
        self.arrays[name] = kind, [int(number) for number in numbers] or [0]

    def __or__(self, other: "CTables") -> Self:
        return type(self)(self.constants | other.constants, self.arrays | other.arrays)

    @property
    def size(self) -> int:
        """With the most padding that each array can need."""
        return sum(_WIDTHS[kind] * (len(values) + 1) - 1 for kind, values in self.arrays.values())

    def as_c(self) -> str:
        constants = "".join(f"enum {{ {name} = {n} }};\n" for name, n in self.constants.items())
        arrays = (c_array(f"{kind} {name}[]", row) for name, (kind, row) in self.arrays.items())
        return "\n".join([constants, *arrays])
