"""One sitting of the oracle about an accent."""

from pathlib import Path

from utter.api import Utter
from utter.cli.console import note
from utter.cli.infer.accent import show_accent
from utter.cli.oracle.answers import Answers
from utter.cli.oracle.keys import NAMES, split
from utter.core.errors import InputError, UtterError
from utter.execution.pronouncer import Pronouncer
from utter.teaching.accent_lesson import AccentLesson, AccentQuestion

_KEYS = "Enter accept  1-4 pick  t type phones  s skip  u undo  h hear  q quit"


def sit(utter: Utter, lesson: AccentLesson, answers: Answers, path: Path) -> None:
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


def _show(question: AccentQuestion) -> None:
    print(f"\n{question.word} ({question.taught} taught)\n  base      {' '.join(question.base)}")
    for number, (phones, chance) in enumerate(question.guesses, 1):
        print(f"  {'' if number > 1 else 'pick':<10}{number} {' '.join(phones)}  {chance:.0%}")
    if not question.guesses:
        print("  no guess yet: type its phones in your own symbols, split by spaces")
    print(_KEYS)


def _answer(utter: Utter, lesson: AccentLesson, answers: Answers, question: AccentQuestion) -> None:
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
