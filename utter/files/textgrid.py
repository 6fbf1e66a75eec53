"""Praat's TextGrids, in the long or the short text form.

Both forms hold the same series of numbers and quoted strings. The long form adds labels, which the
reader skips.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from utter.core.errors import InputError
from utter.files.input_file import InputFile

MAX_SIZE = 64 << 20  # characters: about ten hours of speech

_BEGINNING = re.compile(r'\s*+File type\s*+=\s*+"ooTextFile', re.IGNORECASE)
_VALUE = re.compile(
    r'"(?P<text>(?:[^"]++|"")*+)"|(?<![^\s=])(?P<number>[-+]?[\d.][\d.,eE+-]*+)(?!\S)|!.*+'
)
# Praat's backslash codes for the IPA, and for the accented letters of words.
_CODES = r"""
    sw ə  ae æ  as ɑ  ab ɒ  at ɐ  ct ɔ  ef ɛ  er ɜ  e- ɘ  ic ɪ  i- ɨ  hs ʊ  u- ʉ  vt ʌ  o/ ø  oe œ
    Oe ɶ  o- ɵ  yc ʏ  mt ɯ  rh ɤ  kb ɞ  sr ɚ  sh ʃ  zh ʒ  tf θ  dh ð  ng ŋ  nj ɲ  mj ɱ  rt ɹ  fh ɾ
    rc ʀ  ri ʁ  gs ɡ  gf ɣ  cf χ  ff ɸ  bf β  c, ç  cc ɕ  zc ʑ  jc ʝ  j- ɟ  yt ʎ  ht ɥ  wt ʍ  vs ʋ
    l~ ɫ  l- ɬ  lz ɮ  h^ ɦ  h- ħ  ?g ʔ  9e ʕ  t. ʈ  d. ɖ  n. ɳ  l. ɭ  s. ʂ  z. ʐ  r. ɻ  f. ɽ  b^ ɓ
    d^ ɗ  g^ ɠ  nc ɴ  gc ɢ  ml ɰ  ts ʧ  :f ː  .f ˑ  '1 ˈ  '2 ˌ  ^h ʰ  ^j ʲ  ^w ʷ  hr ˞  a" ä  e" ë
    i" ï  o" ö  u" ü  a' á  e' é  i' í  o' ó  u' ú  a` à  e` è  i` ì  o` ò  u` ù  a^ â  e^ ê  i^ î
    o^ ô  u^ û  a~ ã  n~ ñ  o~ õ  ao å  ss ß
"""
_SIGNS = dict(zip(_CODES.split()[::2], _CODES.split()[1::2], strict=True)) | {
    "~^": "\u0303", "|v": "\u0329", "0v": "\u0325", "Nv": "\u032a", "nv": "\u032f", "li": "\u0361",
}  # fmt: skip
_CODE = re.compile(r"\\(..)")


class Interval(NamedTuple):
    start: float
    end: float
    label: str
    line: int  # in the file, for messages


class Tier(NamedTuple):
    number: int  # from 1, as Praat counts
    name: str
    intervals: list[Interval]


def is_textgrid(head: str) -> bool:
    return bool(_BEGINNING.match(head))


def read_tiers(file: InputFile) -> list[Tier]:
    """The interval tiers. Point tiers are skipped, and the times are not checked."""
    pieces = []
    size = 0
    for piece in file.chunks():
        pieces.append(piece)
        size += len(piece)
        if size > MAX_SIZE:
            raise InputError(f"{file.name}: a TextGrid of over {MAX_SIZE:,} characters")
    text = "".join(pieces)
    values = _ValueReader(text if "\n" in text else text.replace("\r", "\n"), file.name)
    values.text()  # the file type
    if (kind := values.text()) != "TextGrid":
        raise values.error(f"Praat's {kind!r}, not a TextGrid")
    values.skip_numbers(2)  # the start and end times
    tier_count = int(values.number()) if values.upcoming else 0
    tiers = []
    for number in range(1, tier_count + 1):
        kind, name = values.text(), values.text()
        if kind not in ("IntervalTier", "TextTier"):
            raise values.error(f"expected a tier, found {kind[:40]!r}")
        values.skip_numbers(3)  # the start, the end and a count that is often wrong after editing
        intervals = []
        while values.upcoming and values.upcoming.lastgroup == "number":
            start = values.number()
            end = values.number() if kind == "IntervalTier" else start
            intervals.append(Interval(start, end, _decoded(values.text()), values.line))
        if kind == "IntervalTier":
            tiers.append(Tier(number, name, intervals))
    return tiers


def _decoded(label: str) -> str:
    return _CODE.sub(lambda code: _SIGNS.get(code[1], code[0]), label).strip()


class _ValueReader:
    """Reads the numbers and strings of a TextGrid in order. `upcoming` is the next, if any."""

    def __init__(self, text: str, name: str) -> None:
        self._text = text
        self._name = name
        self._offset = 0
        self.line = 1
        self._matches: Iterator[re.Match[str]] = (
            found for found in _VALUE.finditer(text) if found.lastgroup
        )
        self.upcoming = next(self._matches, None)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._name}, line {self.line}: {cause}")

    def text(self) -> str:
        return self._take("text").replace('""', '"')

    def number(self) -> float:
        written = self._take("number")
        try:
            return max(min(float(written.replace(",", ".")), 1e12), -1e12)
        except ValueError:
            raise self.error(f"{written[:40]!r} is not a number") from None

    def skip_numbers(self, count: int) -> None:
        for _ in range(count):
            self.number()

    def _take(self, kind: str) -> str:
        found, self.upcoming = self.upcoming, next(self._matches, None)
        if found is None:
            raise self.error("the TextGrid is cut short")
        self.line += self._text.count("\n", self._offset, found.start())
        self._offset = found.start()
        if found.lastgroup != kind:
            raise self.error(f"expected a {kind}, found {found[0][:40]!r}")
        return found[kind]
