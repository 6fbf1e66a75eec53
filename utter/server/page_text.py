"""The teaching page's routes for the user's text: opening, reading and speaking it."""

import base64
import json
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from starlette.requests import Request
from starlette.routing import Route

import utter
from utter.core.errors import InputError, UtterError
from utter.server.bodies import JsonBody
from utter.server.limits import MAX_PAGE_TEXT
from utter.server.openai_api import StreamedAudio
from utter.server.page_calls import Json, json_routes, upload_route
from utter.server.speaking import SpeechService

if TYPE_CHECKING:
    from utter.speech import Speech

_TAUGHT = ("correction", "pel")  # the sources of words that the user has corrected
_MOST_WARNINGS = 20


class TextRoutes:
    def __init__(self, service: SpeechService) -> None:
        self._service, self._utter = service, service.utter

    def routes(self) -> list[Route]:
        return [
            *json_routes(self._service, self.read, self.unknown),
            upload_route(self._service, "/page/open", _open_document),
            Route("/page/speak", self.speak, methods=["POST"]),
        ]

    def read(self, fields: JsonBody) -> Json:
        """Where the written words are, and where each sentence begins. No sound is made."""
        text = fields.text("text", MAX_PAGE_TEXT)
        unspoken: list[Json] = []  # which can be taught too
        words: list[Json] = []
        sentences: list[int] = []
        warnings: list[str] = []
        for sentence in self._utter.sentences(text, read_ahead=True):
            warnings += sentence.warnings
            unspoken += (
                {"start": start, "end": end, "doubtful": True, "taught": False}
                for start, end in sentence.unspoken
            )
            if sentence.words:
                sentences.append(sentence.offset)
            for word in sentence.words:
                if not words or _are_apart(text, words[-1]["end"], word.start):
                    words.append({"start": word.start, "doubtful": False, "taught": False})
                written = words[-1]
                written["end"] = max(word.end, written.get("end", 0))
                written["doubtful"] |= word.confidence is not None
                written["taught"] |= word.source in _TAUGHT
        words = sorted(words + unspoken, key=lambda word: word["start"])
        return {"words": words, "sentences": sentences, "warnings": warnings[:_MOST_WARNINGS]}

    def unknown(self, fields: JsonBody) -> Json:
        """The words that no list has, the frequent and uncertain first."""
        pending = self._utter.teach(fields.text("text", MAX_PAGE_TEXT), suggest=True).pending
        return {
            "unknown": [{"word": word, "at": at, "times": times} for word, at, times in pending]
        }

    async def speak(self, request: Request) -> StreamedAudio:
        """Sound is made only as fast as the page takes it, and stops when the page hangs up."""
        fields = await JsonBody.of(request)
        options = self._service.voice(fields.get("voice", str))
        start, end = fields.get("start", int) or 0, fields.get("end", int)
        if start < 0 or (end is not None and end < start):
            raise InputError("'start' and 'end' must be offsets into the text, in that order")
        if fields.get("phones", str) is None:
            text = fields.text("text", MAX_PAGE_TEXT)[start:end]
        else:
            text, options["phonemes"] = fields.text("phones"), True
        lines = self._service.stream(text, partial(_as_lines, offset=start), **options)
        return StreamedAudio(lines, "application/x-ndjson")


def _are_apart(text: str, end: int, start: int) -> bool:
    """Whether two spoken words are written as two, unlike those of "1999", "WHO" and "k8s"."""
    return start > end or (start == end and not text[start - 1 : start + 1].isalnum())


def _as_lines(speech: Iterator["Speech"], offset: int) -> Iterator[bytes]:
    """Each breath group's sound, with its words' offsets and their times within it."""
    try:
        for part in speech:
            words = [
                {
                    "start": offset + word.start,
                    "from": word.start_time - part.start_time,
                    "to": word.end_time - part.start_time,
                }
                for word in part.words
            ]
            if len(part):
                yield _line({"wav": base64.b64encode(part.to_wav()).decode(), "words": words})
    except UtterError as error:  # the status may have been sent already
        yield _line({"error": {"message": str(error)}})


def _line(fields: Json) -> bytes:
    return f"{json.dumps(fields)}\n".encode()


def _open_document(data: bytes, name: str) -> Json:
    book = utter.open_book(data, name)
    chapters = []
    for chapter in book.chapters:
        parts = list(_parts(chapter.text.strip()))
        title = chapter.title or f"Chapter {chapter.number}"
        for number, part in enumerate(parts, 1):
            suffix = f" ({number} of {len(parts)})" if len(parts) > 1 else ""
            chapters.append({"title": title + suffix, "text": part})
    if not chapters:
        raise InputError(f"{name} has no text")
    return {"title": book.title, "chapters": chapters, "warnings": book.warnings[:_MOST_WARNINGS]}


def _parts(text: str) -> Iterator[str]:
    """A chapter in parts that the page can take, cut between paragraphs if possible."""
    start = 0
    while len(text) - start > MAX_PAGE_TEXT:
        limit = start + MAX_PAGE_TEXT
        cuts = (text.rfind(gap, limit - MAX_PAGE_TEXT // 2, limit) for gap in ("\n\n", "\n", " "))
        end = next((cut for cut in cuts if cut > 0), limit)
        yield text[start:end].strip()
        start = end
    if rest := text[start:].strip():
        yield rest
