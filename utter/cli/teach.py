"""`utter teach`: training mode."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from utter.api import Utter
from utter.cli import chapters, options
from utter.cli.console import note
from utter.cli.correct import worded_move
from utter.cli.inputs import input_text, reads_standard_input, user_abbreviations
from utter.cli.questions import step_lines, word_lines
from utter.cli.terminal import (
    ACTIONS,
    CLASH_KEYS,
    KEYS,
    OracleInput,
    oracle_input,
    parse_answer,
    split_first,
)
from utter.core.errors import InputError, UtterError
from utter.core.records import Phones
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones, is_arpabet
from utter.teaching import Lesson, Plan, Question

if TYPE_CHECKING:
    from utter.teaching import AccentLesson, AccentQuestion

_SCOPES = ("everywhere", "spelling", "phrase", "sense")
_SCOPE_PROMPT = "covers: 1 everywhere  2 this spelling  3 this phrase  4 this sense > "
_ACCENT_KEYS = "Enter accept  1-4 pick  t type phones  s skip  u undo  h hear  q quit"


def command(
    text: options.Text = None,
    files: options.Files = None,
    chosen: chapters.Chosen = None,
    list_chapters: chapters.Listing = False,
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
    markup: options.Markup = "auto",
    abbreviations: options.AbbreviationFiles = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
    encoding: options.Encoding = None,
) -> None:
    """Go through the words of a text and say which are wrong. The same text resumes its lesson.

    \b
    Keys:  Enter accept   1-8 pick       m move the stress   c mend a cluster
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
    if list_chapters:
        return chapters.list_chapters(files, encoding, chosen)
    alphabet = check_alphabet(alphabet)
    own_abbreviations = user_abbreviations(abbreviations)
    utter = Utter(model, workspace, abbreviations=own_abbreviations, lexicon=lexicon)
    if accent != (output is not None):
        raise InputError("--accent and -o MODEL go together")
    if output is not None:
        if step:
            raise InputError("--step is not for an accent")
        has_text = text is not None or bool(files)
        answers = oracle_input(text_is_piped=has_text and reads_standard_input(text, files))
        source = input_text(text, files, encoding, chosen, markup) if has_text else None
        TerminalAccentLesson(utter, utter.teach_accent(output, source), answers, output).run()
        return
    answers = oracle_input(text_is_piped=reads_standard_input(text, files))
    source = input_text(text, files, encoding, chosen, markup)
    lesson = utter.teach(source, suggest=suggest, step=step, markup=markup)
    TerminalLesson(utter, lesson, answers, alphabet, sound and answers.is_interactive).run()


class _Abandoned(Exception):
    """A key was pressed, but what it asked for was left empty."""


class TerminalLesson:
    """Shows each question of a lesson, takes an answer, and hands it to the lesson."""

    def __init__(
        self, utter: Utter, lesson: Lesson, answers: OracleInput, alphabet: str, sound: bool
    ) -> None:
        self._utter, self._lesson, self._answers = utter, lesson, answers
        self._alphabet, self._sound = alphabet, sound
        self._bold = sys.stdout.isatty() and os.name != "nt" and "NO_COLOR" not in os.environ
        self._shown: Question | None = None
        self._rest = ""  # what followed the key on its line

    def run(self) -> None:
        if self._lesson.resumed:
            print(f"Resuming; words done before: {self._lesson.resumed}")
        if self._lesson.question is None:
            print("There is nothing to ask about.")
            return
        try:
            while question := self._lesson.question or self._offer_last_undo():
                self._show(question)
                self._take_answer(question)
        except EOFError:
            print("Stopped; the same command resumes here.")
        words = {correction.word for correction in self._lesson.stored}
        advice = ". `utter learn` learns from them." if words else ""
        print(f"Words stored: {len(words)}{advice}")

    def _offer_last_undo(self) -> Question | None:
        """Let the oracle take back the last answer too. If so, return the question again."""
        with suppress(EOFError):
            if self._answers.final_key("Done. u undo, Enter leave > ") == "u":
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
            name, self._rest = parse_answer(self._answers.entry("> "), question, self._parsed)
            self._action(name, question)()
        except _Abandoned:
            return
        except InputError as error:
            _report_bad_answer(self._answers, error)
        if (plan := self._lesson.last_plan) and len(self._lesson.stored) > before:
            self._report(plan)

    def _report(self, plan: Plan) -> None:
        for correction in plan.corrections:
            pinned = " and pinned" if correction.pinned else ""
            phones = self._worded(correction.phones, correction.pos)
            print(f"Stored{pinned}: {correction.word} {phones}")
        main = plan.corrections[-1]
        remarks = [plan.covers] if not main.is_general or " " in main.word else []
        remarks += [f"replaces {correction}" for correction in plan.removed]
        remarks += [f"learned: {family}" for family in plan.families]
        others = [move for move in plan.moved if move.word != main.word.lower()]
        remarks += [f"also changes {worded_move(move)}" for move in others]
        for remark in filter(None, (*remarks, *plan.cautions)):
            print(f"  {remark}")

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
        change = self._lesson.undo()
        self._shown = None
        print(f"Undone: {change.summary}" if change else "Undone: that answer had stored nothing.")

    def _move_stress(self, question: Question) -> None:
        typed = self._choice("stress which syllable? ", len(question.syllables))
        if not typed.isdecimal() or self._rest:
            raise InputError(f"{f'{typed} {self._rest}'.strip()!r} is not the number of a syllable")
        self._lesson.move_stress(int(typed))

    def _mend(self, question: Question) -> None:
        which = question.step or self._choice("which cluster? ", len(question.clusters))
        self._lesson.mend(which, *self._phones("its phones (- for silence): "))

    def _cover(self, question: Question) -> None:
        typed = self._choice(_SCOPE_PROMPT, len(_SCOPES)).lower()
        scope = {str(number): name for number, name in enumerate(_SCOPES, 1)}.get(typed, typed)
        phrase = self._line("its words: ", question.context[1]) if scope == "phrase" else self._rest
        self._lesson.cover(scope, phrase or None)
        self._shown = None

    def _keep_both(self, question: Question) -> None:
        if not question.clash:
            raise InputError("there is no clash to settle")
        prompt = "part of speech of the new answer [and of the earlier]: "
        typed = self._rest or self._answers.line(prompt, question.pos or "")
        self._lesson.keep_both(*typed.split()[:2])

    def _choice(self, prompt: str, count: int) -> str:
        choice, self._rest = split_first(self._rest or self._answers.choice(prompt, count))
        return _given(choice)

    def _line(self, prompt: str, start: str = "") -> str:
        return _given(self._rest or self._answers.line(prompt, start))

    def _phones(self, prompt: str) -> tuple[str, str | None]:
        """What is typed, and its alphabet."""
        offered = None
        if self._answers.is_interactive:
            offered = self._utter.phone_examples(self._alphabet)
        typed = _given(self._rest or self._answers.line(prompt, phones=offered or None))
        return typed, self._alphabet_of(typed)

    def _alphabet_of(self, typed: str) -> str | None:
        """The alphabet that is shown, unless the phones are plainly in another."""
        plainly_arpabet = is_arpabet(typed.split()) and (
            self._alphabet != "x-sampa" or any(map(str.isdigit, typed))
        )
        if plainly_arpabet or (typed[0] in "/[" and self._alphabet in ("arpabet", "wes")):
            return None
        with suppress(InputError):
            self._utter.parse_phones(typed, self._alphabet)
            return self._alphabet
        return None

    def _parsed(self, typed: str) -> Phones:
        return self._utter.parse_phones(typed, self._alphabet_of(typed))

    def _play(self, question: Question, asked: bool = False) -> None:
        phones = self._lesson.voiced()
        if not phones or not is_arpabet(phones):
            if asked:
                print("  only English phones can be played")
        elif (self._sound or asked) and not _play(self._utter, phones):
            self._sound = False

    def _worded(self, phones: tuple[str, ...], pos: str | None) -> str:
        return format_phones(phones, self._alphabet) + (f" ({pos})" if pos else "")


class TerminalAccentLesson:
    """The same for a lesson about an accent, whose phones are in the oracle's own symbols."""

    def __init__(
        self, utter: Utter, lesson: "AccentLesson", answers: OracleInput, path: Path
    ) -> None:
        self._utter, self._lesson, self._answers, self._path = utter, lesson, answers, path

    def run(self) -> None:
        if self._lesson.resumed:
            print(f"Resuming; words taught before: {self._lesson.resumed}")
        shown = None
        try:
            while question := self._lesson.question:
                if question is not shown:
                    self._show(question)
                    shown = question
                try:
                    self._take_answer(question)
                except InputError as error:
                    _report_bad_answer(self._answers, error)
        except EOFError:
            print("Stopped; the same command resumes here.")
        if summary := self._lesson.summary():
            print(f"{self._path}: {summary}")
        else:
            print("No word was taught, so nothing is stored.")

    def _show(self, question: "AccentQuestion") -> None:
        print(f"\n{question.word} ({question.taught} taught)")
        print(f"  base      {' '.join(question.base)}")
        for number, (phones, chance) in enumerate(question.guesses, 1):
            print(f"  {'' if number > 1 else 'pick':<10}{number} {' '.join(phones)}  {chance:.0%}")
        if not question.guesses:
            print("  no guess yet: type its phones in your own symbols, split by spaces")
        print(_ACCENT_KEYS)

    def _take_answer(self, question: "AccentQuestion") -> None:
        """Any letter may be a phone here, so a key stands alone on its line."""
        line = self._answers.entry("> ")
        action = ACTIONS.get(line.lower(), line.lower())
        if action.isdecimal():
            self._lesson.pick(int(action))
        elif action in ("accept", "skip", "undo"):
            getattr(self._lesson, action)()
        elif action == "quit":
            raise EOFError
        elif action == "hear":
            _play(self._utter, self._lesson.voiced())
        elif action == "type":
            guess = question.guesses[0][0] if question.guesses else ()
            self._type(self._answers.line("phones: ", " ".join(guess)))
        elif action in ACTIONS.values():
            raise InputError(f"{line!r} is not one of the keys, nor phones: {_ACCENT_KEYS}")
        else:
            self._type(_without_type_key(line, question.base[0]))

    def _type(self, phones: str) -> None:
        if phones and (new_symbols := self._lesson.type_phones(phones)):
            print(f"  new symbols: {' '.join(new_symbols)}")


def _without_type_key(line: str, first_base_phone: str) -> str:
    """A script may write the key "t" before the phones, but "t" may also be the first phone."""
    first, rest = split_first(line)
    may_begin_with_t = first_base_phone.lower().startswith(("t", "ch"))
    is_key = first == "t" and (not may_begin_with_t or rest.lower().startswith("t"))
    return rest if is_key or first == "type" else line


def _report_bad_answer(answers: OracleInput, error: InputError) -> None:
    if not answers.is_interactive:  # the answers after it would go to the wrong words
        raise InputError(f"{answers.place()}: {error}") from None
    print(f"  {error}")


def _play(utter: Utter, phones: Phones) -> bool:
    """Play the phones, and return whether that worked."""
    try:
        utter.speak(" ".join(phones), phonemes=True).play()
    except UtterError as error:
        note(f"  (no sound: {str(error).partition('; save')[0]})")
        return False
    return True


def _given(text: str) -> str:
    if not text:
        raise _Abandoned
    return text


def _quit() -> None:
    raise EOFError
