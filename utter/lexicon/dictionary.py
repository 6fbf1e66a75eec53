"""Pronouncing dictionaries as entries."""

import re
import unicodedata

from utter.decoding import Source, read_lines
from utter.records import Entry


def read_dictionary(path: Source, encoding: str | None = None) -> list[Entry]:
    """The entries in file order, with words in lower case and NFC."""
    entries = []
    for line in read_lines(path, encoding):
        line = line.partition(" #")[0]
        word, phones = line.split("\t" if "\t" in line else None, 1)
        word = unicodedata.normalize("NFC", re.sub(r"\(\d+\)$", "", word).lower())
        entries.append(Entry(word, tuple(phones.split())))
    return entries
