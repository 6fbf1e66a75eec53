"""Rebuild training_sets/pinyin_names.dict: invented names that only pinyin would spell so.

    python -m scripts.builders.pinyin_names

Chinese names are common in English text, and the dictionaries have too few of them to teach "zh",
"q" and "x". A name that could be English, such as "Dan" or "Changle", is left to its origin.
"""

import random
import re

from scripts.builders.origins.romanised import pinyin
from scripts.builders.wiktionary import dictionary_lines
from utter.core.records import Entry
from utter.files.paths import shipped

PATH = shipped("training_sets") / "pinyin_names.dict"
HEADER = ";;; Invented names, written by scripts/builders/pinyin_names.py. Apache-2.0.\n"
NAMES = 1500
ONLY_PINYIN = re.compile("^x[iu]|zh|q(?!u[aei])|ng[jqxz]|iang|iong|uang|iao|uo|xu|nxi")


def names() -> list[Entry]:
    draw = random.Random(0)
    found: dict[str, Entry] = {}
    while len(found) < NAMES:
        spelling, (phones,), *_ = pinyin(draw)
        if spelling.isascii() and spelling.isalpha() and ONLY_PINYIN.search(spelling):
            # English keeps every syllable of such a name full, as in "Beijing".
            found[spelling] = Entry(spelling, tuple(phone.replace("0", "2") for phone in phones))
    return sorted(found.values())


if __name__ == "__main__":
    PATH.write_text(HEADER + dictionary_lines(names()), "utf-8", newline="\n")
