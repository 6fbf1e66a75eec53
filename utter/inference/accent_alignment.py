"""Which of an accent's symbols each base phone becomes.

A few words are too few to tell by counting alone, so a symbol starts out near the phones that it
could be in ARPAbet, IPA or X-SAMPA. Counts then take over, and any other symbols find their place.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache

from utter.core.records import Phones
from utter.core.stress import without_stress
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.rules.attributes.chunks import share_out
from utter.rules.attributes.marks import readings
from utter.rules.attributes.sounds import tree_of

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
