"""Writing entries as a lexicon file, in any of FORMATS."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError, unknown
from utter.core.records import Entry, Phones
from utter.files.delimited import format_row, needs_apostrophe, split_rows
from utter.files.paths import write_atomically
from utter.files.workbooks import write_sheet
from utter.lexicon.alphabets import ipa, xsampa
from utter.lexicon.alphabets.conversion import (
    VOICE_ALPHABETS,
    check_alphabet,
    convert,
    format_phones,
    is_arpabet,
)
from utter.lexicon.pls import write_pls

FORMATS = ("tsv", "cmudict", "kaldi", "mfa", "pls")

_EXTENSIONS = {".dict": "cmudict", ".pls": "pls", ".xml": "pls"}
_MAX_IN_WARNING = 20  # entries in a warning
_KALDI_RESERVED = ("<s>", "</s>", "<eps>")

_log = logging.getLogger(__name__)


class RestrictedEntry(NamedTuple):
    """An entry that applies only to its exact capitals, or only in sentences like `context`."""

    entry: Entry
    is_exact: bool
    context: str = ""

    def __str__(self) -> str:
        return repr(self.entry.word) + (f" in {self.context[:40]!r}" if self.context else "")


def format_for(output: Path | None, format: str | None) -> str:
    """The format that was asked for, else the one that the output's name suggests."""
    suffix = output.suffix.lower() if output else ""
    format = check_format(format or _EXTENSIONS.get(suffix, "tsv"))
    if suffix == ".xlsx" and format != "tsv":
        raise InputError(f"cannot write {output}: a workbook holds a table, not {format}")
    return format


def save_lines(output: Path, lines: Iterable[str]) -> None:
    """Write lines as text. If `output` ends in .xlsx, the lines are TSV and become a workbook."""
    if output.suffix.lower() == ".xlsx":
        write_sheet(output, (cells for _, cells in split_rows(enumerate(lines), "\t")))
        return
    text = "".join(f"{line}\n" for line in lines)
    with write_atomically(output) as file:
        file.write(text.encode())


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
    narrow: Sequence[RestrictedEntry] = (),
) -> Iterator[str]:
    """The lines of a lexicon that `read_dictionary` can read, without line endings.

    ARPAbet phones are written in `alphabet`: by default as they are, but for PLS in IPA. Other
    phone sets keep their symbols. A PLS file declares `language` and, for another phone set,
    `own_alphabet`. Entries in `narrow` that the format cannot express are named in a warning.
    """
    format = check_format(format)
    alphabet = check_alphabet(alphabet or ("ipa" if format == "pls" else "arpabet"))
    if format == "pls":
        _warn_left_out([item for item in narrow if item.context], "PLS", "a sentence")
        exact = [item for item in narrow if not item.context]
        if lower := [item for item in exact if item.entry.word == item.entry.word.lower()]:
            message = "UTTER reads a PLS grapheme without capitals as any case, so will widen %s"
            _log.warning(message, _list_briefly(lower))
        return _pls_lines(
            [*entries, *(item.entry for item in exact)], alphabet, language, own_alphabet
        )
    if format == "tsv" and narrow:
        scoped = (
            (word, format_phones(phones, alphabet), pos, "exact" if is_exact else "any", context)
            for (word, phones, pos, _), is_exact, context in chain(
                (RestrictedEntry(entry, False) for entry in entries), narrow
            )
        )
        return format_table(chain([("word", "phones", "pos", "case", "context")], scoped))
    if format == "tsv":
        rows = ((item.word, format_phones(item.phones, alphabet), item.pos) for item in entries)
        return format_table(row if row[2] else row[:2] for row in rows)
    _warn_left_out(narrow, f"the {format} format", "case or a sentence")
    spaced = ((item.word, " ".join(convert(item.phones, alphabet)), item.pos) for item in entries)
    return _unquoted_lines(spaced, format)


def _warn_left_out(narrow: Sequence[RestrictedEntry], format: str, feature: str) -> None:
    if narrow:
        message = "%s cannot carry %s, so these are left out (tsv keeps them): %s"
        _log.warning(message, format, feature, _list_briefly(narrow))


def _list_briefly(items: Sequence[object]) -> str:
    """The first few items for a warning, and how many more there are."""
    listed = ", ".join(map(str, items[:_MAX_IN_WARNING]))
    more = len(items) - _MAX_IN_WARNING
    return f"{listed} and {more:,} more" if more > 0 else listed


def format_table(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Lines of TSV. Warns once if a cell needs quoting that other tools may misread."""
    warned = False
    for row in rows:
        line = format_row(row)
        if not warned and ("'" in line or '"' in line):
            quoted = [
                cell
                for cell in row
                if isinstance(cell, str) and (needs_apostrophe(cell) or cell.startswith('"'))
            ]
            if quoted:
                warned = True
                _log.warning(
                    "%r is written as %s, which spreadsheets keep as text but other tools may "
                    "misread; --format mfa or kaldi adds no such marks",
                    quoted[0],
                    format_row(quoted[:1]),
                )
        yield line


def _unquoted_lines(rows: Iterable[tuple[str, str, str | None]], format: str) -> Iterator[str]:
    """Lines of CMUdict, Kaldi or MFA, which have no quoting and end a word at any space."""
    variant_counts: Counter[str] = Counter()
    written: set[tuple[str, str]] = set()
    tagged: dict[str, None] = {}
    for word, phones, pos in rows:
        if pos and format != "cmudict":
            tagged[repr(word)] = None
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
            variant_counts[joined] += 1
            variant = f"({variant_counts[joined]})" if variant_counts[joined] > 1 else ""
            yield f"{joined}{variant} {phones}" + (f" # {pos}" if pos else "")
        elif (joined, phones) not in written:  # Kaldi refuses a repeated line
            written.add((joined, phones))
            yield joined + ("\t" if format == "mfa" else " ") + phones
    if tagged:
        message = "the %s format cannot carry a part of speech, so these lose theirs: %s"
        _log.warning(message, format, _list_briefly(list(tagged)))


def _pls_lines(
    entries: list[Entry], alphabet: str, language: str | None, own_alphabet: str
) -> Iterator[str]:
    """Lines of PLS. The file declares `ipa` only if every entry is written in IPA."""
    foreign_phones = {
        phone for entry in entries if not is_arpabet(entry.phones) for phone in entry.phones
    }
    english = not foreign_phones
    if english:
        standard = {"ipa": "ipa", "piper": "ipa", "piper-us": "ipa", "x-sampa": "x-sampa"}
        declared = standard.get(alphabet, f"x-{alphabet}")
    elif ipa.is_ipa_phone_set(foreign_phones):
        declared = "ipa"
    else:
        declared = "x-sampa" if own_alphabet == "x-sampa" else "x-utter"

    def written(phones: Phones) -> str:
        if declared == "ipa" and alphabet not in VOICE_ALPHABETS and is_arpabet(phones):
            return ipa.write_word(phones)
        if declared == "x-sampa" and english:
            return xsampa.from_ipa(ipa.write_word(phones))
        return format_phones(phones, alphabet) if english else " ".join(phones)

    rows = ((entry.word, written(entry.phones), entry.pos) for entry in entries)
    return write_pls(rows, declared, language or ("en-US" if english else "und"))
