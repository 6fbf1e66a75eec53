"""Which word a lesson asks about next."""

from collections.abc import Sequence

from utter.teaching import reach, suggestions
from utter.teaching.suggestions import Sighting
from utter.workspace.folder import Workspace
from utter.workspace.store import Change


class Agenda:
    """The words still to come. The workspace keeps, under `name`, those that were dealt with."""

    def __init__(
        self, workspace: Workspace, name: str, sightings: Sequence[Sighting], suggest: bool
    ) -> None:
        self._workspace, self._name, self._suggest = workspace, name, suggest
        self.asked = workspace.store.asked(name)
        self._queue: list[Sighting] = []  # the next word last
        self._order(list(sightings))
        self.advance()

    def __len__(self) -> int:
        return len(self._queue)

    @property
    def first(self) -> Sighting:
        return self._queue[-1]

    def mark(self, change: Change, sighting: Sighting, done: bool) -> None:
        """Store whether a word was dealt with, in the same transaction as its answer."""
        for key in () if self._queue else self.asked:  # the end had been reached, and forgotten
            change.mark(self._name, key, done=True)
        change.mark(self._name, sighting.key, done=done)

    def pass_over(self, phrase: Sighting) -> list[Sighting]:
        """Take out the other words of a phrase, and give them."""
        within = [each for each in self._queue if reach.is_within(each, phrase)]
        self._queue = [each for each in self._queue if each not in within]
        return within

    def finish(self, sighting: Sighting) -> None:
        self.asked.add(sighting.key)

    def reorder(self) -> None:
        """New rules are unsure of other words."""
        self._order(self._queue[::-1])

    def ask_again(self, sighting: Sighting, passed_over: Sequence[Sighting]) -> None:
        self.asked.discard(sighting.key)
        others = [each for each in self._queue if each.key != sighting.key]
        self._queue = [*others, *passed_over, sighting]

    def advance(self) -> None:
        """Past the words that need no answer. A finished lesson is forgotten, to be taken again."""
        pronouncer = self._workspace.pronouncer()
        while self._queue and (
            self.first.key in self.asked
            or (self._suggest and not suggestions.is_unknown(pronouncer, self.first))
        ):
            self._queue.pop()
        if not self._queue and self.asked:
            with self._workspace.store.changing() as change:
                change.forget_lesson(self._name)

    def _order(self, pending: list[Sighting]) -> None:
        order = suggestions.suggested if self._suggest else suggestions.in_order
        self._queue = order(self._workspace.pronouncer(), pending)[::-1]
