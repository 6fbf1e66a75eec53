"""Entries as the lines of a lexicon file."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from utter.core.errors import unknown
from utter.core.records import Entry
from utter.files.delimited import format_row
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones, is_arpabet
from utter.lexicon.pls import write_pls

FORMATS = ("tsv", "cmudict", "kaldi", "mfa", "pls")

_log = logging.getLogger(__name__)


def check_format(name: str) -> str:
    """The format's name in lower case, or an error with a suggestion."""
    if name.lower() not in FORMATS:
        raise unknown("format", name, FORMATS)
    return name.lower()


def format_lexicon(
    entries: Iterable[Entry],
    format: str = "tsv",
    alphabet: str | None = None,
    language: str | None = None,
) -> Iterator[str]:
    """Lines without their ends, which `read_dictionary` reads back.

    ARPAbet phones are written in `alphabet`: by default as they are, but for PLS in IPA. Other
    phone sets keep their symbols. `language` is the tag that a PLS file declares.
    """
    format = check_format(format)
    alphabet = check_alphabet(alphabet or ("ipa" if format == "pls" else "arpabet"))
    if format == "pls":
        return _pls(iter(entries), alphabet, language)
    rows = ((entry.word, format_phones(entry.phones, alphabet), entry.pos) for entry in entries)
    if format == "tsv":
        return (format_row(row if row[2] else row[:2]) for row in rows)
    return _plain(rows, format)


def _plain(rows: Iterable[tuple[str, str, str | None]], format: str) -> Iterator[str]:
    """The formats that have no quoting. Only the aligner's, with its tab, can hold a space."""
    seen: Counter[str] = Counter()
    written: set[tuple[str, str]] = set()
    for word, phones, pos in rows:
        if word.startswith(("#", ";;;")):
            _log.warning("%r is left out: in the %s format it would be a comment", word, format)
            continue
        joined = (" " if format == "mfa" else "_").join(word.split())
        if joined != word:
            _log.warning("%r is written as %r, for the %s format", word, joined, format)
        if format == "cmudict":
            seen[joined] += 1
            variant = f"({seen[joined]})" if seen[joined] > 1 else ""
            yield f"{joined}{variant} {phones}" + (f" # {pos}" if pos else "")
        elif (joined, phones) not in written:  # Kaldi refuses a repeated line
            written.add((joined, phones))
            yield joined + ("\t" if format == "mfa" else " ") + phones


def _pls(entries: Iterator[Entry], alphabet: str, language: str | None) -> Iterator[str]:
    first = [entry for entry in [next(entries, None)] if entry]
    english = all(is_arpabet(entry.phones) for entry in first)

    def written(entry: Entry) -> tuple[str, str, str | None]:
        if alphabet == "ipa" and is_arpabet(entry.phones):
            return entry.word, ipa.write_word(entry.phones), entry.pos
        return entry.word, format_phones(entry.phones, alphabet), entry.pos

    declared = "ipa" if alphabet in ("ipa", "piper") else f"x-{alphabet if english else 'utter'}"
    rows = map(written, chain(first, entries))
    return write_pls(rows, declared, language or ("en-US" if english else "und"))
