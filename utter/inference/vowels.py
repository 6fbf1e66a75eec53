"""Which phones and letters are vowels: known for English, inferred for other languages."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from utter.core.stress import stress_of
from utter.lexicon.alphabets import arpabet

_IPA_VOWELS = frozenset("aeiouyæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻᵿ")
_NON_SYLLABIC, _SYLLABIC = "\u032f\u0311", "\u0329\u030d"
_USUAL_VOWEL_SHARE = (0.25, 0.65)  # the range of the share of vowels in any language

# Classes from LETTER_CLASSES. Both g and q have the class q, since a u after them is a consonant.
_ENGLISH_CLASSES = dict(zip("aeiolrgquyw", "vvvvlrqquyw", strict=True))


def is_english(letters: str, phones: Sequence[str]) -> bool:
    """Whether these are ARPAbet phones for words that are mainly in the Latin alphabet."""
    latin = sum(letter < "\u0250" for letter in letters)
    return arpabet.SYMBOLS.issuperset(phones) and 2 * latin > len(letters)


def phone_stresses(phones: Sequence[str], text: np.ndarray, starts: np.ndarray) -> str:
    """One of STRESS_MARKS for each of `phones`.

    `text` holds the phone numbers of all the entries, which begin at `starts`. If the symbols that
    look like vowels make up an implausible share of it, vowels are inferred from their distribution
    instead.
    """
    vowels = np.array([_looks_like_vowel(phone) for phone in phones], bool)
    if not arpabet.SYMBOLS.issuperset(phones):
        low, high = _USUAL_VOWEL_SHARE
        if len(text) and not low < vowels[text - 1].mean() < high:
            vowels = _sukhotin(text, starts, len(phones))
    return "".join(map(_stress_mark, phones, vowels))


def letter_classes(
    letters: str, english: bool, text: np.ndarray, vowel_evidence: np.ndarray
) -> str:
    """One of LETTER_CLASSES for each letter.

    `text` holds the letter numbers of all the words. For each of them, `vowel_evidence` is 1 if the
    letter stands for a vowel, -1 if it stands only for consonants, and 0 if it is silent.
    """
    if english:
        bases = (unicodedata.normalize("NFD", letter)[0] for letter in letters)
        return "".join(_ENGLISH_CLASSES.get(base, "c") for base in bases)
    balance = np.bincount(text, vowel_evidence, len(letters) + 1)[1:]
    return "".join("v" if total > 0 else "c" for total in balance)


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


def _sukhotin(text: np.ndarray, starts: np.ndarray, phone_count: int) -> np.ndarray:
    """Sukhotin's algorithm, which takes as vowels the symbols most often next to consonants."""
    within_word = np.ones(len(text) + 1, bool)
    within_word[starts] = False
    seconds = np.flatnonzero(within_word)
    contacts = np.zeros((phone_count, phone_count), np.int64)
    np.add.at(contacts, (text[seconds - 1] - 1, text[seconds] - 1), 1)
    contacts = contacts + contacts.T
    np.fill_diagonal(contacts, 0)
    vowels, sums = np.zeros(phone_count, bool), contacts.sum(axis=1)
    while True:
        remaining = np.where(vowels, 0, sums)
        best = remaining.argmax()
        if remaining[best] <= 0:
            return vowels
        vowels[best] = True
        sums -= 2 * contacts[best]
