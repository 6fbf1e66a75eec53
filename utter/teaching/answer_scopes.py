"""The scope of an answer in a lesson: everywhere, or one spelling, phrase or sense."""

from utter.core.errors import InputError, unknown
from utter.core.records import Phones
from utter.execution.corrections import EXACT, Correction
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place, spans_of
from utter.reading.spoken_forms import shipped_senses
from utter.teaching.scopes import checked_correction
from utter.teaching.suggestions import LessonWord, context_around
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_spelling

EVERYWHERE, SPELLING, PHRASE, SENSE = SCOPES = ("everywhere", "spelling", "phrase", "sense")


def usual_scope(pronouncer: Pronouncer, lesson_word: LessonWord, source: str) -> str:
    """The default scope: the narrowest that already decides the word, so no other use changes."""
    lists = pronouncer.lookup
    spelling = _spelling(lesson_word)
    corrections = lists.covering_spelling(
        lists.corrections_under_key(lists.key(lesson_word.word)), spelling
    )
    if lesson_word.place and (
        source == "homograph" or any(correction.context for correction in corrections)
    ):
        return SENSE
    if lists.exact_case_correction(spelling, lesson_word.pos):
        return SPELLING
    return PHRASE if " " in lesson_word.word else EVERYWHERE


def word_for_scope(
    pronouncer: Pronouncer, lesson_word: LessonWord, scope: str, phrase: str | None
) -> LessonWord:
    """What to ask about under a scope: the phrase, or the word as it is written."""
    if scope not in SCOPES:
        raise unknown("scope", scope, SCOPES)
    if (scope == PHRASE) != bool(phrase):
        raise InputError("a phrase needs its words, and no other scope takes any")
    if scope == EVERYWHERE:
        return lesson_word
    if (place := lesson_word.place) is None:
        raise InputError(f"{lesson_word.word!r} is asked about without a sentence")
    if phrase:
        spans = spans_of(checked_spelling(phrase), place.sentence)
        span = next(((a, b) for a, b in spans if a <= place.start and place.end <= b), None)
        if span is None:
            raise InputError(f"the sentence has no {phrase!r} with this {place.written!r} in it")
        place = Place(place.sentence, *span)
    word = pronouncer.base.headword(place.written)
    if word == lesson_word.word:
        return lesson_word
    reading = place.read(pronouncer)
    name, _ = lesson_word.key
    return LessonWord(
        word,
        lesson_word.pos,
        context_around(*place),
        sense=reading.phones if reading else None,
        spelt_out=True,
        place=place,
        name=name,
    )


def corrections_for(
    workspace: Workspace,
    lesson_word: LessonWord,
    phones: Phones,
    scope: str,
    chosen: bool,
    pin: bool | None,
) -> list[Correction]:
    """The corrections that an answer stores, the main one last.

    `chosen` is whether the user set `scope`.
    """
    word, pos, place = lesson_word.word, lesson_word.pos, lesson_word.place
    if scope == SENSE and place:
        by_pos = shipped_senses(workspace.pronouncer(), word)
        is_new = not any(phones in senses for senses in by_pos.values())
        has_examples = any(correction.context for correction in workspace.stored(word))
        if is_new and len(by_pos.get(pos, ())) == 1 and not (chosen or has_examples):
            # This part of speech has only one sense, so it identifies the sense.
            return [workspace.correction(word, phones, pos, pin)]
        spelling = _spelling(lesson_word)
        return [checked_correction(workspace, spelling, phones, None, pin, None, place.marked)]
    if scope == SPELLING and place:
        spelling = place.written if chosen else _spelling(lesson_word)
        exact = workspace.correction(spelling, phones, None, pin, EXACT)
        if spelling == place.spelling:
            return [exact]
        # The capital is uninformative here, as at a sentence's start, so a correction of the exact
        # spelling would not apply to this very sentence.
        return [workspace.correction(word, phones, None, pin, "any", place.marked), exact]
    case = "any" if chosen else None
    return [workspace.correction(_spelling(lesson_word), phones, None, pin, case)]


def overriding_corrections(
    workspace: Workspace, lesson_word: LessonWord, new: Correction
) -> list[Correction]:
    """The narrower corrections that would override a new general one in this sentence."""
    if not (new.is_general and lesson_word.place):
        return []
    here = workspace.matching(new.word, context=lesson_word.place.sentence)
    exact = workspace.matching(_spelling(lesson_word), case=EXACT)
    return here + [correction for correction in exact if not correction.context]


def _spelling(lesson_word: LessonWord) -> str:
    """The word with its informative capitals; in lower case if it is written otherwise."""
    spelling = lesson_word.place.spelling if lesson_word.place else ""
    return spelling if spelling.lower() == lesson_word.word else lesson_word.word


def is_within(other: LessonWord, phrase: LessonWord) -> bool:
    """Whether a word occurs nowhere but as a part of this phrase."""
    inner, outer = other.place, phrase.place
    if not (inner and outer and phrase.name and other.times == 1 and other.key != phrase.key):
        return False
    return inner.sentence == outer.sentence and outer.start <= inner.start < outer.end
