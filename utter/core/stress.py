"""Reading and changing the stress of a phone: a final digit in ARPAbet, or a mark in IPA."""

import re

DIGITS = "012"  # unstressed, primary (major) and secondary (minor) stress

_DIGIT = re.compile(r"(\D+)([012])")
_IPA_MARKS = {"0": "", "1": "ˈ", "2": "ˌ"}


def strip_digit(phone: str) -> str:
    """An English phone without its digit. In other phone sets a digit may be the phone itself."""
    return phone.rstrip(DIGITS)


def has_digit(phone: str) -> bool:
    """Whether an English phone ends in a stress digit, as only vowels do."""
    return phone[-1] in DIGITS


def without_stress(phone: str) -> str:
    """A phone without its stress digit or IPA stress mark. A lone IPA mark gives ""."""
    rest = phone[:-1] if len(phone) > 1 and phone[-1] in DIGITS else phone
    return rest.replace("ˈ", "").replace("ˌ", "")


def stress_of(phone: str) -> str | None:
    """The digit for a phone's stress digit or IPA stress mark, or None if it has neither."""
    if digit := _DIGIT.fullmatch(phone):
        return digit[2]
    if "ˈ" in phone:
        return "1"
    return "2" if "ˌ" in phone else None


def with_stress(phone: str, stress: str) -> str:
    """The phone with the stress digit `stress`, written in the phone's own notation."""
    if digit := _DIGIT.fullmatch(phone):
        return digit[1] + stress
    return _IPA_MARKS[stress] + phone.replace("ˈ", "").replace("ˌ", "")
