"""Pronouncing dictionaries as entries, in ARPAbet or in the file's own phone set."""

import logging
import re
import sys
import unicodedata
from collections.abc import Callable, Sequence
from statistics import fmean

from utter.core.errors import InputError
from utter.core.headwords import MAX_WORD
from utter.core.records import Entry, Phones
from utter.core.stress import has_digit
from utter.files.encodings import Source, name_of
from utter.lexicon.alphabets import arpabet, ipa, wes
from utter.lexicon.alphabets.conversion import check_alphabet, parse_phones, strip_slashes
from utter.lexicon.rows import Row, read_rows
from utter.lexicon.table_layout import phone_likeness

_HABIT = 20  # this many unknown phones in the sample can be meant
_LARGEST_SET = 300  # phones, tones included
_SAMPLE = 1_000  # rows, spread over the file, that its phone set is told from

_log = logging.getLogger(__name__)

# Aligners list silence, noise and the unknown word, such as "<unk> spn". These are not words.
_NOT_SPEECH = frozenset({"sil", "spn", "nsn", "lau", "SIL", "SPN", "NSN", "LAU", "+NSN+", "+SPN+"})
_ARPABET = {
    written: phone for phone in arpabet.SYMBOLS for written in (phone, phone.lower(), phone.title())
}
_STRESSED = {written: phone for written, phone in _ARPABET.items() if phone in arpabet.PHONES}
_ALTERNATIVES = re.compile(r"(?<=[/\]])[,;]? *+(?=[/\[])")  # /təˈmeɪtoʊ/, /təˈmɑtoʊ/

Parser = Callable[[str], Phones]


def read_dictionary(
    path: Source, encoding: str | None = None, alphabet: str | None = None
) -> list[Entry]:
    """The entries of a dictionary in file order, with words in lower case and NFC.

    The file is CMUdict, Kaldi, Montreal Forced Aligner, WikiPron, W3C PLS, TSV or CSV. Its phones
    keep their own symbols, unless `alphabet` names the English alphabet ("ipa", "wes") that they
    are in: then they come back as ARPAbet.
    """
    return entries_of(list(read_rows(path, encoding)), name_of(path), alphabet)


def entries_of(rows: Sequence[Row], name: str, alphabet: str | None = None) -> list[Entry]:
    """Checked entries for the rows of the file called `name`."""
    rows = [row for row in rows if row.phones not in _NOT_SPEECH or row.word.isalpha()]
    if not rows:
        raise InputError(f"{name}: no entries; each line needs a word and its phones")
    parse = _choose_parser(rows, name, alphabet and check_alphabet(alphabet))
    entries = []
    odd_tags: list[Row] = []
    for row in rows:
        line, word, text, tag, _ = row
        try:
            pos = row.pos if tag else None
        except InputError:
            odd_tags.append(row)
            pos = None
        try:
            for variant in _variants(text) if text[:1] in "/[" else (text,):
                if not (phones := parse(variant)):
                    raise InputError(f"no phones for {word[:60]!r}")
                if len(word) > MAX_WORD or len(phones) > MAX_WORD:
                    raise InputError(f"over {MAX_WORD:,} letters or phones in {word[:20]!r}...")
                entries.append(Entry(word, phones, pos))
        except InputError as error:
            raise InputError(f"{name}, line {line}: {error}") from None
    if odd_tags:
        line, tag = odd_tags[0].line, odd_tags[0].tag
        message = "%s, line %d: unknown part of speech %r; %d such rows are read without one"
        _log.warning(message, name, line, tag, len(odd_tags))
    return entries


def english_alphabet(rows: Sequence[Row]) -> str:
    """Which of our alphabets these rows are in, given that they are English."""
    texts = _sample(rows)
    if _is_arpabet(texts):
        return "arpabet"
    symbols = " ".join(texts).split()
    return "wes" if symbols and fmean(map(wes.is_symbol, symbols)) > 0.9 else "ipa"


def _variants(text: str) -> list[str]:
    return [strip_slashes(variant) for variant in _ALTERNATIVES.split(text)]


def _sample(rows: Sequence[Row]) -> list[str]:
    spread = rows[:: len(rows) // _SAMPLE + 1]
    return [_variants(row.phones)[0] for row in spread if row.phones]


def _choose_parser(rows: Sequence[Row], name: str, alphabet: str | None) -> Parser:
    """Decided once for the file, so that a slip in one row is an error and not a new phone."""
    texts = _sample(rows)
    if alphabet in (None, "arpabet") and (alphabet or _is_arpabet(texts)):
        stressed = sum(any(map(str.isdigit, text)) for text in texts) * 2 >= len(texts)
        return _stressed_arpabet if stressed else _plain_arpabet
    if alphabet or _is_english_pls(rows):
        return lambda text: parse_phones(text, alphabet or "ipa")
    spaced = sum(" " in text for text in texts) * 2 > len(texts)
    if texts and not _are_phones(rows, spaced):
        row = next(row for row in rows if not phone_likeness(row.phones))
        found = f"{row.word} {row.phones}".strip()[:60]
        raise InputError(
            f"{name}, line {row.line}: expected a word and then phones split by spaces, "
            f"found {found!r}"
        )
    return _segmented if not spaced and texts and fmean(map(len, texts)) > 2 else _own_symbols


def _are_phones(rows: Sequence[Row], spaced: bool) -> bool:
    """Whether these are phones of some set, and not prose or another kind of table."""
    texts = [row.phones for row in rows[:: len(rows) // _SAMPLE + 1]]
    symbols = " ".join(texts).split()
    if spaced and len(set(symbols)) <= min(_LARGEST_SET, len(symbols) / 20):
        return True  # however they are spelt, a few symbols recur all the time
    likely = fmean(phone_likeness(text) > 0 for text in texts)
    return likely >= (0.5 if spaced else 0.05) or max(map(len, texts)) <= 2


def _is_arpabet(texts: list[str]) -> bool:
    """Most phone sets share ARPAbet's consonants, so its vowels and its capitals decide."""
    rows = [text.upper().split() for text in texts]
    whole = sum(
        arpabet.SYMBOLS.issuperset(row) and not arpabet.CONSONANTS.issuperset(row) for row in rows
    )
    symbols = " ".join(texts).split()
    strange = [symbol for symbol in symbols if symbol.upper() not in arpabet.SYMBOLS]
    if len(strange) >= max(_HABIT, len(rows) / 20):
        return False  # not slips but a larger set, such as Festival's with AX
    if whole * 2 >= len(rows):
        return True
    if len(strange) > 3 or len(strange) * 2 > len(symbols) or not "".join(strange).isascii():
        return False
    # A few rows, most with a slip.
    return "".join(symbols).isupper() or any(has_digit(s) for s in symbols if s in _STRESSED)


def _is_english_pls(rows: Sequence[Row]) -> bool:
    """PLS files say what they are, so English in IPA can come back as the ARPAbet that it was."""
    about = rows[0].columns
    if about.get("alphabet") != "ipa" or about.get("xml:lang", "").split("-")[0].lower() != "en":
        return False
    try:
        return all(ipa.parse(strip_slashes(row.phones)) for row in rows)
    except InputError:
        return False


def _stressed_arpabet(text: str) -> Phones:
    try:
        return tuple(map(_STRESSED.__getitem__, text.split()))
    except KeyError:
        return arpabet.parse(text)


def _plain_arpabet(text: str) -> Phones:
    try:
        return tuple(map(_ARPABET.__getitem__, text.split()))
    except KeyError as error:
        raise arpabet.unknown_phone(error.args[0]) from None


def _own_symbols(text: str) -> Phones:
    return tuple(map(sys.intern, unicodedata.normalize("NFC", text).split()))


def _segmented(text: str) -> Phones:
    return tuple(map(sys.intern, ipa.segment(unicodedata.normalize("NFC", text))))
