"""Reproduce every published figure. It takes hours, and the timings want an idle machine.

python scripts/reproduce.py DATA [TOPIC...]

docs/benchmarks.md says what the folder DATA holds and what to install.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRIPTS = {
    "readings": "builders.readings",
    "homographs": "builders.homographs",
    "piper": "benchmarks.piper_voice",
}
WORDNET = "/usr/share/wordnet"  # where Debian's wordnet-base puts it


def runs(data: Path) -> dict[str, list[list[object]]]:
    """The arguments for each run of each topic's script."""
    words, harvard = data / "cmudict-test-words.txt", data / "harvard-sentences.txt"
    homographs = data / "homographs"
    return {
        "rules": [
            ["cmudict", words],
            ["languages", data / "sigmorphon-2021"],
            ["growth", "--million"],
        ],
        "accents": [[data / "britfone" / "britfone.csv", "--plot", "docs/accents.png"]],
        "word_classes": [["forest", "tree"]],
        "stems": [[]],
        "first_wait": [[]],
        "memory": [[]],
        "text": [[homographs]],
        "text_speed": [[data / f"{name}.txt" for name in ("austen", "wikipedia", "fortunes")]],
        "prosody": [[data / "helsinki-prosody" / "dev.txt", "--cross-validate"]],
        "everyday": [[*sorted((ROOT / "tests" / "text").glob("everyday_*.tsv"))]],
        "readings": [["--cross-validate"], ["--cross-validate", "--trees", "1"]],
        "homographs": [[homographs / "train.tsv", WORDNET, "--cross-validate"]],
        "teaching": [
            ["oracle", homographs / "train.tsv"],
            ["generalisation"],
            ["cost"],
            ["memory"],
            ["kills"],
        ],
        "senses": [["taught", homographs], ["speed", data / "austen.txt"]],
        "server": [[data / "austen.txt"]],
        "sentences": [[data / "sigmorphon-2021", data / "ljspeech-transcriptions/sentences.txt"]],
        "export": [[words, data / "austen.txt", data / "wikipedia.txt"]],
        "tables": [["accuracy", data / "uci"], ["export", data / "uci"], ["speed"], ["growth"]],
        "voice": [[harvard]],
        "chip": [[harvard, "--together", "6"]],
        "piper": [[harvard]],
        "alphabets": [[data / "misaki-0.9.4-py3-none-any.whl"]],
    }


def main(arguments: list[str]) -> None:
    if not arguments or not Path(arguments[0]).is_dir():
        sys.exit(__doc__)
    topics = runs(Path(arguments[0]).resolve())
    if unknown := set(arguments[1:]) - set(topics):
        sys.exit(f"unknown topic {unknown.pop()!r}; choose from {', '.join(topics)}")
    failed = []
    for topic in arguments[1:] or topics:
        for given in topics[topic]:
            script = SCRIPTS.get(topic, f"benchmarks.{topic}")
            command = ["-m", f"scripts.{script}", *map(str, given)]
            print(f"\n## {' '.join(command)}", flush=True)
            if subprocess.run([sys.executable, *command], cwd=ROOT).returncode:
                failed.append(topic)
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
