"""Learn the trees of prominence and breaks, utter/text/data/prosody.json.

    python -m scripts.builders.prosody CORPUS

CORPUS is data/dev.txt of the Helsinki Prosody Corpus (Helsinki-NLP/prosody). This is gradient
boosting: ID3 grows each tree to tell the words that the trees so far rate too low from those that
they rate too high, weighted by the error, and each leaf takes a Newton step.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd

from scripts.prosody_corpus import Utterance, read_corpus
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import write_atomically
from utter.induction.examples import Screening, encode
from utter.induction.settings import InductionSettings
from utter.induction.tree import GREATER, LEAF, LESS, NOT_EQUAL
from utter.induction.windows import induce
from utter.reading.transcriber import analyse
from utter.rules.model import Model
from utter.text.prosody import features, model
from utter.text.prosody.features import WordStatistics
from utter.text.prosody.model import BoostedTrees, ProsodyModel, Tree
from utter.text.tokens import BREATH, NO_PAUSE, Token
from utter.text.word_classes import INTERJECTION

PROMINENCE_TREES, BREAK_TREES = 60, 24
SETTINGS = InductionSettings(tests="ordered", max_depth=4, attribute_share=0.4)
STEP = 0.06  # the log odds of one vote
RATE = 0.25  # the learning rate: the share of its Newton step that a leaf takes
DAMPING = 15.0  # L2 regularisation, added to each leaf's sum of second derivatives
PROMINENT, SOFTNESS = 0.4, 0.15  # where the corpus's label 0 ends; a word near that is half of each
# For each statistic: its lowest and highest value, and the weight, in occurrences, of its prior,
# which is the statistic of the word's kind.
STATISTICS = {
    "strength": (-1.2, 0.8, 5),
    "lifts next": (-0.16, 0.16, 30),
    "lifts last": (-0.16, 0.16, 30),
    "break after": (0.0, 0.4, 20),
    "break before": (0.0, 0.4, 20),
}
MIN_OCCURRENCES = 2  # a word that is seen less often has only its kind's statistics
PARTS = 8  # groups of speakers, each described by the statistics of the others

Sentences = list[tuple[int, list[Token]]]  # with the speaker


def parsed(corpus: list[Utterance]) -> tuple[Sentences, pd.DataFrame]:
    """The sentences as the trees will meet them, and a row of labels for each word."""
    pronouncer, sentences, table = Pronouncer(Model.load("tree")), [], []
    for utterance in corpus:
        read = list(analyse([utterance.text], pronouncer, markup="none", prosody="paper"))
        sentences += [(utterance.speaker, sentence.tokens) for sentence in read]
        spoken = utterance.spoken([word for sentence in read for word in sentence.words])
        labels = {places[-1]: label for label, places in spoken if places}
        for at, token in enumerate(token for sentence in read for token in sentence.tokens):
            token.pause = NO_PAUSE if token.pause == BREATH else token.pause
            label, chosen = labels.get(at), token.classes[0]
            table.append(
                {
                    "speaker": utterance.speaker,
                    "word": token.word,
                    "kind": features.kind_of(chosen, features.syllables_in(token.word)),
                    "code": chosen.code,
                    "pause": token.pause,
                    "real": label.real_prominence if label else np.nan,
                    "break": float(label.boundary == 2) if label and not token.pause else np.nan,
                }
            )
    words = pd.DataFrame(table)
    words["prominent"] = 1 / (1 + np.exp((PROMINENT - words["real"]) / SOFTNESS))
    return sentences, words


def with_observations(words: pd.DataFrame) -> pd.DataFrame:
    """Add a column for each statistic, with the value observed at each occurrence."""
    usual = words.groupby(["code", "pause"])["prominent"].transform("mean")
    lift, goes_on = words["prominent"] - usual, words["pause"] == NO_PAUSE
    observed = {
        "strength": np.log(words["real"] + 0.3),
        "lifts next": lift.shift(-1).where(goes_on),
        "lifts last": lift.where(goes_on).shift(1),
        "break after": words["break"],
        "break before": words["break"].shift(1),
    }
    return words.assign(**observed)


def statistics_of(words: pd.DataFrame) -> WordStatistics:
    names = list(features.STATISTICS)
    low, high, prior_weight = np.array([STATISTICS[name] for name in names]).T

    def means(key: str, prior: pd.DataFrame | pd.Series) -> pd.DataFrame:
        groups = words.groupby(key)[names]
        return (groups.sum() + prior * prior_weight) / (groups.count() + prior_weight)

    def in_steps(table: pd.DataFrame) -> dict[str, features.Features]:
        steps = (
            ((table - low) / (high - low) * features.STEPS).clip(0, features.STEPS - 1).astype(int)
        )
        return dict(zip(steps.index, map(tuple, steps.to_numpy().tolist()), strict=True))

    overall = words[names].mean()
    every_kind = [f"{role} {size}" for role in range(INTERJECTION + 1) for size in (1, 2, 3)]
    kinds = means("kind", overall).reindex(every_kind).fillna(overall)
    of_word = means("word", kinds.loc[words["kind"]].groupby(words["word"].to_numpy()).mean())
    return WordStatistics(
        in_steps(of_word[words.groupby("word").size() >= MIN_OCCURRENCES]), in_steps(kinds)
    )


def learn(sentences: Sentences, words: pd.DataFrame) -> ProsodyModel:
    """Learn the model. As in use, a word's statistics come from speakers other than its own."""
    words = with_observations(words)
    part_of = {speaker: n % PARTS for n, speaker in enumerate(words["speaker"].unique())}
    parts = words["speaker"].map(part_of)
    others = {part: statistics_of(words[parts != part]) for part in set(part_of.values())}
    table = np.array(
        [
            row
            for who, tokens in sentences
            for row in features.feature_rows(tokens, others[part_of[who]])
        ]
    )
    prominence = boost(table, words["prominent"].to_numpy(), PROMINENCE_TREES)
    return ProsodyModel(
        prominence, boost(table, words["break"].to_numpy(), BREAK_TREES), statistics_of(words)
    )


def boost(table: np.ndarray, targets: np.ndarray, count: int) -> BoostedTrees:
    """Fit `count` trees to the probabilities `targets`. Rows with a NaN target are left out."""
    table, targets = table[~np.isnan(targets)], targets[~np.isnan(targets)]
    # Each word is an example of both results, so that a split gains only by its mean error.
    examples = encode(np.tile(table, (2, 1)), np.repeat([0, 1], len(table)))
    everything, no = np.arange(2 * len(table)), np.zeros(2 * len(table), bool)
    even = -np.log(targets.mean() / (1 - targets.mean())) / STEP
    votes, trees = np.zeros(len(table)), []
    for number in range(count):
        chances = 1 / (1 + np.exp((even - votes) * STEP))
        errors, hessians = targets - chances, chances * (1 - chances)
        weights = np.rint(np.concatenate([1 - errors, 1 + errors]) * 20).astype(np.int64)
        unscreened = Screening(everything, no, no, everything[weights > 0], weights)
        (induced,) = induce(examples._replace(weights=weights), unscreened, SETTINGS, (number,))
        reached, size = induced.reached[: len(table)], len(induced.tree)
        best = np.bincount(reached, errors, size) / (np.bincount(reached, hessians, size) + DAMPING)
        given = np.rint(best * RATE / STEP).astype(int)
        fewest = given[reached].min()
        votes, even = votes + given[reached] - fewest, even - fewest
        trees.append(_nested(induced.tree, given - fewest, np.bincount(reached, None, size), 0)[0])
    return BoostedTrees(STEP, round(float(even), 2), [tree for tree in trees if tree])


def _nested(tree: np.ndarray, votes: np.ndarray, sizes: np.ndarray, at: int) -> tuple[Tree, int]:
    """The subtree as it is stored, and how many words reach it."""
    value, otherwise, attribute, test = tree[at].item()
    if attribute == LEAF:
        return int(votes[at]), int(sizes[at])
    branches = [_nested(tree, votes, sizes, child) for child in (at + 1, otherwise)]
    total = sum(size for _, size in branches)
    if branches[0][0] == branches[1][0]:
        return branches[0][0], total
    mean = sum((t if isinstance(t, int) else t[3]) * size for t, size in branches) / total
    low, high = {LESS: (-1, value - 1), GREATER: (value + 1, 99)}.get(test, (value, value))
    subtrees = [subtree for subtree, _ in branches]
    if test == NOT_EQUAL:
        subtrees.reverse()
    return [attribute, low, high, round(mean, 2), *subtrees], total


def as_json(learned: ProsodyModel) -> str:
    stored = {
        "format": model.FORMAT,
        "attributes": features.ATTRIBUTES,
        "prominence": learned.prominence,
        "breaks": learned.breaks,
        "habits": [
            ["\t".join(table), bytes(n for own in table.values() for n in own).hex()]
            for table in learned.statistics
        ],
    }
    return json.dumps(stored, separators=(",", ":")) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    sentences, words = parsed(read_corpus(parser.parse_args().corpus))
    learned = learn(sentences, words)
    with write_atomically(model.FILE) as file:
        file.write(as_json(learned).encode())
    trees = len(learned.prominence.trees), len(learned.breaks.trees)
    print("{} trees of prominence and {} of breaks".format(*trees), f"from {len(words):,} words")


if __name__ == "__main__":
    main()
