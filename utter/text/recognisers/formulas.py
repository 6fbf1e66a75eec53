"""Simple LaTeX, between dollars or brackets or bare. All its words share the formula's span."""

import re

from utter.text import numerals
from utter.text.recognisers.letter_runs import has_vowel
from utter.text.recognisers.scanner import Scanner, rule
from utter.text.tables import latex as table
from utter.text.tables.abbreviations import SYMBOLS

# As in Pandoc, a dollar opens before no space, and closes after none and before no digit.
FORMULA = r"""\$\$ [^$]{1,1000}+ \$\$
    | (?<![A-Za-z0-9]) \$ (?=[^\s$])
      (?![0-9][0-9.,]*+[kKmMbB]?(?:\ [a-z]{2}|[-/,;:]\ ?\$|\ ?[/-]\ ?[a-z]{2}))
      [^$\n]{1,400}+ (?<=[^\s(/:-]) \$ (?![0-9A-Z{])
    | \\\( (?s:.{1,400}?) \\\) | \\\[ (?=[^\]]{0,1000}?[\\=^][^\]]) (?s:.{1,1000}?) \\\]"""
_ITEMS = re.compile(
    r"\\(?:begin|end)\{[a-z*]++\}|\\[A-Za-z]++|\\.|[0-9]++(?:,[0-9]{3})*+(?:\.[0-9]++)?|[A-Za-z]++|[<>!]=|\S",
    re.DOTALL,
)
_PROSE = re.compile(r"(?<![\\{A-Za-z])[a-z]{3,}+,? [a-z]{2,}+")
_DEEPEST = 20  # groups within groups; deeper braces are passed over


@rule(rf"{FORMULA} | (?<![\w:\\]) \\[A-Za-z]{{2,12}}+ (?:\{{[^{{}}\n]{{0,80}}+\}}){{0,2}}+ (?!\\)")
def formula(scanner: Scanner, match: re.Match[str]) -> int | None:
    written = match[0]
    is_bare = written[0] == "\\" and written[1].isalpha()
    if is_bare:
        body = written
    elif written[0] == "$":
        body = written.strip("$")
    else:
        body = written[2:-2]
    items = _ITEMS.findall(body)
    if is_bare and not table.is_command(items[0]):
        return None
    if written[0] == "$" and "\\" not in body and _PROSE.search(body):
        return None  # two prices, and the words between them
    if not all(item.isascii() or item in SYMBOLS for item in items):
        return None
    wording = _FormulaParser(scanner, items).until("").strip(" ,")
    return scanner.say(wording, *match.span()) if wording else None


class _FormulaParser:
    """A recursive-descent parser of a formula's items. Its methods return wordings."""

    def __init__(self, scanner: Scanner, items: list[str]) -> None:
        self.ordinary = scanner.dictionary
        self.items = items[::-1]  # a stack, with the next item on top
        self.depth = 0
        self.in_text = False

    def ahead(self) -> str:
        return self.items[-1] if self.items else ""

    def until(self, closer: str) -> str:
        """Read up to and including `closer`, or else to the end."""
        wordings = []
        while self.items and self.ahead() != closer:
            wordings.append(self.item())
        del self.items[-1:]
        return " ".join(filter(None, wordings))

    def argument(self) -> str:
        """A group, or else one character: \\frac12."""
        if len(ahead := self.ahead()) > 1 and ahead.isalnum():
            self.items[-1:] = ahead[1:], ahead[0]
        return self.item() if self.items else ""

    def item(self) -> str:
        item = self.items.pop()
        if self.depth >= _DEEPEST:
            return self.word(item)
        self.depth += 1
        wording = self.construct(item)
        self.depth -= 1
        return self.word(item) if wording is None else wording

    def construct(self, item: str) -> str | None:
        """Read what `item` opens, such as a group or a fraction; None if it opens nothing."""
        name = item.removeprefix("\\") if len(item) > 1 else ""
        if item == "{":
            return self.until("}")
        if item == "^":
            return self.power()
        if item == "_":
            return f"sub {self.argument()}"
        if item == "|" and "|" in self.items[-12:]:
            return f"the absolute value of {self.until('|')}"
        if item in ("f", "g", "h", "P", "O") and self.ahead() == "(":
            return f"{item.upper()} of"
        if item[0] != "\\":
            return None
        if name in ("frac", "dfrac", "tfrac"):
            return self.fraction()
        if name == "binom":
            return f"{self.argument()} choose {self.argument()}"
        if name == "sqrt":
            index = ""
            if self.ahead() == "[":
                self.items.pop()
                index = self.until("]")
            root = {"": "square", "two": "square", "three": "cube"}.get(index, index)
            return f"the {root} root of {self.argument()}"
        if name in table.WITH_LIMITS:
            return self.limits(name)
        if name in table.ACCENTS:
            return f"{self.argument()} {table.ACCENTS[name]}"
        if name in table.TEXT:
            self.in_text = True
            wording = self.argument()
            self.in_text = False
            return wording
        return None

    def power(self) -> str:
        raised = self.argument()
        if raised in table.RAISED:
            return table.RAISED[raised]
        number = next((n for n in range(-20, 21) if _signed(n) == raised), None)
        return numerals.power(number) if number else f"to the power of {raised}"

    def fraction(self) -> str:
        top, bottom = self.argument(), self.argument()
        small = {numerals.cardinal(n): n for n in range(1, 11)}
        if top in small and small[top] < small.get(bottom, 0):
            return numerals.fraction(small[top], small[bottom])
        return f"{top} over {bottom}"

    def limits(self, name: str) -> str:
        wordings = [table.WITH_LIMITS[name]]
        while self.ahead() in ("_", "^", "\\limits"):
            mark = self.items.pop()
            if mark == "_" and name == "lim":
                wordings += "as", self.argument().replace(" to ", " approaches ")
            elif mark != "\\limits":
                wordings += "from" if mark == "_" else "to", self.argument()
        return " ".join([*wordings, "of"])

    def word(self, item: str) -> str:
        if item[0].isdecimal():
            return numerals.decimal(*item.replace(",", "").split("."))
        if item[0] == "\\":
            name = item[1:]
            if name in table.SILENT or "{" in name:
                return ""
            return table.COMMANDS.get(name, name.lower() if name.isalpha() else "")
        if item in SYMBOLS or not item.isalpha():
            return table.MARKS.get(item, SYMBOLS.get(item, ""))
        lower = item.lower()
        is_word = len(item) > 3 and lower in self.ordinary
        if item in table.COMMANDS and len(item) > 2:
            return table.COMMANDS[item]
        return lower if is_word or (self.in_text and has_vowel(lower)) else " ".join(item.upper())


def _signed(number: int) -> str:
    wording = numerals.cardinal(abs(number))
    return f"minus {wording}" if number < 0 else wording
