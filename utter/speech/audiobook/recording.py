"""Records chapters as parts of a sound file, in this process or on every core."""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import synth
from utter.core.errors import InputError
from utter.speech.audiobook.store import key_of
from utter.speech.cast import Cast, Role
from utter.speech.errors import converting_synth_errors
from utter.speech.formats.encoders import encoding
from utter.speech.performance import PreparedSentence, perform
from utter.speech.result import Speech, SpokenMark, Tag, _group_without_segments, _no_frames
from utter.speech.voices import is_neural

_WORDS_FOR_WORKERS = 6000  # fewer are spoken in less time than it takes to start processes
_SECONDS_BETWEEN_CHECKS = 0.2


class Job(NamedTuple):
    """One chapter to record. `sound` is its key."""

    sound: str
    sentences: list[PreparedSentence]
    part: Path
    times: Path

    @property
    def words(self) -> int:
        return sum(len(sentence.words) for sentence in self.sentences)


def sound_key(sentences: Iterable[PreparedSentence], cast: Cast, *settings: object) -> str:
    """A checksum of all that decides the sound, and so not of the spelling or the offsets."""
    keys = []
    for sentence in sentences:
        words = []
        for word, role in zip(sentence.words, _roles(sentence), strict=True):
            voice = cast.voice(role)
            written = () if isinstance(voice, synth.Synthesizer) else voice.written_form(word)
            phones = " ".join(word.phonemes)
            words.append((phones, word.stress, word.pause, word.tone, word.accented, written))
        cues = [(cue.words, cue.name is None, cue.ms, cue.made_the_pause) for cue in sentence.cues]
        voices = [cast.identity(role) for role in sentence.roles]
        if words or cues or sentence.follows:
            keys.append(key_of(words, cues, voices, sentence.follows, sentence.prosody))
    return key_of(keys, cast.identity(None), settings)


def _roles(sentence: PreparedSentence) -> Sequence[Role | None]:
    return sentence.roles or [None] * len(sentence.words)


def record_all(
    jobs: Iterator[Job], cast: Cast, format: str, cores: int, advance: Callable[[str, float], None]
) -> Generator[tuple[str, list[str]], None, None]:
    """Yield each job's key and the voice's warnings, once its files are written.

    `advance` is told a job's key and the share of it that is done. Jobs are taken only as they can
    be started, so that only a few chapters are ever in memory.
    """
    first: list[Job] = []
    # A natural voice already uses every core, and each process would need its own copy of it.
    if cores > 1 and not cast.has_natural_voice:
        for job in jobs:
            first.append(job)
            if len(first) > 1 and sum(each.words for each in first) > _WORDS_FOR_WORKERS:
                waiting = chain(iter(first), jobs)
                del first, job
                yield from _record_in_workers(waiting, cast, format, cores)
                return
    for job in chain(first, jobs):
        yield job.sound, _record(job, cast, format, advance)


def _record(
    job: Job, cast: Cast, format: str, advance: Callable[[str, float], None] | None = None
) -> list[str]:
    warnings: list[str] = []
    phones, marks = [np.zeros((0, 2))], []
    samples, words_spoken, words = 0, 0, max(job.words, 1)
    if isinstance(cast.main, synth.Synthesizer):
        cast.main._expect_phones(4 * words)
    try:
        with converting_synth_errors(), encoding(job.part, format, cast.main.sample_rate) as write:
            for speech in perform(
                job.sentences, cast, warnings.append, read_ahead=True, all_tracks=False
            ):
                write(speech.samples)
                samples += len(speech)
                marks += [mark.time for mark in speech.marks]
                for group in speech._groups:
                    edges = group.start + group.phone_times
                    phones.append(np.column_stack([edges[:-1], edges[1:]]))
                    words_spoken += len(group.words)
                if advance:
                    advance(job.sound, min(words_spoken / words, 1))
        with job.times.open("wb") as file:
            ms = np.rint(np.concatenate(phones)).astype(np.int32)
            np.savez(file, phones=ms, marks=np.array(marks), samples=samples)
        with job.part.open(
            "r+b"
        ) as file:  # it will be recorded as whole, so it must be on the disk
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot write in {job.part.parent}: {error.strerror or error}") from error
    return list(dict.fromkeys(warnings))


def _record_in_workers(
    jobs: Iterator[Job], cast: Cast, format: str, cores: int
) -> Iterator[tuple[str, list[str]]]:
    """Threads would not do, since much of a built-in voice's work holds Python's lock."""
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(cores, initializer=_follow_parent, initargs=(os.getpid(),))
    running: dict[Future[list[str]], str] = {}
    try:
        while True:
            # One more job than there are cores is kept ready, so that no core waits for reading.
            for job in islice(jobs, cores + 1 - len(running)):
                task = (_without_readings(job), cast.settings, format)
                running[pool.submit(_record_in_worker, *task)] = job.sound
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenProcessPool:
        raise InputError(
            "a process that was speaking a chapter was ended, perhaps for lack of memory; "
            "run again, with fewer --jobs, to go on from there"
        ) from None
    finally:
        pool.shutdown(kill_workers=bool(running))


def _without_readings(job: Job) -> Job:
    """The job without its words' tags, which are slow to send. Only a natural voice needs them."""
    if any(role and is_neural(role.voice) for each in job.sentences for role in each.roles):
        return job
    sentences = [
        sentence._replace(words=[word._replace(tag=None) for word in sentence.words])
        for sentence in job.sentences
    ]
    return job._replace(sentences=sentences)


def _record_in_worker(job: Job, settings: dict[str, Any], format: str) -> list[str]:
    return _record(job, Cast(**settings), format)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end this worker soon if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_CHECKS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def recorded_samples(times: Path) -> int:
    with np.load(times) as stored:
        return int(stored["samples"])


def timed_speech(
    sentences: Iterable[PreparedSentence],
    times: Path,
    sample_rate: int,
    span: tuple[float, float],
    offset: int,
) -> Speech:
    """A recorded chapter for the writers of times, placed at a `span` of seconds and an `offset`.

    It has the spelling and the offsets of `sentences`, which may have changed without any change in
    the sound. Its samples are zeros that take no memory.
    """
    with np.load(times) as stored:
        phones, mark_times = stored["phones"], iter(stored["marks"].tolist())
    start, end = span
    start_ms = round(1000 * start)
    groups = [_group_without_segments(start_ms, (), np.zeros(0))]
    marks, at = [], 0
    for sentence in sentences:
        for word in sentence.words:
            spans = phones[at : at + len(word.phonemes)]
            at += len(spans)
            if len(spans):
                edges = np.append(spans[:, 0], spans[-1, 1])
                tag = Tag.of(word)
                moved = word._replace(
                    tag=tag._replace(start=tag.start + offset, end=tag.end + offset)
                )
                groups.append(_group_without_segments(start_ms, [moved], edges))
        for cue in sentence.cues:
            if cue.name is not None:
                seconds = round(start + next(mark_times), 3)
                marks.append(SpokenMark(cue.name, cue.offset + offset, seconds))
    samples = np.broadcast_to(np.float32(0), round((end - start) * sample_rate))
    return Speech(samples, sample_rate, _no_frames(), [], groups, marks)
