"""The chips that a budget can be for, and the flash that each part of utter.c takes on them."""

import math
from typing import NamedTuple

from utter.core.arguments import as_text
from utter.core.errors import unknown


class Parts(NamedTuple):
    """The optional parts of utter.c that an export has. The compiler drops the others."""

    cases: bool = False  # exact spellings and phrases
    readings: bool = False
    patterns: bool = False
    messages: bool = False
    speech: bool = False

    def completed(self) -> "Parts":
        """With the code for cases, on which every other part relies."""
        return self._replace(cases=any(self))


class Target(NamedTuple):
    """Bytes of code and of its fixed tables, at -Os with Debian 12's gcc, plus a margin."""

    title: str
    base: int
    cases: int
    readings: int
    patterns: int
    messages: int
    styles: int  # the code that patterns and messages share
    speech: int | None  # with the routines of libc that it links; None if the voice cannot run
    largest_array: float = math.inf  # bytes

    def code_bytes(self, parts: Parts) -> int:
        wanted = (name for name, is_present in parts.completed()._asdict().items() if is_present)
        shared = self.styles if parts.patterns or parts.messages else 0
        return self.base + shared + sum(getattr(self, name) for name in wanted)


MAX_AVR_ARRAY = 32_767  # bytes
CORTEX_M0 = Target("a Cortex-M0", 6420, 1380, 4250, 3330, 1180, 500, 8300)
TARGETS = {
    "cortex-m0": CORTEX_M0,
    "rv32imc": Target("RV32IMC", 7950, 1220, 4800, 3900, 1700, 600, 9550),
    "avr": Target("an AVR", 14600, 2100, 5100, 4400, 2550, 700, None, MAX_AVR_ARRAY),
}
_OTHER_NAMES = {"cortex-m0+": "cortex-m0", "rv32": "rv32imc", "riscv": "rv32imc", "uno": "avr"}


def target_named(name: str | None) -> Target:
    key = as_text(name or "cortex-m0").lower()
    key = _OTHER_NAMES.get(key, key)
    if key not in TARGETS:
        raise unknown("target", key, TARGETS)
    return TARGETS[key]
