"""What follows a link's words: a page's address, or the phones of an override."""

import re

from utter.text.word_classes import dictionary

_ARPABET = re.compile(
    r"(?i:A[AEHOWY]|E[HRY]|I[HY]|O[WY]|U[HW])[012]|[A-Z]{1,2}(?:[-_][A-Z]{1,2}\d?)++"
)
_RESPELLING = re.compile(r"[a-z.'12]{3,}+")
_SAME_SOUND = str.maketrans("cqxzvgd", "kkssfkt", "aeiouyhwj.'12")


def is_override(written: str, target: str) -> bool:
    """Whether the target of [written](/target/) is phones.

    An address has no space and no IPA. Plain letters are phones only if they respell the word.
    """
    if " " in target.strip() or _ARPABET.fullmatch(target):
        return True
    if not target.isascii():
        return (
            "-" not in target
            and "_" not in target
            and not any("\u0400" < c < "\u1d00" or c > "\u2100" for c in target)
        )
    word = written.lower()
    if not _RESPELLING.fullmatch(target) or " " in word or word.startswith(target):
        return False
    if len(target) > 3 and target in dictionary():
        return False
    ours, theirs = (set(each.translate(_SAME_SOUND)) for each in (word, target))
    has_vowel = not set(target).isdisjoint("aeiou")
    return (
        has_vowel
        and not target.startswith(word)
        and 3 * len(ours & theirs) >= 2 * len(ours | theirs)
    )
