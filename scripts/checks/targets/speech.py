"""Running exported speech on this machine and on an emulated Cortex-M0. See utterance.h."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scripts.checks.targets import CORTEX_M0, HERE, SANITIZERS, STRICT, emulate, run
from synth.parameters import STEPS

_PIECES = [
    *"aeioustnrlwx      ''’-.,;:?!()\"/*$€%&°\n\n0011259éßжЖ中😀\u0301\xa0—ﬁ",
    *("the ", " and ", " to ", "Who ", " on", "7:05", " km", "/h", ".5", ",000", "st", "GPS", "A "),
    *("LED", " Nice ", "La Jolla", "AH0 ", "T ", " | ", "EY1 ", "ZH"),
]


class Request(NamedTuple):
    text: str | bytes
    phones: bool = False
    rate: int = 100
    pitch: int = 0
    volume: int = 100
    block: int = 128

    def encoded(self) -> bytes:
        text = self.text.encode() if isinstance(self.text, str) else self.text
        kind = "p" if self.phones else "t"
        return f"{kind}{self.rate} {self.pitch} {self.volume} {self.block} ".encode() + text


class Spoken(NamedTuple):
    samples: np.ndarray  # int16
    skipped: int


class Emulated(NamedTuple):
    spoken: list[Spoken]
    voice: int  # the size of a utter_voice, in bytes
    stack: int  # bytes, including a few that the test driver uses
    instructions: float  # the mean per sample
    worst: float  # the most instructions in one call of utter_read


def build_for_host(folder: Path, flags: Sequence[str] = SANITIZERS) -> Path:
    sources = (folder / "utter.c", HERE / "speech_host.c")
    run("gcc", "-std=c99", *STRICT, *flags, f"-I{folder}", *sources, "-o", folder / "speech")
    return folder / "speech"


def _joined(requests: Sequence[Request]) -> bytes:
    return b"".join(request.encoded() + b"\0" for request in requests)


def _spoken(sound: Path, rows: np.ndarray) -> list[Spoken]:
    clips = np.split(np.fromfile(sound, "<i2"), np.cumsum(rows[:, 0]))
    return list(map(Spoken, clips, rows[:, 1].tolist()))


def _numbers(lines: Sequence[str]) -> np.ndarray:
    return np.array([line.split() for line in lines], int)


def on_host(program: Path, requests: Sequence[Request]) -> list[Spoken]:
    sound = program.with_name("sound")
    return _spoken(sound, _numbers(run(program, sound, data=_joined(requests)).splitlines()))


def frames_of(folder: Path, request: Request, rate: int = 16_000) -> tuple[np.ndarray, np.ndarray]:
    """Whether each 10 ms is speech rather than a wait, and its parameters as in Python."""
    if not (program := folder / "frames").exists():
        run("gcc", "-std=c99", f"-I{folder}", HERE / "speech_frames.c", "-o", program)
    rows = _numbers(run(program, request.encoded().decode()).splitlines())
    pitch = rate / 2 ** (rows[:, -1] / 4096)
    return rows[:, 0] == 1, np.column_stack([rows[:, 1:-1] * STEPS / 16, pitch])


def on_cortex_m(folder: Path, requests: Sequence[Request]) -> Emulated:
    """Run the utter.o that `cortex_m_sizes` has compiled."""
    *answers, figures = emulate(folder, "speech_cortex_m.c", _joined(requests))
    rows, (voice, stack, ticks_per_million) = _numbers(answers), map(int, figures.split())
    mean, worst = rows[:, 2].sum() / rows[:, 0].sum(), rows[:, 3].max()
    scale = 1e6 / ticks_per_million
    return Emulated(_spoken(folder / "sound", rows), voice, stack, scale * mean, scale * worst)


def linked_size(folder: Path) -> tuple[int, set[str]]:
    """The flash that utter.o takes with all the routines that it needs, and the names of those."""
    needed = run("arm-none-eabi-nm", "-u", "-j", "utter.o", folder=folder).split()
    link = ("-nostartfiles", "--specs=nano.specs", "-Wl,-e,utter_read", "-o", "linked")
    run("arm-none-eabi-gcc", *CORTEX_M0, "utter.o", *link, folder=folder)
    return int(run("arm-none-eabi-size", "linked", folder=folder).split()[6]), set(needed)


def random_requests(count: int, seed: int = 0) -> list[Request]:
    """Random awkward texts and raw bytes, as text and as phones, with random settings."""
    rng, requests = random.Random(seed), []
    for _ in range(count):
        text = "".join(rng.choices(_PIECES, k=rng.randint(0, 30))).encode()
        if rng.random() < 0.3:
            text = bytes(rng.choice((byte, rng.randint(1, 255))) for byte in text)
        settings = rng.randint(25, 400), rng.randint(50, 400), rng.randint(0, 200)
        requests.append(Request(text, rng.random() < 0.2, *settings, rng.randint(1, 1024)))
    return requests
