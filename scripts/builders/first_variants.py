"""Rebuild training_sets/cmudict_mends.dict: better first pronunciations for words of CMUdict.

    python -m scripts.builders.first_variants WIKIPRON [--model MODEL]

A word is said as its first variant, and CMUdict's order is arbitrary in places. A first variant is
mended where Wiktionary and the rules agree on something else. Wiktionary only votes: each mend is
another of CMUdict's variants, or an answer of rules that were learned from CMUdict alone. The
arguments are those of scripts/builders/wiktionary.py.
"""

import argparse
import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from operator import eq
from pathlib import Path

from scripts.builders import wikipron_english
from scripts.builders.wiktionary import cmudict_forest, dictionary_lines, same_but_for_convention
from utter.core import modern_words
from utter.core.records import Entry, Phones
from utter.core.stress import strip_digit
from utter.evaluation.acceptability import first_acceptable, is_acceptable
from utter.files.paths import shipped
from utter.rules.beam.queries import Guess
from utter.rules.english import stems
from utter.rules.model import Model
from utter.text.homographs import senses
from utter.text.word_classes import FUNCTION_WORDS, dictionary

PATH = shipped("training_sets") / "cmudict_mends.dict"
HEADER = """\
;;; Pronunciations that come before those of cmudict.dict in the shipped models. Written by
;;; scripts/builders/first_variants.py, and under cmudict.LICENSE.
"""

SHORTEST = 4  # letters; shorter words are often abbreviations too
ANSWERS = 4
# The rules have learned the first variant by heart, so they need not prefer another listed one.
ODDS_FOR_LISTED = 0.5
ODDS_FOR_UNLISTED, CHANCE_FOR_UNLISTED = 2.0, 0.5
LONG_PART = 8  # letters; words that share a part so long are of one family
ENDING = 2  # the last letters or phones of a word, which its family need not share
# Words whose first variant is the usual American one, although the vote goes against it. This list
# is model-labelled.
KEPT = """admirers anticorruption fillet greenwich khaki kilometre mentor multibillion paca ponce
    prescience taro tsang vive whorl"""

_CONSONANT = "[B-DF-HJ-NP-TV-Z][A-Z]?"
# Where American speakers differ, neither variant is poor. These replacements hide such differences.
_ACCENTS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        ("HH ", ""),  # "herb" and "whisper"
        ("AE(. R)", r"EH\1"),  # "carry"
        ("ER0", "R"),  # "fire" and "temperate"
        (rf"(?<![012]) (AH0|IH0)(?= {_CONSONANT}\b)", ""),  # "physically"
        ("(A[AO].) L M", r"\1 M"),  # "calm"
        ("N CH", "N SH"),  # "ancient"
        ("AO", "AA"),
        ("[012]", ""),
    )
]

References = Mapping[str, Sequence[Phones]]


def outline(phones: Phones) -> list[str]:
    """The phones without stress, and without what differs among American accents."""
    text = " ".join(phones)
    for pattern, replacement in _ACCENTS:
        text = pattern.sub(replacement, text)
    return text.split()


def beginning_with(words: Sequence[str], start: str) -> Iterator[str]:
    """Those of the sorted words that begin so."""
    rest = (words[at] for at in range(bisect_left(words, start), len(words)))
    return takewhile(lambda word: word.startswith(start), rest)


class Judge:
    """Weighs the variants of a model's dictionary against Wiktionary's entries."""

    def __init__(self, model: Model, wiktionary: References) -> None:
        self.variants, self.wiktionary = model.classified.variants, wiktionary
        self.words = sorted(wiktionary)

    def is_doubtful(self, word: str) -> bool:
        """Whether Wiktionary disagrees with the first variant of an ordinary word."""
        is_settled = word in senses() or word in FUNCTION_WORDS or word in modern_words.forms()
        if is_settled or len(word) < SHORTEST or word in KEPT.split():
            return False
        first, *others = self.variants(word)
        if word in self.wiktionary:
            return not first_acceptable([first], self.wiktionary[word])
        in_family = word in dictionary() and any(self.confirms(word, other) for other in others)
        return in_family and not self.confirms(word, first)

    def confirms(self, word: str, phones: Phones) -> bool:
        """Whether Wiktionary says the word so or, if it lacks the word, begins its family so."""
        if word in self.wiktionary:
            return any(same_but_for_convention(phones, other) for other in self.wiktionary[word])
        if len(word) - ENDING < LONG_PART:
            return False
        start = phones[: -ENDING - 1]
        return any(
            is_acceptable(start, reference[: len(start)])
            for relative in beginning_with(self.words, word[:-ENDING])
            for reference in self.wiktionary[relative]
        )

    def mend(self, word: str, guesses: Sequence[Guess]) -> Phones | None:
        """A better first variant for a doubtful word, if the rules' guesses support one."""

        def chance(phones: Phones) -> float:
            return sum(
                guess.probability
                for guess in guesses
                if outline(guess.phones) == outline(phones) or is_acceptable(guess.phones, phones)
            )

        first, *others = self.variants(word)
        for phones in (*others, *(guess.phones for guess in guesses)):
            if outline(phones) == outline(first) or not self.confirms(word, phones):
                continue
            if phones in others:
                if chance(phones) > ODDS_FOR_LISTED * chance(first):
                    return phones
            elif word in self.wiktionary and word in dictionary() and not others:
                least = max(CHANCE_FOR_UNLISTED, ODDS_FOR_UNLISTED * chance(first))
                if chance(phones) > least or self.keeps_last_part(word, phones, first):
                    return phones
        return None

    def keeps_last_part(self, word: str, phones: Phones, first: Phones) -> bool:
        """Whether `phones` say the listed word that follows a prefix, and `first` does not."""
        parts = (word[cut:] for cut in range(1, len(word) - LONG_PART + 1))
        listed = next(filter(None, map(self.variants, parts)), [])

        def ends_with_part(whole: Phones) -> bool:
            return any(outline(whole)[-len(outline(part)) :] == outline(part) for part in listed)

        return ends_with_part(phones) and not ends_with_part(first)


def family_mends(model: Model, word: str, mended: Phones) -> Iterator[tuple[str, Phones]]:
    """The same mend for the word's inflections, and for a long word's derivatives."""
    listed = model.classified
    first = listed.variants(word)[0]
    backwards = (map(strip_digit, reversed(phones)) for phones in (first, mended))
    kept = len(list(takewhile(bool, map(eq, *backwards))))  # the last phones, which do not change
    # A derivative has another ending, which may change the sounds just before it.
    cut = ENDING if len(word) - ENDING >= LONG_PART and kept >= 2 * ENDING else 0
    old, new = first[: len(first) - cut], mended[: len(mended) - cut]
    for other in dict.fromkeys(beginning_with(listed.words, word[:-ENDING])):
        is_form = any(stem == word for stem, _ in stems(other))
        said, *variants = listed.variants(other)
        has_fault = said[: len(old)] == old and said[: len(new)] != new
        if (is_form or cut) and has_fault and other not in senses():
            phones = new + said[len(old) :]
            yield other, next((v for v in variants if outline(v) == outline(phones)), phones)


def mends(model: Model, wiktionary: References) -> list[Entry]:
    """The better first variants of the model's dictionary, in order of word."""
    judge = Judge(model, wiktionary)
    doubtful = list(filter(judge.is_doubtful, dict.fromkeys(model.classified.words)))
    found: dict[str, Phones] = {}
    for word, guesses in zip(doubtful, model.guess(doubtful, nbest=ANSWERS), strict=True):
        if phones := judge.mend(word, guesses):
            for other, its_phones in family_mends(model, word, phones):
                if other not in wiktionary or judge.confirms(other, its_phones):
                    found.setdefault(other, its_phones)
            found[word] = phones
    return [Entry(word, phones) for word, phones in sorted(found.items())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wikipron", type=Path)
    parser.add_argument("--model", type=Path)
    arguments = parser.parse_args()
    wiktionary: dict[str, list[Phones]] = {}
    for word, variants in wikipron_english.american(arguments.wikipron).items():
        wiktionary.setdefault(word.lower(), []).extend(variants)
    entries = mends(cmudict_forest(arguments.model), wiktionary)
    PATH.write_text(HEADER + dictionary_lines(entries), "utf-8", newline="\n")
    print(f"{PATH.name}: {len(entries):,} words")


if __name__ == "__main__":
    main()
