"""`utter teach`: training mode."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.accents import show_accent
from utter.cli.console import note
from utter.cli.inputs import input_chunks
from utter.cli.questions import phone_examples, step_lines, word_lines
from utter.cli.running_text import AbbreviationsFile, Markup, read_abbreviations
from utter.cli.terminal import CLASH_KEYS, KEYS, NAMES, OracleInput, answers_from, meaning, split
from utter.core.errors import InputError, UtterError
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones, is_arpabet
from utter.teaching.lesson import Lesson
from utter.teaching.question import Question
from utter.teaching.reach import PHRASE, SCOPES
from utter.teaching.scopes import coverage, doubt_about_stress

if TYPE_CHECKING:
    from utter.teaching.accent_lesson import AccentLesson, AccentQuestion


def command(
    text: options.Text = None,
    file: options.File = None,
    suggest: Annotated[
        bool, Option("--suggest", help="Only unknown words, the frequent and uncertain first.")
    ] = False,
    step: Annotated[
        bool, Option("--step", help="Ask after the stress rule and after each cluster rule.")
    ] = False,
    accent: Annotated[
        bool, Option("--accent", help="Teach an accent, by the words that settle most.")
    ] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", help="The model file of the accent.")
    ] = None,
    sound: Annotated[
        bool, Option("--sound/--no-sound", help="Play each word, where there is a sound device.")
    ] = True,
    alphabet: options.Alphabet = "arpabet",
    markup: Markup = "auto",
    abbreviations: AbbreviationsFile = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """Go through the words of a text and say which are wrong. The same text resumes its lesson.

    \b
    Keys:  Enter accept   1-5 pick       m move the stress   c mend a cluster
           t type phones  l sounds like  p pin   s skip   u undo   h hear   q quit
           o only here: the answer is for this spelling, this phrase or this sense

    A key needs no Enter, and phones need no t. Piped answers are a line each: the key, then what
    it would ask for, as in "m 2", "c 3 AA", "l engine x" or "o phrase La Jolla".

    \b
    Examples:
      utter teach "We run nginx on Kubernetes."
      utter teach -f book.txt --suggest
      utter teach --accent -o mine.utter
    """
    alphabet = check_alphabet(alphabet)
    utter = Utter(model, workspace, abbreviations=read_abbreviations(abbreviations))
    if accent != (output is not None):
        raise InputError("--accent and -o MODEL go together")
    if output is not None:
        from utter.teaching.lesson_words import accent_lesson_on

        if step:
            raise InputError("--step is not for an accent")
        answers = answers_from(text_is_piped=str(file) == "-")
        chunks = None if text is None and file is None else input_chunks(text, file, encoding)
        sit(
            utter,
            accent_lesson_on(chunks, utter._pronouncer(), output, utter._abbreviations),
            answers,
            output,
        )
        return
    answers = answers_from(text_is_piped=text is None and str(file or "-") == "-")
    lesson = utter.teach(
        input_chunks(text, file, encoding), suggest=suggest, step=step, markup=markup
    )
    TerminalLesson(utter, lesson, answers, alphabet, sound and answers.live).run()


# One sitting of the oracle: show a question, take an answer, hand it to the lesson.


_SCOPES = "covers: 1 everywhere  2 this spelling  3 this phrase  4 this sense > "


class _Abandoned(Exception):
    """A key was pressed, but what it asked for was left empty."""


class TerminalLesson:
    def __init__(
        self, utter: Utter, lesson: Lesson, answers: OracleInput, alphabet: str, sound: bool
    ) -> None:
        self._utter, self._lesson, self._answers = utter, lesson, answers
        self._alphabet, self._sound = alphabet, sound
        self._bold = sys.stdout.isatty() and os.name != "nt" and "NO_COLOR" not in os.environ
        self._shown: Question | None = None
        self._rest = ""  # of the line that held the key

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
            if self._answers.last_word("Done. u undo, Enter leave > ") == "u":
                self._undo()
        return self._lesson.question

    def _show(self, question: Question) -> None:
        last, self._shown = self._shown, question
        if question == last:
            return
        if question.clash:
            earlier, new = (self._worded(each.phones, each.pos) for each in question.clash)
            print(f"This clashes with an earlier answer for {question.word!r}.")
            print(f"  earlier   {earlier}\n  now       {new}\n{CLASH_KEYS}")
            return
        is_next_step = last and last.step != question.step and last.clusters == question.clusters
        if not is_next_step:
            print(*word_lines(question, self._alphabet, self._bold), sep="\n")
        if question.step is not None:
            print(*step_lines(question, self._alphabet), sep="\n")
        if not is_next_step:
            print(KEYS)
            self._play(question)

    def _take_answer(self, question: Question) -> None:
        before = len(self._lesson.stored)
        try:
            name, self._rest = meaning(self._answers.entry("> "), question, self._parsed)
            self._action(name, question)()
        except _Abandoned:
            return
        except InputError as error:
            if not self._answers.live:  # the answers after it would go to the wrong words
                raise InputError(f"{self._answers.place()}: {error}") from None
            print(f"  {error}")
        for correction in self._lesson.stored[before:]:
            self._report(correction)

    def _report(self, correction: Correction) -> None:
        where, pronouncer = " on the PEL" * correction.pinned, self._utter._pronouncer()
        print(f"Stored{where}: {correction.word} {self._worded(*correction[1:3])}")
        if not correction.is_general or " " in correction.word:
            print(f"  {coverage(pronouncer, correction)}")
        if doubt := doubt_about_stress(pronouncer, correction):
            print(f"  {doubt}")

    def _action(self, name: str, question: Question) -> Callable[[], None]:
        lesson = self._lesson
        if name.isdecimal():
            return lambda: lesson.pick(int(name))
        return {
            "accept": lesson.accept,
            "stress": lambda: self._move_stress(question),
            "cluster": lambda: self._mend(question),
            "type": lambda: lesson.type_phones(*self._phones("phones: ")),
            "like": lambda: lesson.sounds_like(self._line("sounds like: ")),
            "only": lambda: self._cover(question),
            "pin": lambda: lesson.pin(*self._phones("") if self._rest else ()),
            "skip": lesson.skip,
            "undo": self._undo,
            "hear": lambda: self._play(question, asked=True),
            "replace": lesson.replace,
            "both": lambda: self._keep_both(question),
            "quit": _quit,
        }[name]

    def _undo(self) -> None:
        self._lesson.undo()
        self._shown = None
        print("Undone.")

    def _move_stress(self, question: Question) -> None:
        typed = self._choice("stress which syllable? ", len(question.syllables))
        if not typed.isdecimal() or self._rest:
            raise InputError(f"{f'{typed} {self._rest}'.strip()!r} is not the number of a syllable")
        self._lesson.move_stress(int(typed))

    def _mend(self, question: Question) -> None:
        which = question.step or self._choice("which cluster? ", len(question.clusters))
        self._lesson.mend(which, *self._phones("its phones (- for silence): "))

    def _cover(self, question: Question) -> None:
        typed = self._choice(_SCOPES, len(SCOPES)).lower()
        scope = {str(number): name for number, name in enumerate(SCOPES, 1)}.get(typed, typed)
        phrase = self._line("its words: ", question.context[1]) if scope == PHRASE else self._rest
        self._lesson.cover(scope, phrase or None)
        self._shown = None

    def _keep_both(self, question: Question) -> None:
        if not question.clash:
            raise InputError("there is no clash to settle")
        prompt = "part of speech of the new answer [and of the earlier]: "
        typed = self._rest or self._answers.line(prompt, question.pos or "")
        self._lesson.keep_both(*typed.split()[:2])

    def _choice(self, prompt: str, count: int) -> str:
        choice, self._rest = split(self._rest or self._answers.choice(prompt, count))
        return _given(choice)

    def _line(self, prompt: str, start: str = "") -> str:
        return _given(self._rest or self._answers.line(prompt, start))

    def _phones(self, prompt: str) -> tuple[str, str | None]:
        """What is typed, and its alphabet."""
        offered = self._answers.live and phone_examples(self._utter._pronouncer(), self._alphabet)
        typed = _given(self._rest or self._answers.line(prompt, phones=offered or None))
        return typed, self._alphabet_of(typed)

    def _alphabet_of(self, typed: str) -> str | None:
        """The one that is shown, unless the phones are plainly in another."""
        plainly_arpabet = is_arpabet(typed.split()) and (
            self._alphabet != "x-sampa" or any(map(str.isdigit, typed))
        )
        if plainly_arpabet or (typed[0] in "/[" and self._alphabet in ("arpabet", "wes")):
            return None
        with suppress(InputError):
            self._utter._pronouncer().parse_phones(typed, self._alphabet)
            return self._alphabet
        return None

    def _parsed(self, typed: str) -> Phones:
        return self._utter._pronouncer().parse_phones(typed, self._alphabet_of(typed))

    def _play(self, question: Question, asked: bool = False) -> None:
        phones, accent = question.phones, self._utter._pronouncer().accent
        phones = accent.settled(question.word, phones) if accent and phones else phones
        if not phones or not is_arpabet(phones):
            if asked:
                print("  only English phones can be played")
        elif self._sound or asked:
            try:
                self._utter.speak(" ".join(phones), phonemes=True).play()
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


# One sitting of the oracle about an accent.


_KEYS = "Enter accept  1-4 pick  t type phones  s skip  u undo  h hear  q quit"


def sit(utter: Utter, lesson: "AccentLesson", answers: OracleInput, path: Path) -> None:
    if lesson.resumed:
        print(f"Resuming; words taught before: {lesson.resumed}")
    shown = None
    try:
        while question := lesson.question:
            if question is not shown:
                _show(shown := question)
            try:
                _answer(utter, lesson, answers, question)
            except InputError as error:
                if not answers.live:  # the answers after it would go to the wrong words
                    raise InputError(f"{answers.place()}: {error}") from None
                print(f"  {error}")
    except EOFError:
        print("Stopped; the same command resumes here.")
    if lesson.model:
        show_accent(lesson.model, path)
    else:
        print("No word was taught, so nothing is stored.")


def _show(question: "AccentQuestion") -> None:
    print(f"\n{question.word} ({question.taught} taught)\n  base      {' '.join(question.base)}")
    for number, (phones, chance) in enumerate(question.guesses, 1):
        print(f"  {'' if number > 1 else 'pick':<10}{number} {' '.join(phones)}  {chance:.0%}")
    if not question.guesses:
        print("  no guess yet: type its phones in your own symbols, split by spaces")
    print(_KEYS)


def _answer(
    utter: Utter, lesson: "AccentLesson", answers: OracleInput, question: "AccentQuestion"
) -> None:
    """Any letter may be a phone here, so a key stands alone on its line."""
    line = answers.entry("> ")
    first, rest = split(line)
    name = NAMES.get(line.lower(), line.lower())
    guess = question.guesses[0][0] if question.guesses else ()
    if name.isdecimal():
        lesson.pick(int(name))
    elif name in ("accept", "skip", "undo"):
        getattr(lesson, name)()
    elif name == "quit":
        raise EOFError
    elif name == "hear":
        accent = lesson.model and Pronouncer(lesson.model).accent
        sounds = accent.settled(question.word, guess) if accent else question.base
        try:
            utter.speak(" ".join(sounds), phonemes=True).play()
        except UtterError as error:
            note(f"  (no sound: {str(error).partition('; save')[0]})")
    elif name != "type" and name in NAMES.values():
        raise InputError(f"{line!r} is not one of the keys, nor phones: {_KEYS}")
    else:
        # A script may write "t" before the phones, as for the other oracle.
        keyed = first == "type" or (
            first == "t" and not question.base[0].lower().startswith(("t", "ch"))
        )
        keyed = keyed or (first == "t" and rest.lower().startswith("t"))
        typed = (
            answers.line("phones: ", " ".join(guess)) if name == "type" else rest if keyed else line
        )
        if typed and (new := lesson.type_phones(typed)):
            print(f"  new symbols: {' '.join(new)}")
