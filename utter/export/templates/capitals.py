"""Deciding whether a word's capitals are significant, or merely due to its place in the text."""

_CONTEXT_WIDTH = 60  # characters on each side that are searched for signs of a heading
_MINOR_WORDS = (
    " an and at by for from in of on or the to with "  # a heading leaves these in lower case
)


def is_digit(character: str) -> bool:
    return "0" <= character <= "9"


def is_alphanumeric(character: str) -> bool:
    return is_digit(character) or "a" <= character <= "z" or "A" <= character <= "Z"


def _ends_sentence(text: str, place: int) -> bool:
    if text[place] == "\n":
        return text[place + 1] in "\n\r"
    return text[place] in ".!?" and not is_alphanumeric(text[place + 1])


def _words_in(text: str) -> list:
    return "".join([c if is_alphanumeric(c) and not is_digit(c) else " " for c in text]).split()


def case_is_significant(text: str, start: int, end: int) -> bool:
    """Whether the capitals of text[start:end] are not explained by a sentence start or a heading.

    The text must end in NULs. Only A to Z count as letters here.
    """
    first, last = start, end
    while first > max(start - _CONTEXT_WIDTH, 0) and not _ends_sentence(text, first - 1):
        first -= 1
    while last < end + _CONTEXT_WIDTH and text[last] != "\0" and not _ends_sentence(text, last):
        last += 1
    earlier, later = _words_in(text[first:start]), _words_in(text[end:last])
    if not earlier and not later and not first and text[last] == "\0":
        return True  # the word is the whole text
    letters = "".join(_words_in(text[start:end]))
    upper = sum([letter.isupper() for letter in letters])
    capitalised = sum([word[0].isupper() for word in earlier[1:] + later])
    lower = [word for word in earlier + later if len(word) > 1 and word[0].islower()]
    if upper == len(letters) > 1:  # significant, unless the words around are in capitals too
        all_capitals = [word for word in earlier + later if len(word) > 1 and word.isupper()]
        beside = any(word in all_capitals for word in earlier[-1:] + later[:1])
        return not beside or (len(all_capitals) == 1 and len(earlier + later) > 1)
    if upper > ("A" <= text[start] <= "Z"):
        return True
    in_heading = capitalised > 1 or any(word[0].isupper() for word in later[:1])
    if not earlier or (in_heading and all(f" {word} " in _MINOR_WORDS for word in lower)):
        return False
    if text[start - 1] in "\"'":
        return text[start - 2] != " " or text[end] != " "
    return text[start - 2 : start] != ": "
