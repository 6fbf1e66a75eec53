"""`utter lexicon`: dictionaries from one format or alphabet to another."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from utter.api import Utter
from utter.cli import options
from utter.core.records import Entry
from utter.files.encodings import name_of
from utter.files.paths import check_writable, write_atomically
from utter.lexicon.alphabets.conversion import check_alphabet
from utter.lexicon.dictionary import english_alphabet, entries_of
from utter.lexicon.dictionary_writer import check_format, format_lexicon
from utter.lexicon.rows import read_rows

_EXTENSIONS = {".dict": "cmudict", ".pls": "pls", ".xml": "pls"}


def command(
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[LEXICON...]", help="Dictionaries to read (- is standard input)."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write here. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="tsv|cmudict|kaldi|mfa|pls",
            help="Default: cmudict for OUTPUT.dict, pls for OUTPUT.pls, else tsv.",
        ),
    ] = None,
    alphabet: Annotated[
        str | None,
        Option(
            "--alphabet",
            metavar="arpabet|ipa|wes|piper",
            help="How English phones are written. Default: as they are, but IPA for pls.",
        ),
    ] = None,
    language: Annotated[
        str | None,
        Option("--language", metavar="TAG", help="The language that a PLS file declares."),
    ] = None,
    model: options.ModelName = None,
    workspace: options.WorkspaceFolder = None,
    encoding: options.Encoding = None,
) -> None:
    """Convert dictionaries, or with none write out the model's words and your corrections.

    \b
    Examples:
      utter lexicon names.csv --format pls -o names.pls
      utter lexicon --format kaldi -o lexicon.txt
    """
    output = None if str(output) == "-" else output
    format = check_format(format or _EXTENSIONS.get(output.suffix.lower() if output else "", "tsv"))
    alphabet = alphabet and check_alphabet(alphabet)
    if output:
        check_writable(output)
    if files:
        entries = [entry for file in files for entry in _read(file, encoding, alphabet)]
    else:
        entries = list(Utter(model, workspace)._pronouncer().entries())
    text = "".join(f"{line}\n" for line in format_lexicon(entries, format, alphabet, language))
    if output:
        with write_atomically(output) as file:
            file.write(text.encode())
    else:
        sys.stdout.write(text)


def _read(file: Path, encoding: str | None, wanted: str | None) -> list[Entry]:
    """A file's entries, as ARPAbet if they must be written in another alphabet than their own."""
    rows = list(read_rows(file, encoding))
    found = english_alphabet(rows) if wanted else None
    return entries_of(rows, name_of(file), None if found == wanted else found)
