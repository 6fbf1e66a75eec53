"""A correction in context as an example for the chooser: 5m in "Back in 5m." teaches 10m too."""

import re
from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import Any, NamedTuple

from utter.core.letter_names import LETTER_NAMES
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.execution.pronouncer import Pronouncer
from utter.text import chooser
from utter.text.normaliser import normalise
from utter.text.plain_forms import fold
from utter.text.questions import ATTRIBUTES, Question, groups_of, is_telling
from utter.text.tokens import Token, Vocabulary

_MOST_TRIALS = 60  # ways of reading one example
_ENOUGH = 2.5  # the likeness at which an example is followed
_NUMBER = re.compile(r"[0-9]++(?:[.,][0-9]++)*+")
_Answers = list[tuple[Question, str]]


class Precedent(NamedTuple):
    question: Question
    reading: str
    correction: Correction


def precedents(pronouncer: Pronouncer, vocabulary: Vocabulary) -> list[Precedent]:
    """The answers under which the recognisers would say each correction's phones."""
    found = []
    for key in sorted(pronouncer.lists.corrections.narrow):
        for correction in pronouncer.lists.under(key):
            text, word = fold(correction.context or "")[0], fold(correction.word)[0].lower()
            starred = text.lower().find(f"*{word}*")
            text = text.replace("*", "") if starred >= 0 else text
            whole = re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text.lower())
            start = starred if starred >= 0 else whole.start() if whole else text.lower().find(word)
            span = start, start + len(word)
            for answers, tokens in _trials(text, *span, vocabulary) if start >= 0 else ():
                if _outline(_phones(tokens, pronouncer)) == _outline(correction.phones):
                    found += [Precedent(*each, correction) for each in answers]
                    break
    return found


def asked(
    text: str, start: int, end: int, vocabulary: Vocabulary, forced: tuple[str, ...] = ()
) -> tuple[_Answers, list[Token]]:
    """The questions about a span of plain text, the first of them `forced`, and its words."""
    answers: _Answers = []

    def judge(question: Question) -> str:
        is_about = question.start < end and start < question.end
        is_forced = is_about and len(answers) < len(forced)
        reading = forced[len(answers)] if is_forced else vocabulary.judge(question)
        answers.extend([(question, reading)] * is_about)
        return reading

    recording: Any = copy(vocabulary)
    recording.judge = judge
    tokens, _ = normalise(text, recording)
    return answers, [token for token in tokens if token.start < end and start < token.end]


def _trials(
    text: str, start: int, end: int, vocabulary: Vocabulary
) -> Iterator[tuple[_Answers, list[Token]]]:
    """Each way of reading a span, those nearest to the chooser's own first."""
    waiting: list[tuple[str, ...]] = [()]
    for forced in waiting:
        answers, tokens = asked(text, start, end, vocabulary, forced)
        if answers:
            yield answers, tokens
        given = tuple(reading for _, reading in answers)
        for at, (question, reading) in enumerate(answers[len(forced) :], len(forced)):
            waiting += [(*given[:at], other) for other in question.readings if other != reading]
        del waiting[_MOST_TRIALS:]


def _phones(tokens: list[Token], pronouncer: Pronouncer) -> Iterator[str]:
    for token in tokens:
        if token.letter:
            yield from LETTER_NAMES[token.word[0]].split()
        else:
            yield from pronouncer.pronounce(token.word, None, None).phones


def _outline(phones: Phones | Iterator[str]) -> list[str]:
    """The consonants, and where the vowels are: weak forms and variants differ in the rest."""
    return ["V" if phone[0] in "AEIOU" else phone for phone in phones]


def _shape(question: Question) -> str:
    written = question.text[question.start : question.end].lower().replace(" ", "")
    return str(len(written)) if written.isdecimal() else _NUMBER.sub("0", written.rstrip("."))


def _likeness(one: Question, other: Question) -> float:
    """The neighbours that are the same, and the content words and cues that are shared."""
    score = 0.0
    for ours, theirs in ((one.before, other.before), (one.after, other.after)):
        words = [[_NUMBER.sub("0", w.lower()) for w in (*side, ".", "")] for side in (ours, theirs)]
        if (nearest := words[0][0]) == words[1][0]:
            score += 2 if is_telling(nearest) else 1.5 if nearest.isalnum() else 0.5
            score += words[0][1] == words[1][1] and words[0][1].isalnum()
    near = [{w.lower() for w in q.before + q.after if is_telling(w)} for q in (one, other)]
    groups = [{group for word in words for group in groups_of(word)} for words in near]
    return score + 1.5 * len(near[0] & near[1]) + 0.5 * bool(groups[0] & groups[1])


def followed(question: Question, taught: list[Precedent]) -> Precedent | None:
    """The example that the question is most like, if enough. The trees' votes count too."""
    alike = [
        each
        for each in taught
        if each.question.kind == question.kind and each.reading in question.readings
        if _shape(each.question) == _shape(question)
    ]
    if not alike:
        return None
    votes = list(chooser.rule_for(question.kind).votes(question))
    scores = [
        _likeness(each.question, question) + votes.count(each.reading) / len(votes)
        for each in alike
    ]
    return alike[scores.index(max(scores))] if max(scores) >= _ENOUGH else None


def in_words(question: Question, reading: str, taught: list[Precedent]) -> str:
    """Why a question got its answer."""
    written = question.text[question.start : question.end]
    lead = f"{written!r} is taken as {reading!r}, of {', '.join(map(repr, question.readings))}"
    if precedent := followed(question, taught):
        example = precedent.correction
        return f"{lead}, like your {example.word!r} in {example.context!r}"
    rule = chooser.rule_for(question.kind)
    votes = Counter(rule.votes(question))
    grounds = [ATTRIBUTES[name].format(value) for name, value in rule.grounds(question, reading)]
    why = "; ".join(grounds[:4]) or "nothing near speaks for another reading"
    return f"{lead}, by {votes[reading]} of {votes.total()} trees: {why}"
