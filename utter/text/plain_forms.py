"""Folds Unicode to the mostly ASCII characters that the recognisers read, keeping offsets."""

import re
import unicodedata
from functools import lru_cache

from utter.core.headwords import APOSTROPHES

FRACTION_SLASH = "⁄"

# Characters whose compatibility form would lose their meaning.
_KEPT = frozenset("⁰¹²³⁴⁵⁶⁷⁸⁹⁻™℠…№°" + FRACTION_SLASH)
# Characters that have no compatibility form, or the wrong one.
_PLAIN = {
    **dict.fromkeys(APOSTROPHES + "‚\u0374", "'"),
    **dict.fromkeys("“”„‟″«»‹›「」『』", '"'),
    **dict.fromkeys("‐‑﹣", "-"),
    **dict.fromkeys("‒", "–"),
    **dict.fromkeys("―⸺﹘", "—"),
    **dict.fromkeys("º˚", "°"),
    **dict(zip("。、∕∶⋅∙µΩ", ".,/:··μΩ", strict=True)),
    **dict(zip("øØłŁđĐðÐħĦıŧŦəƏ", "oOlLdDdDhHitTaA", strict=True)),
    **{"ß": "ss", "ẞ": "SS", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th"},
}
_DECORATED = re.compile(
    r"(?:LATIN LETTER SMALL CAPITAL|(?:NEGATIVE \w+|PARENTHESIZED) LATIN CAPITAL LETTER"
    r"|LATIN (SMALL|CAPITAL) LETTER) ([A-Z])(?: WITH .*)?"
)
# An HTML entity, a terminal's colour code, anything beyond ASCII, or ` for an apostrophe.
_UNUSUAL = re.compile(
    r"&(?:[a-zA-Z]{2,8}|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});|\x1b\[[0-9;]{0,20}[mK]|[^\x00-\x7f]"
    r"|`(?<=[A-Za-z]`)(?=[A-Za-z])"
)
_THIN_SPACES = frozenset("\u00a0\u2009\u202f")
_GROUPED = re.compile(r"(?<=[0-9]).[0-9]{3}(?![0-9])")


def fold(text: str) -> tuple[str, list[int] | None]:
    """The folded text, and where each of its characters began in `text` (None: nothing moved)."""
    if text.isascii() and "&" not in text and "\x1b" not in text and "`" not in text:
        return text, None
    pieces: list[str] = []
    changes: list[tuple[int, int, int]] = []  # (start, end, new length) where the length changes
    done = 0
    for match in _UNUSUAL.finditer(text):
        start, written = match.start(), match[0]
        plain = _fold_character(written)
        if written in _THIN_SPACES and _GROUPED.match(text, start):
            plain = ","  # 10 000, typeset
        elif FRACTION_SLASH in plain[1:] and text[start - 1 : start].isdecimal():
            plain = " " + plain  # 3½ is not 31/2
        pieces += text[done:start], plain
        done = match.end()
        if not len(plain) == len(written) == 1:
            changes.append((start, done, len(plain)))
    return "".join(pieces) + text[done:], _origins(changes, len(text)) if changes else None


def _origins(changes: list[tuple[int, int, int]], length: int) -> list[int]:
    origins: list[int] = []
    done = 0
    for start, end, size in changes:
        origins += range(done, start)
        origins += [start] * size
        done = end
    return [*origins, *range(done, length + 1)]


def unfold(origins: list[int], start: int, end: int) -> tuple[int, int]:
    """Map a folded span to the original text, with any accents dropped from its last letter."""
    last = origins[end - 1]
    while origins[end] == last:  # the span ends inside a character that folded to several
        end += 1
    return origins[start], origins[end]


@lru_cache(maxsize=4096)
def _fold_character(character: str) -> str:
    if character[0] == "\x1b":
        return ""
    if len(character) > 1:
        from html import unescape

        plain = unescape(character)
        return _fold_character(plain) if len(plain) == 1 else character
    if character in _KEPT:
        return character
    if character in _PLAIN:
        return _PLAIN[character]
    if _is_invisible(character):
        return ""
    if character.isspace():
        return " "
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    parts = unicodedata.normalize("NFKD", character)
    plain = "".join(_PLAIN.get(part, part) for part in parts if not _is_invisible(part))
    if plain.strip() and all(part.isascii() or part in "°μΩ" + FRACTION_SLASH for part in plain):
        return plain
    if decorated := _DECORATED.fullmatch(unicodedata.name(character, "")):
        return decorated[2] if decorated[1] == "CAPITAL" else decorated[2].lower()
    return character


def _is_invisible(character: str) -> bool:
    """Accents, soft hyphens, joiners, direction marks and variation selectors."""
    return unicodedata.category(character) in ("Mn", "Me", "Cf")
