"""`utter explain`: why a word is said as it is."""

from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.inputs import clean_argument


def command(
    word: Annotated[str, Argument(metavar="WORD")],
    pos: options.PartOfSpeech = None,
    context: Annotated[
        str | None, Option("--in", metavar="SENTENCE", help="Also how this sentence says it.")
    ] = None,
    paths: Annotated[bool, Option("--paths", help="Show the path through every tree.")] = False,
    origin: options.Origin = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    lexicon: options.Lexicons = None,
) -> None:
    """Show a word's clusters and attributes, the list that has it, and how the rules decide it.

    \b
    Examples:
      utter explain preeminent --model paper
      utter explain bass --in "He caught a bass."
    """
    utter = Utter(model, workspace, lexicon=lexicon)
    context = context and clean_argument(context)
    word = clean_argument(word)
    print(utter.explain(word, pos=pos or None, context=context, paths=paths, origin=origin))
