"""Plan and describe a correction, with regard to the words that it covers."""

from typing import NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import ANY, EXACT, Correction
from utter.execution.exception_lists import LIST_NAMES
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import occurrences, phones_in_isolation
from utter.reading.spoken_forms import shipped_senses
from utter.teaching.changes import Plan, plan_change
from utter.teaching.checks import (
    cautions_about,
    checked_correction,
    count_in_context,
    narrowed_by,
    stress_warning,
)
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_spelling


class Coverage(NamedTuple):
    """Where a stored correction holds, in words."""

    summary: str
    notes: list[str]  # its stress and cluster exceptions, or that it is pinned
    warnings: list[str]  # where a narrower correction still says the word differently
    stress_warning: str | None  # if it has no main stress, or too many


def plan_correction(workspace: Workspace, correction: Correction) -> Plan:
    """The plan that stores one correction, in place of any that it widens or narrows."""
    replaced = [*_widened(workspace, correction), *narrowed_by(workspace, correction)]
    cautions = cautions_about(workspace.pronouncer(), correction)
    return plan_change(workspace, "correct", [correction], replaced, cautions)


def _widened(workspace: Workspace, new: Correction) -> list[Correction]:
    """The correction for the exact spelling that was typed, which would override the new one."""
    exact = workspace.matching(new.written, case=EXACT) if new.case == ANY else []
    return [old for old in exact if (old.pos, old.context) == (new.pos, new.context)]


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
    if (places := count_in_context(pronouncer, correction)) > 1:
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
