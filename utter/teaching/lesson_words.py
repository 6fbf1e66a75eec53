"""The words of a text that a lesson asks about, each as it is written and in its sentence."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterator, Mapping
from itertools import pairwise
from typing import cast

from utter.core.documents import Text
from utter.core.errors import InputError
from utter.core.records import Answer, Phones, Word
from utter.execution.corrections import ARPABET, key_of
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place
from utter.reading.transcriber import Sentence, analyse
from utter.teaching.checks import is_ordinary_name
from utter.teaching.phone_edits import without_possessive
from utter.teaching.suggestions import LessonWord, context_around

_SENTENCE_MARGIN = 400  # characters of a long sentence that are kept on each side of a word
_UNDECIDED = Answer(("?",), "rules")
_MARKS_OF_ADDRESSES = "./:-_`"  # they are spoken, but are not worth a question
_POSSESSIVE = re.compile(r"(?<=[^\W_])['’][sS]\Z")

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
        for first_token, last_token in _teachable_spans(sentence):
            lesson_word, start, end = _as_written(sentence, first_token, last_token, pronouncer)
            is_name = is_ordinary_name(pronouncer, sentence.text[start:end])
            is_name = (
                is_name and not Place(*sentence._without_markup(start, end)).spelling.islower()
            )
            key = (*lesson_word.key, lesson_word.sense, is_name)
            if key not in first:
                earlier_senses = sense_counts[lesson_word.key]
                sense_counts[lesson_word.key] += 1
                name = f"{lesson_word.word}\t{earlier_senses}" if earlier_senses else ""
                first[key] = _located(lesson_word, sentence, start, end)._replace(name=name)
            times[key] += 1
    return [lesson_word._replace(times=times[key]) for key, lesson_word in first.items()]


def words_among(
    sentence: Sentence, numbers: Container[int], pronouncer: Pronouncer
) -> Iterator[tuple[LessonWord, range]]:
    """What to ask about the spoken words with these numbers, each with all that it covers."""
    for first, last in _teachable_spans(sentence, numbers):
        lesson_word, start, end = _as_written(sentence, first, last, pronouncer)
        yield _located(lesson_word, sentence, start, end), range(first, last + 1)


def place_of(sentence: Sentence, start: int, end: int) -> Place:
    """A span of a sentence's source, in that sentence without its markup."""
    return _place_in(*sentence._without_markup(start, end))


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


def word_at(sentence: Sentence, at: int, pronouncer: Pronouncer) -> LessonWord | None:
    """The word at an offset of the whole text; None if this sentence has none there."""
    words = sentence.words
    covering = [number for number, word in enumerate(words) if word.start <= at < word.end]
    if not covering:
        return _unspoken_word_at(sentence, at, pronouncer)
    first, last = next(span for span in _runs(sentence) if span[0] <= covering[0] <= span[1])
    lesson_word, start, end = _as_written(sentence, first, last, pronouncer)
    written = sentence.text[start:end]
    if any(token.override is not None for token in sentence.tokens[first : last + 1]):
        raise InputError(f"the text itself gives the phones of {written[:40]!r}; change them there")
    located = _located(lesson_word, sentence, start, end)
    assert located.place is not None
    is_in_text = lesson_word.word and located.place.written.lower().startswith(written[:1].lower())
    if not (is_in_text and written.strip("`~") and located.place.read(pronouncer)):
        raise InputError(f"{written[:40]!r} is markup, and not a word that can be corrected")
    return located._replace(is_pointed_at=True)


def _unspoken_word_at(sentence: Sentence, at: int, pronouncer: Pronouncer) -> LessonWord | None:
    for start, end in sentence.unspoken:
        if start <= at < end:
            start, end = start - sentence.offset, end - sentence.offset
            word = pronouncer.base.headword(sentence.text[start:end])
            return _located(LessonWord(word, is_pointed_at=True), sentence, start, end)
    return None


def _runs(sentence: Sentence) -> Iterator[tuple[int, int]]:
    """The first and last token of each run that is written as one, such as "k8s" or "1999"."""
    tokens, text = sentence.tokens, sentence.text
    first = 0
    for number, (one, other) in enumerate(pairwise(tokens)):
        touches = one.end == other.start and text[other.start - 1 : other.start + 1].isalnum()
        if not (touches or one.end > other.start):
            yield first, number
            first = number + 1
    if tokens:
        yield first, len(tokens) - 1


def _teachable_spans(
    sentence: Sentence, only: Container[int] | None = None
) -> Iterator[tuple[int, int]]:
    """The first and last token of each word to ask about, or of those around `only` some tokens.

    "SQL" and "k8s" are taught whole, and "getUserName" by its parts.
    """
    tokens, words = sentence.tokens, sentence.words
    for first, last in _runs(sentence):
        run = range(first, last + 1)
        if only is not None and not any(at in only for at in run):
            continue
        is_decided = all(_UNDECIDED.phones[0] not in words[at].phonemes for at in run)
        are_parts = [_own_span(sentence, at) is not None for at in run]
        has_letters = any(tokens[at].letter for at in run)
        if any(tokens[at].override is not None for at in run) or (first == last and has_letters):
            continue
        if not sentence.text[tokens[first].start : tokens[last].end].strip(_MARKS_OF_ADDRESSES):
            continue
        if is_decided and (has_letters or not all(are_parts)):
            yield first, last
        else:
            for at, is_part in zip(run, are_parts, strict=True):
                if is_part and not tokens[at].letter:
                    yield at, at


def _own_span(sentence: Sentence, number: int) -> tuple[int, int] | None:
    """Where a token's own letters stand; None if it is written otherwise, like "St."."""
    token, word = sentence.tokens[number], sentence.words[number].word
    written = sentence.text[token.start : token.end]
    if _letters_of(written) == _letters_of(word):
        return token.start, token.end
    is_shared = any(
        other is not token and other.start < token.end and token.start < other.end
        for other in sentence.tokens[max(number - 1, 0) : number + 2]
    )
    if is_shared and (found := re.search(re.escape(word), written, re.IGNORECASE)):
        return token.start + found.start(), token.start + found.end()
    return None


def _letters_of(text: str) -> str:
    return "".join(filter(str.isalnum, key_of(unicodedata.normalize("NFKC", text), ARPABET)))


def _as_written(
    sentence: Sentence, first: int, last: int, pronouncer: Pronouncer
) -> tuple[LessonWord, int, int]:
    """What to ask about some tokens, with its start and end.

    The question is about what is written. An answer about "St." must not change the word "saint".
    """
    tokens, words = sentence.tokens[first : last + 1], sentence.words[first : last + 1]
    token, english = tokens[0], pronouncer.english
    span = _own_span(sentence, first) if first == last and not token.letter else None
    if span:
        sense = token.taught.phones if token.taught else token.sense
        lesson_word = LessonWord(words[0].word, words[0].pos if english else None, sense=sense)
    else:
        span = token.start, max(each.end for each in tokens)
        written = Place(*sentence._without_markup(*span)).written.lower()
        lesson_word = LessonWord(
            written,
            "noun" if english else None,
            sense=_phones_of(words),
            spelt_out=True,
            is_expanded=not any(each.letter for each in tokens) and not written.isalpha(),
        )
    return _without_possessive(lesson_word, *span, pronouncer)


def _phones_of(words: list[Word]) -> Phones:
    return tuple(phone for word in words for phone in word.phonemes)


def _without_possessive(
    lesson_word: LessonWord, start: int, end: int, pronouncer: Pronouncer
) -> tuple[LessonWord, int, int]:
    """Ask about "Caoimhe" for "Caoimhe's", since the possessive follows from the name."""
    stem = _POSSESSIVE.sub("", lesson_word.word)
    if stem == lesson_word.word or not pronouncer.english or stem == "let":
        return lesson_word, start, end
    if pronouncer.plain.lookup.is_function_word(stem):  # "it's" is a word of its own
        return lesson_word, start, end
    sense = lesson_word.sense and without_possessive(lesson_word.sense)
    return lesson_word._replace(word=stem, sense=sense, is_possessive=True), start, end - len("'s")


def _located(lesson_word: LessonWord, sentence: Sentence, start: int, end: int) -> LessonWord:
    span = sentence._without_markup(start, end)
    return lesson_word._replace(
        context=context_around(*span), place=_place_in(*span), offset=sentence.offset + start
    )


def _place_in(text: str, start: int, end: int) -> Place:
    """A span within its sentence. A long sentence is cut at spaces near the span."""
    first = text.find(" ", start - _SENTENCE_MARGIN, start) + 1 if start > _SENTENCE_MARGIN else 0
    last = (
        max(text.rfind(" ", end, end + _SENTENCE_MARGIN), end)
        if len(text) > end + _SENTENCE_MARGIN
        else len(text)
    )
    return Place(text[first:last], start - first, end - first)
