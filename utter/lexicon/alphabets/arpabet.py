"""ARPAbet as CMUdict writes it: the alphabet that English models think in."""

from collections.abc import Sequence

from utter.core.errors import InputError, unknown
from utter.core.records import Phones

_VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
_CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"

VOWELS = frozenset(_VOWELS.split())
CONSONANTS = frozenset(_CONSONANTS.split())
PHONES = CONSONANTS | {vowel + stress for vowel in VOWELS for stress in "012"}
SIBILANTS = frozenset(["S", "Z", "SH", "ZH", "CH", "JH"])
SYMBOLS = PHONES | VOWELS  # with the vowels that have no stress digit

# The further phones of Festival's, HTK's and TIMIT's ARPAbet, as CMUdict would write them.
_FURTHER_VOWELS = {
    "AX": "AH0", "AXR": "ER0", "IX": "IH0", "UX": "UW", "EL": "AH0 L", "EM": "AH0 M", "EN": "AH0 N",
}  # fmt: skip
FURTHER = {"DX": "T", "NX": "N", "HV": "HH", "WH": "W", **_FURTHER_VOWELS} | {
    symbol + stress: phones[:2] + stress + phones[3:]
    for symbol, phones in _FURTHER_VOWELS.items()
    for stress in "012"
}
EXTENDED = SYMBOLS | FURTHER.keys()

# What people mean by symbols that CMUdict lacks, where spelling alone would suggest another.
_MEANT = {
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


def narrowed(text: str) -> str:
    """With CMUdict's phones in place of the further ones."""
    return " ".join(FURTHER.get(symbol.upper(), symbol) for symbol in text.split())


def complete_stress(phones: Sequence[str]) -> Phones:
    """Give each bare vowel a digit: 0, but 1 for the likeliest if no vowel has the main stress."""
    bare = [at for at, phone in enumerate(phones) if phone in VOWELS]
    main = None
    if bare and not any(phone.endswith("1") for phone in phones):
        # AH, ER and a final IY are mostly the unstressed vowels of "about", "butter" and "city".
        weak = {at for at in bare if phones[at] in ("AH", "ER")}
        if phones[-1] == "IY":
            weak.add(len(phones) - 1)
        main = next((at for at in bare if at not in weak), bare[0])
    return tuple(
        phone + "01"[at == main] if phone in VOWELS else phone for at, phone in enumerate(phones)
    )


def unknown_phone(written: str) -> InputError:
    """The error for a symbol that is not ARPAbet, with the phone most likely meant."""
    symbol = written.upper().rstrip("0123456789")
    digits = written.upper()[len(symbol) :]
    if symbol in VOWELS:
        return InputError(f"unknown phone {written!r}; stress is 0, 1 or 2, as in '{symbol}1'")
    meant = symbol if symbol in CONSONANTS else _MEANT.get(symbol)
    if meant is None and symbol[:-1] in VOWELS and symbol[-1] in "OIL" and not digits:
        meant = symbol[:-1] + "01"[symbol[-1] != "O"]  # a letter for the digit that it looks like
    if meant:
        meant += digits if meant in VOWELS and digits in ("0", "1", "2") else ""
        return InputError(f"unknown phone {written!r}; did you mean {meant!r}?")
    return unknown("phone", written, sorted(PHONES - CONSONANTS if digits else VOWELS | CONSONANTS))
