"""Score the reading of everyday text.

    python -m scripts.benchmarks.everyday TABLE... [--misses]

A table has the columns kind, text and wanted, where | parts the right readings. With a column
`word` too, they are that word's phones. Wordings compare without spaces, "and" and "the".
"""

import argparse
import re
import tempfile
from collections import Counter
from pathlib import Path

from utter import Utter, UtterError


def _bare(wording: str) -> str:
    words = wording.lower().replace("-", " ").split()
    return "".join(word for word in words if word not in ("and", "the"))


def read_cases(path: Path) -> list[dict[str, str]]:
    header, *lines = path.read_text(encoding="utf-8").splitlines()
    return [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]


def said(utter: Utter, case: dict[str, str]) -> tuple[str, bool]:
    """How a case is read, and whether that is right."""
    wanted = [each.strip() for each in case["wanted"].split("|")]
    try:
        words = utter.transcribe(case["text"]).words
    except UtterError as error:
        return str(error), False
    if "word" not in case:
        wording = " ".join(word.word for word in words)
        return wording, _bare(wording) in map(_bare, wanted)
    start = next(re.finditer(rf"(?<!\w){re.escape(case['word'])}", case["text"])).start()
    spoken = [word for word in words if start <= word.start < start + len(case["word"])]
    phones = " ".join(phone for word in spoken for phone in word.phonemes)
    return phones, phones in wanted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path, nargs="+")
    parser.add_argument("--misses", action="store_true", help="list the cases that are wrong")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as workspace:
        utter = Utter(workspace=workspace)
        for path in arguments.tables:
            cases, wrong = read_cases(path), Counter[str]()
            for case in cases:
                reading, is_right = said(utter, case)
                wrong[case["kind"]] += not is_right
                if arguments.misses and not is_right:
                    print(f"    {case['text']}  ->  {reading}")
            right = len(cases) - wrong.total()
            print(f"{path.name}: {right} of {len(cases)} ({right / len(cases):.1%})", dict(+wrong))


if __name__ == "__main__":
    main()
