"""A dictionary file row by row, with line numbers and the phones as they were written."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.headwords import lower_case
from utter.core.records import PARTS_OF_SPEECH
from utter.files.delimited import split_rows
from utter.files.encodings import Source, name_of, read_chunks, split_lines
from utter.lexicon.parts_of_speech import parse_pos
from utter.lexicon.table_layout import (
    NUMBER,
    Layout,
    find_layout,
    is_arpabet_text,
    texts_after_word,
)

MAX_LINE = 100_000  # characters; a row may carry a definition or a sentence beside its word
_SAMPLE = 200  # lines that the layout is told from

_log = logging.getLogger(__name__)

# CMUdict 0.7 has entries named "#HASH-MARK" and "#POUND-SIGN". Excel may write a "sep=;" line.
_NOT_DATA = re.compile(r'\s*+(?:$|;;;(?!;*+[^;\s]++;)|```|"?sep=."?$|#(?!\w++-(?i:mark|sign)\s))')
_COMMENTED_HEADER = re.compile(r"# ?word[\t,;]", re.IGNORECASE)
_COLOUR = re.compile(r"\x1b\[[\d;]*+m")  # from a terminal
_COMMENT = re.compile(r"\s#")
_VARIANT = re.compile(r"(?<=.)\(\d++\)$")
_XML = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w++:)?lexicon[\s>])")
_JSON = re.compile(r'\s*+(?:\[\s*+)?[\[{]\s*+"')
_NO_COLUMNS: Mapping[str, str] = {}


class Row(NamedTuple):
    """One row as written, but for the word, which is in lower case and NFC with no "(2)"."""

    line: int
    word: str
    phones: str  # may be empty
    tag: str = ""  # the part of speech in the file's own words
    columns: Mapping[str, str] = _NO_COLUMNS  # the other cells, by their headings in lower case

    @property
    def pos(self) -> str | None:
        """The tag as one of PARTS_OF_SPEECH; an InputError if it is none that we know."""
        return parse_pos(self.tag)


def read_rows(path: Source, encoding: str | None = None) -> Iterator[Row]:
    """The rows of a CMUdict, Kaldi or PLS file or of any table of words and phones."""
    name = name_of(path)
    chunks = read_chunks(path, encoding)
    head = next(chunks, "")
    if _XML.match(head):
        from utter.lexicon.pls import read_pls

        for line, word, phones, tag, columns in read_pls(chain([head], chunks), name):
            yield Row(line, _headword(word), phones, tag, columns)
        return
    if _JSON.match(head):
        raise InputError(f"{name}, line 1: JSON is not read; give a word and its phones a line")
    lines = _data_lines(split_lines(chain([head], chunks), name, MAX_LINE))
    sample = list(islice(lines, _SAMPLE))
    layout = find_layout(sample)
    for number in layout.titles:
        _log.warning("%s, line %d: taken for a title and skipped", name, number)
    for column in layout.ignored:
        _log.warning("%s: column %d is not a part of speech, and is ignored", name, column + 1)
    lines = chain((line for line in sample if line[0] >= layout.start), lines)
    if layout.delimiter is None:
        yield from (_spaced_row(number, line) for number, line in lines)
    else:
        for number, cells in split_rows(lines, layout.delimiter):
            if any(cells):
                yield _table_row(number, cells, layout, name)


def _data_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if "\x1b" in line:
            line = _COLOUR.sub("", line)
        if not line[:1].isalpha() or line.startswith("sep="):
            line = line.lstrip("\ufeff\x1a")  # left where files were joined, and by DOS
            if _NOT_DATA.match(line) and not (number == 1 and _COMMENTED_HEADER.match(line)):
                continue
        yield number, line


def _headword(word: str) -> str:
    if word.endswith(")"):
        word = _VARIANT.sub("", word)
    return lower_case(word if word.isascii() else " ".join(word.split()))


def _spaced_row(number: int, line: str) -> Row:
    """`word [probabilities] phones [# comment]`; a comment may be the part of speech."""
    word, *rest = line.split(None, 1)
    phones = rest[0].rstrip() if rest else ""
    tag = ""
    if "#" in phones:
        phones, *comment = (part.strip() for part in _COMMENT.split(f" {phones}", 1))
        tag = comment[0] if comment and comment[0] in PARTS_OF_SPEECH else ""
    elif phones.endswith(PARTS_OF_SPEECH) and phones.split()[-1] in PARTS_OF_SPEECH:
        tag = phones.split()[-1]
        phones = phones.removesuffix(tag).rstrip()
    if not phones[:1].isalpha():
        phones = _without_probabilities(phones)
    return Row(number, _headword(word), phones, tag)


def _without_probabilities(phones: str) -> str:
    """In X-SAMPA 2 to 9 are vowels, so a probability is 1 or has a point or an exponent."""
    symbols = phones.split()
    for at, symbol in enumerate(symbols):
        if not NUMBER.fullmatch(symbol) or (symbol.isdigit() and symbol != "1"):
            return " ".join(symbols[at:])
    return ""


def _table_row(number: int, cells: list[str], layout: Layout, name: str) -> Row:
    def cell(column: int | None) -> str:
        return cells[column] if column is not None and column < len(cells) else ""

    if layout.phones is None:
        raise InputError(f"{name}, line {number}: no column holds phones")
    word, phones, tag = cell(layout.word), cell(layout.phones), cell(layout.pos)
    if layout.spread:
        phones = _without_probabilities(" ".join(cells[1:]))
    elif not phones and not any(cells[1:]):  # typed with spaces in a file of tabs
        if is_arpabet_text((row := _spaced_row(number, cells[0] + " ")).phones):
            return row
    elif NUMBER.fullmatch(phones) or not phones:  # only some rows have probabilities
        texts = texts_after_word(cells)
        if len(texts) == 1 and texts[0] != tag and not (layout.names or layout.ignored):
            phones = texts[0] if texts[0] != word else phones
    if "#" in phones and is_arpabet_text(before := _COMMENT.split(phones, 1)[0]):
        phones = before
    if not word:
        raise InputError(f"{name}, line {number}: no word")
    columns = {heading: cell(at) for at, heading in layout.names.items()} or _NO_COLUMNS
    return Row(number, _headword(word), phones.strip(), "" if tag[:1] == "#" else tag, columns)
