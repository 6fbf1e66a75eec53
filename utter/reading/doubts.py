"""The doubtful places of a sentence that has been read: its close calls, and what was skipped."""

import math
import re
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any, NamedTuple

from utter.core.records import Phones
from utter.execution.pronouncer import Pronouncer
from utter.reading.cache import cache_for
from utter.reading.reader import Sentence
from utter.text import chooser
from utter.text.homographs import senses
from utter.text.likeness import odds_of_senses
from utter.text.normaliser import Normaliser
from utter.text.plain_forms import fold, unfold
from utter.text.questions import ReadingAttributes
from utter.text.recognisers.own_words import compile_abbreviations
from utter.text.recognisers.scanner import Scanner
from utter.text.tokens import NormalisedSentence, Skipped

# A choice is a close call if it has less than this probability, or this share of the trees' votes.
CLOSE_CALL = 0.75
# `odds_of_senses` gives a sense this lead at most when a rule of grammar has settled the choice.
_SETTLED_LEAD = 0.011
_WRITTEN_WORD = re.compile(r"[^\W_]++(?:['’][^\W_]++)*+")


class CloseCall(NamedTuple):
    """A span of a sentence's source that was nearly read in another way."""

    start: int
    end: int
    confidence: float
    rival: Phones | str  # the phones of a homograph's other sense, or the words of another reading


def skipped_in(sentence: Sentence) -> list[Skipped]:
    """The spans that the sentence's warnings are about."""
    return sorted(_normalised(sentence).skipped)


def close_sense(sentence: Sentence, number: int) -> CloseCall | None:
    """The call on a word that the homograph classifier has decided, if it was close."""
    forms, word = _normalised(sentence).forms, sentence.words[number]
    choices = senses().get(forms[number].word, [])
    if len(choices) < 2:
        return None
    odds = odds_of_senses(forms, number, choices)
    best, second = sorted(range(len(choices)), key=odds.__getitem__, reverse=True)[:2]
    # An accent, as in "résumé", or a taught sentence may have overruled the classifier.
    if choices[best].phones != forms[number].sense or odds[best] - odds[second] < _SETTLED_LEAD:
        return None
    confidence = 1 / sum(math.exp(each - odds[best]) for each in odds)
    if confidence >= CLOSE_CALL:
        return None
    start, end = word.start - sentence.offset, word.end - sentence.offset
    return CloseCall(start, end, confidence, choices[second].phones)


def _normalised(sentence: Sentence) -> NormalisedSentence:
    return sentence._batch.sentences[sentence._number]


class ReadingRecount:
    """Finds the close calls among readings, by normalising again where the chooser was asked.

    Reading stops counting votes as soon as one reading has enough, so it cannot tell the margin.
    """

    def __init__(self, pronouncer: Pronouncer, abbreviations: Mapping[str, str] | None) -> None:
        plain = pronouncer.plain
        vocabulary: Any = copy(cache_for(plain).vocabulary)
        self._usual_judge, vocabulary.judge = vocabulary.judge, self._judge
        compiled = compile_abbreviations(abbreviations, plain.english) if abbreviations else None
        self._normaliser = Normaliser(vocabulary, compiled)
        self._answers: list[tuple[ReadingAttributes, str]] = []
        self._forced: dict[int, str] = {}  # readings, by the number of their question

    def _judge(self, question: ReadingAttributes) -> str:
        reading = self._forced.get(len(self._answers)) or self._usual_judge(question)
        self._answers.append((question, reading))
        return reading

    def _normalise(self, text: str, forced: dict[int, str]) -> NormalisedSentence:
        self._answers, self._forced = [], forced
        return self._normaliser.normalise(text)

    def close_calls(self, sentence: Sentence) -> Iterator[CloseCall]:
        """The close calls of a sentence, except those whose rival has the same words."""
        scanner, marked = _normalised(sentence), sentence._marked
        if not (isinstance(scanner, Scanner) and scanner._chosen):
            return
        text = marked.text if marked else sentence.text
        folded, origins = fold(text)
        usual = self._normalise(text, {})
        for number, (question, reading) in enumerate(self._answers):
            if question.text != folded or not (close := _close_vote(question, reading)):
                continue
            confidence, rival_reading = close
            rival = self._normalise(text, {number: rival_reading})
            span = question.start, question.end
            start, end = _widened(
                text, *(unfold(origins, *span) if origins else span), usual, rival
            )
            rival_words = _words_within(rival, start, end)
            if rival_words != _words_within(usual, start, end):
                if marked:
                    start, end = marked.in_source(start), marked.in_source(end - 1) + 1
                yield CloseCall(start, end, confidence, rival_words)


def _close_vote(question: ReadingAttributes, reading: str) -> tuple[float, str] | None:
    """A reading's share of the votes and its nearest rival, if the vote was close."""
    votes = list(chooser.forest_for(question.kind).votes(question))
    share = votes.count(reading) / len(votes)
    if share >= CLOSE_CALL or reading != chooser.choose(question):  # or a correction decided
        return None
    return share, max((other for other in question.readings if other != reading), key=votes.count)


def _widened(text: str, start: int, end: int, *readings: NormalisedSentence) -> tuple[int, int]:
    """A span with the whole of each word that it touches, so that it can be corrected."""
    for reading in readings:
        for first, last in zip(reading.starts, reading.ends, strict=True):
            if first < end and start < last:
                start, end = min(start, first), max(end, last)
    for word in _WRITTEN_WORD.finditer(text):
        if word.start() < end and start < word.end():
            start, end = min(start, word.start()), max(end, word.end())
    return start, end


def _words_within(reading: NormalisedSentence, start: int, end: int) -> str:
    spans = zip(reading.forms, reading.starts, reading.ends, strict=True)
    forms = (form for form, first, last in spans if first < end and start < last)
    return " ".join(form.word.upper() if form.letter else form.word for form in forms)
