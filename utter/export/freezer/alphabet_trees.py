"""Alphabets as decision trees, one for each phone, so that the walkers need no code for them.

WES and Piper write a phone by its neighbours. Their rules here follow utter.lexicon's writers, and
a test holds the two together. The learned alphabets are trees already.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from utter.core.stress import has_digit
from utter.export.frozen import NodeTable, Rules, leaf
from utter.lexicon.alphabets import learned, piper
from utter.lexicon.alphabets.arpabet import SIBILANTS, VOWELS
from utter.lexicon.alphabets.conversion import FOR_VOICES, LEARNED, convert
from utter.rules.attributes.catalogue import (
    PRIMARY,
    SECONDARY,
    STRESS_MARKS,
    UNMARKED,
    UNSTRESSED,
)

# An attribute, and the values that meet it. Phones are given by name, with "" for none.
Condition = tuple[str, Iterable[int | str]]
Case = tuple[list[Condition], str]  # the first whose conditions all hold gives the symbol

_VOWEL = tuple(mark + 1 for mark in (UNSTRESSED, PRIMARY, SECONDARY, UNMARKED))  # of mark[n]
_NO_VOWEL = (0, 1)
_REDUCED = ("AH0", "ER0", "IH0")
_WES_PAIRS = (("AO", "R"), ("NG", "K"), ("HH", "W"))  # each has one symbol


def writing_tables(phones: Sequence[str], alphabet: str, table: NodeTable) -> Rules:
    """How `phones` are written in `alphabet`. The trees' nodes go into `table`."""
    symbols = {phone: number for number, phone in enumerate(phones)}
    numbers = {"": 0} | {phone: number for number, phone in enumerate(phones, 1)}

    def tree(cases: Iterable[Case]) -> int:
        node = leaf(0)  # never reached: the last case has no conditions
        for conditions, symbol in reversed(list(cases)):
            passed = leaf(symbols.setdefault(symbol, len(symbols)))
            for attribute, values in reversed(conditions):
                known = (numbers.get(v, -1) if isinstance(v, str) else v for v in values)
                failed = node
                for value in sorted(value for value in known if value >= 0):
                    failed = table.add(attribute, "=", value, passed, failed)
                passed = failed
            node = passed
        return node

    def copied(node: learned.Tree) -> int:
        if isinstance(node, str):
            return leaf(symbols.setdefault(node, len(symbols)))
        attribute, value, passed, failed = node
        if attribute.startswith("phone") and value not in numbers:
            return copied(failed)
        number = numbers[value] if attribute.startswith("phone") else _mark(attribute, value)
        return table.add(attribute, "=", number, copied(passed), copied(failed))

    if alphabet in LEARNED:
        trees = [copied(learned.tree_of(alphabet, phone)) for phone in phones]
    else:
        trees = [tree(_CASES[alphabet](phone)) for phone in phones] if alphabet in _CASES else []
    full = [phone for phone in phones if has_digit(phone) and phone not in _REDUCED]
    return {
        "alphabet": alphabet,
        "spaced": alphabet not in FOR_VOICES,
        "symbols": list(symbols),
        "writing_trees": trees,
        "full_vowels": full if alphabet == "wes" else [],
    }


def _mark(attribute: str, mark: str) -> int:
    """As the walkers number it: 0 is none, and mark[n] counts consonants too."""
    return STRESS_MARKS.index(mark) + attribute.startswith("mark[") if mark else 0


def _ipa(phone: str) -> Iterator[Case]:
    yield [], convert([phone], "ipa")[0]


def _wes(phone: str) -> Iterator[Case]:
    for first, second in _WES_PAIRS:
        if phone == second:
            yield [("phone[-1]", [first + digit for digit in ("", "0", "1", "2")])], ""
        if phone[:2] == first:
            yield from _wes_stress([phone, second], [("phone[+1]", [second])])
    yield from _wes_stress([phone], [])


def _wes_stress(phones: list[str], where: list[Condition]) -> Iterator[Case]:
    """A digit is written only where a reader would not guess it from the major stress."""
    alone, after_stress = convert(phones, "wes")[0], convert(["AE1", *phones], "wes")[1]
    if phones[0].endswith("1"):
        yield [*where, ("major_stresses", [1]), ("full_vowels_before", [0])], alone
    else:
        yield [*where, ("major_stresses", [0])], alone
    yield where, after_stress


def _piper(phone: str) -> Iterator[Case]:
    for word, written in piper._WORDS.items():
        padded = ["", *word.split(), ""]
        for here in (place for place, found in enumerate(padded) if found == phone):
            others = [place for place in range(len(padded)) if place != here]
            conditions: list[Condition] = [(f"phone[{p - here:+}]", [padded[p]]) for p in others]
            yield conditions, written.split()[here - 1]
    if phone[:2] not in VOWELS:
        yield from _ipa(phone)
        return
    mark = {"1": "ˈ", "2": "ˌ"}.get(phone[-1], "")
    for where, vowel in _piper_schwa() if phone == "AH0" else _piper_vowel(phone):
        for side in ("mark_before", "mark_after") if phone.endswith("2") else ():
            yield [*where, (side, [PRIMARY])], vowel
        yield where, mark + vowel


def _piper_vowel(phone: str) -> Iterator[Case]:
    vowel = phone[:2]
    if vowel in piper._BEFORE_R:
        yield [("phone[+1]", ["R"]), ("mark[+2]", _NO_VOWEL)], piper._BEFORE_R[vowel]
    if phone == "ER0":
        yield [("mark[-1]", [0]), ("mark[+1]", (1, *_VOWEL))], "ɐɹ"
    elif vowel == "AO":
        yield [("phone[+1]", piper._SHORT_O_BEFORE)], "ɒ"
    elif vowel == "AA":
        yield [("mark[+1]", [0])], "ɑː"
    elif vowel == "ER" or phone == "IY0":
        yield [("mark[+1]", _VOWEL)], "ɜːɹ" if vowel == "ER" else "ɪʲ"
    yield [], convert(["Z", phone, "B"], "piper")[1].lstrip("ˈˌ")


def _piper_schwa() -> Iterator[Case]:
    near_end: Condition = ("mark[+2]", [0])
    yield [("mark[-1]", [0])], "ɐ"
    yield [("mark_before", [0])], "ə"
    yield [near_end, ("phone[+1]", ["Z"]), ("phone[-1]", SIBILANTS)], "ɪ"
    yield [near_end, ("phone[+1]", piper._WEAK_I_AT_END)], "ɪ"
    yield [near_end], "ə"
    yield [("phone[-1]", ["Y"])], "ʊ"
    yield [("phone[+1]", piper._WEAK_I_WITHIN)], "ɪ"
    yield [], "ə"


_CASES: dict[str, Callable[[str], Iterator[Case]]] = {"ipa": _ipa, "wes": _wes, "piper": _piper}
