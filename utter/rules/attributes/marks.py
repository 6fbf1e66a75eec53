"""Separates a dictionary's phone symbols from its stress and syllable marks, in any alphabet."""

import re
from contextlib import suppress
from functools import lru_cache

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.lexicon.alphabets import arpabet, ipa, xsampa

Mark = tuple[str, str]  # what is written before a symbol, and after it

_MARKED = re.compile(r"""([ˈˌ'",%.·‧|-]*)(\D+(?=[012]$)|.*)(.*)""", re.DOTALL)
# The IPA parser would turn these symbols into their American equivalents. In an accent they mean
# the sounds as written.
_CENTRING = {"eə": "EH AH", "ɛə": "EH AH", "ɔə": "AO AH", "ɒ": "AA"}


def split_marks(phones: Phones) -> tuple[Phones, list[Mark]]:
    """Split phones into bare symbols and the marks of each symbol.

    A mark that is written as a separate token is attached to the next symbol.
    """
    symbols, marks, pending_marks = [], [], ""
    for phone in phones:
        before, symbol, after = _parts(phone)
        if symbol:
            symbols.append(symbol)
            marks.append((pending_marks + before, after))
        pending_marks = "" if symbol else f"{pending_marks}{before} "
    return tuple(symbols), marks


@lru_cache(1 << 12)
def _parts(phone: str) -> tuple[str, ...]:
    """The marks before a phone's symbol, the bare symbol, and the marks after it."""
    found = _MARKED.fullmatch(phone)
    return found.groups() if found else ("", phone, "")


@lru_cache(1 << 12)
def readings(symbol: str) -> dict[str, Phones]:
    """For each alphabet in which a bare symbol is valid, its ARPAbet phones without stress."""
    by_alphabet: dict[str, Phones] = {}
    if symbol.upper() in arpabet.SYMBOLS:
        by_alphabet["arpabet"] = (symbol.upper(),)
    for alphabet, as_ipa in (("ipa", symbol), ("x-sampa", xsampa.to_ipa(symbol))):
        if as_ipa in _CENTRING:
            by_alphabet[alphabet] = tuple(_CENTRING[as_ipa].split())
        elif as_ipa == as_ipa.lower():
            with suppress(InputError):
                by_alphabet[alphabet] = tuple(phone[:2] for phone in ipa.parse(as_ipa))
    return {alphabet: sounds for alphabet, sounds in by_alphabet.items() if sounds}
