"""Exports on other chips and in JavaScript, and how often they word a text as the toolkit does.

    python -m scripts.benchmarks.chip_targets TEXTS...

Each of TEXTS has a sentence a line, as tests/export/device_sentences.txt does. Needs
riscv64-unknown-elf-gcc, and arduino-builder with Debian's AVR core.
"""

import sys
import tempfile
from pathlib import Path

from scripts.benchmarks.measuring import print_table
from scripts.checks.targets import other_chips
from utter import Utter
from utter.export import Frozen, load
from utter.files.encodings import read_lines


def has_the_toolkits_words(frozen: Frozen, utter: Utter, text: str) -> bool:
    """Whether an export reads a text as the same words, with each homograph in the same sense.

    Each of the toolkit's words is said alone by the export, so that the errors of its trees do not
    count. Nor does stress.
    """
    wanted = [
        " ".join(word.phonemes)
        if word.source in ("homograph", "letter")
        else frozen.word(word.word)
        for word in utter.transcribe(text).words
    ]
    ours, theirs = (
        [phone.rstrip("012") for phone in phones.split()]
        for phones in (frozen.text(text), " ".join(wanted))
    )
    return ours == theirs


def sizes(utter: Utter, folder: Path) -> list[list[str]]:
    rows = []
    for speech in (False, True):
        utter.export(folder, budget="64k", target="rv32imc", speech=speech)
        text, data, bss = other_chips.rv32_sizes(folder)
        rows.append([f"64k for RV32IMC{', speaking' * speech}", f"{text:,}", str(data + bss)])
    library = folder / "libraries" / "Utter"
    utter.export(library, format="arduino", budget="16k")
    sketch = other_chips.build_for_arduino(library / "examples/Phones/Phones.ino", "uno", folder)
    rows.append(["16k in a sketch for an Uno", f"{sketch.flash:,}", str(sketch.static_ram)])
    utter.export(folder / "voice.mjs", budget="128k", speech=True)
    rows.append(["128k as a module, speaking", f"{(folder / 'voice.mjs').stat().st_size:,}", ""])
    return rows


def main(*texts: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        utter = Utter(workspace=folder / "workspace")
        print_table(["Export", "Bytes", "Static RAM, bytes"], sizes(utter, folder))
        for budget in ("24k", "32k", "64k"):
            utter.export(folder / "rules.bin", budget=budget)
            frozen = load(folder / "rules.bin")
            for path in texts:
                lines = [line for line in read_lines(path) if line.strip()]
                same = sum(has_the_toolkits_words(frozen, utter, line) for line in lines)
                print(f"{budget}: {same} of {len(lines)} lines of {path.name} have the same words")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
