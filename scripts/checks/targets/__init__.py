"""Building and running exported rules: on this machine, on an emulated Cortex-M0, and in Python.

Each target answers a list of requests, as request.h describes them, with a line for each.
"""

import random
import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from utter.core.errors import InputError

HERE = Path(__file__).resolve().parent
FREESTANDING = HERE / "freestanding"
STRICT = ("-Wall", "-Wextra", "-Werror", "-pedantic")
SANITIZERS = ("-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
CORTEX_M0 = ("-Os", "-mcpu=cortex-m0", "-mthumb")
TOO_LONG = "-2"

_FIRMWARE_OPTIONS = {
    "pel": {"Nginx": "engine x", "c++": "see plus plus", "um": ""},
    "word_gap": " | ",
    "punctuation": True,
}
_AWKWARD_PIECES = [
    *"ABCXYZ''’-.,,;:?!()\"\\/*$%&    \t0001123456789éÉñŁßİıæǘςΣжЖ한中😀\u0301\xad\xa0—ﬁ",
    *("nginx", "NGINX", "c++", "um", "'s", ",000", ".5", "-7", "ing", "ed", "tion", "ly", "un"),
    *("°C", "km", " m", "/s", "7:05", ":00", " pm", "€", "£", ".25", "k", "st", "GPS", " A ", "−"),
    *("LED", "Nice", " nice ", "La Jolla", "et al", "St. John", "R&D", ". ", ": ", " The ", "–"),
]
# Pieces from which dates, codes and the other patterns come together by chance.
_DEVICE_PIECES = [
    *"      --//..,::#x()+hms©°%",
    *"0 1 2 3 8 00 05 12 16 24 31 59 255 404 800 911 1999 2005 4821 123456 rd T v E".split(),  # noqa: SIM905
    *("Jan ", " March", "SEPT.", "Tue", "Call ", "code is ", "Room ", "in ", "on ", "Timer: "),
    *(" left", "step ", " mmHg", " mmol", "/L", " ft", "to ", "close", " the", "is live", "RSSI"),
    *("1/2", "12/31/", "2025-", "1.1.", "555-", "10:30", "Wi-Fi", "SWAP", "API", "mA"),
]


class Emulated(NamedTuple):
    answers: list[str]
    stack: int  # bytes, including a few that the test driver uses
    instructions: float  # the mean per request


def run(*command: str | Path, data: bytes = b"", folder: Path | None = None) -> str:
    done = subprocess.run(command, input=data, capture_output=True, cwd=folder, timeout=300)
    if done.returncode:
        raise RuntimeError(f"{command[0]} ended with {done.returncode}:\n{done.stderr.decode()}")
    return done.stdout.decode(errors="replace")


def as_lines(requests: Sequence[str]) -> bytes:
    return "".join(f"{request}\n" for request in requests).encode(errors="surrogateescape")


def build_for_host(folder: Path, flags: Sequence[str] = SANITIZERS) -> Path:
    """`folder` holds an export's utter.c and utter.h."""
    sources = (folder / "utter.c", HERE / "host.c")
    run("gcc", "-std=c99", *STRICT, *flags, f"-I{folder}", *sources, "-o", folder / "host")
    return folder / "host"


def on_host(program: Path, requests: Sequence[str], *arguments: str | Path) -> list[str]:
    """The answers of a program that `build_for_host` made."""
    return run(program, *arguments, data=as_lines(requests)).split("\n")[:-1]


def cortex_m_sizes(folder: Path) -> tuple[int, int, int]:
    """Compile utter.o, and give its text, data and bss."""
    flags = ("-std=c99", *STRICT, *CORTEX_M0, "-fcallgraph-info=su")
    run("arm-none-eabi-gcc", *flags, "-c", "utter.c", folder=folder)
    text, data, bss = run("arm-none-eabi-size", folder / "utter.o").splitlines()[1].split()[:3]
    return int(text), int(data), int(bss)


def deepest_stack(folder: Path) -> int:
    """The most stack that any chain of calls in utter.o takes. It relies on no recursion."""
    graph = (folder / "utter.ci").read_text()
    found = re.findall(r'title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \(static\)', graph)
    frames = {name: int(size) for name, size in found}
    calls = set(re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph))

    def depth(name: str) -> int:
        return frames.get(name, 0) + max(
            (depth(callee) for caller, callee in calls if caller == name), default=0
        )

    return max(map(depth, frames))


def emulate(folder: Path, driver: str, requests: bytes) -> list[str]:
    """Link a driver with the utter.o that `cortex_m_sizes` has compiled, and give its answers."""
    link = ("-nostartfiles", "--specs=nano.specs", "-T", HERE / "cortex_m.ld", "-o", "firmware")
    run("arm-none-eabi-gcc", *CORTEX_M0, "-I.", HERE / driver, "utter.o", *link, folder=folder)
    (folder / "requests").write_bytes(requests)
    board = "-M microbit -global nrf51-soc.flash-size=4194304 -icount shift=0 -semihosting"
    quiet = "-display none -monitor none -serial null"
    run("qemu-system-arm", *f"{board} {quiet} -kernel firmware".split(), folder=folder)
    return (folder / "answers").read_bytes().decode().split("\n")[:-1]


def on_cortex_m(folder: Path, requests: Sequence[str]) -> Emulated:
    *answers, figures = emulate(folder, "cortex_m.c", as_lines(requests))
    stack, ticks, ticks_per_million = map(int, figures.split())
    return Emulated(answers, stack, 1e6 * ticks / ticks_per_million / len(requests))


def build_sketch(sketch: Path, architecture: str, folder: Path) -> int:
    """The size of a sketch, built by arduino-builder with `folder`/libraries and a stub core."""
    hardware, build = folder / "hardware", folder / f"{sketch.stem}-{architecture}"
    shutil.copytree(HERE / "standin", hardware / "standin" / architecture, dirs_exist_ok=True)
    build.mkdir()
    places = {"hardware": hardware, "libraries": folder / "libraries", "build-path": build}
    options = [f"-{name}={path}" for name, path in places.items()]
    options += [f"-{name}=/usr/share/arduino-builder" for name in ("hardware", "tools")]
    run("arduino-builder", *options, f"-fqbn=standin:{architecture}:m0", sketch)
    return int(run("arm-none-eabi-size", build / "sketch.elf").split()[6])


def in_python(rules: Any, requests: Sequence[str]) -> list[str]:
    """`rules` is an exported module, or the library's Frozen."""
    answers = []
    for request in requests:
        skipped: list[str] = []
        pronounce = rules.word if request[0] == "w" else rules.text
        try:
            phones = pronounce(
                request[1:], skipped=skipped, **(_FIRMWARE_OPTIONS if request[0] == "o" else {})
            )
            answers.append(f"{len(skipped)}\t{phones}")
        except (ValueError, InputError):
            answers.append(TOO_LONG)
    return answers


def random_requests(count: int, letters: str, seed: int = 0) -> list[str]:
    """Random strings of the rules' letters, half with other pieces mixed in. A few are too long."""
    rng = random.Random(seed)
    requests = []
    for _ in range(count):
        pieces = [*letters, *_AWKWARD_PIECES] if rng.random() < 0.5 else list(letters)
        pieces = _DEVICE_PIECES if rng.random() < 0.3 else pieces
        length = rng.randint(40, 70) if rng.random() < 0.01 else rng.randint(0, 12)
        requests.append(rng.choice("wwto") + "".join(rng.choices(pieces, k=length)))
    return requests
