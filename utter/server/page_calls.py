"""What the teaching page's routes share: their form, the plans shown, and records as JSON."""

import secrets
from collections.abc import Callable
from threading import Lock
from typing import TYPE_CHECKING, Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from utter.api import Utter
from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import stress_of
from utter.lexicon import format_phones
from utter.server.bodies import JsonBody, bytes_of
from utter.server.limits import MAX_PLANS, MAX_UPLOAD, Refusal
from utter.server.speaking import SpeechService

if TYPE_CHECKING:
    from utter.teaching import Change, Correction, Plan

Json = dict[str, Any]

_LONGEST_NAME = 120  # characters of an uploaded file's name


def json_routes(service: SpeechService, *works: Callable[[JsonBody], Json]) -> list[Route]:
    """A route for each function, under the function's name."""

    def route(work: Callable[[JsonBody], Json]) -> Route:
        async def respond(request: Request) -> Response:
            fields = await JsonBody.of(request)
            return JSONResponse(await service.run(lambda: work(fields)))

        return Route(f"/page/{work.__name__}", respond, methods=["POST"])

    return list(map(route, works))


def upload_route(service: SpeechService, path: str, work: Callable[[bytes, str], Json]) -> Route:
    """A route whose body is a file. `work` is given the file's bytes and its name."""

    async def respond(request: Request) -> Response:
        data = await bytes_of(request, MAX_UPLOAD)
        name = request.query_params.get("name", "")[-_LONGEST_NAME:] or "the file"
        return JSONResponse(await service.run(lambda: work(data, name)))

    return Route(path, respond, methods=["POST"])


class ShownPlans:
    """The plans that the page has shown, so that Save stores just what the user saw, and once."""

    def __init__(self) -> None:
        self._plans: dict[str, Plan | None] = {}  # None once it has been saved
        self._lock = Lock()

    def add(self, plan: "Plan") -> str:
        """Remember a plan, and give the name by which it can be saved."""
        name = secrets.token_hex(8)
        with self._lock:
            self._plans[name] = plan
            if len(self._plans) > MAX_PLANS:
                del self._plans[next(iter(self._plans))]
        return name

    def save(self, utter: Utter, name: str) -> "Change | None":
        """A saved plan is forgotten, or a late request could bring it back after an undo."""
        with self._lock:
            if name not in self._plans:
                raise Refusal(410, "that preview is too old, so nothing was stored; try it again")
            plan = self._plans[name]
            change = utter.apply(plan) if plan else None
            self._plans[name] = None
            return change


def named_correction(utter: Utter, fields: JsonBody) -> "Correction":
    """The stored correction that a request names by its word and scope."""
    scope = tuple(fields.get(name, str) for name in ("word", "pos", "case", "context"))
    for correction in utter.corrections():
        if correction.scope == scope:
            return correction
    raise InputError("that correction has been removed already")


def sound_as_json(utter: Utter, phones: Phones, sounds_like: str | None = None) -> Json:
    """The user's own respelling is shown if there is one, and IPA for a model that has none."""
    vowels = [phone for phone in phones if stress_of(phone)]
    ipa = format_phones(phones, "ipa").replace(" ", "")
    return {
        "phones": " ".join(phones),
        "respelling": sounds_like or (phones and utter.respell(phones)) or ipa,
        "ipa": ipa,
        "syllables": [
            {"vowel": format_phones([vowel], "ipa"), "main": stress_of(vowel) == "1"}
            for vowel in vowels
        ],
    }


def correction_as_json(utter: Utter, correction: "Correction") -> Json:
    names = ("word", "written", "pos", "case", "context", "pinned", "note", "origin", "affix")
    said = sound_as_json(utter, correction.phones, correction.sounds_like)
    return {name: getattr(correction, name) for name in names} | {"said": said}


def edits_as_json(utter: Utter, edits: "Plan | Change", most: int) -> Json:
    """How many corrections are added, replaced and removed, and the `most` first of them.

    What is replaced or removed comes first, since that is what the user could lose.
    """
    pairs = [
        *zip(edits.replaced, edits.replacements, strict=True),
        *((old, None) for old in edits.removed),
        *((None, new) for new in edits.added),
    ]
    first = [
        {
            "old": old and correction_as_json(utter, old),
            "new": new and correction_as_json(utter, new),
        }
        for old, new in pairs[:most]
    ]
    counts = {kind: len(getattr(edits, kind)) for kind in ("added", "replaced", "removed")}
    return counts | {"first": first, "count": len(pairs)}


def moves_as_json(utter: Utter, plan: "Plan", most: int) -> list[Json]:
    """The words that a plan would move, beginning with those of the user's text."""
    return [
        {
            "word": move.word,
            "before": sound_as_json(utter, move.before),
            "after": sound_as_json(utter, move.after),
            "times": move.times,
            "sentence": move.sentence,
        }
        for move in sorted(plan.moved, key=lambda move: not move.times)[:most]
    ]
