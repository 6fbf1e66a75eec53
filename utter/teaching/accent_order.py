"""Which word to ask for next, so that an accent is learned from the fewest.

A word is worth the contexts of its phones: each by how often it recurs among the other words, by
how unsettled its phone still is, and the less the more often it has been heard.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from utter.core.records import Phones
from utter.rules.accent_map import AccentMap
from utter.rules.attributes.sounds import Site, tree_of
from utter.rules.model import Model

POOL = 4000  # words to choose among: more would only make the user wait

_FADING = 1.5  # the power by which a context's worth falls with the times that it was heard
_PER_PHONE = 0.3  # the power of its length that a word's worth is divided by
_LEAST_DOUBT = 0.03  # of a vowel


def _contexts(site: Site) -> Iterable[tuple[str, ...]]:
    phone = site.phone
    yield (tree_of(phone),)
    yield phone, "letters", site.letters
    yield phone, "kind", site.kind_after
    yield phone, "after", site.phone_after
    yield phone, "before", site.phone_before
    yield phone, "both", site.letters, site.phone_after
    if site.ending:
        yield phone, "ending", site.ending
    if site.beginning:
        yield phone, "beginning", site.beginning


class Order:
    def __init__(
        self, plain: Model, pool: Mapping[str, Phones], times: Mapping[str, int] | None = None
    ) -> None:
        """`pool` has the base phones of the words to choose among, which occur so many `times`."""
        self._words = list(pool)
        self._places = {word: place for place, word in enumerate(pool)}
        numbers: dict[tuple[str, ...], int] = {}
        own = [
            sorted(
                {
                    numbers.setdefault(c, len(numbers))
                    for s in plain.sites(word, phones)
                    for c in _contexts(s)
                }
            )
            for word, phones in pool.items()
        ]
        self._contexts = np.array([number for each in own for number in each], int)
        self._owners = np.repeat(np.arange(len(own)), list(map(len, own)))
        occurs = np.array([(times or {}).get(word, 1) for word in pool], float)
        self._recurs = np.bincount(self._contexts, occurs[self._owners], len(numbers))
        self._trees, self._tree_of = np.unique(
            [tree_of(c[0]) for c in numbers], return_inverse=True
        )
        self._is_vowel = [tree in plain.vowel_phones for tree in self._trees]
        self._sizes = np.array([len(p) for p in pool.values()])

    def __len__(self) -> int:
        return len(self._words)

    def best(
        self,
        accent: AccentMap | None,
        heard: Collection[str],
        passed: Collection[str] = (),
        count: int = 1,
    ) -> list[str]:
        """The next words, given those that were `heard` and those that were `passed` over."""
        is_heard, is_open = np.zeros(len(self._words), bool), np.ones(len(self._words), bool)
        is_heard[[self._places[word] for word in heard if word in self._places]] = True
        is_open[[self._places[word] for word in (*heard, *passed) if word in self._places]] = False
        seen = np.bincount(self._contexts[is_heard[self._owners]], minlength=len(self._recurs))
        worth = self._recurs * self._doubts(accent)[self._tree_of]
        chosen: list[str] = []
        while len(chosen) < count and is_open.any():
            gains = worth / (1 + seen) ** _FADING
            scores = (
                np.bincount(self._owners, gains[self._contexts], len(is_open))
                / self._sizes**_PER_PHONE
            )
            best = int(np.where(is_open, scores, -1).argmax())
            chosen.append(self._words[best])
            is_open[best] = False
            seen[self._contexts[self._owners == best]] += 1
        return chosen

    def _doubts(self, accent: AccentMap | None) -> np.ndarray:
        """How often each phone was not its commonest result. Accents differ most in vowels."""
        results: defaultdict[str, Counter[Phones]] = defaultdict(Counter)
        cases: Counter[str] = Counter()
        for change in accent.changes if accent else ():
            results[change.phone][change.result] += change.right
            cases[change.phone] += change.cases
        return np.array(
            [
                (cases[tree] - max(results[tree].values(), default=0) + (2 if vowel else 0.5))
                / (cases[tree] + 4)
                + _LEAST_DOUBT * vowel
                for tree, vowel in zip(self._trees, self._is_vowel, strict=True)
            ]
        )
