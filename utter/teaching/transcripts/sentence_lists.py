"""Transcribed sentences as they are listed: in a table, or as `id|speaker|{phones}|text`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from statistics import fmean
from typing import NamedTuple

from utter.core.errors import InputError, naming
from utter.files.delimited import DELIMITER_NAMES, DELIMITERS, split_rows
from utter.files.encodings import split_lines
from utter.files.input_file import InputFile
from utter.lexicon.alphabets import ipa, xsampa
from utter.lexicon.alphabets.conversion import strip_slashes
from utter.lexicon.rows import data_lines, numbered_data
from utter.lexicon.silences import is_noise, is_silence, without_position
from utter.lexicon.table_layout import (
    ABOVE_TABLE,
    Cells,
    heading,
    is_arpabet_text,
    named_columns,
)
from utter.teaching.transcripts.boundaries import MARK, NOISE, PAUSE

_TEXT = "text sentence sentences transcript utterance normalized_text orthography transcription"
_PHONES = "phones phonemes pronunciation arpabet ipa phonetic phoneme phone x_sampa transcription"
_FIRST_LINES = 20
_FEWEST_WORDS = 3.5  # in the mean row, where no header says that the rows are sentences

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
    """Where a file keeps its sentences and their phones, and how it writes those."""

    delimiter: str
    text: int
    phones: int
    speaker: int | None = None
    start: int = 0  # the first line of data
    spaced: bool = True  # else a space parts words, and nothing parts phones
    is_xsampa: bool = False

    def __str__(self) -> str:
        return (
            f"sentences in a table split by {DELIMITER_NAMES[self.delimiter]} "
            f"(text in column {self.text + 1}, phones in column {self.phones + 1})"
        )

    def read(self, file: InputFile) -> Iterator[TranscribedSentence]:
        lines = (line for line in data_lines(file) if line[0] >= self.start)
        with naming(f"{file.name}, "):
            for number, cells in _split(lines, self.delimiter):
                if any(cells):
                    text, phones, speaker = (
                        "" if at is None or at >= len(cells) else cells[at]
                        for at in (self.text, self.phones, self.speaker)
                    )
                    yield TranscribedSentence(number, text, tuple(self._symbols(phones)), speaker)

    def _symbols(self, text: str) -> Iterator[str]:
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
    """Words may be parted by wider spaces, or have braces each."""
    if text.startswith("{") and text.rstrip(_PUNCTUATION + " ").endswith("}"):
        return re.sub(r"\}[^{}]*+\{", " | ", text.rstrip(_PUNCTUATION + " ")[1:-1])
    text = strip_slashes(text) if text.count("[") < 2 else text
    return text if "|" in text or "#" in text else re.sub(r"\s{2,}", " | ", text)


def _split(lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, Cells]]:
    """A TTS list quotes nothing, though its texts have quotes and its braces may have bars."""
    first = list(islice(lines, _FIRST_LINES))
    is_quoted = any('|"{' in line or line.startswith('"{') for _, line in first)  # by a spreadsheet
    if delimiter != "|" or is_quoted:
        return split_rows(chain(first, lines), delimiter)
    return ((number, _split_at_bars(line)) for number, line in chain(first, lines))


def _split_at_bars(line: str) -> Cells:
    line = _BRACED_CELL.sub(lambda cell: cell[0].replace("|", " # "), line)
    return [cell.strip() for cell in line.split("|")]


def find_sentences(file: InputFile, columns: str | None = None) -> SentenceList | None:
    """The form of a file of sentences, from its beginning; None for any other file."""
    every = list(split_lines([file.head], file.name))
    lines = list(numbered_data(every if file.is_all_head else every[:-1]))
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
        _tell_spacing(form, [cells for cells in data if len(cells) > max(form.text, form.phones)])
    return form


def _regularity(rows: Sequence[tuple[int, Cells]], delimiter: str) -> float:
    """Texts have commas and phones have bars, but only a delimiter splits every row alike."""
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    braced = sum(any(map(_BRACED.fullmatch, cells)) for _, cells in rows if len(cells) > 1)
    alike = 3 * widths.total() if delimiter == "\t" else max(widths.values(), default=0) + braced
    return alike / len(rows)


def _by_header(
    rows: Sequence[tuple[int, Cells]], delimiter: str, columns: str | None
) -> SentenceList | None:
    headers = [(number, list(map(heading, cells))) for number, cells in rows[:ABOVE_TABLE]]
    found = next(((number, names) for number, names in headers if _places(names)), None)
    if columns:
        found = found[0] if found else 0, named_columns(columns)
    if found is None or (places := _places(found[1])) is None or "word" in found[1]:
        return None
    number, names = found
    texts = [cells[places[0]] for at, cells in rows if at > number and len(cells) > places[0]]
    if not texts or (names[places[0]] in ("text", "orthography") and _mean_words(texts) < 1.5):
        return None  # a dictionary
    speaker = names.index("speaker") if "speaker" in names else None
    return SentenceList(delimiter, *places, speaker, number + 1)


def _places(names: Cells) -> tuple[int, int] | None:
    phones = next((names.index(name) for name in _PHONES.split() if name in names), None)
    text = next((names.index(name) for name in _TEXT.split() if name in names), None)
    return None if text is None or phones is None or text == phones else (text, phones)


def _by_content(rows: Sequence[tuple[int, Cells]], delimiter: str) -> SentenceList | None:
    """Braces show the phones. Without them, the rows must be long, and one column unlike text."""
    if 2 * sum(len(cells) > 1 for _, cells in rows) <= len(rows):
        return None
    columns = list(islice(zip_longest(*(cells for _, cells in rows), fillvalue=""), 12))
    if any(heading(cell) in ("word", "words") for _, cells in rows[:1] for cell in cells):
        return None
    of_cells = [list(map(_sentence_likeness, column)) for column in columns]
    likeness = list(map(fmean, of_cells))
    phones = max(range(len(columns)), key=likeness.__getitem__)
    words = [
        _mean_words(column) * (each < 0.5) for column, each in zip(columns, likeness, strict=True)
    ]
    words[phones] = 0
    text = max(reversed(range(len(columns))), key=words.__getitem__)
    is_braced = 2 * of_cells[phones].count(2) >= len(rows)
    if not is_braced or (delimiter != "|" and words[text] < 1.5):
        symbols = _mean_words(columns[phones])
        if likeness[phones] < 0.5 or words[text] < _FEWEST_WORDS or symbols < 0.8 * words[text]:
            return None
        if phones < text and fmean(len(cell) for cell in columns[phones]) < 0.7 * fmean(
            map(len, columns[text])
        ):
            return None  # a dictionary with definitions
    if not words[text]:
        return None
    return SentenceList(delimiter, text, phones, 1 if min(text, phones) == 2 else None)


def _mean_words(texts: Sequence[str]) -> float:
    return fmean(len(text.split()) for text in texts)


def _sentence_likeness(cell: str) -> int:
    """2 for phones in braces, 1 for what is more like phones than text."""
    if cell.startswith("{") and _BRACED.match(cell):
        return 2
    symbols = cell.split()
    short = len(symbols) > 3 and fmean(
        len(symbol) <= 2 or symbol[-1] in "012" for symbol in symbols
    )
    return int(short > 0.85 or bool(re.search("[\u0250-\u02a7ˈːð]", cell)))


def _tell_spacing(form: SentenceList, rows: Sequence[Cells]) -> None:
    texts = [_with_marks(cells[form.phones]) for cells in rows]
    symbols = [each for text in texts for each in text.split() if each not in _WORD_MARKS]
    spoken = [each for each in symbols if not (is_silence(each) or is_noise(each))]
    words = sum(len(cells[form.text].split()) for cells in rows)
    is_arpabet = 2 * sum(map(is_arpabet_text, spoken)) > len(spoken)
    form.spaced = is_arpabet or len(spoken) > 1.5 * words
    form.is_xsampa = all(map(str.isascii, spoken)) and any(map(xsampa.is_evident, spoken))
