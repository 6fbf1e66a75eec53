"""Dictionary files, phone alphabets and the alignment of letters to phones."""

from typing import TYPE_CHECKING

from utter.core.lazy import lazy_getattr
from utter.lexicon.alphabets.conversion import format_phones, parse_phones

if TYPE_CHECKING:
    from utter.lexicon.dictionary import read_dictionary

__all__ = ["format_phones", "parse_phones", "read_dictionary"]

__getattr__ = lazy_getattr(__name__, {"read_dictionary": "utter.lexicon.dictionary"})
