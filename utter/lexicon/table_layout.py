"""Detecting a dictionary's delimiter, its header, and which columns hold words and phones."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import takewhile, zip_longest
from statistics import fmean
from typing import TypeVar

from utter.core.errors import InputError, unknown
from utter.files.delimited import find_delimiter, split_rows
from utter.lexicon.alphabets import arpabet
from utter.lexicon.headings import HEADINGS, NOTE_HEADINGS, columns_like, find_column, heading
from utter.lexicon.parts_of_speech import is_tag

Cells = list[str]
Table = list[tuple[int, Cells]]  # each row with its line number
Item = TypeVar("Item")

_ALPHABET_BY_HEADING = {"ipa": "ipa", "x_sampa": "x-sampa", "xsampa": "x-sampa", "sampa": "x-sampa"}
_LIKE_PRONUNCIATION = re.compile("pron|phon|fon|trans[ck]r|spra|sound|произн|транскр")
MAX_ROWS_ABOVE_TABLE = 12  # how many rows of titles and headings there can be
_CLEAR_MARGIN = 0.1  # between two columns, in their likeness to the pronunciations
_SAMPLE_CELLS = 1_000  # cells, spread over a column, that tell what it holds

NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][-+]?\d++)?%?")
_IPA_ONLY = re.compile(r"[\u0250-\u02ff\u0329\u032f\u0361æðŋœøθ]|^/.*/$|^\[.*\]$")
_PLAIN_WORDS = re.compile(r"(?:[A-Za-zÀ-åç-ïñ-öù-ÿə'’.,!?()–· -]|(?<![A-Za-z])\d)++")
_CASE_WITHIN = re.compile(r"[a-z][A-Z][a-z]")  # as X-SAMPA has it in "kAt"
_STRESSED_SYLLABLE = re.compile(r"[A-Z]{2}")
HYPHENATED_STRESS = re.compile(r"[a-z]-[A-Z]{2}|[A-Z]{2}-[a-z]")
_LONG_SYMBOL = re.compile(r"(?<![a-z_])[a-z]{4}")  # but "F_fish" is a phone of one word


@dataclass
class Layout:
    """The role of each column of a table. Columns are counted from 0, and None means absent.

    `delimiter` is None where white space follows the word, as in CMUdict.
    """

    delimiter: str | None
    start: int = 0  # the number of the first line of data
    word: int = 0
    phones: int | None = 1
    pos: int | None = None
    like: int | None = None  # the column of respellings
    probability: int | None = None  # the column of probabilities or counts
    alphabet: str = ""  # if the heading of the phones names one
    has_header: bool = False
    header_line: int = 0
    first_line: int = 0  # the number of the first row of data
    width: int = 0  # how many cells the header has, or else most rows
    spread: bool = False  # each phone has a cell of its own
    names: dict[int, str] = field(default_factory=dict)  # the other columns, if there is a header
    titles: list[int] = field(default_factory=list)  # the numbers of lines guessed to be titles
    ignored: list[int] = field(default_factory=list)  # columns of text that no header explains

    @property
    def columns(self) -> str:
        """The layout as --columns would give it."""
        names = {index: name for index, name in self.names.items() if name in ("case", "context")}
        roles = {self.word: "word", self.phones: "phones", self.pos: "pos"}
        names |= {index: name for index, name in roles.items() if index is not None}
        return ",".join(names.get(index, "-") for index in range(max(names) + 1))

    def __str__(self) -> str:
        roles = {
            "words": self.word,
            "phones": None if self.spread else self.phones,
            "parts of speech": self.pos,
            "what they sound like": self.like,
        }
        places = [
            f"{role} in column {index + 1}" for role, index in roles.items() if index is not None
        ]
        if self.spread:
            places.append("a phone a cell")
        return ", ".join(places)


def is_arpabet_text(text: str) -> bool:
    return bool(text) and arpabet.EXTENDED.issuperset(text.upper().split())


def phone_likeness(cell: str) -> int:
    """2 for ARPAbet, 1 for IPA or a run of short symbols, 0 for what is more likely a word."""
    symbols = cell.split()
    if is_arpabet_text(cell) and (len(symbols) > 1 or cell[-1].isdigit()):
        return 2
    short = len(symbols) > 1 and not _LONG_SYMBOL.search(cell)
    return int(short or bool(_IPA_ONLY.search(cell)))


def looks_respelt(cell: str) -> bool:
    """Whether a cell is words or a respelling, such as "engine x" or "NEEV", and not phones."""
    if not _PLAIN_WORDS.fullmatch(cell) or _CASE_WITHIN.search(cell):
        return False
    if " " in cell and is_arpabet_text(cell):
        return False
    return bool(re.search(r"[A-Za-z]{3}|\w-\w", cell)) and ("ə" not in cell or "-" in cell)


def find_layout(
    lines: Sequence[tuple[int, str]], delimiter: str | None = None, columns: str | None = None
) -> tuple[Layout, Table]:
    """The layout of these numbered lines, and if they are delimited, the rows of data."""
    delimiter = delimiter or _detect_delimiter(lines)
    if delimiter is None:
        rows = [(number, line.partition(" #")[0].split(None, 1)) for number, line in lines[:200]]
    else:
        rows = [row for row in split_rows(lines, delimiter) if any(row[1])]
    layout = Layout(delimiter)
    header = _find_header(layout, rows)
    table = [row for row in rows if row[0] >= layout.start] if delimiter else []
    if columns:
        _set_columns_from_header(layout, named_columns(columns))
        if delimiter is None and (layout.word, layout.like) != (0, None):
            raise InputError(f"line {layout.start or 1}: no tab, comma or the like parts columns")
    elif header and delimiter:
        _set_columns_from_header(layout, header)
        if find_column(header, "word", exactly=True) is None:
            layout.word = _word_column(layout, header, table)
            layout.names.pop(layout.word, None)
    elif table:
        _set_columns_from_content(layout, [cells for _, cells in table])
        if _is_header_without_phones(rows):
            layout.phones, table = None, rows
    if table:
        layout.first_line = table[0][0]
    widths = Counter(len(cells) for _, cells in _sample(table))
    layout.width = len(header) if header else max(sorted(widths), key=widths.__getitem__, default=0)
    return layout, table


def _detect_delimiter(lines: Sequence[tuple[int, str]]) -> str | None:
    # A header decides, since most rows may have a sentence with another delimiter in it.
    for _, line in lines[:1]:
        mark = find_delimiter([line])
        if mark and is_header(line.split(mark)) and all(mark in row for _, row in lines[:3]):
            return mark
    delimiter = find_delimiter([line.partition(" #")[0] for _, line in lines])
    if delimiter is None:
        # Titles can outnumber the rows of a short table; its header still shows the delimiter.
        for _, line in lines[:MAX_ROWS_ABOVE_TABLE]:
            if (mark := find_delimiter([line])) and is_header(line.split(mark)):
                delimiter = mark
    return delimiter


def named_columns(columns: str) -> Cells:
    """A header from the user's "word,-,phones"."""
    header = [heading(name) for name in columns.split(",")]
    known = [*HEADINGS, "text", "case", "context", "note", "origin", "speaker"]
    for name in filter(None, header):
        if name not in known and not any(name in names.split() for names in HEADINGS.values()):
            raise unknown("column", name, known)
    if not is_header(header):
        raise InputError("--columns needs `word` or `text`, and `phones` or `sounds_like`")
    return header


def _find_header(layout: Layout, rows: Table) -> Cells | None:
    """Find where the data starts: below a header, or below what looks like titles."""
    top = list(
        takewhile(lambda row: 2 not in map(phone_likeness, row[1]), rows[:MAX_ROWS_ABOVE_TABLE])
    )
    headers = [row for row in rows[: len(top) + 1] if is_header(row[1])]
    if layout.delimiter:
        headers += [row for row in top if is_header(row[1], exactly=False)]
        headers += [row for row in top if sum(map(bool, row[1])) > 1][:1]
    for number, cells in headers:
        if is_header(cells) or _names_a_pronunciation(cells):
            layout.header_line, layout.start = number, number + 1
            return cells
    first = 0
    while first < MAX_ROWS_ABOVE_TABLE and _is_title(rows[first : first + 200], layout.delimiter):
        layout.titles.append(rows[first][0])
        first += 1
        layout.start = rows[first][0]
    return None


def is_header(cells: Cells, exactly: bool = True) -> bool:
    """Whether the cells name both a column of words and one that says how they are said."""
    pronunciations = (find_column(cells, role, exactly) for role in ("phones", "sounds_like"))
    return find_column(cells, "word", exactly) is not None and (
        any(index is not None for index in pronunciations) or "origin" in map(heading, cells)
    )


def _names_a_pronunciation(cells: Cells) -> bool:
    """Whether a row is a header that may call the words anything, and is not a row of data."""
    if any(_IPA_ONLY.search(cell) for cell in cells):
        return False
    if is_header(cells, exactly=False):
        return True
    columns = (find_column(cells, role) for role in ("phones", "sounds_like"))
    named = [cells[index] for index in columns if index]
    return any(_is_capitalised(cell) or not cell.isalpha() or len(cell) > 9 for cell in named)


def _word_column(layout: Layout, header: Cells, table: Table) -> int:
    """The column of words, under a heading that is not in our list.

    Of several, such as "First name" and "Surname", it is the one that is spelt most like the
    pronunciations.
    """
    said = layout.like if layout.like is not None else layout.phones
    if said is None:
        return layout.word
    rows = [cells for _, cells in _sample(table) if len(cells) > said and cells[said]]
    others = [
        at
        for at, name in enumerate(header)
        if at not in (layout.like, layout.phones, layout.pos) and name != "#"
        if heading(name) not in NOTE_HEADINGS
    ]
    candidates = columns_like(header, "word") or others
    if not candidates:
        raise InputError(f"line {layout.header_line}: no column holds words; head one `word`")
    if len(candidates) < 2 or not rows:
        return candidates[0]

    def likeness(*columns: int) -> float:
        texts = [(" ".join(row[at] for at in columns if at < len(row)), row[said]) for row in rows]
        return fmean(SequenceMatcher(None, _outline(a), _outline(b)).ratio() for a, b in texts)

    best, second, *_ = sorted(candidates, key=likeness, reverse=True)
    if likeness(best) - _CLEAR_MARGIN < likeness(second) or likeness(best) < likeness(*candidates):
        names = " or ".join(repr(header[at]) for at in candidates)
        raise InputError(
            f"line {layout.header_line}: the pronunciations may be of {names}; put the whole "
            "words or names in a column headed `word`"
        )
    return best


def _outline(text: str) -> str:
    """The start of a text with each run of vowels alike, as respellings change those most."""
    return re.sub("[aeiouy]++h?", "a", text.lower().replace("-", "")[:40])


def _is_header_without_phones(rows: Table) -> bool:
    """Whether the header is like `word,pos` or `word,meaning`, above cells that are not phones."""
    header = next(
        (cells for _, cells in rows[:MAX_ROWS_ABOVE_TABLE] if sum(map(bool, cells)) > 1), []
    )
    if (word := find_column(header, "word", exactly=True)) is None:
        return False
    others = [
        cell for _, cells in _sample(rows) for cell in cells[:word] + cells[word + 1 :] if cell
    ]
    return fmean(phone_likeness(cell) > 0 for cell in others) < 0.05 and len(others[0]) > 2


def _sample(items: list[Item]) -> list[Item]:
    return items[:: len(items) // _SAMPLE_CELLS + 1]


def _is_title(rows: Sequence[tuple[int, Cells]], delimiter: str | None) -> bool:
    """Whether the first row is a title, or a header in words that we do not know."""
    if len(rows) < 2:
        return False
    cells = [cell for cell in rows[0][1] if cell]
    if any(re.search(r"\b[A-Za-z]{2}[012]\b", cell) for cell in cells):
        return False
    if len(cells) == 1 and delimiter:
        return _is_capitalised(cells[0]) or " " in cells[0]
    if cells[0].endswith(":") and len(cells[0]) > 1:
        return True
    if delimiter and _heads_respellings(rows):
        return True
    if any(map(phone_likeness, cells[1:])) or (delimiter and phone_likeness(cells[0]) == 2):
        return False
    share_with_phones = fmean(any(map(phone_likeness, row)) for _, row in rows[1:])
    if share_with_phones < 0.5 or (len(cells) > 1 and max(map(len, cells[1:])) < 3):
        return False
    named = any(_LIKE_PRONUNCIATION.search(cell.lower()) for cell in cells[1:])
    return named or all(map(_is_capitalised, cells if delimiter else [" ".join(cells)]))


def _heads_respellings(rows: Sequence[tuple[int, Cells]]) -> bool:
    """Whether only the first row has no stress in capitals, and is capitalised as a header is."""
    first, *others = (cells for _, cells in rows)

    def has_respelling(cells: Cells) -> bool:
        return any(_STRESSED_SYLLABLE.search(cell) and looks_respelt(cell) for cell in cells[1:])

    is_like_header = all(map(_is_capitalised, filter(None, first))) and not has_respelling(first)
    return is_like_header and fmean(map(has_respelling, others)) > 0.7


def _is_capitalised(text: str) -> bool:
    return text[0].isupper() and not text.isupper()


def _set_columns_from_header(layout: Layout, header: Cells) -> None:
    layout.has_header = True
    layout.word = find_column(header, "word") or 0
    layout.phones, layout.pos = find_column(header, "phones"), find_column(header, "pos")
    layout.like = find_column(header, "sounds_like")
    layout.probability = find_column(header, "probability")
    if layout.like is not None and heading(header[layout.phones or 0]) == "phone":
        layout.phones = None  # a class list has telephone numbers
    if layout.phones is not None:
        layout.alphabet = _ALPHABET_BY_HEADING.get(heading(header[layout.phones]), "")
    used = (layout.word, layout.phones, layout.pos, layout.like)
    layout.names = {
        index: heading(name) for index, name in enumerate(header) if name and index not in used
    }


def _set_columns_from_content(layout: Layout, rows: list[Cells]) -> None:
    """Guess the columns' roles from their cells, for a table without a header."""
    columns = {
        index: _sample(cells)
        for index, column in enumerate(zip_longest(*rows, fillvalue=""))
        if (cells := [cell for cell in column if cell and not cell.startswith("# ")])
    }
    if _is_spread(rows):
        layout.spread = True
        return
    if _is_ragged(rows):
        layout.probability = 1
        return
    texts = [
        index
        for index in columns
        if fmean(bool(NUMBER.fullmatch(c)) for c in columns[index]) <= 0.5
    ]
    if len(texts) < 2:  # the words themselves are numbers, or there are no phones
        layout.phones = next(
            (index for index in texts if index > 0), None if len(columns) > 1 else 1
        )
        return
    likeness = {index: fmean(map(phone_likeness, columns[index])) for index in texts}
    if max(likeness.values()) < 0.5:
        for index in texts:
            cells = columns[index]
            likeness[index] += 2 * fmean(bool(HYPHENATED_STRESS.search(cell)) for cell in cells)
    likeness[texts[0]] -= 0.75  # words come first unless they clearly do not
    layout.phones = max(texts, key=likeness.__getitem__)
    layout.word, *others = (index for index in texts if index != layout.phones)
    tagged = [index for index in others if fmean(map(is_tag, columns[index])) >= 0.5]
    if others and not tagged and all(map(is_tag, columns[layout.word])) and layout.phones == 1:
        tagged = [layout.word]  # the columns run backwards
        layout.word = others.pop(0)
    layout.pos = tagged[0] if tagged else None
    layout.ignored = [index for index in others if index != layout.pos]
    numbers = (
        index for index in columns if index not in texts and layout.word < index < layout.phones
    )
    layout.probability = next(numbers, None)


def texts_after_word(row: Cells) -> Cells:
    """The cells after the first that are neither empty nor numbers."""
    return [cell for cell in row[1:] if cell and not NUMBER.fullmatch(cell)]


def _is_ragged(rows: list[Cells]) -> bool:
    """Whether the phones move between columns, as when only some rows have probabilities."""
    if max(map(len, rows)) < 3:
        return False
    tails = [(row, texts_after_word(row)) for row in rows]
    places = {row.index(tail[0], 1) for row, tail in tails if tail}
    return len(places) > 1 and all(len(tail) < 2 for _, tail in tails)


def _is_spread(rows: list[Cells]) -> bool:
    """Whether each phone has a cell of its own."""
    if max(map(len, rows)) < 3:
        return False
    tails = list(map(texts_after_word, rows))
    cells = [cell for tail in tails for cell in tail]
    if max(map(len, tails)) < 2 or any(" " in cell for cell in cells):
        return False
    return fmean(map(is_arpabet_text, cells)) > 0.6 or (
        max(map(len, tails)) > 2 and fmean(map(len, cells)) < 2
    )
