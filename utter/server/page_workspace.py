"""The teaching page's routes for the workspace: the corrections, and the generations of rules."""

import logging
import tempfile
from pathlib import Path
from threading import Lock, Thread

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from utter.core.errors import InputError, UtterError
from utter.server.bodies import JsonBody, bytes_of
from utter.server.limits import MAX_UPLOAD, Refusal
from utter.server.speaking import SpeechService
from utter.server.web_page import Json, json_route

_SHOWN = 200  # corrections in one answer; a search finds the others
_SUFFIXES = (".csv", ".tsv", ".txt", ".dict", ".pls", ".xml", ".xlsx", ".textgrid")

_log = logging.getLogger(__name__)


class WorkspaceRoutes:
    def __init__(self, service: SpeechService) -> None:
        self._service, self._utter = service, service.utter
        self._learning, self._progress = Lock(), {"message": "", "done": 0, "total": 0}

    def routes(self) -> list[Route]:
        works = (self.corrections, self.remove, self.generations, self.use, self.learn)
        return [
            *(json_route(self._service, f"/page/{work.__name__}", work) for work in works),
            Route("/page/export", self.export),
            Route("/page/import", self.upload, methods=["POST"]),
        ]

    def corrections(self, fields: JsonBody) -> Json:
        sought = (fields.get("search", str) or "").strip().lower()
        found = [each for each in self._utter.corrections() if sought in str(each).lower()]
        rows = [
            {"word": c.word, "phones": " ".join(c.phones), "pos": c.pos}
            | {"case": c.case, "context": c.context}
            for c in found[:_SHOWN]
        ]
        return {"corrections": rows, "count": len(found)}

    def remove(self, fields: JsonBody) -> Json:
        scope = tuple(fields.get(name, str) for name in ("word", "pos", "case", "context"))
        for each in self._utter.corrections():
            if each.scope == scope:
                return {"removed": list(map(str, self._utter.remove_correction(each)))}
        raise InputError("that correction is gone already")

    async def export(self, request: Request) -> Response:
        text = await self._service.run(self._utter.export_corrections)
        saving = {"content-disposition": 'attachment; filename="corrections.tsv"'}
        return Response(text, headers=saving, media_type="text/tab-separated-values")

    async def upload(self, request: Request) -> Response:
        """Only the kind of the file is taken from its name."""
        data, name = await bytes_of(request, MAX_UPLOAD), request.query_params.get("name", "")
        suffix = next((each for each in _SUFFIXES if name.lower().endswith(each)), "")

        def store() -> int:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, f"upload{suffix}")).write_bytes(data)
                try:
                    return len(self._utter.correct_from(path))
                except UtterError as error:
                    raise InputError(str(error).replace(str(path), name[:80])) from None

        return JSONResponse({"stored": await self._service.run(store)})

    def generations(self, fields: JsonBody) -> Json:
        progress = {"running": self._learning.locked(), **self._progress}
        listed = [each._asdict() for each in self._utter.generations()]
        return {"generations": listed, "learning": progress}

    def use(self, fields: JsonBody) -> Json:
        self._utter.use_generation(fields.need("number", int))
        return self.generations(fields)

    def learn(self, fields: JsonBody) -> Json:
        if not self._learning.acquire(blocking=False):
            raise Refusal(409, "a generation is being learned already")
        self._set_progress("Starting", 0, 0)
        # A generation is stored whole or not at all, so the thread may die with the server.
        Thread(target=self._learn, daemon=True).start()
        return self.generations(fields)

    def _learn(self) -> None:
        try:
            report = self._utter.learn(progress=self._set_progress)
            self._set_progress(f"Now using generation {report.generation}.", 0, 0)
        except UtterError as error:
            self._set_progress(str(error), 0, 0)
        except Exception:
            _log.exception("learning failed")
            self._set_progress("Learning failed; the server's log says why.", 0, 0)
        finally:
            self._learning.release()

    def _set_progress(self, message: str, done: int, total: int) -> None:
        self._progress = {"message": message, "done": done, "total": total}
