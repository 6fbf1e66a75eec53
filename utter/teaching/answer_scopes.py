"""The scope of an answer in a lesson: everywhere, or one spelling, phrase or sense."""

import re

from utter.core.errors import InputError, unknown
from utter.core.records import Phones
from utter.execution.corrections import ANY, ARPABET, EXACT, Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import Place, spans_of
from utter.reading.spoken_forms import shipped_senses
from utter.teaching.changes import Plan, plan_change
from utter.teaching.checks import cautions_about, checked_correction, is_ordinary_name
from utter.teaching.phone_edits import without_possessive
from utter.teaching.suggestions import LessonWord, context_around
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_spelling

EVERYWHERE, SPELLING, PHRASE, SENSE = SCOPES = ("everywhere", "spelling", "phrase", "sense")

_ENDS_LIKE_A_POSSESSIVE = re.compile(r"(?:[szx]|[csz]e)\Z")


def usual_scope(pronouncer: Pronouncer, lesson_word: LessonWord, source: str) -> str:
    """The default scope: one that decides this use of the word, and leaves its other uses alone."""
    lookup, place = pronouncer.lookup, lesson_word.place
    spelling = _spelling(lesson_word)
    corrections = lookup.covering_spelling(
        lookup.corrections_under_key(lookup.key(lesson_word.word)), spelling
    )
    has_examples = any(each.context and each.case == ANY for each in corrections)
    has_exact = lookup.exact_case_correction(spelling, lesson_word.pos) is not None
    has_general = any(each.is_general for each in corrections)
    if place and (has_examples or (any(each.context for each in corrections) and not has_exact)):
        return SENSE
    if has_exact or (is_ordinary_name(pronouncer, spelling) and not has_general):
        return SPELLING
    if place and not has_general:
        if source == "homograph" or lesson_word.is_expanded:
            return SENSE
        if lesson_word.is_pointed_at and is_ordinary_name(pronouncer, place.written):
            return (
                SPELLING  # its capital may only open the sentence, but the narrower scope is safe
            )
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
    word_start = place.start
    if phrase:
        spans = spans_of(checked_spelling(phrase), place.sentence)
        span = next(((a, b) for a, b in spans if a <= place.start and place.end <= b), None)
        if span is None:
            raise InputError(f"the sentence has no {phrase!r} with this {place.written!r} in it")
        place = Place(place.sentence, *span)
    word = pronouncer.base.headword(place.written)
    if not phrase or word == lesson_word.word:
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
        offset=None
        if lesson_word.offset is None
        else lesson_word.offset + place.start - word_start,
    )


def correction_for(
    workspace: Workspace,
    lesson_word: LessonWord,
    phones: Phones,
    scope: str,
    chosen: bool,
    pin: bool | None,
    **details: str | None,
) -> Correction:
    """The correction that an answer asks for. `chosen` is whether the user set `scope`."""
    pronouncer, word, place = workspace.pronouncer(), lesson_word.word, lesson_word.place
    may_have_ending = lesson_word.is_possessive and not _ENDS_LIKE_A_POSSESSIVE.search(word)
    if may_have_ending and (stem := without_possessive(phones)):
        phones, details = stem, {}  # the answer was for all of "Caoimhe's"
    if place is None:
        return checked_correction(workspace, word, phones, None, pin, **details)
    spelling, written = _spelling(lesson_word), _written(lesson_word)
    if scope == SENSE:
        by_pos = shipped_senses(pronouncer, word)
        is_new = not any(phones in senses for senses in by_pos.values())
        has_examples = any(correction.context for correction in workspace.stored(word))
        is_only_sense = len(by_pos.get(lesson_word.pos, ())) == 1 and written == word
        if is_new and is_only_sense and not (chosen or has_examples):
            # This part of speech has only one sense, so it identifies the sense.
            return workspace.correction(word, phones, lesson_word.pos, pin, **details)
        if is_ordinary_name(pronouncer, spelling if by_pos else written):
            return workspace.correction(written, phones, None, pin, EXACT, place.marked, **details)
        return checked_correction(
            workspace, _as_name(pronouncer, lesson_word), phones, None, pin, None, place.marked,
            **details,
        )  # fmt: skip
    if scope == SPELLING:
        is_stored = pronouncer.lookup.exact_case_correction(spelling, lesson_word.pos)
        exact = spelling if is_stored and not chosen else written
        return workspace.correction(exact, phones, None, pin, EXACT, **details)
    name = _as_name(pronouncer, lesson_word)
    case = ANY if chosen or is_ordinary_name(pronouncer, name) else None
    return workspace.correction(name, phones, None, pin, case, **details)


def plan_answer(
    workspace: Workspace, lesson_word: LessonWord, new: Correction, chosen: bool
) -> Plan:
    """The plan after which the word is said as `new` says in its own sentence.

    Corrections that stand in the way go. If `new` does not reach this very place, as at a capital
    that opens a sentence, a narrower correction joins it. Raises InputError if none would help.
    """
    pronouncer, place = workspace.pronouncer(), lesson_word.place
    cautions = cautions_about(pronouncer, new)
    if place is None:
        return plan_change(workspace, "answer", [new], cautions=cautions)
    delete = _in_the_way(workspace, lesson_word, new)
    if chosen:
        delete += _narrowed(workspace, lesson_word, new)
    written = _written(lesson_word)
    case = EXACT if written != written.lower() else ANY
    alike = new._replace(word=written, written=written, pos=None, case=case)
    helpers = [[], [alike._replace(context=" ".join(place.marked.split()))]]
    if new.is_general and case == EXACT:
        helpers.insert(1, [alike])
    for helper in helpers:
        plan = plan_change(workspace, "answer", [*helper, new], delete, cautions)
        if _is_said(workspace.after(plan.edits).pronouncer(), place, new.phones):
            return plan
    raise InputError(
        f"nothing was stored, since {place.written[:40]!r} is read here together with what "
        "surrounds it, and a correction of it alone would not be heard; correct the whole phrase"
    )


def _is_said(pronouncer: Pronouncer, place: Place, phones: Phones) -> bool:
    """Whether a place has these phones. A word that reaches beyond it may have more."""
    reading, wanted = place.read(pronouncer), pronouncer.lookup.in_model_phones(phones) or phones
    if reading is None:
        return False
    if reading.words[0].start < place.start or reading.words[-1].end > place.end:
        return f" {' '.join(wanted)} " in f" {' '.join(reading.phones)} "
    return reading.phones == wanted


def _in_the_way(workspace: Workspace, lesson_word: LessonWord, new: Correction) -> list[Correction]:
    """The other corrections that would override a new one in this sentence."""
    assert lesson_word.place is not None
    sentence = lesson_word.place.sentence
    found = workspace.stored(f"{lesson_word.word}'s") if lesson_word.is_possessive else []
    spellings = {_spelling(lesson_word), _written(lesson_word)}
    for old in workspace.stored(new.word):
        if old.scope == new.scope or (old.case == EXACT and old.word not in spellings):
            continue
        if old.context:
            is_here = old.context.split() == lesson_word.place.marked.split()
            if is_here or old.context.split() == sentence.split():
                found.append(old)
        elif new.is_general and old.case == EXACT:
            found.append(old)
    return found


def _narrowed(workspace: Workspace, lesson_word: LessonWord, new: Correction) -> list[Correction]:
    """The wider corrections that already say the word so here, and that the new one confines."""
    assert lesson_word.place is not None
    stored = workspace.stored(new.word)
    if any(old.context and old.phones != new.phones for old in stored):
        return []  # the new one is a further example, which keeps two senses apart
    return [
        old
        for old in stored
        if old.phones == new.phones and old.scope != new.scope and not old.context
        if old.covers(new) and _is_said(workspace.pronouncer(), lesson_word.place, new.phones)
    ]


def _written(lesson_word: LessonWord) -> str:
    """The word with all its capitals; in lower case if it is written with other letters."""
    written = lesson_word.place.written.replace("’", "'") if lesson_word.place else ""
    is_same = key_of(written, ARPABET) == key_of(lesson_word.word, ARPABET)
    return written if is_same else lesson_word.word


def _as_name(pronouncer: Pronouncer, lesson_word: LessonWord) -> str:
    """The word with the capitals that are its own. An ordinary word may just open a sentence."""
    written = _written(lesson_word)
    is_common = is_ordinary_name(pronouncer, written) or not pronouncer.english
    return _spelling(lesson_word) if is_common else written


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
