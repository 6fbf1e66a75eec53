"""Set up .venv and speak a sentence to a WAV file."""

import argparse
from pathlib import Path

from environment import ROOT, prepare, program, run

SENTENCE = "Hello! I learned to read from a dictionary, and you can correct me."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", nargs="?", default=SENTENCE, help="what to say")
    parser.add_argument("-o", "--output", type=Path, default=Path("hello.wav"))
    arguments = parser.parse_args()
    output = arguments.output.resolve()
    run(prepare(), "-m", "utter", "say", "-o", output, "--", arguments.text)
    command = program(Path(".venv") if Path.cwd() == ROOT else ROOT / ".venv", "utter")
    print(f"Spoken to {arguments.output}. To see what else it does: {command} --help")


if __name__ == "__main__":
    main()
