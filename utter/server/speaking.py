"""Speech for many clients at once: a breath group at a time, and none for one that has gone."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from utter.api import Utter
from utter.core.errors import InputError, unknown
from utter.server.limits import MAX_SPEAKING, Refusal
from utter.speech.voices import OTHER_NAMES, named_voices

if TYPE_CHECKING:
    from utter.speech import Speech

SAMPLE_RATE = 24_000
_OPENAI_VOICES = "alloy ash ballad cedar coral echo fable marin nova onyx sage shimmer verse"

T = TypeVar("T")


class Speaking:
    """Used from one event loop."""

    def __init__(self, utter: Utter, own: Sequence[str], speaker: str | None = None) -> None:
        """`own` are voices by name or path. The first, with its `speaker`, is the default."""
        self.utter, self.busy, self._speaker = utter, 0, speaker
        self._own: dict[str, str] = {}
        for voice in (OTHER_NAMES.get(each, each) for each in own):
            name = Path(voice.removesuffix(".json")).stem
            if self._own.setdefault(name, voice) != voice:
                raise InputError(f"two voices would be called {name!r}; rename one's file")
        self._default = next(iter(self._own))
        self._threads = ThreadPoolExecutor(MAX_SPEAKING, "speaking")

    @property
    def voices(self) -> dict[str, str]:
        """A request names one of these, and so never a path, nor what is yet to be downloaded."""
        return self._own | {name: name for name in named_voices() if name not in self._own}

    def voice(self, name: str | None, speaker: str | None = None) -> dict[str, Any]:
        """The options of `Utter.speak` that choose it."""
        name = name if name in self._own else OTHER_NAMES.get(name or "", name)
        voices = self._own if not name or name in self._own else self.voices
        if not name or (name not in voices and name.lower() in _OPENAI_VOICES.split()):
            name = self._default
        if name not in voices:
            raise unknown("voice", name[:40], voices)
        usual = self._speaker if name == self._default else None
        return {"voice": voices[name], "speaker": speaker or usual}

    async def run(self, work: Callable[[], T]) -> T:
        with self._counted():
            return await asyncio.wrap_future(self._threads.submit(work))

    async def stream(
        self,
        text: str | Iterable[str],
        encode: Callable[[Iterator["Speech"]], Iterator[bytes]],
        **options: Any,
    ) -> AsyncGenerator[bytes, None]:
        """Each piece is made only when the one before has been taken."""

        def pieces() -> Iterator[bytes]:
            speech = self.utter.stream(text, sample_rate=SAMPLE_RATE, **options)
            yield from filter(None, encode(speech))

        with self._counted():
            made = pieces()
            while piece := await asyncio.wrap_future(self._threads.submit(next, made, b"")):
                yield piece

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    @contextmanager
    def _counted(self) -> Iterator[None]:
        if self.busy >= MAX_SPEAKING:
            raise Refusal(429, f"{MAX_SPEAKING} texts are being spoken already; try again soon")
        self.busy += 1
        try:
            yield
        finally:
            self.busy -= 1
