"""One sitting of the oracle: show a question, take an answer, hand it to the lesson."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from utter.api import Utter
from utter.cli.console import note
from utter.cli.oracle.answers import Answers
from utter.cli.oracle.display import phone_examples, step_lines, word_lines
from utter.core.errors import InputError, UtterError
from utter.lexicon.alphabets.conversion import format_phones, is_arpabet
from utter.teaching.lesson import Lesson
from utter.teaching.question import Question

_KEYS = (
    "Enter accept  1-5 pick  m move stress  c mend cluster  t type phones\n"
    "l sounds like  p pin  s skip  u undo  h hear  q quit"
)
_CLASH_KEYS = "r replace  b keep both, under different parts of speech  u undo  q quit"
# A script may spell a key out.
_NAMES = {
    "": "accept", "a": "accept", "y": "accept", "m": "stress", "c": "cluster", "t": "type",
    "l": "like", "p": "pin", "s": "skip", "u": "undo", "h": "hear", "q": "quit", "r": "replace",
    "b": "both",
}  # fmt: skip


class _Abandoned(Exception):
    """A key was pressed, but what it asked for was left empty."""


class Sitting:
    def __init__(
        self, utter: Utter, lesson: Lesson, answers: Answers, alphabet: str, sound: bool
    ) -> None:
        self._utter, self._lesson, self._answers = utter, lesson, answers
        self._alphabet, self._sound = alphabet, sound
        self._bold = sys.stdout.isatty() and os.name != "nt" and "NO_COLOR" not in os.environ
        self._shown: Question | None = None

    def run(self) -> None:
        if self._lesson.resumed:
            print(f"Resuming; words done before: {self._lesson.resumed}")
        if self._lesson.question is None:
            print("There is nothing to ask about.")
            return
        try:
            while question := self._lesson.question or self._second_thought():
                self._show(question)
                self._take_answer(question)
        except EOFError:
            print("Stopped; the same command resumes here.")
        words = {correction.word for correction in self._lesson.stored}
        print(f"Words stored: {len(words)}" + ". `utter learn` learns from them." * bool(words))

    def _second_thought(self) -> Question | None:
        """The last answer can be a slip like any other."""
        with suppress(EOFError):
            if self._answers.live and self._answers.key("Done. u undo, Enter leave > ") == "u":
                self._undo()
        return self._lesson.question

    def _show(self, question: Question) -> None:
        last, self._shown = self._shown, question
        if question == last:
            return
        if question.clash:
            earlier, new = (self._worded(each.phones, each.pos) for each in question.clash)
            print(f"This clashes with an earlier answer for {question.word!r}.")
            print(f"  earlier   {earlier}\n  now       {new}\n{_CLASH_KEYS}")
            return
        is_next_step = last and last.step != question.step and last.clusters == question.clusters
        if not is_next_step:
            print(*word_lines(question, self._alphabet, self._bold), sep="\n")
        if question.step is not None:
            print(*step_lines(question, self._alphabet), sep="\n")
        if not is_next_step:
            print(_KEYS)
            self._play(question)

    def _take_answer(self, question: Question) -> None:
        before = len(self._lesson.stored)
        try:
            self._action(self._answers.key("> "), question)()
        except _Abandoned:
            return
        except InputError as error:
            if not self._answers.live:  # the answers after it would go to the wrong words
                raise InputError(f"{self._answers.place()}: {error}") from None
            print(f"  {error}")
        for correction in self._lesson.stored[before:]:
            where = " on the PEL" * correction.pinned
            print(f"Stored{where}: {correction.word} {self._worded(*correction[1:3])}")

    def _action(self, key: str, question: Question) -> Callable[[], None]:
        lesson = self._lesson
        if key.isdecimal():
            return lambda: lesson.pick(int(key))
        actions = {
            "accept": lesson.accept,
            "stress": lambda: self._move_stress(question),
            "cluster": lambda: self._mend(question),
            "type": lambda: lesson.type_phones(self._phones("phones: ")),
            "like": lambda: lesson.sounds_like(_given(self._answers.line("sounds like: "))),
            "pin": lesson.pin,
            "skip": lesson.skip,
            "undo": self._undo,
            "hear": lambda: self._play(question, asked=True),
            "replace": lesson.replace,
            "both": lambda: self._keep_both(question),
            "quit": _quit,
        }
        if action := actions.get(_NAMES.get(key, key)):
            return action
        keys = _CLASH_KEYS if question.clash else _KEYS.replace("\n", "  ")
        raise InputError(f"{key!r} is not one of the keys: {keys}")

    def _undo(self) -> None:
        self._lesson.undo()
        self._shown = None
        print("Undone.")

    def _move_stress(self, question: Question) -> None:
        typed = _given(self._answers.choice("stress which syllable? ", len(question.syllables)))
        if not typed.isdecimal():
            raise InputError(f"{typed!r} is not the number of a syllable")
        self._lesson.move_stress(int(typed))

    def _mend(self, question: Question) -> None:
        count = len(question.clusters)
        which = question.step or _given(self._answers.choice("which cluster? ", count))
        self._lesson.mend(which, self._phones("its phones (- for silence): "))

    def _keep_both(self, question: Question) -> None:
        if not question.clash:
            raise InputError("there is no clash to settle")
        prompt = "part of speech of the new answer [and of the earlier]: "
        self._lesson.keep_both(*self._answers.line(prompt, question.pos or "").split()[:2])

    def _phones(self, prompt: str) -> str:
        offered = self._answers.live and phone_examples(self._utter._pronouncer(), self._alphabet)
        return _given(self._answers.line(prompt, phones=offered or None))

    def _play(self, question: Question, asked: bool = False) -> None:
        if not question.phones or not is_arpabet(question.phones):
            if asked:
                print("  only English phones can be played")
        elif self._sound or asked:
            try:
                self._utter.speak(" ".join(question.phones), phonemes=True).play()
            except UtterError as error:
                self._sound = False
                note(f"  (no sound: {str(error).partition('; save')[0]})")

    def _worded(self, phones: tuple[str, ...], pos: str | None) -> str:
        return format_phones(phones, self._alphabet) + (f" ({pos})" if pos else "")


def _given(text: str) -> str:
    if not text:
        raise _Abandoned
    return text


def _quit() -> None:
    raise EOFError
