"""Words that CMUdict lacks or has in an outdated form: products, technology and loanwords.

The lookup pronounces these words, and the text stage needs their spellings, so that it does not
split "OAuth" or spell it out.
"""

import unicodedata
from collections.abc import Callable, Container, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from utter.core.plurals import plural_ending
from utter.core.records import Phones

_FILE = Path(__file__).with_name("data") / "modern_words.txt"


class ModernWord(NamedTuple):
    """A line of the list, or the plural or possessive of one."""

    spelling: str  # as the list has it, without the ending
    stem: str  # the spelling in lower case and without accents
    ending: str  # "", "s" or "'s"
    phones: Phones  # with the ending
    overrules: bool  # whether it comes before a dictionary's entry
    outdated: Phones  # if given, the only dictionary entry of the stem that it overrules

    @property
    def needs_spelling(self) -> bool:
        """Whether it is meant only where it is written with its capitals or accents: LaTeX."""
        return self.spelling != self.stem

    def may_apply(self, is_known: Callable[[str], bool], corrected: Container[str]) -> bool:
        """A correction always comes first, and so does a dictionary's entry unless overruled."""
        if self.stem in corrected:
            return False
        return self.overrules or not is_known(self.stem + self.ending)


def find(word: str, written: str) -> ModernWord | None:
    """The entry for a word as it is `written`. `word` is that in lower case, without accents."""
    if word not in forms():
        return None
    stem, ending = forms()[word]
    written = unicodedata.normalize("NFC", written[: len(written) - len(ending)])
    for spelling in (written, written.lower(), stem):
        if spelling in _lines()[stem]:
            return _entry(spelling, stem, ending)
    return None


def is_listed(written: str) -> bool:
    """Whether the list has this spelling or its singular, which makes it one word: OAuth, NaNs."""
    entry = find(written.lower(), written)
    return entry is not None and written.endswith(entry.ending)


def readings(word: str) -> list[Phones]:
    """The phones of every spelling of a word that is given in lower case, without accents."""
    stem, ending = forms().get(word, ("", ""))
    return [_entry(spelling, stem, ending).phones for spelling in _lines().get(stem, ())]


def entries() -> Iterator[ModernWord]:
    """Every line of the list."""
    for stem, spellings in _lines().items():
        for spelling in spellings:
            yield _entry(spelling, stem, "")


@cache
def forms() -> dict[str, tuple[str, str]]:
    """The (stem, ending) of each word, plural and possessive, in lower case without accents."""
    stems = _lines()
    inflected = {stem + ending: (stem, ending) for ending in ("s", "'s") for stem in stems}
    return inflected | {stem: (stem, "") for stem in stems}


@cache
def _lines() -> dict[str, dict[str, str]]:
    """By stem and then by spelling, the rest of each line, which is parsed only when needed."""
    lines: dict[str, dict[str, str]] = {}
    for line in _FILE.read_text(encoding="utf-8").splitlines():
        if line and line[0] != "#":
            spelling, _, rest = line.partition("\t")
            stem = unicodedata.normalize("NFD", spelling).encode("ascii", "ignore").decode()
            lines.setdefault(stem.lower(), {})[spelling] = rest
    return lines


def _entry(spelling: str, stem: str, ending: str) -> ModernWord:
    transcription, mark, outdated = _lines()[stem][spelling].partition("!")
    phones = tuple(transcription.split())
    if ending:
        phones += plural_ending(phones)
    return ModernWord(spelling, stem, ending, phones, bool(mark), tuple(outdated.split()))
