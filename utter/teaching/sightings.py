"""Join the text stage to training mode: the words of a text, each with its first context."""

import hashlib
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import cast

from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.transcriber import Sentence, analyse
from utter.teaching.lesson import Lesson
from utter.teaching.suggestions import Sighting
from utter.workspace.folder import Workspace

_CONTEXT = 36  # characters to each side
_UNDECIDED = Answer(("?",), "rules")
_RUN = re.compile(r"[^\W_]++")

_log = logging.getLogger(__name__)


class _ListsOnly:
    """A pronouncer that applies no rule, so that no word is lost for want of known letters."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self._pronouncer = pronouncer

    def __getattr__(self, name: str) -> object:
        return getattr(self._pronouncer, name)

    def pronounce(self, word: str, pos: str | None = None, sense: Phones | None = None) -> Answer:
        return next(iter(self._pronouncer.lists.answers(word, pos, sense)), _UNDECIDED)


def lesson_on(
    chunks: Iterable[str],
    workspace: Workspace,
    abbreviations: Mapping[str, str] | None,
    suggest: bool,
    step: bool,
) -> Lesson:
    """A lesson is known by its text, so the same text resumes it."""
    name = hashlib.sha256(bytes([suggest]))

    def hashed() -> Iterator[str]:
        for chunk in chunks:
            name.update("".join(chunk.split()).encode(errors="replace"))
            yield chunk

    seen = sightings(hashed(), workspace.pronouncer(), abbreviations)
    return Lesson(workspace, name.hexdigest()[:32], seen, suggest, step)


def sightings(
    chunks: Iterable[str], pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None = None
) -> list[Sighting]:
    """Each word once for each part of speech, in the order of the text."""
    first: dict[tuple[str, str | None], Sighting] = {}
    times: Counter[tuple[str, str | None]] = Counter()
    for sentence in analyse(chunks, cast(Pronouncer, _ListsOnly(pronouncer)), abbreviations):
        for warning in sentence.warnings:
            _log.warning(warning)
        for sighting in _in_sentence(sentence, pronouncer.english):
            first.setdefault(sighting[:2], sighting)
            times[sighting[:2]] += 1
    return [sighting._replace(times=times[key]) for key, sighting in first.items()]


def words_for_rules(
    chunks: Iterable[str], pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None = None
) -> list[str]:
    """The distinct words of a text, but for homographs and what is spelt out."""
    seen = sightings(chunks, pronouncer, abbreviations)
    return list(dict.fromkeys(sighting.word for sighting in seen if not sighting.sense))


def _in_sentence(sentence: Sentence, english: bool) -> Iterator[Sighting]:
    text = sentence.text
    runs = {at: run.span() for run in _RUN.finditer(text) for at in range(*run.span())}
    pairs = zip(sentence.tokens, sentence.words, strict=True)
    for run, group in groupby(pairs, lambda pair: runs.get(pair[0].start)):
        tokens, words = zip(*group, strict=True)
        spelt_out = any(token.letter for token in tokens) and tokens[-1].end == (run or (0, 0))[1]
        if run and spelt_out and len(tokens) > 1:  # "SQL" and "k8s" are taught whole
            said = tuple(phone for word in words for phone in word.phonemes)
            if _UNDECIDED.phones[0] not in said:
                yield Sighting(
                    text[slice(*run)].lower(), "noun", _around(text, *run), 1, said, True
                )
                continue
        for token, word in zip(tokens, words, strict=True):
            if not token.letter and token.override is None:
                context = _around(text, token.start, token.end)
                yield Sighting(word.word, word.pos if english else None, context, 1, token.sense)


def _around(text: str, start: int, end: int) -> tuple[str, str, str]:
    before, after = text[max(start - _CONTEXT, 0) : start], text[end : end + _CONTEXT]
    if start > _CONTEXT:
        before = "..." + before.partition(" ")[2]
    if len(text.rstrip()) > end + _CONTEXT:
        after = after.rpartition(" ")[0] + "..."
    return _one_line(before).lstrip(), _one_line(text[start:end]), _one_line(after).rstrip()


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)
