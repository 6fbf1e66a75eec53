"""Constants and arrays for the generated C, and their size in bytes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

_NUMBERS_PER_LINE = 24


def _dtype(c_type: str) -> np.dtype:
    return np.dtype("int8" if c_type == "char" else c_type.removesuffix("_t")).newbyteorder("<")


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
        limits = np.iinfo(_dtype(c_type))
        flat = np.ravel(values if isinstance(values, np.ndarray) else list(values))
        numbers = np.clip(np.round(flat.astype(float)), limits.min, limits.max)
        self.arrays[name] = c_type, [int(number) for number in numbers] or [0]

    def __or__(self, other: "CTables") -> Self:
        return type(self)(self.constants | other.constants, self.arrays | other.arrays)

    @property
    def size(self) -> int:
        """The bytes of all arrays, with the most alignment padding that each can need."""
        return sum(
            _dtype(c_type).itemsize * (len(values) + 1) - 1
            for c_type, values in self.arrays.values()
        )

    def as_c(self) -> str:
        # They share one enum, because C++20 deprecates arithmetic between two.
        items = ",\n".join(f"    {name} = {value}" for name, value in self.constants.items())
        constants = f"enum {{\n{items}\n}};\n" if items else ""
        arrays = (_c_array(c_type, name, row) for name, (c_type, row) in self.arrays.items())
        return "\n".join([constants, *arrays])

    def as_image(self) -> bytes:
        """The tables for a program that loads them: see `as_c_variables`.

        It starts with a 32-bit number for each constant and then for each array's offset, both in
        order of name.
        """
        head = [value for _, value in sorted(self.constants.items())]
        start, data = 4 * (len(head) + len(self.arrays)), b""
        for _, (c_type, values) in sorted(self.arrays.items()):
            head.append(start + len(data))
            data += np.array(values, _dtype(c_type)).tobytes()
            data += bytes(-len(data) % 4)
        return np.array(head, "<i4").tobytes() + data

    def as_c_variables(self) -> str:
        """C that has variables of the tables' names, and a `use_tables` to set them by an image."""
        declarations = [f"static int {name};" for name in sorted(self.constants)]
        values = [f"{name} = *next++;" for name in sorted(self.constants)]
        for name, (c_type, _) in sorted(self.arrays.items()):
            declarations.append(f"static const {c_type} *{name};")
            values.append(f"{name} = (const {c_type} *)((const char *)image + *next++);")
        body = "".join(f"    {line}\n" for line in ["const int32_t *next = image;", *values])
        return "\n".join(
            [*declarations, f"static void use_tables(const int32_t *image) {{\n{body}}}\n"]
        )


def _c_array(c_type: str, name: str, numbers: list[int]) -> str:
    starts = range(0, len(numbers), _NUMBERS_PER_LINE)
    rows = (",".join(map(str, numbers[start : start + _NUMBERS_PER_LINE])) for start in starts)
    lines = "".join(f"    {row},\n" for row in rows)
    return f"static const {c_type} {name}[] IN_FLASH = {{\n{lines}}};\n"
