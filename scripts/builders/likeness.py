"""Make utter/text/data/likeness.npz, by which a taught sense reaches sentences like its examples.

    python -m scripts.builders.likeness HOMOGRAPHS

HOMOGRAPHS is the folder of WikipediaHomographData. The word vectors come from a sentence encoder
(the `benchmark` extra). The kinds of likeness are weighed on half of the homographs, so that
scripts/benchmarks/senses.py can score the other half apart.
"""

import argparse
import random
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression

from scripts.builders.homographs import Labelled, Listed, read_wikipedia
from utter.text import likeness
from utter.text.normaliser import normalise
from utter.text.sentences import split_sentences

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
DIMENSIONS, LEVELS = 48, 7  # a vector's numbers run from -LEVELS to LEVELS, and so pack well
FEWEST = 10  # sentences of each sense
STRAYS = 0.05  # the share of another sense's sentences that may follow an example

Senses = dict[str, list[list[Labelled]]]


def two_senses(folder: Path) -> Senses:
    """The sentences of each sense, for the homographs that have enough of just two."""
    words: dict[str, dict[str, list[Labelled]]] = defaultdict(lambda: defaultdict(list))
    for row in read_wikipedia(folder / "train.tsv"):
        words[row.word][row.sense].append(row)
    return {
        word: list(senses.values())
        for word, senses in words.items()
        if len(senses) == 2 and min(map(len, senses.values())) >= FEWEST
    }


def is_for_weighing(word: str) -> bool:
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


def surroundings(rows: list[Labelled], listed: Listed) -> list[likeness.Surroundings]:
    found = []
    for row in rows:
        for offset, sentence in split_sentences([row.sentence]):
            tokens, _ = normalise(sentence, listed)
            places = [at for at, token in enumerate(tokens) if token.start + offset == row.start]
            found += [likeness.Surroundings(tokens, at) for at in places[:1]]
    return found


def weigh(words: list[list[list[likeness.Surroundings]]]) -> tuple[np.ndarray, float]:
    """The weights that best prefer a sentence's own sense, and the likeness that is enough."""
    chance, own, other = random.Random(0), [], []
    for senses in words:
        for count in (1, 2, 3, 5, 5, 5) * 3:
            shuffled = [chance.sample(each, len(each)) for each in senses]
            profiles = [likeness.Profile(each[:count]) for each in shuffled]
            for side, sentences in enumerate(shuffled):
                own += [profiles[side].kinds(each) for each in sentences[5:10]]
                other += [profiles[1 - side].kinds(each) for each in sentences[5:10]]
    leads = np.array(own) - np.array(other)
    model = LogisticRegression(C=0.3, fit_intercept=False, max_iter=1000)
    weights = model.fit(np.r_[leads, -leads], np.repeat([1, 0], len(leads))).coef_[0].round(3)
    return weights, round(float(np.quantile(np.array(other) @ weights, 1 - STRAYS)), 3)


def save(words: list[str], vectors: np.ndarray, of_kinds: np.ndarray, enough: float) -> None:
    text = np.frombuffer(" ".join(words).encode(), np.uint8)
    np.savez_compressed(
        likeness.FILE,
        format=likeness.FORMAT,
        words=text,
        vectors=vectors,
        of_kinds=of_kinds,
        enough=enough,
    )
    likeness.weights.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("homographs", type=Path)
    senses, listed = two_senses(parser.parse_args().homographs), Listed()
    words, vectors = word_vectors()
    save(words, vectors, np.zeros(len(likeness.KINDS)), 0)
    chosen = [each for word, each in senses.items() if is_for_weighing(word)]
    of_kinds, enough = weigh([[surroundings(rows, listed) for rows in each] for each in chosen])
    save(words, vectors, of_kinds, enough)
    print(dict(zip(likeness.KINDS, of_kinds.tolist(), strict=True)), f"enough: {enough}")


if __name__ == "__main__":
    main()
