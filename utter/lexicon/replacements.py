"""Lists of text to say in place of other text: NVDA's speech dictionaries and Balabolka's."""

import re
from collections.abc import Sequence

from utter.core.errors import InputError
from utter.lexicon.listing import Listing, Row, normalise_word
from utter.lexicon.read_options import LeftOut

MAX_ALTERNATIVES = 32  # words that one pattern may stand for
_MAX_PATTERN = 500  # characters, which also bounds the nesting

# The pattern, the replacement, whether case matters, and the type of the pattern.
_NVDA = re.compile(r"([^\t]++)\t([^\t]*+)\t([01])\t(\d)\s*+")
_ANYWHERE, _REGULAR_EXPRESSION, _WHOLE_WORD = "012"
_BALABOLKA = re.compile(r"([^\t=]++)=([^\t]*+)\s*+")
_WORD_BOUNDARY = re.compile(r"\\b|\(\?<!\\w\)|\(\?!\\w\)|\(\?<=\\W\)|\(\?=\\W\)")
_PATTERN_PIECE = re.compile(r"\(\?:|\[[^\W_]++\]|\\s\+|\\.|.")
_GROUP_REFERENCE = re.compile(r"\\\d|\\g<|\$\d")

Lines = Sequence[tuple[int, str]]  # each with its line number


def is_nvda(lines: Lines) -> bool:
    return 2 * sum("\t" in line and bool(_NVDA.fullmatch(line)) for _, line in lines) > len(lines)


def is_balabolka(lines: Lines) -> bool:
    """Whether the lines are `word=replacement`. In X-SAMPA the sign marks a syllabic consonant."""
    rules = [rule for _, line in lines if "=" in line and (rule := _BALABOLKA.fullmatch(line))]
    rules = [rule for rule in rules if rule[2].strip() and not re.search("[,;]", rule[1])]
    return 2 * len(rules) > len(lines)


def read_nvda(lines: Lines, name: str) -> Listing:
    listing = Listing(name, [], "an NVDA dictionary")
    for number, line in lines:
        if not (entry := _NVDA.fullmatch(line.replace("\\#", "#"))):
            listing.left_out.append(LeftOut(number, line[:60], "NVDA's four fields are not there"))
            continue
        pattern, replacement, is_exact, kind = entry.groups()
        if kind in (_ANYWHERE, _REGULAR_EXPRESSION, _WHOLE_WORD):
            _add(
                listing, number, pattern, replacement, is_exact == "1", kind == _REGULAR_EXPRESSION
            )
        else:
            listing.left_out.append(LeftOut(number, pattern, "it is for a part of a word"))
    return listing


def read_balabolka(lines: Lines, name: str) -> Listing:
    """In a .dic file `$` asks for the exact case. In a .rex file `@` asks for any case."""
    listing = Listing(name, [], "a Balabolka dictionary")
    has_patterns = name.lower().endswith(".rex") or any("\\b" in line for _, line in lines)
    for number, line in lines:
        if not (rule := _BALABOLKA.fullmatch(line)):
            listing.left_out.append(LeftOut(number, line[:60], "it is not word=replacement"))
            continue
        pattern, replacement = rule[1].strip(), rule[2]
        if has_patterns:
            _add(listing, number, pattern.removeprefix("@"), replacement, pattern[:1] != "@", True)
        elif "*" in pattern:
            listing.left_out.append(LeftOut(number, pattern, "it is for a part of a word"))
        else:
            is_exact = (len(pattern) - len(pattern.lstrip("$"))) % 2 == 1  # "$$" is the sign itself
            word = pattern[is_exact:].replace("$$", "$")
            _add(listing, number, word, replacement, is_exact, False)
    return listing


def _add(
    listing: Listing, line: int, pattern: str, replacement: str, is_exact: bool, is_pattern: bool
) -> None:
    try:
        if is_pattern and pattern.startswith("(?i)"):
            pattern, is_exact = pattern.removeprefix("(?i)"), False
        words = words_matching(pattern) if is_pattern else [pattern]
        if is_pattern and _GROUP_REFERENCE.search(replacement):
            raise InputError("its replacement repeats a part of the pattern")
        if not any(map(str.isalnum, replacement)):
            raise InputError("it silences the text, which a correction cannot do")
        if "<" in replacement:
            raise InputError("its replacement is markup for another speech engine")
    except InputError as error:
        listing.left_out.append(LeftOut(line, pattern, str(error)))
        return
    columns = {"case": "exact" if is_exact else "any"}
    for word, written in map(normalise_word, words):
        like = replacement.strip()
        listing.rows.append(Row(line, word, "", "", columns, written, like, is_replacement=True))


def words_matching(pattern: str) -> list[str]:
    """The few words that a regular expression matches, or else an InputError.

    >>> words_matching("gr[ae]y|colou?r")
    ['gray', 'grey', 'colour', 'color']
    """
    if len(pattern) > _MAX_PATTERN:
        raise _not_words()
    pieces = _PATTERN_PIECE.findall(_WORD_BOUNDARY.sub("", pattern))[::-1]
    words = _alternatives(pieces)
    if pieces or not all(map(str.strip, words)):
        raise _not_words()
    return list(dict.fromkeys(words))


def _alternatives(pieces: list[str]) -> list[str]:
    """Take pieces from the end of the list up to a closing bracket, and give what they match."""
    finished: list[str] = []
    current = [""]
    while pieces and pieces[-1] != ")":
        piece = pieces.pop()
        if piece == "|":
            finished, current = finished + current, [""]
            continue
        if piece in ("(", "(?:"):
            choices = _alternatives(pieces)
            if not pieces:
                raise _not_words()
            pieces.pop()
        else:
            choices = _characters(piece)
        if pieces[-1:] == ["?"]:
            pieces.pop()
            choices.append("")
        current = [start + choice for start in current for choice in choices]
        if len(finished) + len(current) > MAX_ALTERNATIVES:
            raise _not_words()
    return finished + current


def _characters(piece: str) -> list[str]:
    if piece in ("\\s", "\\s+"):
        return [" "]
    if piece[0] == "[" and len(piece) > 1:
        return list(piece[1:-1])
    if piece in ".^$*+?{}[]" or (piece[0] == "\\" and piece[-1].isalnum()):
        raise _not_words()
    return [piece[-1]]


def _not_words() -> InputError:
    return InputError("it is a pattern that matches more than a few words")
