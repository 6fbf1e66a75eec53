"""The dialogue with the oracle. It reads no key and prints nothing: a front end drives it."""

from collections.abc import Sequence
from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.lexicon.parts_of_speech import parse_pos
from utter.teaching import generations, phone_edits, reach, respellings, suggestions
from utter.teaching.question import (
    CorrectionClash,
    Draft,
    Question,
    draft_of,
    question_of,
    steps_of,
)
from utter.teaching.suggestions import LessonWord
from utter.workspace.folder import Workspace
from utter.workspace.store import Change

# Which word a lesson asks about next.


class Agenda:
    """The words still to come. The workspace keeps, under `name`, those that were dealt with."""

    def __init__(
        self, workspace: Workspace, name: str, sightings: Sequence[LessonWord], suggest: bool
    ) -> None:
        self._workspace, self._name, self._suggest = workspace, name, suggest
        self.asked = workspace.store.asked(name)
        self._queue: list[LessonWord] = []  # the next word last
        self._order(list(sightings))
        self.advance()

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def first(self) -> LessonWord:
        return self._queue[-1]

    def mark(self, change: Change, sighting: LessonWord, done: bool) -> None:
        """Store whether a word was dealt with, in the same transaction as its answer."""
        for key in () if self._queue else self.asked:  # the end had been reached, and forgotten
            change.mark(self._name, key, done=True)
        change.mark(self._name, sighting.key, done=done)

    def pass_over(self, phrase: LessonWord) -> list[LessonWord]:
        """Take out the other words of a phrase, and give them."""
        within = [each for each in self._queue if reach.is_within(each, phrase)]
        self._queue = [each for each in self._queue if each not in within]
        return within

    def finish(self, sighting: LessonWord) -> None:
        self.asked.add(sighting.key)

    def reorder(self) -> None:
        """New rules are unsure of other words."""
        self._order(self._queue[::-1])

    def ask_again(self, sighting: LessonWord, passed_over: Sequence[LessonWord]) -> None:
        self.asked.discard(sighting.key)
        others = [each for each in self._queue if each.key != sighting.key]
        self._queue = [*others, *passed_over, sighting]

    def advance(self) -> None:
        """Past the words that need no answer. A finished lesson is forgotten, to be taken again."""
        pronouncer = self._workspace.pronouncer()
        while self._queue and (
            self.first.key in self.asked
            or (self._suggest and not suggestions.is_unknown(pronouncer, self.first))
        ):
            self._queue.pop()
        if not self._queue and self.asked:
            with self._workspace.store.changing() as change:
                change.forget_lesson(self._name)

    def _order(self, pending: list[LessonWord]) -> None:
        order = suggestions.suggested if self._suggest else suggestions.in_order
        self._queue = order(self._workspace.pronouncer(), pending)[::-1]


# From empty lists, rules are relearned whenever the words taught have grown by this share, for as
# long as that takes only a moment.
_GROWTH, _FEWEST_NEW, _MOST_RELEARNED = 0.2, 3, 5000
_GUESSED = ("rules", "parts", "sel", "cel", "accent")


class _Done(NamedTuple):
    """One stored answer, with what is needed to take it back."""

    draft: Draft
    put: list[Correction]
    replaced: list[Correction]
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
    ) -> None:
        if step and workspace.pronouncer().accent:
            raise InputError("an accent has no steps to ask about; `utter explain` shows its rules")
        self._workspace, self._step = workspace, step
        self._agenda = Agenda(workspace, name, sightings, suggest)
        self._history: list[_Done] = []
        self._draft: Draft | None = None
        self._own_generation: int | None = None
        self.resumed = len(self._agenda.asked)
        """How many words an earlier sitting dealt with."""

    @property
    def question(self) -> Question | None:
        """What to ask now; None once the lesson is over."""
        draft = self._current()
        return draft and question_of(self._workspace.pronouncer(), draft, len(self._agenda))

    @property
    def stored(self) -> list[Correction]:
        """The corrections of this sitting, oldest first."""
        return [correction for done in self._history for correction in done.put]

    def accept(self) -> None:
        """The phones are right; in step mode, this step's result is."""
        draft = self._asking()
        if not draft.phones:
            raise InputError(f"there is no guess at {draft.sighting.word!r} to accept")
        if len(draft.steps) > 1:
            self._history.append(_Done(draft, [], []))
            self._draft = draft._replace(steps=draft.steps[1:])
        elif draft.source in _GUESSED or (draft.scope_chosen and not draft.mended):
            self._propose(draft, finish=True)
        else:
            self._store(draft, [], [], finish=True)

    def pick(self, number: int) -> None:
        """Take one of the question's alternatives, counting from 1."""
        draft = self._asking()
        choices = draft.alternatives
        if not 1 <= number <= len(choices):
            raise InputError(f"there is no choice {number}")
        phones = choices[number - 1][0]
        if (phones, draft.source, draft.scope_chosen) == (draft.phones, "function", False):
            self.skip()  # storing it would do away with its weak forms
        else:
            self._propose(self._redrafted(phones), finish=True)

    def type_phones(self, phones: str, alphabet: str | None = None) -> None:
        """Give the whole word's phones, in `alphabet` or in the one that they fit."""
        parsed = self._workspace.pronouncer().parse_phones(phones, alphabet)
        self._propose(self._redrafted(parsed), finish=True)

    def sounds_like(self, words: str) -> None:
        """Give words that sound like it: "engine x"."""
        phones = respellings.sounds_like(self._workspace.pronouncer(), words)
        self._propose(self._redrafted(phones), finish=True)

    def move_stress(self, syllable: int) -> None:
        """Put the major stress on a syllable, from 1. The word stays, for further mending."""
        draft = self._asking()
        model, (word, pos) = self._workspace.pronouncer().model, draft.sighting[:2]
        phones = phone_edits.move_stress(model, word, draft.phones, pos, syllable)
        self._edit(self._redrafted(phones), step=0)

    def mend(self, cluster: int | str, phones: str, alphabet: str | None = None) -> None:
        """Give the phones of a cluster (its number or letters); "-" is silence. The word stays."""
        draft = self._asking()
        at = phone_edits.find_cluster(draft.clusters, cluster)
        pronouncer = self._workspace.pronouncer()
        clusters = phone_edits.mend(pronouncer, draft.clusters, at, phones, alphabet)
        self._edit(draft._replace(clusters=clusters), step=at + 1)

    def cover(self, scope: str, phrase: str | None = None) -> None:
        """Choose what the answer covers: "everywhere", this "spelling", "phrase" or "sense".

        A `phrase` is words of the sentence around this one. The question is then about all of them.
        """
        draft, pronouncer = self._asking(), self._workspace.pronouncer()
        if draft.mended:
            raise InputError("choose what it covers before mending it; undo first")
        sighting = reach.aimed(pronouncer, draft.sighting, scope, phrase)
        self._draft = self._drafted(sighting)._replace(scope=scope, scope_chosen=True)

    def pin(self, phones: str | None = None, alphabet: str | None = None) -> None:
        """Put the word on the PEL, with these phones or as it now sounds."""
        draft = self._asking()
        if phones is not None:
            draft = self._redrafted(self._workspace.pronouncer().parse_phones(phones, alphabet))
        self._propose(draft, finish=True, pin=True)

    def skip(self) -> None:
        self._store(self._asking(), [], [], finish=True)

    def replace(self) -> None:
        """Settle a clash: the new answer takes the place of the earlier one."""
        draft, (edited, new, earlier, finish) = self._clashing()
        self._store(edited, [new._replace(pos=earlier.pos)], [], finish, before=draft)

    def keep_both(self, pos: str | None = None, earlier_pos: str | None = None) -> None:
        """Settle a clash: the new answer is for `pos` alone, by default the one in the context.

        The earlier answer stays as it is, or is narrowed to `earlier_pos`.
        """
        draft, (edited, new, earlier, finish) = self._clashing()
        new = new._replace(pos=parse_pos(pos) if pos else draft.sighting.pos)
        kept = earlier._replace(pos=parse_pos(earlier_pos)) if earlier_pos else earlier
        if new.pos is None:
            raise InputError("name the part of speech that the new answer is for")
        if new.pos == kept.pos:
            raise InputError(f"the earlier answer is for the {new.pos}; name another")
        put, delete = ([new], []) if kept == earlier else ([kept, new], [earlier])
        self._store(edited, put, delete, finish, before=draft)

    def undo(self) -> None:
        """Withdraw a clashing answer, or else take back the last answer and ask it again."""
        if self._draft and self._draft.clash:
            self._draft = self._draft._replace(clash=None)
            return
        if not self._history:
            raise InputError("there is nothing to undo")
        draft, put, replaced, passed_over = self._history[-1]
        phone_set = self._workspace.pronouncer().lists.phone_set
        with self._workspace.store.changing() as change:
            change.delete(phone_set, put)
            change.put(phone_set, replaced)
            self._agenda.mark(change, draft.sighting, done=False)
        self._history.pop()
        self._agenda.ask_again(draft.sighting, passed_over)
        self._draft = draft

    def _current(self) -> Draft | None:
        if self._draft is None and self._agenda:
            self._draft = self._drafted(self._agenda.first)
        return self._draft

    def _drafted(self, sighting: LessonWord) -> Draft:
        pronouncer = self._workspace.pronouncer()
        draft = draft_of(pronouncer, sighting)
        return draft._replace(steps=steps_of(pronouncer, draft)) if self._step else draft

    def _asking(self) -> Draft:
        if (draft := self._current()) is None:
            raise InputError("the lesson is over")
        if draft.clash:
            raise InputError("settle the clash first: replace, keep both, or undo")
        return draft

    def _clashing(self) -> tuple[Draft, CorrectionClash]:
        if self._draft is None or self._draft.clash is None:
            raise InputError("there is no clash to settle")
        return self._draft._replace(clash=None), self._draft.clash

    def _redrafted(self, phones: Phones) -> Draft:
        draft = self._asking()
        model, (word, pos) = self._workspace.pronouncer().model, draft.sighting[:2]
        return draft._replace(clusters=phone_edits.clusters_of(model, word, phones, pos))

    def _edit(self, edited: Draft, step: int) -> None:
        """In step mode, mending the result that is asked about also answers that step."""
        answers_step = edited.steps[:1] == (step,)
        finish = answers_step and len(edited.steps) == 1
        self._propose(edited._replace(steps=edited.steps[answers_step:]), finish)

    def _propose(self, edited: Draft, finish: bool, pin: bool | None = None) -> None:
        """Store an answer, unless it clashes with an earlier one."""
        draft, sighting, workspace = self._asking(), edited.sighting, self._workspace
        if draft.mended:
            put = [
                workspace.correction(each.word, edited.phones, each.pos, pin, *each.scope[2:])
                for each in draft.mended
            ]
            self._store(edited, put, [], finish, before=draft)
            return
        scope = draft.scope, draft.scope_chosen
        *others, new = reach.corrections_for(workspace, sighting, edited.phones, *scope, pin)
        lists = workspace.pronouncer().lists
        earlier = lists.correction(*sighting[:2]) if new.is_general else None
        if earlier and earlier.word == sighting.word:
            new = workspace.correction(new.word, new.phones, earlier.pos, pin, new.case)
            if earlier.phones != lists.fitted(new.phones):
                self._draft = draft._replace(clash=CorrectionClash(edited, new, earlier, finish))
                return
        hiding = reach.hiding(workspace, sighting, new)
        self._store(edited, [*others, new], hiding, finish, before=draft)

    def _store(
        self,
        edited: Draft,
        put: list[Correction],
        delete: list[Correction],
        finish: bool,
        before: Draft | None = None,
    ) -> None:
        sighting, pronouncer = edited.sighting, self._workspace.pronouncer()
        touched = {each.scope for each in put + delete}
        replaced = [each for each in self._workspace.stored(sighting.word) if each.scope in touched]
        with self._workspace.store.changing() as change:
            change.delete(pronouncer.lists.phone_set, delete)
            change.put(pronouncer.lists.phone_set, put)
            self._agenda.mark(change, sighting, done=finish)
        within = self._agenda.pass_over(sighting) if put else []
        self._history.append(_Done(before or edited, put, replaced, within))
        if not finish:
            self._draft = edited._replace(source=put[-1].source, confidence=None, mended=(*put,))
            return
        self._draft = None
        self._agenda.finish(sighting)
        if put and pronouncer.lists.is_open and self._relearn():
            self._agenda.reorder()
        self._agenda.advance()

    def _relearn(self) -> bool:
        """From empty lists, each guess is only as good as the last generation."""
        pronouncer = self._workspace.pronouncer()
        taught, learned = len(pronouncer.taught), len(pronouncer.model.classified)
        taught -= sum(each.pinned for each in pronouncer.lists.all_corrections())
        if taught < learned + max(_GROWTH * learned, _FEWEST_NEW) or taught > _MOST_RELEARNED:
            return False
        earlier = self._own_generation
        candidate = generations.prepare(self._workspace, judged=False)
        report = generations.adopt(self._workspace, candidate)
        self._own_generation = report.generation
        generations.prune(self._workspace, lambda numbers: [n for n in numbers if n == earlier])
        return True
