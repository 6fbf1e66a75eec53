"""Where a command's text comes from: its argument, files or standard input."""

import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from utter.cli.console import note
from utter.core.documents import Document, Documents
from utter.core.errors import InputError
from utter.files.encodings import name_of, read_chunks, read_lines, split_lines

Files = Sequence[Path] | None


def input_text(text: str | None, files: Files, encoding: str | None = None) -> Documents:
    """The whole input, with a document for each file. A file is read only when its turn comes."""
    _check_source(text, files)
    if text is not None:
        return Documents([Document([clean_argument(text)])])
    if not files:
        return Documents([Document(read_chunks(None, encoding))])
    return Documents(Document(read_chunks(file, encoding), name_of(file)) for file in files)


def input_lines(text: str | None, files: Files, encoding: str | None = None) -> Iterator[Documents]:
    """Each line as an input of its own, empty lines included, as soon as it has arrived."""
    _check_source(text, files)
    if text is not None:
        sources = iter([("", split_lines([clean_argument(text) or "\n"], "TEXT"))])
    elif not files:
        sources = iter([("", read_lines(None, encoding))])
    else:
        sources = ((name_of(file), read_lines(file, encoding)) for file in files)
    return (
        Documents([Document([line], name, number)])
        for name, lines in sources
        for number, line in enumerate(lines, 1)
    )


def reads_standard_input(text: str | None, files: Files) -> bool:
    return text is None and (not files or any(str(file) == "-" for file in files))


def check_readable(files: Files) -> None:
    """Refuse a missing file before anything has been written or stored for the earlier ones."""
    for file in (files or ())[1:]:
        if str(file) != "-" and not file.exists():
            raise InputError(f"cannot read {file}: there is no such file")


def user_abbreviations(files: Files, text_encoding: str | None = None) -> dict[str, str]:
    """Those of `--abbreviations`, where a later file overrides an earlier one."""
    if not files and (default := os.environ.get("UTTER_ABBREVIATIONS")):
        files = [Path(default)]
    if not files:
        return {}
    from utter.lexicon.abbreviations import read_abbreviations

    abbreviations = {}
    for file in files:
        abbreviations.update(read_abbreviations(file, text_encoding))
    return abbreviations


def clean_argument(text: str) -> str:
    """An argument as text, even if its bytes were not in the locale's encoding."""
    try:
        text.encode()
    except UnicodeEncodeError:
        data = os.fsencode(text)
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("cp1252", "replace")
    return text


def check_distinct(inputs: Files, outputs: Sequence[Path | None]) -> None:
    """No output may replace an input or another output."""
    taken = {file.resolve() for file in inputs or () if str(file) != "-"}
    for path in outputs:
        if path is not None and str(path) != "-" and not path.is_char_device():
            if path.resolve() in taken:
                raise InputError(f"{path} is named twice; it would be overwritten")
            taken.add(path.resolve())


def _check_source(text: str | None, files: Files) -> None:
    if text is not None and files:
        raise InputError("give either TEXT or --file, not both")
    check_readable(files)
    if text is None and not files and sys.stdin is not None and sys.stdin.isatty():
        end = "Ctrl-Z and Enter" if os.name == "nt" else "Ctrl-D"
        note(f"Reading from the keyboard; end with {end}.")
