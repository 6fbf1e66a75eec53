"""Entries as the lines of a lexicon file."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from utter.core.errors import unknown
from utter.core.records import Entry, Phones
from utter.files.delimited import format_row, is_guarded
from utter.lexicon.alphabets import ipa, xsampa
from utter.lexicon.alphabets.conversion import check_alphabet, convert, format_phones, is_arpabet
from utter.lexicon.pls import write_pls

FORMATS = ("tsv", "cmudict", "kaldi", "mfa", "pls")

_KALDI_RESERVED = ("<s>", "</s>", "<eps>")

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
    own_alphabet: str = "",
) -> Iterator[str]:
    """Lines without their ends, which `read_dictionary` reads back.

    ARPAbet phones are written in `alphabet`: by default as they are, but for PLS in IPA. Other
    phone sets keep their symbols. A PLS file declares `language`, and their `own_alphabet`.
    """
    format = check_format(format)
    alphabet = check_alphabet(alphabet or ("ipa" if format == "pls" else "arpabet"))
    if format == "pls":
        return _pls(list(entries), alphabet, language, own_alphabet)
    if format == "tsv":
        rows = ((each.word, format_phones(each.phones, alphabet), each.pos) for each in entries)
        return format_table(row if row[2] else row[:2] for row in rows)
    spaced = ((each.word, " ".join(convert(each.phones, alphabet)), each.pos) for each in entries)
    return _plain(spaced, format)


def format_table(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """TSV, with one warning if it is not as other tools would write it."""
    warned = False
    for row in rows:
        line = format_row(row)
        if not warned and ("'" in line or '"' in line):
            odd = [c for c in row if isinstance(c, str) and (is_guarded(c) or c.startswith('"'))]
            if warned := bool(odd):
                _log.warning(
                    "%r is written as %s, which spreadsheets keep as text but other tools may "
                    "misread; --format mfa or kaldi adds no such marks",
                    odd[0],
                    format_row(odd[:1]),
                )
        yield line


def _plain(rows: Iterable[tuple[str, str, str | None]], format: str) -> Iterator[str]:
    """The formats that have no quoting, and whose tools end a word at any space."""
    seen: Counter[str] = Counter()
    written: set[tuple[str, str]] = set()
    for word, phones, pos in rows:
        if format == "kaldi" and word in _KALDI_RESERVED:
            _log.warning("%r is left out: Kaldi keeps that word for itself", word)
            continue
        if format == "mfa" and phones.partition(" ")[0] == "1":
            _log.warning("the aligner will take the first phone of %r for a probability", word)
        if word.startswith(("#", ";;;")):
            _log.warning("%r is left out: in the %s format it would be a comment", word, format)
            continue
        joined = "_".join(word.split())
        if joined != word:
            _log.warning("%r is written as %r, for the %s format", word, joined, format)
        if format == "cmudict":
            seen[joined] += 1
            variant = f"({seen[joined]})" if seen[joined] > 1 else ""
            yield f"{joined}{variant} {phones}" + (f" # {pos}" if pos else "")
        elif (joined, phones) not in written:  # Kaldi refuses a repeated line
            written.add((joined, phones))
            yield joined + ("\t" if format == "mfa" else " ") + phones


def _pls(entries: list[Entry], alphabet: str, language: str | None, own: str) -> Iterator[str]:
    """The alphabet that is declared is that of every entry, so only IPA is called `ipa`."""
    others = {phone for entry in entries if not is_arpabet(entry.phones) for phone in entry.phones}
    english = not others
    if english:
        declared = {"ipa": "ipa", "piper": "ipa", "x-sampa": "x-sampa"}.get(
            alphabet, f"x-{alphabet}"
        )
    else:
        declared = "ipa" if ipa.is_written_in(others) else own if own == "x-sampa" else "x-utter"

    def written(phones: Phones) -> str:
        if declared == "ipa" and alphabet != "piper" and is_arpabet(phones):
            return ipa.write_word(phones)
        if declared == "x-sampa" and english:
            return xsampa.from_ipa(ipa.write_word(phones))
        return format_phones(phones, alphabet) if english else " ".join(phones)

    rows = ((entry.word, written(entry.phones), entry.pos) for entry in entries)
    return write_pls(rows, declared, language or ("en-US" if english else "und"))
