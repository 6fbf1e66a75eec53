"""The names and codes of the languages that have an origin's rules, which markup refers to."""

import re

# Each origin's ISO 639 codes, the usual one first, and then any other names that it goes by.
OTHER_NAMES = {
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
ORIGINS_BY_NAME = {
    name: origin for origin in OTHER_NAMES for name in (origin, *OTHER_NAMES[origin].split())
}


def origin_of_language(tag: str) -> str | None:
    """The origin for a name, a code or a tag such as "pt-BR"; None if no origin is shipped."""
    name = re.sub(r"[\s_]+", "-", tag.strip().lower())
    return ORIGINS_BY_NAME.get(name) or ORIGINS_BY_NAME.get(name.partition("-")[0])
