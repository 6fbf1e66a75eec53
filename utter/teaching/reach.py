"""How far an answer of the oracle reaches: everywhere, or to one spelling, phrase or sense."""

from utter.core.errors import InputError, unknown
from utter.core.records import Phones
from utter.execution.corrections import EXACT, Correction
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place, spans_of
from utter.reading.spoken_forms import shipped_senses
from utter.teaching.scopes import checked_correction
from utter.teaching.suggestions import LessonWord, around
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_spelling

EVERYWHERE, SPELLING, PHRASE, SENSE = SCOPES = ("everywhere", "spelling", "phrase", "sense")


def usual_scope(pronouncer: Pronouncer, sighting: LessonWord, source: str) -> str:
    """The narrowest that already decides the word here, so that no other reading is disturbed."""
    lists, spelling = pronouncer.lists, _spelling(sighting)
    own = lists.fitting(lists.under(lists.key(sighting.word)), spelling)
    if sighting.place and (source == "homograph" or any(each.context for each in own)):
        return SENSE
    if lists.spelt_so(spelling, sighting.pos):
        return SPELLING
    return PHRASE if " " in sighting.word else EVERYWHERE


def aimed(
    pronouncer: Pronouncer, sighting: LessonWord, scope: str, phrase: str | None
) -> LessonWord:
    """What is to be asked about under a scope: the phrase, or the word as it is written."""
    if scope not in SCOPES:
        raise unknown("scope", scope, SCOPES)
    if (scope == PHRASE) != bool(phrase):
        raise InputError("a phrase needs its words, and no other scope takes any")
    if scope == EVERYWHERE:
        return sighting
    if (place := sighting.place) is None:
        raise InputError(f"{sighting.word!r} is asked about without a sentence")
    if phrase:
        spans = spans_of(checked_spelling(phrase), place.sentence)
        span = next(((a, b) for a, b in spans if a <= place.start and place.end <= b), None)
        if span is None:
            raise InputError(f"the sentence has no {phrase!r} with this {place.written!r} in it")
        place = Place(place.sentence, *span)
    word = pronouncer.base.headword(place.written)
    if word == sighting.word:
        return sighting
    read = place.read(pronouncer)
    said = read.phones if read else None
    return LessonWord(word, sighting.pos, around(*place), 1, said, True, place, sighting.key[0])


def corrections_for(
    workspace: Workspace,
    sighting: LessonWord,
    phones: Phones,
    scope: str,
    chosen: bool,
    pin: bool | None,
) -> list[Correction]:
    """What an answer stores, the main correction last. `chosen` is whether the user set `scope`."""
    word, pos, place = *sighting[:2], sighting.place
    if scope == SENSE and place:
        by_pos = shipped_senses(workspace.pronouncer(), word)
        is_new = not any(phones in said for said in by_pos.values())
        examples = any(each.context for each in workspace.stored(word))
        if is_new and len(by_pos.get(pos, ())) == 1 and not (chosen or examples):
            return [workspace.correction(word, phones, pos, pin)]  # that class has no other sense
        spelling = _spelling(sighting)
        return [checked_correction(workspace, spelling, phones, None, pin, None, place.marked)]
    if scope == SPELLING and place:
        spelling = place.written if chosen else _spelling(sighting)
        exact = workspace.correction(spelling, phones, None, pin, EXACT)
        if spelling == place.spelling:
            return [exact]
        # Here the capital tells nothing, so the spelling alone would miss this very sentence.
        return [workspace.correction(word, phones, None, pin, "any", place.marked), exact]
    case = "any" if chosen else None
    return [workspace.correction(_spelling(sighting), phones, None, pin, case)]


def hiding(workspace: Workspace, sighting: LessonWord, new: Correction) -> list[Correction]:
    """The narrower corrections that would keep a general one from holding in this sentence."""
    if not (new.is_general and sighting.place):
        return []
    here = workspace.matching(new.word, context=sighting.place.sentence)
    exact = workspace.matching(_spelling(sighting), case=EXACT)
    return here + [each for each in exact if not each.context]


def _spelling(sighting: LessonWord) -> str:
    """With the capitals that tell something; the word itself if it is read out of another form."""
    spelling = sighting.place.spelling if sighting.place else ""
    return spelling if spelling.lower() == sighting.word else sighting.word


def is_within(other: LessonWord, phrase: LessonWord) -> bool:
    """Whether a word occurs nowhere but as a part of this phrase."""
    inner, outer = other.place, phrase.place
    if not (inner and outer and phrase.name and other.times == 1 and other.key != phrase.key):
        return False
    return inner.sentence == outer.sentence and outer.start <= inner.start < outer.end
