"""The teaching page's routes for the corrections: their list, their files and their history."""

import unicodedata
from typing import TYPE_CHECKING

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from utter.core.errors import InputError
from utter.core.headwords import APOSTROPHES
from utter.server.bodies import JsonBody
from utter.server.page_calls import (
    Json,
    ShownPlans,
    correction_as_json,
    edits_as_json,
    json_routes,
    moves_as_json,
    named_correction,
    upload_route,
)
from utter.server.speaking import SpeechService
from utter.teaching import BadFileError

if TYPE_CHECKING:
    from utter.teaching import Change, Correction

_ROWS = 25  # of the table at a time
_CHANGES = 5  # of the history, unless more are asked for
_EDITS_OF_A_CHANGE = 3
_ROWS_OF_AN_IMPORT = 100
# What a search ignores, beside the accents that Unicode can take off a letter.
_PLAIN_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe", "ð": "d", "þ": "th"}
    | dict.fromkeys(APOSTROPHES, "")
)


class CorrectionRoutes:
    def __init__(self, service: SpeechService, plans: ShownPlans) -> None:
        self._service, self._utter, self._plans = service, service.utter, plans

    def routes(self) -> list[Route]:
        works = (self.corrections, self.removal, self.save, self.history, self.undo, self.redo)
        return [
            *json_routes(self._service, *works),
            upload_route(self._service, "/page/import", self._plan_import),
            Route("/page/export", self.export),
        ]

    def corrections(self, fields: JsonBody) -> Json:
        """One page of the table. A page past the end gives the last."""
        stored = self._utter.corrections()
        sought = _plain((fields.get("search", str) or "").strip())
        found = [each for each in stored if sought in _searchable(each)] if sought else stored
        last_page = max(len(found) - 1, 0) // _ROWS * _ROWS
        start = min(max(fields.get("start", int) or 0, 0), last_page)
        rows = [correction_as_json(self._utter, each) for each in found[start : start + _ROWS]]
        counts = {"found": len(found), "total": len(stored)}
        return {"corrections": rows, "start": start, "size": _ROWS, **counts}

    def removal(self, fields: JsonBody) -> Json:
        correction = named_correction(self._utter, fields)
        if " ".join(correction.phones) != fields.need("phones", str):
            raise InputError(
                f"{correction.written!r} has changed since it was shown, so it was not removed"
            )
        plan = self._utter.preview(correction, remove=True)
        return {"plan": self._plans.add(plan), "cautions": list(plan.cautions)}

    def save(self, fields: JsonBody) -> Json:
        change = self._plans.save(self._utter, fields.need("plan", str))
        return {"change": change and self._change_as_json(change)}

    def history(self, fields: JsonBody) -> Json:
        """The newest changes, and the `last` one that still stands, however old it is."""
        limit = max(fields.get("limit", int) or _CHANGES, 1)
        changes = self._utter.history(limit + 1)
        has_more = len(changes) > limit
        if has_more and all(change.undone for change in changes):
            changes = self._utter.history()
        last = next((change for change in changes if not change.undone), None)
        return {
            "changes": list(map(self._change_as_json, changes[:limit])),
            "last": last and self._change_as_json(last),
            "more": has_more,
        }

    def undo(self, fields: JsonBody) -> Json:
        return {"change": self._change_as_json(self._utter.undo(fields.need("number", int)))}

    def redo(self, fields: JsonBody) -> Json:
        return {"change": self._change_as_json(self._utter.redo(fields.need("number", int)))}

    async def export(self, request: Request) -> Response:
        text = await self._service.run(self._utter.export_corrections)
        saving = {"content-disposition": 'attachment; filename="corrections.tsv"'}
        return Response(text, headers=saving, media_type="text/tab-separated-values")

    def _plan_import(self, data: bytes, name: str) -> Json:
        """Rows that cannot be read are left out, since the user sees which before agreeing."""
        try:
            imported = self._utter.correct_from(
                name, data=data, dry_run=True, exact_names=True, skip_bad=True
            )
        except BadFileError as error:  # its whole message may advise the command's flags
            raise InputError("\n".join(error.lines)) from None
        plan, report = imported.plan, imported.report
        left_out = [each._asdict() for each in report.left_out[:_ROWS_OF_AN_IMPORT]]
        return {
            "plan": self._plans.add(plan),
            "read": report.read,
            "unchanged": report.unchanged,
            "edits": edits_as_json(self._utter, plan, _ROWS_OF_AN_IMPORT),
            "cautions": list(report.cautions),
            "left_out": {"first": left_out, "count": len(report.left_out)},
            "moved": {
                "first": moves_as_json(self._utter, plan, _ROWS_OF_AN_IMPORT),
                "count": len(plan.moved),
            },
        }

    def _change_as_json(self, change: "Change") -> Json:
        return {
            "number": change.number,
            "time": change.time.isoformat(),
            "action": change.action,
            "undone": change.undone,
            "edits": edits_as_json(self._utter, change, _EDITS_OF_A_CHANGE),
        }


def _searchable(correction: "Correction") -> str:
    texts = (correction.written, correction.sounds_like, correction.note, correction.context)
    return _plain("\n".join(filter(None, texts)))


def _plain(text: str) -> str:
    """Text without capitals, accents and apostrophes, so that "siobhan" finds "Siobhán"."""
    text = text.casefold().translate(_PLAIN_LETTERS)
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
