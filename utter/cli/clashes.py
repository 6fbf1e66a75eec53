"""`utter clashes`: examples with equal attributes and different results."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.cli import options
from utter.cli.console import note
from utter.files.delimited import format_row
from utter.lexicon.read_options import ReadOptions
from utter.teaching import Dictionaries

_WORDS_SHOWN = 5


def command(
    lexicon: Annotated[
        Path | None, Argument(metavar="[LEXICON]", help="Else the model's list, with corrections.")
    ] = None,
    preset: options.PresetName = None,
    own: Annotated[
        bool, Option("--own", help="Only those of your corrections, and what would settle each.")
    ] = False,
    top: Annotated[int, Option(min=0, metavar="N", help="Clashes to list; 0 is all.")] = 100,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """List the clashes under a preset's attributes, as a table with a row for each result.

    Those that cost most examples come first, and in each the majority. A clash is an error in the
    dictionary, a word with several pronunciations, or a sign that the attributes are too few.

    \b
    Example:
      utter clashes names.dict --preset paper
    """
    paths = [lexicon] if lexicon else []
    dictionaries = Dictionaries(paths, ReadOptions(encoding), model=model, workspace=workspace)
    if own:
        _show_own(dictionaries, preset)
    else:
        _show_all(dictionaries, preset, top)


def _show_all(dictionaries: Dictionaries, preset: str | None, top: int) -> None:
    preset_name, clashes, has_few_attributes = dictionaries.clashes(preset)
    print(format_row(["clash", "rule", "letters", "result", "examples", "words", "attributes"]))
    for number, clash in enumerate(clashes[: top or None], 1):
        attributes = ""
        if has_few_attributes:  # where there are dozens, the words say more than their values
            attributes = "; ".join(f"{name} = {value}" for name, value in clash.attributes.items())
        for result, words in clash.words.items():
            shown = ", ".join(list(dict.fromkeys(words))[:_WORDS_SHOWN])
            print(
                format_row([number, clash.rule, clash.unit, result, len(words), shown, attributes])
            )
    outvoted = sum(clash.outvoted for clash in clashes)
    more = f"; the first {top:,} are listed (--top 0 lists all)" if 0 < top < len(clashes) else ""
    note(f"{len(clashes):,} clashes in {preset_name}, {outvoted:,} examples outvoted{more}")


def _show_own(dictionaries: Dictionaries, preset: str | None) -> None:
    clashes = dictionaries.own_clashes(preset)
    print(format_row(["word", "rule", "outcome", "clash", "further attributes"]))
    for clash in clashes:
        outcome = "outvoted" if clash.outvoted else "wins"
        print(format_row([clash.word, clash.rule, outcome, str(clash), " ".join(clash.further)]))
