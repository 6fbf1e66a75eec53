"""`utter origins`: the languages whose names can be said as they are spelt."""

from typing import Annotated

from typer import Argument

from utter.api import Utter
from utter.cli import options
from utter.cli.console import warn
from utter.cli.inputs import clean_argument
from utter.files.delimited import format_row
from utter.lexicon.alphabets.conversion import check_alphabet, format_phones
from utter.origins.catalogue import code_of


def command(
    names: Annotated[
        list[str] | None, Argument(metavar="[NAME]...", help="Guess the origins of these names.")
    ] = None,
    alphabet: options.Alphabet = "arpabet",
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
) -> None:
    """List the origins that --origin takes, each with its language code.

    Given names, it lists the likeliest origins of each, with the probability and the phones.

    \b
    Examples:
      utter origins
      utter origins Wojciech Caoimhe
    """
    alphabet, utter = check_alphabet(alphabet), Utter(model, workspace)
    if not names:
        for origin in utter.origins():
            print(format_row([origin, code_of(origin)]))
    for name in map(clean_argument, names or ()):
        choices = utter.guess_origins(name)
        for origin, phones, probability in choices:
            print(format_row([name, origin, f"{probability:.2f}", format_phones(phones, alphabet)]))
        if not choices:
            warn(f"no origin can say {name!r}")
