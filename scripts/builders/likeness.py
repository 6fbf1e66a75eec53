"""Make utter/text/data/likeness.npz, which measures how alike two contexts of a word are.

    python -m scripts.builders.likeness HOMOGRAPHS

HOMOGRAPHS is the folder of WikipediaHomographData. The word vectors come from a sentence encoder
(the `benchmark` extra). The kinds of likeness are fitted on half of the homographs, so that
scripts/benchmarks/senses.py can score the other half apart.
"""

import argparse
import random
import zlib
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.decomposition import PCA

from scripts.builders.homographs import CmudictVocabulary, LabelledSentence, read_wikipedia
from utter.text import likeness
from utter.text.normaliser import normalise
from utter.text.sentences import split_sentences

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
DIMENSIONS, LEVELS = 48, 7  # a vector's numbers run from -LEVELS to LEVELS, and so pack well
MIN_SENTENCES = 10  # sentences of each sense
# The share of another sense's sentences that may pass as like an example.
FALSE_POSITIVE_RATE = 0.05

Senses = dict[str, list[list[LabelledSentence]]]


def two_senses(folder: Path) -> Senses:
    """The sentences of each sense, for the homographs that have enough of just two."""
    words: dict[str, dict[str, list[LabelledSentence]]] = defaultdict(lambda: defaultdict(list))
    for row in read_wikipedia(folder / "train.tsv"):
        words[row.word][row.sense].append(row)
    return {
        word: list(senses.values())
        for word, senses in words.items()
        if len(senses) == 2 and min(map(len, senses.values())) >= MIN_SENTENCES
    }


def is_training_word(word: str) -> bool:
    return zlib.crc32(word.encode()) % 2 == 0


def word_vectors() -> tuple[list[str], np.ndarray]:
    """The whole words of the encoder's vocabulary, which is roughly in order of frequency."""
    import torch
    import transformers

    tokeniser = transformers.AutoTokenizer.from_pretrained(ENCODER)
    encoder = transformers.AutoModel.from_pretrained(ENCODER).eval()
    vocabulary = tokeniser.get_vocab()
    words = sorted(vocabulary, key=vocabulary.__getitem__)
    words = [word for word in words if word.isascii() and word.isalpha() and len(word) > 2]
    with torch.inference_mode():
        batches = (
            tokeniser(words[at : at + 512], return_tensors="pt") for at in range(0, len(words), 512)
        )
        encoded = np.concatenate([encoder(**each).last_hidden_state.mean(1) for each in batches])
    reduced = PCA(DIMENSIONS, svd_solver="full").fit_transform(encoded)
    return words, np.rint(reduced / np.abs(reduced).max(1, keepdims=True) * LEVELS).astype(np.int8)


def surroundings(
    rows: list[LabelledSentence], vocabulary: CmudictVocabulary
) -> list[likeness.Surroundings]:
    found = []
    for row in rows:
        for offset, sentence in split_sentences([row.sentence]):
            tokens, _ = normalise(sentence, vocabulary)
            places = [at for at, token in enumerate(tokens) if token.start + offset == row.start]
            found += [likeness.Surroundings(tokens, at) for at in places[:1]]
    return found


def fit_weights(words: list[list[list[likeness.Surroundings]]]) -> tuple[np.ndarray, float]:
    """Fit `Weights.of_kinds` and `Weights.enough`. `words` has each word's contexts by sense."""
    generator, own, other = random.Random(0), [], []
    apart: list[float] = []
    for senses in words:
        for count in (1, 2, 3, 5, 5) * 6:
            shuffled = [generator.sample(each, len(each)) for each in senses]
            profiles = [likeness.Profile(each[:count]) for each in shuffled]
            for side, sentences in enumerate(shuffled):
                own += [profiles[side].kinds(each) for each in sentences[5:10]]
                other += [profiles[1 - side].kinds(each) for each in sentences[5:10]]
            apart += [likeness.Profile.apart(profiles)] * (len(own) - len(apart))
    differences, share = np.array(own) - np.array(other), np.array(apart)[:, None]
    alone, rivalled = (
        _fitted(differences),
        _fitted(np.c_[differences * (1 - share), differences * share]),
    )
    enough = float(np.quantile(np.array(other) @ alone, 1 - FALSE_POSITIVE_RATE))
    return np.r_[alone, rivalled].reshape(3, -1), round(enough, 3)


def topic_threshold(nouns: list[list[likeness.Surroundings]], alone: np.ndarray) -> float:
    """Fit `Weights.enough_topic`: a likeness of topic that few other nouns' sentences reach."""
    generator, other = random.Random(0), []
    for taught, rival in pairwise(nouns):
        for count in (1, 2, 3) * 4:
            profile = likeness.Profile(generator.sample(taught, count))
            other += [profile.kinds(each) for each in generator.sample(rival, 5)]
    topics = slice(-len(likeness.TOPICS), None)
    likenesses = np.array(other)[:, topics] @ alone[topics]
    return round(float(np.quantile(likenesses, 1 - FALSE_POSITIVE_RATE)), 3)


def _fitted(differences: np.ndarray) -> np.ndarray:
    """A logistic regression with non-negative weights, so no likeness counts against a sense."""

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        margins = differences @ weights
        slope = 2 * weights - expit(-margins) @ differences
        return float(np.logaddexp(0, -margins).sum() + weights @ weights), slope

    count = differences.shape[1]
    return minimize(loss, np.ones(count), jac=True, bounds=[(0, None)] * count).x.round(3)


def save(
    words: list[str], vectors: np.ndarray, of_kinds: np.ndarray, enough: float, enough_topic: float
) -> None:
    text = np.frombuffer(" ".join(words).encode(), np.uint8)
    np.savez_compressed(
        likeness.FILE,
        format=likeness.FORMAT,
        words=text,
        vectors=vectors,
        of_kinds=of_kinds,
        enough=enough,
        enough_topic=enough_topic,
    )
    likeness.weights.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("homographs", type=Path)
    senses, vocabulary = two_senses(parser.parse_args().homographs), CmudictVocabulary()
    words, vectors = word_vectors()
    save(words, vectors, np.zeros((3, len(likeness.KINDS))), 0, 0)
    chosen = [rows for word, each in senses.items() if is_training_word(word) for rows in each]
    found = [surroundings(rows, vocabulary) for rows in chosen]
    # Few homographs are two nouns, so the nouns of different ones are paired as one word too.
    nouns = [
        each for each, rows in zip(found, chosen, strict=True) if rows[0].sense.endswith("nou")
    ]
    pairs = [found[at : at + 2] for at in range(0, len(found), 2)]
    of_kinds, enough = fit_weights(pairs + list(map(list, pairwise(nouns))))
    save(words, vectors, of_kinds, enough, topic_threshold(nouns, of_kinds[0]))
    print(dict(zip(likeness.KINDS, of_kinds.T.tolist(), strict=True)), f"enough: {enough}")


if __name__ == "__main__":
    main()
