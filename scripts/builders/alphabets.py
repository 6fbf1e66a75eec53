"""Rebuild the trees that spell words for natural voices, in utter/lexicon/alphabets/data/.

    pip install ".[benchmark]"
    pip download --no-deps misaki==0.9.4
    python -m scripts.builders.alphabets misaki-0.9.4-py3-none-any.whl /usr/share/wordnet

`kokoro` is learned from misaki's American lexicon, and the Piper spellings from what espeak-ng
writes. Neither source's word list or rules are kept: a tree says only which of a phone's spellings
(listed in spellings.py) is usual between which phones. The weak forms come from WordNet's examples.
"""

import argparse
import json
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from scripts.builders.spellings import choices_of
from scripts.make_teacher_corpus import examples
from utter import Utter, Word
from utter.core.records import Phones
from utter.files.paths import shipped
from utter.induction import TeachableClassifier
from utter.lexicon import read_dictionary
from utter.lexicon.alphabets import learned

ESPEAK_VOICES = {"piper-us": "en-us", "piper-gb": "en"}
_LONGEST_SPELLING = 5  # characters for one phone
_MIN_IN_LEAF = 12
_MIN_WEAK_FORM_COUNT = 3
_SENTENCES = 6000
# misaki's code, not its lexicon, has these. Its "ɐ" for "a" is outside the lexicon's symbols.
_MISAKI_WEAK = {
    "a AH0": "ə", "an AH0 N": "ən", "the DH AH0": "ðə", "to T AH0": "tə", "to T UW0": "tʊ",
    "i AY1": "ˌI",
}  # fmt: skip

Choices = Mapping[str, Sequence[str]]  # the allowed spellings of each phone


def is_held_out(word: str) -> bool:
    """A tenth of the words, which no tree learns from."""
    return zlib.crc32(word.encode()) % 10 == 0


def misaki_lexicon(wheel: Path) -> dict[str, str]:
    with zipfile.ZipFile(wheel) as archive:
        silver, gold = (
            json.loads(archive.read(f"misaki/data/us_{part}.json")) for part in ("silver", "gold")
        )
    entries = (silver | gold).items()
    return {word: entry if isinstance(entry, str) else entry["DEFAULT"] for word, entry in entries}


def espeak(voice: str) -> Callable[[str], str]:
    from piper.phonemize_espeak import EspeakPhonemizer

    phonemizer = EspeakPhonemizer()
    return lambda text: " ".join(map("".join, phonemizer.phonemize(voice, text)))


def align(phones: Phones, written: str, choices: Choices) -> tuple[float, tuple[str, ...]]:
    """Split `written` among the phones. Returns a cost and each phone's part.

    The cost is roughly the number of parts that are not among their phone's allowed spellings.
    """
    if parts := _align_exactly(phones, written, choices):  # much the quicker
        return 0.0, parts

    @cache
    def rest(index: int, start: int) -> tuple[float, tuple[str, ...]]:
        if index == len(phones):
            return (0.0 if start == len(written) else 99.0), ()
        candidates = []
        for end in range(start, min(start + _LONGEST_SPELLING, len(written)) + 1):
            part = written[start:end]
            if part.endswith(("ˈ", "ˌ")) or part.startswith(("ː", "\u0329")):
                continue
            cost, parts = rest(index + 1, end)
            if part not in choices[phones[index]]:
                part_cost = 1 + 0.3 * abs(len(part.lstrip("ˈˌ")) - 1)
            else:
                part_cost = 0.0 if part else 0.01
            candidates.append((cost + part_cost, (part, *parts)))
        return min(candidates, default=(99.0, ()))

    return rest(0, 0)


def _align_exactly(phones: Phones, written: str, choices: Choices) -> tuple[str, ...] | None:
    if not phones:
        return None if written else ()
    for part in filter(written.startswith, choices[phones[0]]):
        if (rest := _align_exactly(phones[1:], written[len(part) :], choices)) is not None:
            return (part, *rest)
    return None


def grow_trees(words: Iterable[tuple[list[Phones], str]], choices: Choices) -> dict:
    """A tree for each phone, from pairs of a word's pronunciations and the phonemizer's spelling.

    Where the two differ in a sound, and not only in its spelling, there is nothing to learn.
    """
    seen = defaultdict(list)
    for variants, written in words:
        (cost, parts), phones = min(
            (align(variant, written, choices), variant) for variant in variants
        )
        if cost < 2.5:
            for phone, context, part in zip(phones, learned.contexts(phones), parts, strict=True):
                if part in choices[phone]:
                    seen[phone].append(context | {"symbol": part})
    return {
        phone: _tree(pd.DataFrame(seen[phone])) if seen[phone] else choices[phone][0]
        for phone in sorted(choices)
    }


def _tree(rows: pd.DataFrame) -> learned.Tree:
    rows = "=" + rows  # or the empty symbol would be a missing value, and "1" a number
    model = TeachableClassifier(min_samples_leaf=_MIN_IN_LEAF)
    model.fit(rows.drop(columns="symbol"), rows["symbol"])
    nodes = json.loads(model.export("json"))["nodes"]

    def nested(node: dict) -> learned.Tree:
        if "class" in node:
            return node["class"][1:]
        yes, no = nested(nodes[node["yes"]]), nested(nodes[node["no"]])
        branches = {"=": [yes, no], "!=": [no, yes]}[node["test"]]
        return yes if yes == no else [node["column"], node["value"][1:], *branches]

    return nested(nodes[0])


def weak_forms(spoken_words: Iterable[tuple[Word, str]], choices: Choices) -> dict[str, str]:
    """The commonest spelling of each unstressed function word."""
    seen: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for word, written in spoken_words:
        if not word.stress and word.pos == "function":
            seen[word.word, *word.phonemes][written] += 1
    forms = {}
    for key, counts in sorted(seen.items()):
        written, count = counts.most_common(1)[0]
        if count >= _MIN_WEAK_FORM_COUNT:
            forms[" ".join(key)] = " ".join(align(key[1:], written, choices)[1])
    return forms


def save(name: str, trees: dict, forms: dict[str, str]) -> None:
    """A line for each tree and each weak form."""
    parts = [f'"format": "{learned.FORMAT}"', f'"version": {learned.VERSION}']
    for key, table in (("trees", trees), ("weak_forms", forms)):
        lines = (json.dumps({k: v}, ensure_ascii=False)[1:-1] for k, v in table.items())
        parts.append(f'"{key}": {{\n' + ",\n".join(lines) + "\n}")
    path = learned.FOLDER / f"{name}.json"
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")
    tests = sum(json.dumps(tree).count('["') for tree in trees.values())
    print(f"{path.name}: {tests} tests, {len(forms)} weak forms")


def pronunciations() -> dict[str, list[Phones]]:
    found = defaultdict(list)
    for entry in read_dictionary(shipped("training_sets") / "cmudict.dict"):
        found[entry.word].append(entry.phones)
    return found


def frequent_words() -> list[str]:
    lines = (shipped("training_sets") / "frequent_words.txt").read_text(encoding="utf-8")
    return [line for line in lines.splitlines() if line.isalpha()]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("misaki", type=Path, help="misaki's wheel")
    parser.add_argument("wordnet", type=Path, help="the folder of WordNet's data files")
    parser.add_argument("--only", choices=["kokoro", *ESPEAK_VOICES])
    arguments = parser.parse_args()
    words = {word: variants for word, variants in pronunciations().items() if not is_held_out(word)}
    texts = examples(arguments.wordnet)
    with TemporaryDirectory() as no_corrections:
        utter = Utter(workspace=no_corrections)
        sentences = {t: utter.transcribe(t).words for t in texts[:: len(texts) // _SENTENCES]}

    for name in [arguments.only] if arguments.only else ["kokoro", *ESPEAK_VOICES]:
        choices = choices_of(name)
        spoken_words = []
        if name == "kokoro":
            spellings = misaki_lexicon(arguments.misaki)
            for word in (word for sentence in sentences.values() for word in sentence):
                key = " ".join([word.word, *word.phonemes])
                if written := _MISAKI_WEAK.get(key, spellings.get(word.word)):
                    spoken_words.append((word, written))
        else:
            phonemize = espeak(ESPEAK_VOICES[name])
            # Frequent words have too few like "button" for a tree to learn them.
            rare = [word for word, variants in words.items() if "T AH0 N" in " ".join(variants[0])]
            spellings = {word: phonemize(word) for word in frequent_words() + rare if word in words}
            for text, sentence in sentences.items():
                parts = phonemize(text).replace(",", "").replace(".", "").split()
                if len(parts) == len(sentence):  # espeak-ng joins some words
                    spoken_words += zip(sentence, parts, strict=True)
        pairs = (
            (variants, spellings[word]) for word, variants in words.items() if word in spellings
        )
        save(name, grow_trees(pairs, choices), weak_forms(spoken_words, choices))


if __name__ == "__main__":
    main()
