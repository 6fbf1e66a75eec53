"""The names and language codes of the shipped origins."""

import re

from utter.core.errors import InputError, unknown

# Each origin's ISO 639 codes, the usual one first, and then any other names that it goes by.
_OTHER_NAMES = {
    "czech": "cs ces cze",
    "dutch": "nl nld dut flemish",
    "french": "fr fra fre",
    "german": "de deu ger",
    "greek": "el ell gre grc",
    "hawaiian": "haw",
    "hungarian": "hu hun",
    "icelandic": "is isl ice",
    "irish": "ga gle",
    "italian": "it ita",
    "japanese": "ja jpn romaji",
    "latin": "la lat",
    "maori": "mi mri mao māori",
    "pinyin": "zh zho chi cmn chinese mandarin",
    "polish": "pl pol",
    "portuguese": "pt por brazilian",
    "romanian": "ro ron rum",
    "russian": "ru rus",
    "serbo-croatian": "sh hbs hr sr bs hrv srp bos cnr serbocroatian croatian serbian bosnian",
    "spanish": "es spa",
    "swedish": "sv swe",
    "turkish": "tr tur",
    "vietnamese": "vi vie",
    "welsh": "cy cym wel",
}
ORIGINS = tuple(_OTHER_NAMES)
_BY_NAME = {name: origin for origin in ORIGINS for name in (origin, *_OTHER_NAMES[origin].split())}
_LONGEST_CODE = 3


def origin_of_language(tag: str) -> str | None:
    """The origin for a name, a code or a tag such as "pt-BR"; None if no origin is shipped."""
    name = re.sub(r"[\s_]+", "-", tag.strip().lower())
    return _BY_NAME.get(name) or _BY_NAME.get(name.partition("-")[0])


def origin_named(name: str) -> str:
    """As `origin_of_language`, but an unknown name is refused."""
    if origin := origin_of_language(name):
        return origin
    if re.fullmatch(r"(en|eng|english)([-_].*)?", name.strip().lower()):
        raise InputError("English is not an origin: leave the origin out to use the usual rules")
    error = unknown("origin", name, (each for each in _BY_NAME if len(each) > _LONGEST_CODE))
    raise InputError(f"{error} (`utter origins` lists them)")


def code_of(origin: str) -> str:
    """An origin's ISO 639-1 code, or its ISO 639-2 code if it has none."""
    return _OTHER_NAMES[origin].split()[0]


def title_of(origin: str) -> str:
    """An origin's name as it is written in a sentence."""
    return origin if origin == "pinyin" else origin.title()
