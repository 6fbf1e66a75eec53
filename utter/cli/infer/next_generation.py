"""`utter learn` with no dictionary: the workspace's next generation."""

from collections.abc import Iterable
from pathlib import Path

from utter.cli.console import note, progress_bars, warn
from utter.execution.lookup import Lists
from utter.rules.presets import Preset
from utter.teaching import candidates, generations
from utter.teaching.sightings import words_for_rules
from utter.workspace.folder import Workspace

_NAMED = 12  # words that stay on the SEL or the CEL


def relearn(
    workspace: Workspace,
    text: Iterable[str],
    preset: Preset,
    seed: int,
    jobs: int,
    dry_run: bool,
    force: bool,
    output: Path | None,
    unclashing: bool = False,
) -> None:
    pronouncer = workspace.pronouncer()
    words = words_for_rules(text, pronouncer)
    as_shipped = pronouncer.model is pronouncer.base and preset == pronouncer.base.preset
    if as_shipped and not (pronouncer.taught or output or seed or pronouncer.lists.is_open):
        note("There are no corrections to learn from; see `utter correct` and `utter teach`.")
        return
    with progress_bars() as progress:
        candidate = candidates.prepare(
            workspace,
            words,
            preset,
            seed=seed,
            jobs=jobs,
            progress=progress,
            force=force or dry_run,
            unclashing=unclashing,
        )
    if pronouncer.accent:  # any word that it was not taught can move
        _show(candidate.report, sum(word not in pronouncer.accent.taught for word in words), None)
    else:
        _show(
            candidate.report, sum(not pronouncer.listed(word) for word in words), pronouncer.lists
        )
    if dry_run:
        print("a dry run: nothing was stored")
        return
    if output is not None:
        candidate.rules.save(output)
    print(f"now using generation {generations.adopt(workspace, candidate).generation}")


def _show(report: candidates.Report, unknown: int, lists: Lists | None) -> None:
    print(f"corrections that hold: {report.corrections:,} (all)")
    print(f"known words unchanged: {report.known_words:,} (all)")
    if lists:
        print(f"unseen words right: {report.unseen or 'not measured, as the words are too few'}")
    if report.unseen and report.unseen.clearly_worse:
        warn("these rules are clearly worse than the current ones, and need --force")
    print(f"corrections that the rules now cover: {len(report.covered):,}")
    named = ", ".join(report.exceptions[:_NAMED]) + ", ..." * (len(report.exceptions) > _NAMED)
    print(f"still exceptions: {len(report.exceptions):,}" + (named and f" ({named})"))
    if lists:
        _show_clashes(report, lists)
    if unknown:
        print(f"unknown words of the text that moved: {len(report.moved):,} of {unknown:,}")
    for word, before, after in report.moved:
        print(f"  {word}: {' '.join(before) or '(nothing)'} -> {' '.join(after)}")


def _show_clashes(report: candidates.Report, lists: Lists) -> None:
    for word in dict.fromkeys(report.exceptions):
        own = [clash for clash in report.clashes if clash.word == lists.key(word)]
        for clash in own:
            print(f"  {word}: a clash: {clash}\n    {clash.remedy}")
        if not own:
            print(f"  {word}: it loses no clash, but the words that resemble it outweigh it")
