"""From the tokens of a sentence to their phones, and to the words that a caller gets."""

from functools import lru_cache
from operator import attrgetter

from utter.core.errors import InputError
from utter.core.records import Answer, Phones, Word
from utter.execution.pronouncer import Pronouncer
from utter.lexicon.alphabets.conversion import convert
from utter.lexicon.alphabets.piper import weaken
from utter.reading.compounds import by_parts
from utter.reading.spoken_forms import letter_name
from utter.text.prosody.weak_forms import form_in_context
from utter.text.tables.function_words import WEAK_FORMS
from utter.text.tokens import Skipped, Token

_PHONES, _SKIPPED, _CONFIDENCE = map(attrgetter, ("phones", "skipped", "confidence"))


class BadOverride(InputError):
    start = 0


def answers_for(
    tokens: list[Token], text: str, pronouncer: Pronouncer, skipped: list[Skipped]
) -> tuple[list[Token], list[Answer]]:
    """The tokens that can be spoken, and how. What cannot is added to `skipped`."""
    pronounce = pronouncer.pronounce
    answers = [
        token.taught
        if token.taught
        else letter_name(token.word, pronouncer)
        if token.letter
        else pronounce(token.word, token.classes[0].pos, token.sense)
        if token.override is None
        else _overridden(token, pronouncer)
        for token in tokens
    ]
    if pronouncer.english and any(map(_CONFIDENCE, answers)):
        for at, token in enumerate(tokens):
            if answers[at].source == "rules":
                written = text[token.start : token.end]
                answers[at] = by_parts(token.word, written, pronouncer) or answers[at]
    if all(map(_PHONES, answers)) and not any(map(_SKIPPED, answers)):
        return tokens, answers
    return _without_the_unspeakable(tokens, answers, skipped)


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
    words = [
        Word(
            token.word,
            token.start + offset,
            token.end + offset,
            [*phones],
            source,
            confidence,
            token.classes[0].pos,
            token.stress,
            token.pause,
            token.tone,
            token.punctuation,
        )
        for token, (phones, source, confidence, _) in zip(tokens, answers, strict=True)
    ]
    for at, token in enumerate(tokens if english else ()):
        if token.word in WEAK_FORMS and (word := words[at]).source == "function":
            following = None if token.pause else answers[at + 1].phones
            if form := form_in_context(tokens, at, following):
                word.phonemes = [*form]
        elif token.modern and words[at].source == "homograph":
            words[at].source = "modern"
    return words


def to_alphabet(words: list[Word], alphabet: str) -> None:
    for word in words:
        word.phonemes = convert(word.phonemes, alphabet)
        # Its voices learned function words unmarked.
        if alphabet == "piper" and not word.stress and word.pos == "function":
            word.phonemes = weaken(word.phonemes)
