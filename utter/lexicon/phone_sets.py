"""Detecting the phone set of a dictionary, and parsing its rows' phones.

The set is decided once for the whole file, so that a typo in one row is not taken for a new phone.
"""

import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from statistics import fmean

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import has_digit, strip_digit
from utter.lexicon.alphabets import arpabet, ipa, wes, xsampa
from utter.lexicon.alphabets.conversion import (
    ALPHABETS,
    VOICE_ALPHABETS,
    parse_phones,
    strip_slashes,
)
from utter.lexicon.listing import Listing, Row
from utter.lexicon.table_layout import is_arpabet_text, phone_likeness

NAMES = dict.fromkeys(("ipa", *VOICE_ALPHABETS), "IPA") | {
    "arpabet": "ARPAbet",
    "wes": "WES",
    "x-sampa": "X-SAMPA",
}

_MIN_DELIBERATE_UNKNOWNS = 20  # this many uses of unknown phones may be deliberate, and not typos
_MAX_PHONE_SET = 300  # phones, tones included
_SAMPLE_ROWS = 1_000  # rows, spread over the file, for the tests that are slow

_ARPABET = {
    written: phone for phone in arpabet.SYMBOLS for written in (phone, phone.lower(), phone.title())
}
_STRESSED = {written: phone for written, phone in _ARPABET.items() if phone in arpabet.PHONES}
_RESPELT = re.compile(r"(?=.*[a-z]{2})(?=.*[A-Z]{2})[A-Za-z]++(?:[- ][A-Za-z]++)*+")
_PLAIN = re.compile("[A-Za-z -]++")
_PLAIN_SYLLABLE = re.compile("(?!.*[stz]h)[^aeiouc -]*+(?:[aeiou]|ai|au|ei|oi|ou)[^aeiouc -]*+")

Parser = Callable[[Row], Phones]


def is_respelling(text: str) -> bool:
    """Whether the text is a respelling such as "shiv-AWN"."""
    return "-" in text and bool(_RESPELT.fullmatch(text))


class PhoneSet:
    """How the rows of one file write their phones.

    `spaced` says whether spaces separate the phones. If it is None, that is detected too.
    """

    def __init__(self, listing: Listing, spaced: bool | None = None) -> None:
        self._listing = listing
        self._spaced = spaced
        self._rows = [row for row in listing.rows if row.phones]
        self._texts = [row.phones.strip() for row in self._rows]
        all_phones = " ".join(self._texts)
        if "/" in all_phones or "[" in all_phones:
            self._texts = list(map(strip_slashes, self._texts))
        self._symbols = Counter(chain.from_iterable(map(str.split, self._texts)))
        self._sample_step = len(self._texts) // _SAMPLE_ROWS + 1
        self.declared = next((row.alphabet for row in self._rows if row.alphabet), "")

    def parser(self, alphabet: str | None = None, wanted: str | None = None) -> tuple[Parser, str]:
        """A function that parses a row's phones, and a description of them for messages.

        Phones come back as ARPAbet if they are said to be English in `alphabet`, or if they are
        `wanted` in another alphabet than the one that they are in.
        """
        english = wanted is not None and (wanted == "arpabet" or wanted != self.english_alphabet)
        stated = alphabet or self.declared or "arpabet"
        if stated == "arpabet" and self.is_arpabet(english or bool(alphabet)):
            return self._parse_arpabet, "ARPAbet"
        if english and not alphabet:
            self._listing.check_english()
            self._check_has_phones()
        if alphabet or english or self._is_english_pls():
            file_alphabet = alphabet or self.english_alphabet
            description = NAMES[file_alphabet]
            if file_alphabet != "arpabet":
                description += ", read as ARPAbet"

            def parse_english(row: Row) -> Phones:
                return self.as_english(
                    row, alphabet or row.alphabet or file_alphabet, bool(alphabet)
                )

            return parse_english, description
        self._check_has_phones()
        if self.declared not in ("", *ALPHABETS) and self.is_arpabet():
            return self._parse_arpabet, "ARPAbet"
        name = NAMES.get(self.own_alphabet, "the file's own symbols")
        return self._parse_own_symbols, name if self._is_spaced else f"{name}, unspaced"

    def is_arpabet(self, english: bool = False) -> bool:
        """Whether the file is in ARPAbet. `english` says that it is known to be English.

        Most phone sets share ARPAbet's consonants, so the vowels and the capitals decide.
        """
        symbols = self._symbols
        # With no stress digits to keep AX from AH, a larger set is better left as it is.
        known = arpabet.EXTENDED if english or self.is_stressed else arpabet.SYMBOLS
        unknown = Counter(
            {symbol: n for symbol, n in symbols.items() if symbol.upper() not in known}
        )
        if unknown.total() >= max(_MIN_DELIBERATE_UNKNOWNS, len(self._texts) / 20):
            return False
        rows = [text.upper().split() for text in self._texts[:: self._sample_step]]
        arpabet_rows = sum(
            arpabet.EXTENDED.issuperset(row) and not arpabet.CONSONANTS.issuperset(row)
            for row in rows
        )
        if arpabet_rows * 2 >= len(rows):
            return True
        if unknown.total() > min(3, symbols.total() / 2) or not "".join(unknown).isascii():
            return False
        # What remains is a short file in which most rows have a typo.
        return "".join(symbols).isupper() or any(has_digit(s) for s in symbols if s in _STRESSED)

    @cached_property
    def is_stressed(self) -> bool:
        """Whether at least half of the rows mark stress."""
        sample = self._texts[:: self._sample_step]
        return 2 * sum(bool(re.search(r"[A-Za-z]{2}\d|ˈ", text)) for text in sample) >= len(sample)

    @cached_property
    def english_alphabet(self) -> str:
        """Which of our alphabets the rows are in, given that they are English."""
        if self.declared in ALPHABETS:
            return self.declared
        if self.is_arpabet(english=True):
            return "arpabet"
        if self.own_alphabet == "x-sampa":
            return "x-sampa"
        in_wes = sum(count for symbol, count in self._symbols.items() if wes.is_symbol(symbol))
        return "wes" if in_wes > 0.9 * self._symbols.total() else "ipa"

    @cached_property
    def own_alphabet(self) -> str:
        """The declared alphabet, else "ipa" or "x-sampa" if the symbols fit one, else ""."""
        if self.declared:
            return self.declared
        if ipa.is_ipa_phone_set(self._symbols):
            return "ipa"
        if not all(map(str.isascii, self._symbols)):
            return ""
        letters = [symbol.rstrip(":") for symbol in self._symbols]
        has_both_cases = {symbol.isupper() for symbol in letters if len(symbol) == 1} == {
            True,
            False,
        }
        short = all(len(symbol) < 3 and not symbol[1:].isdigit() for symbol in letters)
        return (
            "x-sampa"
            if any(map(xsampa.has_xsampa_signs, self._texts)) or (has_both_cases and short)
            else ""
        )

    def as_english(self, row: Row, alphabet: str, named: bool = False) -> Phones:
        """Convert a row from `alphabet` to ARPAbet, following the conventions of its file.

        `named` says that the user gave the alphabet, so plain letters are not taken for words.
        """
        text = strip_slashes(row.phones)
        if alphabet not in ALPHABETS:
            if not is_arpabet_text(text):
                raise InputError(f"the alphabet {alphabet!r} is not read; use ipa or x-sampa")
            alphabet = "arpabet"
        if alphabet == "arpabet":
            return parse_phones(self._to_cmudict_phones(text), alphabet)
        if alphabet == "ipa":
            if is_respelling(text) or (self._may_be_words(row) and not (row.alphabet or named)):
                raise InputError(respelling_message(text, self._listing))
            text = ipa.join_diphthongs(text) if self._has_split_diphthongs else text
            text = ipa.move_stress_marks_forward(text, self._has_marks_last)
        return parse_phones(text, alphabet)

    def _may_be_words(self, row: Row) -> bool:
        """Whether the phones could be ordinary words or a respelling.

        Plain letters count as IPA if they are spaced like phones, or if they are one syllable in a
        file that is clearly IPA.
        """
        is_spaced = self._spaced or all(map(ipa.is_symbol, row.phones.split()))
        if is_spaced or not _PLAIN.fullmatch(row.phones):
            return False
        return not (_PLAIN_SYLLABLE.fullmatch(row.phones) and self._is_evidently_ipa)

    @cached_property
    def _is_evidently_ipa(self) -> bool:
        return 2 * sum(not text.isascii() for text in self._texts) >= len(self._texts)

    @cached_property
    def _has_split_diphthongs(self) -> bool:
        return ipa.has_split_diphthongs(self._texts)

    @cached_property
    def _has_marks_last(self) -> bool:
        return ipa.has_trailing_stress_marks(self._texts)

    def _is_english_pls(self) -> bool:
        """Whether this is a PLS file that declares English and mostly converts to ARPAbet."""
        if not self._listing.is_english or self.declared not in ALPHABETS:
            return False
        failures = 0
        sample = self._rows[:: self._sample_step]
        for row in sample:
            try:
                self.as_english(row, row.alphabet or self.declared)
            except InputError:
                failures += 1
        return failures <= max(len(sample) / 2, 1)

    def _to_cmudict_phones(self, text: str) -> str:
        """Replace extended ARPAbet by CMUdict's phones.

        A file's only AX is left to be reported if it is its word's only vowel, since it is more
        likely a typo than Festival's schwa.
        """
        others = [symbol for symbol in text.split() if symbol != "AX"]
        is_typo = self._symbols["AX"] == 1 and arpabet.CONSONANTS.issuperset(others)
        return text if is_typo else arpabet.to_cmudict_phones(text)

    def _parse_arpabet(self, row: Row) -> Phones:
        try:
            table = _STRESSED if self.is_stressed else _ARPABET
            return tuple(map(table.__getitem__, row.phones.split()))
        except KeyError:
            text = self._to_cmudict_phones(strip_slashes(row.phones))
        phones = arpabet.parse(text)
        return phones if self.is_stressed else tuple(map(strip_digit, phones))

    @cached_property
    def _is_spaced(self) -> bool:
        """Whether spaces separate phones. In unspaced IPA they separate the words of a phrase."""
        if self._spaced is not None or not self._rows:
            return bool(self._spaced)
        pairs = list(zip(self._rows, self._texts, strict=True))[:: self._sample_step]
        spaced_share = fmean(len(text.split()) > len(row.word.split()) for row, text in pairs)
        if spaced_share > 0.5 or (fmean(len(text) for _, text in pairs) <= 2 and not self.declared):
            return self._has_few_symbols or not self._has_spaced_syllables(pairs)
        return spaced_share > 0.2 and not self.own_alphabet and all(map(str.isascii, self._symbols))

    def _has_spaced_syllables(self, pairs: Sequence[tuple[Row, str]]) -> bool:
        symbols = [symbol for _, text in pairs for symbol in text.split()]
        return self.own_alphabet == "ipa" and fmean(map(_is_syllable, symbols)) > 0.5

    @property
    def _has_few_symbols(self) -> bool:
        return len(self._symbols) <= min(_MAX_PHONE_SET, self._symbols.total() / 20)

    def _parse_own_symbols(self, row: Row) -> Phones:
        text = unicodedata.normalize("NFC", strip_slashes(row.phones))
        alphabet = row.alphabet or self.own_alphabet
        if alphabet == "x-sampa" and self.own_alphabet == "ipa":  # one phoneme of a PLS file
            text, alphabet = xsampa.to_ipa(text), "ipa"
        occurs_once = self._spaced is None and alphabet == "ipa" and self._symbols[text] == 1
        if self._is_spaced and not (occurs_once and _is_syllable(text)):
            return tuple(map(sys.intern, text.split()))
        if alphabet == "x-sampa":
            return tuple(map(sys.intern, xsampa.segment(text)))
        return tuple(
            map(sys.intern, ipa.segment(ipa.move_stress_marks_forward(text, self._has_marks_last)))
        )

    def _check_has_phones(self) -> None:
        """Raise InputError if the file holds prose, respellings or another kind of table."""
        if self.declared or self._spaced or not self._rows:
            return
        name = self._listing.name
        respelt = [row for row in self._rows if is_respelling(row.phones)]
        if len(respelt) > len(self._rows) / 5:
            cause = respelling_message(respelt[0].phones, self._listing)
            raise InputError(f"{name}, line {respelt[0].line}: {cause}")
        texts = [row.phones for row in self._listing.rows[:: self._sample_step]]
        spaced = 2 * sum(" " in text for text in texts) > len(texts)
        if (spaced and self._has_few_symbols) or self.own_alphabet == "x-sampa":
            return  # a small set of recurring symbols is a phone set, whatever they look like
        phone_like_share = fmean(phone_likeness(text) > 0 for text in texts)
        if phone_like_share < (0.5 if spaced else 0.05) and max(map(len, texts)) > 2:
            row = next(row for row in self._listing.rows if not phone_likeness(row.phones))
            found = f"{row.word} {row.phones}".strip()[:60]
            raise InputError(
                f"{name}, line {row.line}: expected a word and then phones split by spaces, "
                f"found {found!r}"
            )


def respelling_message(text: str, listing: Listing) -> str:
    """The error message for a respelling in the column of phones."""
    return (
        f"{text[:60]!r} may be a respelling, not phones: head its column `sounds_like`, or give "
        f"--columns {listing.columns.replace('phones', 'sounds_like')}; plain IPA needs /slashes/"
    )


def _is_syllable(symbol: str) -> bool:
    """Whether this IPA is a whole syllable: over two phones, with a vowel and a consonant."""
    phones = ipa.segment(symbol)
    return len(phones) > 2 and len(set(map(ipa.is_vowel, phones))) == 2
