"""Stress as phones carry it: a last digit, as in ARPAbet, or a mark, as in IPA."""

import re

DIGITS = "012"  # unstressed, major and minor

_DIGIT = re.compile(r"(\D+)([012])")
_IPA_MARKS = {"0": "", "1": "ˈ", "2": "ˌ"}


def bare(phone: str) -> str:
    """An English phone without its digit. In other phone sets a digit may be the phone itself."""
    return phone.rstrip(DIGITS)


def has_digit(phone: str) -> bool:
    """Whether an English phone is a vowel with its stress."""
    return phone[-1] in DIGITS


def without_stress(phone: str) -> str:
    """A phone without its stress digit or IPA stress mark; nothing, if that is all it is."""
    rest = phone[:-1] if len(phone) > 1 and phone[-1] in DIGITS else phone
    return rest.replace("ˈ", "").replace("ˌ", "")


def stress_of(phone: str) -> str | None:
    """The stress digit of a phone that has one, or an IPA mark for it."""
    if digit := _DIGIT.fullmatch(phone):
        return digit[2]
    return "1" if "ˈ" in phone else "2" if "ˌ" in phone else None


def with_stress(phone: str, stress: str) -> str:
    if digit := _DIGIT.fullmatch(phone):
        return digit[1] + stress
    return _IPA_MARKS[stress] + phone.replace("ˈ", "").replace("ˌ", "")
