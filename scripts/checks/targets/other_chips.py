"""Building and running exported rules on RV32IMC, on an Arduino with an AVR, and in node."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scripts.checks.targets import FREESTANDING, HERE, STRICT, as_lines, run

RV32IMC = ("-Os", "-march=rv32imc", "-mabi=ilp32", "-ffreestanding", f"-I{FREESTANDING}")
# The name of each board in Debian's Arduino core, and its chip.
BOARDS = {"uno": ("uno", "atmega328p"), "mega": ("mega:cpu=atmega2560", "atmega2560")}


class Sketch(NamedTuple):
    program: Path
    flash: int  # bytes
    static_ram: int  # bytes, with the core's buffers for the serial port


def checksum(samples: np.ndarray) -> str:
    """The answer to a request to speak: each sample times its place, summed in 32 bits."""
    places = np.arange(1, len(samples) + 1, dtype=np.uint64)
    return str(int((places * samples.astype(np.uint16)).sum()) % 2**32)


def _sizes(tool: str, file: Path) -> tuple[int, int, int]:
    text, data, bss = run(tool, file).splitlines()[1].split()[:3]
    return int(text), int(data), int(bss)


def rv32_sizes(folder: Path) -> tuple[int, int, int]:
    """Compile utter.c to rv32.o, and give its text, data and bss."""
    files = ("-c", "utter.c", "-o", "rv32.o")
    run("riscv64-unknown-elf-gcc", "-std=c99", *STRICT, *RV32IMC, *files, folder=folder)
    return _sizes("riscv64-unknown-elf-size", folder / "rv32.o")


def on_rv32(folder: Path, requests: Sequence[str]) -> list[str]:
    """Run the object that `rv32_sizes` has compiled. Nothing is linked but five string routines."""
    files = ("-I.", HERE / "rv32.c", FREESTANDING / "string.c", "rv32.o", "-o", "rv32")
    # Without startup code, no register points at the small data, so the linker must not assume it.
    run("riscv64-unknown-elf-gcc", *RV32IMC, "-nostdlib", "-Wl,--no-relax", *files, folder=folder)
    return run("qemu-riscv32", folder / "rv32", data=as_lines(requests)).split("\n")[:-1]


def avr_size(source: Path) -> int:
    """The flash that a file takes on an Uno."""
    flags = ("-std=c99", *STRICT, "-Os", "-mmcu=atmega328p")
    run("avr-gcc", *flags, "-c", source, "-o", source.with_suffix(".avr"))
    return sum(_sizes("avr-size", source.with_suffix(".avr"))[:2])


def build_for_arduino(sketch: Path, board: str, folder: Path) -> Sketch:
    """Build a sketch by arduino-builder, with Debian's AVR core and `folder`/libraries."""
    build = folder / f"build-{board}"
    build.mkdir(exist_ok=True)
    options = [f"-libraries={folder / 'libraries'}", f"-build-path={build}"]
    options += [f"-hardware=/usr/share/{name}" for name in ("arduino-builder", "arduino/hardware")]
    # Debian's core uses DECIMAL_DIG, which its avr-gcc 5.4 defines only for C.
    options += [
        "-tools=/usr/share/arduino-builder",
        "-prefs=compiler.cpp.extra_flags=-DDECIMAL_DIG=9",
    ]
    run("arduino-builder", *options, f"-fqbn=arduino:avr:{BOARDS[board][0]}", sketch)
    program = build / f"{sketch.name}.elf"
    text, data, bss = _sizes("avr-size", program)
    return Sketch(program, text + data, data + bss)


def on_avr(
    folder: Path, board: str, requests: Sequence[str], blob: bytes = b""
) -> tuple[list[str], int]:
    """The answers of the library in `folder`/libraries on simavr, and the RAM that stayed free.

    A request has under 100 bytes, and an answer under 500.
    """
    sketch = folder / "avr"
    sketch.mkdir(exist_ok=True)
    for name in ("avr.ino", "request.h"):
        shutil.copy(HERE / name, sketch)
    arrays = {"requests": as_lines(requests).replace(b"\n", b"\0"), "blob": blob}
    (sketch / "requests.h").write_text(
        "".join(
            f"const uint8_t {name}[] PROGMEM = {{{','.join(map(str, [*data, 0]))}}};\n"
            for name, data in arrays.items()
        )
    )
    program = build_for_arduino(sketch / "avr.ino", board, folder).program
    command = ["simavr", "-m", BOARDS[board][1], "-f", "16000000", str(program)]
    done = subprocess.run(command, capture_output=True, timeout=300, check=True)
    printed = re.findall(rb"\x1b\[32m([0-9A-F]*)", done.stdout + done.stderr)  # it prints in green
    *answers, free = bytes.fromhex(b"".join(printed).decode()).decode().split("\n")
    return answers, int(free)


def in_node(module: Path, requests: Sequence[str]) -> list[str]:
    """As on the other targets, but with no count of skipped characters before the phones."""
    return run("node", HERE / "node.mjs", module, data=as_lines(requests)).split("\n")[:-1]
