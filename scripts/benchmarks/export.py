"""Budget against accuracy, stack and instructions, measured on the compiled C.

    python -m scripts.benchmarks.export TEST_WORDS PROSE...

TEST_WORDS is a word a line: the 12,000 test words of the CMUdict PRONASYL 2007 split, as in
CiscoDevNet/g2p_seq2seq_pytorch. Each PROSE is a plain English text, such as a novel from Project
Gutenberg. Needs gcc, arm-none-eabi-gcc with newlib, and qemu-system-arm.
"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

from scripts.benchmarks.measuring import print_table
from scripts.checks import targets
from utter.export.c_files import c_files
from utter.export.freezer.budget import freeze, parse_budget
from utter.files.encodings import read_lines
from utter.inference.learner import learn
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model

BUDGETS = ("16k", "32k", "64k", "128k", "256k", None)
EMULATED_WORDS = 2000


def running_words(path: Path, dictionary: ClassifiedList) -> list[str]:
    text = " ".join(read_lines(path)).lower().replace("’", "'")
    return [word for word in re.findall(r"\w+(?:'\w+)*", text) if word in dictionary]


def exported(model: Model, budget: str | None, folder: Path) -> Path:
    """Write the C, and give the same rules as a blob."""
    export = freeze(model, budget=parse_budget(budget) if budget else None)
    for name, text in c_files(export).items():
        (folder / name).write_text(text)
    (folder / "rules.bin").write_bytes(export.blob)
    return folder / "rules.bin"


def percent_right(program: Path, blob: Path, words: list[str], dictionary: ClassifiedList) -> str:
    counts = Counter(words)
    answers = targets.on_host(program, [f"w{word}" for word in counts], blob)
    right = sum(
        count * (tuple(answer.split()[1:]) in dictionary.variants(word))
        for (word, count), answer in zip(counts.items(), answers, strict=True)
    )
    return f"{100 * right / len(words):.1f}"


def main(test_words: Path, *prose: Path) -> None:
    model = Model.load()
    dictionary = model.classified
    unseen = {
        word for line in read_lines(test_words) if (word := line.strip().lower()) in dictionary
    }
    held_out = learn((entry for entry in dictionary if entry.word not in unseen), "tree", jobs=-1)
    texts = [running_words(path, dictionary) for path in prose]
    sample = [f"w{word}" for word in texts[0][:: max(1, len(texts[0]) // EMULATED_WORDS)]]

    columns = ["Budget", "Bytes", *(f"Running words: {path.stem}, %" for path in prose)]
    columns += ["Unseen words, %", "Stack, bytes", "Instructions a word"]
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder, program = Path(name), None
        for budget in BUDGETS:
            blob = exported(model, budget, folder)
            program = program or targets.build_for_host(folder, ["-O1"])
            cells = [budget or "none", f"{sum(targets.cortex_m_sizes(folder)):,}"]
            cells += [percent_right(program, blob, text, dictionary) for text in texts]
            instructions = round(targets.on_cortex_m(folder, sample).instructions, -2)
            blob = exported(held_out, budget, folder)
            cells.append(percent_right(program, blob, sorted(unseen), dictionary))
            cells += [str(targets.deepest_stack(folder)), f"{instructions:,.0f}"]
            rows.append(cells)
    print_table(columns, rows)
    counts = ", ".join(f"{len(t):,} in {p.stem}" for p, t in zip(prose, texts, strict=True))
    print(f"\nRunning words that are in CMUdict: {counts}. Unseen words: {len(unseen):,}.")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
