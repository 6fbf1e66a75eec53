"""Reads WikiPron's American English as ARPAbet, in CMUdict's conventions where those are regular.

The file, eng_latn_us_broad.tsv, has British and narrow entries among the American ones, and marks
no stress. So here a vowel has no digit, except that schwa is AH0 and its r-coloured form is ER0.
"""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.lexicon.alphabets import ipa

_VOWEL = "[aeiouæɑɒɔəɚɛɜɝɪʊʌ]"
_NOT_IN_DIPHTHONG = "(?<![aeoɔə] )"
# Replacements in IPA whose phones are split by spaces, in order.
_AMERICAN = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        ("[ː\u032f]", ""),
        ("ʌ ɪ", "a ɪ"),
        ("d ʒ", "d\u0361ʒ"),
        ("([ɚɝɹ]) ɹ", r"\1"),
        (f"{_NOT_IN_DIPHTHONG}([ɪɛeʊɔoɑ]) (ə ɹ|ɚ)", r"\1 ɹ"),  # "near", "square" and "cure"
        (f"{_NOT_IN_DIPHTHONG}ɪ(?=$| {_VOWEL})", "i"),  # "happy" and "radio"
        ("(^[nl]|[tdszθʃʒ]) j (?=[uʊ])", r"\1 "),  # "new" and "tune" have no glide
        ("ə ɹ", "ɚ"),
    )
]
_BRITISH = re.compile("ɒ|ə ʊ|ɜː(?! ɹ)")
_FOREIGN = re.compile("[\u0303ʔɐɵʈɖçc]")  # nasal vowels, and sounds of other accents
_CENTRAL_VOWEL = re.compile("[ʌɜɝɚ]|(?<![eɛ] )ə(?! ʊ)|.\u0329")


def rows(path: Path) -> Iterator[tuple[str, str]]:
    """Each word that is written in letters and is no acronym, without accents, and its IPA."""
    for line in path.read_text(encoding="utf-8").splitlines():
        written, _, transcription = line.partition("\t")
        parts = unicodedata.normalize("NFD", written)
        word = "".join(part for part in parts if not unicodedata.combining(part))
        if re.fullmatch("[A-Za-z][a-z]+", word) or re.fullmatch("Ma?c[A-Z][a-z]+", word):
            yield word, transcription


def as_written(transcription: str) -> Phones | None:
    """The nearest ARPAbet phones without stress, or None if a sound is not English."""
    try:
        return tuple(map(strip_digit, ipa.parse(ipa.join_diphthongs(transcription))))
    except InputError:
        return None


def american(path: Path) -> dict[str, list[Phones]]:
    """The cleaned pronunciations of each word, with its capitals.

    A British entry is converted, and is kept only if the word has no American one.
    """
    found: dict[str, dict[Phones, bool]] = {}
    for word, transcription in rows(path):
        phones = _converted(word.lower(), transcription)
        if phones and not _drops_an_r(word.lower(), phones):
            variants = found.setdefault(word, {})
            variants[phones] = variants.get(phones, True) and bool(_BRITISH.search(transcription))
    return {
        word: [phones for phones, is_british in variants.items() if not is_british] or [*variants]
        for word, variants in found.items()
    }


def _converted(word: str, transcription: str) -> Phones | None:
    if _FOREIGN.search(transcription):
        return None
    if "tsh" not in word:
        transcription = transcription.replace("t ʃ", "t\u0361ʃ")
    if word.endswith(("r", "re")):
        transcription = re.sub("ə$", "ɚ", transcription)
    for pattern, replacement in _AMERICAN:
        transcription = pattern.sub(replacement, transcription)
    phones = as_written(transcription)
    if phones is None:
        return None
    # Each AH and ER came from one of these symbols, which shows whether it is weak.
    weak = iter(symbol[0] not in "ʌɜɝ" for symbol in _CENTRAL_VOWEL.findall(transcription))
    return tuple(
        f"{phone}0" if phone in ("AH", "ER") and next(weak, False) else phone for phone in phones
    )


def _drops_an_r(word: str, phones: Phones) -> bool:
    """Whether an entry is in an accent that has no r after a vowel. French "-ier" has none."""
    if word.endswith("er") and phones[-1] == "EY":
        return False
    said = sum(strip_digit(phone) in ("R", "ER") for phone in phones)
    return said < len(re.findall("r+", word))
