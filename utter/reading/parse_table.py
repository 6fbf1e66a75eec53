"""The parse of a sentence, as the table of Umeda and Teranishi's Fig. 4."""

import logging
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from utter.reading.reader import Sentence
from utter.text.prosody.reasons import explain_prosody
from utter.text.tokens import TONIC

_log = logging.getLogger(__name__)


class ParsedWord(NamedTuple):
    """One word of a sentence, from `Utter.parse`."""

    word: str
    word_class: str  # the paper's code, such as "N" or "VTO"
    is_content: bool  # a content word, and not a function word
    part: int  # the paper's Part, from 1 (transformational marker) to 7 (terminal marker)
    separator: str  # M, Z, L, T or S where a breath group ends; else empty
    tone: str | None  # "rise" or "fall" where a breath group ends
    stress: int  # 0 not prominent, 1 prominent, 2 the breath group's tonic
    punctuation: str  # the marks that follow the word
    # If asked for: the chance that it is prominent, that a break follows, and the reasons.
    why: tuple[str, ...] = ()


def parse_tables(sentences: Iterable[Sentence], why: bool) -> Iterator[list[ParsedWord]]:
    """A table for each sentence that has words. Warnings are logged."""
    for sentence in sentences:
        for warning in sentence.warnings:
            _log.warning(sentence.place + warning)
        if sentence.tokens:
            yield _table(sentence, why)


def _table(sentence: Sentence, why: bool) -> list[ParsedWord]:
    tokens = sentence.tokens
    reasons: list[tuple[str, ...]] = list(explain_prosody(tokens)) if why else [()] * len(tokens)
    return [
        ParsedWord(
            word=token.word,
            word_class=token.classes[0].code,
            is_content=bool(token.classes[0].content or token.stress == TONIC),
            part=token.part,
            separator=token.separator,
            tone=token.tone,
            stress=token.stress,
            punctuation=token.punctuation,
            why=tuple(reason),
        )
        for token, reason in zip(tokens, reasons, strict=True)
    ]
