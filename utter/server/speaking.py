"""Speech for many clients at once: a breath group at a time, and none for one that has gone."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from utter.api import Utter
from utter.core.errors import unknown
from utter.server.limits import MAX_SPEAKING, Refusal

if TYPE_CHECKING:
    from utter.speech import Speech

SAMPLE_RATE = 24_000
_OPENAI_VOICES = "alloy ash ballad cedar coral echo fable marin nova onyx sage shimmer verse"

T = TypeVar("T")


class Speaking:
    """Used from one event loop. `own` is the default voice: one of `presets`, or a table's path."""

    def __init__(self, utter: Utter, presets: Iterable[str], own: str = "default") -> None:
        self.utter, self.busy = utter, 0
        voices = {name: name for name in presets}
        # A request names one of these, and so never a path.
        self.default = own if own in voices else Path(own).stem
        self.voices = {self.default: own} | {k: v for k, v in voices.items() if k != self.default}
        self._threads = ThreadPoolExecutor(MAX_SPEAKING, "speaking")

    def voice(self, name: str | None) -> str:
        if not name or (name not in self.voices and name.lower() in _OPENAI_VOICES.split()):
            name = self.default
        if name not in self.voices:
            raise unknown("voice", name[:40], self.voices)
        return self.voices[name]

    async def run(self, work: Callable[[], T]) -> T:
        with self._counted():
            return await asyncio.wrap_future(self._threads.submit(work))

    async def stream(
        self,
        text: str | Iterable[str],
        encode: Callable[[Iterator["Speech"]], Iterator[bytes]],
        voice: str | None,
        **options: Any,
    ) -> AsyncGenerator[bytes, None]:
        """Each piece is made only when the one before has been taken."""
        options |= {"voice": self.voice(voice), "sample_rate": SAMPLE_RATE}

        def pieces() -> Iterator[bytes]:
            yield from filter(None, encode(self.utter.stream(text, **options)))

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
