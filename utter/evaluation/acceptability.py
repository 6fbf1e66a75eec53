"""Whether an English pronunciation is near enough to a reference for a listener to accept it.

Dictionaries disagree about weak vowels, and many Americans say "cot" and "caught" alike. So an
exact match is too strict a test against a reference that follows other conventions than CMUdict's.
"""

from collections.abc import Iterable, Sequence

from utter.core.stress import has_digit, strip_digit
from utter.lexicon.alphabets.arpabet import VOWELS


def is_acceptable(said: Sequence[str], reference: Sequence[str]) -> bool:
    """Whether two ARPAbet pronunciations have the same consonants and the same stressed vowels.

    A vowel that is `said` without stress may be any vowel, unless the reference stresses it. The
    reference need not mark stress. AA equals AO, ER equals AH R, and a doubled consonant is one.
    """
    ours, theirs = _comparable(said), _comparable(reference)
    return len(ours) == len(theirs) and all(map(_agree, ours, theirs))


def first_acceptable(
    answers: Iterable[Sequence[str]], references: Sequence[Sequence[str]]
) -> int | None:
    """The rank, from 1, of the first answer that any reference accepts. None if there is none."""
    for rank, said in enumerate(answers, 1):
        if any(is_acceptable(said, reference) for reference in references):
            return rank
    return None


def _comparable(phones: Sequence[str]) -> list[str]:
    """The phones, with one spelling for the sounds that count as equal."""
    spelt: list[str] = []
    for phone in phones:
        if phone.startswith("ER"):
            spelt += [phone.replace("ER", "AH"), "R"]
        elif strip_digit(phone) in VOWELS or spelt[-1:] != [phone]:
            spelt.append(phone.replace("AO", "AA"))
    return spelt


def _agree(said: str, reference: str) -> bool:
    if strip_digit(said) == strip_digit(reference):
        return True
    is_stressed = has_digit(reference) and not reference.endswith("0")
    return said.endswith("0") and strip_digit(reference) in VOWELS and not is_stressed
