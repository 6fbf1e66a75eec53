"""From the tokens of a sentence to their phones, and to the words that a caller gets."""

from functools import lru_cache
from operator import attrgetter
from typing import Any

from utter.core.errors import InputError
from utter.core.records import Answer, Phones, Word
from utter.execution.pronouncer import Asked, Pronouncer
from utter.lexicon.alphabets.conversion import convert, convert_unstressed
from utter.reading.compounds import by_parts
from utter.reading.spoken_forms import letter_name
from utter.text.prosody.weak_forms import form_in_context
from utter.text.tables.function_words import WEAK_FORMS
from utter.text.tokens import Skipped, Token

_PHONES = attrgetter("phones")


class BadOverride(InputError):
    start = 0


def asked_of(tokens: list[Token]) -> list[Asked | None]:
    """What to ask the pronouncer about each token; None where it has no say."""
    return [
        None
        if token.taught or token.letter or token.override is not None
        else (token.word, token.classes[0].pos, token.sense)
        for token in tokens
    ]


def settled(
    tokens: list[Token], said: list[Any], text: str, pronouncer: Pronouncer, skipped: list[Skipped]
) -> tuple[list[Token], list[Answer]]:
    """The tokens that can be spoken, and how. What cannot is added to `skipped`.

    `said` has the pronouncer's answers to `asked_of`.
    """
    for answer in said:
        if answer is None or answer.confidence is not None:
            break
    else:
        return tokens, said
    is_whole = True
    for at, answer in enumerate(said):
        if answer is None:
            token = tokens[at]
            answer = token.taught or (
                letter_name(token.word, pronouncer)
                if token.letter
                else _overridden(token, pronouncer)
            )
        elif answer.confidence is None:
            continue
        elif answer.source == "rules" and pronouncer.english:
            token = tokens[at]
            answer = by_parts(token.word, text[token.start : token.end], pronouncer) or answer
        said[at], is_whole = answer, is_whole and answer.phones and not answer.skipped
    return (tokens, said) if is_whole else _without_the_unspeakable(tokens, said, skipped)


def _without_the_unspeakable(
    tokens: list[Token], answers: list[Answer], skipped: list[Skipped]
) -> tuple[list[Token], list[Answer]]:
    spoken: list[Token] = []
    for token, answer in zip(tokens, answers, strict=True):
        if answer.skipped.strip("'-") or not answer.phones:
            unknown = f"the model knows no {answer.skipped!r}" if answer.skipped else "no sound"
            skipped.append(Skipped(token.start, token.end, unknown, whole=not answer.phones))
        if answer.phones:
            spoken.append(token)
        elif spoken:
            spoken[-1].punctuation += token.punctuation
            spoken[-1].pause = max(spoken[-1].pause, token.pause)
    return spoken, list(filter(_PHONES, answers))


def _overridden(token: Token, pronouncer: Pronouncer) -> Answer:
    try:
        return Answer(pronouncer.parse_phones(token.override or ""), "override")
    except InputError as error:
        located = BadOverride(f"in [{token.word}]({token.override}): {error}")
        located.start = token.start
        raise located from None


@lru_cache(maxsize=1 << 15)
def syllables(phones: Phones) -> int:
    """A phone set without stress digits has about five phones to two syllables."""
    written = "".join(phones)
    return written.count("0") + written.count("1") + written.count("2") or max(
        1, 2 * len(phones) // 5
    )


def words_of(tokens: list[Token], answers: list[Answer], offset: int, english: bool) -> list[Word]:
    words: list[Word] = []
    for at, token in enumerate(tokens):
        word, answer = token.word, answers[at]
        phones, source = answer.phones, answer.source
        if source == "function":
            if word in WEAK_FORMS and english:
                following = None if token.pause else answers[at + 1].phones
                phones = form_in_context(tokens, at, following) or phones
        elif token.modern and source == "homograph":
            source = "modern"
        words.append(
            Word(
                word,
                token.start + offset,
                token.end + offset,
                [*phones],
                source,
                answer.confidence,
                token.classes[0].pos,
                token.stress,
                token.pause,
                token.tone,
                token.punctuation,
            )
        )
    return words


def to_alphabet(words: list[Word], alphabet: str) -> None:
    for word in words:
        if not word.stress and word.pos == "function":
            word.phonemes = convert_unstressed(word.word, word.phonemes, alphabet)
        else:
            word.phonemes = convert(word.phonemes, alphabet)
