"""The phones that the rows of a file of corrections give, as phones or as respellings."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import ARPABET
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import conversion
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet, is_respelling, respelling_message
from utter.lexicon.table_layout import is_arpabet_text, looks_respelt
from utter.teaching.checks import affix_respelt
from utter.teaching.respellings import replacement_phones, sounds_like

_RESPELLING = re.compile(r"(?=.*[a-z]{3}|.*-|[A-Z]{4,}$)[A-Za-z' -]++")
_LETTERS = re.compile(r"[A-Z](?: [A-Z])++")
_SLASHED_IPA = re.compile(r"[/\[](?!.*[A-Z]{2}).*[^\x00-\x7f].*[/\]]|.*[ɪʊɛɔɑʌʃʒθðŋæɹɜː].*")

# What people write in a cell in place of a respelling, before one, and after one.
_PLACEHOLDER = re.compile(
    r"(?:[-–—?.… ]++|#?n/a|tb[acd]|todo|unknown|not sure|same|ditto"
    r"|as (?:it is |it's )?(?:written|spelt|spelled|it looks|it sounds|above))[.?]*+",
    re.IGNORECASE,
)
_INTRODUCTION = re.compile(r"^(?:sounds like|pronounced(?: as| like)?):? ++(?=\S)", re.IGNORECASE)
_RHYME = re.compile(r"\(?rhymes with ", re.IGNORECASE)
_REMARK = re.compile(
    r"(?<=\S)(?: [(\[]|(?:[,;]| [-–—])? (?:rhymes with|as in) |[,;] (?:like|not) )"
)
_ALTERNATIVE = re.compile(r"(?<=\w)(?:,? or | ?/ ?|[,;] )(?=\w)")


class RowPhones:
    """Reads the pronunciations of one file. `rows` are its rows, each cell in its true role."""

    def __init__(self, pronouncer: Pronouncer, listing: Listing, alphabet: str | None) -> None:
        self._pronouncer, self._listing = pronouncer, listing
        self._is_english = pronouncer.lookup.phone_set == ARPABET
        self.named_alphabet = alphabet and conversion.check_alphabet(alphabet)
        self.rows = listing.rows
        self.ignored: dict[int, str] = {}  # by line, the rest of a cell after its respelling
        self.is_respelt = False  # whether the column of phones mostly holds respellings
        if self._is_english and not self.named_alphabet:
            listing.check_english()
            rows = listing.rows if listing.is_export else list(map(_without_placeholder, self.rows))
            cells = [row.phones for row in rows if row.phones and not row.alphabet]
            cells = [cell for cell in cells if not _LETTERS.fullmatch(cell)]  # "S Q L" fits both
            may_be_respelt = not (listing.joins_phrases or listing.is_export)
            self.is_respelt = may_be_respelt and 2 * sum(map(looks_respelt, cells)) > len(cells)
            self.rows = list(map(self._by_look, rows))
            if not listing.is_export:
                self.rows = list(map(self._without_remarks, self.rows))
        elif pronouncer.base.english and not listing.is_export:  # as in an accent
            self.rows = [self._without_remarks(_without_placeholder(row)) for row in self.rows]
        self._phone_set = PhoneSet(Listing(**{**vars(listing), "rows": self.rows}))
        self.alphabet = self.named_alphabet or self._phone_set.english_alphabet

    def _by_look(self, row: Row) -> Row:
        """People put respellings under "Pronunciation", and phones under "Say as"."""
        if row.origin and row.columns.get("our_guess") and row.columns.get("confidence"):
            row = row._replace(phones="")  # on a proof sheet, they are only our guess
        if row.like and not row.is_replacement and _is_surely_phones(row.like):
            return row._replace(phones=row.like, like="")
        if row.like or not row.phones or row.alphabet or _is_surely_phones(row.phones):
            return row
        if is_respelling(row.phones) or (self.is_respelt and not _has_ipa_marks(row.phones)):
            return row._replace(phones="", like=row.phones)
        return row

    def _without_remarks(self, row: Row) -> Row:
        """A row with only the first respelling of its cell, and none of the words about it."""
        if not row.like or row.is_replacement:
            return row
        like = _INTRODUCTION.sub("", row.like)
        ends = [_REMARK.search(like)]
        if not re.search("[ /]", row.word):  # a phrase may have an "or" or a comma of its own
            ends += [each for each in _ALTERNATIVE.finditer(like) if _are_alike(like, each)]
        if starts := [each.start() for each in ends if each]:
            self.ignored[row.line] = like[min(starts) :].strip(" ,;")
            like = like[: min(starts)]
        return row if like == row.like else row._replace(like=like)

    def of(self, row: Row) -> Phones:
        """A row's phones. A respelling wins over the phones beside it."""
        if _RHYME.match(row.like) and not row.is_replacement:
            raise InputError(f"{row.like[:60]!r} gives only a rhyme; spell it as it sounds")
        if row.like:
            read = replacement_phones if row.is_replacement else sounds_like
            phones = read(self._pronouncer, row.like)
            return affix_respelt(row.like, phones) if row.affix else phones
        if row.origin and not row.phones:
            return self._pronouncer.parse_origin(row.written, row.origin)[1]
        if not row.phones:
            raise InputError(f"no phones for {row.word[:60]!r}")
        if not self._is_english:
            return self._pronouncer.parse_phones(row.phones, self.named_alphabet)
        is_arpabet = not self.named_alphabet and _is_stressed_arpabet(row.phones)
        if not is_arpabet and (named := self.named_alphabet or row.alphabet):
            return self._phone_set.as_english(row, named, named=True)
        try:
            is_arpabet = is_arpabet or row.phones.isupper()
            return self._phone_set.as_english(row, ARPABET if is_arpabet else self.alphabet)
        except InputError as error:
            try:  # a row may be typed in another alphabet than the rest
                return conversion.parse_phones(row.phones)
            except InputError:
                if _RESPELLING.fullmatch(row.phones):
                    raise InputError(respelling_message(row.phones, self._listing)) from None
                raise error from None

    def origin_of(self, row: Row) -> str | None:
        """Our name for a row's origin. Beside phones, a language that we lack is no error."""
        if not row.origin:
            return None
        from utter.origins.catalogue import origin_of_language

        return origin_of_language(row.origin)

    def is_among(self, row: Row, readings: Iterable[Phones]) -> bool:
        return self.matching(row, readings) is not None

    def matching(self, row: Row, readings: Iterable[Phones]) -> Phones | None:
        """The first of the readings that the row has.

        They are compared as text first, since a conversion to another alphabet may not be
        reversible.
        """
        written = "" if row.like else "".join(row.phones.split())
        for phones in readings:
            if written and written in self._notations(row.word, phones):
                return phones
            with suppress(InputError):
                if self._pronouncer.lookup.in_model_phones(self.of(row)) == phones:
                    return phones
        return None

    def _notations(self, word: str, phones: Phones) -> Iterator[str]:
        """The phones, without spaces, in each alphabet that the file may use."""
        yield "".join(phones)
        if self.alphabet != ARPABET and phones and conversion.is_arpabet(phones):
            yield "".join(conversion.convert(phones, self.alphabet))
            for alphabet in conversion.VOICE_ALPHABETS:
                yield "".join(conversion.convert(phones, alphabet))
                yield "".join(conversion.convert_unstressed(word, phones, alphabet))


def _without_placeholder(row: Row) -> Row:
    """A cell such as "n/a" or "?" counts as empty, unless the word is such a one too."""
    if row.is_replacement or _PLACEHOLDER.fullmatch(row.word):
        return row
    if _PLACEHOLDER.fullmatch(row.like):
        row = row._replace(like="")
    return row._replace(phones="") if _PLACEHOLDER.fullmatch(row.phones) else row


def _are_alike(text: str, between: re.Match[str]) -> bool:
    """Whether two ways to say a word stand around a mark, as in "EE-fa or EE-fuh".

    They are marked as respellings by their capitals or hyphens, which "this or that" is not.
    """
    sides = text[: between.start()].split()[-1], text[between.end() :].split()[0]
    is_one_word = " " not in text[: between.start()]
    return is_one_word and all(re.search(r"\w-\w|^[A-Z]{3,}$", side) for side in sides)


def _is_stressed_arpabet(text: str) -> bool:
    return is_arpabet_text(text) and any(map(str.isdigit, text))


def _is_surely_phones(text: str) -> bool:
    """Whether text has ARPAbet's stress digits, even beside a typo, or letters of the IPA."""
    return bool(re.search(r"\b[AEIOUaeiou][A-Za-z][012]\b", text) or _SLASHED_IPA.fullmatch(text))


def _has_ipa_marks(text: str) -> bool:
    return text[0] in "/[" or ("ˈ" in text and "-" not in text)
