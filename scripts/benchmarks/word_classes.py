"""What the stress rule gains from a word's class, on words that it never saw.

    python -m scripts.benchmarks.word_classes [forest] [tree] [paper] [--tuning]

A pair is a word of two syllables or more that the dictionary stresses in two places, and that is
both a verb and a noun or adjective. The pairs are held out, with every word that begins like one,
and so are some other words. Half of each are measured, and the other half are for `--tuning`.
"""

import argparse
import zlib
from collections.abc import Sequence
from statistics import fmean

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.rules import cmudict
from utter.core.records import Phones
from utter.core.stress import has_digit
from utter.evaluation.error_rates import references
from utter.inference.learner import learn
from utter.rules.model import Model
from utter.text.homographs import senses
from utter.text.word_classes import dictionary

ONE_IN = 30  # one in this many of the other words is measured


def major(phones: Phones) -> int:
    """The number of the first syllable with major stress."""
    return "".join(phone[-1] for phone in phones if has_digit(phone)).find("1")


def stress_pairs() -> dict[str, tuple[int, int]]:
    """For each pair in the table of homographs, the stressed syllable as a noun and as a verb.

    Adjectives count as nouns.
    """
    pairs = {}
    for word, word_senses in senses().items():
        verbs = {major(sense.phones) for sense in word_senses if sense.classes[0].pos == "verb"}
        others = {
            major(sense.phones)
            for sense in word_senses
            if sense.classes[0].pos in ("noun", "adjective")
        }
        if len(verbs) == len(others) == 1 and verbs != others:
            pairs[word] = others.pop(), verbs.pop()
    return pairs


def predict(model: Model, words: Sequence[str], pos: Sequence[str | None]) -> list[Phones]:
    return [guesses[0].phones for guesses in model.guess(words, pos)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*", default=["forest", "tree", "paper"])
    parser.add_argument("--tuning", action="store_true")
    options = parser.parse_args()
    entries = cmudict()
    listed = references(entries)
    pairs = {
        w: stresses
        for w, stresses in stress_pairs().items()
        if zlib.crc32(w.encode()) % 2 == options.tuning
    }
    stems = tuple(word.removesuffix("e") for word in stress_pairs())
    others = [
        w for w in listed if zlib.crc32(w.encode()) % ONE_IN == options.tuning and w.isalpha()
    ]
    classes = [dictionary()[w][0].pos if w in dictionary() else "noun" for w in others]
    held_out = {word for word in listed if zlib.crc32(word.encode()) % ONE_IN < 2}
    training = [e for e in entries if e.word not in held_out and not e.word.startswith(stems)]

    rows = []
    for preset in options.presets:
        model = learn(training, preset, jobs=-1)
        for pos_given in (False, True):
            noun, verb = (
                map(major, predict(model, list(pairs), [pos if pos_given else None] * len(pairs)))
                for pos in ("noun", "verb")
            )
            right = [
                (as_noun == noun_stress, as_verb == verb_stress)
                for as_noun, as_verb, (noun_stress, verb_stress) in zip(
                    noun, verb, pairs.values(), strict=True
                )
            ]
            guesses = predict(model, others, classes if pos_given else [None] * len(others))
            word_right = [
                guess in listed[word] for word, guess in zip(others, guesses, strict=True)
            ]
            verbs = [
                correct for correct, pos in zip(word_right, classes, strict=True) if pos == "verb"
            ]
            shares = (*zip(*right, strict=True), list(map(all, right)), verbs, word_right)
            rows.append(
                [
                    preset,
                    "yes" if pos_given else "no",
                    *(f"{100 * fmean(share):.1f}" for share in shares),
                ]
            )
    print(f"{len(pairs)} pairs; {len(others):,} other words, {classes.count('verb')} of them verbs")
    header = "Preset|Told the class|Nouns of pairs|Verbs of pairs|Both|Other verbs|All other words"
    print_table(header.split("|"), rows)


if __name__ == "__main__":
    main()
