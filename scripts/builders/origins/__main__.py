"""Build the shipped origins and their guesser, in about two minutes.

The folder is data/scrape/tsv of https://github.com/CUNY-CL/wikipron, or a sample of it.
"""

import argparse
import random
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scripts.builders.origins import classical, romanised, wiktionary
from scripts.builders.origins.learning import learn_guesser, learn_rule_set
from scripts.builders.origins.wiktionary import TrainingWord
from utter.origins import guesser, rule_set
from utter.origins.catalogue import ORIGINS
from utter.origins.letters import unaccented
from utter.rules.model import Model

_GENERATORS = {
    "greek": classical.greek,
    "japanese": romanised.japanese,
    "latin": classical.latin,
    "maori": romanised.maori,
    "pinyin": romanised.pinyin,
    "russian": romanised.russian,
}
_GENERATED_WORDS = 12_000
_COMMON_NAME_WEIGHT = 8


def training_words(folder: Path, origin: str, tuning: bool) -> list[TrainingWord]:
    if origin in _GENERATORS:
        draw = random.Random(0)
        words = [_GENERATORS[origin](draw) for _ in range(_GENERATED_WORDS)]
        held_out = []
    else:
        parts = wiktionary.split(wiktionary.read_words(folder, origin))
        words = parts.training if tuning else parts.training + parts.tuning
        held_out = parts.testing + parts.tuning if tuning else parts.testing
    unseen = {unaccented(word.spelling) for word in held_out}
    words += [name for name in _common_names(origin) if unaccented(name.spelling) not in unseen]
    return list({word.spelling: word for word in words}.values())


def _common_names(origin: str) -> Iterator[TrainingWord]:
    text = Path(__file__).with_name("common_names.txt").read_text(encoding="utf-8")
    section = text.partition(f"[{origin}]")[2].partition("[")[0]
    for entry in filter(str.strip, re.split("[;\n]", section)):
        spelling, *phones = entry.split()
        yield TrainingWord(spelling, [tuple(phones)], weight=_COMMON_NAME_WEIGHT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wikipron", type=Path)
    parser.add_argument("--tuning", action="store_true", help="also hold out the names for tuning")
    parser.add_argument("--only", nargs="+", choices=[*ORIGINS, "guesser"], metavar="ORIGIN")
    arguments = parser.parse_args()
    wanted = arguments.only or [*ORIGINS, "guesser"]
    origins = ORIGINS if "guesser" in wanted else wanted
    words = {each: training_words(arguments.wikipron, each, arguments.tuning) for each in origins}
    for origin in filter(wanted.__contains__, origins):
        data = learn_rule_set(origin, words[origin]).as_bytes()
        (rule_set.folder() / rule_set.file_name(origin)).write_bytes(data)
        print(f"{origin}: {len(words[origin]):,} words, {len(data):,} bytes", flush=True)
    if "guesser" in wanted:
        english = wiktionary.split_english(arguments.wikipron, Model.load("tree").classified)
        weights, thresholds = learn_guesser(words, english)
        path = rule_set.folder() / guesser.FILE_NAME
        # The weights of one language compress best when they lie together.
        by_language = np.ascontiguousarray(weights.T)
        np.savez_compressed(
            path, version=guesser.VERSION, weights=by_language, thresholds=thresholds
        )
        print(f"the guesser: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
