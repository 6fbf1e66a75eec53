"""Dictionary files, phone alphabets and the alignment of letters to phones."""

from typing import TYPE_CHECKING, Any

from utter.lexicon.alphabets.conversion import format_phones, parse_phones

if TYPE_CHECKING:
    from utter.lexicon.dictionary import read_dictionary

__all__ = ["format_phones", "parse_phones", "read_dictionary"]


def __getattr__(name: str) -> Any:
    # Commands that read no dictionary should not pay for compiling the reader's patterns.
    if name == "read_dictionary":
        from utter.lexicon.dictionary import read_dictionary

        return read_dictionary
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
