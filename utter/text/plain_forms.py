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
    **dict(zip("ϕϵϑϱϰ∣ƒ", "φεθρκ|f", strict=True)),
    **{"‴": "'''", "⁗": "''''"},
    **{"ß": "ss", "ẞ": "SS", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th"},
}
_DECORATED = re.compile(
    r"(?:LATIN LETTER SMALL CAPITAL|(?:NEGATIVE \w+|PARENTHESIZED) LATIN CAPITAL LETTER"
    r"|LATIN (SMALL|CAPITAL) LETTER) ([A-Z])(?: WITH .*)?"
)
# The stroke of ≠. Unicode counts it as an accent, but without it a sign means the opposite.
_NEGATION = "\u0338"
# An HTML entity, a terminal's colour code, a sign and its stroke, anything else beyond ASCII, or
# ` for an apostrophe.
_UNUSUAL = re.compile(
    r"&(?:[a-zA-Z]{2,8}|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});|\x1b\[[0-9;]{0,20}[mK]"
    r"|[<=>←-⋿]\u0338|[^\x00-\x7f]|`(?<=[A-Za-z]`)(?=[A-Za-z])"
)
# What scanners and PDF readers leave of the hyphen that ends a line.
_LINE_END_HYPHENS = "¬⸗\u00ad\ufffe"
_BROKEN_WORD = re.compile(r"(?<=[A-Za-z][a-z])(?:\u00ad\s|[¬⸗\ufffe])\s{0,80}+(?=[a-z])")
_RAISED_LETTERS = "ⁿⁱˣʸᵏᵐᵗ"
_EXPONENT = re.compile(r"(?<=[0-9A-Za-z)])[ⁿⁱˣʸᵏᵐᵗ](?![ʰᵈˢᵉʳᵃᵒ])")
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_BASE = re.compile(r"(?<![A-Za-z0-9])[0-9][0-9A-F]{0,63}+[₀-₉]{1,2}\Z")
_IN_CONTEXT = frozenset(_LINE_END_HYPHENS + _RAISED_LETTERS + _SUBSCRIPTS)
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
        if start < done:
            continue
        plain, end = _fold_character(written), match.end()
        if written in _IN_CONTEXT:
            plain, end = _fold_in_context(text, start) or (plain, end)
        elif written in _THIN_SPACES and _GROUPED.match(text, start):
            plain = ","  # 10 000, typeset
        elif FRACTION_SLASH in plain[1:] and text[start - 1 : start].isdecimal():
            plain = " " + plain  # 3½ is not 31/2
        pieces += text[done:start], plain
        done = end
        if not len(plain) == end - start == 1:
            changes.append((start, done, len(plain)))
    return "".join(pieces) + text[done:], _origins(changes, len(text)) if changes else None


def _fold_in_context(text: str, start: int) -> tuple[str, int] | None:
    """The folded form and the end of a line's last hyphen, an exponent or a number's base."""
    if broken := _BROKEN_WORD.match(text, start):
        return "-\n", broken.end()
    if _EXPONENT.match(text, start):
        return "^" + _fold_character(text[start]), start + 1
    is_base = _BASE.search(text, max(0, start - 66), start + 1)
    if is_base and not text[start + 1 : start + 2].isalpha():  # and not as in 2C₂H
        return text[start], start + 1
    return None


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
    if character[1:] == _NEGATION:
        return unicodedata.normalize("NFC", character)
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
    if _NEGATION in parts:
        return character
    plain = "".join(_PLAIN.get(part, part) for part in parts if not _is_invisible(part))
    if plain.strip() and all(part.isascii() or part in "°μΩ" + FRACTION_SLASH for part in plain):
        return plain
    if decorated := _DECORATED.fullmatch(unicodedata.name(character, "")):
        return decorated[2] if decorated[1] == "CAPITAL" else decorated[2].lower()
    return character


def _is_invisible(character: str) -> bool:
    """Accents, soft hyphens, joiners, direction marks, variation selectors and skin tones."""
    is_skin_tone = "\U0001f3fb" <= character <= "\U0001f3ff"
    return is_skin_tone or unicodedata.category(character) in ("Mn", "Me", "Cf")
