"""Find out whether a chunk of text between spaces is read the same in every sentence.

The recognisers themselves read it, alone. If none of them asks about another word, their reading
holds wherever the chunk stands, and need not be made again.
"""

import re
from typing import Any, NoReturn

from utter.text.recognisers.scanner import Scanner
from utter.text.tables.abbreviations import MONTHS
from utter.text.tables.everyday import MODIFIERS
from utter.text.tables.measures import CURRENCIES
from utter.text.tokens import Form, Vocabulary
from utter.text.word_classes import NOUNS

# A pattern can look past a space without asking. So no digit, sign or bullet is probed, nor a
# hyphen that may end a line, nor a last word that a number, a name or a key may belong to.
_SAFE = re.compile(r"""(?!>|-(?!-(?!-)))[A-Za-z"'(),;:.!?<>%&@/_-]{1,60}+(?<![^-]-)""").fullmatch
_LAST_WORD = re.compile(r"(?<![A-Za-z'])([A-Za-z]++)(?:'s)?[^A-Za-z]*+\Z|'([A-Z])\.\Z").search
_LEADING_ON = frozenset(map(str.lower, [*MONTHS, *MODIFIERS, *CURRENCIES, "et", "no"]))
_STAND_IN = Form("x", NOUNS)


class NeedsContext(Exception):
    pass


def may_stand_alone(chunk: str) -> bool:
    if not _SAFE(chunk):
        return False
    last = _LAST_WORD(chunk)
    return not last or not (last[2] or len(last[1]) == 1 or last[1].lower() in _LEADING_ON)


class Probe(Scanner):
    """A chunk between two stand-ins. The first of `forms` takes what is meant for a word before."""

    __slots__ = ()
    START = 2

    def __init__(self, chunk: str, vocabulary: Vocabulary) -> None:
        super().__init__(f"x {chunk} x", vocabulary)
        self.append(_STAND_IN, 0, 1)

    def _refuse(self, *arguments: Any, **named: Any) -> NoReturn:
        raise NeedsContext

    choose = shouted = skip = _refuse  # a note of what is skipped may join the one before it

    def earlier(self, count: int) -> list[Form]:
        if count >= len(self.forms):
            raise NeedsContext
        return self.forms[-count:]

    def previous(self) -> Form | None:
        (last,) = self.earlier(1)
        return None if last.pause else last

    def after(self, at: int, glued: bool = False) -> str:
        if self.text[at] == " ":
            raise NeedsContext
        return super().after(at, glued)
