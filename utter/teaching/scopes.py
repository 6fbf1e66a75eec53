"""What a correction is meant to cover: checked before it is stored, and put into words after."""

import logging

from utter.core.errors import InputError
from utter.core.letter_names import spells
from utter.core.records import Phones
from utter.core.stress import stress_of
from utter.execution.corrections import ANY, EXACT, PIECES, Correction
from utter.execution.pronouncer import Pronouncer
from utter.reading.occurrences import occurrences, said_alone
from utter.reading.spoken_forms import is_ordinary, shipped_senses
from utter.reading.transcriber import taught_of
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_spelling

_log = logging.getLogger(__name__)


def checked_correction(
    workspace: Workspace,
    word: str,
    phones: Phones,
    pos: str | None = None,
    pin: bool | None = None,
    case: str | None = None,
    context: str | None = None,
) -> Correction:
    """`Workspace.correction`, with the checks that need the text stage."""
    correction = workspace.correction(word, phones, pos, pin, case, context)
    if correction.context and not _places(workspace.pronouncer(), correction):
        how = " in that case" * (correction.case == EXACT)
        raise InputError(f"{correction.word!r} is not in the sentence {correction.context!r}{how}")
    return correction


def store(workspace: Workspace, typed: str, correction: Correction) -> None:
    """Store a correction in place of any for its own spelling, which would hide it."""
    hidden = [
        each
        for each in workspace.matching(typed, case=EXACT)
        if correction.case == ANY and (each.pos, each.context) == correction.scope[1::2]
    ]
    workspace.change([correction], hidden)
    if doubt := doubt_about_stress(workspace.pronouncer(), correction):
        _log.warning(doubt)


def _places(pronouncer: Pronouncer, correction: Correction) -> int:
    return len(taught_of(pronouncer).examples_of(correction))


def doubt_about_stress(pronouncer: Pronouncer, correction: Correction) -> str | None:
    word, phones = correction[:2]
    stresses = list(filter(None, map(stress_of, phones)))
    if not stresses or not pronouncer.english or pronouncer.lists.is_function_word(word):
        return None
    majors = stresses.count("1")
    if not majors:
        return f"{word!r} has no main stress, and will sound flat; mark one vowel with 1"
    pieces = sum(piece.isalnum() for piece in PIECES.findall(word))
    if majors > max(pieces, 2) and not spells(phones, "".join(filter(str.isalpha, word))):
        return f"{word!r} has {majors} main stresses; keep one as 1, and mark the others 2 or 0"
    return None


def coverage(pronouncer: Pronouncer, correction: Correction, typed: str = "") -> str:
    """In one line, where a stored correction holds. `typed` is the word as the user gave it."""
    word, _, pos, _ = correction
    what = f"the phrase {word!r}" if " " in word else repr(word)
    if correction.case == EXACT:
        other = word.lower() if word != word.lower() else word.capitalize()
        what += f" in this spelling alone (not {other!r})"
    else:
        what += " in any case"
    what += f", as {'an' if pos[0] == 'a' else 'a'} {pos}" if pos else ""
    what += ", with its regular endings" * pronouncer.english
    if not correction.context:
        return f"covers {what}{_caution(pronouncer, correction, typed)}"
    siblings = pronouncer.lists.under(pronouncer.lists.key(word))
    examples = sum(bool(each.context) for each in siblings)
    covers = f"covers {what}, in this sentence and others like it (examples so far: {examples})"
    if (places := _places(pronouncer, correction)) > 1:
        covers += f"; it is taught at all {places} places, and *stars* around one would pick it"
    return covers


def _caution(pronouncer: Pronouncer, correction: Correction, typed: str) -> str:
    """What else it reaches that the user may not have thought of."""
    word = correction.word
    if correction.case == EXACT or not pronouncer.english:
        return ""
    if word.endswith(".") and word[:-1].isalpha():
        return "; only with its period, so leave that out if it is no abbreviation"
    if is_ordinary(word) and typed.lower() == word != typed:
        return f"; {word!r} is also an ordinary word, which --case exact would leave alone"
    by_pos = shipped_senses(pronouncer, word)
    reached = by_pos.get(correction.pos, set()) if correction.pos else set().union(*by_pos.values())
    if len(reached) > 1:
        return f"; that is all {len(reached)} of its senses, and --in SENTENCE would teach one"
    return ""


# Putting a word on the PEL as it is now said, or taking it off, with every sense kept apart.


def set_pin(
    workspace: Workspace,
    word: str,
    pin: bool,
    pos: str | None = None,
    case: str | None = None,
    context: str | None = None,
) -> list[Correction]:
    """Pin or unpin a word's corrections. A word that has none is pinned as it is now said."""
    word = checked_spelling(word)
    if stored := workspace.matching(word, pos, case, context):
        changed = [
            workspace.correction(each.word, each.phones, each.pos, pin, each.case, each.context)
            for each in stored
        ]
    elif pin:
        changed = [
            checked_correction(workspace, word, phones, part, True, case, context)
            for part, phones in _as_now_said(workspace, word, pos, context).items()
        ]
    else:
        raise InputError(f"{word!r} is not on the PEL, so there is nothing to unpin")
    workspace.change(changed)
    return changed


def _as_now_said(
    workspace: Workspace, word: str, pos: str | None, context: str | None
) -> dict[str | None, Phones]:
    pronouncer = workspace.pronouncer()
    if context is not None:
        return {pos: occurrences(pronouncer, word, context)[0].phones}
    by_pos = shipped_senses(pronouncer, word.lower())
    by_pos = {part: said for part, said in by_pos.items() if pos in (None, part)}
    for part, said in by_pos.items():
        if len(said) > 1:
            raise InputError(
                f"{word!r} is said in {len(said)} ways as a {part}, and one pin would make them "
                "one; name the sense by a sentence, with --in"
            )
    return {part: min(said) for part, said in by_pos.items()} or {
        pos: said_alone(pronouncer, word, pos)
    }
