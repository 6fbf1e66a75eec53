"""The teaching page: its files, and the routes by which it speaks a text and asks about words."""

import base64
import secrets
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any

from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from utter.core.errors import unknown
from utter.core.records import Phones
from utter.core.stress import stress_of
from utter.lexicon import format_phones
from utter.server.bodies import JsonBody
from utter.server.limits import MAX_LESSONS, Refusal
from utter.server.speaking import SpeechService

if TYPE_CHECKING:
    from utter.teaching import Lesson

_FILES = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    **{
        f"/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("common", "reading", "asking", "keeping")
    },
}
_SURE = 0.9  # a guess of the rules that is less sure is marked

Json = dict[str, Any]


def json_route(service: SpeechService, path: str, work: Callable[[JsonBody], Json]) -> Route:
    async def respond(request: Request) -> Response:
        fields = await JsonBody.of(request)
        return JSONResponse(await service.run(lambda: work(fields)))

    return Route(path, respond, methods=["POST"])


class PageRoutes:
    def __init__(self, service: SpeechService) -> None:
        self._service, self._utter = service, service.utter
        self._lessons: dict[str, Lesson] = {}
        self._lock = Lock()  # a lesson is for one thread at a time

    def routes(self) -> list[Route]:
        async def file(request: Request) -> Response:
            name, media_type = _FILES[request.scope["path"]]
            return FileResponse(Path(__file__).with_name("page") / name, media_type=media_type)

        works = (self.read, self.sound, self.sounds, self.ask, self.draft, self.answer)
        return [Route(path, file) for path in _FILES] + [
            json_route(self._service, f"/page/{work.__name__}", work) for work in works
        ]

    def read(self, fields: JsonBody) -> Json:
        """The sound, and each written unit with its offsets and times."""
        text, voice = fields.text("text"), self._service.voice(fields.get("voice", str))
        speech, units = self._utter.speak(text, **voice), []
        sure = zip(speech.words, speech.confidences, strict=True)
        doubtful = {word.start for word, confidence in sure if (confidence or 1) < _SURE}
        for (start, end), group in groupby(speech.words, lambda word: (word.start, word.end)):
            words = list(group)
            times = {"from": words[0].start_time, "to": words[-1].end_time}
            units.append({"start": start, "end": end, "doubtful": start in doubtful, **times})
        wav = base64.b64encode(speech.to_wav()).decode()
        return {"words": units, "wav": wav, "warnings": speech.warnings}

    def sound(self, fields: JsonBody) -> Json:
        voice = self._service.voice(fields.get("voice", str))
        speech = self._utter.speak(fields.text("phones", 500), phonemes=True, **voice)
        return {"wav": base64.b64encode(speech.to_wav()).decode()}

    def sounds(self, fields: JsonBody) -> Json:
        return {"sounds": self._utter.phone_examples()}

    def ask(self, fields: JsonBody) -> Json:
        """Begin a lesson: on the word `at` an offset, or else on the oracle's suggestions."""
        at, name = fields.get("at", int), secrets.token_hex(8)
        lesson = self._utter.teach(fields.text("text"), suggest=at is None, at=at)
        with self._lock:
            self._lessons[name] = lesson
            if len(self._lessons) > MAX_LESSONS:
                del self._lessons[next(iter(self._lessons))]
            return {"lesson": name, "question": _question_as_json(lesson)}

    def draft(self, fields: JsonBody) -> Json:
        """Phones that can be heard before anything is stored."""
        word, phones = fields.text("word"), fields.get("phones", str)
        like, syllable = fields.get("like", str), fields.get("stress", int)
        said = self._utter.correct(word, phones, sounds_like=like, dry_run=True).phones
        return _described(said if syllable is None else self._utter.restress(word, said, syllable))

    def answer(self, fields: JsonBody) -> Json:
        with self._lock:
            if (lesson := self._lessons.get(fields.need("lesson", str))) is None:
                raise Refusal(410, "that question is too old; choose the word again")
            before = len(lesson.stored)
            _act(lesson, fields.need("action", str), fields)
            stored = list(map(str, lesson.stored[before:]))
            return {"stored": stored, "question": _question_as_json(lesson)}


def _question_as_json(lesson: "Lesson") -> Json | None:
    if (question := lesson.question) is None:
        return None
    return {
        "word": question.word,
        "context": question.context,
        "scope": question.scope,
        "remaining": question.remaining,
        "said": _described(question.phones),
        "choices": [
            _described(phones) | {"chance": chance} for phones, chance in question.alternatives
        ],
        "why": lesson.reasons(),
    }


def _act(lesson: "Lesson", action: str, fields: JsonBody) -> None:
    if action == "save":
        lesson.type_phones(fields.text("phones"))
        if lesson.question and lesson.question.clash:  # the page has shown the earlier answer
            lesson.replace()
    elif action == "cover":
        lesson.cover(fields.need("scope", str), fields.get("phrase", str))
    elif action in ("skip", "undo"):
        getattr(lesson, action)()
    else:
        raise unknown("action", action[:40], ("save", "cover", "skip", "undo"))


def _described(phones: Phones) -> Json:
    vowels = [phone for phone in phones if stress_of(phone)]
    syllables = [{"vowel": format_phones([v], "ipa"), "main": stress_of(v) == "1"} for v in vowels]
    ipa = format_phones(phones, "ipa").replace(" ", "")
    return {"phones": " ".join(phones), "ipa": ipa, "syllables": syllables}
