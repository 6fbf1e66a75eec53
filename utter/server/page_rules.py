"""The teaching page's routes for the generations of rules, and for learning the next one."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from threading import Lock, Thread

from starlette.routing import Route

from utter.core.errors import UtterError
from utter.server.bodies import JsonBody
from utter.server.page_calls import Json, json_routes
from utter.server.speaking import SpeechService

_log = logging.getLogger(__name__)


class _Cancelled(Exception):
    """Raised where learning reports its progress, which ends it before anything is stored."""


@dataclass
class _Learning:
    """One run of relearning, as the page shows it."""

    run: int = 0  # counts the runs, so that a request can name the one that it means
    running: bool = False
    cancelled: bool = False
    failed: bool = False
    message: str = ""
    learned: Sequence[str] = ()  # what the new rules do, in words
    done: int = 0
    total: int = 0

    def report(self, stage: str, done: int, total: int) -> None:
        if self.cancelled:
            raise _Cancelled
        self.message, self.done, self.total = stage, done, total


class RuleRoutes:
    def __init__(self, service: SpeechService) -> None:
        self._service, self._utter = service, service.utter
        self._learning, self._lock = _Learning(), Lock()

    def routes(self) -> list[Route]:
        return json_routes(self._service, self.rules, self.use, self.learn, self.cancel)

    def rules(self, fields: JsonBody) -> Json:
        # The run is looked at first, so that one which has ended has its generation in the list.
        learning = dict(vars(self._learning))
        generations = [each._asdict() for each in self._utter.generations()]
        return {"generations": generations, "learning": learning}

    def use(self, fields: JsonBody) -> Json:
        self._utter.use_generation(fields.need("number", int))
        if not self._learning.running:
            self._learning.message, self._learning.learned = "", ()
        return self.rules(fields)

    def learn(self, fields: JsonBody) -> Json:
        """`run` is the last run that the page knows of, so a repeated request starts nothing."""
        full = bool(fields.get("full", bool))
        with self._lock:
            last = self._learning
            if fields.need("run", int) == last.run and not last.running:
                self._learning = _Learning(last.run + 1, running=True, message="Starting")
                # A generation is stored whole or not at all, so the thread may die with the server.
                Thread(target=self._learn, args=[self._learning, full], daemon=True).start()
        return self.rules(fields)

    def cancel(self, fields: JsonBody) -> Json:
        learning = self._learning
        if fields.need("run", int) == learning.run and learning.running:
            learning.cancelled = True
        return self.rules(fields)

    def _learn(self, learning: _Learning, full: bool) -> None:
        try:
            report = self._utter.learn(progress=learning.report, full=full)
            learning.learned = list(report.learned)
            learning.message = f"Learned generation {report.generation}."
        except _Cancelled:
            learning.message = "Cancelled. The rules are as they were."
        except UtterError as error:
            learning.message, learning.failed = str(error), True
        except Exception:
            _log.exception("learning failed")
            learning.message, learning.failed = "Learning failed; the server's log says why.", True
        finally:
            learning.running = False
