"""Corrections out to a file, and in from one."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.corrections import ANY, ARPABET, EXACT, OWN, PHONE_SETS, Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.files.delimited import format_row
from utter.files.encodings import Source
from utter.lexicon.alphabets import conversion
from utter.lexicon.dictionary_writer import Narrow, check_format, format_lexicon
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet, respelling_complaint
from utter.lexicon.read_options import BadRows, ReadOptions
from utter.reading.spoken_forms import said_in_context
from utter.rules.english import stems
from utter.teaching.respellings import sounds_like
from utter.teaching.scopes import checked_correction, doubt_about_stress
from utter.workspace.folder import Workspace, checked_word
from utter.workspace.spellings import checked_context, checked_spelling

if TYPE_CHECKING:
    from utter.teaching.transcripts.differences import Difference


# The corrections in the rows of a lexicon, an edited transcription or our own export.


_LISTS = {"": False, "correction": False, "sel": False, "cel": False, "pel": True}
_SOURCES = {  # of a transcription's words; a lexicon's own "source" column has other values
    "override", "pel", "correction", "function", "homograph", "classified", "stem", "sel", "cel",
    "rules", "letter", "accent", "modern", "parts",
}  # fmt: skip
_JOINED = re.compile(r"[^_]++(?:_[^_]++)++")
_LIKE_WORDS = re.compile(r"(?=.*[a-z]{3}|.*-|[A-Z]{4,}$)[A-Za-z' -]++")

_log = logging.getLogger(__name__)


class RowReader:
    """Finds the rows that differ from what is said now, or that name a case or a context."""

    def __init__(
        self, workspace: Workspace, listing: Listing, options: ReadOptions, pin: bool | None
    ) -> None:
        self._workspace, self._listing, self._pin = workspace, listing, pin
        self._pronouncer = workspace.pronouncer()
        rules, base = self._pronouncer.model, self._pronouncer.base
        self._untaught = [Pronouncer(model, base) for model in dict.fromkeys((rules, base))]
        if not self._pronouncer.lists.corrections.by_key:
            self._untaught[0] = self._pronouncer  # whose cache saves applying the rules twice
        self._bad = BadRows(listing.name)
        self.found: dict[str, list[Correction]] = {phone_set: [] for phone_set in PHONE_SETS}
        self.respelt: dict[Correction, str] = {}

        self._is_english = self._pronouncer.lists.phone_set == ARPABET
        self._alphabet = options.alphabet and conversion.check_alphabet(options.alphabet)
        if self._is_english and not self._alphabet:
            listing.check_english()
        self._phone_set = PhoneSet(listing)
        self._usual = self._alphabet or self._phone_set.english_alphabet
        by_word: dict[str, list[Row]] = {}
        for row in map(self._with_spaces, listing.rows):
            by_word.setdefault(headword(row.word), []).append(row._replace(word=headword(row.word)))
        is_export = bool(listing.rows) and "list" in listing.rows[0].columns
        read = self._exported if is_export else self._lexicon
        if any(row.columns.get("source", "").lower() in _SOURCES for row in listing.rows):
            read = self._transcribed
        for group in by_word.values():
            read(group)
        self._bad.settle(options.skip_bad, "nothing was stored; ")
        _log.info("%s: read as %s", listing.name, listing.form)

    def _with_spaces(self, row: Row) -> Row:
        if not (self._listing.joins_phrases and _JOINED.fullmatch(row.word)):
            return row
        return row._replace(word=row.word.replace("_", " "), written=row.written.replace("_", " "))

    def _exported(self, rows: Sequence[Row]) -> None:
        """Our own format: each row is a correction, also where the model already agrees."""
        stored = self._workspace.store.snapshot().corrections
        seen: dict[object, Correction] = {}
        for row in rows:
            with self._checking(row):
                kind = row.columns["list"].lower()
                phone_set = row.columns.get("phone_set", "").lower()
                phone_set = phone_set or self._pronouncer.lists.phone_set
                if kind not in _LISTS:
                    raise unknown("list", kind, ("correction", "pel"))
                if phone_set not in PHONE_SETS:
                    raise unknown("phone set", phone_set, PHONE_SETS)
                if phone_set == OWN:
                    phones = conversion.parse_own_phones(row.phones, ())
                else:
                    phones = conversion.parse_phones(row.phones, self._alphabet)
                case, context = row.case or ANY, checked_context(row.context or None)
                word = checked_spelling(row.written) if case == EXACT else checked_word(row.word)
                pinned = _LISTS[kind] or bool(self._pin)
                correction = Correction(word, phones, row.pos, pinned, case, context)
                if context and phone_set == self._pronouncer.lists.phone_set:
                    checked_correction(self._workspace, word, phones, row.pos, True, case, context)
                first = seen.setdefault((phone_set, correction.scope), correction)
                if first != correction:
                    raise InputError(f"{word!r} is said otherwise on an earlier line")
                same_key = stored[phone_set].by_key.get(key_of(word, phone_set), ())
                if first is correction and correction not in same_key:
                    self.found[phone_set].append(correction)

    def _lexicon(self, rows: Sequence[Row]) -> None:
        """The first row of a word, or of one spelling, sense or part of speech, says how it is."""
        firsts: dict[object, Row] = {}
        for row in rows:
            with self._checking(row):
                case = row.case or self._case_shown(row, rows)
                scope = row.pos, case == EXACT and row.written, row.context
                if (first := firsts.setdefault(scope, row)) is not row:
                    self._check_variant(row, first, len(rows))
                elif self._pin or row.context or row.case == EXACT or not self._is_said_so(row):
                    self._add(row, row.pos, case)

    def _case_shown(self, row: Row, rows: Sequence[Row]) -> str | None:
        """Capitals count in PLS, and where another spelling of the word is said otherwise."""
        if row.written == row.written.lower() or row.context:
            return None
        others = [each for each in rows if each.written != row.written and not each.context]
        spelt_so = next(each for each in rows if each.written == row.written)
        differs = any(
            (each.phones, each.like) != (spelt_so.phones, spelt_so.like) and each.pos == row.pos
            for each in others
        )
        return EXACT if self._listing.is_pls or differs else None

    def _check_variant(self, row: Row, first: Row, variants: int) -> None:
        if self._parse(row) == self._parse(first):
            return
        (known,) = self._untaught[0].predict([row.word], [row.pos], max(variants, 10))
        if row.context or not self._is_among(row, (tuple(each.phonemes) for each in known)):
            message = "%s, line %d: %r is ignored, since line %d already says how %r is said"
            place = self._listing.name, row.line
            _log.warning(message, *place, row.like or row.phones, first.line, row.written)

    def _transcribed(self, rows: Sequence[Row]) -> None:
        """An edit holds for the word wherever it occurs, unless the word has several readings."""
        edits: dict[str | None, tuple[Row, Phones]] = {}
        for row in rows:
            with self._checking(row):
                source = row.columns["source"].lower()
                if row.context or row.case == EXACT:  # columns that the user has added
                    self._add(row, None, row.case)
                elif source != "override" and not self._is_said_so(row, source):
                    phones = self._parse(row)
                    earlier, said = edits.setdefault(row.pos, (row, phones))
                    if said != phones:
                        raise InputError(f"{row.word!r} is said otherwise on line {earlier.line}")
        by_pos = len({phones for _, phones in edits.values()}) > 1 or (
            edits and any(each.pos for each in self._workspace.stored(rows[0].word))
        )
        by_pos = by_pos or any(row.columns["source"].lower() == "homograph" for row in rows)
        for pos, (row, _) in list(edits.items())[: None if by_pos else 1]:
            with self._checking(row):
                self._add(row, pos if by_pos else None, row.case)

    def _is_said_so(self, row: Row, source: str | None = None) -> bool:
        return self._is_among(row, self._readings(row, source))

    def _readings(self, row: Row, source: str | None) -> Iterator[Phones]:
        pronouncer, lists = self._pronouncer, self._pronouncer.lists
        if lists.corrections.narrow:
            if source in ("pel", "correction", "stem"):  # its capitals and its sentence are gone
                yield from self._taught_readings(row.word)
            elif not source and (own := lists.spelt_so(row.written, row.pos)):
                yield own.phones
                return
        answer = pronouncer.pronounce(row.word, row.pos)
        taught = answer.source in ("pel", "correction")
        if taught or source != "homograph":
            yield answer.phones
        if source and (accent := pronouncer.accent):
            for kind in ("function", "homograph", "letter", "modern", "parts"):
                forms = said_in_context(pronouncer.plain, row.word, row.pos, kind)
                yield from (accent.say(row.word, each, kind)[0] for each in forms)
        elif source:
            yield from said_in_context(pronouncer, row.word, row.pos, source)
        # A row that nobody edited must not undo what has been taught since it was written.
        if source not in ("pel", "correction", "homograph") and (source or not taught):
            yield from (each.pronounce(row.word, row.pos).phones for each in self._untaught)

    def _taught_readings(self, word: str) -> Iterator[Phones]:
        lists = self._pronouncer.lists
        for stem, ending in [(word, ""), *(stems(word) if lists.english else ())]:
            for each in lists.under(lists.key(stem)):
                if not each.is_general:
                    yield lists.answer_of(each, ending).phones

    def _is_among(self, row: Row, readings: Iterable[Phones]) -> bool:
        """As text first, since what another alphabet writes need not read back the same."""
        written = "".join(row.phones.split())
        for phones in readings:
            if written in self._spellings(row.word, phones) and not row.like and written:
                return True
            with suppress(InputError):
                if self._pronouncer.lists.fitted(self._parse(row)) == phones:
                    return True
        return False

    def _spellings(self, word: str, phones: Phones) -> Iterator[str]:
        yield "".join(phones)
        if self._usual != ARPABET and phones and conversion.is_arpabet(phones):
            yield "".join(conversion.convert(phones, self._usual))
            for alphabet in conversion.FOR_VOICES:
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
            return self._phone_set.as_english(row, ARPABET if row.phones.isupper() else self._usual)
        except InputError as error:
            try:  # a row may be typed in another alphabet than the rest
                return conversion.parse_phones(row.phones)
            except InputError:
                if _LIKE_WORDS.fullmatch(row.phones):
                    raise InputError(respelling_complaint(row.phones, self._listing)) from None
                raise error from None

    def _add(self, row: Row, pos: str | None, case: str | None) -> None:
        phones, context = self._parse(row), row.context or None
        correction = checked_correction(
            self._workspace, row.written, phones, None if context else pos, self._pin, case, context
        )
        if correction not in self._workspace.stored(correction.word):
            self.found[self._pronouncer.lists.phone_set].append(correction)
            if doubt := doubt_about_stress(self._pronouncer, correction):
                _log.warning("%s, line %d: %s", self._listing.name, row.line, doubt)
            if row.like:
                self.respelt[correction] = row.like

    @contextmanager
    def _checking(self, row: Row) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._bad.add(row.line, error)


COLUMNS = ("word", "phones", "pos", "list", "phone_set")
SCOPE_COLUMNS = ("case", "context")


def export_lines(workspace: Workspace, format: str = "tsv") -> Iterator[str]:
    """Sorted, and without dates, so that one more correction is one more line in a diff.

    Only TSV holds everything. The other formats take the corrections of the current model.
    """
    if check_format(format) != "tsv":
        pronouncer = workspace.pronouncer()
        general = [each for each in pronouncer.lists.all_corrections() if each.is_general]
        entries = [Entry(*each[:3]) for each in general]
        yield from format_lexicon(entries, format, narrow=narrow_corrections(pronouncer))
        return
    stored = workspace.store.snapshot().corrections
    scoped = any(corrections.narrow for corrections in stored.values())
    yield format_row(COLUMNS + SCOPE_COLUMNS * scoped)
    for phone_set, corrections in stored.items():
        for each in corrections:
            cells = [each.word, " ".join(each.phones), each.pos, each.source, phone_set]
            yield format_row(cells + [each.case, each.context] * scoped)


def narrow_corrections(pronouncer: Pronouncer) -> list[Narrow]:
    """Those for one spelling or one sense, which a plain dictionary has no place for."""
    return [
        Narrow(Entry(*each[:3]), each.case == EXACT, each.context or "")
        for each in pronouncer.lists.all_corrections()
        if not each.is_general
    ]


class Import:
    """The corrections that a file asks for. Nothing is stored until `store` is called.

    Of sentences, a way of saying a word must be heard `min_count` times, if that is given.
    """

    def __init__(
        self,
        workspace: Workspace,
        path: Source,
        options: ReadOptions,
        pin: bool | None = None,
        min_count: int | None = None,
        jobs: int = 1,
        progress: Progress = silent,
    ) -> None:
        from utter.teaching.sources import SourceReader

        self._workspace = workspace
        self.found: dict[str, list[Correction]] = {phone_set: [] for phone_set in PHONE_SETS}
        self.respelt: dict[Correction, str] = {}  # what each was said to sound like
        self.differences: list[Difference] | None = None  # of sentences, stored or not
        read = SourceReader(options, workspace.pronouncer, jobs, progress).open(path)
        if isinstance(read, Listing):
            if min_count is not None:
                raise InputError(f"{read.name} has no sentences, which --min-count is for")
            rows = RowReader(workspace, read, options, pin)
            self.found, self.respelt = rows.found, rows.respelt
            self.size = f"rows read: {len(read.rows):,}"
        else:
            from utter.teaching.transcripts.differences import find_differences

            self.differences = find_differences(workspace, read, options.alphabet, pin, min_count)
            own = self.found[workspace.pronouncer().lists.phone_set]
            own += (each for found in self.differences for each in found.corrections)
            self.size = f"sentences read: {read.sentences:,}"

    def __iter__(self) -> Iterator[Correction]:
        return (each for corrections in self.found.values() for each in corrections)

    def store(self) -> None:
        if any(self.found.values()):
            with self._workspace.store.changing() as change:
                for phone_set, corrections in self.found.items():
                    change.put(phone_set, corrections)
