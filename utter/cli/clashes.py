"""`utter clashes`: examples with equal attributes and different results."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.cli.console import note
from utter.core.errors import InputError
from utter.execution.lookup import Lookup
from utter.files.delimited import format_row
from utter.inference.clashes import find_clashes
from utter.inference.own_clashes import own_clashes
from utter.inference.training_set import align_list
from utter.rules.classified_list import ClassifiedList
from utter.rules.presets import Preset, preset_named
from utter.teaching.generations import training_set
from utter.teaching.sources import read_entries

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
    chosen = preset_named(preset) if preset else None
    pronouncer = Utter(model, workspace)._pronouncer()
    settings = chosen or pronouncer.model.preset
    if pronouncer.accent and lexicon is None:
        raise InputError("the model is an accent; give a LEXICON, or another --model")
    if own:
        if lexicon is not None:
            raise InputError("--own is for the workspace's corrections, and takes no LEXICON")
        _show_own(pronouncer.lists, settings)
        return
    entries = pronouncer.entries() if lexicon is None else read_entries(lexicon, encoding=encoding)
    classified = ClassifiedList.of(entries)
    symbols, _, corpus = align_list(classified, settings)
    found = sorted(find_clashes(classified, symbols, corpus, settings), key=lambda c: -c.outvoted)

    print(format_row(["clash", "rule", "letters", "result", "examples", "words", "attributes"]))
    for number, clash in enumerate(found[: top or None], 1):
        # Where there are dozens of attributes, the words say more than their values would.
        few = settings.whole_clusters
        attributes = "; ".join(f"{k} = {v}" for k, v in clash.attributes.items()) if few else ""
        for result, words in clash.words.items():
            shown = ", ".join(list(dict.fromkeys(words))[:_WORDS_SHOWN])
            print(
                format_row([number, clash.rule, clash.unit, result, len(words), shown, attributes])
            )
    outvoted = sum(clash.outvoted for clash in found)
    more = f"; the first {top:,} are listed (--top 0 lists all)" if 0 < top < len(found) else ""
    note(f"{len(found):,} clashes in {settings.name}, {outvoted:,} examples outvoted{more}")


def _show_own(lists: Lookup, preset: Preset) -> None:
    words = [lists.key(each.word) for each in lists.all_corrections() if each.is_learned]
    print(format_row(["word", "rule", "outcome", "clash", "further attributes"]))
    if words:
        classified = ClassifiedList.of(training_set(lists))
        symbols, _, corpus = align_list(classified, preset)
        for clash in own_clashes(classified, symbols, corpus, preset, words):
            outcome = "outvoted" if clash.outvoted else "wins"
            print(
                format_row([clash.word, clash.rule, outcome, str(clash), " ".join(clash.further)])
            )
