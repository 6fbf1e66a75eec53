"""Tells a pronunciation override, [word](/phones/), from a link to a page."""

import re

from utter.text.tables import word_set
from utter.text.tables.abbreviations import INITIALISMS
from utter.text.word_classes import dictionary

_ARPABET = re.compile(
    r"(?i:A[AEHOWY]|E[HRY]|I[HY]|O[WY]|U[HW])[012]|[A-Z]{1,2}[012]?(?:[-_.][A-Z]{1,2}[012]?){2,}+"
)
_X_SAMPA = re.compile(r"[\"{]|(?<=[a-zA-Z])@|\\")
_RESPELLING = re.compile(r"[a-z.'12]{3,}+")
# Merges consonant letters that sound alike and drops the rest, to compare two spellings.
_SAME_SOUND = str.maketrans("cqxzvgd", "kkssfkt", "aeiouyhwj.'12")
# Short capitals that name a language, a country or a department sooner than a phone.
_CODES = INITIALISMS | word_set("en de es fr zh ja jp ko pt br nl ru cn gb ca au in qa hr pr ui ux")


def is_override(written: str, target: str) -> bool:
    """Whether the target of [written](/target/) is phones.

    An address has no space and no IPA. Plain letters are phones only if they respell the word.
    """
    word = written.lower()
    if " " in target.strip() or _ARPABET.fullmatch(target) or _X_SAMPA.search(target):
        return True
    if not target.isascii():
        is_foreign = any(
            "\u0400" < character < "\u1d00" or character > "\u2100" for character in target
        )
        is_accented = (
            all(character < "\u0180" and character not in "æðŋœøç" for character in target)
            and len(target) > 3
        )
        return not (is_foreign or is_accented or "-" in target or "_" in target)
    if " " in word or not target:
        return False
    if len(target) < 3 and target.isupper() and target.isalpha():  # one phone, or a language
        is_noise = not set(word) & set("aeiouy")
        return is_noise or not (target.lower() in _CODES or word[:1] == target[0].lower())
    if not _RESPELLING.fullmatch(target) or word.startswith(target) or target.startswith(word):
        return False
    if len(target) > 3 and target in dictionary():
        return False
    ours, theirs = (set(spelling.translate(_SAME_SOUND)) for spelling in (word, target))
    has_vowel = not set(target).isdisjoint("aeiou")
    return has_vowel and 4 * len(ours & theirs) >= 3 * len(ours | theirs)
