"""Rebuild training_sets/wiktionary.dict: the English words of Wiktionary that CMUdict lacks.

    python -m scripts.builders.wiktionary WIKIPRON [--model MODEL]

WIKIPRON is eng_latn_us_broad.tsv of the repository CUNY-CL/wikipron. It marks no stress, so each
entry takes the stress that a forest finds likeliest for its phones. That forest is learned from
CMUdict alone, unless MODEL is one already.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from scripts.builders import wikipron_english
from utter.core.records import Entry, Phones
from utter.core.stress import strip_digit
from utter.evaluation.error_rates import mistakes
from utter.execution.word_analysis import align
from utter.files.paths import shipped
from utter.inference.learner import learn
from utter.lexicon import read_dictionary
from utter.lexicon.alignment import Sequences
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.rules.attributes.extractor import UNKNOWN_OUTCOME
from utter.rules.attributes.symbols import starts_of
from utter.rules.beam.queries import Query
from utter.rules.model import Model

PATH = shipped("training_sets") / "wiktionary.dict"
HEADER = """\
;;; English words of Wiktionary that CMUdict lacks, as scraped by WikiPron. CC BY-SA 3.0: see
;;; wiktionary.LICENSE. Converted to ARPAbet and given stress by scripts/builders/wiktionary.py.
;;; A name keeps its capital.
"""

SHORTEST = 3  # letters; shorter words are mostly abbreviations
ANSWERS = 6  # of the rules, among which an entry's phones are looked for first
MOST_VARIANTS = 3
MOST_STRESS_PATTERNS = 64
# An entry that differs from the rules' answer in a greater share of its phones is nearly always an
# abbreviation read in full, a fragment, or a mistake.
MOST_DIFFERENT = 0.5
# Vowels that are seldom without any stress, so that minor stress is worth trying.
STRONG_VOWELS = frozenset(VOWELS - {"ER", "IH", "IY"})


def same_but_for_convention(said: Phones, reference: Phones) -> bool:
    """Whether an answer of the rules has a reference's phones, as CMUdict would write them."""
    return len(said) == len(reference) and all(map(_same_phone, said, reference))


def _same_phone(said: str, reference: str) -> bool:
    if said in ("AH0", "IH0") and reference in ("AH0", "IH", "UH"):
        return True
    if reference == "ER0":  # some entries use the weak symbol for both
        return said.startswith("ER")
    return reference in (said, strip_digit(said)) or (reference, strip_digit(said)) == ("AA", "AO")


def stress_patterns(phones: Phones) -> Iterator[Phones]:
    """The phones with each choice of one main stress, and of minor stress on strong vowels."""
    full = [at for at, phone in enumerate(phones) if phone in VOWELS]
    weak = [at for at, phone in enumerate(phones) if phone.endswith("0")]
    for main in full or weak:
        choices = [
            [f"{strip_digit(phone)}1"] if at == main else _without_main_stress(phone)
            for at, phone in enumerate(phones)
        ]
        yield from product(*choices)


def _without_main_stress(phone: str) -> list[str]:
    if phone in STRONG_VOWELS:
        return [f"{phone}0", f"{phone}2"]
    return [f"{phone}0" if phone in VOWELS else phone]


def scores_of(model: Model, entries: Sequence[Entry]) -> list[float]:
    """The rules' score for each entry, or -inf if it says a letter in an unknown way."""
    aligned = align(model, [entry.word for entry in entries], [entry.phones for entry in entries])
    known = [
        at for at, word in enumerate(aligned) if word.fits and UNKNOWN_OUTCOME not in word.outcomes
    ]
    outcomes = [aligned[at].outcomes for at in known]
    supplied = Sequences(np.concatenate(outcomes, dtype=np.int32), starts_of(outcomes))
    queries = [Query(entries[at].word) for at in known]
    scores = np.full(len(entries), -np.inf)
    scores[known] = model.contents.decoder.beams(queries, supplied=supplied).masses
    return scores.tolist()


def stressed_entries(model: Model, listed: Mapping[str, Sequence[Phones]]) -> list[Entry]:
    """The entries with stress, each word's likeliest first. Implausible ones are left out."""
    candidates: list[tuple[Phones, Entry]] = []  # a reference, and one way to stress it
    for word, guesses in zip(listed, model.guess(list(listed), nbest=ANSWERS), strict=True):
        answers = [guess.phones for guess in guesses if "".join(guess.phones).count("1") == 1]
        for reference in listed[word]:
            agreeing = [said for said in answers if same_but_for_convention(said, reference)]
            patterns = agreeing[:1] or list(stress_patterns(reference))
            if len(patterns) <= MOST_STRESS_PATTERNS and _is_near(guesses[0].phones, reference):
                candidates += [(reference, Entry(word, phones)) for phones in patterns]

    scores = scores_of(model, [entry for _, entry in candidates])
    best: dict[str, dict[Phones, Entry]] = {word: {} for word in listed}
    for at in np.argsort(np.negative(scores), kind="stable").tolist():
        if scores[at] > -np.inf:
            reference, entry = candidates[at]
            best[entry.word].setdefault(reference, entry)
    return [
        entry
        for variants in best.values()
        for entry in list(dict.fromkeys(variants.values()))[:MOST_VARIANTS]
    ]


def _is_near(said: Phones, reference: Phones) -> bool:
    def outline(phones: Phones) -> Phones:
        """The consonants, with every vowel alike."""
        return tuple("vowel" if strip_digit(phone) in VOWELS else phone for phone in phones)

    edits = len(mistakes(outline(said), outline(reference)))
    return edits <= MOST_DIFFERENT * min(len(said), len(reference))


def cmudict_forest(path: Path | None) -> Model:
    """A forest that has learned from the unchanged CMUdict alone."""
    if path:
        return Model.load(path)
    return learn(read_dictionary(shipped("training_sets") / "cmudict.dict"), jobs=-1)


def dictionary_lines(entries: Sequence[Entry]) -> str:
    return "".join(f"{entry.word} {' '.join(entry.phones)}\n" for entry in entries)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wikipron", type=Path)
    parser.add_argument("--model", type=Path)
    arguments = parser.parse_args()
    model = cmudict_forest(arguments.model)
    listed: dict[str, list[Phones]] = {}
    cleaned = wikipron_english.american(arguments.wikipron)
    for word, variants in cleaned.items():
        if len(word) >= SHORTEST and word.lower() not in model.classified:
            listed.setdefault(word.lower(), []).extend(variants)
    entries = stressed_entries(model, dict(sorted(listed.items())))
    names = {word.lower(): word for word in cleaned if not word.islower()}
    entries = [entry._replace(word=names.get(entry.word, entry.word)) for entry in entries]
    PATH.write_text(HEADER + dictionary_lines(entries), "utf-8", newline="\n")
    words = len({entry.word for entry in entries})
    print(f"{PATH.name}: {len(entries):,} entries, for {words:,} of {len(listed):,} words")


if __name__ == "__main__":
    main()
