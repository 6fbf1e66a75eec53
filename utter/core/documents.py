"""An input that is made of several files, each with its own name, markup and line numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from utter.core.arguments import as_pieces

if TYPE_CHECKING:
    from utter.text.documents.passages import Span


class Document(NamedTuple):
    """The text of one file or chapter, in the chunks in which it is read."""

    chunks: Iterable[str]
    name: str = ""  # for messages; empty if the text is not from a file
    first_line: int = 1  # the number that messages give to its first line
    markup: str = ""  # what its file's suffix says, which counts where the caller says "auto"
    # The markup of a format such as EPUB, which was taken out of the text when it was opened.
    spans: "Sequence[Span] | None" = None
    is_chapter: bool = False

    @property
    def place(self) -> str:
        """What goes before "line 3: ..." in a message."""
        return f"{self.name}, " if self.name else ""


def spans_within(spans: "Iterable[Span]", start: int, end: int) -> "list[Span]":
    """The parts of the spans from `start` to `end`, with offsets that count from `start`."""
    return [
        span._replace(start=max(span.start, start) - start, end=min(span.end, end) - start)
        for span in spans
        if span.start < end and (span.start >= start or span.end > start)
    ]


class Documents:
    """Documents that are read once, in order, as one input. Offsets count through all of them."""

    def __init__(self, documents: Iterable[Document]) -> None:
        self._documents = documents

    @staticmethod
    def of(text: "Text") -> "Documents":
        return text if isinstance(text, Documents) else Documents([Document(as_pieces(text))])

    def documents(self) -> Iterator[Document]:
        return iter(self._documents)

    def __iter__(self) -> Iterator[Document]:
        return self.documents()

    def map_chunks(self, function: Callable[[str], str]) -> "Documents":
        """The same documents, whose chunks pass through `function` as they are read."""
        return Documents(each._replace(chunks=map(function, each.chunks)) for each in self)


Text = str | Iterable[str] | Documents  # whole, in chunks as a file gives them, or a book or files
