"""World English Spelling, the alphabet of the UTTER paper (its Appendix A).

WES has no stress marks. We read the first full vowel as stressed, and add ARPAbet's digit to a
vowel only where that reading would be wrong, so nothing is lost.
"""

import re
from collections.abc import Sequence

from utter.core.errors import unknown
from utter.core.records import Phones
from utter.core.stress import has_digit, strip_digit
from utter.lexicon.alphabets.arpabet import VOWELS

_AS_IN_ARPABET = "b ch d f g k l m n ng p r s sh t v w y z zh"
_TO_ARPABET = {
    "a": "AE", "aa": "AA", "ae": "EY", "au": "AO", "e": "EH", "ee": "IY", "er": "ER0", "i": "IH",
    "ix": "IH0", "ie": "AY", "oe": "OW", "oi": "OY", "oo": "UW", "or": "AO R", "ou": "AW",
    "u": "AH", "ur": "ER", "uu": "UH", "ux": "AH0",
    "h": "HH", "j": "JH", "nk": "NG K", "th": "DH", "tx": "TH", "wh": "HH W",
    **{same: same.upper() for same in _AS_IN_ARPABET.split()},
}  # fmt: skip
_SYMBOLS = {phones: symbol for symbol, phones in _TO_ARPABET.items()}
_NEVER_UNSTRESSED = ("AH", "ER", "IH")  # their unstressed forms have symbols of their own
_UNSPACED = re.compile(f"(?:{'|'.join(sorted(_TO_ARPABET, key=len, reverse=True))})[012]?|[^-.]")


def is_symbol(token: str) -> bool:
    symbol = token.lower()
    if has_digit(symbol):
        return _TO_ARPABET.get(symbol[:-1], "")[:2] in VOWELS
    return symbol in _TO_ARPABET


def parse(text: str) -> Phones:
    """ARPAbet for WES, spaced or not."""
    tokens = text.lower().split()
    if len(tokens) == 1:
        tokens = _UNSPACED.findall(tokens[0])
    phones = []
    for token in tokens:
        if not is_symbol(token):
            raise unknown("WES phone", token, _TO_ARPABET)
        first, *rest = _TO_ARPABET[strip_digit(token)].split()
        phones += [first[:2] + token[-1] if has_digit(token) else first, *rest]
    stressed = any(phone.endswith("1") for phone in phones)
    for index, phone in enumerate(phones):
        if phone in VOWELS:
            phones[index] += _default_stress(phone) if stressed else "1"
            stressed = True
    return tuple(phones)


def write(phones: Sequence[str]) -> list[str]:
    """WES symbols; "or", "nk" and "wh" each stand for two phones."""
    # `stressed` follows what `parse` will know: whether the main stress is already placed.
    has_one_main_stress = sum(phone.endswith("1") for phone in phones) == 1
    stressed = not has_one_main_stress and any(phone.endswith("1") for phone in phones)
    full_vowels = [phone for phone in phones if phone[:2] in VOWELS and phone not in _SYMBOLS]
    if has_one_main_stress and not full_vowels[0].endswith("1"):
        stressed = True  # the digit 1 will be written, and then no other vowel is taken for it
    symbols = []
    index = 0
    while index < len(phones):
        phone = phones[index]
        base = phone if phone in _SYMBOLS else phone[:2]
        pair = f"{base} {phones[index + 1]}" if index + 1 < len(phones) else ""
        symbol = _SYMBOLS.get(pair) or _SYMBOLS[base]
        if digit := phone[len(base) :]:
            implied = _default_stress(base) if stressed else "1"
            if digit != implied:
                symbol += digit
            stressed = stressed or digit == "1"
        symbols.append(symbol)
        index += 2 if pair in _SYMBOLS else 1
    return symbols


def _default_stress(vowel: str) -> str:
    """The digit implied for a vowel that does not have the main stress."""
    return "2" if vowel in _NEVER_UNSTRESSED else "0"
