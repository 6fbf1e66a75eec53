"""Build the WebAssembly engines that `utter export --format js` puts into its modules.

    python -m scripts.builders.engines

Run it after any change to the exported C, or to the names of the voice's tables. Needs clang and
lld; the shipped engines were built by version 14, from Debian 12.
"""

import math
import re
import tempfile
from pathlib import Path

from scripts.checks.targets import FREESTANDING, STRICT, run
from utter.execution.pronouncer import Pronouncer
from utter.export import javascript
from utter.rules.model import Model
from utter.speech.chip.firmware import SAMPLE_RATES, ChipVoice

_FLAGS = ("--target=wasm32", "-std=c99", "-Os", "-ffreestanding", "-nostdlib")
# With the stack first, an overflow traps and does not overwrite the tables.
_LINKER_FLAGS = ("--no-entry", "--strip-all", "--stack-first", "--export=__heap_base")


def all_sources() -> dict[int | None, dict[str, str]]:
    """The C of each engine, by its sample rate."""
    voice = ChipVoice(Pronouncer(Model.load("tree")))
    voice.reserve({"phones": [], "phone_stresses": "", "letters": ""}, math.inf)
    return {
        rate: javascript.engine_sources(voice.tables if rate else None, rate)
        for rate in (None, *SAMPLE_RATES)
    }


def build(sources: dict[str, str]) -> bytes:
    """An engine that exports every function of utter.h and engine.c."""
    names = re.findall(r"^\w+ ((?:utter|engine)_\w+)\(", sources["utter.h"], re.MULTILINE)
    names += ["engine_start", *(["engine_voice_size"] if "utter_speak" in names else [])]
    linker = ",".join(["-Wl", *_LINKER_FLAGS, *(f"--export={name}" for name in names)])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in sources.items():
            (folder / file).write_text(text, "utf-8")
        files = (f"-I{FREESTANDING}", "engine.c", FREESTANDING / "string.c", "-o", "engine.wasm")
        run("clang", *_FLAGS, *STRICT, linker, *files, folder=folder)
        return (folder / "engine.wasm").read_bytes() + javascript.stamp_of(sources)


def main() -> None:
    for rate, sources in all_sources().items():
        path = javascript.engine_path(rate)
        print(f"{path.name}: {path.write_bytes(build(sources)):,} bytes")


if __name__ == "__main__":
    main()
