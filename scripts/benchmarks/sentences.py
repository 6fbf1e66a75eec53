"""How many words are recovered from transcribed sentences, and how the time grows.

SIGMORPHON is a folder of the 2021 task's LANGUAGE_train.tsv and LANGUAGE_dev.tsv, from
sigmorphon/2021-task1. LJSPEECH is lines of the LJSpeech training list in ming024/FastSpeech2.
"""

import argparse
import logging
import random
import re
import resource
import time
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from utter.core.records import Entry, Phones
from utter.core.stress import has_digit
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import shipped
from utter.lexicon import read_dictionary
from utter.lexicon.read_options import ReadOptions
from utter.rules.model import Model
from utter.teaching.sources import SourceReader
from utter.teaching.transcripts.tally import Tally

_WORDS = 6  # to a sentence
_FAULT_EVERY = 20  # sentences

Rows = list[tuple[list[str], list[str]]]  # words, and phones with no mark between words


@cache
def _pronouncer() -> Pronouncer:
    return Pronouncer(Model.load("tree"))


def tally(path: Path) -> Tally:
    found = SourceReader(ReadOptions(), _pronouncer).open(path)
    assert isinstance(found, Tally)
    found.close(None, None)
    return found


def write(rows: Rows, folder: Path) -> Path:
    lines = [f"{' '.join(words)}\t{' '.join(phones)}\n" for words, phones in rows]
    (folder / "sentences.tsv").write_text("text\tphones\n" + "".join(lines), encoding="utf-8")
    return folder / "sentences.tsv"


def joined(entries: Sequence[Entry], seed: int) -> Rows:
    """Made-up sentences that have each word once, in random order."""
    words = list({entry.word: entry for entry in entries}.values())
    random.Random(seed).shuffle(words)
    groups = (words[at : at + _WORDS] for at in range(0, len(words), _WORDS))
    return [([e.word for e in group], [p for e in group for p in e.phones]) for group in groups]


def recovery(name: str, entries: Sequence[Entry], seed: int, folder: Path) -> None:
    """Print the share of a dictionary's words whose phones are recovered from such sentences."""
    right = {entry.word: entry.phones for entry in entries}
    found = tally(write(joined(entries, seed), folder))
    exact = sum(variant.phones == right.get(variant.word) for variant in found)
    print(
        f"{name}: {exact / len(right):.2%} of {len(right):,} words exact; {found.skipped} warnings"
    )


def _outline(phones: Phones) -> tuple[Phones, int]:
    """The consonants, and the number of vowels."""
    return tuple(p for p in phones if not has_digit(p)), sum(map(has_digit, phones))


def english(path: Path, dictionary: Sequence[Entry]) -> None:
    """Print how many words of a real corpus get the consonants and vowel count of CMUdict."""
    outlines: dict[str, set[tuple[Phones, int]]] = {}
    for entry in dictionary:
        outlines.setdefault(entry.word, set()).add(_outline(entry.phones))
    found = tally(path)
    known = [variants for word, variants in found.words.items() if word in outlines]
    types = sum(_outline(variants[0].phones) in outlines[variants[0].word] for variants in known)
    occurring = [variant for variants in known for variant in variants]
    tokens = sum(
        variant.count for variant in occurring if _outline(variant.phones) in outlines[variant.word]
    )
    texts = " ".join(line.split("|")[-1] for line in path.read_text(encoding="utf-8").split("\n"))
    written = outlines.keys() & set(re.findall(r"[a-z]+(?:'[a-z]+)*", texts.lower()))
    whole = sum(
        _outline(found.words[word][0].phones) in outlines[word]
        for word in written & found.words.keys()
    )
    print(
        f"{path.name}: {found}\n  with CMUdict's consonants and number of vowels: "
        f"{types / len(known):.2%} of its {len(known):,} words, "
        f"{tokens / sum(variant.count for variant in occurring):.2%} of their occurrences, and "
        f"{whole / len(written):.2%} of the {len(written):,} in the texts, found or not"
    )


def faults(name: str, rows: Rows, folder: Path) -> None:
    """Print the share of damaged sentences that are reported, beyond those reported anyway."""
    anyway = tally(write(rows, folder)).skipped
    chooser = random.Random(0)
    shares = []
    for fault in ("another's phones", "a word too few", "a word too many"):
        spoilt = list(rows)
        places = range(1, len(rows), _FAULT_EVERY)
        for at in places:
            words, phones = list(rows[at][0]), rows[at][1]
            place = chooser.randrange(len(words))
            if fault == "a word too few":
                del words[place]
            elif fault == "a word too many":
                words.insert(place, chooser.choice(rows[at - 1][0]))
            else:
                phones = rows[at - 1][1]
            spoilt[at] = words, phones
        caught = tally(write(spoilt, folder)).skipped - anyway
        shares.append(f"{fault} {caught / len(places):.0%}")
    print(f"{name}, spoilt sentences named: {', '.join(shares)}")


def growth(lines: Sequence[str], folder: Path) -> None:
    """CPU time and the process's peak memory so far, for copies of one corpus."""
    path = folder / "list.txt"
    last = 0.0
    for copies in (1, 10):
        path.write_text("\n".join(list(lines) * copies), encoding="utf-8")
        start = time.process_time()
        tally(path)
        seconds = time.process_time() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        ratio = f", {seconds / last:.1f} times as long" if last else ""
        print(f"{len(lines) * copies:,} sentences: {seconds:.1f} s{ratio}; {peak:.0f} MB")
        last = seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sigmorphon", type=Path)
    parser.add_argument("ljspeech", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=("recovery", "faults", "growth"))
    given = parser.parse_args()
    logging.getLogger("utter").setLevel(logging.ERROR)
    lines = given.ljspeech.read_text(encoding="utf-8").splitlines()
    with TemporaryDirectory() as name:
        folder = Path(name)
        if given.only in (None, "recovery"):
            for path in sorted(given.sigmorphon.glob("*.tsv")):
                recovery(path.stem, read_dictionary(path), given.seed, folder)
            english(given.ljspeech, read_dictionary(shipped("training_sets") / "cmudict.dict"))
        if given.only in (None, "faults"):
            for path in sorted(given.sigmorphon.glob("*_train.tsv")):
                faults(path.stem, joined(read_dictionary(path), given.seed), folder)
            cells = [line.split("|") for line in lines[-2000:]]
            rows = [(text.split(), phones[1:-1].split()) for _, _, phones, text in cells]
            faults(given.ljspeech.name, rows, folder)
        if given.only in (None, "growth"):
            tally(given.ljspeech)  # so that neither size pays for loading
            growth(lines, folder)


if __name__ == "__main__":
    main()
