"""Join the text stage to training mode: the words of a text, each with its first context."""

import hashlib
import logging
import os
import re
import secrets
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import TYPE_CHECKING, cast

from utter.core.errors import InputError
from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place
from utter.reading.transcriber import Sentence, analyse
from utter.teaching.lesson import Lesson
from utter.teaching.suggestions import LessonWord, around, in_order
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.teaching.accent_lesson import AccentLesson


_KEPT = 400  # characters to each side, of a long sentence
_UNDECIDED = Answer(("?",), "rules")
_RUN = re.compile(r"[^\W_]++")

_log = logging.getLogger(__name__)


class _ListsOnly:
    """A pronouncer that applies no rule, so that no word is lost for want of known letters."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self._pronouncer = pronouncer

    def __getattr__(self, name: str) -> object:
        return getattr(self._pronouncer, name)

    @property
    def plain(self) -> "_ListsOnly":
        return _ListsOnly(self._pronouncer.plain)

    def pronounce(self, word: str, pos: str | None = None, sense: Phones | None = None) -> Answer:
        return next(iter(self._pronouncer.lists.answers(word, pos, sense)), _UNDECIDED)


def lesson_on(
    chunks: Iterable[str],
    workspace: Workspace,
    abbreviations: Mapping[str, str] | None,
    suggest: bool,
    step: bool,
    markup: str = "auto",
) -> Lesson:
    """A lesson is known by its text, so the same text resumes it."""
    name = hashlib.sha256(bytes([suggest]))

    def hashed() -> Iterator[str]:
        for chunk in chunks:
            name.update("".join(chunk.split()).encode(errors="replace"))
            yield chunk

    seen = sightings(hashed(), workspace.pronouncer(), abbreviations, markup)
    return Lesson(workspace, name.hexdigest()[:32], seen, suggest, step)


def accent_lesson_on(
    chunks: Iterable[str] | None,
    pronouncer: Pronouncer,
    path: str | os.PathLike[str],
    abbreviations: Mapping[str, str] | None = None,
) -> "AccentLesson":
    """A lesson about the words of a text, or with none about the language's common words."""
    from utter.teaching.accent_lesson import AccentLesson

    if chunks is None:
        return AccentLesson(pronouncer.model, path)
    times: Counter[str] = Counter()
    for each in in_order(pronouncer.plain, sightings(chunks, pronouncer.plain, abbreviations)):
        if not each.sense:
            times[each.word] += each.times
    return AccentLesson(pronouncer.model, path, times)


def sightings(
    chunks: Iterable[str],
    pronouncer: Pronouncer,
    abbreviations: Mapping[str, str] | None = None,
    markup: str = "auto",
) -> list[LessonWord]:
    """Each word once for each part of speech and sense, in the order of the text."""
    first: dict[object, LessonWord] = {}
    times: Counter[object] = Counter()
    senses: Counter[object] = Counter()
    lists_only = cast(Pronouncer, _ListsOnly(pronouncer))
    for sentence in analyse(chunks, lists_only, abbreviations, markup=markup):
        for warning in sentence.warnings:
            _log.warning(warning)
        for sighting, start, end in _in_sentence(sentence, pronouncer.english):
            if (key := (*sighting.key, sighting.sense)) not in first:
                earlier = senses[sighting.key]
                senses[sighting.key] += 1
                first[key] = sighting._replace(
                    context=around(sentence.text, start, end),
                    place=place_in(sentence.text, start, end),
                    name=f"{sighting.word}\t{earlier}" if earlier else "",
                )
            times[key] += 1
    return [sighting._replace(times=times[key]) for key, sighting in first.items()]


def words_for_rules(
    chunks: Iterable[str], pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None = None
) -> list[str]:
    """The distinct words of a text, but for homographs and what is spelt out."""
    seen = sightings(chunks, pronouncer, abbreviations)
    return list(dict.fromkeys(sighting.word for sighting in seen if not sighting.sense))


def _in_sentence(sentence: Sentence, english: bool) -> Iterator[tuple[LessonWord, int, int]]:
    text = sentence.text
    runs = {at: run.span() for run in _RUN.finditer(text) for at in range(*run.span())}
    pairs = zip(sentence.tokens, sentence.words, strict=True)
    for run, group in groupby(pairs, lambda pair: runs.get(pair[0].start)):
        tokens, words = zip(*group, strict=True)
        spelt_out = any(token.letter for token in tokens) and tokens[-1].end == (run or (0, 0))[1]
        if run and spelt_out and len(tokens) > 1:  # "SQL" and "k8s" are taught whole
            said = tuple(phone for word in words for phone in word.phonemes)
            if _UNDECIDED.phones[0] not in said:
                yield (
                    LessonWord(text[slice(*run)].lower(), "noun", sense=said, spelt_out=True),
                    *run,
                )
                continue
        for token, word in zip(tokens, words, strict=True):
            if not token.letter and token.override is None:
                sense = token.taught.phones if token.taught else token.sense
                pos = word.pos if english else None
                yield LessonWord(word.word, pos, sense=sense), token.start, token.end


def place_in(text: str, start: int, end: int) -> Place:
    first = text.find(" ", start - _KEPT, start) + 1 if start > _KEPT else 0
    last = max(text.rfind(" ", end, end + _KEPT), end) if len(text) > end + _KEPT else len(text)
    return Place(text[first:last], start - first, end - first)


# A lesson about the one word at a place in a text, as when a reader points at it.


def lesson_at(
    text: str, at: int, workspace: Workspace, abbreviations: Mapping[str, str] | None, step: bool
) -> Lesson:
    pronouncer = workspace.pronouncer()
    for sentence in analyse([text], pronouncer, abbreviations):
        if sighting := _sighting_at(sentence, at, pronouncer.english):
            return Lesson(workspace, secrets.token_hex(16), [sighting], False, step)
    raise InputError(f"no word is spoken at character {at}")


def _sighting_at(sentence: Sentence, at: int, english: bool) -> LessonWord | None:
    pairs = list(zip(sentence.tokens, sentence.words, strict=True))
    held = [number for number, (_, word) in enumerate(pairs) if word.start <= at < word.end]
    if not held:
        return None
    first, last, text = held[0], held[-1], sentence.text

    def joined(number: int) -> bool:  # "SQL" and "k8s" are taught whole
        one, other = sentence.tokens[number : number + 2]
        touch = one.end >= other.start and text[other.start - 1 : other.start + 1].isalnum()
        return touch or one.start == other.start

    while first and joined(first - 1):
        first -= 1
    while last + 1 < len(pairs) and joined(last):
        last += 1
    (token, word), end = pairs[first], pairs[last][0].end
    written = " ".join(text[token.start : end].lower().split())
    if first == last and not token.letter:
        sighting = LessonWord(word.word, word.pos if english else None, sense=token.sense)
    else:
        said = tuple(phone for _, each in pairs[first : last + 1] for phone in each.phonemes)
        sighting = LessonWord(written, "noun" if english else None, sense=said, spelt_out=True)
    span = text, token.start, end
    return sighting._replace(context=around(*span), place=place_in(*span))
