"""A row of a dictionary as it was written, and what can only be told from all the rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from utter.core.errors import InputError, unknown
from utter.core.headwords import lower_case
from utter.lexicon.parts_of_speech import parse_pos
from utter.lexicon.silences import is_noise_entry
from utter.lexicon.table_layout import NUMBER, is_arpabet_text

_VARIANT = re.compile(r"(?<=.)\(\d++\)$")
NO_COLUMNS: Mapping[str, str] = {}
_FRACTION = re.compile(r"0?[.,]\d++|1[.,]0*+|\d(?:\.\d++)?[eE]-\d++")
_CASE_HEADINGS = ("case", "case_sensitive", "match_case")
_CASES = dict.fromkeys(
    ("exact", "yes", "y", "true", "1", "x", "sensitive"), "exact"
) | dict.fromkeys(("any", "no", "n", "false", "0", "insensitive", "ignore"), "any")
_FEWEST_ALIKE = 3  # rows that do not all begin with the same phone by chance

_BETWEEN_SLASHES = r"(?<=[/\]])(?:[,;~]| or)? *+(?=[/\[])"  # /təˈmeɪtoʊ/, /təˈmɑtoʊ/
_ALTERNATIVES = re.compile(rf"{_BETWEEN_SLASHES}| *[,;] *+| [~/|] ")
# Where an apostrophe marks stress, a comma may mark the lesser one.
_TYPED_ALTERNATIVES = re.compile(rf"{_BETWEEN_SLASHES}|[,;](?: ++|(?='))| [~/|] ")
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
    chance: float | None = None  # a probability or a count, which orders a word's variants

    @property
    def pos(self) -> str | None:
        """The tag as one of PARTS_OF_SPEECH; an InputError if it is none that we know."""
        return parse_pos(self.tag)

    @property
    def case(self) -> str | None:
        """What a column says: "exact" for this spelling alone, or "any"."""
        said = next(filter(None, map(self.columns.get, _CASE_HEADINGS)), "")
        said = unicodedata.normalize("NFKC", said).lower().strip(" .")
        if said and said not in _CASES:
            raise unknown("case", said, ("any", "exact"))
        return _CASES.get(said)

    @property
    def context(self) -> str:
        """A sentence in which the word has this sense."""
        return self.columns.get("context", "")


@dataclass
class Listing:
    """The rows of one file, a variant each, and what was decided about its form."""

    name: str
    rows: list[Row]
    form: str  # in words, for the user
    language: str = ""  # as a PLS file declares it
    is_pls: bool = False
    joins_phrases: bool = False  # with "_", since a space would end the word
    columns: str = "word,phones"  # as --columns would name them
    has_case: bool = True  # else its capitals are a convention, and tell nothing about a word

    @property
    def is_english(self) -> bool:
        """Whether the file declares that it is."""
        return re.split("[-_]", self.language.lower())[0] in ("en", "eng")

    def check_english(self) -> None:
        if self.language.lower() not in ("", "und") and not self.is_english:
            raise InputError(
                f"{self.name} declares the language {self.language!r}, and only English has "
                "ARPAbet; to read it as English all the same, name the alphabet that it is in"
            )


def spelt(word: str) -> tuple[str, str]:
    """A row's `word` and `written`."""
    if word.endswith(")"):
        word = _VARIANT.sub("", word)
    if not word.isalpha():
        word = " ".join(word.split())
    return lower_case(word), word


def without_noise(rows: Sequence[Row]) -> list[Row]:
    """A plain word with several phones is never noise."""
    return [
        row
        for row in rows
        if (" " in row.phones and row.word.isalpha()) or not is_noise_entry(row.word, row.phones)
    ]


def with_variants_apart(rows: Sequence[Row]) -> list[Row]:
    """A row for each of the pronunciations that one cell lists."""
    every = "\n".join(row.phones for row in rows)
    if not _MAY_HAVE_ALTERNATIVES.search(every):
        return list(rows)
    typed = "ˈ" not in every and ("'" in every or every.isascii())
    split = (_TYPED_ALTERNATIVES if typed else _ALTERNATIVES).split
    apart = []
    for row in rows:
        variants = [each for each in map(str.strip, split(row.phones)) if each.strip("/[]")]
        if " " in row.word and len(variants) == row.word.count(" ") + 1 and " | " in row.phones:
            variants = [" ".join(variants)]  # the bars part the words of a phrase
        apart += [row._replace(phones=each) for each in variants] or [row]
    return apart


def with_chances_apart(rows: list[Row], name: str, declared: bool | None = None) -> list[Row]:
    """Take probabilities off the ends of the words or the beginnings of the phones.

    In X-SAMPA, digits are vowels. So whether "1" is a probability is decided for the file.
    """
    if declared is False:
        return rows
    if rows and all(" " in row.word and _FRACTION.fullmatch(row.word.split()[-1]) for row in rows):
        return list(map(_with_chance_of_word, rows))
    numbered = (at for at, row in enumerate(rows) if not row.phones[:1].isalpha())
    runs = {at: run for at in numbered if (run := _leading_numbers(rows[at].phones))}
    if not runs:
        return rows
    rests = [row.phones.split()[runs.get(at, 0) :] for at, row in enumerate(rows)]
    numbers = [number for at, run in runs.items() for number in rows[at].phones.split()[:run]]
    if 2 * sum(map(_is_english, rests)) <= len(rows):
        if not declared and all(map(str.isdigit, numbers)):
            if len(runs) < len(rows) or any(row.phones.split()[0] != "1" for row in rows):
                return rows
            if len(rows) < _FEWEST_ALIKE:
                raise InputError(
                    f"{name}, line {rows[0].line}: '1' may be a probability or a phone; "
                    "give --columns word,probability,phones or --columns word,phones"
                )
        usual = Counter(runs.get(at, 0) for at in range(len(rows))).most_common(1)[0][0]
        runs = {at: _probabilities(rows[at].phones, run, usual) for at, run in runs.items()}
    rows = rows.copy()
    for at, run in runs.items():
        symbols = rows[at].phones.split()
        if run:
            rows[at] = rows[at]._replace(phones=" ".join(symbols[run:]), chance=number(symbols[0]))
    return rows


def _is_english(symbols: Sequence[str]) -> bool:
    """Most phone sets share ARPAbet's consonants."""
    return is_arpabet_text(" ".join(symbols)) and any(s[0] in "AEIOUaeiou" for s in symbols)


def _with_chance_of_word(row: Row) -> Row:
    first, *rest = row.written.split()
    numbers = len(rest) - next(
        (at for at in range(len(rest)) if all(map(NUMBER.fullmatch, rest[at:]))), 0
    )
    word, written = spelt(" ".join([first, *rest[:-numbers]]))
    return row._replace(word=word, written=written, chance=number(rest[-numbers]))


def _leading_numbers(phones: str) -> int:
    symbols = phones.split()
    return next((at for at, each in enumerate(symbols) if not NUMBER.fullmatch(each)), len(symbols))


def _probabilities(phones: str, run: int, usual: int) -> int:
    """Of so many leading numbers, a digit past the usual number of them is a phone."""
    symbols = phones.split()
    while run and symbols[run - 1].isdigit() and (run > usual or symbols[run - 1] not in "01"):
        run -= 1
    return run


def number(text: str) -> float | None:
    if not NUMBER.fullmatch(text):
        return None
    return float(text.rstrip("%").replace(",", ".")) / (100 if text.endswith("%") else 1)


def likeliest_first(rows: list[Row], counts: bool = False) -> list[Row]:
    """Each word's variants change places among themselves. Scores above 1 are left alone."""
    chances = [row.chance for row in rows if row.chance is not None]
    if not chances or min(chances) < 0 or (max(chances) > 1 and not counts):
        return rows
    variants: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: -1 if row.chance is None else -row.chance)[::-1]:
        variants.setdefault(row.word, []).append(row)
    return [variants[row.word].pop() for row in rows]
