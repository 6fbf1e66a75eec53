"""Turns recorded chapters into one file, or into a folder of files, with their tags and times."""

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import NamedTuple

from utter.core.errors import InputError
from utter.files.paths import write_atomically
from utter.reading.books import Chapter
from utter.speech import writers
from utter.speech.audiobook.narration import Finished, Narration
from utter.speech.audiobook.recording import recorded_samples, timed_speech
from utter.speech.audiobook.store import Store, encoded_key, key_of
from utter.speech.formats.tags import Tags, tag_text
from utter.speech.writers import TimesFile

_NOT_IN_NAMES = re.compile(r'[\\/*?"<>|:]')  # on Windows
_MAX_TITLE_BYTES = 120  # in a file's name
_SECONDS_WORTH_KEEPING = 600  # a book of one chapter that is shorter leaves no store behind


class AudioChapter(NamedTuple):
    """A chapter's place in a sound file, in seconds. It is `reused` if an earlier run made it."""

    number: int
    title: str
    path: Path
    start_time: float
    duration: float
    reused: bool


def write_file(
    narration: Narration,
    store: Store,
    finished: Iterable[Finished],
    output: Path,
    tags: Tags,
    times: Sequence[TimesFile],
) -> list[AudioChapter]:
    """One file, which takes the place of an earlier one only when it is whole."""
    takes = sorted(finished, key=lambda take: take.chapter.number)
    titles = [_title(take.chapter) for take in takes]
    parts = [_part(store, take) for take in takes]
    with write_atomically(output) as file:
        starts = narration.format.join(parts, file, tags._replace(chapters=titles))
    # A lossy format adds a little silence to each part, so a chapter lasts until the next begins.
    ends = [*starts[1:], starts[-1] + _seconds(narration, store, takes[-1])]
    written = [
        AudioChapter(take.chapter.number, title, output, start, end - start, take.reused)
        for take, title, start, end in zip(takes, titles, starts, ends, strict=True)
    ]
    _write_times(narration, store, zip(takes, written, strict=True), output, times)
    _tidy(narration, store, takes)
    if narration.book._is_whole and len(takes) == 1 and ends[0] < _SECONDS_WORTH_KEEPING:
        store.discard()
    return written


def write_folder(
    narration: Narration,
    store: Store,
    finished: Iterable[Finished],
    folder: Path,
    tags: Tags,
    times: Sequence[TimesFile],
) -> list[AudioChapter]:
    """A file for each chapter, written as soon as it is finished, unless it is right already."""
    book, format = narration.book, narration.format
    digits = max(3, len(str(book.chapters[-1].number)))
    cover_key = key_of(tags.cover)
    takes, written, own_files = [], [], set()
    for take in finished:
        number, title = take.chapter.number, _title(take.chapter)
        path = folder / f"{number:0{digits}} {_in_name(title)}".rstrip(". ")
        path = path.with_name(f"{path.name}.{format.name}")
        own_tags = tags._replace(title=title, track=number)
        tags_key = "" if format.name == "wav" else key_of(own_tags._replace(cover=None), cover_key)
        record = store.recorded(path)
        if not record or (record.sound, record.made_from) != (take.sound, tags_key):
            _keep_if_edited(narration, store, path)
            store.set_aside(path)
            with write_atomically(path) as file:
                format.join([_part(store, take)], file, own_tags)
            store.record(path, take.sound, tags_key, number)
            store.save()
        store.remove(store.path(take.sound, "part"))
        chapter = AudioChapter(
            number, title, path, 0, _seconds(narration, store, take), take.reused
        )
        for request in times:
            times_path, times_key = request.path_for(path), key_of(take.reading, request.by)
            record = store.recorded(times_path)
            if not record or record.made_from != times_key:
                _keep_if_edited(narration, store, times_path)
                _write_times(narration, store, [(take, chapter)], path, [request])
                store.record(times_path, "", times_key, number)
                store.save()
        own_files |= {path, *(request.path_for(path) for request in times)}
        takes.append(take)
        written.append(chapter)
    _remove_outdated(narration, store, takes, own_files)
    _tidy(narration, store, takes)
    return sorted(written)


def _keep_if_edited(narration: Narration, store: Store, path: Path) -> None:
    """Rename a file that is about to be written again, if it holds somebody's work."""
    if not store.is_edited(path):
        return
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in count())
    backup = next(name for name in names if not name.exists())
    try:
        path.rename(backup)
    except OSError as error:
        raise InputError(f"cannot rename {path}: {error.strerror or error}") from None
    narration.warn(f"{path} was edited, so it is kept as {backup.name} and written again")


def _remove_outdated(
    narration: Narration, store: Store, takes: list[Finished], own_files: set[Path]
) -> None:
    """Remove what earlier runs wrote for chapters that are gone, renamed or changed.

    Only files that are still as a run left them are removed. Those of another format stay,
    since only a run in that format can replace them, but the outdated ones are named.
    """
    numbers = {take.chapter.number for take in takes}
    times_keys = {key_of(take.reading, by) for take in takes for by in (None, "word", "sentence")}
    stems = {path.stem for path in own_files}
    sounds = {take.chapter.number: store.readings[take.reading].sound for take in takes}
    left = []
    for path, number in store.chapter_files().items():
        if path in own_files or not (narration.book._is_whole or number in numbers):
            continue
        if not (record := store.recorded(path)):
            continue
        if record.sound:
            format = path.suffix.removeprefix(".")
            is_outdated = format == narration.format.name
            is_same = record.sound == encoded_key(sounds.get(number, ""), format)
            if not is_outdated and not (is_same and path.stem in stems):
                left.append(path)
        else:
            is_outdated = path.stem not in stems or record.made_from not in times_keys
        # Where case is ignored, a title whose capitals changed still names the same file.
        if is_outdated and not any(path.samefile(own) for own in own_files):
            store.remove(path)
    if left:
        others = f" and {len(left) - 1} more" if len(left) > 1 else ""
        narration.warn(
            f"out of date, and left because they are in another format: {min(left)}{others}; "
            "run again with that --audio, or delete them"
        )


def _tidy(narration: Narration, store: Store, takes: list[Finished]) -> None:
    """Keep in the store only this run's chapters, and any that it was told to leave out."""
    needed = {take.reading for take in takes}
    if not narration.book._is_whole:
        numbers = {take.chapter.number for take in takes}
        needed |= {key for key, each in store.readings.items() if each.number not in numbers}
    if not any(store.readings[take.reading].words for take in takes):
        narration.warn("there was nothing to say")
    store.keep_only(needed)
    store.save()


def _write_times(
    narration: Narration,
    store: Store,
    chapters: Iterable[tuple[Finished, AudioChapter]],
    audio: Path,
    times: Sequence[TimesFile],
) -> None:
    """The chapters are read again, since the store has their times but not their spelling."""
    if not times:
        return
    rate, offset = narration.speaker.sample_rate, 0
    with ExitStack() as stack:
        sinks = [
            stack.enter_context(writers.writing(request.path_for(audio), request.writer, rate))
            for request in times
        ]
        for take, placed in chapters:
            sentences, _ = narration.prepare(take.chapter)
            span = (placed.start_time, placed.start_time + placed.duration)
            speech = timed_speech(sentences, store.path(take.sound, "times"), rate, span, offset)
            for sink in sinks:
                sink.add(speech)
            offset += len(take.chapter.text)


def _part(store: Store, take: Finished) -> Path:
    if not (path := store.find(take.sound)):
        raise InputError(f"{store.folder} was changed by another program; run again")
    return path


def _seconds(narration: Narration, store: Store, take: Finished) -> float:
    return recorded_samples(store.path(take.sound, "times")) / narration.speaker.sample_rate


def _title(chapter: Chapter) -> str:
    return tag_text(chapter.title) or f"Chapter {chapter.number}"


def _in_name(title: str) -> str:
    """A title as part of a file's name, on any system."""
    allowed = tag_text(_NOT_IN_NAMES.sub(" ", title.replace(": ", " - ")))
    return allowed.encode()[:_MAX_TITLE_BYTES].decode(errors="ignore")
