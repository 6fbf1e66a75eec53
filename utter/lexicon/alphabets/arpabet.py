"""ARPAbet as CMUdict writes it: the alphabet that English models use internally."""

from collections.abc import Sequence

from utter.core.errors import InputError, unknown
from utter.core.records import Phones

_VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
_CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"

VOWELS = frozenset(_VOWELS.split())
CONSONANTS = frozenset(_CONSONANTS.split())
PHONES = CONSONANTS | {vowel + stress for vowel in VOWELS for stress in "012"}
SYMBOLS = PHONES | VOWELS  # with the vowels that have no stress digit

# The extra phones of Festival's, HTK's and TIMIT's ARPAbet, as CMUdict would write them.
_EXTRA_VOWELS = {
    "AX": "AH0", "AXR": "ER0", "IX": "IH0", "UX": "UW", "EL": "AH0 L", "EM": "AH0 M", "EN": "AH0 N",
}  # fmt: skip
_EXTRA_PHONES = {"DX": "T", "NX": "N", "HV": "HH", "WH": "W", **_EXTRA_VOWELS} | {
    symbol + stress: phones[:2] + stress + phones[3:]
    for symbol, phones in _EXTRA_VOWELS.items()
    for stress in "012"
}
EXTENDED = SYMBOLS | _EXTRA_PHONES.keys()

# The phone to suggest for a symbol that CMUdict lacks, where the nearest spelling would mislead.
_SUGGESTIONS = {
    "A": "AE", "E": "EH", "I": "IH", "O": "OW", "U": "UW",
    "AI": "AY", "AU": "AW", "EE": "IY", "EI": "EY", "OI": "OY", "OO": "UW", "OU": "OW", "OH": "OW",
    "AX": "AH0", "AXR": "ER0", "IX": "IH0", "UX": "UW", "UR": "ER",
    "C": "K", "DX": "T", "H": "HH", "J": "JH", "NX": "NG", "PH": "F", "Q": "K", "X": "K S",
    "EL": "AH0 L", "EM": "AH0 M", "EN": "AH0 N", "WH": "W",
}  # fmt: skip


def parse(text: str) -> Phones:
    """Phones split by spaces, in either case. Vowels without a digit are given one."""
    tokens = text.upper().split()
    for token, written in zip(tokens, text.split(), strict=True):
        if token not in SYMBOLS:
            raise unknown_phone(written)
    return complete_stress(tokens)


def to_cmudict_phones(text: str) -> str:
    """The text with CMUdict's phones in place of those of extended ARPAbet."""
    return " ".join(_EXTRA_PHONES.get(symbol.upper(), symbol) for symbol in text.split())


def complete_stress(phones: Sequence[str]) -> Phones:
    """Add 0 to each vowel without a digit. If no vowel has stress 1, the likeliest one gets 1."""
    unmarked = [index for index, phone in enumerate(phones) if phone in VOWELS]
    primary = None
    if unmarked and not any(phone.endswith("1") for phone in phones):
        # AH, ER and a final IY are mostly the unstressed vowels of "about", "butter" and "city".
        weak = {index for index in unmarked if phones[index] in ("AH", "ER")}
        if phones[-1] == "IY":
            weak.add(len(phones) - 1)
        primary = next((index for index in unmarked if index not in weak), unmarked[0])
    completed = list(phones)
    for index in unmarked:
        completed[index] += "1" if index == primary else "0"
    return tuple(completed)


def unknown_phone(written: str) -> InputError:
    """The error for a symbol that is not ARPAbet, with the phone most likely meant."""
    symbol = written.upper().rstrip("0123456789")
    digits = written.upper()[len(symbol) :]
    if symbol in VOWELS:
        return InputError(f"unknown phone {written!r}; stress is 0, 1 or 2, as in '{symbol}1'")
    suggestion = symbol if symbol in CONSONANTS else _SUGGESTIONS.get(symbol)
    if suggestion is None and symbol[:-1] in VOWELS and symbol[-1] in "OIL" and not digits:
        # A letter was typed for the digit that it looks like.
        suggestion = symbol[:-1] + ("0" if symbol[-1] == "O" else "1")
    if suggestion:
        suggestion += digits if suggestion in VOWELS and digits in ("0", "1", "2") else ""
        return InputError(f"unknown phone {written!r}; did you mean {suggestion!r}?")
    return unknown("phone", written, sorted(PHONES - CONSONANTS if digits else VOWELS | CONSONANTS))
