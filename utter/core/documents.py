"""An input that is made of several files, each with its own name, markup and line numbers."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from utter.core.arguments import as_pieces


class Document(NamedTuple):
    """The text of one file, in the chunks in which it is read."""

    chunks: Iterable[str]
    name: str = ""  # for messages; empty if the text is not from a file
    first_line: int = 1  # the number that messages give to its first line

    @property
    def place(self) -> str:
        """What goes before "line 3: ..." in a message."""
        return f"{self.name}, " if self.name else ""


class Documents:
    """Documents that are read once, in order, as one input. Offsets count through all of them."""

    def __init__(self, documents: Iterable[Document]) -> None:
        self._documents = documents

    @staticmethod
    def of(text: "Text") -> "Documents":
        return text if isinstance(text, Documents) else Documents([Document(as_pieces(text))])

    def __iter__(self) -> Iterator[Document]:
        return iter(self._documents)

    def map_chunks(self, function: Callable[[str], str]) -> "Documents":
        """The same documents, whose chunks pass through `function` as they are read."""
        return Documents(each._replace(chunks=map(function, each.chunks)) for each in self)


Text = str | Iterable[str] | Documents  # whole, in chunks as a file gives them, or several files
