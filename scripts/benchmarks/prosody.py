"""Measure prominence and breaks against the Helsinki Prosody Corpus, through `Utter.transcribe`.

    python -m scripts.benchmarks.prosody CORPUS [--cross-validate]

CORPUS is one of data/*.txt from Helsinki-NLP/prosody. The shipped trees are learned from dev.txt,
so give that with --cross-validate: each fifth of its speakers is then read by trees that are
learned from the others. A word is prominent if its label is not 0, and a break is label 2 after
any word of an utterance but its last.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from scripts.benchmarks.measuring import print_table
from scripts.prosody_corpus import FOLDS, Utterance, folds, read_corpus
from utter import Utter
from utter.text.prosody.prominence import Phraser
from utter.text.tokens import BREATH, COMMA


def tally(utter: Utter, corpus: list[Utterance], prosody: str, least: int = BREATH) -> Counter[str]:
    """A break is a pause of at least `least`."""
    counts = Counter[str]()
    for utterance in corpus:
        words = utter.transcribe(utterance.text, markup="none", prosody=prosody).words
        for label, places in utterance.spoken(words):
            counts["words"] += 1
            counts["right"] += any(words[at].stress for at in places) == (label.prominence > 0)
            if label.inside:
                made, real = bool(places) and words[places[-1]].pause >= least, label.boundary == 2
                counts.update(made=made, real=real, found=made and real)
    return counts


def cross_validated(utter: Utter, corpus: list[Utterance]) -> Counter[str]:
    from scripts.builders.prosody import learn, parsed

    fold_of, (sentences, words), counts = folds(corpus), parsed(corpus), Counter[str]()
    for fold in range(FOLDS):
        taught = [each for each in sentences if fold_of[each[0]] != fold]
        phraser = Phraser(learn(taught, words[words["speaker"].map(fold_of) != fold]))
        with patch("utter.reading.reader.shipped_phraser", return_value=phraser):
            counts += tally(utter, [u for u in corpus if fold_of[u.speaker] == fold], "learned")
    return counts


def scores(counts: Counter[str]) -> tuple[str, ...]:
    found, made, real = counts["found"], counts["made"], counts["real"]
    shares = found / max(made, 1), found / max(real, 1), 2 * found / max(made + real, 1)
    return f"{counts['right'] / counts['words']:.2%}", *(f"{share:.3f}" for share in shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--cross-validate", action="store_true")
    arguments = parser.parse_args()
    corpus = read_corpus(arguments.corpus)
    with tempfile.TemporaryDirectory() as workspace:
        utter = Utter("tree", workspace)
        if arguments.cross_validate:
            learned = cross_validated(utter, corpus)
        else:
            learned = tally(utter, corpus, "learned")
        rows = [
            ("The trees", *scores(learned)),
            ("The paper's rules", *scores(tally(utter, corpus, "paper"))),
            ("Punctuation alone", "", *scores(tally(utter, corpus, "paper", COMMA))[1:]),
        ]
    heads = "Prominence right", "Break precision", "Break recall", "Break F1"
    print_table((f"{learned['words']:,} words", *heads), rows)


if __name__ == "__main__":
    main()
