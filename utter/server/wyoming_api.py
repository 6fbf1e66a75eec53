"""The Wyoming protocol, by which Home Assistant asks for speech."""

import asyncio
import queue
from collections.abc import Iterable
from contextlib import aclosing, suppress
from typing import cast

from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event
from wyoming.info import Attribution, Info, TtsProgram, TtsVoice, TtsVoiceSpeaker
from wyoming.ping import Pong
from wyoming.tts import SynthesizeStopped

from utter import __version__
from utter.core.errors import InputError, UtterError
from utter.server.audio_formats import pcm
from utter.server.bodies import JsonBody
from utter.server.limits import MAX_BODY, MAX_CONNECTIONS, MAX_STREAM, TIMEOUT, Refusal
from utter.server.speaking import SAMPLE_RATE, SpeechService
from utter.speech.voices import speakers_of

_AUDIO_FORMAT = SAMPLE_RATE, 2, 1  # the rate, bytes a sample, and channels
_CHUNK = 4096  # bytes


class Wyoming:
    """The server's side of the protocol. asyncio calls it with each new connection."""

    def __init__(self, service: SpeechService) -> None:
        self._service = service
        self._open: set[asyncio.Task] = set()

    def __call__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        is_full = len(self._open) >= MAX_CONNECTIONS
        task = asyncio.create_task(_Connection(self._service, reader, writer).serve(is_full))
        self._open.add(task)
        task.add_done_callback(self._open.discard)

    async def close(self) -> None:
        for task in self._open:
            task.cancel()
        await asyncio.gather(*self._open, return_exceptions=True)


class _SizeLimitedReader:
    """A stream reader that refuses an event which announces a huge size, before reading it."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader, self.readline = reader, reader.readline

    async def readexactly(self, size: int) -> bytes:
        if size > MAX_BODY:
            raise Refusal(413, f"an event of over {MAX_BODY:,} bytes")
        return await self._reader.readexactly(size)


class _Connection:
    def __init__(
        self, service: SpeechService, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._service, self._writer = service, writer
        self._reader = cast(asyncio.StreamReader, _SizeLimitedReader(reader))

    async def serve(self, is_full: bool) -> None:
        try:
            with suppress(OSError, EOFError):  # it hung up, or kept us waiting
                try:
                    if is_full:
                        raise Refusal(503, f"{MAX_CONNECTIONS} connections are open already")
                    while True:
                        await self._answer(await self._next())
                except (UtterError, Refusal) as error:
                    # The connection ends too, since a client that waits for sound skips errors.
                    message = str(error).encode(errors="replace").decode()
                    await self._send(Error(message, type(error).__name__))
        finally:
            self._writer.close()

    async def _next(self) -> Event:
        try:
            async with asyncio.timeout(TIMEOUT):
                event = await async_read_event(self._reader)
        except (AttributeError, KeyError, TypeError, RecursionError):
            raise InputError("that is no Wyoming event") from None
        if event is None:
            raise EOFError
        if event.data is None:  # as older releases of wyoming leave it
            event.data = {}
        return event

    async def _send(self, event: Eventable) -> None:
        async with asyncio.timeout(TIMEOUT):
            await async_write_event(event.event(), self._writer)

    async def _answer(self, event: Event) -> None:
        if event.type == "describe":
            await self._send(self._info())
        elif event.type == "ping":
            await self._send(Pong(JsonBody(event.data).get("text", str)))
        elif event.type == "synthesize":
            await self._speak(_text_of(event, MAX_STREAM), event)
        elif event.type == "synthesize-start":
            await self._stream(event)
            await self._send(SynthesizeStopped())

    async def _speak(self, text: str | Iterable[str], request: Event) -> None:
        fields = JsonBody(request.data)
        voice = JsonBody(fields.values.get("voice") or {})
        options = self._service.voice(voice.get("name", str), voice.get("speaker", str))
        if fields.get("text_format", str) == "ssml":
            options["markup"] = "ssml"
        async with aclosing(self._service.stream(text, pcm, **options)) as pieces:
            piece = await anext(pieces, b"")
            await self._send(AudioStart(*_AUDIO_FORMAT))
            while piece:
                for at in range(0, len(piece), _CHUNK):
                    await self._send(AudioChunk(*_AUDIO_FORMAT, piece[at : at + _CHUNK]))
                piece = await anext(pieces, b"")
        await self._send(AudioStop())

    async def _stream(self, start: Event) -> None:
        """Speak the text while it arrives. Whichever side fails first ends the other."""
        texts: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        sides = [self._listen(texts), self._speak(iter(texts.get, None), start)]
        tasks = list(map(asyncio.ensure_future, sides))
        try:
            await asyncio.gather(*tasks)
        finally:
            texts.put(None)
            for task in tasks:
                task.cancel()

    async def _listen(self, texts: "queue.SimpleQueue[str | None]") -> None:
        """Queue a stream's text. Its `synthesize` event only repeats it, for older servers."""
        room = MAX_STREAM
        while (event := await self._next()).type != "synthesize-stop":
            if event.type == "synthesize-chunk" and (text := _text_of(event, room)):
                texts.put(text)
                room -= len(text)
        texts.put(None)

    def _info(self) -> Info:
        credit, release = Attribution("UTTER", ""), __version__
        voices = [
            TtsVoice(name, credit, True, name, release, _languages(name), _speakers(voice))
            for name, voice in self._service.voices.items()
        ]
        about = "A voice that does as it is told"
        return Info(tts=[TtsProgram("utter", credit, True, about, release, voices, True)])


def _languages(name: str) -> list[str]:
    """The languages for which Home Assistant offers this voice."""
    return ["en_GB" if name.startswith(("en_GB", "bf_", "bm_")) else "en_US", "en"]


def _speakers(voice: str) -> list[TtsVoiceSpeaker] | None:
    return list(map(TtsVoiceSpeaker, speakers_of(voice))) or None


def _text_of(event: Event, room: int) -> str:
    if len(text := JsonBody(event.data).need("text", str)) > room:
        raise InputError(f"a text of over {MAX_STREAM:,} characters")
    return text.encode(errors="replace").decode()
