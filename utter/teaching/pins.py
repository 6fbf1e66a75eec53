"""Putting a word on the PEL as it is now said, or taking it off, with every sense kept apart."""

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.execution.corrections import Correction
from utter.reading.occurrences import occurrences, said_alone
from utter.reading.spoken_forms import shipped_senses
from utter.teaching.scopes import checked_correction
from utter.workspace.folder import Workspace
from utter.workspace.spellings import checked_spelling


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
