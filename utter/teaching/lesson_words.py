"""Start a lesson on a text: find the text's words, each with its first context."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import cast

from utter.core.documents import Text
from utter.core.records import Answer, Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place
from utter.reading.transcriber import Sentence, analyse
from utter.teaching.suggestions import LessonWord, context_around

_SENTENCE_MARGIN = 400  # characters of a long sentence that are kept on each side of a word
_UNDECIDED = Answer(("?",), "rules")
_ALPHANUMERIC_RUN = re.compile(r"[^\W_]++")

_log = logging.getLogger(__name__)


def words_for_rules(
    text: Text, pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None = None
) -> list[str]:
    """The distinct words of a text, except homographs and words that are spelt out."""
    lesson_words = find_words(text, pronouncer, abbreviations)
    return list(
        dict.fromkeys(lesson_word.word for lesson_word in lesson_words if not lesson_word.sense)
    )


def find_words(
    text: Text,
    pronouncer: Pronouncer,
    abbreviations: Mapping[str, str] | None = None,
    markup: str = "auto",
) -> list[LessonWord]:
    """Each word once for each part of speech and sense, in the order of the text."""
    first: dict[object, LessonWord] = {}
    times: Counter[object] = Counter()
    sense_counts: Counter[object] = Counter()
    lists_only = cast(Pronouncer, _ListsOnly(pronouncer))
    for sentence in analyse(text, lists_only, abbreviations, markup=markup):
        for warning in sentence.warnings:
            _log.warning(sentence.place + warning)
        for lesson_word, start, end in _in_sentence(sentence, pronouncer.english):
            key = (*lesson_word.key, lesson_word.sense)
            if key not in first:
                earlier_senses = sense_counts[lesson_word.key]
                sense_counts[lesson_word.key] += 1
                first[key] = lesson_word._replace(
                    context=context_around(sentence.text, start, end),
                    place=_place_in(sentence.text, start, end),
                    name=f"{lesson_word.word}\t{earlier_senses}" if earlier_senses else "",
                )
            times[key] += 1
    return [lesson_word._replace(times=times[key]) for key, lesson_word in first.items()]


class _ListsOnly:
    """A pronouncer that applies no rules, so that a word with unknown letters is not dropped."""

    def __init__(self, pronouncer: Pronouncer) -> None:
        self._pronouncer = pronouncer

    def __getattr__(self, name: str) -> object:
        return getattr(self._pronouncer, name)

    @property
    def plain(self) -> "_ListsOnly":
        return _ListsOnly(self._pronouncer.plain)

    def pronounce(self, word: str, pos: str | None = None, sense: Phones | None = None) -> Answer:
        return next(iter(self._pronouncer.lookup.answers(word, pos, sense)), _UNDECIDED)


def _in_sentence(sentence: Sentence, english: bool) -> Iterator[tuple[LessonWord, int, int]]:
    """The words of a sentence that can be taught, each with its start and end."""
    text = sentence.text
    runs = {at: run.span() for run in _ALPHANUMERIC_RUN.finditer(text) for at in range(*run.span())}
    pairs = zip(sentence.tokens, sentence.words, strict=True)
    for run, group in groupby(pairs, lambda pair: runs.get(pair[0].start)):
        tokens, words = zip(*group, strict=True)
        if run and len(tokens) > 1:  # "SQL" and "k8s" are taught whole
            start, end = run
            is_spelt_out = any(token.letter for token in tokens) and tokens[-1].end == end
            phones = tuple(phone for word in words for phone in word.phonemes)
            if is_spelt_out and _UNDECIDED.phones[0] not in phones:
                whole = LessonWord(text[start:end].lower(), "noun", sense=phones, spelt_out=True)
                yield whole, start, end
                continue
        for token, word in zip(tokens, words, strict=True):
            if not token.letter and token.override is None:
                sense = token.taught.phones if token.taught else token.sense
                pos = word.pos if english else None
                yield LessonWord(word.word, pos, sense=sense), token.start, token.end


def _place_in(text: str, start: int, end: int) -> Place:
    """A span within its sentence. A long sentence is cut at spaces near the span."""
    first = text.find(" ", start - _SENTENCE_MARGIN, start) + 1 if start > _SENTENCE_MARGIN else 0
    last = (
        max(text.rfind(" ", end, end + _SENTENCE_MARGIN), end)
        if len(text) > end + _SENTENCE_MARGIN
        else len(text)
    )
    return Place(text[first:last], start - first, end - first)


def word_at(sentence: Sentence, at: int, english: bool) -> LessonWord | None:
    pairs = list(zip(sentence.tokens, sentence.words, strict=True))
    covering = [number for number, (_, word) in enumerate(pairs) if word.start <= at < word.end]
    if not covering:
        return None
    first, last = covering[0], covering[-1]
    text = sentence.text

    def joins_next(number: int) -> bool:  # "SQL" and "k8s" are taught whole
        one, other = sentence.tokens[number : number + 2]
        touch = one.end >= other.start and text[other.start - 1 : other.start + 1].isalnum()
        return touch or one.start == other.start

    while first and joins_next(first - 1):
        first -= 1
    while last + 1 < len(pairs) and joins_next(last):
        last += 1
    token, word = pairs[first]
    end = sentence.tokens[last].end
    written = " ".join(text[token.start : end].lower().split())
    if first == last and not token.letter:
        lesson_word = LessonWord(word.word, word.pos if english else None, sense=token.sense)
    else:
        phones = tuple(phone for _, part in pairs[first : last + 1] for phone in part.phonemes)
        lesson_word = LessonWord(written, "noun" if english else None, sense=phones, spelt_out=True)
    span = text, token.start, end
    return lesson_word._replace(context=context_around(*span), place=_place_in(*span))
