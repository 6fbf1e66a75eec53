"""The dialogue with the oracle. It does no input or output: a terminal or web page drives it."""

import hashlib
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from utter.core.documents import Documents, Text
from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.lexicon.parts_of_speech import parse_pos
from utter.reading.transcriber import analyse
from utter.teaching import answer_scopes, changes, phone_edits, respellings, suggestions
from utter.teaching.changes import Plan, plan_change
from utter.teaching.lesson_words import find_words, word_at
from utter.teaching.preview import previewed
from utter.teaching.question import (
    CorrectionClash,
    Draft,
    PendingWord,
    Question,
    draft_of,
    name_of,
    question_of,
    steps_of,
)
from utter.teaching.scopes import with_kept_words
from utter.teaching.suggestions import LessonWord
from utter.workspace.folder import Workspace
from utter.workspace.history import Change

# A lesson that began from empty lists relearns the rules whenever the taught words have grown by
# this share and by this number, for as long as they are few enough to learn in a moment.
_RELEARN_GROWTH = 0.2
_RELEARN_MIN_NEW = 3
_RELEARN_MAX_WORDS = 5000
# Accepting a pronunciation from one of these sources stores it, since it was a guess.
_GUESSED = ("rules", "parts", "sel", "cel", "accent", "family", "affix")


class _StoredAnswer(NamedTuple):
    """One stored answer, with what is needed to take it back."""

    draft: Draft
    put: Sequence[Correction] = ()
    change: Change | None = None  # None if no correction changed
    passed_over: Sequence[LessonWord] = ()  # the other words of a phrase


class Lesson:
    """Questions about the words of a text; see `Utter.teach`.

    Read `question`, and call one method to answer it. Each answer is stored before the method
    returns. One that cannot be used raises UtterError, and the question stays.
    """

    def __init__(
        self,
        workspace: Workspace,
        name: str,
        sightings: Sequence[LessonWord],
        suggest: bool = False,
        step: bool = False,
        abbreviations: Mapping[str, str] | None = None,
    ) -> None:
        if step and workspace.pronouncer().accent:
            raise InputError("an accent has no steps to ask about; `utter explain` shows its rules")
        self._workspace = workspace
        self._step = step
        self._abbreviations = abbreviations
        self._agenda = _Agenda(workspace, name, sightings, suggest)
        self._words = list(map(name_of, sightings))
        self._history: list[_StoredAnswer] = []
        self._draft: Draft | None = None
        self._last_learned: int | None = None
        self.resumed = len(self._agenda.asked)
        """How many words were dealt with before this lesson resumed."""
        self.last_plan: Plan | None = None
        """The plan of the latest answer, with its cautions, families and the words that moved."""

    @property
    def question(self) -> Question | None:
        """What to ask now; None once the lesson is over."""
        draft = self._current()
        return draft and question_of(self._workspace.pronouncer(), draft, len(self._agenda))

    @property
    def stored(self) -> list[Correction]:
        """The corrections that this object has stored, oldest first."""
        return [correction for answer in self._history for correction in answer.put]

    @property
    def pending(self) -> list[PendingWord]:
        """The words still to be asked about, beginning with the present one."""
        return [PendingWord(each.context[1], each.offset, each.times) for each in self._agenda]

    def preview(
        self,
        phones: str | None = None,
        *,
        sounds_like: str | None = None,
        origin: str | None = None,
        alphabet: str | None = None,
        keep: Iterable[str] = (),
        text: Text | None = None,
    ) -> Plan:
        """What an answer would store and move, as `Utter.preview` gives it. Nothing is stored.

        Without `phones`, `sounds_like` or an `origin`, the answer is the question's own phones.
        """
        draft, workspace = self._open_draft(), self._workspace
        if sounds_like is not None:
            draft = self._draft_with(respellings.sounds_like(workspace.pronouncer(), sounds_like))
        elif phones is not None:
            draft = self._draft_with(workspace.pronouncer().parse_phones(phones, alphabet))
        elif origin is not None:
            origin, said = workspace.pronouncer().parse_origin(name_of(draft.lesson_word), origin)
            draft = self._draft_with(said)
        new = self._correction_for(draft, None, sounds_like=sounds_like, origin=origin)
        plan = answer_scopes.plan_answer(workspace, draft.lesson_word, new, draft.scope_chosen)
        plan = with_kept_words(workspace, plan, list(keep))
        return previewed(workspace, plan, text, self._abbreviations)

    def voiced(self) -> Phones:
        """The question's phones for a voice: under an accent, the nearest English ones."""
        if (draft := self._current()) is None:
            return ()
        accent = self._workspace.pronouncer().accent
        if accent and draft.phones:
            return accent.settled(draft.lesson_word.word, draft.phones)
        return draft.phones

    def reasons(self) -> list[tuple[str, str]]:
        """In brief, why the question's word is said as it is, as labels with their texts."""
        from utter.reading.explanation import SOURCES, correction_fields

        if (question := self.question) is None:
            return []
        source = SOURCES.get(question.source, question.source)
        if question.confidence is not None:
            source += f", {question.confidence:.0%} sure"
        letters = (
            f"{each.letters} = {' '.join(each.phones) or 'silent'}" for each in question.clusters
        )
        written = question.context[1] or question.word
        corrections = correction_fields(self._workspace.pronouncer(), written)
        return [("source", source), ("letters", ", ".join(letters)), *corrections]

    def accept(self) -> None:
        """Confirm the phones or, in step mode, this step's result."""
        draft = self._open_draft()
        if not draft.phones:
            raise InputError(f"there is no guess at {draft.lesson_word.word!r} to accept")
        if len(draft.steps) > 1:
            self._history.append(_StoredAnswer(draft))
            self._draft = draft._replace(steps=draft.steps[1:])
        elif draft.source in _GUESSED or (draft.scope_chosen and not draft.stored_edits):
            self._propose(draft, finish=True)
        else:
            self._store(draft, None, finish=True)

    def pick(self, number: int) -> None:
        """Take one of the question's alternatives, counting from 1, or then one of its origins."""
        draft = self._open_draft()
        choices = draft.alternatives
        if 1 <= number - len(choices) <= len(draft.origins):
            self.as_origin(draft.origins[number - len(choices) - 1].origin)
            return
        if not 1 <= number <= len(choices):
            raise InputError(f"there is no choice {number}")
        phones, _ = choices[number - 1]
        if phones == draft.phones and draft.source == "function" and not draft.scope_chosen:
            self.skip()  # a correction would override the function word's weak forms
        else:
            self._propose(self._draft_with(phones), finish=True)

    def as_origin(self, origin: str) -> None:
        """Say the word as an origin's spelling asks, whether or not the question offers it."""
        name = name_of(self._open_draft().lesson_word)
        origin, phones = self._workspace.pronouncer().parse_origin(name, origin)
        self._propose(self._draft_with(phones), finish=True, origin=origin)

    def type_phones(self, phones: str, alphabet: str | None = None) -> None:
        """Give the whole word's phones. Without `alphabet`, it is detected."""
        parsed = self._workspace.pronouncer().parse_phones(phones, alphabet)
        self._propose(self._draft_with(parsed), finish=True)

    def sounds_like(self, words: str) -> None:
        """Give words that sound like the word, such as "engine x"."""
        phones = respellings.sounds_like(self._workspace.pronouncer(), words)
        self._propose(self._draft_with(phones), finish=True, sounds_like=words)

    def move_stress(self, syllable: int) -> None:
        """Put the major stress on a syllable, from 1. The question stays on this word."""
        draft = self._open_draft()
        model = self._workspace.pronouncer().model
        word, pos = draft.lesson_word.word, draft.lesson_word.pos
        phones = phone_edits.move_stress(model, word, draft.phones, pos, syllable)
        self._edit(self._draft_with(phones), step=0)

    def mend(self, cluster: int | str, phones: str, alphabet: str | None = None) -> None:
        """Give the phones of one cluster, named by its number or letters; "-" is silence.

        The question stays on this word.
        """
        draft = self._open_draft()
        at = phone_edits.find_cluster(draft.clusters, cluster)
        pronouncer = self._workspace.pronouncer()
        clusters = phone_edits.mend(pronouncer, draft.clusters, at, phones, alphabet)
        self._edit(draft._replace(clusters=clusters), step=at + 1)

    def cover(self, scope: str, phrase: str | None = None) -> None:
        """Choose what the answer covers: "everywhere", this "spelling", "phrase" or "sense".

        A `phrase` is words of the sentence around this one. The question is then about all of them.
        """
        draft = self._open_draft()
        pronouncer = self._workspace.pronouncer()
        if draft.stored_edits:
            raise InputError("choose what it covers before mending it; undo first")
        single_word = draft.single_word or draft.lesson_word
        keeps_phrase = scope in (answer_scopes.SPELLING, answer_scopes.SENSE)
        start = draft.lesson_word if keeps_phrase else single_word
        lesson_word = answer_scopes.word_for_scope(pronouncer, start, scope, phrase)
        self._draft = self._new_draft(lesson_word)._replace(
            scope=scope, scope_chosen=True, single_word=single_word
        )

    def pin(self, phones: str | None = None, alphabet: str | None = None) -> None:
        """Pin the word, so that no rule learns from it, with these phones or its current ones."""
        draft = self._open_draft()
        if phones is not None:
            draft = self._draft_with(self._workspace.pronouncer().parse_phones(phones, alphabet))
        self._propose(draft, finish=True, pin=True)

    def skip(self) -> None:
        """Go on to the next word without storing a correction."""
        self._store(self._open_draft(), None, finish=True)

    def replace(self) -> None:
        """Settle a clash: the new answer takes the place of the earlier one."""
        draft, (edited, new, earlier, finish) = self._open_clash()
        self._store(edited, self._plan(edited, new._replace(pos=earlier.pos)), finish, draft)

    def keep_both(self, pos: str | None = None, earlier_pos: str | None = None) -> None:
        """Settle a clash: the new answer is for `pos` alone, by default the one in the context.

        The earlier answer stays as it is, or is narrowed to `earlier_pos`.
        """
        draft, (edited, new, earlier, finish) = self._open_clash()
        new = new._replace(pos=parse_pos(pos) if pos else draft.lesson_word.pos)
        kept = earlier._replace(pos=parse_pos(earlier_pos)) if earlier_pos else earlier
        if new.pos is None:
            raise InputError("name the part of speech that the new answer is for")
        if new.pos == kept.pos:
            raise InputError(f"the earlier answer is for the {new.pos}; name another")
        put, delete = ([new], []) if kept == earlier else ([kept, new], [earlier])
        self._store(edited, plan_change(self._workspace, "answer", put, delete), finish, draft)

    def undo(self) -> Change | None:
        """Withdraw a clashing answer, or else take back the last answer and ask it again.

        Returns the change that was undone, or None if that answer had stored nothing.
        """
        if self._draft and self._draft.clash:
            self._draft = self._draft._replace(clash=None)
            return None
        if not self._history:
            raise InputError("there is nothing to undo")
        draft, _, change, passed_over = self._history[-1]
        if change and not changes.find(self._workspace, change.number).undone:
            change = changes.undo(self._workspace, change.number)
        self._history.pop()
        self._agenda.ask_again(draft.lesson_word, passed_over)
        self._draft = draft
        return change

    def _current(self) -> Draft | None:
        if self._draft is None and self._agenda:
            self._draft = self._new_draft(self._agenda.first)
        return self._draft

    def _new_draft(self, lesson_word: LessonWord) -> Draft:
        pronouncer = self._workspace.pronouncer()
        draft = draft_of(pronouncer, lesson_word)
        return draft._replace(steps=steps_of(pronouncer, draft)) if self._step else draft

    def _open_draft(self) -> Draft:
        """The draft that an answer applies to. Raises InputError if no answer is expected."""
        if (draft := self._current()) is None:
            raise InputError("the lesson is over")
        if draft.clash:
            raise InputError("settle the clash first: replace, keep both, or undo")
        return draft

    def _open_clash(self) -> tuple[Draft, CorrectionClash]:
        if self._draft is None or self._draft.clash is None:
            raise InputError("there is no clash to settle")
        return self._draft._replace(clash=None), self._draft.clash

    def _draft_with(self, phones: Phones) -> Draft:
        draft = self._open_draft()
        model = self._workspace.pronouncer().model
        word, pos = draft.lesson_word.word, draft.lesson_word.pos
        return draft._replace(clusters=phone_edits.clusters_of(model, word, phones, pos))

    def _edit(self, edited: Draft, step: int) -> None:
        """In step mode, mending the result that is asked about also answers that step."""
        finish = False
        if edited.steps and edited.steps[0] == step:
            edited = edited._replace(steps=edited.steps[1:])
            finish = not edited.steps
        self._propose(edited, finish)

    def _correction_for(self, edited: Draft, pin: bool | None, **details: str | None) -> Correction:
        """The correction that an answer asks for. It takes the place of an earlier general one."""
        workspace, lesson_word = self._workspace, edited.lesson_word
        new = answer_scopes.correction_for(
            workspace, lesson_word, edited.phones, edited.scope, edited.scope_chosen, pin, **details
        )
        if earlier := self._earlier(lesson_word, new):
            return workspace.correction(
                new.written, new.phones, earlier.pos, pin, new.case, **details
            )
        return new

    def _earlier(self, lesson_word: LessonWord, new: Correction) -> Correction | None:
        """The general correction that decides the word now, if `new` is general too."""
        lookup = self._workspace.pronouncer().lookup
        earlier = lookup.correction(lesson_word.word, lesson_word.pos) if new.is_general else None
        return earlier if earlier and lookup.key(earlier.word) == lookup.key(new.word) else None

    def _plan(self, edited: Draft, new: Correction) -> Plan:
        return answer_scopes.plan_answer(
            self._workspace, edited.lesson_word, new, edited.scope_chosen
        )

    def _propose(
        self, edited: Draft, finish: bool, pin: bool | None = None, **details: str | None
    ) -> None:
        """Store an answer, unless it clashes with an earlier one."""
        draft, workspace = self._open_draft(), self._workspace
        if draft.stored_edits:
            put = [
                workspace.correction(
                    old.written, edited.phones, old.pos, pin, old.case, old.context, **details
                )
                for old in draft.stored_edits
            ]
            self._store(edited, plan_change(workspace, "answer", put), finish, draft)
            return
        new = self._correction_for(edited, pin, **details)
        earlier = self._earlier(edited.lesson_word, new)
        if earlier and earlier.phones != workspace.pronouncer().lookup.in_model_phones(new.phones):
            self._draft = draft._replace(clash=CorrectionClash(edited, new, earlier, finish))
        else:
            self._store(edited, self._plan(edited, new), finish, draft)

    def _store(
        self, edited: Draft, plan: Plan | None, finish: bool, before: Draft | None = None
    ) -> None:
        """Store a plan and the lesson's progress in one transaction.

        With `finish` the lesson moves on to the next word. `before` is the draft that undo
        restores.
        """
        lesson_word, pronouncer = edited.lesson_word, self._workspace.pronouncer()
        plan = plan or plan_change(self._workspace, "answer")
        asked = self._agenda.entry_for(lesson_word) if finish else None
        plan = previewed(self._workspace, plan, words=self._words) if plan.edits else plan
        change = changes.apply(self._workspace, plan, asked=asked)
        self.last_plan = plan
        put = plan.corrections
        within = self._agenda.remove_words_of(lesson_word) if put else []
        self._history.append(_StoredAnswer(before or edited, put, change, within))
        if not finish:
            self._draft = edited._replace(
                source=put[-1].source, confidence=None, stored_edits=(*put,)
            )
            return
        self._draft = None
        self._agenda.finish(lesson_word)
        if put and pronouncer.lookup.began_empty and self._relearn():
            self._agenda.reorder()
        self._agenda.advance()

    def _relearn(self) -> bool:
        """Learn a new generation if enough words are new, and return whether that was done.

        In a lesson from empty lists, the guesses improve only by relearning. The generation that
        this lesson learned before is removed.
        """
        pronouncer = self._workspace.pronouncer()
        pinned = sum(correction.pinned for correction in pronouncer.lookup.all_corrections())
        taught = len(pronouncer.corrected_words) - pinned
        learned = len(pronouncer.model.classified)
        if (
            taught < learned + max(_RELEARN_GROWTH * learned, _RELEARN_MIN_NEW)
            or taught > _RELEARN_MAX_WORDS
        ):
            return False
        from utter.teaching.generations import Generations
        from utter.teaching.relearning import adopt, learn_candidate

        earlier = self._last_learned
        report = adopt(self._workspace, learn_candidate(self._workspace, judged=False))
        self._last_learned = report.generation
        if earlier is not None:
            with suppress(InputError):  # another program has pruned it already
                Generations(self._workspace).prune([earlier])
        return True


def lesson_on(
    text: Text,
    workspace: Workspace,
    abbreviations: Mapping[str, str] | None,
    suggest: bool,
    step: bool,
    markup: str = "auto",
) -> Lesson:
    """A lesson on the words of a text. It is named by the text's hash, so that it can resume."""
    digest = hashlib.sha256(bytes([suggest]))

    def hashed(chunk: str) -> str:
        digest.update("".join(chunk.split()).encode(errors="replace"))
        return chunk

    documents = Documents.of(text).map_chunks(hashed)
    lesson_words = find_words(documents, workspace.pronouncer(), abbreviations, markup)
    return Lesson(workspace, digest.hexdigest()[:32], lesson_words, suggest, step, abbreviations)


def lesson_at(
    text: Text, at: int, workspace: Workspace, abbreviations: Mapping[str, str] | None, step: bool
) -> Lesson:
    """A lesson on the one word at character offset `at`, as when a reader points at it."""
    pronouncer = workspace.pronouncer()
    for sentence in analyse(text, pronouncer, abbreviations):
        if lesson_word := word_at(sentence, at, pronouncer):
            name = secrets.token_hex(16)
            return Lesson(workspace, name, [lesson_word], False, step, abbreviations)
    raise InputError(f"no word is spoken at character {at}")


class _Agenda:
    """The words still to ask about. The workspace records the finished ones under `name`."""

    def __init__(
        self, workspace: Workspace, name: str, lesson_words: Sequence[LessonWord], suggest: bool
    ) -> None:
        self._workspace = workspace
        self._name = name
        self._suggest = suggest
        self.asked = workspace.store.asked(name)
        self._queue: list[LessonWord] = []  # the next word last
        self._order(list(lesson_words))
        self.advance()

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def first(self) -> LessonWord:
        return self._queue[-1]

    def __iter__(self) -> Iterator[LessonWord]:
        return reversed(self._queue)

    def entry_for(self, lesson_word: LessonWord) -> changes.Asked:
        """How the workspace records that a word has been dealt with."""
        return self._name, *lesson_word.key

    def remove_words_of(self, phrase: LessonWord) -> list[LessonWord]:
        """Remove and return the words that occur only within this phrase."""
        within = [queued for queued in self._queue if answer_scopes.is_within(queued, phrase)]
        self._queue = [queued for queued in self._queue if queued not in within]
        return within

    def finish(self, lesson_word: LessonWord) -> None:
        self.asked.add(lesson_word.key)

    def reorder(self) -> None:
        """Rank the words again, since new rules are unsure of different words."""
        self._order(self._queue[::-1])

    def ask_again(self, lesson_word: LessonWord, passed_over: Sequence[LessonWord]) -> None:
        self.asked.discard(lesson_word.key)
        with self._workspace.store.changing() as transaction:
            if not self._queue:  # the lesson had ended, which erased its progress
                for key in self.asked:
                    transaction.mark(self._name, key, done=True)
            transaction.mark(self._name, lesson_word.key, done=False)
        others = [queued for queued in self._queue if queued.key != lesson_word.key]
        self._queue = [*others, *passed_over, lesson_word]

    def advance(self) -> None:
        """Drop the words that need no answer. At the end, erase the progress for a next time."""
        pronouncer = self._workspace.pronouncer()
        while self._queue and (
            self.first.key in self.asked
            or (self._suggest and not suggestions.is_unknown(pronouncer, self.first))
        ):
            self._queue.pop()
        if not self._queue and self.asked:
            with self._workspace.store.changing() as transaction:
                transaction.forget_lesson(self._name)

    def _order(self, pending: list[LessonWord]) -> None:
        order = suggestions.by_expected_errors if self._suggest else suggestions.in_order
        self._queue = order(self._workspace.pronouncer(), pending)[::-1]
