"""`utter teach`: training mode."""

from pathlib import Path
from typing import Annotated

from typer import Option

from utter.api import Utter
from utter.cli import options
from utter.cli.inputs import input_chunks
from utter.cli.oracle.answers import answers_from
from utter.cli.oracle.sitting import Sitting
from utter.cli.running_text import AbbreviationsFile, Markup, read_abbreviations
from utter.core.errors import InputError
from utter.lexicon.alphabets.conversion import check_alphabet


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
        from utter.cli.oracle.accent_sitting import sit
        from utter.teaching.sightings import accent_lesson_on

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
    Sitting(utter, lesson, answers, alphabet, sound and answers.live).run()
