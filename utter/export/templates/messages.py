"""Messages: whole sentences, frozen as the toolkit read them, with slots for numbers.

A message is a list of items, and an item is (kind, stress, ending, piece, contents). The piece is
the part of the sentence that the item stands for, and a slot's number comes before its piece. The
contents of a word are its phones, of a mark its character, and of a slot its styles.
"""

from utter.export.templates.capitals import is_digit
from utter.export.templates.readings import ORDINAL, after_suffix, joins_digits

# Kinds of item. Those from IF_ONE to UNLESS_VOWEL are words that depend on whether the last number
# was 1, or on whether the next begins with a vowel.
WORD, IF_ONE, UNLESS_ONE, IF_VOWEL, UNLESS_VOWEL, SLOT, MARK = range(7)
_SIGNS, _CURRENCIES = "-+−", "$£¥€"
_FIRST_YEAR, _LAST_YEAR = 1100, 2099

# In all these functions, the text must end in NULs.


def _is_blank(character: str) -> bool:
    return "\0" < character <= " "


def find_message(messages: "list | tuple", text: str, start: int) -> "list | tuple | None":
    """The first longest message that is a whole sentence or line of the text, from `start` on."""
    if not messages or not _may_begin_message(text, start):
        return None
    found, longest = None, start
    for items in messages:
        end = start
        for item in items:
            end = match_item(item, text, end)
            if end < 0:
                break
        if end > longest and _may_end_message(text, end):
            found, longest = items, end
    return found


def _may_begin_message(text: str, start: int) -> bool:
    place = start
    while place and _is_blank(text[place - 1]):
        place -= 1
    return not place or "\n" in text[place:start] or (place < start and text[place - 1] in ".!?")


def _may_end_message(text: str, end: int) -> bool:
    place = end = end + (text[end] == ".")
    while _is_blank(text[place]) and text[place] != "\n":
        place += 1
    return text[place] in "\0\n" or (place > end and text[end - 1] in ".!?")


def after_slot(text: str, place: int) -> int:
    """The end of what a slot holds, such as 42, -1.5, $3, 7:05 or 2nd; or -1."""
    place += text[place] in _SIGNS
    place += text[place] in _CURRENCIES
    if not is_digit(text[place + (text[place] == ".")]):
        return -1
    while is_digit(text[place]) or joins_digits(text, place):
        place += 1
    return after_suffix(text, place)


def match_item(item: "list | tuple", text: str, place: int) -> int:
    """Where an item ends in the text, or -1.

    A space matches any white space, and a line's last period may be missing.
    """
    kind, _, _, piece, _ = item
    if kind == SLOT:
        place = after_slot(text, place)
        if place < 0:
            return -1
    for wanted in piece:
        if wanted == " " and _is_blank(text[place]):
            while _is_blank(text[place]):
                place += 1
        elif wanted == text[place] != "\0":
            place += 1
        elif wanted != "." or text[place] not in "\0\n\r":
            return -1
    return place


def is_one(number: str) -> bool:
    return number[number[0] in _SIGNS :] == "1"


def vowel_follows(text: str, start: int) -> bool:
    """Whether the next number begins with a vowel, as 8, 11, 80 and 18,000 do."""
    place = start
    while text[place] != "\0" and text[place] not in _SIGNS and not is_digit(text[place]):
        place += 1
    if place > start and text[place - 1] == ".":
        return False
    end = place
    while is_digit(text[end]):
        end += 1
    is_teen = text[place : place + 2] in ("11", "18") and end - place in (2, 5)
    return text[place] == "8" or is_teen


def style_of(number: str, styles: "list | tuple") -> "int | None":
    """The style for a slot's plain digits, or None if the general reader must say the slot.

    `styles` has one for each sort: up to two digits, three, a year, any other four, five, and more.
    """
    if len(number) > 24 or not all(map(is_digit, number)):
        return None
    if len(number) < 4:
        sort = int(len(number) == 3)
    elif len(number) == 4 and _FIRST_YEAR <= int(number) <= _LAST_YEAR:
        sort = 2
    else:
        sort = min(len(number) - 1, 5)
    is_padded = number[0] == "0" and len(number) > 1
    return None if is_padded and styles[sort] != ORDINAL else styles[sort]
