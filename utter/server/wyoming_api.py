"""The Wyoming protocol, by which Home Assistant asks for speech."""

import asyncio
import io
import queue
from collections.abc import Iterable
from contextlib import aclosing, suppress
from typing import cast

from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event, write_event
from wyoming.info import Attribution, Info, TtsProgram, TtsVoice, TtsVoiceSpeaker
from wyoming.ping import Pong
from wyoming.tts import SynthesizeStopped

from utter import __version__
from utter.core.errors import InputError, UtterError, unknown
from utter.server.audio_formats import pcm
from utter.server.bodies import JsonBody
from utter.server.limits import MAX_BODY, MAX_CONNECTIONS, MAX_STREAM, STOPPING, TIMEOUT, Refusal
from utter.server.speaking import SAMPLE_RATE, SpeechService
from utter.speech.voices import speakers_of

_AUDIO_FORMAT = SAMPLE_RATE, 2, 1  # the rate, bytes a sample, and channels
_CHUNK = 4096  # bytes
_MARKUP_OF_TEXT_FORMAT = {"text": "none", "ssml": "ssml"}


class Wyoming:
    """The server's side of the protocol. asyncio calls it with each new connection."""

    def __init__(self, service: SpeechService) -> None:
        self._service = service
        self._open: dict[asyncio.Task, _Connection] = {}

    def __call__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connection = _Connection(self._service, reader, writer)
        task = asyncio.create_task(connection.serve(is_full=len(self._open) >= MAX_CONNECTIONS))
        self._open[task] = connection
        task.add_done_callback(self._open.pop)

    async def close(self, seconds: float) -> None:
        """Give the texts that are being spoken so long to end, and close every connection."""
        for task, connection in self._open.items():
            connection.is_last = True
            if not connection.is_answering:
                task.cancel()
        if self._open:
            await asyncio.wait(self._open, timeout=seconds)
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
        self.is_answering = False
        self.is_last = False  # the server is stopping, so no further event is answered

    async def serve(self, is_full: bool) -> None:
        try:
            with suppress(OSError, EOFError):  # it hung up, or kept us waiting
                try:
                    if is_full:
                        raise Refusal(503, f"{MAX_CONNECTIONS} connections are open already")
                    while not self.is_last:
                        event = await self._next()
                        self.is_answering = True
                        await self._answer(event)
                        self.is_answering = False
                except asyncio.CancelledError:
                    if self.is_answering:  # not awaited, since this client may take nothing more
                        event_bytes = io.BytesIO()
                        write_event(Error(STOPPING, "Stopping").event(), event_bytes)
                        self._writer.write(event_bytes.getvalue())
                    raise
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
        name = voice.get("name", str) or self._voice_for(voice.get("language", str))
        options = self._service.voice(name, voice.get("speaker", str))
        if text_format := fields.get("text_format", str):
            if text_format not in _MARKUP_OF_TEXT_FORMAT:
                raise unknown("text_format", text_format[:40], _MARKUP_OF_TEXT_FORMAT)
            options["markup"] = _MARKUP_OF_TEXT_FORMAT[text_format]
        async with aclosing(self._service.stream(text, pcm, **options)) as pieces:
            piece = await anext(pieces, b"")
            await self._send(AudioStart(*_AUDIO_FORMAT))
            while piece:
                for at in range(0, len(piece), _CHUNK):
                    await self._send(AudioChunk(*_AUDIO_FORMAT, piece[at : at + _CHUNK]))
                piece = await anext(pieces, b"")
        await self._send(AudioStop())

    def _voice_for(self, language: str | None) -> str | None:
        """The first voice of a language such as "en-GB". None, if there is none, is the default."""
        wanted = (language or "").lower().replace("-", "_")
        fitting = (name for name in self._service.voices if _languages(name)[0].lower() == wanted)
        return next(fitting, None)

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
        # Home Assistant sorts voices by their descriptions, and takes the first of a language.
        offered = self._service.voices
        digits = len(str(len(offered)))
        voices = [
            TtsVoice(
                name,
                credit,
                True,
                f"{number:0{digits}}. {name}",
                release,
                _languages(name),
                _speakers(voice),
            )
            for number, (name, voice) in enumerate(offered.items(), 1)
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
