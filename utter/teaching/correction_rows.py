"""Find corrections in the rows of a dictionary, an edited transcription or an export."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from utter.core.errors import InputError, unknown
from utter.core.headwords import headword
from utter.core.records import Phones
from utter.execution.corrections import ANY, ARPABET, EXACT, OWN, PHONE_SETS, Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets import conversion
from utter.lexicon.listing import Listing, Row
from utter.lexicon.read_options import BadRows, LeftOut, ReadOptions
from utter.reading.spoken_forms import readings_in_context, shipped_senses
from utter.rules.english import stems
from utter.teaching.checks import (
    cautions_about,
    checked_correction,
    is_ordinary_name,
    narrowed_by,
    stress_warning,
)
from utter.teaching.proof_answers import (
    has_phones_of_guess,
    is_approval,
    is_guess_of_other_rules,
    is_remark,
    overwritten_guess,
)
from utter.teaching.row_phones import RowPhones
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_affix, checked_context, checked_spelling

# Whether each value of an export's "list" column means a pinned word.
_IS_PINNED = {"": False, "correction": False, "sel": False, "cel": False, "pel": True}
# The values of a transcription's "source" column. A dictionary's column of that name has others.
_SOURCES = {
    "override", "pel", "correction", "function", "homograph", "classified", "stem", "sel", "cel",
    "rules", "letter", "accent", "modern", "parts",
}  # fmt: skip
_EXACT_IN_A_FILE = "'exact' in a column named 'case'"
_UNDERSCORED_PHRASE = re.compile(r"[^_]++(?:_[^_]++)++")
_WORD_PART = re.compile(r"^-[^\W\d]|\w-$")
_MAX_LIST = 1_000  # rows; a longer file is a whole dictionary, which nobody has approved row by row
_MAX_APPROVED = 20  # rows; a longer table in the form of `utter predict` is taken for its output


class RowReader:
    """Finds the corrections that the rows of a file ask for.

    `found` has them by phone set, even those that are stored already. Every other row is `left_out`
    or counted as `unchanged`. Bad rows are reported together, and raise InputError unless
    `options.skip_bad`. With `exact_names`, a name that is an ordinary word gets its exact case.
    """

    def __init__(
        self,
        workspace: Workspace,
        listing: Listing,
        options: ReadOptions,
        pin: bool | None = None,
        exact_names: bool = False,
        is_lexicon: bool = False,
        only_keys: Collection[str] | None = None,
    ) -> None:
        self._workspace, self._listing = workspace, listing
        self._pin, self._exact_names, self._is_lexicon = pin, exact_names, is_lexicon
        self._pronouncer = workspace.pronouncer()
        self._phone_set = self._pronouncer.lookup.phone_set
        rules, base = self._pronouncer.model, self._pronouncer.base
        # The current generation and the base model, each without the corrections.
        self._uncorrected = [Pronouncer(model, base) for model in dict.fromkeys((rules, base))]
        if not self._pronouncer.lookup.corrections.by_key:
            self._uncorrected[0] = self._pronouncer  # whose cache saves applying the rules twice
        self._bad_rows = BadRows(listing.name)
        self.phones = RowPhones(self._pronouncer, listing, options.alphabet)
        self.found: dict[str, list[Correction]] = {phone_set: [] for phone_set in PHONE_SETS}
        self.unchanged = 0
        self.left_out = list(listing.left_out)
        self.to_warn_of = list(listing.left_out)  # those of them that the user will not expect
        self.cautions: list[str] = []
        # The lines of each correction, by its phone set and scope. The first one counts.
        self.lines: dict[tuple[object, ...], list[int]] = {}
        self.unfilled: dict[str, list[Row]] = {}  # the rows of each word that give no correction

        rows = list(map(self._with_spaces, self.phones.rows))
        self.is_generated = self._is_generated(rows)
        by_word: dict[str, list[Row]] = {}
        for row in rows:
            word = headword(row.word)
            if only_keys is None or self._key(row) in only_keys:
                by_word.setdefault(word, []).append(row._replace(word=word))
        if any(row.columns.get("source", "").lower() in _SOURCES for row in rows):
            read = self._read_transcribed
        elif listing.is_export:
            read = self._read_exported
        else:
            read = self._read_dictionary
        for group in by_word.values():
            if self.is_generated and self._pronouncer.base.english:
                group = list(map(self._with_answer, group))
            if usable := list(filter(self._is_usable, group)):
                read(usable)
        if rows and not is_lexicon and not any(map(_has_sound, rows)):
            self._bad_rows.add(rows[0].line, f"no phones for {rows[0].word[:60]!r}")
        self._bad_rows.report(options.skip_bad, "nothing was stored; ")
        words = {row.line: row.written for row in rows}
        for line, cause in self._bad_rows.causes.items():
            self.left_out.append(LeftOut(line, words[line][:60], cause))

    def _key(self, row: Row) -> str:
        """The key of the correction that a row would give."""
        try:
            word = self._pronouncer.base.headword(checked_spelling(row.written))
            word = checked_affix(word, row.affix) if row.affix else word
        except InputError:
            word = row.word
        return key_of(word, row.columns.get("phone_set", "").lower() or self._phone_set)

    def _is_generated(self, rows: Sequence[Row]) -> bool:
        """Whether the file is UTTER's own guesses, from `proof` or `predict`, with a few edits."""
        layout = self._listing.layout
        if rows and {"confidence", "why"} <= rows[0].columns.keys():
            return True
        if self._is_lexicon or not layout or layout.has_header or layout.delimiter != "\t":
            return False
        if any(row.like for row in rows):
            return False
        return len(rows) > _MAX_APPROVED or (
            layout.width == 3 and not (layout.pos or layout.ignored)
        )

    def _with_spaces(self, row: Row) -> Row:
        if not (self._listing.joins_phrases and _UNDERSCORED_PHRASE.fullmatch(row.word)):
            return row
        return row._replace(word=row.word.replace("_", " "), written=row.written.replace("_", " "))

    def _with_answer(self, row: Row) -> Row:
        """A row of a proof sheet, with what its author meant under `sounds_like`."""
        guess = row.columns.get("our_guess")
        if guess is None or not row.columns.get("confidence"):
            return row
        if row.like and is_remark(self._pronouncer, row):
            self._leave_out(row, f"{row.like[:60]!r} seems to be a remark; spell it as it sounds")
            return row._replace(like="")
        if row.like:
            return row._replace(like="") if is_approval(self._pronouncer, row) else row
        ours = guess and row.phones and overwritten_guess(self._pronouncer, row)
        # Of the two cells that disagree, the one that is not as we would write it was edited.
        if ours and not row.context and self._is_unchanged(row):
            return self._with_answer(
                row._replace(like=guess, columns={**row.columns, "our_guess": ours})
            )
        return row

    def _leave_out(self, row: Row, reason: str, is_expected: bool = False) -> None:
        self.left_out.append(LeftOut(row.line, row.written[:60], reason))
        if not is_expected:
            self.to_warn_of.append(self.left_out[-1])

    def _is_usable(self, row: Row) -> bool:
        """Whether a row has a word and a pronunciation, each in its column. If not, say so."""
        layout = self._listing.layout
        may_be_cut = layout and layout.delimiter != "\t" and (layout.has_header or row.like)
        if row.surplus and may_be_cut:
            cause = f"{row.surplus[:60]!r} is a cell too many; put quotes around a cell with a"
            self._bad_rows.add(row.line, f"{cause} {layout and layout.delimiter!r} in it")
        elif not _has_sound(row):
            is_cut = _has_lost_delimiter(row) and not any(row.columns.values())
            if self._listing.joins_phrases or self._listing.is_pls or is_cut:
                self._bad_rows.add(row.line, f"no phones for {row.word[:60]!r}")
            else:
                self._leave_out(row, "it has no pronunciation", is_expected=self._is_lexicon)
                self.unfilled.setdefault(row.word, []).append(row)
        elif (row.is_replacement or self._listing.is_pls) and _WORD_PART.search(row.word):
            self._leave_out(row, "it is a part of a word")
        else:
            if row.surplus and (row.columns or row.like):
                self._caution(row, f"{row.surplus[:60]!r} is in no column, and is ignored")
            if rest := self.phones.ignored.get(row.line):
                self._caution(row, f"it is said as {row.like!r}, and {rest[:60]!r} is ignored")
            return True
        return False

    def _read_exported(self, rows: Sequence[Row]) -> None:
        """One word's rows of an export. Each is a correction, just as it stands."""
        seen: dict[object, Correction] = {}
        for row in rows:
            with self._collecting_errors(row):
                phone_set = row.columns.get("phone_set", "").lower() or self._phone_set
                if phone_set not in PHONE_SETS:
                    raise unknown("phone set", phone_set, PHONE_SETS)
                correction = self._exported(row, phone_set)
                first = seen.setdefault((phone_set, correction.scope), correction)
                if first != correction:
                    raise InputError(f"{correction.word!r} is said otherwise on an earlier line")
                self._keep(row, correction, phone_set)

    def _exported(self, row: Row, phone_set: str) -> Correction:
        kind = row.columns["list"].lower()
        if kind not in _IS_PINNED:
            raise unknown("list", kind, ("correction", "pel"))
        if not row.phones:
            phones = self.phones.of(row)
        elif phone_set == OWN:
            phones = conversion.parse_own_phones(row.phones, ())
        else:
            phones = conversion.parse_phones(row.phones, self.phones.named_alphabet)
        case, context = row.case or ANY, checked_context(row.context or None)
        checked_spelling(row.written)
        word = row.written if case == EXACT else row.word
        if context and phone_set == self._phone_set:
            checked_correction(self._workspace, word, phones, row.pos, True, case, context)
        written = row.columns.get("written", "")
        return Correction(
            word,
            phones,
            row.pos,
            _IS_PINNED[kind] or bool(self._pin),
            case,
            context,
            written=written if headword(written) == row.word else row.written,
            sounds_like=row.like,
            note=row.note,
            origin=row.origin,
            affix=row.affix,
        )

    def _read_dictionary(self, rows: Sequence[Row]) -> None:
        """One word's rows. The first for each spelling, sense or part of speech counts."""
        firsts: dict[object, tuple[Row, Correction | None]] = {}
        for row in rows:
            with self._collecting_errors(row):
                if reason := self._why_role_is_lost(row, rows):
                    self._leave_out(row, reason)
                    continue
                case = row.case or self._implied_case(row, rows)
                scope = row.pos, case == EXACT and row.written, row.context
                if scope in firsts:
                    self._check_variant(row, *firsts[scope], len(rows))
                    continue
                firsts[scope] = row, None
                if self._is_wanted(row):
                    firsts[scope] = row, self._add(row, row.pos, case)

    def _why_role_is_lost(self, row: Row, rows: Sequence[Row]) -> str | None:
        """Why a row cannot be stored, if it or a rival is for one tense or sense of a word."""
        rivals = [
            other
            for other in rows
            if (other.phones, other.like) != (row.phones, row.like) and other.written == row.written
            if other.pos == row.pos and (row.role or (other.role and row.pos))
        ]
        by_pos = shipped_senses(self._pronouncer, row.word) if row.role else {}
        senses = by_pos.get(row.pos, set()) if row.pos else set().union(*by_pos.values())
        if not rivals and len(senses) < 2:
            return None
        role = row.role or rivals[0].role
        return f"the role {role} is narrower than a part of speech; teach that sense in a sentence"

    def _is_wanted(self, row: Row) -> bool:
        """Whether a row is to be stored. One that we already say so is, as an approval."""
        if row.affix or self._pin or row.is_pinned:
            return True
        is_guess = self.is_generated and not row.like and row.columns.get("confidence") != ""
        if is_guess and row.phones and self._is_still_our_guess(row):
            self.unchanged += 1
            self.unfilled.setdefault(row.word, []).append(row)
            return False
        if row.context or row.case == EXACT or (self._is_lexicon and row.case):
            return True
        is_whole = len(self._listing.rows) > _MAX_LIST and not (self._is_lexicon or row.like)
        loss = self._what_would_be_lost(row)
        if not (loss or (is_whole and self._pronouncer.knows(row.word))):
            return True  # without asking the rules, which would take most of a large import's time
        answer = self._pronouncer.pronounce(row.word, row.pos)
        readings = [answer.phones]
        if is_whole:  # our own dictionary must not bring back what the modern words overrule
            readings += self._pronouncer.base.classified.variants(row.word, row.pos)[:1]
        if answer.source in ("pel", "correction") or not self.phones.is_among(row, readings):
            return True
        if is_whole and (loss or self._pronouncer.knows(row.word)):
            self.unchanged += 1  # no later rules can move a word of the dictionary
            return False
        if loss:
            self._leave_out(row, f"it is said so already, and a correction would replace {loss}")
            self.unfilled.setdefault(row.word, []).append(row)
        return not loss

    def _is_still_our_guess(self, row: Row) -> bool:
        """Whether nobody has edited the phones that UTTER wrote in a row.

        A proof sheet's phones may be those of one sentence, and then its respelling tells.
        """
        is_narrow = bool(row.context or row.case)
        if (guess := row.columns.get("our_guess")) and (is_narrow or not row.word.isalpha()):
            return guess == row.phones or has_phones_of_guess(self._pronouncer, row)
        if is_narrow:
            return False
        if self._is_unchanged(row) or (row.columns and self._is_a_sense(row)):
            return True
        return bool(guess) and is_guess_of_other_rules(self._pronouncer, row)

    def _is_a_sense(self, row: Row) -> bool:
        """Whether a row has phones that a sentence may give its word, as on a proof sheet."""
        return any(self._is_unchanged(row, kind) for kind in ("homograph", "modern", "function"))

    def _what_would_be_lost(self, row: Row) -> str | None:
        """The other readings of a row's word that running text chooses among, if it has any."""
        by_pos = shipped_senses(self._pronouncer, row.word)
        if len(by_pos.get(row.pos, ()) if row.pos else set().union(*by_pos.values())) > 1:
            return "its other senses"
        return "its weak forms" if self._pronouncer.lookup.is_function_word(row.word) else None

    def _implied_case(self, row: Row, rows: Sequence[Row]) -> str | None:
        """EXACT for capitals in PLS, or where another spelling has other phones."""
        if row.written == row.written.lower() or row.context:
            return None
        if not self._listing.has_case:
            return None
        if self._exact_names and is_ordinary_name(self._pronouncer, row.written):
            return EXACT
        others = [other for other in rows if other.written != row.written and not other.context]
        first = next(other for other in rows if other.written == row.written)
        differs = any(
            (other.phones, other.like) != (first.phones, first.like) and other.pos == row.pos
            for other in others
        )
        return EXACT if self._listing.is_pls or differs else None

    def _check_variant(self, row: Row, first: Row, stored: Correction | None, count: int) -> None:
        """Leave out a later row for the same word. A variant that we know too is no surprise."""
        if stored:
            self.lines[self._phone_set, *stored.scope].append(row.line)
        if self.phones.of(row) == self.phones.of(first):
            self.unchanged += 1
            return
        (known,) = self._uncorrected[0].predict([row.word], [row.pos], max(count, 10))
        is_known = not (row.context or row.like) and self.phones.is_among(
            row, (tuple(guess.phonemes) for guess in known)
        )
        if is_known and not stored:
            self.unchanged += 1
        else:
            reason = f"line {first.line} already says how it is said"
            self._leave_out(row, reason, is_expected=is_known and not self._is_lexicon)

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
                elif source == "override" or self._is_unchanged(row, source):
                    self.unchanged += 1
                else:
                    phones = self.phones.of(row)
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
        return self.phones.is_among(row, self._readings(row, source))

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

    def _add(self, row: Row, pos: str | None, case: str | None) -> Correction:
        pronouncer, context = self._pronouncer, row.context or None
        phones = self.phones.of(row)
        if self.phones.alphabet != ARPABET and not (row.like or self._is_lexicon):
            # An approval in another alphabet must not change the word by being converted.
            present = pronouncer.pronounce(row.word, pos).phones
            phones = self.phones.matching(row, [present]) or phones
        has_case = self._listing.has_case or case == EXACT
        written = row.written if has_case else row.word
        correction = checked_correction(
            self._workspace,
            written,
            phones,
            None if context else pos,
            self._pin if self._pin is not None else row.is_pinned or None,
            case,
            context,
            sounds_like=row.like,
            note=row.note,
            origin=self.phones.origin_of(row),
            affix=row.affix,
        )
        same = next((old for old in self._workspace.stored(written) if old == correction), None)
        if same and not correction.is_name:  # a file without capitals does not take ours away
            correction = correction._replace(written=same.written)
        self._keep(row, correction, self._phone_set)
        if not (self._is_lexicon or same):
            expected = stress_warning(pronouncer, correction) if row.is_replacement else None
            loss = self._what_would_be_lost(row)
            if loss and correction.is_general and not correction.is_name:
                self._caution(row, f"{correction.word!r} is now always said so, without {loss}")
            for caution in cautions_about(pronouncer, correction):
                if caution != expected:  # running text has a main stress in each word
                    self._caution(row, caution.replace("the exact case", _EXACT_IN_A_FILE))
            if narrowed_by(self._workspace, correction):
                self._caution(
                    row, f"{written!r} is still corrected in any case too, until that is removed"
                )
        return correction

    def _keep(self, row: Row, correction: Correction, phone_set: str) -> None:
        """Record a row's correction, unless an earlier row has given one of that scope."""
        lines = self.lines.setdefault((phone_set, *correction.scope), [])
        if not lines:
            self.found[phone_set].append(correction)
        elif correction in self.found[phone_set]:
            self.unchanged += 1
        else:
            self._leave_out(row, f"line {lines[0]} already says how it is said")
        lines.append(row.line)

    def _caution(self, row: Row, text: str) -> None:
        self.cautions.append(f"{self._listing.name}, line {row.line}: {text}")

    @contextmanager
    def _collecting_errors(self, row: Row) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._bad_rows.add(row.line, error)


def _has_sound(row: Row) -> bool:
    return bool(row.phones or row.like or row.origin)


def _has_lost_delimiter(row: Row) -> bool:
    """Whether a row without a pronunciation seems to have it in the cell of its word."""
    return bool(
        re.search(r"[,;\t]\S| [A-Z]{2}[012]\b| \S*(?:[a-z]-[A-Z]{2}|[A-Z]{2}-[a-z])", row.written)
    )
