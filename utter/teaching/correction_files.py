"""Corrections out as TSV, and in from that, a corrected lexicon or an edited transcription."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.core.records import Phones
from utter.execution.corrections import ARPABET, OWN, PHONE_SETS, Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.files.delimited import format_row
from utter.files.encodings import Source, name_of
from utter.lexicon.alphabets import conversion, piper
from utter.lexicon.listing import Listing, Row
from utter.lexicon.phone_sets import PhoneSet
from utter.lexicon.rows import read_rows
from utter.teaching.respellings import sounds_like
from utter.workspace.folder import Workspace, checked_word

COLUMNS = ("word", "phones", "pos", "list", "phone_set")
_LISTS = {"": False, "correction": False, "sel": False, "cel": False, "pel": True}
_SOURCES = {  # of a transcription's words; a lexicon's own "source" column has other values
    "override", "pel", "correction", "function", "homograph", "classified", "stem", "sel", "cel",
    "rules", "letter",
}  # fmt: skip
_MOST_NAMED = 10  # bad rows

InContext = Callable[[str, str | None, str], Iterable[Phones]]
"""How running text may say a word with a part of speech and a source: weak forms, senses."""

_log = logging.getLogger(__name__)


def export_lines(workspace: Workspace) -> Iterator[str]:
    """Sorted, and without dates, so that one more correction is one more line in a diff."""
    yield format_row(COLUMNS)
    for phone_set, corrections in workspace.store.snapshot().corrections.items():
        for each in corrections:
            yield format_row([each.word, " ".join(each.phones), each.pos, each.source, phone_set])


class Import:
    """The corrections that a file asks for: only those that differ from what is said now."""

    def __init__(
        self,
        workspace: Workspace,
        path: Source,
        in_context: InContext,
        encoding: str | None = None,
        alphabet: str | None = None,
        pin: bool | None = None,
    ) -> None:
        self._workspace, self._name, self._pin = workspace, name_of(path), pin
        self._in_context, self._pronouncer = in_context, workspace.pronouncer()
        rules, base = self._pronouncer.model, self._pronouncer.base
        self._untaught = [Pronouncer(model, base) for model in dict.fromkeys((rules, base))]
        if not self._pronouncer.taught:
            self._untaught[0] = self._pronouncer  # whose cache saves applying the rules twice
        self._problems: list[tuple[int, str]] = []
        self.found: dict[str, list[Correction]] = {phone_set: [] for phone_set in PHONE_SETS}

        rows = list(read_rows(path, encoding))
        self.rows, self._alphabet = len(rows), alphabet and conversion.check_alphabet(alphabet)
        self._usual = self._alphabet or PhoneSet(Listing(self._name, rows, "")).english_alphabet
        by_word: dict[str, list[Row]] = {}
        for row in rows:
            by_word.setdefault(headword(row.word), []).append(row._replace(word=headword(row.word)))
        columns = rows[0].columns if rows else {}
        read = self._exported if "list" in columns else self._lexicon
        if any(row.columns.get("source", "").lower() in _SOURCES for row in rows):
            read = self._transcribed
        for group in by_word.values():
            read(group)
        if self._problems:
            raise InputError(self._complaint())

    def store(self) -> None:
        if any(self.found.values()):
            with self._workspace.store.changing() as change:
                for phone_set, corrections in self.found.items():
                    change.put(phone_set, corrections)

    def _exported(self, rows: Sequence[Row]) -> None:
        """Our own format: each row is a correction, also where the model already agrees."""
        lists, seen = self._pronouncer.lists, set()
        stored = self._workspace.store.snapshot().corrections
        for row in rows:
            with self._checking(row):
                kind = row.columns["list"].lower()
                phone_set = row.columns.get("phone_set", "").lower() or lists.phone_set
                if kind not in _LISTS:
                    raise unknown("list", kind, ("correction", "pel"))
                if phone_set not in PHONE_SETS:
                    raise unknown("phone set", phone_set, PHONE_SETS)
                if phone_set == OWN:
                    phones = conversion.parse_own_phones(row.phones, ())
                else:
                    phones = conversion.parse_phones(row.phones, self._alphabet)
                pinned = _LISTS[kind] or bool(self._pin)
                correction = Correction(checked_word(row.word), phones, row.pos, pinned)
                if (phone_set, row.pos) in seen and (phone_set, correction) not in seen:
                    raise InputError(f"{row.word!r} is said otherwise on an earlier line")
                if (phone_set, row.pos) not in seen and correction not in stored[
                    phone_set
                ].by_key.get(key_of(correction.word, phone_set), ()):
                    self.found[phone_set].append(correction)
                seen |= {(phone_set, row.pos), (phone_set, correction)}

    def _lexicon(self, rows: Sequence[Row]) -> None:
        """The first row of a word, or of one part of speech, says how it is to be said."""
        firsts: dict[str | None, Row] = {}
        for row in rows:
            with self._checking(row):
                if (first := firsts.setdefault(row.pos, row)) is not row:
                    self._check_variant(row, first, len(rows))
                elif self._pin or not self._is_said_so(row):
                    self._add(row, row.pos)

    def _check_variant(self, row: Row, first: Row, variants: int) -> None:
        if self._parse(row) == self._parse(first):
            return
        (known,) = self._untaught[0].predict([row.word], [row.pos], max(variants, 10))
        if not self._is_among(row, (tuple(each.phonemes) for each in known)):
            message = "%s, line %d: ignored, since line %d already says how %r is said"
            _log.warning(message, self._name, row.line, first.line, row.word)

    def _transcribed(self, rows: Sequence[Row]) -> None:
        """An edit holds for the word wherever it occurs, unless the word has several readings."""
        edits: dict[str | None, tuple[Row, Phones]] = {}
        for row in rows:
            with self._checking(row):
                source = row.columns["source"].lower()
                if source == "override" or self._is_said_so(row, source):
                    continue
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
                self._add(row, pos if by_pos else None)

    def _is_said_so(self, row: Row, source: str | None = None) -> bool:
        return self._is_among(row, self._readings(row, source))

    def _readings(self, row: Row, source: str | None) -> Iterator[Phones]:
        answer = self._pronouncer.pronounce(row.word, row.pos)
        taught = answer.source in ("pel", "correction")
        if taught or source != "homograph":
            yield answer.phones
        if source:
            yield from self._in_context(row.word, row.pos, source)
        # A row that nobody edited must not undo what has been taught since it was written.
        if source not in ("pel", "correction", "homograph") and (source or not taught):
            yield from (each.pronounce(row.word, row.pos).phones for each in self._untaught)

    def _is_among(self, row: Row, readings: Iterable[Phones]) -> bool:
        """As text first, since what another alphabet writes need not read back the same."""
        written = "".join(row.phones.split())
        for phones in readings:
            if written in self._spellings(phones) and not row.like:
                return True
            with suppress(InputError):
                if self._pronouncer.lists.fitted(self._parse(row)) == phones:
                    return True
        return False

    def _spellings(self, phones: Phones) -> Iterator[str]:
        yield "".join(phones)
        if self._usual != ARPABET and phones and conversion.is_arpabet(phones):
            yield "".join(conversion.convert(phones, self._usual))
            for_piper = conversion.convert(phones, "piper")
            yield from ("".join(for_piper), "".join(piper.weaken(for_piper)))

    def _parse(self, row: Row) -> Phones:
        if row.like:
            return sounds_like(self._pronouncer, row.like)
        if not row.phones:
            raise InputError(f"no phones for {row.word[:60]!r}")
        if not self._alphabet and self._usual != ARPABET and not row.phones.isupper():
            with suppress(InputError):  # a row may be typed in another alphabet than the rest
                return self._pronouncer.parse_phones(row.phones, self._usual)
        return self._pronouncer.parse_phones(row.phones, self._alphabet)

    def _add(self, row: Row, pos: str | None) -> None:
        correction = self._workspace.correction(row.word, self._parse(row), pos, self._pin)
        if correction not in self._workspace.stored(row.word):
            self.found[self._pronouncer.lists.phone_set].append(correction)

    @contextmanager
    def _checking(self, row: Row) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._problems.append((row.line, str(error)))

    def _complaint(self) -> str:
        named = sorted(self._problems)[:_MOST_NAMED]
        lines = [f"{self._name}, line {line}: {cause}" for line, cause in named]
        if more := len(self._problems) - len(named):
            lines.append(f"and {more:,} more bad rows")
        return "\n  ".join(lines) + ("\n  " if len(lines) > 1 else " - ") + "nothing was stored"
