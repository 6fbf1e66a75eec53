"""A workspace's generations of rules: storing them, choosing among them and pruning them."""

import hashlib
import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from utter.core.errors import InputError, WorkspaceError
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.corrections import Correction, key_of
from utter.execution.lookup import Lookup, phone_set_of
from utter.execution.pronouncer import Pronouncer, sources_of
from utter.rules.model import SHIPPED, SUFFIX, Model
from utter.workspace.folder import Workspace, shipped_name
from utter.workspace.store import Change, Generation

if TYPE_CHECKING:
    from utter.inference.own_clashes import OwnClash
    from utter.rules.presets import Preset


# The checks before a switch: nothing that was known is lost, and the rules are no worse.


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
    from utter.inference.held_out import NEGLIGIBLE_SHARE, for_judging, said_as_unseen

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


# Inference mode for a workspace: learning the next generation of rules, and verifying it.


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


def training_set(lists: Lookup) -> list[Entry]:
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


EMPTY = "empty"  # as a base: the paper's null lists

_OUR_FILES = re.compile(r"\.?(generation-\d+|base-[0-9a-f]{16})\.utter(\.[0-9a-f]+\.partial)?")


def adopt(workspace: Workspace, candidate: Candidate) -> Report:
    """Store a generation and switch to it. The file is whole before the database names it."""
    rules, base, name, report = candidate
    created = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    with workspace.store.changing() as change:
        _sweep(workspace.folder, change)
        name = name if name in SHIPPED else _keep_base(workspace.folder, base)
        kind = "accent" if rules.accent else rules.preset.name
        described = (kind, report.corrections, name, digest(base), digest(rules))
        generation = change.add_generation(Generation(0, created, *described))
        _save(rules, workspace.folder / generation.file_name)
        change.use(name, generation.number)
    workspace.model = None
    return replace(report, generation=generation.number)


def use(workspace: Workspace, number: int) -> None:
    """Switch to a generation's rules; 0 is the base model. The corrections stay as they are."""
    if generation := find(workspace, number):
        workspace.load_rules(generation)
    if generation or workspace.store.snapshot().generation:
        with workspace.store.changing() as change:
            if generation and generation not in change.generations():
                raise InputError(f"generation {number} has just been pruned")
            change.use(generation.base if generation else change.settings()[0], number)
    workspace.model = None


def find(workspace: Workspace, number: int) -> Generation | None:
    generations = {each.number: each for each in workspace.store.generations()}
    if number != 0 and number not in generations:
        choices = ", ".join(map(str, [0, *generations]))
        raise InputError(f"there is no generation {number}; choose from {choices}")
    return generations.get(number)


def pronouncer_of(workspace: Workspace, number: int) -> Pronouncer:
    """What the workspace would say if that generation were in use."""
    snapshot, generation = workspace.store.snapshot(), find(workspace, number)
    base = workspace.load_base((generation or snapshot).base)
    rules = workspace.load_rules(generation) if generation else base
    return with_corrections(workspace, rules, base)


def set_base(workspace: Workspace, source: str | os.PathLike[str]) -> None:
    """Make a shipped model, a model file or EMPTY generation 0, and switch to it."""
    if str(source).lower() == EMPTY and not Path(source).is_file():
        from utter.inference.learner import learn

        base = learn([])
    else:
        base = Model.load(source)
    with workspace.store.changing() as change:
        change.use(_keep_base(workspace.folder, base), 0)


def prune(workspace: Workspace, doomed: Callable[[list[int]], list[int]]) -> list[int]:
    """Delete those of the generations that `doomed` picks, but never the current one."""
    if not workspace.store.generations():
        return []
    with workspace.store.changing() as change:
        picked = doomed([each.number for each in change.generations()])
        numbers = [number for number in picked if number != change.settings()[1]]
        for number in numbers:
            change.delete_generation(number)
    with workspace.store.changing() as change:  # only now is it sure that nothing names the files
        _sweep(workspace.folder, change)
    return numbers


def digest(model: Model) -> str:
    return hashlib.sha256(model.archive.data).hexdigest()[:16]


def _keep_base(folder: Path, base: Model) -> str:
    """A shipped model is only named, so that a new release brings its own. Others are copied."""
    if name := shipped_name(base):
        return name
    path = folder / f"base-{digest(base)}{SUFFIX}"
    if not path.is_file() or path.read_bytes() != base.archive.data:
        _save(base, path)
    return path.name


def _save(model: Model, path: Path) -> None:
    try:
        model.save(path)
    except InputError as error:
        raise WorkspaceError(str(error)) from error


def _sweep(folder: Path, change: Change) -> None:
    """Delete model files that nothing names. They are only written within a transaction."""
    generations = change.generations()
    named = {change.settings()[0], *(name for g in generations for name in (g.base, g.file_name))}
    for path in folder.iterdir():
        if _OUR_FILES.fullmatch(path.name) and path.name not in named:
            with suppress(OSError):
                path.unlink()
