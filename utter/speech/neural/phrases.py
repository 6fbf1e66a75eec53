"""Words as a natural voice takes them: a sentence at a time, in its symbols, with punctuation."""

from collections.abc import Callable, Iterable, Iterator

import synth
from synth.words import check
from utter.core.errors import InputError
from utter.lexicon.alphabets import learned
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.speech.neural.interface import NeuralVoice
from utter.speech.result import Tag

# With its stress marks and spaces, so much stays within Kokoro's 510 symbols.
MAX_SIZE = 160  # phones and words in one phrase
_MARKS = ",.?!;:"
_ENDINGS = {"question": "?", "exclamation": "!"}


def phrases(
    words: Iterable[synth.Word], is_break: Callable[[int], bool]
) -> Iterator[list[synth.Word]]:
    """Each as soon as its last word is known. One also ends where `is_break` after so many phones.

    A sentence that is too long is cut at its strongest pause, the later the better.
    """
    phrase: list[synth.Word] = []
    phones = 0
    for word in _pieces(words):
        if word.phonemes:
            while _size([*phrase, word]) > MAX_SIZE:
                ends = range(len(phrase) // 4, len(phrase))
                end = max(ends, key=lambda at: (phrase[at].pause, at)) + 1
                yield phrase[:end]
                phrase = phrase[end:]
            phrase.append(word)
            phones += len(word.phonemes)
        elif phrase and word.pause:  # a word with no sound still ends its phrase
            phrase[-1] = phrase[-1]._replace(pause=word.pause, tone=word.tone)
        if phrase and (word.pause == 3 or is_break(phones)):
            yield phrase
            phrase = []
    if phrase:
        yield [*phrase[:-1], phrase[-1]._replace(pause=3)]


def _size(words: list[synth.Word]) -> int:
    return sum(len(word.phonemes) + 1 for word in words)


def _pieces(words: Iterable[synth.Word]) -> Iterator[synth.Word]:
    """The words, checked, and cut up if one alone is too long."""
    for word in words:
        check(word)
        if any(word.durations or ()) or any(word.pitches or ()):
            raise InputError("a natural voice takes no :MS or @HZ; it chooses its own")
        while len(word.phonemes) >= MAX_SIZE:
            yield word._replace(phonemes=word.phonemes[: MAX_SIZE // 2], pause=0)
            word = word._replace(phonemes=word.phonemes[MAX_SIZE // 2 :])
        yield word


def spell(word: synth.Word, following: synth.Word | None, voice: NeuralVoice) -> list[str]:
    """The symbols of each phone, which may be none.

    British spellings leave out an r before a consonant. A speaker who says it needs it back, to
    tell "source" from "sauce", and any speaker does where the next word begins with a vowel.
    """
    weak = "" if word.stress else Tag.of(word).text
    symbols = list(learned.by_phone(voice.spelling, word.phonemes, weak))
    links = following is not None and word.pause < 2 and following.phonemes[0][:2] in VOWELS
    for at, phone in enumerate(word.phonemes if voice.spelling == "piper-gb" else ()):
        is_said = voice.is_rhotic or (links and at == len(symbols) - 1)
        if is_said and phone[:2] in ("R", "ER") and not symbols[at].endswith("ɹ"):
            symbols[at] += "ɹ"
    return symbols


def mark_after(word: synth.Word, is_last: bool) -> str:
    """A voice takes its pauses and its tune from these."""
    if word.pause < 2:
        return "," * is_last
    read = Tag.of(word).read
    marks = [mark for mark in (read.punctuation if read else "") if mark in _MARKS]
    if word.pause == 2:
        return marks[-1] if marks else ","
    return next((mark for mark in marks if mark in "?!"), _ENDINGS.get(word.tone or "", "."))
