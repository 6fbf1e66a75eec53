"""Inference mode for a workspace: learn the next generation of rules, verify it and switch.

A quick generation keeps the present trees, and adds the families that the corrections show. A full
one grows all the trees again.
"""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from utter.core.errors import InputError, WorkspaceError
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.execution.corrections import Correction, key_of
from utter.execution.lookup import Lookup
from utter.execution.pronouncer import Pronouncer, base_pronunciations
from utter.files.paths import check_writable
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model
from utter.rules.presets import Preset, preset_named
from utter.teaching.generations import (
    Generations,
    Move,
    is_outdated,
    moved_words,
    with_corrections,
)
from utter.workspace.folder import Workspace
from utter.workspace.store import Learned

if TYPE_CHECKING:
    from utter.inference.own_clashes import OwnClash

CORRECTION_WEIGHT = 32  # how many dictionary words a correction counts for
ABORT_OWN = "abort-own"  # as `clashes`: stop at a clash of the user's own entries, and at no other

_FEWEST_HELD_OUT = 20
_QUICKLY_SCREENED = 20_000  # entries, in which clashes can be found in a second or two
# The words lost must outnumber those gained by so many standard deviations, or it may be chance.
_SIGNIFICANT_DEVIATIONS = 3
# The share of its right answers that a generation may lose. Whoever asks for other settings
# expects some loss: a tree is right on about a seventh fewer words than a forest.
_TOLERATED_LOSS = 0.05
_TOLERATED_LOSS_WITH_NEW_SETTINGS = 0.25


class Trial(NamedTuple):
    """How the new and the current rules did on held-out words, which neither learned from."""

    words: int
    right: int  # by the new rules
    right_before: int
    clearly_worse: bool

    def __str__(self) -> str:
        new, old = (100 * right / self.words for right in (self.right, self.right_before))
        return f"{new:.1f}% of {self.words:,}, against {old:.1f}% for the current rules"


@dataclass(frozen=True)
class Report:
    """What learning a generation did."""

    generation: int | None  # its number; None if it was not stored
    corrections: int  # verified to hold, the pinned ones included
    known_words: int  # verified to be unchanged
    covered: list[str]  # corrected words that the new rules say right by themselves
    exceptions: list[str]  # those that still need a stress or cluster exception
    moved: list[Move]  # the unknown words of the text that are now said differently
    unseen: Trial | None = None  # on held-out words, if there are enough
    clashes: "list[OwnClash]" = field(default_factory=list)  # that keep words exceptions
    unknown_words: int = 0  # the distinct words of the text that could have moved
    is_accent: bool = False  # an accent is not judged on held-out words, and has no clashes
    skipped: bool = False  # nothing was learned, since `only_if_needed` found no reason to
    full: bool = True  # the trees were grown again; if not, nothing is judged on held-out words
    learned: list[str] = field(default_factory=list)  # each family of a quick generation, in words

    def clashes_of(self, word: str) -> "list[OwnClash]":
        """The clashes that one of the `exceptions` loses."""
        keys = (word.lower(), key_of(word, "arpabet"))
        return [clash for clash in self.clashes if clash.word in keys]


class Candidate(NamedTuple):
    """A verified generation that nothing uses yet."""

    rules: Model
    base: Model
    base_name: str | None  # None if the workspace does not have this base yet
    report: Report
    learned: Learned = frozenset()  # the corrections that its families come from


def with_settings(preset: Preset, attributes: Iterable[str] = (), **induction: Any) -> Preset:
    """A preset with further attributes, and with the settings of induction that are not None."""
    if induction.get("clashes") == ABORT_OWN:
        induction["clashes"] = "majority"
    names = [attributes] if isinstance(attributes, str) else attributes
    return preset.with_induction(induction).with_attributes(names)


def relearn(
    workspace: Workspace,
    words: Iterable[str],
    *,
    preset: str | None,
    attributes: Iterable[str],
    induction: dict[str, Any],
    seed: int,
    jobs: int,
    progress: Progress,
    force: bool,
    dry_run: bool,
    only_if_needed: bool,
    output: str | os.PathLike[str] | None,
    full: bool,
) -> Report:
    """See `Utter.learn`. `words` are those of the user's text, whose moves are reported."""
    current = workspace.pronouncer()
    settings = current.model.preset if preset is None else preset_named(preset)
    attributes = [attributes] if isinstance(attributes, str) else list(attributes)
    settings = with_settings(settings, attributes, **induction)
    if output is not None:
        check_writable(Path(output))
    is_as_shipped = current.model is current.base and settings == current.base.preset
    has_reason = (
        current.corrected_words or current.lookup.began_empty or output or seed or not is_as_shipped
    )
    if only_if_needed and not has_reason:
        return Report(None, 0, 0, [], [], [], skipped=True)
    has_settings = preset or attributes or any(each is not None for each in induction.values())
    if not (full or has_settings or seed or output is not None or _needs_new_trees(workspace)):
        candidate = _quick_candidate(workspace, words, progress)
        return candidate.report if dry_run else adopt(workspace, candidate)
    candidate = learn_candidate(
        workspace,
        words,
        settings,
        seed=seed,
        jobs=jobs,
        progress=progress,
        force=force or dry_run,
        refuse_own_clashes=induction.get("clashes") == ABORT_OWN,
    )
    if dry_run:
        return candidate.report
    if output is not None:
        candidate.rules.save(output)
    return adopt(workspace, candidate)


def adopt(workspace: Workspace, candidate: Candidate) -> Report:
    """Store a candidate as the workspace's next generation, and switch to it."""
    rules, base, base_name, report, learned = candidate
    number = Generations(workspace).add(rules, base, base_name, report.corrections, learned)
    return replace(report, generation=number)


def _needs_new_trees(workspace: Workspace) -> bool:
    """Whether the present trees are an accent's, began from empty lists, or are out of date."""
    current = workspace.pronouncer()
    generation = None if workspace.model else workspace.store.snapshot().generation
    if current.accent or current.lookup.began_empty:
        return True
    is_own = generation is not None and current.model is not current.base
    return bool(generation and is_own and is_outdated(generation, current.base))


def _base_name(workspace: Workspace) -> str | None:
    snapshot = workspace.store.snapshot()
    return None if workspace.model else (snapshot.generation or snapshot).base


def _quick_candidate(workspace: Workspace, words: Iterable[str], progress: Progress) -> Candidate:
    """The present trees, with the families that all the corrections show.

    A family answers only for unlisted words, so no correction or known word can change.
    """
    base_name, current = _base_name(workspace), workspace.pronouncer()
    lookup, words = current.lookup, list(dict.fromkeys(words))
    corrections = list(lookup.all_corrections())
    # As they are stored, since a model without stress has other phones for them.
    learned = frozenset((each.word, each.phones) for each in lookup.corrections if each.is_learned)
    progress("Finding families", 0, 1)
    new = with_corrections(workspace, current.model, current.base, learned)
    families = list(map(str, new.families))
    progress("Finding families", 1, 1)
    covered, exceptions = _covered_and_exceptions(new, corrections)
    unknown = [word for word in words if not current.listed(word)]
    followers = [
        word for word in unknown if current.generaliser.has(word) or new.generaliser.has(word)
    ]
    corrected = {lookup.key(each.word) for each in corrections if each.is_general}
    report = Report(
        generation=None,
        corrections=len(corrections),
        known_words=len(set(current.base.classified.words) - corrected),
        covered=covered,
        exceptions=exceptions,
        moved=moved_words(current, new, followers),
        clashes=_clashes_with_dictionary(current, list(map(lookup.key, exceptions))),
        unknown_words=len(unknown),
        full=False,
        learned=families,
    )
    return Candidate(current.model, current.base, base_name, report, learned)


def _clashes_with_dictionary(current: Pronouncer, words: list[str]) -> "list[OwnClash]":
    """The clashes that these corrected words would lose if the trees were grown again.

    A large dictionary is searched only for the paper's attributes, since few clash in any others.
    """
    preset = current.model.preset
    is_large = len(current.base.classified) > _QUICKLY_SCREENED
    if not words or (is_large and not preset.whole_clusters):
        return []
    from utter.inference.own_clashes import own_clashes
    from utter.inference.training_set import align_list

    classified = ClassifiedList.of(training_set(current.lookup))
    symbols, _, corpus = align_list(classified, preset)
    found = own_clashes(classified, symbols, corpus, preset, words)
    return [clash for clash in found if clash.outvoted]


def learn_candidate(
    workspace: Workspace,
    words: Iterable[str] = (),
    preset: Preset | None = None,
    *,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
    force: bool = False,
    judged: bool = True,
    refuse_own_clashes: bool = False,
) -> Candidate:
    """Learn from the classified list and the corrections, and verify. Nothing is stored.

    If the rules are `judged`, those that are clearly worse than the current ones on held-out words
    are refused, unless they are `force`d.
    """
    from utter.inference.learner import learn

    base_name = _base_name(workspace)
    current, words = workspace.pronouncer(), list(dict.fromkeys(words))
    preset = preset or current.model.preset
    if current.accent:
        if preset != current.model.preset or refuse_own_clashes:
            raise InputError("the model is an accent, which takes no settings of induction")
        rules, report = _learn_accent(workspace, words, seed, jobs, progress)
        return Candidate(rules, current.base, base_name, report)
    lookup = current.lookup
    corrections = list(lookup.all_corrections())
    entries = training_set(lookup)
    if not entries:
        raise InputError("there is nothing to learn from yet; teach some words first")
    own_words = [lookup.key(correction.word) for correction in corrections if correction.is_learned]
    induce = partial(
        learn,
        preset=preset,
        seed=seed,
        jobs=jobs,
        progress=progress,
        unclashing=own_words if refuse_own_clashes else [],
        supplement=current.base.supplement,
    )
    if judged:
        rules, trial = _learn_and_judge(induce, entries, current.model, jobs, progress)
    else:
        rules, trial = induce(entries), None

    progress("Verifying", 0, 1)
    new = Pronouncer(rules, current.base, lookup.corrections)
    known_words = verify(new, corrections)
    if trial and trial.clearly_worse and not force:
        raise WorkspaceError(
            f"the new rules are clearly worse on words that they did not learn from: they are "
            f"right on {trial}. Nothing changed; --force (force=True) uses them all the same"
        )
    covered, exceptions = _covered_and_exceptions(new, corrections)
    report = Report(
        generation=None,
        corrections=len(corrections),
        known_words=known_words,
        covered=covered,
        exceptions=exceptions,
        moved=moved_words(current, new, words),
        unseen=trial,
        clashes=_lost_clashes(rules, list(map(lookup.key, exceptions))) if judged else [],
        unknown_words=sum(not current.listed(word) for word in words),
    )
    progress("Verifying", 1, 1)
    return Candidate(rules, current.base, base_name, report)


def training_set(lookup: Lookup) -> list[Entry]:
    """The dictionary, with the corrections that rules learn from in place of its own entries."""
    weight = 1 if lookup.began_empty else CORRECTION_WEIGHT  # empty lists need no outweighing
    learned = [
        Entry(lookup.key(correction.word), correction.phones, correction.pos, weight)
        for correction in lookup.all_corrections()
        if correction.is_learned
    ]
    replaced = {entry.word for entry in learned if entry.pos is None}
    return [entry for entry in lookup.base.classified if entry.word not in replaced] + learned


def verify(new: Pronouncer, corrections: Sequence[Correction]) -> int:
    """Refuse a generation that loses a correction or changes a known word; count the known words.

    The model's own list is checked too, since its file may be used without the workspace.
    """
    listed, known = _variants_by_word(new.model.classified), _variants_by_word(new.base.classified)
    for correction in corrections:
        if not correction.is_general:  # no rule has a part in these
            continue
        word, phones, pos, _ = correction
        key = key_of(word, new.lookup.phone_set)
        known.pop(key, None)
        is_listed = not correction.is_learned or (phones, pos) in listed.get(key, ())
        if not is_listed or new.pronounce(word, pos).phones != phones:
            raise _lost(correction)
    for word, variants in known.items():
        if listed.get(word) != variants:
            raise WorkspaceError(f"the new rules change the known word {word!r}; nothing changed")
    return len(known)


def _lost(correction: Correction) -> WorkspaceError:
    return WorkspaceError(f"the new rules lose the correction {correction}; nothing changed")


def _learn_and_judge(
    learn: Callable[..., Model],
    entries: Sequence[Entry],
    current: Model,
    jobs: int,
    progress: Progress,
) -> tuple[Model, Trial | None]:
    """Rules from `learn`, and their trial on held-out words unless the entries are too few.

    A long list can spare the held-out words for good. A short one is learned again with them.
    """
    from utter.inference.held_out import NEGLIGIBLE_SHARE, for_evaluation, predict_as_held_out

    held_out = for_evaluation(entries)
    if len(held_out) < _FEWEST_HELD_OUT:
        return learn(entries), None
    rules = learn(entries, withheld=held_out)
    variants = _variants_by_word(entries)

    def is_right(model: Model) -> list[bool]:
        guesses = predict_as_held_out(model, held_out, jobs, progress)
        return [
            any(guess == phones for phones, _ in variants[word])
            for word, guess in zip(held_out, guesses, strict=True)
        ]

    now, before = is_right(rules), is_right(current)
    loss = sum(before) - sum(now)
    changed = sum(new != old for new, old in zip(now, before, strict=True))
    same_settings = rules.preset == current.preset
    tolerated = _TOLERATED_LOSS if same_settings else _TOLERATED_LOSS_WITH_NEW_SETTINGS
    is_worse = loss > max(tolerated * sum(before), _SIGNIFICANT_DEVIATIONS * math.sqrt(changed))
    if len(held_out) > NEGLIGIBLE_SHARE * len(entries):
        rules = learn(entries)
    return rules, Trial(len(held_out), sum(now), sum(before), is_worse)


def _variants_by_word(entries: Iterable[Entry]) -> dict[str, list[tuple[Phones, str | None]]]:
    variants: dict[str, list[tuple[Phones, str | None]]] = {}
    for word, phones, pos, _ in entries:
        variants.setdefault(word, []).append((phones, pos))
    return variants


def _covered_and_exceptions(
    new: Pronouncer, corrections: list[Correction]
) -> tuple[list[str], list[str]]:
    """The corrected words that the rules alone say right, and those that they do not."""
    learned = [correction for correction in corrections if correction.is_learned]
    words, pos = [each.written for each in learned], [each.pos for each in learned]
    guesses = new.predict(words, pos, rules_only=True)
    covered, exceptions = [], []
    for correction, (guess,) in zip(learned, guesses, strict=True):
        if tuple(guess.phonemes) == correction.phones:
            covered.append(correction.word)
        else:
            exceptions.append(correction.word)
    return covered, exceptions


def _lost_clashes(rules: Model, words: list[str]) -> "list[OwnClash]":
    """The clashes in which an example of one of these words is outvoted."""
    from utter.inference.own_clashes import own_clashes

    if not (words and rules.symbols.letters):
        return []
    found = own_clashes(rules.classified, rules.symbols, rules.contents.corpus, rules.preset, words)
    return [clash for clash in found if clash.outvoted]


def _learn_accent(
    workspace: Workspace, words: list[str], seed: int, jobs: int, progress: Progress
) -> tuple[Model, Report]:
    """An accent's trees learn from its corrections. Its taught words stay those of the base."""
    from utter.teaching.accents import learn_accent, with_entries

    current = workspace.pronouncer()
    assert current.accent is not None
    base, taught = current.base, current.accent.taught
    corrections = list(current.lookup.all_corrections())
    learned = [Entry(each.word, each.phones, each.pos) for each in corrections if each.is_learned]
    entries = with_entries(taught, learned)
    rules = learn_accent(Pronouncer(base.plain), entries, seed=seed, jobs=jobs, progress=progress)

    new = with_corrections(workspace, rules, base)
    assert new.accent is not None
    for correction in corrections:
        word, phones, pos, _ = correction
        if correction.is_general and new.pronounce(word, pos).phones != phones:
            raise _lost(correction)
    base_variants = base_pronunciations(base.plain, (entry.word for entry in learned), jobs)
    covered, exceptions = [], []
    for word, phones, _, _ in learned:
        if any(new.accent.say(word, variant)[0] == phones for variant in base_variants[word]):
            covered.append(word)
        else:
            exceptions.append(word)
    report = Report(
        generation=None,
        corrections=len(corrections),
        known_words=len(set(taught.words) - {correction.word for correction in corrections}),
        covered=covered,
        exceptions=exceptions,
        moved=moved_words(current, new, words),
        unknown_words=sum(word not in taught for word in words),  # any other word can move
        is_accent=True,
    )
    return rules, report
