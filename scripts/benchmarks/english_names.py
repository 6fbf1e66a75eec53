"""English names that CMUdict lacks, beside espeak-ng.

python -m scripts.benchmarks.english_names WIKIPRON [--model MODEL ...] [--tuning]

WIKIPRON is eng_latn_us_broad.tsv of the repository CUNY-CL/wikipron. A quarter of its names are
scored. The shipped forest has learned them, so a forest is built without them, which takes a few
minutes. So is one from CMUdict alone, unless each MODEL is scored in its place. Settings are chosen
on another quarter, with --tuning.
"""

import argparse
import subprocess
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from scripts.benchmarks.measuring import print_table
from scripts.builders import models, wikipron_english, wiktionary
from utter.core.errors import InputError
from utter.core.records import Phones
from utter.core.stress import strip_digit
from utter.evaluation.acceptability import first_acceptable
from utter.execution.pronouncer import Pronouncer
from utter.inference.learner import learn
from utter.lexicon.alphabets import ipa
from utter.rules.model import Model

ANSWERS = 8
PARTS = 4
TEST, TUNING = 0, 1

References = Mapping[str, Sequence[Phones]]


def held_out_names(path: Path, part: int) -> tuple[References, References]:
    """One part of the names: with their entries as written, and with the American forms too."""
    listed = {entry.word for entry in models.dictionary()}
    written: dict[str, list[Phones]] = {}
    for word, transcription in wikipron_english.rows(path):
        is_chosen = word[0].isupper() and zlib.crc32(word.lower().encode()) % PARTS == part
        phones = wikipron_english.as_written(transcription) if is_chosen else None
        if phones and word.lower() not in listed:
            written.setdefault(word, []).append(phones)
    american = wikipron_english.american(path)
    return written, {
        name: [*variants, *(tuple(map(strip_digit, each)) for each in american.get(name, ()))]
        for name, variants in written.items()
    }


def by_espeak(names: Sequence[str]) -> list[list[Phones]]:
    """The one answer of espeak-ng for each name, or none if it has a sound that is not English."""
    text = "".join(f"{name}.\n" for name in names)
    command = ["espeak-ng", "-q", "--ipa", "-v", "en-us"]
    output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    answers: list[list[Phones]] = []
    for _, line in zip(names, filter(str.strip, output.splitlines()), strict=True):
        try:
            answers.append([ipa.parse(line.strip())])
        except InputError:
            answers.append([])
    return answers


def by_model(model: Model, names: Sequence[str]) -> list[list[Phones]]:
    predicted = Pronouncer(model).predict(names, nbest=ANSWERS)
    return [[tuple(answer.phonemes) for answer in answers] for answers in predicted]


def shares(answers: Sequence[Sequence[Phones]], references: References) -> list[str]:
    """The percentages of names whose first answer is acceptable, and of those with any that is."""
    ranks = list(map(first_acceptable, answers, references.values()))
    counts = ranks.count(1), len(ranks) - ranks.count(None)
    return [f"{100 * count / len(ranks):.1f}" for count in counts]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("wikipron", type=Path)
    parser.add_argument("--model", action="append", default=[])
    parser.add_argument("--tuning", action="store_true")
    arguments = parser.parse_args()
    written, cleaned = held_out_names(arguments.wikipron, TUNING if arguments.tuning else TEST)
    names, unseen = list(written), {name.lower() for name in written}
    supplement = [entry for entry in models.supplement() if entry.word not in unseen]
    forest = learn(models.dictionary(), supplement=supplement)
    others = {source: Model.load(source) for source in arguments.model}
    others = others or {"`forest` from CMUdict alone": wiktionary.cmudict_forest(None)}
    answers = {
        "espeak-ng": by_espeak(names),
        **{name: by_model(model, names) for name, model in others.items()},
        "`forest`": by_model(forest, names),
    }
    print(f"{len(names):,} names")
    columns = ["Acceptable, %", f"Within {ANSWERS}, %"]
    print_table(
        ["", *columns, *(f"{column}, as written" for column in columns)],
        [[name, *shares(said, cleaned), *shares(said, written)] for name, said in answers.items()],
    )


if __name__ == "__main__":
    main()
