"""A lesson about the one word at a place in a text, as when a reader points at it."""

import secrets
from collections.abc import Mapping

from utter.core.errors import InputError
from utter.reading.transcriber import Sentence, analyse
from utter.teaching.lesson import Lesson
from utter.teaching.sightings import place_in
from utter.teaching.suggestions import Sighting, around
from utter.workspace.folder import Workspace


def lesson_at(
    text: str, at: int, workspace: Workspace, abbreviations: Mapping[str, str] | None, step: bool
) -> Lesson:
    pronouncer = workspace.pronouncer()
    for sentence in analyse([text], pronouncer, abbreviations):
        if sighting := _sighting_at(sentence, at, pronouncer.english):
            return Lesson(workspace, secrets.token_hex(16), [sighting], False, step)
    raise InputError(f"no word is spoken at character {at}")


def _sighting_at(sentence: Sentence, at: int, english: bool) -> Sighting | None:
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
        sighting = Sighting(word.word, word.pos if english else None, sense=token.sense)
    else:
        said = tuple(phone for _, each in pairs[first : last + 1] for phone in each.phonemes)
        sighting = Sighting(written, "noun" if english else None, sense=said, spelt_out=True)
    span = text, token.start, end
    return sighting._replace(context=around(*span), place=place_in(*span))
