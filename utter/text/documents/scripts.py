"""Superscripts and subscripts as plain text that keeps their meaning."""

import re

_RAISED = str.maketrans("0123456789-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻", "+")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_INTEGER = re.compile(r"[-−–+]?[0-9]{1,3}")
_NOTE_MARK = re.compile(r"[\[(]?[0-9]{1,4}(?:[,–-] ?[0-9]{1,4}){0,9}[\])]?|[*†‡§]+|\[.{1,30}\]")
_EXPONENT = re.compile(r"[-−–+]?(?:[0-9.]{0,6}[a-zA-Z]{0,2})(?: ?[-−+/] ?[0-9a-z]{1,3}){0,3}")
# What can be raised to a power: a number that is no price or year, a symbol, a unit or a bracket.
_BASE = re.compile(
    r"""(?: (?<![\w$£€¥.,]) (?!(?:1[5-9]|20)\d\d\Z) \d[\d,]*(?:\.\d+)?
          | (?<![^\W\d_]|['’])
            (?: [^\W\d_] | [cdkmnµμ]m | ft | in | yd | mi | mc
              | [a-z][rxyz](?<!or|my|by) | sin | cos | tan )
          | [\d)]\) | (?<![^\W\d_])[^\W\d_]\) )\Z""",
    re.VERBOSE,
)
_ENDINGS = frozenset(("st", "nd", "rd", "th", "d"))
_SIGNS = {"+": " plus ", "-": " minus ", "−": " minus ", "–": " minus "}


def superscript(before: str, content: str) -> str | None:
    """The text for `content`, which is raised after `before`. None if it is a note's mark."""
    written = content.strip()
    if written.lower() in _ENDINGS and before[-1:].isdecimal():
        return content
    if written == "TM":
        return "™"
    if written in _SIGNS or re.fullmatch(r"\d[-+−]", written):  # the charge of an ion
        return f" {written[:-1]}{_SIGNS[written[-1]]}"
    if price := re.search(r"[$£€]\d+\Z", before):
        return f".{written}" if re.fullmatch(r"\d\d", written) and price else None  # cents
    if written and _BASE.search(before):
        if _INTEGER.fullmatch(written):
            return written.translate(_RAISED)
        if _EXPONENT.fullmatch(written) and not (before[-1].isupper() and written.isalpha()):
            return " to the power of " + re.sub("[-−–+]", lambda sign: _SIGNS[sign[0]], written)
    if not before[-1:].strip():  # it heads a note, or an isotope
        return content + " "
    is_letter_mark = len(written) == 1 and written.islower() and not before[-1].isupper()
    return None if is_letter_mark or _NOTE_MARK.fullmatch(written) else content


def subscript(before: str, content: str) -> str:
    """The text for `content`, which is lowered after `before`."""
    written = content.strip()
    if written.isascii() and written.isdecimal():
        return written.translate(_LOWERED)
    return f" sub {written} " if written and before[-1:].isalnum() else content
