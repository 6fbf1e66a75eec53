"""A lesson in which an expert is the oracle for a table: it asks about rows, and proposes rules."""

import math
import warnings
from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Any

import pandas as pd

from utter.core.errors import InputError, unknown
from utter.induction.table.features import name_of
from utter.induction.table.regressor import Teachable, TeachableRegressor, load_model
from utter.induction.table.rules import counted, printable, word_answer, word_cell

_HELP = (
    "Press Enter if the answer is right, or type the right one. s skips the row, u takes back "
    "your last answer, and q ends. If a class has such a name, type /s, /u or /q."
)
_WRONG = ("n", "no", "wrong")
_RIGHT = ("", "y", "yes", "right")


class TableLesson:
    """Asks about the rows of X, or else the training rows. Each answer is saved to `path` at once.

    `ask` shows a prompt and returns a line, or raises EOFError. `say` shows a line. If the
    lines are piped, a bad one ends the lesson, because later ones would go to the wrong questions.
    """

    def __init__(
        self,
        path: Path,
        X: pd.DataFrame | None,
        ask: Callable[[str], str],
        say: Callable[[str], None],
        is_piped: bool = False,
    ) -> None:
        self.model, self._path, self._X = load_model(path), path, X
        self._ask, self._say, self._is_piped = ask, say, is_piped
        self._lines_read = 0
        self._is_ending = False  # the oracle has quit, and a correction is still to be stored
        self._skipped: set[int] = set()
        self._answers: list[tuple[int, list[str | None]]] = []  # each row, with its changes
        self._again: int | None = None  # a row whose answer was just taken back

    def run(self) -> Teachable:
        self._say(_HELP)
        try:
            while not self._is_ending and (position := self._next_row()) is not None:
                self._ask_about(position)
            self._say("" if self._is_ending else "There is no row left to ask about.")
        except (EOFError, KeyboardInterrupt):
            self._say("")
        finally:
            self._say(f"{counted(len(self._answers), 'answer')} saved in {self._path}.")
        return self.model

    def _reply(self, prompt: str) -> str:
        self._lines_read += 1
        return self._ask(prompt).strip()

    def _refuse(self, cause: str) -> None:
        """Say why a reply cannot be used, before its question is asked again."""
        if self._is_piped:
            raise InputError(f"line {self._lines_read} of the answers: {cause}")
        self._say(cause)

    def _next_row(self) -> int | None:
        if self._again is not None:
            position, self._again = self._again, None
            return position
        positions = self.model.questions(self._X, len(self._skipped) + 1).tolist()
        return next((each for each in positions if each not in self._skipped), None)

    def _ask_about(self, position: int) -> None:
        if self._X is None:
            row, labels = self.model.training_rows([position])
            heading = f"row {position + 1}, labelled {word_answer(labels.tolist()[0])}"
        else:
            row, heading = self._X.iloc[[position]], f"line {self._X.index[position]}"
        answer = self.model.predict(row).tolist()[0]
        cells = (f"{printable(name)} = {_word(cell)}" for name, cell in row.iloc[0].items())
        self._say(f"\n{heading}: {', '.join(cells)}")
        for step in self.model.explain(row).split("\n"):
            self._say(f"  {step}")
        shown = f"{answer:.6g}" if isinstance(answer, float) else word_answer(answer)
        while True:
            reply = self._reply(f"Is {shown} right? ")
            command = "" if self._known_class(reply) is not None else reply.lower().lstrip("/")
            if command in ("q", "quit"):
                raise EOFError
            if command in ("s", "skip"):
                self._skipped.add(position)
                return
            if command in ("u", "undo"):
                self._undo()
                return
            try:
                right = self._meant(reply, answer)
            except InputError as error:
                self._refuse(_HELP if command in ("?", "help") else str(error))
                continue
            chosen = None if right == answer else self._choose_rule(row, right)
            self._store(position, row, right, right == answer, chosen)
            return

    def _classes(self) -> list[Any]:
        return [] if isinstance(self.model, TeachableRegressor) else self.model.classes_.tolist()

    def _known_class(self, reply: str) -> Any:
        names = {name_of(label): label for label in self._classes()}
        folded = {name.casefold(): label for name, label in names.items()}
        return names.get(reply, folded.get(reply.casefold()))

    def _meant(self, reply: str, answer: Any) -> Any:
        """The class or number that a reply stands for."""
        if (label := self._known_class(reply)) is not None:
            return label
        classes = self._classes()
        # Beside a class "yes", the reply "y" could mean either that class or agreement.
        is_unclear = reply and any(name_of(c).lower() in (*_RIGHT, *_WRONG) for c in classes)
        if reply.lower() in _RIGHT and not is_unclear:
            return answer
        if reply.lower() in (*_RIGHT, *_WRONG):
            if len(classes) != 2 or (is_unclear and reply.lower() != "wrong"):
                raise InputError("Type the right answer in full, or press Enter to agree.")
            return classes[1 - classes.index(answer)]
        if isinstance(self.model, TeachableRegressor):
            try:
                number = float(reply)
            except ValueError:
                number = math.nan
            if not math.isfinite(number):
                raise InputError(f"{reply!r} is not a number such as 12.5")
            return number
        if isinstance(classes[0], str) and len(reply) > 2 and reply[0] == reply[-1] in "'\"":
            return reply[1:-1]
        error = unknown("class", reply, map(name_of, classes))
        raise InputError(f"{error} (a new class goes in quotes)")

    def _choose_rule(self, row: pd.DataFrame, right: Any) -> str | None:
        """The rule to pin, or None for the single exception."""
        proposals = self.model.proposals(row, [right])
        if not proposals:
            return None
        for number, (rule, fixed, broken) in enumerate(proposals, 1):
            self._say(f"  {number}. {rule}  (fixes {counted(fixed, 'row')}, breaks {broken:,})")
        rules = {str(number): each.rule for number, each in enumerate(proposals, 1)}
        while True:
            try:
                reply = self._reply("Pin which rule? Enter keeps only this exception. ")
            except (EOFError, KeyboardInterrupt):
                reply = "q"
            if reply.lower().lstrip("/") in ("q", "quit"):
                self._is_ending = True  # the correction was given, and must not be lost
                return None
            if reply in rules or reply in ("", "0"):
                return rules.get(reply)
            if not reply.lower().startswith("if "):
                self._refuse(f"Type a number from 1 to {len(rules)}, or a rule of your own.")
                continue
            try:
                with warnings.catch_warnings(action="ignore"):  # they come when it is stored
                    copy(self.model).pin(reply)
                return reply
            except InputError as error:
                self._refuse(str(error))

    def _store(
        self, position: int, row: pd.DataFrame, right: Any, is_same: bool, rule: str | None
    ) -> None:
        # Loading again under the lock keeps what others have saved since the last answer.
        with self.model.lock(self._path):
            model = load_model(self._path)
            pins = model.pins_
            changes = [model.last_change_] if rule and model.pin(rule).pins_ != pins else []
            if (is_same or rule) and model.predict(row)[0] == right:
                model.confirm(row)
            else:
                model.correct(row, [right])
            model.save(self._path)
        self.model = model
        self._answers.append((position, [*changes, model.last_change_]))

    def _undo(self) -> None:
        if not self._answers:
            self._say("There is no answer to take back.")
            return
        position, changes = self._answers[-1]
        with self.model.lock(self._path):
            model = load_model(self._path)
            for change in reversed(changes):
                if model.last_change_ != change or model.rules() != self.model.rules():
                    self._say("That answer is too old, or the model has been changed since.")
                    return
                model.undo()
                self.model.undo()
            model.save(self._path)
        self._answers.pop()
        self._again = position


def _word(cell: Any) -> str:
    if pd.isna(cell):
        return "missing"
    return word_cell(cell) if isinstance(cell, str) else name_of(cell)
