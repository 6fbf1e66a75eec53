"""The rows of a dictionary before their phones are parsed, and clean-ups that need all rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from utter.core.errors import InputError, unknown
from utter.core.headwords import lower_case
from utter.lexicon.headings import NOTE_HEADINGS
from utter.lexicon.parts_of_speech import parse_pos
from utter.lexicon.read_options import LeftOut
from utter.lexicon.silences import is_noise_entry
from utter.lexicon.table_layout import NUMBER, Layout, is_arpabet_text

NO_COLUMNS: Mapping[str, str] = {}

_VARIANT = re.compile(r"(?<=[^)])\(\d++\)$")
_FRACTION = re.compile(r"0?[.,]\d++|1[.,]0*+|\d(?:\.\d++)?[eE]-\d++")
CASE_HEADINGS = ("case", "case_sensitive", "match_case")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_CASES = dict.fromkeys(("exact", "sensitive", *_YES), "exact") | dict.fromkeys(
    ("any", "insensitive", "ignore", *_NO), "any"
)
_MIN_ROWS_FOR_PROBABILITY = 3  # with this many rows, a "1" before them all is no coincidence

_BETWEEN_SLASHES = r"(?<=[/\]])(?:[,;~]| or)? *+(?=[/\[])"  # /təˈmeɪtoʊ/, /təˈmɑtoʊ/
_ALTERNATIVES = re.compile(rf"{_BETWEEN_SLASHES}| *[,;] *+| [~/|] ")
# In IPA typed in ASCII, an apostrophe marks primary stress and a comma may mark secondary stress.
_ASCII_ALTERNATIVES = re.compile(rf"{_BETWEEN_SLASHES}|[,;](?: ++|(?='))| [~/|] ")
_MAY_HAVE_ALTERNATIVES = re.compile(r"[,;~/|\]]")


class Row(NamedTuple):
    """One row as written, but for `word`, which is in lower case and NFC with no "(2)"."""

    line: int
    word: str
    phones: str  # may be empty
    tag: str = ""  # the part of speech in the file's own words
    columns: Mapping[str, str] = NO_COLUMNS  # the other cells, by their headings
    written: str = ""  # the word with its capitals
    like: str = ""  # a respelling, or words that it sounds like
    alphabet: str = ""  # what the file declares the phones to be
    probability: float | None = None  # a probability or a count, which orders a word's variants
    is_replacement: bool = False  # whether `like` is running text to say in the word's place
    role: str = ""  # a sense or a tense that it is for, which a part of speech cannot express
    surplus: str = ""  # the cells beyond the table's last column

    @property
    def pos(self) -> str | None:
        """The tag as one of PARTS_OF_SPEECH; an InputError if it is none that we know."""
        return parse_pos(self.tag)

    @property
    def case(self) -> str | None:
        """The case column: "exact" for these capitals only, "any", or None if it is empty."""
        cell = next(filter(None, map(self.columns.get, CASE_HEADINGS)), "")
        cell = unicodedata.normalize("NFKC", cell).lower().strip(" .")
        if cell and cell not in _CASES:
            raise unknown("case", cell, ("any", "exact"))
        return _CASES.get(cell)

    @property
    def context(self) -> str:
        """A sentence in which the word has this sense."""
        return self.columns.get("context", "")

    @property
    def note(self) -> str:
        return " ".join(next(filter(None, map(self.columns.get, NOTE_HEADINGS)), "").split())

    @property
    def origin(self) -> str:
        """The language whose spelling says how the word is said."""
        return self.columns.get("origin", "")

    @property
    def affix(self) -> str | None:
        """Whether the row is for every word with this "ending" or "beginning"."""
        cell = self.columns.get("affix", "").lower()
        if cell not in ("", "ending", "beginning"):
            raise unknown("affix", cell, ("ending", "beginning"))
        return cell or None

    @property
    def is_pinned(self) -> bool:
        cell = self.columns.get("pinned", "").lower()
        if cell not in (*_YES, *_NO, ""):
            raise unknown("value of `pinned`", cell, ("yes", "no"))
        return cell in _YES


@dataclass
class Listing:
    """The rows of one file, one for each pronunciation, and the format that was detected."""

    name: str
    rows: list[Row]
    form: str  # a description of the format, for messages
    language: str = ""  # as a PLS file declares it
    is_pls: bool = False
    joins_phrases: bool = False  # whether "_" stands for a space, which would end the word
    columns: str = "word,phones"  # as --columns would name them
    has_case: bool = True  # False if the file writes every word in capitals by convention
    is_export: bool = False  # whether it is UTTER's own table of corrections
    layout: Layout | None = None  # if it is lines of text that hold a word and its phones
    left_out: list[LeftOut] = field(default_factory=list)  # lines that gave no row

    @property
    def is_english(self) -> bool:
        """Whether the file declares its language to be English."""
        return re.split("[-_]", self.language.lower())[0] in ("en", "eng")

    def check_english(self) -> None:
        if self.language.lower() not in ("", "und") and not self.is_english:
            raise InputError(
                f"{self.name} declares the language {self.language!r}, and only English has "
                "ARPAbet; to read it as English all the same, name the alphabet that it is in"
            )


def normalise_word(word: str, may_be_numbered: bool = True) -> tuple[str, str]:
    """A word as `Row.word` and as `Row.written`, both without a variant number like "(2)"."""
    if may_be_numbered and word.endswith(")"):
        word = _VARIANT.sub("", word)
    if not word.isalpha():
        word = " ".join(word.split())
    return lower_case(word), word


def without_noise(rows: Sequence[Row]) -> list[Row]:
    """The rows that are not silence or noise. A plain word with several phones never is."""
    return [
        row
        for row in rows
        if (" " in row.phones and row.word.isalpha()) or not is_noise_entry(row.word, row.phones)
    ]


def split_variants(rows: Sequence[Row]) -> list[Row]:
    """A row for each of the pronunciations that one cell lists."""
    all_phones = "\n".join(row.phones for row in rows)
    if not _MAY_HAVE_ALTERNATIVES.search(all_phones):
        return list(rows)
    is_ascii_ipa = "ˈ" not in all_phones and ("'" in all_phones or all_phones.isascii())
    split = (_ASCII_ALTERNATIVES if is_ascii_ipa else _ALTERNATIVES).split
    split_rows = []
    for row in rows:
        variants = [item for item in map(str.strip, split(row.phones)) if item.strip("/[]")]
        if " " in row.word and len(variants) == row.word.count(" ") + 1 and " | " in row.phones:
            variants = [" ".join(variants)]  # the bars separate the words of a phrase
        elif ", " in row.word and row.word.count(", ") == row.phones.count(", "):
            variants = [" ".join(variants)]  # as in "Murphy, Aoife"
        split_rows += [row._replace(phones=item) for item in variants] or [row]
    return split_rows


def extract_probabilities(rows: list[Row], name: str, declared: bool | None = None) -> list[Row]:
    """Move probabilities from the ends of words or the beginnings of phones to their own field.

    In X-SAMPA, digits are vowels. So whether "1" is a probability is decided for the whole file.
    `declared` says whether --columns named a probability column, and is None without --columns.
    """
    if declared is False:
        return rows
    if rows and all(" " in row.word and _FRACTION.fullmatch(row.word.split()[-1]) for row in rows):
        return list(map(_move_probability_from_word, rows))
    runs = {}  # by row index, how many numbers the phones begin with
    for index, row in enumerate(rows):
        if not row.phones[:1].isalpha() and (run := _count_leading_numbers(row.phones)):
            runs[index] = run
    if not runs:
        return rows
    after_numbers = [row.phones.split()[runs.get(index, 0) :] for index, row in enumerate(rows)]
    numbers = [number for index, run in runs.items() for number in rows[index].phones.split()[:run]]
    if 2 * sum(map(_is_english, after_numbers)) <= len(rows):
        if not declared and all(map(str.isdigit, numbers)):
            if len(runs) < len(rows) or any(row.phones.split()[0] != "1" for row in rows):
                return rows
            if len(rows) < _MIN_ROWS_FOR_PROBABILITY:
                raise InputError(
                    f"{name}, line {rows[0].line}: '1' may be a probability or a phone; "
                    "give --columns word,probability,phones or --columns word,phones"
                )
        usual = Counter(runs.get(index, 0) for index in range(len(rows))).most_common(1)[0][0]
        runs = {
            index: _count_probabilities(rows[index].phones, run, usual)
            for index, run in runs.items()
        }
    rows = rows.copy()
    for index, run in runs.items():
        symbols = rows[index].phones.split()
        if run:
            rows[index] = rows[index]._replace(
                phones=" ".join(symbols[run:]), probability=number(symbols[0])
            )
    return rows


def _is_english(symbols: Sequence[str]) -> bool:
    """Whether the symbols are ARPAbet with a vowel. Most phone sets share its consonants."""
    return is_arpabet_text(" ".join(symbols)) and any(s[0] in "AEIOUaeiou" for s in symbols)


def _move_probability_from_word(row: Row) -> Row:
    first, *rest = row.written.split()
    numbers = len(rest) - next(
        (index for index in range(len(rest)) if all(map(NUMBER.fullmatch, rest[index:]))), 0
    )
    word, written = normalise_word(" ".join([first, *rest[:-numbers]]))
    return row._replace(word=word, written=written, probability=number(rest[-numbers]))


def _count_leading_numbers(phones: str) -> int:
    symbols = phones.split()
    return next(
        (index for index, item in enumerate(symbols) if not NUMBER.fullmatch(item)), len(symbols)
    )


def _count_probabilities(phones: str, run: int, usual: int) -> int:
    """How many of the `run` leading numbers are probabilities, and not digits used as phones.

    A final whole number is a phone unless it is 0 or 1 and within the `usual` count for the file.
    """
    symbols = phones.split()
    while run and symbols[run - 1].isdigit() and (run > usual or symbols[run - 1] not in "01"):
        run -= 1
    return run


def number(text: str) -> float | None:
    """The value of a number, which may have a decimal comma or a percent sign, else None."""
    if not NUMBER.fullmatch(text):
        return None
    return float(text.rstrip("%").replace(",", ".")) / (100 if text.endswith("%") else 1)


def likeliest_first(rows: list[Row], counts: bool = False) -> list[Row]:
    """Sort each word's variants by falling probability, within the positions that they occupy.

    Nothing moves if a value is negative, or is above 1 and the values are not known to be `counts`.
    """
    probabilities = [row.probability for row in rows if row.probability is not None]
    if not probabilities or min(probabilities) < 0 or (max(probabilities) > 1 and not counts):
        return rows
    variants: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: -1 if row.probability is None else -row.probability)[
        ::-1
    ]:
        variants.setdefault(row.word, []).append(row)
    return [variants[row.word].pop() for row in rows]
