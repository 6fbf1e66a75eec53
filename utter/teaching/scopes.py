"""Check, plan and describe a correction, with regard to the words that it covers."""

from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.letter_names import is_spelt_out
from utter.core.records import Phones
from utter.core.stress import stress_of, with_stress
from utter.execution.corrections import ANY, EXACT, PIECES, Correction
from utter.execution.exception_lists import LIST_NAMES
from utter.execution.pronouncer import Pronouncer
from utter.reading.cache import matcher_for
from utter.reading.occurrences import Place, occurrences, phones_in_isolation, spans_of
from utter.reading.spoken_forms import is_ordinary, shipped_senses
from utter.teaching.changes import Plan, plan_change
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_context, checked_spelling


class Coverage(NamedTuple):
    """Where a stored correction holds, in words."""

    summary: str
    notes: list[str]  # its stress and cluster exceptions, or that it is pinned
    warnings: list[str]  # where a narrower correction still says the word differently
    stress_warning: str | None  # if it has no main stress, or too many


def checked_correction(
    workspace: Workspace,
    word: str,
    phones: Phones,
    pos: str | None = None,
    pin: bool | None = None,
    case: str | None = None,
    context: str | None = None,
    **details: str | None,
) -> Correction:
    """`Workspace.correction`, which here also checks that the word is in its context sentence.

    Without `case`, a name that is also an ordinary word gets its exact case in a lexicon, and
    wherever its sentence shows that the capital is its own.
    """
    pronouncer, typed = workspace.pronouncer(), checked_spelling(word)
    if case is None and not details.get("affix") and is_ordinary_name(pronouncer, typed):
        if sentence := checked_context(context):
            places = (Place(sentence, *span) for span in spans_of(typed, sentence))
            case = EXACT if any(place.spelling.startswith(typed) for place in places) else None
        elif workspace.lexicons:
            case = EXACT
    correction = workspace.correction(typed, phones, pos, pin, case, context, **details)
    if correction.context and not _count_in_context(pronouncer, correction):
        how = " in that case" if correction.case == EXACT else ""
        raise InputError(f"{correction.word!r} is not in the sentence {correction.context!r}{how}")
    return correction


def affix_respelt(respelling: str, phones: Phones) -> Phones:
    """An affix takes the main stress of its word only if its respelling has capitals."""
    if respelling != respelling.lower():
        return phones
    return tuple(with_stress(each, "2") if stress_of(each) == "1" else each for each in phones)


def is_ordinary_name(pronouncer: Pronouncer, spelling: str) -> bool:
    """Whether a spelling has a capital, and is an ordinary word without it, as "Nice" is."""
    return pronouncer.english and spelling != spelling.lower() and is_ordinary(spelling.lower())


def plan_correction(workspace: Workspace, correction: Correction) -> Plan:
    """The plan that stores one correction.

    A correction for any case replaces one for the exact spelling that was typed, which would
    otherwise override it.
    """
    overriding = [
        old
        for old in workspace.matching(correction.written, case=EXACT)
        if correction.case == ANY and (old.pos, old.context) == (correction.pos, correction.context)
    ]
    cautions = cautions_about(workspace.pronouncer(), correction)
    return plan_change(workspace, "correct", [correction], overriding, cautions)


def plan_removal(
    workspace: Workspace,
    word: str | Correction,
    pos: str | None = None,
    case: str | None = None,
    context: str | None = None,
) -> Plan:
    """The plan that removes a word's corrections, or just the one that is given."""
    if isinstance(word, Correction):
        gone = [each for each in workspace.stored(word.word) if each.scope == word.scope]
    else:
        gone = workspace.matching(word, pos, case, context)
    cautions = []
    if workspace.lexicons:
        spelling = word.word if isinstance(word, Correction) else word
        lookup = workspace.pronouncer().lookup
        own = workspace.stored(spelling)
        beneath = workspace.after(plan_change(workspace, "remove", delete=own).edits)
        if beneath.pronouncer().lookup.corrections_under_key(lookup.key(spelling)):
            cautions.append(
                f"{spelling!r} is also corrected in the workspace or another lexicon, and only "
                f"{workspace.lexicons[-1].path.name} is changed here"
            )
    return plan_change(workspace, "remove", delete=gone, cautions=cautions)


def with_kept_words(workspace: Workspace, plan: Plan, words: list[str]) -> Plan:
    """The plan, and corrections that keep other words as they are said now."""
    if not words:
        return plan
    pronouncer = workspace.pronouncer()
    kept = [
        checked_correction(workspace, word, phones_in_isolation(pronouncer, word))
        for word in map(checked_spelling, words)
    ]
    scopes = {correction.scope for correction in plan.corrections}
    if clashing := [correction for correction in kept if correction.scope in scopes]:
        raise InputError(
            f"{clashing[0].written!r} cannot be both corrected and kept; narrow the correction "
            "to its exact case or to one sense"
        )
    put = [*kept, *plan.corrections]
    return plan_change(workspace, plan.action, put, plan.removed, plan.cautions)


def plan_pins(
    workspace: Workspace,
    word: str,
    pin: bool,
    pos: str | None = None,
    case: str | None = None,
    context: str | None = None,
) -> Plan:
    """The plan that pins or unpins a word's corrections.

    A word without corrections is pinned with its current phones, for each part of speech apart.
    """
    word = checked_spelling(word)
    if stored := workspace.matching(word, pos, case, context):
        changed = [
            workspace.correction(
                old.written, old.phones, old.pos, pin, old.case, old.context, affix=old.affix
            )
            for old in stored
        ]
    elif pin:
        changed = [
            checked_correction(workspace, word, phones, part, True, case, context)
            for part, phones in _current_phones(workspace, word, pos, context).items()
        ]
    else:
        raise InputError(f"{word!r} is not pinned, so there is nothing to unpin")
    return plan_change(workspace, "pin", changed)


def _current_phones(
    workspace: Workspace, word: str, pos: str | None, context: str | None
) -> dict[str | None, Phones]:
    """The word's phones by part of speech, or under `pos` if they do not depend on it."""
    pronouncer = workspace.pronouncer()
    if context is not None:
        return {pos: occurrences(pronouncer, word, context)[0].phones}
    by_pos = shipped_senses(pronouncer, word.lower())
    by_pos = {part: senses for part, senses in by_pos.items() if pos in (None, part)}
    for part, senses in by_pos.items():
        if len(senses) > 1:
            raise InputError(
                f"{word!r} is said in {len(senses)} ways as a {part}, and one pin would make them "
                "one; name the sense by a sentence, with --in"
            )
    if by_pos:
        return {part: min(senses) for part, senses in by_pos.items()}
    return {pos: phones_in_isolation(pronouncer, word, pos)}


def cautions_about(pronouncer: Pronouncer, correction: Correction) -> list[str]:
    """What is likely to be other than the user meant."""
    cautions = [stress_warning(pronouncer, correction)]
    word, written = correction.word, correction.written
    if correction.is_general and is_ordinary_name(pronouncer, written):
        cautions.append(
            f"{word!r} is also an ordinary word, which the exact case would leave alone"
        )
    stem = written.removesuffix("'s")
    if stem != written and pronouncer.english and not pronouncer.knows(stem.lower()):
        cautions.append(f"this leaves {stem!r} as it was; correct that, and {written!r} follows")
    return [caution for caution in cautions if caution]


def stress_warning(pronouncer: Pronouncer, correction: Correction) -> str | None:
    """A warning if an English correction has no main stress or too many; else None."""
    word, phones = correction.word, correction.phones
    stresses = list(filter(None, map(stress_of, phones)))
    needs_none = correction.affix or pronouncer.lookup.is_function_word(word)
    if not stresses or not pronouncer.english or needs_none:
        return None
    majors = stresses.count("1")
    if not majors:
        return f"{word!r} has no main stress, and will sound flat; mark one vowel with 1"
    pieces = sum(piece.isalnum() for piece in PIECES.findall(word))
    if majors > max(pieces, 2) and not is_spelt_out(phones, "".join(filter(str.isalpha, word))):
        return f"{word!r} has {majors} main stresses; keep one as 1, and mark the others 2 or 0"
    return None


def coverage_of(workspace: Workspace, correction: Correction) -> Coverage:
    """See `Utter.coverage`."""
    pronouncer = workspace.pronouncer()
    entries = pronouncer.exceptions_of(correction)
    notes = [f"{LIST_NAMES[entry.list]}: {entry}" for entry in entries]
    if correction.pinned:
        is_learnable = not correction._replace(pinned=False).is_learned
        is_learnable = is_learnable or workspace.can_be_learned(correction.word, correction.phones)
        notes.append(
            "pinned" if is_learnable else "pinned: its letters and phones fit no alignment"
        )
    warnings = []
    if correction.is_general:
        lookup = pronouncer.lookup
        for other in lookup.corrections_under_key(lookup.key(correction.word)):
            if other.phones != correction.phones and (warning := _overridden(correction, other)):
                warnings.append(warning)
    summary = _summary(pronouncer, correction)
    return Coverage(summary, notes, warnings, stress_warning(pronouncer, correction))


def _overridden(general: Correction, other: Correction) -> str | None:
    """A warning if `other` is narrower than a general correction, and so comes before it."""
    still = f"it is still {' '.join(other.phones)}, until that correction is removed"
    if other.context:
        return f"in sentences like {other.context!r} {still}"
    if other.case == EXACT:
        return f"as {other.word!r} {still}"
    if other.pos and general.pos is None:
        return f"as {other.pos} {still}"
    return None


def _summary(pronouncer: Pronouncer, correction: Correction) -> str:
    """One line that says where a correction applies."""
    word, pos = correction.word, correction.pos
    if correction.affix:
        return f"covers every word that no list has and whose {correction.affix} is {word!r}"
    what = f"the phrase {word!r}" if " " in word else repr(word)
    if correction.case == EXACT:
        other = word.lower() if word != word.lower() else word.capitalize()
        what += f" in this spelling alone (not {other!r})"
    else:
        what += " in any case"
    if pos:
        article = "an" if pos.startswith("a") else "a"
        what += f", as {article} {pos}"
    if pronouncer.english:
        what += ", with its regular endings"
    if not correction.context:
        return f"covers {what}{_remark(pronouncer, correction)}"
    siblings = pronouncer.lookup.corrections_under_key(pronouncer.lookup.key(word))
    examples = sum(bool(sibling.context) for sibling in siblings)
    covers = f"covers {what}, in this sentence and others like it (examples so far: {examples})"
    if (places := _count_in_context(pronouncer, correction)) > 1:
        covers += f"; it is taught at all {places} places, and *stars* around one would pick it"
    return covers


def _remark(pronouncer: Pronouncer, correction: Correction) -> str:
    """A remark on what else the correction covers, which the user may not have expected."""
    word = correction.word
    if correction.case == EXACT or not pronouncer.english:
        return ""
    if word.endswith(".") and word[:-1].isalpha():
        return "; only with its period, so leave that out if it is no abbreviation"
    by_pos = shipped_senses(pronouncer, word)
    reached = by_pos.get(correction.pos, set()) if correction.pos else set().union(*by_pos.values())
    if len(reached) > 1:
        return f"; that is all {len(reached)} of its senses, and a sentence would teach one"
    return ""


def _count_in_context(pronouncer: Pronouncer, correction: Correction) -> int:
    """At how many places in its context sentence the correction applies."""
    return len(matcher_for(pronouncer).examples_of(correction))
