"""Constants and arrays for the generated C, and their size in bytes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from utter.export.source_files import c_array

_WIDTHS = {"uint8_t": 1, "int8_t": 1, "uint16_t": 2, "int16_t": 2, "uint32_t": 4, "int32_t": 4}


def logarithm(value: float) -> int:
    """The base-2 logarithm in units of 1/4096, which is how the C stores logarithms."""
    return round(4096 * math.log2(value))


@dataclass
class CTables:
    """Named enum constants, and named arrays as (C type, values). `|` merges two sets."""

    constants: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, tuple[str, list[int]]] = field(default_factory=dict)

    def add(self, c_type: str, name: str, values: Iterable[float] | np.ndarray) -> None:
        """Add an array, rounded and clipped to the range of its C type."""
        limits = np.iinfo(c_type.removesuffix("_t"))
        flat = np.ravel(values if isinstance(values, np.ndarray) else list(values))
        numbers = np.clip(np.round(flat.astype(float)), limits.min, limits.max)
        self.arrays[name] = c_type, [int(number) for number in numbers] or [0]

    def __or__(self, other: "CTables") -> Self:
        return type(self)(self.constants | other.constants, self.arrays | other.arrays)

    @property
    def size(self) -> int:
        """The bytes of all arrays, with the most alignment padding that each can need."""
        return sum(
            _WIDTHS[c_type] * (len(values) + 1) - 1 for c_type, values in self.arrays.values()
        )

    def as_c(self) -> str:
        constants = "".join(
            f"enum {{ {name} = {value} }};\n" for name, value in self.constants.items()
        )
        arrays = (c_array(f"{c_type} {name}[]", row) for name, (c_type, row) in self.arrays.items())
        return "\n".join([constants, *arrays])
