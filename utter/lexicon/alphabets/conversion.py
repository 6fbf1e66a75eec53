"""Conversion between ARPAbet, which English models use, and the other phone alphabets."""

import unicodedata
from collections.abc import Callable, Collection, Sequence
from functools import partial

from utter.core.errors import InputError, unknown
from utter.core.records import Phones
from utter.lexicon.alphabets import arpabet, ipa, learned, piper, wes, xsampa

# Exported rules store an alphabet's index in this tuple, so a new one goes last.
ALPHABETS = ("arpabet", "ipa", "wes", "piper", "x-sampa", "piper-us", "kokoro")
LEARNED = ("piper-us", "kokoro")  # written by decision trees; see learned.py
# The alphabets of neural voices, in which a word's symbols run together and spaces separate words.
VOICE_ALPHABETS = ("piper", *LEARNED)
MAX_PHONES_TEXT = 10_000  # characters

_ALIASES = dict.fromkeys(("xsampa", "x_sampa", "sampa"), "x-sampa") | {"piper_us": "piper-us"}
_PARSERS = {
    "arpabet": arpabet.parse,
    "ipa": ipa.parse,
    "wes": wes.parse,
    "piper": ipa.parse,
    "x-sampa": xsampa.parse,
    "piper-us": ipa.parse,
    "kokoro": ipa.parse_misaki,
}
_WRITERS: dict[str, Callable[[Sequence[str]], list[str]]] = {
    "arpabet": list,
    "ipa": ipa.write,
    "wes": wes.write,
    "piper": piper.write,
    "x-sampa": xsampa.write,
    **{name: partial(learned.write, name) for name in LEARNED},
}


def check_alphabet(alphabet: str) -> str:
    """The alphabet's name in lower case, or an error with a suggestion."""
    name = _ALIASES.get(alphabet.lower(), alphabet.lower())
    if name not in ALPHABETS:
        raise unknown("alphabet", alphabet, ALPHABETS)
    return name


def is_arpabet(phones: Collection[str]) -> bool:
    """Whether all these symbols are ARPAbet, with or without stress digits."""
    return arpabet.SYMBOLS.issuperset(phones)


def convert(phones: Sequence[str], alphabet: str) -> list[str]:
    """ARPAbet phones as symbols of `alphabet`. Those of another phone set stay as they are."""
    write = _WRITERS.get(alphabet) or _WRITERS[check_alphabet(alphabet)]
    return write(phones) if write is list or is_arpabet(phones) else list(phones)


def convert_unstressed(word: str, phones: Sequence[str], alphabet: str) -> list[str]:
    """`convert` for a word that is unstressed in its sentence: voices expect its weak form."""
    if alphabet in LEARNED and is_arpabet(phones):
        return learned.write(alphabet, phones, word)
    symbols = convert(phones, alphabet)
    return piper.weaken(symbols) if alphabet == "piper" else symbols


def format_phones(phones: Sequence[str], alphabet: str = "arpabet") -> str:
    """One word's ARPAbet phones in `alphabet`: spaced, or unspaced in a neural voice's alphabet.

    >>> format_phones(["HH", "AH0", "L", "OW1"], "ipa")
    'h ə l ˈoʊ'
    """
    name = alphabet if alphabet in _WRITERS else check_alphabet(alphabet)
    return ("" if name in VOICE_ALPHABETS else " ").join(convert(phones, name))


def parse_phones(text: str, alphabet: str | None = None) -> Phones:
    """ARPAbet phones with stress digits, for `text` in `alphabet` or in the one that it fits.

    >>> parse_phones("/həˈloʊ/")
    ('HH', 'AH0', 'L', 'OW1')
    """
    stripped = _checked_text(text)
    name = (
        check_alphabet(alphabet)
        if alphabet
        else _detect_alphabet(stripped, stripped != text.strip())
    )
    if not (phones := _PARSERS[name](stripped)):
        raise InputError(f"no phones in {text!r}")
    return phones


def parse_own_phones(text: str, inventory: Collection[str]) -> Phones:
    """Phones of a model's own set, spaced or not. An empty set takes any spaced symbols."""
    tokens = unicodedata.normalize("NFC", _checked_text(text)).split()
    if not inventory:
        return tuple(tokens)
    known = {unicodedata.normalize("NFC", phone): phone for phone in inventory}
    if len(tokens) == 1 and tokens[0] not in known:
        tokens = _split_longest(tokens[0], known) or tokens
    by_typed_form = {_as_typed(symbol): phone for symbol, phone in known.items()}
    for token in tokens:
        if token not in known and _as_typed(token) not in by_typed_form:
            raise unknown("phone", token, sorted(known))
    return tuple(known.get(token) or by_typed_form[_as_typed(token)] for token in tokens)


def strip_slashes(text: str) -> str:
    """The text within the /slashes/ or [brackets] of a transcription, if it has them."""
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] + text[-1] in ("//", "[]") else text


def _checked_text(text: str) -> str:
    if len(text) > MAX_PHONES_TEXT:
        raise InputError(f"phones of over {MAX_PHONES_TEXT:,} characters: {text[:20]!r}...")
    if not (stripped := strip_slashes(text)):
        raise InputError("no phones given")
    return stripped


def _detect_alphabet(text: str, slashed: bool) -> str:
    """The first alphabet that has every symbol, else the nearest, whose parser will object."""
    tokens = text.split()
    fits = {
        "arpabet": sum(token.upper() in arpabet.SYMBOLS for token in tokens),
        "wes": sum(map(wes.is_symbol, tokens)),
        "ipa": sum(map(ipa.is_symbol, tokens)),
    }
    if slashed and text.islower() and not any(map(str.isdigit, text)) and _is_ipa(text):
        return "ipa"
    if fits["arpabet"] == len(tokens):
        return "arpabet"
    if xsampa.has_xsampa_signs(text):
        return "x-sampa"
    has_digits = any(map(str.isdigit, text))
    if has_digits and 2 * fits["arpabet"] > len(tokens) > fits["wes"]:
        return "arpabet"
    if not text.isascii() or (not has_digits and any(mark in text for mark in "':")):
        return "ipa"
    # Capitals are ARPAbet with a typo ("K A T"), unless they hold a symbol that only WES has.
    if text.isupper() and not {"ux", "ix", "tx", "oe", "ie", "uu"} & set(text.lower().split()):
        return "arpabet"
    nearest = max(fits, key=fits.__getitem__)
    if not fits[nearest] or (nearest == "ipa" and fits["ipa"] <= len(tokens) / 2):
        if slashed:
            return "ipa"
        raise InputError(
            f"cannot read {text!r} as phones; split them with spaces (HH AH0 L OW1), put IPA "
            "between slashes, or give it as what the word sounds like (--like)"
        )
    return nearest


def _is_ipa(text: str) -> bool:
    """Whether text between slashes is IPA: "j u" is, but "k ae t" and "sh ih p" are not."""
    return " " not in text or all(map(ipa.is_symbol, text.split()))


def _as_typed(symbol: str) -> str:
    """A symbol as it would be typed on an ordinary keyboard."""
    return symbol.lower().replace("ɡ", "g").replace("ː", ":").replace("\u0361", "")


def _split_longest(text: str, symbols: Collection[str]) -> list[str] | None:
    """`text` as a run of symbols, longest first wherever the rest can still be split."""
    longest = max(map(len, symbols))
    ends: dict[int, int] = {len(text): len(text)}  # where the symbol that starts here ends
    for start in reversed(range(len(text))):
        for end in range(start + 1, min(start + longest, len(text)) + 1):
            if end in ends and text[start:end] in symbols:
                ends[start] = end
    if 0 not in ends:
        return None
    pieces, start = [], 0
    while start < len(text):
        pieces.append(text[start : ends[start]])
        start = ends[start]
    return pieces
