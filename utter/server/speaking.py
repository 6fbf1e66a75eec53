"""Speech for many clients at once, made a breath group at a time as each client takes it."""

import asyncio
import time
from collections.abc import AsyncGenerator, Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from utter.api import Utter
from utter.core.errors import InputError, UtterError, unknown
from utter.core.kernels import expect_work, stop_compiling
from utter.server.limits import MAX_LONG_SOUND, MAX_PAUSES, MAX_SPEAKING, Refusal
from utter.speech.voices import ALIASES, named_voices

if TYPE_CHECKING:
    from utter.speech import Speech

SAMPLE_RATE = 24_000
_OPENAI_VOICES = "alloy ash ballad cedar coral echo fable marin nova onyx sage shimmer verse"
_TOO_MUCH_SILENCE = f"the text asks for over {MAX_PAUSES} seconds of pauses"
_LONGEST_OWN_PAUSE = 8  # seconds, between chapters at the slowest rate

T = TypeVar("T")


class SpeechService:
    """The voices on offer, and the threads that speak. It is used from one event loop."""

    def __init__(self, utter: Utter, voices: Sequence[str], speaker: str | None = None) -> None:
        """`voices` are names or paths. The first, with its `speaker`, is the default."""
        self.utter = utter
        self.busy = 0  # requests that are being served
        self._speaker = speaker
        self._configured: dict[str, str] = {}
        for voice in (ALIASES.get(each, each) for each in voices):
            name = Path(voice.removesuffix(".json")).stem
            if self._configured.setdefault(name, voice) != voice:
                raise InputError(f"two voices would be called {name!r}; rename one's file")
        self._default = next(iter(self._configured))
        self._threads = ThreadPoolExecutor(MAX_SPEAKING, "speaking")

    @property
    def voices(self) -> dict[str, str]:
        """The names that a request may give. It can name no path, and can start no download."""
        return self._configured | {
            name: name for name in named_voices() if name not in self._configured
        }

    def voice(self, name: str | None, speaker: str | None = None) -> dict[str, Any]:
        """The options of `Utter.speak` that choose the voice of that name."""
        name = name if name in self._configured else ALIASES.get(name or "", name)
        voices = self._configured if not name or name in self._configured else self.voices
        if not name or (name not in voices and name.lower() in _OPENAI_VOICES.split()):
            name = self._default
        if name not in voices:
            raise unknown("voice", name[:40], voices)
        default_speaker = self._speaker if name == self._default else None
        return {"voice": voices[name], "speaker": speaker or default_speaker}

    def warm_up(self) -> None:
        """Load the models, and have the kernels compiled. Requests run uncompiled meanwhile."""
        with suppress(UtterError):
            self.utter.transcribe("A zorblefrat is ready.")
            while self.busy:  # a request that has come already should not share the processor
                time.sleep(0.05)
            text = "It is ready. " * 100
            next(self.utter.stream(text, sample_rate=SAMPLE_RATE, **self.voice(None)))
            expect_work(3600)
            self.utter.transcribe("A glimmet is ready.")

    async def run(self, work: Callable[[], T]) -> T:
        """Run blocking work on a thread."""
        with self._counted_as_busy():
            return await asyncio.wrap_future(self._threads.submit(work))

    async def stream(
        self,
        text: str | Iterable[str],
        encode: Callable[[Iterator["Speech"]], Iterator[bytes]],
        max_seconds: int = MAX_LONG_SOUND,
        **options: Any,
    ) -> AsyncGenerator[bytes, None]:
        """Each piece is made only when the one before has been taken."""

        def pieces() -> Iterator[bytes]:
            if isinstance(text, str) and ("<" in text or "[" in text):
                self._check_pauses(text, options.get("markup", "auto"))
            speech = self.utter.stream(text, sample_rate=SAMPLE_RATE, **options)
            yield from filter(None, encode(_limited(speech, max_seconds)))

        with self._counted_as_busy():
            made = pieces()
            while piece := await asyncio.wrap_future(self._threads.submit(next, made, b"")):
                yield piece

    def _check_pauses(self, text: str, markup: str) -> None:
        """Refuse too much silence before any sound is sent, while the status can still say so."""
        sentences = self.utter.sentences(text, markup=markup, read_ahead=True)
        if sum(cue.ms for sentence in sentences for cue in sentence.cues) > 1000 * MAX_PAUSES:
            raise InputError(_TOO_MUCH_SILENCE)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        stop_compiling()

    @contextmanager
    def _counted_as_busy(self) -> Iterator[None]:
        if self.busy >= MAX_SPEAKING:
            raise Refusal(429, f"{MAX_SPEAKING} texts are being spoken already; try again soon")
        self.busy += 1
        try:
            yield
        finally:
            self.busy -= 1


def _limited(speech: Iterator["Speech"], max_seconds: int) -> Iterator["Speech"]:
    """The same speech, which ends in an InputError where it passes a limit."""
    seconds = pauses = silence = 0.0
    for part in speech:
        seconds += part.duration
        if part.phones:
            pauses, silence = pauses + max(silence - _LONGEST_OWN_PAUSE, 0), 0.0
        else:
            silence += part.duration
        if pauses + silence > MAX_PAUSES + _LONGEST_OWN_PAUSE:
            raise InputError(_TOO_MUCH_SILENCE)
        if seconds > max_seconds:
            raise InputError(f"the text makes over {max_seconds // 60} minutes of sound")
        yield part
