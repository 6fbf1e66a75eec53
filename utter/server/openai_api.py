"""OpenAI's speech call, its models, and the two lists that Open WebUI asks for."""

import asyncio
import base64
import json
import logging
from collections.abc import AsyncGenerator, Iterator
from contextlib import aclosing, suppress
from functools import partial
from typing import TYPE_CHECKING

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from utter.core.errors import InputError, UtterError, unknown
from utter.server.audio_formats import FORMATS, WITH_LENGTH, Encoder
from utter.server.bodies import JsonBody
from utter.server.limits import MAX_SOUND, TIMEOUT, Refusal
from utter.server.speaking import SpeechService
from utter.speech.voices import is_neural

if TYPE_CHECKING:
    from utter.speech import Speech

# Open WebUI asks for these without its key. They hold nothing but names.
LISTS = ("/v1/audio/voices", "/v1/audio/models")

_log = logging.getLogger(__name__)
# Up to so many characters, a text is spoken whole before it is sent. That is quick, and the
# audio's header can then give its length.
_SHORT_TEXT = 500
_SHORT_TEXT_NATURAL = 100
_STREAM_FORMATS = ("audio", "sse")
# `created` is fixed, so that it tells nothing of the server.
_MODEL = {
    "id": "utter",
    "name": "utter",
    "object": "model",
    "created": 1767225600,
    "owned_by": "utter",
}


class StreamedAudio(Response):
    """Audio that is sent as it is made.

    The status is sent with the first piece, so that bad input can still get an error status.
    """

    def __init__(self, pieces: AsyncGenerator[bytes, None], media_type: str) -> None:
        self._pieces, self._media_type = pieces, media_type

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        hung_up = asyncio.ensure_future(receive())  # the body has been read, so nothing else comes
        try:
            async with aclosing(self._pieces) as pieces:
                piece = await anext(pieces, b"")
                headers = [(b"content-type", self._media_type.encode())]
                await send({"type": "http.response.start", "status": 200, "headers": headers})
                # Past the status, only a broken-off response can tell of a failure.
                with suppress(TimeoutError):
                    await self._send_all(piece, send, hung_up)
        finally:
            hung_up.cancel()

    async def _send_all(self, piece: bytes, send: Send, hung_up: asyncio.Future) -> None:
        while not hung_up.done():
            async with asyncio.timeout(TIMEOUT):
                await send({"type": "http.response.body", "body": piece, "more_body": bool(piece)})
            if not piece:
                return
            try:
                piece = await anext(self._pieces, b"")
            except UtterError as error:
                _log.warning("a request was broken off: %s", error)
                return


def routes(service: SpeechService) -> list[Route]:
    async def speech(request: Request) -> Response:
        fields = await JsonBody.of(request)
        if isinstance(voice := fields.values.get("voice"), dict):
            fields.values["voice"] = voice.get("id")
        name = (fields.get("response_format", str) or "mp3").lower()
        if name not in FORMATS:
            raise unknown("response_format", name[:40], FORMATS)
        if (stream_format := fields.get("stream_format", str) or "audio") not in _STREAM_FORMATS:
            raise unknown("stream_format", stream_format[:40], _STREAM_FORMATS)
        speed, text = fields.get("speed", float), fields.text("input")
        if speed is not None and not 0.25 <= speed <= 4:
            raise InputError("'speed' must be from 0.25 to 4")
        chosen = service.voice(fields.get("voice", str), fields.get("speaker", str))
        media_type, encode = FORMATS[name]
        if len(text) <= (_SHORT_TEXT_NATURAL if is_neural(chosen["voice"]) else _SHORT_TEXT):
            encode = WITH_LENGTH.get(name, encode)
        if stream_format == "sse":
            media_type, encode = "text/event-stream", partial(_as_events, encode=encode)
        # Read first, so that bad markup anywhere gets its status.
        pieces = service.stream(text, encode, MAX_SOUND, rate=speed or 1, read_first=True, **chosen)
        return StreamedAudio(pieces, media_type)

    async def voices(request: Request) -> Response:
        return JSONResponse({"voices": [{"id": name, "name": name} for name in service.voices]})

    async def models(request: Request) -> Response:
        return JSONResponse({"object": "list", "models": [_MODEL], "data": [_MODEL]})

    async def model(request: Request) -> Response:
        if (name := request.path_params["name"]) != _MODEL["id"]:
            raise Refusal(404, f"there is no model {name[:40]!r}; the only one is 'utter'")
        return JSONResponse(_MODEL)

    return [
        Route("/v1/audio/speech", speech, methods=["POST"]),
        Route("/v1/audio/voices", voices),
        Route("/v1/audio/models", models),
        Route("/v1/models", models),
        Route("/v1/models/{name:path}", model),
    ]


def _as_events(speech: Iterator["Speech"], encode: Encoder) -> Iterator[bytes]:
    """The encoded audio as OpenAI's server-sent events. Nothing is counted in tokens here."""

    def event(kind: str, **fields: object) -> bytes:
        return f"data: {json.dumps({'type': f'speech.audio.{kind}', **fields})}\n\n".encode()

    for piece in filter(None, encode(speech)):
        yield event("delta", audio=base64.b64encode(piece).decode())
    yield event("done", usage={"input_tokens": 0, "output_tokens": 0, "total_tokens": 0})
