"""Inducing an accent from words whose base pronunciations are known."""

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from utter.core.errors import InputError
from utter.core.parallel import check_jobs, run_tasks
from utter.core.progress import Progress, silent
from utter.core.records import Entry, Phones
from utter.core.stress import stress_of, without_stress
from utter.induction.examples import Examples, screen
from utter.induction.settings import Induction
from utter.induction.tree import LEAF
from utter.induction.windows import induce
from utter.inference.learner import check_seed
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import convert
from utter.rules.accent import (
    ATTRIBUTES,
    NO_MARK,
    ON_OTHERS,
    ON_VOWELS,
    WHOLE_VOTE,
    WORDED,
    AccentAlphabet,
    AccentMap,
    Condition,
    Forests,
    Row,
    SoundChange,
    markers,
    with_mark,
)
from utter.rules.archive import WITH_ACCENT, write_archive
from utter.rules.attributes.chunks import share_out
from utter.rules.attributes.marks import Mark, readings, unmarked
from utter.rules.attributes.sounds import (
    CONSONANT,
    EDGE,
    VOWEL,
    PhoneContext,
    narrow_tree_of,
    tree_of,
)
from utter.rules.classified_list import ClassifiedList
from utter.rules.model import Model
from utter.rules.storage import pack_list

# Which of an accent's symbols each base phone becomes.
#
# A few words are too few to tell by counting alone, so a symbol starts out near the phones that it
# could be in ARPAbet, IPA or X-SAMPA. Counts then take over and place any other symbols.


_LONGEST = 3
_ROUNDS, _MOST_COUNTED = 3, 2000
_PRIOR_WEIGHT = 2.0  # in examples
_SILENT, _SAME, _SAME_KIND, _UNREAD, _OTHER_KIND, _EXTRA = 0.03, 0.5, 0.03, 0.02, 0.0005, 0.02
_SILENT_R = 0.3


class PhoneAligner:
    def __init__(self, pairs: Sequence[tuple[Phones, Phones]], vowels: frozenset[str]) -> None:
        """Learn from base pronunciations, whose `vowels` are known, each with its bare symbols."""
        self._vowels = vowels
        self._ipa = not all("".join(symbols).isascii() for _, symbols in pairs)
        self._counts: Counter[tuple[str, Phones]] = Counter()
        self._totals: Counter[str] = Counter()
        self._prior, self._cost = cache(self._expected), cache(self._counted)
        for _ in range(_ROUNDS):
            counts: Counter[tuple[str, Phones]] = Counter()
            for base, symbols in pairs[:: len(pairs) // _MOST_COUNTED + 1]:
                counts.update(zip(map(tree_of, base), self.align(base, symbols)[1], strict=False))
            self._counts, self._totals = counts, Counter(phone for phone, _ in counts.elements())
            self._cost.cache_clear()

    def align(self, base: Phones, symbols: Phones) -> tuple[float, list[Phones]]:
        """The cost, and a chunk for each base phone; none if the symbols are too many."""
        return share_out(base, symbols, self._cost, _LONGEST)

    def _counted(self, phone: str, chunk: Phones) -> float:
        tree = tree_of(phone)
        # What was seen once may be a misalignment, and must not vouch for itself.
        seen = max(self._counts[tree, chunk] - 0.9, 0) + _PRIOR_WEIGHT * self._prior(phone, chunk)
        return round(-100 * math.log(seen / (self._totals[tree] + _PRIOR_WEIGHT)))  # so ties tie

    def _expected(self, phone: str, chunk: Phones) -> float:
        if not chunk:
            return _SILENT_R if phone == "R" else _SILENT
        if len(chunk) == 1:
            return self._likeness(phone, chunk[0])
        alike = sorted(self._likeness(phone, symbol) for symbol in chunk)
        if phone[:2] == "ER" and self._likeness("R", chunk[-1]) == _SAME:
            return self._expected(phone, chunk[:-1])
        if self._likeness(phone, "".join(chunk)) == _SAME:  # a diphthong in two halves
            return _SAME / 2
        return alike[-1] * math.prod(_EXTRA / (1 + (each == _OTHER_KIND)) for each in alike[:-1])

    def _likeness(self, phone: str, symbol: str) -> float:
        plain = without_stress(phone)
        sounds = [each for name, each in readings(symbol).items() if name == "ipa" or not self._ipa]
        if (symbol == plain and not (self._ipa and plain.isupper())) or (plain,) in sounds:
            return _SAME
        if any(each[0] == plain for each in sounds):  # "ɪə" for the IH of "near"
            return _SAME / 3
        if not sounds:
            return _UNREAD
        is_vowel = phone in self._vowels
        return _SAME_KIND if any((s[0] in VOWELS) == is_vowel for s in sounds) else _OTHER_KIND


# The examples that taught words give to an accent's rules.


_ALIGNING = "Aligning the two pronunciations"


class AlignedWord(NamedTuple):
    """One base pronunciation of a word, and what the accent makes of each of its phones."""

    word: str
    phones: Phones
    chunks: list[Phones]
    marks: list[Mark]  # for each symbol of the chunks
    weight: int


class PhoneExample(NamedTuple):
    row: Row
    result: Phones
    word: str
    weight: int


def pairs_of(
    base: Model, taught: ClassifiedList, sources: Mapping[str, Sequence[Phones]], progress: Progress
) -> list[AlignedWord]:
    """Each of a word's `sources`, its base pronunciations, with the nearest that was taught."""
    words = [word for word in dict.fromkeys(taught.words) if sources.get(word)]
    said = {word: list(map(unmarked, taught.variants(word))) for word in words}
    progress(_ALIGNING, 0, len(words))
    aligner = PhoneAligner([(sources[w][0], said[w][0][0]) for w in words], base.vowel_phones)
    pairs = []
    for done, word in enumerate(words, 1):
        weight = int(taught.weights[taught.places(word)].max())
        found = []
        for phones in sources[word]:
            aligned = ((*aligner.align(phones, symbols), marks) for symbols, marks in said[word])
            cost, chunks, marks = min(aligned, key=lambda each: each[0])
            if any(chunks):
                found.append((cost, AlignedWord(word, phones, chunks, marks, weight)))
        pairs += _same_words([pair for _, pair in sorted(found, key=lambda each: each[0])])
        progress(_ALIGNING, done, len(words))
    return pairs


def _same_words(pairs: list[AlignedWord]) -> list[AlignedWord]:
    """Stressed elsewhere than in the best pair, a base pronunciation is another word's."""
    stresses: dict[Phones, int] = {}
    kept = []
    for pair in pairs:
        marks = [mark for mark in map(stress_of, pair.phones) if mark]
        major = marks.index("1") if "1" in marks else 0
        if stresses.setdefault((*chain(*pair.chunks), *chain(*pair.marks)), major) == major:
            kept.append(pair)
    return kept


def vowels_among(pairs: Sequence[AlignedWord], base: Model) -> list[str]:
    """The symbols that mostly stand for vowels; one that stands alone counts for much more."""
    lead: Counter[str] = Counter()
    for pair in pairs:
        for phone, chunk in zip(pair.phones, pair.chunks, strict=True):
            for symbol in chunk:
                sign = 1 if phone in base.vowel_phones else -1
                lead[symbol] += sign * (20 if len(chunk) == 1 else 1)
    return sorted(symbol for symbol in lead if lead[symbol] > 0)


def examples_of(
    pairs: Sequence[AlignedWord], base: Model, vowels: list[str]
) -> dict[str, list[PhoneExample]]:
    """By the trees that they are for."""
    examples = defaultdict(list)
    for word, phones, chunks, marks, weight in pairs:
        last, so_far, coming = "", "", iter(marks)
        for site, chunk in zip(base.sites(word, phones), chunks, strict=True):
            row = (*site, last)
            examples[tree_of(site.phone)].append(PhoneExample(row, chunk, word, weight))
            for symbol, marker in zip(chunk, markers(chunk, vowels), strict=True):
                mark = next(coming)
                examples[marker].append(PhoneExample((*row, symbol, so_far), mark, word, weight))
                so_far = with_mark(so_far, mark)
            last = " ".join(chunk)
    return dict(examples)


def narrowed(examples: Mapping[str, list[PhoneExample]]) -> dict[str, list[PhoneExample]]:
    """The examples of each phone that has several results, by its kinds of place."""
    narrow = defaultdict(list)
    for tree, own in examples.items():
        if tree not in (ON_VOWELS, ON_OTHERS) and len({each.result for each in own}) > 1:
            for each in own:
                narrow[narrow_tree_of(PhoneContext._make(each.row[:-1]))].append(each)
    return dict(narrow)


def coded(
    examples: Sequence[PhoneExample], values: dict[str, int]
) -> tuple[Examples, list[Phones]]:
    """As ID3 takes them, and their results, commonest first. New values are added to `values`."""
    kinds = [result for result, _ in Counter(each.result for each in examples).most_common()]
    codes, meanings = [], []
    for column in zip(*(each.row for each in examples), strict=True):
        numbers = {value: number for number, value in enumerate(dict.fromkeys(column))}
        codes.append(list(map(numbers.__getitem__, column)))
        meanings.append(np.array([values.setdefault(value, len(values)) for value in numbers]))
    results = np.array([kinds.index(each.result) for each in examples], np.int32)
    weights = np.array([each.weight for each in examples], np.int64)
    return Examples(np.array(codes, np.int32), meanings, results, weights), kinds


# What an accent's symbols and marks stand for, as its aligned words show it.


_ALPHABETS = ("ipa", "x-sampa", "arpabet")
_FITTING = 0.6  # the share of symbols that must be their base phones in an alphabet
_DIGITS = {"ˈ": "1", "ˌ": "2", "1": "1", "2": "2", "0": "0"}
_STRESS, _OPENS = ATTRIBUTES.index("stress"), ATTRIBUTES.index("opens")


def spelling_of(
    examples: Mapping[str, list[PhoneExample]], vowels: list[str], base: Model
) -> AccentAlphabet:
    heard = Counter(
        (phone, each.result)
        for phone in examples
        if phone not in (ON_VOWELS, ON_OTHERS)
        for each in examples[phone]
    )
    alphabet = _alphabet(heard) if base.english else None
    return AccentAlphabet(alphabet, _sounds(heard, alphabet), vowels, _stresses(examples))


def _alphabet(heard: Counter[tuple[str, Phones]]) -> str | None:
    def fit(alphabet: str) -> int:
        return sum(
            count
            for (phone, chunk), count in heard.items()
            if readings("".join(chunk)).get(alphabet) == (without_stress(phone),)
        )

    best = max(_ALPHABETS, key=fit)
    return best if fit(best) > _FITTING * heard.total() else None


def _sounds(heard: Counter[tuple[str, Phones]], alphabet: str | None) -> dict[str, str]:
    """A symbol is what its alphabet says, else the base phone that it mostly stands for."""
    stands_for: defaultdict[str, Counter[str]] = defaultdict(Counter)
    usual: dict[str, Phones] = {}
    for (phone, chunk), count in heard.most_common():
        usual.setdefault(phone, chunk)
        for symbol in chunk:
            stands_for[symbol][phone] += count * (20 if len(chunk) == 1 else 1)
    sounds = {}
    for symbol, phones in sorted(stands_for.items()):
        ((commonest, _),) = phones.most_common(1)
        read, plain = readings(symbol).get(alphabet or "", ()), (without_stress(commonest),)
        # Alphabets in ASCII have many dialects, so there the words must bear a reading out.
        trusted = read and read != plain and (alphabet == "ipa" or read[:1] == plain)
        sounds[symbol] = " ".join(read) if trusted else commonest
    for phone, chunk in usual.items():  # "a ɪ" and "t ʃ", where they are written apart
        if len(chunk) == 2 and phone in ("AW", "AY", "EY", "OW", "OY", "CH", "JH"):
            sounds[" ".join(chunk)] = phone
    return sounds


def _stresses(examples: Mapping[str, list[PhoneExample]]) -> dict[str, str]:
    """The marks that go with a stress, whether they stand on the vowel or before its syllable."""
    seen: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for marker, column in ((ON_VOWELS, _STRESS), (ON_OTHERS, _OPENS)):
        for each in examples.get(marker, ()):
            for mark in "".join(each.result).replace(" ", ""):
                seen[mark][each.row[column]] += 1
    found = {mark: counts.most_common(1)[0][0] for mark, counts in sorted(seen.items())}
    digits = all(mark in found for mark in "01")  # else they number the symbols, as in "I2"
    found |= {m: _DIGITS[m] for m in found if m in _DIGITS and (digits or not m.isdigit())}
    return {mark: digit for mark, digit in found.items() if digit in ("1", "2") and mark != "."}


def stand_in(phone: str, spelling: AccentAlphabet) -> Phones:
    """What is written for a base phone that no taught word has."""
    plain = without_stress(phone)
    if spelling.alphabet in ("ipa", "x-sampa"):
        return tuple(convert([phone], spelling.alphabet))
    return (plain.lower() if spelling.alphabet and "".join(spelling.sounds).islower() else plain,)


FOREST = Induction(trees=24, attribute_share=0.25, smoothing=1.2)

_LEAST_SHARE = 0.03  # of a leaf's vote, for a result to be stored
_FEWER_TREES_FROM = 5000  # words, by when more trees no longer pay for their size
_STAGE = "Growing trees"


def induce_accent(
    base: Model,
    entries: Iterable[Entry],
    sources: Mapping[str, Sequence[Phones]],
    *,
    trees: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Progress = silent,
) -> Model:
    """The accent of `entries`, where `sources` has how the plain model `base` says each word."""
    check_seed(seed)
    check_jobs(jobs)
    taught = ClassifiedList.of(entries)
    if trees is None:
        trees = FOREST.trees // (1 + (len(taught) > _FEWER_TREES_FROM))
    settings = replace(
        FOREST, trees=trees, attribute_share=FOREST.attribute_share if trees > 1 else 1
    )
    pairs = pairs_of(base, taught, sources, progress)
    if not pairs:
        raise InputError(
            "no entry aligns with how the model says its word: is this the model's language?"
        )
    vowels = vowels_among(pairs, base)
    examples = examples_of(pairs, base, vowels)
    spelling = spelling_of(examples, vowels, base)
    changes = changes_of(examples, spelling.sounds)

    unheard = sorted(set(map(tree_of, base.symbols.phones)) - examples.keys())
    for phone in unheard:
        chunk = stand_in(phone, spelling)
        examples[phone] = [PhoneExample(("",), chunk, "", 1)]
        spelling.sounds.setdefault(chunk[0], phone)
        vowels += chunk if phone in base.vowel_phones else ()
    examples |= narrowed(examples)
    for marker in (ON_VOWELS, ON_OTHERS):
        examples.setdefault(marker, [PhoneExample(("",), NO_MARK, "", 1)])

    roots, values, results, forests = _grow_all(examples, settings, seed, jobs, progress)
    accent = AccentMap(taught, roots, values, results, spelling, changes, unheard, forests)
    stored, arrays = accent.packed()
    words, aligned = len(set(taught.words)), len({pair.word for pair in pairs})
    header = {
        "accent": stored,
        "base": base.shipped_name,
        "seed": int(seed),
        "counts": {"entries": len(taught), "words": words, "unaligned": words - aligned},
    }
    if base.shipped_name is None:
        arrays["base"] = np.frombuffer(base.archive.data, np.uint8)
    return Model(write_archive(header, pack_list(taught) | arrays, WITH_ACCENT))


def _grow_all(
    examples: Mapping[str, list[PhoneExample]],
    settings: Induction,
    seed: int,
    jobs: int,
    progress: Progress,
) -> tuple[dict[str, list[int]], list[str], list[Phones], Forests]:
    """Every forest, laid end to end, with the values and results that they number."""
    values: dict[str, int] = {}
    results: dict[Phones, int] = {}
    tasks = []
    for name in sorted(examples):
        table, kinds = coded(examples[name], values)
        numbers = np.array([results.setdefault(kind, len(results)) for kind in kinds])
        tasks.append((name, table, numbers, settings, seed))
    roots: dict[str, list[int]] = {}
    parts, nodes, votes = [], 0, 0
    progress(_STAGE, 0, len(tasks))
    for name, trees in run_tasks(_grow, tasks, jobs):
        for tree in trees:
            leaf = tree.attributes == LEAF
            moved = tree.values + votes * leaf, tree.otherwise + np.where(leaf, votes, nodes)
            parts.append(tree._replace(values=moved[0], otherwise=moved[1]))
            roots.setdefault(name, []).append(nodes)
            nodes, votes = nodes + len(leaf), votes + len(tree.results)
        progress(_STAGE, len(roots), len(tasks))
    forests = Forests(*map(np.concatenate, zip(*parts, strict=True)))
    tests = forests.attributes != LEAF
    used, forests.values[tests] = np.unique(forests.values[tests], return_inverse=True)
    names = list(values)
    return roots, [names[value] for value in used], list(results), forests


def _grow(
    name: str, examples: Examples, results: np.ndarray, settings: Induction, seed: int
) -> tuple[str, list[Forests]]:
    """The trees of one phone or marker. Their seed follows from it, so they can grow anywhere."""
    if len(results) == 1:
        settings = replace(settings, trees=1)
    trees = []
    for induced in induce(examples, screen(examples), settings, (seed, zlib.crc32(name.encode()))):
        nodes, leaf = induced.tree, induced.tree["attribute"] == LEAF
        kept = (induced.probabilities >= _LEAST_SHARE) & leaf[:, None]
        kept[leaf, nodes["value"][leaf]] = True
        ends = np.cumsum(kept.sum(axis=1))
        trees.append(
            Forests(
                nodes["attribute"].astype(int),
                np.where(leaf, ends - kept.sum(axis=1), nodes["value"]),
                np.where(leaf, ends, nodes["otherwise"]),
                results[kept.nonzero()[1]],
                np.rint(induced.probabilities[kept] * WHOLE_VOTE).astype(int),
            )
        )
    return name, trees


# An accent's rules in a form that people can read.
#
# No one can read a forest. So each phone also gets one shallow tree, on the attributes that a
# linguist would use, and its paths become rules as in C4.5: a test goes if the rule is no worse
# without it, and a rule goes if others have said what it says.


_COLUMNS = sorted(map(ATTRIBUTES.index, WORDED))
_TREE = Induction(max_depth=7)
_MOST_RULES, _MOST_TESTS, _EXAMPLES = 4, 3, 2  # for a phone; for a rule
_LEAST_RIGHT, _LEAST_PRINTED_SHARE, _LEAST_PRECISION = 2, 0.01, 0.7
_WORTH = {True: 0.03, False: 0.08}  # the precision that a test must add; a negated one reads worse
_KEPT_SHARE = 0.25  # where a phone stays itself this often, all else is a change


def changes_of(
    examples: Mapping[str, list[PhoneExample]], sounds: Mapping[str, str]
) -> list[SoundChange]:
    """For each phone, its rules in the order that they apply. The last has no conditions."""
    phones = sorted(examples.keys() - {ON_VOWELS, ON_OTHERS})
    return [change for phone in phones for change in _Phone(phone, examples[phone]).rules(sounds)]


class _Phone:
    def __init__(self, phone: str, examples: Sequence[PhoneExample]) -> None:
        self.phone, self.words = phone, np.array([each.word for each in examples])
        readable = [e._replace(row=tuple(e.row[at] for at in _COLUMNS), weight=1) for e in examples]
        numbers: dict[str, int] = {}
        self.table, self.kinds = coded(readable, numbers)
        self.values = list(numbers)
        columns = zip(*(each.row for each in readable), strict=True)
        self.columns = {
            ATTRIBUTES[at]: np.array(c) for at, c in zip(_COLUMNS, columns, strict=True)
        }

    def rules(self, sounds: Mapping[str, str]) -> Iterator[SoundChange]:
        results = self.table.results
        usual = self._usual(sounds)
        least = max(_LEAST_RIGHT, _LEAST_PRINTED_SHARE * len(results))
        candidates = {rule: self._meets(rule[0]) for rule in self._candidates(usual, least)}
        left = np.ones(len(results), bool)
        for _ in range(_MOST_RULES):
            tallies = {
                rule: (int(np.sum(met & left & (results == rule[1]))), int(np.sum(met & left)))
                for rule, met in candidates.items()
            }
            good = [
                rule
                for rule, (right, cases) in tallies.items()
                if right >= max(least, _LEAST_PRECISION * cases)
                if len(set(self.words[candidates[rule] & left & (results == rule[1])])) >= least
            ]
            if not good:
                break
            best = max(good, key=lambda r: (2 * tallies[r][0] - tallies[r][1], -len(r[0])))
            yield self._change(*best, candidates[best] & left)
            left &= ~candidates[best]
        yield self._change((), usual, left)

    def _usual(self, sounds: Mapping[str, str]) -> int:
        shares = np.bincount(self.table.results) / len(self.words)
        own = (
            kind
            for kind, chunk in enumerate(self.kinds)
            if shares[kind] >= _KEPT_SHARE
            if without_stress(sounds.get(" ".join(chunk), "")) == without_stress(self.phone)
        )
        return next(own, 0)

    def _candidates(self, usual: int, least: float) -> Iterator[tuple[tuple[Condition, ...], int]]:
        if len(self.kinds) == 1:
            return
        (induced,) = induce(self.table, screen(self.table), _TREE, (0,))
        pending: list[tuple[int, tuple[Condition, ...]]] = [(0, ())]
        while pending:
            node, path = pending.pop()
            value, otherwise, attribute, _ = induced.tree[node].item()
            counts = np.bincount(self.table.results[self._meets(path)])
            if path and (result := int(counts.argmax())) != usual and counts[result] >= least:
                for each in _positive(self._shortened(path, result)):
                    if 0 < len(each) <= _MOST_TESTS:
                        yield each, result
            if attribute != LEAF:
                name, tested = ATTRIBUTES[_COLUMNS[attribute]], self.values[value]
                pending.append((otherwise, (*path, (name, False, tested))))
                pending.append((node + 1, (*path, (name, True, tested))))

    def _shortened(self, path: tuple[Condition, ...], result: int) -> tuple[Condition, ...]:
        while len(path) > 1:
            now = self._surely(path, result)
            spare, best = max(
                (self._surely(shorter, result) - now + _WORTH[equal], shorter)
                for at, (_, equal, _) in enumerate(path)
                if (shorter := path[:at] + path[at + 1 :])
            )
            if len(path) <= _MOST_TESTS and spare < 0:
                break
            path = best
        return path

    def _surely(self, path: Sequence[Condition], result: int) -> float:
        """A cautious estimate of a rule's precision."""
        met = self.table.results[self._meets(path)]
        share = (np.sum(met == result) + 1) / (len(met) + 2)
        return float(share - math.sqrt(share * (1 - share) / (len(met) + 2)))

    def _meets(self, conditions: Sequence[Condition]) -> np.ndarray:
        met = np.ones(len(self.words), bool)
        for name, equal, value in conditions:
            met &= (self.columns[name] == value) == equal
        return met

    def _change(self, conditions: Sequence[Condition], result: int, met: np.ndarray) -> SoundChange:
        right = self.words[met & (self.table.results == result)].tolist()
        shown = sorted(set(right), key=lambda w: (not w.isalpha(), abs(len(w) - 5), w))
        chunk: Phones = self.kinds[result]
        return SoundChange(
            self.phone, conditions, chunk, len(right), int(met.sum()), shown[:_EXAMPLES]
        )


def _positive(path: tuple[Condition, ...]) -> Iterator[tuple[Condition, ...]]:
    """What is not before a vowel is before a consonant or at the end: that makes two rules."""
    for at, (name, equal, value) in enumerate(path):
        if name.startswith("kind_") and not equal:
            rest = [each for each in path if each[0] != name]
            ruled_out = {each[2] for each in path if each[0] == name} | {value}
            for other in (kind for kind in (CONSONANT, VOWEL, EDGE) if kind not in ruled_out):
                yield from _positive((*rest[:at], (name, True, other), *rest[at:]))
            return
    yield path
