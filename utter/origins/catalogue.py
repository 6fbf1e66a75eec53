"""The shipped origins, and how they are named."""

import re

from utter.core.errors import InputError, unknown
from utter.core.languages import ORIGINS_BY_NAME, OTHER_NAMES, origin_of_language

ORIGINS = tuple(OTHER_NAMES)
_LONGEST_CODE = 3


def origin_named(name: str) -> str:
    """The origin for a name, a code or a tag such as "pt-BR". An unknown one is refused."""
    if origin := origin_of_language(name):
        return origin
    if re.fullmatch(r"(en|eng|english)([-_].*)?", name.strip().lower()):
        raise InputError("English is not an origin: leave the origin out to use the usual rules")
    error = unknown("origin", name, (each for each in ORIGINS_BY_NAME if len(each) > _LONGEST_CODE))
    raise InputError(f"{error} (`utter origins` lists them)")


def code_of(origin: str) -> str:
    """An origin's ISO 639-1 code, or its ISO 639-2 code if it has none."""
    return OTHER_NAMES[origin].split()[0]


def title_of(origin: str) -> str:
    """An origin's name as it is written in a sentence."""
    return origin if origin == "pinyin" else origin.title()
