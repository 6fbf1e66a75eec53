"""Learn the homograph classifier's weights, utter/text/data/homographs.npz.

    python -m scripts.builders.homographs TRAIN_TSV WORDNET [--cross-validate]

TRAIN_TSV is the training part of google-research-datasets/WikipediaHomographData, as one file.
WORDNET is the folder of the WordNet 3.0 database. A tenth of the Wikipedia sentences is held out
for scripts/benchmarks/text.py, and nothing here reads it. --cross-validate scores the settings on
the other nine tenths and writes nothing.
"""

import argparse
import csv
import gc
import io
import re
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.linear_model import LogisticRegression

from utter.files.paths import shipped, write_atomically
from utter.lexicon import read_dictionary
from utter.text import chooser, homographs
from utter.text.homograph_features import grammar_features
from utter.text.normaliser import normalise
from utter.text.sentences import split_sentences
from utter.text.tokens import Token
from utter.text.word_classes import FUNCTION_WORDS, dictionary

Weights = dict[str, dict[str, float]]
Row = tuple[homographs.Evidence, bool, float]  # evidence, label, weight

SHARED = ("verb", "past", "tense", "adjective", "name")
# Words with only one class serve as proxy examples of it. For each class (a V has the letter of its
# form): (a contrast that it is an example of, its label there, a weight that offsets how rare that
# label is).
_PAST = (("past", True, 1), ("tense", True, 1))
PROXY_CLASSES = {
    "N": (("verb", False, 1), ("past", False, 1), ("adjective", False, 1)),
    "A": (("verb", False, 1), ("past", False, 1), ("adjective", True, 1)),
    "VO": (("verb", True, 3), ("tense", False, 3)),
    **dict.fromkeys(("VR", "VP", "VQ"), _PAST),
}


class Settings(NamedTuple):
    """Chosen by --cross-validate. A larger scale on a feature is a weaker penalty on its weight."""

    c: float = 3.0
    own_scale: float = 1.0
    adjacent_scale: float = 2.0
    topic_scale: float = 0.4
    bias_scale: float = 1.5
    cue_scale: float = 2.0
    proxy_weight: float = 0.15
    wordnet_weight: float = 0.2
    smallest: float = 0.04  # smaller weights are dropped


class Example(NamedTuple):
    tokens: list[Token]
    word_index: int
    sense: str
    fold: int = -1  # of the Wikipedia sentences; -1 is always trained on


class LabelledSentence(NamedTuple):
    """One row of the Wikipedia data. `start` counts characters."""

    word: str
    sense: str
    sentence: str
    start: int

    @property
    def tenth(self) -> int:
        """The row's fold; 0 is held out. A sentence with two homographs is in only one fold."""
        return zlib.crc32(self.sentence.encode()) % 10


class CmudictVocabulary:
    """CMUdict as the normaliser's vocabulary, so that this script needs no model."""

    english = True
    taught = ()

    def __init__(self) -> None:
        self.judge: chooser.Judge = chooser.choose
        self.words = {e.word for e in read_dictionary(shipped("training_sets") / "cmudict.dict")}

    def knows(self, word: str) -> bool:
        return word in self.words

    def spells(self, word: str) -> bool:
        return False


def read_wikipedia(path: Path) -> Iterator[LabelledSentence]:
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            start = len(row["sentence"].encode()[: int(row["start"])].decode())
            yield LabelledSentence(row["homograph"], row["wordid"], row["sentence"], start)


def locate(
    text: str, start: int, sense: str, vocabulary: CmudictVocabulary, fold: int = -1
) -> Iterator[Example]:
    for offset, sentence in split_sentences([text]):
        tokens, _ = normalise(sentence, vocabulary)
        for index, token in enumerate(tokens):
            if token.start + offset == start and token.word in homographs.senses():
                yield Example(tokens, index, sense, fold)


def everyday_examples(vocabulary: CmudictVocabulary) -> Iterator[Example]:
    sense = ""
    path = shipped("training_sets") / "homograph_examples.txt"
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith("="):
            sense = line[1:].strip()
        elif line and not line.startswith("#"):
            for marked in line.split(" | "):
                yield from locate(marked.replace("*", ""), marked.index("*"), sense, vocabulary)


def wordnet_rows(folder: Path, vocabulary: CmudictVocabulary, weight: float) -> Iterator[Row]:
    """WordNet's example sentences show a word in a known part of speech."""
    for part in ("noun", "verb", "adj"):
        for line in (folder / f"data.{part}").read_text(encoding="latin-1").splitlines():
            fields = line.split() if '"' in line and line[0] != " " else ["0"] * 4
            lemmas = {word.partition("(")[0] for word in fields[4 : 4 + 2 * int(fields[3], 16) : 2]}
            forms = lemmas | {lemma + "s" for lemma in lemmas}
            if not lemmas:
                continue
            for sentence in re.findall(r'"([^"]+)"', line):
                tokens, _ = normalise(sentence, vocabulary)
                for index, token in enumerate(tokens):
                    codes = [word_class.code for word_class in dictionary().get(token.word, ())]
                    if token.word in forms and _is_contrast(token.word, codes) and len(codes) > 1:
                        features = shared_features(tokens, index)
                        yield _shared_row("verb", features, part == "verb", weight)


def _is_contrast(word: str, codes: list[str]) -> bool:
    """A noun, an adjective or a verb's present: the forms that homographs take."""
    fits = all(code in ("N", "A", "VAO", "VIO", "VTO") for code in codes)
    return bool(codes) and fits and word not in FUNCTION_WORDS


def shared_features(tokens: list[Token], index: int) -> list[str]:
    nearest, wider = grammar_features(tokens, index)
    return nearest + wider


def _shared_row(kind: str, features: list[str], label: bool, weight: float) -> Row:
    """A row for shared weights. Such rows get a bias of their own, which is not shipped."""
    return [(kind, features), ("unused", [kind])], label, weight


def proxy_rows(examples: list[Example], weight: float) -> Iterator[Row]:
    """Training rows from the unambiguous words of the examples, which need no labelling."""
    for tokens, target, *_ in examples:
        for index, token in enumerate(tokens):
            kinds = {
                PROXY_CLASSES.get(word_class.code[::2])
                for word_class in dictionary().get(token.word, ())
            }
            is_name = token.capital and index > 0
            if index == target or is_name or token.word in FUNCTION_WORDS or len(kinds) != 1:
                continue
            features = shared_features(tokens, index)
            for kind, label, share in kinds.pop() or ():
                if kind == "verb" or "form -" in features:
                    yield _shared_row(kind, features, label, weight * share)


def sense_rows(examples: list[Example]) -> Iterator[Row]:
    for tokens, index, name, _ in examples:
        first, *others = homographs.senses()[tokens[index].word]
        assert name in [sense.name for sense in (first, *others)], name
        for other in others:
            if name in (first.name, other.name):
                nearest, rest = homographs.evidence(tokens, index, first, other)
                yield nearest + rest, name == other.name, 1.0


def scale(name: str, feature: str, settings: Settings) -> float:
    if name == "cues":
        return settings.cue_scale
    if feature.startswith("form "):  # the same in every sentence, so the sense's bias
        return settings.bias_scale
    if name in (*SHARED, "unused"):
        return 1.0
    if feature.startswith(("-w ", "+w ", "-c ", "+c ", "shape ")):
        return settings.adjacent_scale
    return settings.own_scale if " " in feature else settings.topic_scale


def fit(rows: list[Row], settings: Settings) -> Weights:
    counts = Counter((name, f) for evidence, _, _ in rows for name, fs in evidence for f in fs)
    kept = sorted(key for key, count in counts.items() if count > (key[0] in SHARED))
    columns = {key: column for column, key in enumerate(kept)}
    scales = np.array([scale(*key, settings) for key in kept])
    indices, bounds = [], [0]
    for evidence, _, _ in rows:
        found = (columns.get((name, f)) for name, features in evidence for f in features)
        indices += sorted(column for column in found if column is not None)
        bounds.append(len(indices))
    matrix = csr_matrix((scales[indices], indices, bounds), shape=(len(rows), len(kept)))
    model = LogisticRegression(
        C=settings.c, fit_intercept=False, solver="liblinear", dual=True, tol=0.1, random_state=0
    )
    model.fit(matrix, [row[1] for row in rows], sample_weight=[row[2] for row in rows])
    weights: Weights = defaultdict(dict)
    for (name, feature), value in zip(kept, model.coef_[0] * scales, strict=True):
        if abs(value) >= settings.smallest and name != "unused":
            weights[name][feature] = value
    return weights


def rows_of(examples: list[Example], settings: Settings) -> list[Row]:
    return [*sense_rows(examples), *proxy_rows(examples, settings.proxy_weight)]


def cross_validate(examples: list[Example], extra: list[Row], settings: Settings) -> list[Example]:
    """The examples that are chosen wrongly when their ninth is left out."""
    folds = (-1, *range(1, 10))
    rows = {fold: rows_of([e for e in examples if e.fold == fold], settings) for fold in folds}
    wrong = []
    for fold in folds[1:]:
        weights = fit([row for f in folds if f != fold for row in rows[f]] + extra, settings)
        for example in (example for example in examples if example.fold == fold):
            choices = homographs.senses()[example.tokens[example.word_index].word]
            chosen = homographs.choose(
                example.tokens, example.word_index, choices, weights.__getitem__
            )
            if chosen.name != example.sense:
                wrong.append(example)
    return wrong


def save(weights: Weights, path: Path) -> None:
    lines = ["\t".join([name, *found]) for name, found in weights.items()]
    arrays = {
        "format": np.array(homographs.FORMAT),
        "features": np.frombuffer("\n".join(lines).encode(), np.uint8),
        "weights": np.array([v for found in weights.values() for v in found.values()], np.float16),
        "bounds": np.cumsum([0, *map(len, weights.values())]),
    }
    with write_atomically(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():  # np.savez would stamp the time on each
            data = io.BytesIO()
            np.save(data, array)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), data.getvalue(), zipfile.ZIP_DEFLATED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train_tsv", type=Path)
    parser.add_argument("wordnet", type=Path)
    parser.add_argument("--cross-validate", action="store_true")
    gc.disable()  # millions of small objects, and no cycles
    arguments = parser.parse_args()
    vocabulary, settings = CmudictVocabulary(), Settings()
    wikipedia = [
        example
        for row in read_wikipedia(arguments.train_tsv)
        if row.tenth
        for example in locate(row.sentence, row.start, row.sense, vocabulary, row.tenth)
    ]
    examples = [*wikipedia, *everyday_examples(vocabulary)]
    extra = list(wordnet_rows(arguments.wordnet, vocabulary, settings.wordnet_weight))
    if arguments.cross_validate:
        wrong = len(cross_validate(examples, extra, settings))
        print(f"{1 - wrong / len(wikipedia):.2%} of {len(wikipedia)} right")
    else:
        weights = fit(rows_of(examples, settings) + extra, settings)
        save(weights, homographs.WEIGHTS)
        print(f"{sum(map(len, weights.values()))} weights from {len(examples)} sentences")


if __name__ == "__main__":
    main()
