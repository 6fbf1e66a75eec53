"""Which way a speaker read a number: 1500 as "fifteen hundred", or 2005 as "twenty oh five"."""

import re
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher

_NUMBER = re.compile(r"(?<![\w.,:/$£€-])([1-9]\d{2,3}|[1-9],\d{3})(?![\w/%:-]|[.,]\d)")
_MOST_NUMBERS = 4  # that are tried in one sentence


def as_heard(text: str, heard: Sequence[str], expected: Callable[[str], list[str]]) -> str:
    """The text with its numbers written so that the `expected` phones are most like the heard."""
    numbers = list(_NUMBER.finditer(text))[:_MOST_NUMBERS]
    if not numbers:
        return text
    matcher = SequenceMatcher(None, (), heard, autojunk=False)

    def likeness(candidate: str) -> float:
        matcher.set_seq1(expected(candidate))
        return matcher.ratio()

    for found in reversed(numbers):
        before, after = text[: found.start()], text[found.end() :]
        readings = dict.fromkeys([found[0], *_readings(found[0].replace(",", ""))])
        text = max((before + each + after for each in readings), key=likeness)
    return text


def _readings(digits: str) -> Iterator[str]:
    hundreds, rest = divmod(int(digits), 100)
    thousands = f"{hundreds // 10} thousand" + f" {hundreds % 10} hundred" * (hundreds % 10 > 0)
    for start in [f"{hundreds} hundred", *[thousands] * (hundreds > 9)]:
        yield from [f"{start} {rest}", f"{start} and {rest}"] if rest else [start]
    if rest:
        yield f"{hundreds} {'oh ' * (rest < 10)}{rest}"
    yield " ".join(digits).replace("0", "oh")
