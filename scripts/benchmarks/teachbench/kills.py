"""Send SIGKILL at random points of correcting, undoing and learning, and check what is left."""

import os
import random
import signal
import sqlite3
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from itertools import count as counter
from pathlib import Path

from utter import Utter
from utter.execution.corrections import ARPABET
from utter.rules.model import Model
from utter.teaching import Generations, generations, relearning
from utter.workspace.store import Store

PHONES = ("T", "EH1", "S", "T")
Acknowledge = Callable[[str], object]


def kill_repeatedly(base: Path, folder: Path, count: int) -> Counter[str]:
    """Kill `count` children. Each is forked after the imports, so that it dies at its work."""
    utter = Utter(base, folder)
    generator = random.Random(0)
    utter.correct("first", PHONES)
    utter.learn(full=True)
    acknowledged = {"first"}
    tally = Counter({"Kills": count})
    for number in range(count):
        work = (_correct, _learn, _correct, _switch)[number % 4]
        span = _duration(work, utter, f"timed{_letters(number)}", acknowledged)
        told = _run_until_killed(work, utter, _letters(number), generator.uniform(0, 1.2 * span))
        acknowledged.update(told)
        left = [path.name for path in folder.iterdir()]
        tally["Kills that left a journal or a partial file"] += any(
            name.endswith(("-journal", ".partial")) for name in left
        )
        tally["Acknowledged corrections lost"] += len(acknowledged - _stored_words(folder))
    tally["Corrections acknowledged"] = len(acknowledged)
    return tally


def kill_while_undoing(base: Path, folder: Path, lexicon: Path | None, count: int) -> Counter[str]:
    """Kill `count` children that store corrections and take some back, in a lexicon if given."""
    utter, generator = Utter(base, folder, lexicon=lexicon), random.Random(0)
    tally = Counter({"Kills": count})
    told: set[str] = set()
    utter.correct("first", PHONES)
    for number in range(count):
        span = _duration(_undo, utter, f"timed{_letters(number)}", told)
        told.update(_run_until_killed(_undo, utter, _letters(number), generator.uniform(0, span)))
        fresh = Utter(base, folder, lexicon=lexicon)
        _stored_words(folder)
        words = {correction.word for correction in fresh.corrections()}
        kept = {word for word in told if word.endswith("q")}
        undone = {word[1:] for word in told if word.startswith("-")}
        tally["Acknowledged corrections lost"] += len(kept - words)
        tally["Acknowledged undos lost"] += len(undone & words)
    tally["Corrections and undos acknowledged"] = len(told)
    while any(not change.undone for change in utter.history()):
        utter.undo()  # raises if a kill has left a change that cannot be taken back
    tally["Acknowledged corrections left after undoing all"] = len(
        {correction.word for correction in utter.corrections()} & told
    )
    return tally


def _letters(number: int) -> str:
    return "".join("abcdefghij"[int(digit)] for digit in str(number))


def _correct(
    utter: Utter, name: str, acknowledge: Acknowledge, begin: Callable[[], object]
) -> None:
    begin()
    acknowledge(utter.correct(f"{name}q", PHONES).word)
    acknowledge(utter.correct(f"La {name}q", PHONES).word)
    acknowledge(utter.correct(f"Q{name}", PHONES, case="exact").word)
    acknowledge(utter.correct(f"{name}z", PHONES, context=f"We saw a {name}z.").word)


def _undo(utter: Utter, name: str, acknowledge: Acknowledge, begin: Callable[[], object]) -> None:
    begin()
    acknowledge(utter.correct(f"{name}q", PHONES).word)
    utter.correct(f"{name}z", PHONES)
    acknowledge(f"-{utter.undo().added[0].word}")


def _learn(utter: Utter, name: str, acknowledge: Acknowledge, begin: Callable[[], object]) -> None:
    begin()
    acknowledge(utter.correct(f"{name}q", PHONES).word)
    utter.learn()
    utter.learn(full=True)


def _switch(utter: Utter, name: str, acknowledge: Acknowledge, begin: Callable[[], object]) -> None:
    """Only the end of `learn`, where it writes. Kills spread over all of `learn` would miss it."""
    candidate = relearning.learn_candidate(utter._workspace)
    begin()
    relearning.adopt(utter._workspace, candidate)
    Generations(utter._workspace).prune(keep=1)


def _duration(work: Callable[..., None], utter: Utter, name: str, told: set[str]) -> float:
    begun: list[float] = []
    work(utter, name, told.add, lambda: begun.append(time.perf_counter()))
    return time.perf_counter() - begun[0]


def _run_until_killed(
    work: Callable[..., None], utter: Utter, name: str, delay: float
) -> list[str]:
    """The words that a child acknowledged before it was killed. It never runs out of work."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            acknowledge = lambda word: os.write(writer, f"{word}\n".encode())  # noqa: E731
            for round_ in counter():
                work(utter, f"{name}x{_letters(round_)}", acknowledge, lambda: acknowledge(""))
        finally:
            os._exit(1)
    os.close(writer)
    with os.fdopen(reader) as lines:
        lines.readline()
        time.sleep(delay)
        os.kill(child, signal.SIGKILL)
        if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) != -signal.SIGKILL:
            raise RuntimeError("a victim failed before it was killed")
        return list(filter(None, lines.read().splitlines()))


def _stored_words(folder: Path) -> set[str]:
    """The corrected words, read afresh. Raises if the database or any generation is damaged."""
    store = Store(folder)
    words = {
        correction.word
        for correction in store.snapshot().corrections[ARPABET]
        if correction.phones == PHONES
    }
    with closing(sqlite3.connect(store.database.path)) as connection:
        if connection.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
            raise RuntimeError("the database is damaged")
    for generation in store.generations():
        has_file = generation.digest != generation.base_digest
        if (
            has_file
            and generations.digest(Model.load(folder / generation.file_name)) != generation.digest
        ):
            raise RuntimeError(f"generation {generation.number} is damaged")
    return words
