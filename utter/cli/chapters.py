"""The options by which a command lists the chapters of a document, or chooses among them."""

from typing import Annotated

from typer import Option

from utter.cli.inputs import Files, input_books
from utter.core.errors import InputError

Chosen = Annotated[
    list[str] | None,
    Option(
        "--chapter",
        metavar="N|N-M|TITLE",
        help="Read only these chapters of the file: 3, 1,4-7, 12- or words of a title. May be "
        "repeated.",
    ),
]
Listing = Annotated[
    bool, Option("--list-chapters", help="List the file's chapters with their numbers, and stop.")
]


def list_chapters(files: Files, encoding: str | None, chosen: list[str] | None) -> None:
    """Print a line for each chapter: its number, its length in words and its title."""
    if not files:
        raise InputError("--list-chapters needs a document: give --file")
    for book in input_books(files, encoding, chosen):
        if len(files) > 1:
            print(f"# {book.title}")
        for chapter in book.chapters:
            print(f"{chapter.number}\t{len(chapter.text.split())} words\t{chapter.title}")
