"""Lists as people type them in a message: "Aoife: EE-fuh", "Aoife - EE-fuh" or "Aoife (EE-fuh)"."""

import re
from collections.abc import Sequence

from utter.lexicon.listing import Listing, Row, normalise_word
from utter.lexicon.read_options import LeftOut
from utter.lexicon.table_layout import is_header

_BULLET = r"\s*+(?:[-*•] ++|\d++[.)] ++)?+"
_WORDS = r"[^\s,;|:()]++(?: [^\s,;|:()\-–—→][^\s,;|:()]*+){0,5}+"
_ENTRY = re.compile(
    rf"{_BULLET}({_WORDS})(?:(?: ?:| (?:[-–—→]|->)) ++([^\t]++)| \(([^\t()]++)\)\s*+)"
)

Lines = Sequence[tuple[int, str]]  # each with its line number


def is_typed_list(lines: Lines) -> bool:
    return 2 * sum(bool(_ENTRY.fullmatch(line)) for _, line in lines) > len(lines)


def read_typed_list(lines: Lines, name: str) -> Listing:
    listing = Listing(name, [], "a list of words and how each is said")
    for number, line in lines:
        if not (entry := _ENTRY.fullmatch(line)):
            reason = "no colon, dash or brackets set a pronunciation apart"
            listing.left_out.append(LeftOut(number, line.strip()[:60], reason))
            continue
        word, written = normalise_word(entry[1])
        said = (entry[2] or entry[3]).strip()
        if listing.rows or not is_header([word, said]):
            listing.rows.append(Row(number, word, said, written=written))
    return listing
