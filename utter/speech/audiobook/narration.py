"""Finds out which chapters of a book have no sound yet, and has them recorded.

A chapter has two keys. The first covers its text and all that reading depends on, and if that is
known the chapter is not even read. Otherwise it is read, and the second key covers what the voice
would be given. So a correction has every chapter read again, but only those that it changes spoken.
"""

import logging
import re
from collections.abc import Generator, Iterator
from typing import NamedTuple

import utter
from utter.core.progress import Progress
from utter.reading.books import Book, Chapter
from utter.reading.transcriber import BATCH_CHARACTERS
from utter.speech.audiobook.recording import Job, record_all, sound_key
from utter.speech.audiobook.store import Reading, Store, encoded_key, key_of
from utter.speech.errors import converting_synth_errors
from utter.speech.formats import AudioFormat
from utter.speech.formats.tags import tag_text
from utter.speech.performance import PreparedSentence
from utter.speech.speaker import SpeechPipeline

_STAGE = "Speaking the chapters"
_VOICE_TAG = re.compile(r"<(?:\w{1,40}:)?voice\s")

_log = logging.getLogger(__name__)


class Finished(NamedTuple):
    """A chapter whose sound is in the store. `reading` is its first key, and `sound` its file's."""

    chapter: Chapter
    reading: str
    sound: str
    reused: bool


class Narration:
    """One run of a speaker over a book."""

    def __init__(self, speaker: SpeechPipeline, book: Book, format: AudioFormat) -> None:
        self.speaker, self.book, self.format = speaker, book, format
        self.warnings = list(book.warnings)
        # The last chapter has its pause too, or it would change when another is put after it.
        self._pauses = len(book.chapters) > 1 or not book._is_whole
        self._identity = key_of(speaker._reading_identity(), utter.__version__, self._pauses)
        self._waiting: dict[str, list[Finished]] = {}  # by the sound that is being recorded
        self._ready: list[Finished] = []
        self._made: set[str] = set()  # the sounds that this run has recorded

    def warn(self, message: str) -> None:
        _log.warning(message)
        self.warnings.append(message)

    def prepare(self, chapter: Chapter) -> tuple[list[PreparedSentence], list[str]]:
        """A chapter's sentences, and the warnings of reading them."""
        warnings: list[str] = []
        with converting_synth_errors():
            sentences = list(
                self.speaker._prepare(
                    chapter,
                    lambda message, place: warnings.append(place + message),
                    BATCH_CHARACTERS,
                )
            )
        if self._pauses:
            sentences.append(PreparedSentence((), follows="chapter"))
        return sentences, warnings

    def record(
        self, store: Store, cores: int, progress: Progress
    ) -> Generator[Finished, None, None]:
        """Yield every chapter once its sound is in the store, not always in the book's order."""
        unknown = []
        for chapter in self.book.chapters:
            key = self._reading_key(chapter)
            reading = store.readings.get(key)
            # A stored warning would name a wrong line once the chapter has moved.
            has_moved = reading and reading.warnings and reading.place != _place(chapter)
            # Which voice a <voice> gets also depends on those that have been downloaded since.
            must_read = has_moved or _VOICE_TAG.search(chapter.text)
            sound = reading and encoded_key(reading.sound, self.format.name)
            if reading and sound and not must_read and store.find(sound):
                self._take_reading(store, key, reading._replace(number=chapter.number))
                yield Finished(chapter, key, sound, reused=True)
            else:
                unknown.append(chapter)
        done, total = 0, sum(len(chapter.text) for chapter in unknown)

        def advance(sound: str, share: float) -> None:
            size = len(self._waiting[sound][0].chapter.text)
            progress(_STAGE, done + round(share * size), total)

        if unknown:
            progress(_STAGE, 0, total)
        jobs, cores = self._jobs(store, unknown), min(cores, len(unknown))
        recorded = record_all(jobs, self.speaker._cast, self.format.name, cores, advance)
        try:
            while True:
                if result := next(recorded, None):
                    self._take_recording(store, *result)
                while self._ready:
                    done += len(self._ready[0].chapter.text)
                    yield self._ready.pop(0)
                    progress(_STAGE, done, total)
                if not result:
                    return
        finally:
            recorded.close()

    def _jobs(self, store: Store, chapters: list[Chapter]) -> Iterator[Job]:
        """Read each chapter, and give a job for it unless its sound is there or on its way."""
        for chapter in chapters:
            sentences, warnings = self.prepare(chapter)
            key = self._reading_key(chapter)
            with converting_synth_errors():
                spoken = sound_key(sentences, self.speaker._cast, utter.__version__)
            sound = encoded_key(spoken, self.format.name)
            job = Job(sound, sentences, store.path(sound, "unfinished"), store.path(sound, "times"))
            reading = Reading(chapter.number, spoken, job.words, warnings, _place(chapter))
            self._take_reading(store, key, reading)
            if sound in self._waiting:
                self._waiting[sound].append(Finished(chapter, key, sound, reused=False))
            elif store.find(sound):
                self._ready.append(Finished(chapter, key, sound, sound not in self._made))
            else:
                self._waiting[sound] = [Finished(chapter, key, sound, reused=False)]
                job.part.unlink(missing_ok=True)  # a killed run's encoder may still be writing it
                yield job

    def _take_reading(self, store: Store, key: str, reading: Reading) -> None:
        store.readings[key] = reading
        for warning in reading.warnings:
            self.warn(warning)

    def _take_recording(self, store: Store, sound: str, warnings: list[str]) -> None:
        store.record(store.path(sound, "unfinished").replace(store.path(sound, "part")), sound)
        store.record(store.path(sound, "times"))
        store.save()
        self._made.add(sound)
        for take in self._waiting.pop(sound):
            self._ready.append(take)
            _log.info("made chapter %d, %s", take.chapter.number, tag_text(take.chapter.title))
        for warning in warnings:
            if warning not in self.warnings:
                self.warn(warning)

    def _reading_key(self, chapter: Chapter) -> str:
        document = chapter._document
        return key_of(self._identity, chapter.text, document.markup, document.spans)


def _place(chapter: Chapter) -> str:
    return f"{chapter._document.place}line {chapter._document.first_line}"
