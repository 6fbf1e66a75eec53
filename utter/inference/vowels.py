"""Which phones and letters are vowels: known for English, inferred for other languages."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from utter.core.stress import stress_of
from utter.lexicon.alphabets import arpabet

_IPA_VOWELS = frozenset("aeiouyæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻᵿ")
_NON_SYLLABIC, _SYLLABIC = "\u032f\u0311", "\u0329\u030d"
_USUAL_VOWEL_SHARE = (0.25, 0.65)  # of the phones in any language's dictionary

# See LETTER_CLASSES: g and q make a consonant of the u after them.
_ENGLISH_CLASSES = dict(zip("aeiolrgquyw", "vvvvlrqquyw", strict=True))


def is_english(letters: str, phones: Sequence[str]) -> bool:
    """Whether these are ARPAbet phones for words that are mainly in the Latin alphabet."""
    latin = sum(letter < "\u0250" for letter in letters)
    return arpabet.SYMBOLS.issuperset(phones) and 2 * latin > len(letters)


def phone_stresses(phones: Sequence[str], text: np.ndarray, starts: np.ndarray) -> str:
    """One of STRESS_MARKS for each phone, given the dictionary's phones by number."""
    vowels = np.array([_looks_like_vowel(phone) for phone in phones], bool)
    if not arpabet.SYMBOLS.issuperset(phones):
        low, high = _USUAL_VOWEL_SHARE
        if len(text) and not low < vowels[text - 1].mean() < high:
            vowels = _sukhotin(text, starts, len(phones))
    return "".join(map(_stress_mark, phones, vowels))


def letter_classes(letters: str, english: bool, text: np.ndarray, voiced: np.ndarray) -> str:
    """One of LETTER_CLASSES for each letter.

    `voiced` says, for each letter of `text`, whether it stands for a vowel (1), only for
    consonants (-1) or for nothing.
    """
    if english:
        bases = (unicodedata.normalize("NFD", letter)[0] for letter in letters)
        return "".join(_ENGLISH_CLASSES.get(base, "c") for base in bases)
    balance = np.bincount(text, voiced, len(letters) + 1)[1:]
    return "".join("v" if lead > 0 else "c" for lead in balance)


def _looks_like_vowel(phone: str) -> bool:
    if phone in arpabet.SYMBOLS:
        return phone not in arpabet.CONSONANTS
    parts = unicodedata.normalize("NFD", phone)
    if any(mark in parts for mark in _SYLLABIC):
        return True
    nuclei = sum(part in _IPA_VOWELS for part in parts.lower())
    return nuclei > sum(part in _NON_SYLLABIC for part in parts)


def _stress_mark(phone: str, vowel: bool) -> str:
    if vowel or "ˈ" in phone or "ˌ" in phone:
        return stress_of(phone) or "v"
    return "-"


def _sukhotin(text: np.ndarray, starts: np.ndarray, kinds: int) -> np.ndarray:
    """Sukhotin's algorithm: vowels are the symbols that most often stand beside consonants."""
    within_word = np.ones(len(text) + 1, bool)
    within_word[starts] = False
    seconds = np.flatnonzero(within_word)
    contacts = np.zeros((kinds, kinds), np.int64)
    np.add.at(contacts, (text[seconds - 1] - 1, text[seconds] - 1), 1)
    contacts = contacts + contacts.T
    np.fill_diagonal(contacts, 0)
    vowels, sums = np.zeros(kinds, bool), contacts.sum(axis=1)
    while (lead := np.where(vowels, 0, sums)).max() > 0:
        vowels[lead.argmax()] = True
        sums -= 2 * contacts[lead.argmax()]
    return vowels
