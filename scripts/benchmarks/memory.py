"""Peak memory of each main command with the shipped forest, and at ten times the input.

python -m scripts.benchmarks.memory
"""

import random
import tempfile
from pathlib import Path

from scripts.benchmarks.measuring import UTTER, print_table, run
from scripts.benchmarks.rules import cmudict, write, write_lexicon


def main() -> None:
    chance, entries = random.Random(0), cmudict()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def unseen(count: int) -> Path:
            words = (entry.word + "o" for entry in chance.choices(entries, k=count))
            return write(folder / f"{count}.words", words)

        def text(sentences: int) -> Path:
            words = (chance.choices(entries, k=10) for _ in range(sentences))
            lines = (f"The {' '.join(e.word for e in ten)}o." for ten in words)
            return write(folder / f"{sentences}.txt", lines)

        lexicon, workspace = write_lexicon(folder / "test.tsv", entries[::11]), folder / "workspace"
        commands: dict[str, list[object]] = {
            "`transcribe`, known words": ["transcribe", "Hello there."],
            "`transcribe`, 22,000 words": ["transcribe", "-f", text(2_000)],
            "`transcribe`, 220,000 words": ["transcribe", "-f", text(20_000)],
            "`predict`, 20,000 words": ["predict", "-f", unseen(20_000)],
            "`predict`, 200,000 words": ["predict", "-f", unseen(200_000)],
            "`say`, known words": ["say", "Hello there.", "-o", folder / "out.wav"],
            "`say`, 2,200 words": ["say", "-f", text(200), "-o", folder / "out.wav"],
            "`say`, 22,000 words": ["say", "-f", text(2_000), "-o", folder / "out.wav"],
            "`explain`": ["explain", "zorblefrat"],
            "`evaluate`, 12,000 words": ["evaluate", lexicon, "--rules-only"],
            "`correct`": ["correct", "zorb", "Z ER1 B", "--workspace", workspace],
            "`learn`": ["learn", "--workspace", workspace],
            "`learn --full`": ["learn", "--full", "--workspace", workspace],
            "`export --budget 64k`": ["export", "--budget", "64k", "-o", folder / "c"],
        }
        # These compile the kernels, so that no row includes that.
        for label in ("`say`, 22,000 words", "`export --budget 64k`"):
            run(*UTTER, *commands[label])
        run(*UTTER, *commands["`learn --full`"], "--dry-run")
        runs = {label: run(*UTTER, *arguments) for label, arguments in commands.items()}
    rows = ([label, f"{r.seconds:.1f} s", f"{r.megabytes:,.0f} MB"] for label, r in runs.items())
    print_table(["Command", "Time", "Peak memory"], rows)


if __name__ == "__main__":
    main()
