"""Inference mode for a workspace: learning the next generation of rules, and verifying it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError, WorkspaceError
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.corrections import Correction
from utter.execution.lookup import Lists, phone_set_of
from utter.execution.pronouncer import Pronouncer, sources_of
from utter.rules.model import Model
from utter.workspace.folder import Workspace

if TYPE_CHECKING:
    from utter.inference.own_clashes import OwnClash
    from utter.rules.presets import Preset
    from utter.teaching.verification import Trial

WEIGHT = 32  # how many dictionary words a correction counts for


class Move(NamedTuple):
    """A word that two sets of rules say differently."""

    word: str
    before: Phones
    after: Phones


@dataclass(frozen=True)
class Report:
    """What learning a generation did."""

    generation: int | None  # its number; None while it is not in use
    corrections: int  # verified to hold, the PEL included
    known_words: int  # verified to be unchanged
    covered: list[str]  # corrected words that the new rules say right by themselves
    exceptions: list[str]  # those that stay on the SEL or the CEL
    moved: list[Move]  # among the unknown words of the text
    unseen: "Trial | None" = None  # on words that the rules did not learn from, if there are enough
    clashes: "list[OwnClash]" = field(default_factory=list)  # that keep words exceptions


class Candidate(NamedTuple):
    """A verified generation that nothing uses yet."""

    rules: Model
    base: Model
    base_name: str | None  # None if the workspace does not have it yet
    report: Report


def prepare(
    workspace: Workspace,
    words: Iterable[str] = (),
    preset: "str | Preset | None" = None,
    *,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
    force: bool = False,
    judged: bool = True,
    unclashing: bool = False,
    attributes: Iterable[str] = (),
) -> Candidate:
    """Learn from the classified list and the corrections. Nothing is stored.

    Rules that are `judged` clearly worse than the current ones are refused, but for `force`.
    With `unclashing`, so are corrections that are in a clash. The `attributes` are added to the
    preset's.
    """
    from utter.inference.learner import learn
    from utter.rules.presets import preset_named
    from utter.teaching.verification import check_lists, learn_and_judge

    snapshot = workspace.store.snapshot()
    name = None if workspace.model else (snapshot.generation or snapshot).base
    current = workspace.pronouncer()
    settings = preset_named(preset) if isinstance(preset, str) else preset or current.model.preset
    settings = settings.with_attributes([attributes] if isinstance(attributes, str) else attributes)
    if current.accent:
        if settings != current.model.preset or unclashing:
            raise InputError("the model is an accent, which takes no settings of induction")
        return _next_accent(workspace, name, words, seed, jobs, progress)
    base, lists = current.base, current.lists
    entries = training_set(lists)
    if not entries:
        raise InputError("there is nothing to learn from yet; teach some words first")
    induce = partial(
        learn,
        preset=settings,
        seed=seed,
        jobs=jobs,
        progress=progress,
        unclashing=[
            lists.key(c.word) for c in lists.all_corrections() if unclashing and c.is_learned
        ],
    )
    if judged:
        rules, trial = learn_and_judge(induce, entries, current.model, jobs, progress)
    else:
        rules, trial = induce(entries), None
    progress("Verifying", 0, 1)
    new = Pronouncer(rules, base, lists.corrections)
    corrections = list(lists.all_corrections())
    known = check_lists(new, corrections)
    if trial and trial.clearly_worse and not force:
        raise WorkspaceError(
            f"the new rules are clearly worse on words that they did not learn from: they are "
            f"right on {trial}. Nothing changed; --force (force=True) uses them all the same"
        )
    covered, exceptions = _split_by_cover(rules, corrections)
    moved = compare(current, new, words)
    clashes = _lost_clashes(rules, list(map(lists.key, exceptions))) if judged else []
    progress("Verifying", 1, 1)
    report = Report(None, len(corrections), known, covered, exceptions, moved, trial, clashes)
    return Candidate(rules, base, name, report)


def _lost_clashes(rules: Model, words: list[str]) -> "list[OwnClash]":
    from utter.inference.own_clashes import own_clashes

    if not (words and rules.symbols.letters):
        return []
    found = own_clashes(rules.classified, rules.symbols, rules.contents.corpus, rules.preset, words)
    return [clash for clash in found if clash.outvoted]


def _next_accent(
    workspace: Workspace,
    name: str | None,
    words: Iterable[str],
    seed: int,
    jobs: int,
    progress: Progress,
) -> Candidate:
    """An accent's trees learn from its corrections. Its taught words stay those of the base."""
    from utter.teaching.accents import learn_accent, with_entries

    current = workspace.pronouncer()
    assert current.accent is not None
    base, taught, corrections = (
        current.base,
        current.accent.taught,
        list(current.lists.all_corrections()),
    )
    learned = [Entry(each.word, each.phones, each.pos) for each in corrections if each.is_learned]
    rules = learn_accent(
        Pronouncer(base.plain),
        with_entries(taught, learned),
        seed=seed,
        jobs=jobs,
        progress=progress,
    )
    new = with_corrections(workspace, rules, base)
    assert new.accent is not None
    for each in corrections:
        if each.is_general and new.pronounce(each.word, each.pos).phones != each.phones:
            raise WorkspaceError(f"the new rules lose the correction {each}; nothing changed")
    sources = sources_of(base.plain, (each.word for each in learned), jobs)
    covered: list[str] = []
    exceptions: list[str] = []
    for word, phones, _, _ in learned:
        right = any(new.accent.say(word, plain)[0] == phones for plain in sources[word])
        (covered if right else exceptions).append(word)
    known = len(set(taught.words) - {each.word for each in corrections})
    report = Report(
        None, len(corrections), known, covered, exceptions, compare(current, new, words)
    )
    return Candidate(rules, base, name, report)


def with_corrections(workspace: Workspace, rules: Model, base: Model) -> Pronouncer:
    """What the workspace would say by these rules."""
    stored = workspace.store.snapshot().corrections
    return Pronouncer(rules, base, stored[phone_set_of(base)], stored[phone_set_of(base.plain)])


def training_set(lists: Lists) -> list[Entry]:
    """The corrections that rules learn from, in place of what the dictionary says of them."""
    weight = 1 if lists.is_open else WEIGHT  # there, no dictionary has to be outweighed
    learned = [
        Entry(lists.key(each.word), each.phones, each.pos, weight)
        for each in lists.all_corrections()
        if each.is_learned
    ]
    replaced = {entry.word for entry in learned if entry.pos is None}
    return [entry for entry in lists.base.classified if entry.word not in replaced] + learned


def _split_by_cover(rules: Model, corrections: list[Correction]) -> tuple[list[str], list[str]]:
    learned = [each for each in corrections if each.is_learned]
    guesses = rules.guess([each.word for each in learned], [each.pos for each in learned])
    covered: list[str] = []
    exceptions: list[str] = []
    for correction, found in zip(learned, guesses, strict=True):
        right = found and found[0].phones == correction.phones
        (covered if right else exceptions).append(correction.word)
    return covered, exceptions


def compare(
    old: Pronouncer, new: Pronouncer, words: Iterable[str], rules_only: bool = False
) -> list[Move]:
    distinct = list(dict.fromkeys(words))
    pairs = zip(
        *(each.predict(distinct, rules_only=rules_only) for each in (old, new)), strict=True
    )
    return [
        Move(before.word, tuple(before.phonemes), tuple(after.phonemes))
        for (before,), (after,) in pairs
        if before.phonemes != after.phonemes
    ]
