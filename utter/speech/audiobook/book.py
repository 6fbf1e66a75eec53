"""Writes a book as one sound file with chapters, or as a folder with a file for each."""

import os
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from utter.core.errors import InputError
from utter.core.parallel import check_jobs
from utter.core.progress import Progress, silent
from utter.files.locks import hidden_sibling, locked
from utter.files.paths import check_writable
from utter.reading.books import Book, open_book
from utter.speech import writers
from utter.speech.audiobook.narration import Narration
from utter.speech.audiobook.outputs import AudioChapter, write_file, write_folder
from utter.speech.audiobook.store import Store, key_of
from utter.speech.formats import FORMATS, AudioFormat, audio_format, wav
from utter.speech.formats.tags import Cover, Tags, read_cover, tag_text
from utter.speech.result import _as_path
from utter.speech.speaker import SpeechPipeline

PathLike = str | os.PathLike[str]

_LOCK_SECONDS = 2
_CHARACTERS_PER_SECOND = 16
_MAX_PICTURE_BYTES = 64 << 20


@dataclass(frozen=True)
class Audiobook:
    """What `Utter.audiobook` wrote. `str` gives a summary."""

    path: Path
    chapters: tuple[AudioChapter, ...]
    warnings: tuple[str, ...]

    @property
    def duration(self) -> float:
        """In seconds."""
        return sum(chapter.duration for chapter in self.chapters)

    def __str__(self) -> str:
        total, reused = len(self.chapters), sum(chapter.reused for chapter in self.chapters)
        minutes, seconds = divmod(round(self.duration), 60)
        made = f"Made {total - reused} of {total} chapter{'s' * (total != 1)}"
        unchanged = f"; {reused} {'was' if reused == 1 else 'were'} unchanged" if reused else ""
        return (
            f"{made}{unchanged}. {self.path} lasts {minutes // 60}:{minutes % 60:02}:{seconds:02}."
        )


def write_audiobook(
    speaker: SpeechPipeline,
    book: Book | PathLike | Iterable[Book | PathLike],
    output: PathLike,
    *,
    chapters: bool = False,
    audio: str | None = None,
    times: PathLike | Iterable[PathLike] = (),
    times_by: str | None = None,
    title: str | None = None,
    author: str | None = None,
    cover: PathLike | bytes | None = None,
    jobs: int = -1,
    progress: Progress = silent,
) -> Audiobook:
    """Speak a book, or several as one. `Utter.audiobook` describes the arguments."""
    check_jobs(jobs)
    output = _as_path(output)
    format = _format_for(output, chapters, audio)
    requests = [times] if isinstance(times, str | os.PathLike) else times
    times_files = [writers.TimesFile.of(_as_path(each), times_by, "sentence") for each in requests]
    if chapters and not all(each.is_beside for each in times_files):
        raise InputError("with --chapters, give a format, not a file: --times srt")
    whole = _as_one_book(book)
    if not any(chapter.text.strip() for chapter in whole.chapters):
        raise InputError(f"{whole.title} has no text to say")
    folder = output / ".utter" if chapters else hidden_sibling(output, "utter")
    narration = Narration(speaker, whole, format)
    if format.name == "wav" and (title or author or cover):
        narration.warn("a WAV file has no title, author or cover")
    title = tag_text(whole.title if title is None else title)
    author = tag_text(whole.author if author is None else author)
    tags = Tags(title, author, album=title, cover=_cover(cover, narration))
    if chapters:
        writers.make_folder(output)
    else:
        if format.name == "wav" and _likely_bytes(narration) > wav.MAX_BYTES:
            narration.warn(f"this book is probably too long: {wav.TOO_LONG}")
        for path in (output, *(each.path_for(output) for each in times_files)):
            check_writable(path)
    with locked(output / "chapters" if chapters else folder, _LOCK_SECONDS):
        writers.make_folder(folder)
        store = Store(folder)
        if chapters:
            _claim_folder(store, whole, output)
        write = write_folder if chapters else write_file
        try:
            with closing(narration.record(store, _cores(jobs), progress)) as finished:
                written = write(narration, store, finished, output, tags, times_files)
        finally:
            if not store.files:
                store.discard()
    return Audiobook(output, tuple(written), tuple(narration.warnings))


def _claim_folder(store: Store, book: Book, folder: Path) -> None:
    """Refuse a folder that holds another book, whose chapters would be removed as outdated.

    A later draft of a book has its title, or else most of its text.
    """
    lengths = {key_of(chapter.text.strip()): len(chapter.text) for chapter in book.chapters}
    shared = sum(length for key, length in lengths.items() if key in store.lengths)
    is_alike = 2 * shared >= min(sum(lengths.values()), sum(store.lengths.values()))
    if not (is_alike or book.title == store.title) and any(
        map(store.recorded, store.chapter_files())
    ):
        raise InputError(
            f"{folder} holds the chapters of {store.title!r}, which {book.title!r} would replace; "
            "use another folder, give both files with -f to make one book, or delete those chapters"
        )
    store.title = book.title
    store.lengths = lengths if book._is_whole else store.lengths | lengths


def _likely_bytes(narration: Narration) -> float:
    """The size of the book as one WAV file, which is known for sure only at the end."""
    voice = narration.speaker._cast.main
    characters = sum(len(chapter.text) for chapter in narration.book.chapters)
    return characters / _CHARACTERS_PER_SECOND / voice.rate * voice.sample_rate * 2


def _cores(jobs: int) -> int:
    if jobs == 1:
        return jobs
    from joblib import effective_n_jobs

    return effective_n_jobs(jobs)


def _cover(chosen: PathLike | bytes | None, narration: Narration) -> Cover | None:
    """A chosen picture must be usable, but the book's own is only left out if it is not."""
    if chosen is None:
        data = narration.book.cover if narration.format.name != "wav" else None
        cover = read_cover(data) if data else None
        if data and not cover:
            narration.warn("the book's cover is no JPEG, PNG, GIF or WebP; --cover gives it one")
        return cover
    name = "the cover" if isinstance(chosen, bytes) else str(chosen)
    if not isinstance(chosen, bytes):
        try:
            with _as_path(chosen).open("rb") as file:
                chosen = file.read(_MAX_PICTURE_BYTES)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
    if not (cover := read_cover(chosen)):
        raise InputError(f"{name} is no JPEG, PNG, GIF or WebP picture, or is too large")
    return cover


def _format_for(output: Path, is_folder: bool, audio: str | None) -> AudioFormat:
    if is_folder:
        if str(output) == "-" or (output.exists() and not output.is_dir()):
            raise InputError(f"with --chapters, -o is a folder, which {output} is not")
        if (suffix := output.suffix.lower()[1:]) in FORMATS and not output.exists():
            raise InputError(
                f"with --chapters, -o is a folder, but {output} names a sound file; leave out "
                f"--chapters for one file, or give -o {output.with_suffix('')} --audio {suffix}"
            )
        return audio_format(audio or "wav")
    if output.is_dir():
        raise InputError(f"{output} is a folder; add --chapters to write a file for each chapter")
    return audio_format(writers.format_named(output, audio, guess_wav=False))


def _as_one_book(given: Book | PathLike | Iterable[Book | PathLike]) -> Book:
    """Several books become one, with the first one's title and with the chapters numbered anew."""
    if isinstance(given, Book):
        return given
    if isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable):
        return open_book(given)
    books = [each if isinstance(each, Book) else open_book(each) for each in given]
    if not books:
        raise InputError("there is no book to say")
    if len(books) == 1:
        return books[0]
    chapters = (chapter for book in books for chapter in book.chapters)
    return replace(
        books[0],
        chapters=tuple(replace(each, number=number) for number, each in enumerate(chapters, 1)),
        warnings=tuple(warning for book in books for warning in book.warnings),
    )
