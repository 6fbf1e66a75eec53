"""Build the parser's dictionary of open-class words, utter/text/data/word_classes.txt.

    python -m scripts.builders.word_classes WORDNET

WORDNET is the folder of the WordNet 3.0 database (Debian's wordnet-base: /usr/share/wordnet).
Each form of each lemma that CMUdict also lists gets its classes, ordered by how often WordNet's
tagged texts use the lemma in each.
"""

import argparse
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from utter.files.paths import shipped, write_atomically
from utter.lexicon import read_dictionary
from utter.text.tables import listed
from utter.text.word_classes import DATA

FILES = {"noun": "N", "verb": "V", "adj": "A", "adv": "B"}
SENSE_TYPES = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}
# Rough shares of a lemma's uses that each of its forms takes.
SHARES = {"singular": 0.75, "plural": 0.25, "root": 0.35, "s": 0.1, "ed": 0.4, "ing": 0.15}
INTRANSITIVE_FRAMES = {1, 2, 3, 4, 6, 7, 12, 13, 22, 23, 27}
RAREST = 0.02  # a class with a smaller share of a word's uses only misleads the analyser
# WordNet lists no form that equals its lemma, and does not tell a past from a participle.
UNCHANGED_PASTS = set(
    listed(
        """bet bid broadcast burst cast cost cut hit hurt let put quit read set shed shut slit
    split spread thrust upset"""
    )
)
PARTICIPLES = re.compile(r".*(?:[^a]n|ne)$|(?:s|dr|shr|spr|st|r)u(?:ng|nk)$|swum$")
NOT_PARTICIPLES = {"won", "spun", "shone"}
# Of the many one- and two-letter lemmas (symbols, mostly), these are words.
SHORT_WORDS = {"go", "ox", "ax", "ad", "ma", "pa"}


def lemmas(folder: Path, part: str) -> Iterator[tuple[str, set[int]]]:
    """Each sense's lower-case single words, with its verb frames."""
    for line in (folder / f"data.{part}").read_text(encoding="latin-1").splitlines():
        if line.startswith(" "):
            continue
        fields = line.partition(" | ")[0].split()
        frames = {int(frame) for frame in re.findall(r" \+ (\d\d) [0-9a-f]{2}\b", line)}
        for word in fields[4 : 4 + 2 * int(fields[3], 16) : 2]:
            word = word.partition("(")[0]
            if word.isalpha() and word.islower():
                yield word, frames


def irregular_forms(folder: Path, part: str) -> dict[str, list[str]]:
    forms = defaultdict(list)
    for line in (folder / f"{part}.exc").read_text(encoding="latin-1").splitlines():
        form, *roots = line.split()
        for root in roots:
            forms[root].append(form)
    return forms


def with_s(word: str) -> str:
    if re.search("[^aeiou]y$", word):
        return word[:-1] + "ies"
    return word + ("es" if word.endswith(("s", "x", "z", "ch", "sh")) else "s")


def verb_forms(word: str, irregular: list[str]) -> Iterator[tuple[str, str, float]]:
    """Each form with the paper's letter for it, and its share."""
    yield word, "O", SHARES["root"]
    yield word + "es" if word == "go" else with_s(word), "O", SHARES["s"]
    gerunds = [form for form in irregular if form.endswith("ing")]
    stem = word[:-1] if word.endswith("e") and not word.endswith(("ee", "oe", "ye")) else word
    for form in gerunds or [stem + "ing"]:
        yield form, "G", SHARES["ing"]
    pasts = [form for form in irregular if not form.endswith(("ing", "s")) and form != word]
    participles = [f for f in pasts if PARTICIPLES.match(f) and f not in NOT_PARTICIPLES]
    for form in pasts:
        is_past_only = participles or word in ("come", "become", "run")
        if form in participles:
            yield form, "Q", SHARES["ed"]
        else:
            yield form, "P" if is_past_only else "R", SHARES["ed"]
    if word in UNCHANGED_PASTS:
        yield word, "R", SHARES["root"] * 0.99
    elif not any(form.endswith("ed") for form in pasts):
        yield word.removesuffix("e") + "ed", "R", SHARES["ed"] * (0.05 if pasts else 1)


def count_uses(folder: Path) -> dict[str, Counter[str]]:
    """For each form, an estimate of its uses in each class."""
    tagged: Counter[tuple[str, str]] = Counter()
    for line in (folder / "cntlist.rev").read_text(encoding="latin-1").splitlines():
        key, _, count = line.split()
        lemma, _, sense = key.partition("%")
        tagged[lemma, SENSE_TYPES[sense[0]]] += int(count)
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for part, code in FILES.items():
        irregular = irregular_forms(folder, part)
        senses: Counter[str] = Counter()
        frames: dict[str, set[int]] = defaultdict(set)
        for word, found in lemmas(folder, part):
            senses[word] += 1
            frames[word] |= found
        for word in senses:
            if len(word) < 3 and word not in SHORT_WORDS:
                continue
            total = tagged[word, part] + 0.5 * senses[word]
            if part == "verb":
                kinds = {frame in INTRANSITIVE_FRAMES for frame in frames[word]}
                kind = "I" if True in kinds else "T"  # intransitive or transitive
                if len(kinds) > 1:
                    kind = "A"  # both
                forms = [
                    (form, f"V{kind}{letter}", share)
                    for form, letter, share in verb_forms(word, irregular[word])
                ]
            elif part == "noun":
                plurals = [*irregular[word], with_s(word), re.sub("man$", "men", word)]
                forms = [(word, code, SHARES["singular"])]
                forms += [(form, code, SHARES["plural"]) for form in set(plurals) - {word}]
            else:
                graded = [word.removesuffix("e") + end for end in ("er", "est") if part == "adj"]
                forms = [(word, code, 1.0)] + [(f, code, 0.05) for f in graded + irregular[word]]
            for form, form_code, share in forms:
                uses[form][form_code] += total * share * 1000  # type: ignore[assignment]
    return uses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wordnet", type=Path)
    in_cmudict = {
        entry.word for entry in read_dictionary(shipped("training_sets") / "cmudict.dict")
    }
    words = defaultdict(list)
    for word, uses in sorted(count_uses(parser.parse_args().wordnet).items()):
        if word in in_cmudict and word.isalpha() and re.search("[aeiouy]", word):
            ranked = sorted(uses, key=lambda code: (-uses[code], code))
            words[" ".join(c for c in ranked if uses[c] >= RAREST * uses.total())].append(word)
    lines = [f"{codes}\t{' '.join(members)}\n" for codes, members in sorted(words.items())]
    with write_atomically(DATA / "word_classes.txt") as file:
        file.write("".join(lines).encode("ascii"))
    print(f"{sum(map(len, words.values()))} words in {len(words)} combinations of classes")


if __name__ == "__main__":
    main()
