"""The methods of `Utter` that give lessons, and learn rules and accents."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from utter.api.base import Base
from utter.core.arguments import as_pieces
from utter.core.progress import Progress, silent
from utter.core.records import Entry

if TYPE_CHECKING:
    from utter.teaching.accent_lesson import AccentLesson
    from utter.teaching.generations import Report
    from utter.teaching.lesson import Lesson


class ListedGeneration(NamedTuple):
    number: int
    current: bool
    corrections: int  # that it was learned from
    created: str


class Learning(Base):
    def teach(
        self,
        text: str | Iterable[str],
        *,
        suggest: bool = False,
        step: bool = False,
        at: int | None = None,
        markup: str = "auto",
    ) -> "Lesson":
        """The oracle's dialogue about the words of `text`, from where it last stopped.

        `suggest` asks only about unknown words, the frequent and uncertain first. `step` asks
        after every application of a rule. `at` asks only about the word at that offset.
        """
        if at is not None:
            from utter.teaching.sightings import lesson_at

            whole = "".join(as_pieces(text))
            return lesson_at(whole, at, self._workspace, self._abbreviations, step)
        from utter.teaching.sightings import lesson_on

        return lesson_on(
            as_pieces(text), self._workspace, self._abbreviations, suggest, step, markup
        )

    def teach_accent(
        self, path: str | os.PathLike[str], text: str | Iterable[str] | None = None
    ) -> "AccentLesson":
        """The oracle's dialogue about the accent in the model file `path`, which may be new.

        It asks first for the words that settle most: those of `text`, or else common ones.
        """
        from utter.teaching.sightings import accent_lesson_on

        chunks = None if text is None else as_pieces(text)
        return accent_lesson_on(chunks, self._pronouncer(), path, self._abbreviations)

    def learn_accent(
        self,
        words: str | os.PathLike[str] | Mapping[str, str] | Iterable[Entry],
        path: str | os.PathLike[str],
        *,
        seed: int = 0,
        jobs: int = 1,
    ) -> list[str]:
        """Learn how `words` differ from this model, save that at `path`, and give its rules.

        `words` is a file, a mapping of words to phones split by spaces, or entries.
        """
        from utter.teaching.accents import save_accent

        return save_accent(self._pronouncer(), words, path, seed, jobs)

    def learn(
        self,
        text: str | Iterable[str] = "",
        *,
        preset: str | None = None,
        jobs: int = 1,
        force: bool = False,
        progress: Progress = silent,
        attributes: Iterable[str] = (),
    ) -> "Report":
        """Learn the workspace's next generation of rules, verify it and switch to it.

        The report has the unknown words of `text` that moved. A `model` that this object was given
        becomes the workspace's base, and the object follows the workspace from then on. Rules
        that are clearly worse on unseen words are refused, unless you `force` them. `progress` is
        called with a stage's name, its steps done and its steps in all. The rules may also test
        the `attributes`, which the report's `clashes` suggest.
        """
        from utter.teaching import generations
        from utter.teaching.sightings import words_for_rules

        words = words_for_rules(as_pieces(text), self._pronouncer(), self._abbreviations)
        candidate = generations.prepare(
            self._workspace,
            words,
            preset,
            jobs=jobs,
            progress=progress,
            force=force,
            attributes=attributes,
        )
        return generations.adopt(self._workspace, candidate)

    def generations(self) -> list[ListedGeneration]:
        """The generations that `use_generation` can switch to, from 0."""
        store = self._workspace.store
        current = store.snapshot().generation
        return [ListedGeneration(0, current is None, 0, "")] + [
            ListedGeneration(each.number, each == current, each.corrections, each.created)
            for each in store.generations()
        ]

    def use_generation(self, number: int) -> None:
        """Switch the workspace to another generation; 0 is the base model. Corrections stay."""
        from utter.teaching import generations

        generations.use(self._workspace, number)
