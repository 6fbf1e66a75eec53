"""The checks before a switch: nothing that was known is lost, and the rules are no worse."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from utter.core.errors import WorkspaceError
from utter.core.progress import Progress
from utter.core.records import Entry, Phones
from utter.execution.corrections import Correction, key_of
from utter.execution.pronouncer import Pronouncer
from utter.inference.held_out import NEGLIGIBLE_SHARE, for_judging, said_as_unseen
from utter.rules.model import Model

_FEWEST_JUDGED = 20
_DEVIATIONS = 3  # by which the words lost must outnumber those gained, for it not to be chance
# The share of its right answers that a generation may lose. Whoever asks for other settings
# expects some loss: a tree is right on about a seventh fewer words than a forest.
_TOLERATED, _TOLERATED_FOR_SETTINGS = 0.05, 0.25


class Trial(NamedTuple):
    """How two sets of rules did on words that neither learned from."""

    words: int
    right: int  # by the new rules
    right_before: int
    clearly_worse: bool

    def __str__(self) -> str:
        new, old = (100 * right / self.words for right in (self.right, self.right_before))
        return f"{new:.1f}% of {self.words:,}, against {old:.1f}% for the current rules"


def learn_and_judge(
    learn: Callable[..., Model],
    entries: Sequence[Entry],
    current: Model,
    jobs: int,
    progress: Progress,
) -> tuple[Model, Trial | None]:
    """Rules from `learn`, and their trial unless the entries are too few for one.

    A long list can spare the judged words for good. A short one is learned again with them.
    """
    words = for_judging(entries)
    if len(words) < _FEWEST_JUDGED:
        return learn(entries), None
    rules = learn(entries, withheld=words)
    answers = _by_word(entries)
    now, before = (
        [
            any(said == phones for phones, _ in answers[word])
            for word, said in zip(words, said_as_unseen(model, words, jobs, progress), strict=True)
        ]
        for model in (rules, current)
    )
    loss, changed = sum(before) - sum(now), sum(a != b for a, b in zip(now, before, strict=True))
    tolerated = _TOLERATED if rules.preset == current.preset else _TOLERATED_FOR_SETTINGS
    worse = loss > max(tolerated * sum(before), _DEVIATIONS * math.sqrt(changed))
    if len(words) > NEGLIGIBLE_SHARE * len(entries):
        rules = learn(entries)
    return rules, Trial(len(words), sum(now), sum(before), worse)


def check_lists(new: Pronouncer, corrections: Sequence[Correction]) -> int:
    """Refuse a generation that loses a correction or changes a known word; count those words.

    The model's own list is checked too, since its file may be used without the workspace.
    """
    listed, known = _by_word(new.model.classified), _by_word(new.base.classified)
    for correction in corrections:
        if not correction.is_general:  # no rule has a part in these
            continue
        word, phones, pos, _ = correction
        key = key_of(word, new.lists.phone_set)
        known.pop(key, None)
        is_listed = not correction.is_learned or (phones, pos) in listed.get(key, ())
        if not is_listed or new.pronounce(word, pos).phones != phones:
            raise WorkspaceError(f"the new rules lose the correction {correction}; nothing changed")
    for word, variants in known.items():
        if listed.get(word) != variants:
            raise WorkspaceError(f"the new rules change the known word {word!r}; nothing changed")
    return len(known)


def _by_word(entries: Iterable[Entry]) -> dict[str, list[tuple[Phones, str | None]]]:
    variants: dict[str, list[tuple[Phones, str | None]]] = {}
    for word, phones, pos, _ in entries:
        variants.setdefault(word, []).append((phones, pos))
    return variants
