"""Find corrections in the rows of a dictionary, an edited transcription or an export."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.core.records import Phones
from utter.execution.corrections import ANY, ARPABET, EXACT, OWN, PHONE_SETS, Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import conversion
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet, respelling_message
from utter.lexicon.read_options import BadRows, ReadOptions
from utter.reading.spoken_forms import readings_in_context
from utter.rules.english import stems
from utter.teaching.respellings import sounds_like
from utter.teaching.scopes import checked_correction, stress_warning
from utter.workspace.folder import Workspace, checked_word
from utter.workspace.spellings import checked_context, checked_spelling

# Whether each value of an export's "list" column means a pinned word.
_IS_PINNED = {"": False, "correction": False, "sel": False, "cel": False, "pel": True}
# The values of a transcription's "source" column. A dictionary's column of that name has others.
_SOURCES = {
    "override", "pel", "correction", "function", "homograph", "classified", "stem", "sel", "cel",
    "rules", "letter", "accent", "modern", "parts",
}  # fmt: skip
_UNDERSCORED_PHRASE = re.compile(r"[^_]++(?:_[^_]++)++")
_RESPELLING = re.compile(r"(?=.*[a-z]{3}|.*-|[A-Z]{4,}$)[A-Za-z' -]++")

_log = logging.getLogger(__name__)


class RowReader:
    """Finds the rows that differ from the current pronunciation, or name a case or a context.

    `found` has their corrections by phone set, and `respelt` the sounds-like text of those that
    were given so. Bad rows are reported together, and raise InputError unless `options.skip_bad`.
    """

    def __init__(
        self, workspace: Workspace, listing: Listing, options: ReadOptions, pin: bool | None
    ) -> None:
        self._workspace = workspace
        self._listing = listing
        self._pin = pin
        self._pronouncer = workspace.pronouncer()
        rules, base = self._pronouncer.model, self._pronouncer.base
        # The current generation and the base model, each without the corrections.
        self._uncorrected = [Pronouncer(model, base) for model in dict.fromkeys((rules, base))]
        if not self._pronouncer.lookup.corrections.by_key:
            self._uncorrected[0] = self._pronouncer  # whose cache saves applying the rules twice
        self._bad_rows = BadRows(listing.name)
        self.found: dict[str, list[Correction]] = {phone_set: [] for phone_set in PHONE_SETS}
        self.respelt: dict[Correction, str] = {}

        self._is_english = self._pronouncer.lookup.phone_set == ARPABET
        self._alphabet = options.alphabet and conversion.check_alphabet(options.alphabet)
        if self._is_english and not self._alphabet:
            listing.check_english()
        self._phone_set = PhoneSet(listing)
        self._file_alphabet = self._alphabet or self._phone_set.english_alphabet
        by_word: dict[str, list[Row]] = {}
        for row in map(self._with_spaces, listing.rows):
            by_word.setdefault(headword(row.word), []).append(row._replace(word=headword(row.word)))
        if any(row.columns.get("source", "").lower() in _SOURCES for row in listing.rows):
            read = self._read_transcribed
        elif listing.rows and "list" in listing.rows[0].columns:
            read = self._read_exported
        else:
            read = self._read_dictionary
        for group in by_word.values():
            read(group)
        self._bad_rows.report(options.skip_bad, "nothing was stored; ")
        _log.info("%s: read as %s", listing.name, listing.form)

    def _with_spaces(self, row: Row) -> Row:
        if not (self._listing.joins_phrases and _UNDERSCORED_PHRASE.fullmatch(row.word)):
            return row
        return row._replace(word=row.word.replace("_", " "), written=row.written.replace("_", " "))

    def _read_exported(self, rows: Sequence[Row]) -> None:
        """One word's rows of an export. Each is a correction, even if the model agrees."""
        stored = self._workspace.contents().layers[-1]
        seen: dict[object, Correction] = {}
        for row in rows:
            with self._collecting_errors(row):
                kind = row.columns["list"].lower()
                phone_set = row.columns.get("phone_set", "").lower()
                phone_set = phone_set or self._pronouncer.lookup.phone_set
                if kind not in _IS_PINNED:
                    raise unknown("list", kind, ("correction", "pel"))
                if phone_set not in PHONE_SETS:
                    raise unknown("phone set", phone_set, PHONE_SETS)
                if phone_set == OWN:
                    phones = conversion.parse_own_phones(row.phones, ())
                else:
                    phones = conversion.parse_phones(row.phones, self._alphabet)
                case = row.case or ANY
                context = checked_context(row.context or None)
                word = checked_spelling(row.written) if case == EXACT else checked_word(row.word)
                pinned = _IS_PINNED[kind] or bool(self._pin)
                correction = Correction(word, phones, row.pos, pinned, case, context)
                if context and phone_set == self._pronouncer.lookup.phone_set:
                    checked_correction(self._workspace, word, phones, row.pos, True, case, context)
                first = seen.setdefault((phone_set, correction.scope), correction)
                if first != correction:
                    raise InputError(f"{word!r} is said otherwise on an earlier line")
                same_key = stored[phone_set].by_key.get(key_of(word, phone_set), ())
                if first is correction and correction not in same_key:
                    self.found[phone_set].append(correction)

    def _read_dictionary(self, rows: Sequence[Row]) -> None:
        """One word's rows. The first for each spelling, sense or part of speech counts."""
        firsts: dict[object, Row] = {}
        for row in rows:
            with self._collecting_errors(row):
                case = row.case or self._implied_case(row, rows)
                scope = row.pos, case == EXACT and row.written, row.context
                if (first := firsts.setdefault(scope, row)) is not row:
                    self._check_variant(row, first, len(rows))
                    continue
                is_asked_for = self._pin or row.like or row.context or row.case == EXACT
                if is_asked_for or not self._is_unchanged(row):
                    self._add(row, row.pos, case)

    def _implied_case(self, row: Row, rows: Sequence[Row]) -> str | None:
        """EXACT for capitals in PLS, or where another spelling has other phones."""
        if row.written == row.written.lower() or row.context:
            return None
        others = [other for other in rows if other.written != row.written and not other.context]
        first = next(other for other in rows if other.written == row.written)
        differs = any(
            (other.phones, other.like) != (first.phones, first.like) and other.pos == row.pos
            for other in others
        )
        return EXACT if self._listing.is_pls or differs else None

    def _check_variant(self, row: Row, first: Row, variants: int) -> None:
        """Warn that a later row is ignored, unless the model knows that variant anyway."""
        if self._parse(row) == self._parse(first):
            return
        (known,) = self._uncorrected[0].predict([row.word], [row.pos], max(variants, 10))
        if row.context or not self._is_among(row, (tuple(guess.phonemes) for guess in known)):
            message = "%s, line %d: %r is ignored, since line %d already says how %r is said"
            place = self._listing.name, row.line
            _log.warning(message, *place, row.like or row.phones, first.line, row.written)

    def _read_transcribed(self, rows: Sequence[Row]) -> None:
        """One word's rows of a transcription that the user has edited.

        An edit applies wherever the word occurs, unless the word has several readings. Then it
        applies to the row's part of speech.
        """
        edits: dict[str | None, tuple[Row, Phones]] = {}
        for row in rows:
            with self._collecting_errors(row):
                source = row.columns["source"].lower()
                if row.context or row.case == EXACT:  # columns that the user has added
                    self._add(row, None, row.case)
                elif source != "override" and not self._is_unchanged(row, source):
                    phones = self._parse(row)
                    earlier, earlier_phones = edits.setdefault(row.pos, (row, phones))
                    if earlier_phones != phones:
                        raise InputError(f"{row.word!r} is said otherwise on line {earlier.line}")
        if not edits:
            return
        by_pos = (
            len({phones for _, phones in edits.values()}) > 1
            or any(correction.pos for correction in self._workspace.stored(rows[0].word))
            or any(row.columns["source"].lower() == "homograph" for row in rows)
        )
        edited_rows = [row for row, _ in edits.values()]
        if not by_pos:
            del edited_rows[1:]
        for row in edited_rows:
            with self._collecting_errors(row):
                self._add(row, row.pos if by_pos else None, row.case)

    def _is_unchanged(self, row: Row, source: str | None = None) -> bool:
        return self._is_among(row, self._readings(row, source))

    def _readings(self, row: Row, source: str | None) -> Iterator[Phones]:
        """The pronunciations that the row may have without being a correction.

        `source` is the row's source in a transcription, and None in a dictionary.
        """
        pronouncer, lists = self._pronouncer, self._pronouncer.lookup
        if lists.corrections.narrow:
            if source in ("pel", "correction", "stem"):  # the row has lost its case and sentence
                yield from self._taught_readings(row.word)
            elif not source and (exact := lists.exact_case_correction(row.written, row.pos)):
                yield exact.phones
                return
        answer = pronouncer.pronounce(row.word, row.pos)
        is_taught = answer.source in ("pel", "correction")
        if is_taught or source != "homograph":
            yield answer.phones
        if source and (accent := pronouncer.accent):
            for kind in ("function", "homograph", "letter", "modern", "parts"):
                forms = readings_in_context(pronouncer.plain, row.word, row.pos, kind)
                yield from (accent.say(row.word, form, kind)[0] for form in forms)
        elif source:
            yield from readings_in_context(pronouncer, row.word, row.pos, source)
        # A row that nobody edited must not undo what has been taught since it was written.
        if source not in ("pel", "correction", "homograph") and (source or not is_taught):
            yield from (
                uncorrected.pronounce(row.word, row.pos).phones for uncorrected in self._uncorrected
            )

    def _taught_readings(self, word: str) -> Iterator[Phones]:
        """The word as each correction for one spelling or sense, of it or its stem, says it."""
        lists = self._pronouncer.lookup
        for stem, ending in [(word, ""), *(stems(word) if lists.english else ())]:
            for correction in lists.corrections_under_key(lists.key(stem)):
                if not correction.is_general:
                    yield lists.answer_of(correction, ending).phones

    def _is_among(self, row: Row, readings: Iterable[Phones]) -> bool:
        """Whether the row has one of the readings.

        They are compared as text first, since a conversion to another alphabet may not be
        reversible.
        """
        written = "".join(row.phones.split())
        for phones in readings:
            if written in self._notations(row.word, phones) and not row.like and written:
                return True
            with suppress(InputError):
                if self._pronouncer.lookup.in_model_phones(self._parse(row)) == phones:
                    return True
        return False

    def _notations(self, word: str, phones: Phones) -> Iterator[str]:
        """The phones, without spaces, in each alphabet that the file may use."""
        yield "".join(phones)
        if self._file_alphabet != ARPABET and phones and conversion.is_arpabet(phones):
            yield "".join(conversion.convert(phones, self._file_alphabet))
            for alphabet in conversion.VOICE_ALPHABETS:
                yield "".join(conversion.convert(phones, alphabet))
                yield "".join(conversion.convert_unstressed(word, phones, alphabet))

    def _parse(self, row: Row) -> Phones:
        if row.like:
            return sounds_like(self._pronouncer, row.like)
        if not row.phones:
            raise InputError(f"no phones for {row.word[:60]!r}")
        if not self._is_english:
            return self._pronouncer.parse_phones(row.phones, self._alphabet)
        if named := self._alphabet or row.alphabet:
            return self._phone_set.as_english(row, named, named=True)
        try:
            return self._phone_set.as_english(
                row, ARPABET if row.phones.isupper() else self._file_alphabet
            )
        except InputError as error:
            try:  # a row may be typed in another alphabet than the rest
                return conversion.parse_phones(row.phones)
            except InputError:
                if _RESPELLING.fullmatch(row.phones):
                    raise InputError(respelling_message(row.phones, self._listing)) from None
                raise error from None

    def _add(self, row: Row, pos: str | None, case: str | None) -> None:
        phones, context = self._parse(row), row.context or None
        correction = checked_correction(
            self._workspace, row.written, phones, None if context else pos, self._pin, case, context
        )
        if correction not in self._workspace.stored(correction.word):
            self.found[self._pronouncer.lookup.phone_set].append(correction)
            if doubt := stress_warning(self._pronouncer, correction):
                _log.warning("%s, line %d: %s", self._listing.name, row.line, doubt)
            if row.like:
                self.respelt[correction] = row.like

    @contextmanager
    def _collecting_errors(self, row: Row) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._bad_rows.add(row.line, error)
