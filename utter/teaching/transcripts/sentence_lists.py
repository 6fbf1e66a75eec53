"""Detect and read a file of transcribed sentences: a table, or `id|speaker|{phones}|text`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from statistics import fmean
from typing import NamedTuple

from utter.core.errors import InputError, prefix_line_errors
from utter.files.delimited import DELIMITER_NAMES, DELIMITERS, split_rows
from utter.files.encodings import split_lines
from utter.files.input_file import InputFile
from utter.lexicon.alphabets import ipa, xsampa
from utter.lexicon.alphabets.conversion import strip_slashes
from utter.lexicon.headings import heading
from utter.lexicon.rows import data_lines, numbered_data
from utter.lexicon.silences import is_noise, is_silence, without_position
from utter.lexicon.table_layout import (
    MAX_ROWS_ABOVE_TABLE,
    Cells,
    is_arpabet_text,
    named_columns,
)
from utter.teaching.transcripts.boundaries import MARK, NOISE, PAUSE

# Headings of the two columns, in order of preference.
_TEXT_HEADINGS = (
    "text", "sentence", "sentences", "transcript", "utterance", "normalized_text", "orthography",
    "transcription",
)  # fmt: skip
_PHONE_HEADINGS = (
    "phones", "phonemes", "pronunciation", "arpabet", "ipa", "phonetic", "phoneme", "phone",
    "x_sampa", "transcription",
)  # fmt: skip
_FIRST_LINES = 20  # that are searched for quoting
_MAX_COLUMNS = 12  # that are searched for the text and the phones
_MIN_MEAN_WORDS = 3.5  # in a row, for a table without a header to hold sentences
_IN_BRACES = 2  # the highest `_phone_likeness`

_BRACED = re.compile(r"\{[^{}]*+\}")
_BRACED_CELL = re.compile(r"(?<![^|])\{[^{}]*+\}")
_WORD_MARKS = frozenset(["|", "||", "#", "/", "_", "‖", "▁", "<space>", "<sp>", "<w>", "<wb>"])
_PUNCTUATION = ',.;:!?"“”„«»()…—–¿¡-'
_SYMBOL = re.compile(r"[|#]|[^\s|#]++")


class TranscribedSentence(NamedTuple):
    line: int
    text: str
    phones: tuple[str, ...]  # with MARK between words, PAUSE and NOISE, where the file has them
    speaker: str = ""


@dataclass
class SentenceList:
    """The layout of a file of sentences. `text`, `phones` and `speaker` are column indices."""

    delimiter: str
    text: int
    phones: int
    speaker: int | None = None
    start: int = 0  # the first line of data
    spaced: bool = True  # whether spaces separate phones; if not, they separate words
    is_xsampa: bool = False

    def __str__(self) -> str:
        return (
            f"sentences in a table split by {DELIMITER_NAMES[self.delimiter]} "
            f"(text in column {self.text + 1}, phones in column {self.phones + 1})"
        )

    def read(self, file: InputFile) -> Iterator[TranscribedSentence]:
        lines = (line for line in data_lines(file) if line[0] >= self.start)
        with prefix_line_errors(f"{file.name}, "):
            for number, cells in _split(lines, self.delimiter):
                if any(cells):
                    text, phones, speaker = (
                        "" if at is None or at >= len(cells) else cells[at]
                        for at in (self.text, self.phones, self.speaker)
                    )
                    yield TranscribedSentence(number, text, tuple(self._symbols(phones)), speaker)

    def _symbols(self, text: str) -> Iterator[str]:
        """A cell's phones, with MARK, PAUSE and NOISE for the file's own ways to write those."""
        text = unicodedata.normalize("NFC", text)
        if not self.spaced:
            yield from self._unspaced(text)
            return
        text = re.sub("(?<=[ˈˌ]) ", "", text)
        for symbol in _SYMBOL.findall(_with_marks(text).replace("h#", "sil")):
            if symbol in _WORD_MARKS:
                yield MARK
            elif is_silence(symbol) or symbol == ",":
                yield PAUSE
            elif is_noise(symbol):
                yield NOISE
            elif symbol.strip(_PUNCTUATION) or (symbol == "?" and self.is_xsampa):
                yield without_position(symbol if self.is_xsampa else symbol.rstrip(",.;!?"))
                if symbol.endswith(("_E", "_S")):
                    yield MARK

    def _unspaced(self, text: str) -> Iterator[str]:
        for word in _SYMBOL.findall(strip_slashes(text)):
            word = word.strip(",.;!/" if self.is_xsampa else _PUNCTUATION.replace(":", "/"))
            if word and word not in _WORD_MARKS and not is_silence(word):
                segment = xsampa.segment if self.is_xsampa else ipa.segment
                yield from [NOISE] if is_noise(word) else segment(word.replace("-", ""))
                yield MARK


def _with_marks(text: str) -> str:
    """Write " | " between words that have their own braces or are set apart by wide spaces."""
    if text.startswith("{") and text.rstrip(_PUNCTUATION + " ").endswith("}"):
        return re.sub(r"\}[^{}]*+\{", " | ", text.rstrip(_PUNCTUATION + " ")[1:-1])
    text = strip_slashes(text) if text.count("[") < 2 else text
    return text if "|" in text or "#" in text else re.sub(r"\s{2,}", " | ", text)


def _split(lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, Cells]]:
    """Split numbered lines into cells.

    A bar-separated list for speech synthesis quotes nothing, although its texts may hold quotation
    marks and its braces may hold bars.
    """
    first = list(islice(lines, _FIRST_LINES))
    is_quoted = any('|"{' in line or line.startswith('"{') for _, line in first)  # by a spreadsheet
    if delimiter != "|" or is_quoted:
        return split_rows(chain(first, lines), delimiter)
    return ((number, _split_at_bars(line)) for number, line in chain(first, lines))


def _split_at_bars(line: str) -> Cells:
    line = _BRACED_CELL.sub(lambda cell: cell[0].replace("|", " # "), line)
    return [cell.strip() for cell in line.split("|")]


def find_sentences(file: InputFile, columns: str | None = None) -> SentenceList | None:
    """Detect the layout from the file's beginning. None if it is not a file of sentences."""
    head_lines = list(split_lines([file.head], file.name))
    lines = list(numbered_data(head_lines if file.fits_in_head else head_lines[:-1]))
    if columns and "word" in named_columns(columns):
        return None
    tables = {}
    for delimiter in "\t" if file.is_sheet else DELIMITERS:
        if any(delimiter in line for _, line in lines):
            with suppress(InputError):
                tables[delimiter] = [row for row in _split(iter(lines), delimiter) if any(row[1])]
    ranked = sorted(filter(tables.get, tables), key=lambda mark: -_regularity(tables[mark], mark))
    forms = chain(
        (_by_header(tables[mark], mark, columns) for mark in ranked),
        (_by_content(tables[mark], mark) for mark in ranked[:1]),
    )
    if form := next(filter(None, forms), None):
        data = [cells for number, cells in tables[form.delimiter] if number >= form.start]
        _detect_notation(
            form, [cells for cells in data if len(cells) > max(form.text, form.phones)]
        )
    return form


def _regularity(rows: Sequence[tuple[int, Cells]], delimiter: str) -> float:
    """A score of how evenly a delimiter splits the rows.

    Texts have commas and phones have bars, but only the true delimiter splits every row alike.
    """
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    braced = sum(any(map(_BRACED.fullmatch, cells)) for _, cells in rows if len(cells) > 1)
    alike = 3 * widths.total() if delimiter == "\t" else max(widths.values(), default=0) + braced
    return alike / len(rows)


def _by_header(
    rows: Sequence[tuple[int, Cells]], delimiter: str, columns: str | None
) -> SentenceList | None:
    """The layout that the header gives, or that the user gave as `columns`."""
    header_line = 0
    names: Cells = []
    for number, cells in rows[:MAX_ROWS_ABOVE_TABLE]:
        headings = list(map(heading, cells))
        if _text_and_phone_columns(headings):
            header_line, names = number, headings
            break
    if columns:
        names = named_columns(columns)
    found = _text_and_phone_columns(names)
    if found is None or "word" in names:
        return None
    text, phones = found
    texts = [cells[text] for number, cells in rows if number > header_line and len(cells) > text]
    if not texts or (names[text] in ("text", "orthography") and _mean_words(texts) < 1.5):
        return None  # a dictionary
    speaker = names.index("speaker") if "speaker" in names else None
    return SentenceList(delimiter, text, phones, speaker, header_line + 1)


def _text_and_phone_columns(names: Cells) -> tuple[int, int] | None:
    phones = next((names.index(name) for name in _PHONE_HEADINGS if name in names), None)
    text = next((names.index(name) for name in _TEXT_HEADINGS if name in names), None)
    return None if text is None or phones is None or text == phones else (text, phones)


def _by_content(rows: Sequence[tuple[int, Cells]], delimiter: str) -> SentenceList | None:
    """Guess the layout of a table that has no header.

    A column in braces holds the phones. Without one, the rows must be long and one column must look
    like phones.
    """
    if 2 * sum(len(cells) > 1 for _, cells in rows) <= len(rows):
        return None
    columns = list(islice(zip_longest(*(cells for _, cells in rows), fillvalue=""), _MAX_COLUMNS))
    if any(heading(cell) in ("word", "words") for _, cells in rows[:1] for cell in cells):
        return None
    cell_scores = [list(map(_phone_likeness, column)) for column in columns]
    likeness = list(map(fmean, cell_scores))
    phones = max(range(len(columns)), key=likeness.__getitem__)
    words = [
        _mean_words(column) if score < 0.5 else 0
        for column, score in zip(columns, likeness, strict=True)
    ]
    words[phones] = 0
    text = max(reversed(range(len(columns))), key=words.__getitem__)
    is_braced = 2 * cell_scores[phones].count(_IN_BRACES) >= len(rows)
    if not is_braced or (delimiter != "|" and words[text] < 1.5):
        symbols = _mean_words(columns[phones])
        if likeness[phones] < 0.5 or words[text] < _MIN_MEAN_WORDS or symbols < 0.8 * words[text]:
            return None
        phones_length = fmean(map(len, columns[phones]))
        if phones < text and phones_length < 0.7 * fmean(map(len, columns[text])):
            return None  # a dictionary with definitions
    if not words[text]:
        return None
    speaker = 1 if min(text, phones) == 2 else None  # as in id|speaker|{phones}|text
    return SentenceList(delimiter, text, phones, speaker)


def _mean_words(texts: Sequence[str]) -> float:
    return fmean(len(text.split()) for text in texts)


def _phone_likeness(cell: str) -> int:
    """2 for phones in braces, 1 for a cell that looks more like phones than text, else 0."""
    if cell.startswith("{") and _BRACED.match(cell):
        return _IN_BRACES
    symbols = cell.split()
    is_short = [len(symbol) <= 2 or symbol[-1] in "012" for symbol in symbols]
    has_short_symbols = len(symbols) > 3 and fmean(is_short) > 0.85
    return int(has_short_symbols or bool(re.search("[\u0250-\u02a7ˈːð]", cell)))


def _detect_notation(form: SentenceList, rows: Sequence[Cells]) -> None:
    """Set `form.spaced` and `form.is_xsampa` from the first rows."""
    texts = [_with_marks(cells[form.phones]) for cells in rows]
    symbols = [symbol for text in texts for symbol in text.split() if symbol not in _WORD_MARKS]
    spoken = [symbol for symbol in symbols if not (is_silence(symbol) or is_noise(symbol))]
    words = sum(len(cells[form.text].split()) for cells in rows)
    is_arpabet = 2 * sum(map(is_arpabet_text, spoken)) > len(spoken)
    form.spaced = is_arpabet or len(spoken) > 1.5 * words
    form.is_xsampa = all(map(str.isascii, spoken)) and any(map(xsampa.has_xsampa_signs, spoken))
