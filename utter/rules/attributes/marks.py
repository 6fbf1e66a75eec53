"""The symbols of any dictionary, apart from its marks of stress and syllables."""

import re
from contextlib import suppress
from functools import lru_cache

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.lexicon.alphabets import arpabet, ipa, xsampa

Mark = tuple[str, str]  # what is written before a symbol, and after it

_MARKED = re.compile(r"""([ˈˌ'",%.·‧|-]*)(\D+(?=[012]$)|.*)(.*)""", re.DOTALL)
# The IPA reader makes American words of these. An accent means the glide that it writes.
_CENTRING = {"eə": "EH AH", "ɛə": "EH AH", "ɔə": "AO AH", "ɒ": "AA"}


def unmarked(phones: Phones) -> tuple[Phones, list[Mark]]:
    """The bare symbols, and the marks of each. A mark that stands alone goes with the next."""
    symbols, marks, waiting = [], [], ""
    for phone in phones:
        before, symbol, after = _parts(phone)
        if symbol:
            symbols.append(symbol)
            marks.append((waiting + before, after))
        waiting = "" if symbol else f"{waiting}{before} "
    return tuple(symbols), marks


@lru_cache(1 << 12)
def _parts(phone: str) -> tuple[str, ...]:
    found = _MARKED.fullmatch(phone)
    return found.groups() if found else ("", phone, "")


@lru_cache(1 << 12)
def readings(symbol: str) -> dict[str, Phones]:
    """The English sounds that a bare symbol would be in each alphabet, without their stress."""
    found: dict[str, Phones] = {}
    if symbol.upper() in arpabet.SYMBOLS:
        found["arpabet"] = (symbol.upper(),)
    for alphabet, spelt in (("ipa", symbol), ("x-sampa", xsampa.to_ipa(symbol))):
        if spelt in _CENTRING:
            found[alphabet] = tuple(_CENTRING[spelt].split())
        elif spelt == spelt.lower():
            with suppress(InputError):
                found[alphabet] = tuple(phone[:2] for phone in ipa.parse(spelt))
    return {alphabet: sounds for alphabet, sounds in found.items() if sounds}
