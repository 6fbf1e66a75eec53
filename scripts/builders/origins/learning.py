"""Learning an origin's rules, and the guesser of origins."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_lowercase

import numpy as np
from scipy import sparse
from scipy.special import softmax

from scripts.builders.origins.nearest import table
from scripts.builders.origins.wiktionary import EnglishSplit, TrainingWord, align
from utter.core.records import Phones
from utter.core.stress import has_digit, strip_digit
from utter.origins import guesser, trees
from utter.origins.catalogue import ORIGINS
from utter.origins.letters import unaccented
from utter.origins.rule_set import STRESSED, UNSTRESSED, RuleSet, Spelling

# A name counts for more than another word, and a true spelling for more than one without accents.
_NAME_WEIGHT, _TRUE_SPELLING_WEIGHT = 2, 3
_TREES, _SMOOTHING = 5, 3.0
_FEWEST_ACCENTED = 3  # examples, for a letter with an accent to have trees of its own
_TONE_LANGUAGES = ("pinyin", "vietnamese")
_REDUCTIONS = {"russian": {"AA": "AH", "AO": "AH"}}
_UMLAUTS_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
# For a letter that a language does not use.
_USUAL_PHONES = table("a=AA c,q=K e=EH h=HH i,y=IY j=JH o=OW u=UW x=K_S")

_WORDS_PER_ORIGIN = 7000  # for the guesser
_EPOCHS, _BATCH, _LEARNING_RATE, _DECAY = 6, 2000, 0.12, 0.02
# The share of unknown English words that may be taken for one origin, once that has been shown.
_ENGLISH_SHARE = 0.004
# The English words above this margin are mostly loans from the origin, such as "affogato".
_HIGHEST_THRESHOLD = 1.25
_SURELY_FOREIGN = 0.6  # the probability of one origin, from which a name is not taken for English

Examples = tuple[list[trees.Row], list[str], list[int]]  # rows, results and weights


def spellings_of(origin: str, word: str) -> list[str]:
    """A word's true spelling, and then the ways in which it is typed without accents."""
    german = [word.translate(_UMLAUTS_SPELT_OUT)] if origin == "german" else []
    return list(dict.fromkeys([word, unaccented(word), *german]))


def learn_rule_set(origin: str, words: Sequence[TrainingWord]) -> RuleSet:
    by_letter: dict[str, Examples] = defaultdict(lambda: ([], [], []))
    of_stress: Examples = [], [], []

    def add(examples: Examples, row: trees.Row, result: str, weight: int) -> None:
        examples[0].append(row)
        examples[1].append(result)
        examples[2].append(weight)

    for word, phones, chunks, weight in _aligned(origin, words):
        spelling = Spelling(word)
        for at, chunk in enumerate(chunks):
            row = spelling.letter_row(at, chunks)
            add(by_letter[spelling.key(at)], row, " ".join(chunk), weight)
        vowels = filter(has_digit, phones)
        for row, vowel in zip(spelling.stress_rows(chunks), vowels, strict=True):
            add(of_stress, row, STRESSED if vowel.endswith("1") else UNSTRESSED, weight)
    letter_trees: dict[str, list[trees.Tree]] = {
        letter: [[" ".join(_USUAL_PHONES.get(letter, [letter.upper()])), 5]]
        for letter in ascii_lowercase
    }
    for letter, examples in sorted(by_letter.items()):
        if len(letter) == 1 or len(examples[0]) >= _FEWEST_ACCENTED:
            letter_trees[letter] = trees.induce(*examples, _SMOOTHING, _TREES)
    stress_trees = trees.induce(*of_stress, _SMOOTHING, _TREES)
    return RuleSet(
        letter_trees, stress_trees, _REDUCTIONS.get(origin, {}), origin in _TONE_LANGUAGES
    )


def _aligned(
    origin: str, words: Sequence[TrainingWord]
) -> Iterator[tuple[str, Phones, list[Phones], int]]:
    """Each spelling with its most regular variant, that variant's chunks, and its weight.

    Dialects differ, and rules that learned from all of them would mix them within a word.
    """
    rows = [
        (number, spelling, phones)
        for number, word in enumerate(words)
        for spelling in spellings_of(origin, word.spelling)
        for phones in word.variants
    ]
    alignments = align([(word, tuple(map(strip_digit, phones))) for _, word, phones in rows])
    aligned = [(*row, chunks) for row, chunks in zip(rows, alignments, strict=True) if chunks]

    def contexts(word: str, chunks: list[Phones]) -> list[tuple[str, Phones]]:
        return [(f"<{word}>"[at : at + 3], chunk) for at, chunk in enumerate(chunks)]

    counts = Counter(each for _, word, _, chunks in aligned for each in contexts(word, chunks))
    best: dict[tuple[int, str], tuple[float, Phones, list[Phones]]] = {}
    for number, word, phones, chunks in aligned:
        regularity = sum(math.log(counts[each]) for each in contexts(word, chunks))
        if (number, word) not in best or regularity > best[number, word][0]:
            best[number, word] = regularity, phones, chunks
    for (number, word), (_, phones, chunks) in best.items():
        weight = words[number].weight * (_NAME_WEIGHT if words[number].is_name else 1)
        weight *= _TRUE_SPELLING_WEIGHT if word == words[number].spelling else 1
        yield word, phones, chunks, weight


def learn_guesser(
    words: Mapping[str, Sequence[TrainingWord]], english: EnglishSplit
) -> guesser.Guesser:
    """Fit the weights on the training words, and the thresholds on the English words for tuning.

    An English dictionary has many foreign names, such as Chinese cities. A first fit, which sees no
    English names, finds those, and they are then left out.
    """
    first = _fitted(words, [word for word in english.training if word not in english.names])
    names = sorted(english.names)
    shares = softmax(_ngram_counts(names) @ first, axis=1)[:, : len(ORIGINS)].max(axis=1)
    foreign = {name for name, share in zip(names, shares, strict=True) if share > _SURELY_FOREIGN}

    fitted = _fitted(words, [word for word in english.training if word not in foreign])
    steps = np.clip(np.round(fitted * guesser.STEPS_PER_NAT), -127, 127).astype(np.int8)
    unknown = _ngram_counts([word for word in english.tuning if word not in foreign])
    scores = unknown @ steps.astype(np.float32) / guesser.STEPS_PER_NAT
    thresholds = [
        np.quantile(guesser.margins(scores, origin), 1 - _ENGLISH_SHARE) for origin in ORIGINS
    ]
    return guesser.Guesser(steps, np.round(np.clip(thresholds, 0, _HIGHEST_THRESHOLD), 2))


def _fitted(words: Mapping[str, Sequence[TrainingWord]], english: Sequence[str]) -> np.ndarray:
    """The weights of the logistic regression, by AdaGrad."""
    draw = random.Random(0)
    examples = [(word, guesser.LANGUAGES.index(guesser.ENGLISH)) for word in english]
    for number, origin in enumerate(ORIGINS):
        # Each origin has as many examples as any other, and its names are drawn most often.
        weights = [3 if word.is_name else 1 for word in words[origin]]
        for word in draw.choices(words[origin], weights, k=2 * _WORDS_PER_ORIGIN):
            examples.append((draw.choice(spellings_of(origin, word.spelling)), number))
    draw.shuffle(examples)
    counts = _ngram_counts([word for word, _ in examples])
    languages = np.array([language for _, language in examples])

    fitted = np.zeros((guesser.ROWS, len(guesser.LANGUAGES)), np.float32)
    squares = np.ones_like(fitted)
    for _ in range(_EPOCHS):
        for start in range(0, len(examples), _BATCH):
            batch = counts[start : start + _BATCH]
            errors = softmax(batch @ fitted, axis=1)
            errors[np.arange(len(errors)), languages[start : start + _BATCH]] -= 1
            gradient = batch.T @ errors + _DECAY * fitted
            squares += gradient**2
            fitted -= _LEARNING_RATE * gradient / np.sqrt(squares)
    return fitted


def _ngram_counts(words: Sequence[str]) -> sparse.csr_matrix:
    rows_of_word = {word: guesser.rows_of(word) for word in set(words)}
    columns = np.array([row for word in words for row in rows_of_word[word]], np.int32)
    starts = np.cumsum([0, *(len(rows_of_word[word]) for word in words)])
    ones = np.ones(len(columns), np.float32)
    return sparse.csr_matrix((ones, columns, starts), (len(words), guesser.ROWS))
