"""Rebuild training_sets/frequent_words.txt: CMUdict's commonest words, commonest first.

    python -m scripts.builders.frequent_words

Word counts under a permissive licence are rare, but two tokenisers list their words in order of
frequency: BERT's (books and Wikipedia; Apache-2.0) and GPT-2's (the web; MIT). Neither keeps
contractions or rare inflections whole, so those get a share of their stem's frequency.
Needs the `benchmark` extra, and downloads two vocabulary files from Hugging Face.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from huggingface_hub import hf_hub_download

from utter.export.freezer.listed_words import frequency_at
from utter.lexicon import read_dictionary
from utter.rules.english import stems

TRAINING_SETS = Path(__file__).resolve().parents[2] / "training_sets"
WORDS = 40_000

_BERT_SHARE = 0.6  # the weight of BERT's frequency; GPT-2's has the rest
_LONGEST_PIECE = 3  # a GPT-2 token of up to this many letters is usually only part of a word
# The frequency of each contraction, as a share of its stem's.
_CONTRACTIONS = {
    "n't": 0.3,
    "'m": 0.1,
    "'re": 0.03,
    "'ll": 0.02,
    "'ve": 0.02,
    "'d": 0.01,
    "'s": 0.02,
}
# Words after which "'s" is a contraction, and so commoner than a possessive.
_BEFORE_IS = ("he", "here", "how", "it", "let", "she", "that", "there", "what", "where", "who")
_ODD_STEMS = {"can't": "can", "won't": "will", "ain't": "am", "shan't": "shall", "o'clock": "clock"}
# A word that both tokenisers split is rarer than any that they keep, however common its stem.
_INFLECTION_SHARE, _RAREST_WHOLE = 0.1, 22_000

HEADER = """\
# The commonest words of cmudict.dict, commonest first. The order is that of the vocabularies of
# BERT and GPT-2: see frequent_words.LICENSE. Written by scripts/builders/frequent_words.py.
"""


def ranked(tokens: Iterable[str]) -> defaultdict[str, float]:
    """The frequency of each word, estimated from the ranks of its tokens."""
    frequencies: defaultdict[str, float] = defaultdict(float)
    for rank, token in enumerate(token for token in tokens if token.isalpha() and token.isascii()):
        frequencies[token.lower()] += frequency_at(rank)
    return frequencies


def derived(word: str, token_frequency: defaultdict[str, float]) -> float:
    """The frequency that a contraction or an inflection inherits from its stem."""
    if word in _ODD_STEMS:
        return _CONTRACTIONS["n't"] * token_frequency[_ODD_STEMS[word]]
    if word.endswith("'s") and word[:-2] in _BEFORE_IS:
        return _CONTRACTIONS["'m"] * token_frequency[word[:-2]]
    for ending, share in _CONTRACTIONS.items():
        if word.endswith(ending):
            return share * token_frequency[word.removesuffix(ending)]
    stem = _INFLECTION_SHARE * max((token_frequency[stem] for stem, _ in stems(word)), default=0)
    return 1 / (1 / stem + 1 / frequency_at(_RAREST_WHOLE)) if stem else 0.0


def main() -> None:
    bert = Path(hf_hub_download("google-bert/bert-base-uncased", "vocab.txt")).read_text("utf-8")
    gpt2 = json.loads(Path(hf_hub_download("openai-community/gpt2", "vocab.json")).read_bytes())
    after_space = [token[1:] for token in sorted(gpt2, key=gpt2.get) if token.startswith("Ġ")]
    # BERT lists single letters separately, and not in order of frequency.
    in_bert = ranked(token for token in bert.split() if len(token) > 1)
    in_gpt2 = ranked(after_space)
    token_frequency: defaultdict[str, float] = defaultdict(float)
    for word in in_bert.keys() | in_gpt2.keys():
        on_the_web = in_gpt2[word] if len(word) > _LONGEST_PIECE else in_bert[word]
        token_frequency[word] = _BERT_SHARE * in_bert[word] + (1 - _BERT_SHARE) * on_the_web
    token_frequency.update(dict.fromkeys("abcdefghijklmnopqrstuvwxyz", frequency_at(1000)))
    token_frequency.update({"a": frequency_at(2), "i": frequency_at(10)})

    words = {entry.word for entry in read_dictionary(TRAINING_SETS / "cmudict.dict")}
    frequency = {word: token_frequency[word] + derived(word, token_frequency) for word in words}
    order = sorted(filter(frequency.get, words), key=lambda word: (-frequency[word], word))[:WORDS]
    text = HEADER + "".join(f"{word}\n" for word in order)
    (TRAINING_SETS / "frequent_words.txt").write_text(text, "utf-8", newline="\n")
    print(f"{len(order):,} words")


if __name__ == "__main__":
    main()
