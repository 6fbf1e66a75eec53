"""Output alphabets as decision trees, one for each phone, so the walkers need no code for them.

In WES and Piper, a phone's symbol depends on its neighbours. The rules here mirror the writers in
utter.lexicon, and a test checks that the two agree. The learned alphabets are trees already.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from utter.core.plurals import SIBILANTS
from utter.core.stress import has_digit
from utter.export.frozen import FrozenRules, NodeTable, leaf
from utter.lexicon.alphabets import learned, piper
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.lexicon.alphabets.conversion import LEARNED, VOICE_ALPHABETS, convert
from utter.rules.attributes.catalogue import (
    PRIMARY,
    SECONDARY,
    STRESS_MARKS,
    UNMARKED,
    UNSTRESSED,
)

# An attribute, and the values that satisfy the condition. Phones are names, with "" for none.
Condition = tuple[str, Iterable[int | str]]
# Conditions and a symbol. The first case whose conditions all hold gives the symbol.
Case = tuple[list[Condition], str]

# values of mark[n] at a vowel
_VOWEL = tuple(mark + 1 for mark in (UNSTRESSED, PRIMARY, SECONDARY, UNMARKED))
_NO_VOWEL = (0, 1)  # outside the word, or at a consonant
_REDUCED = ("AH0", "ER0", "IH0")
_WES_PAIRS = (("AO", "R"), ("NG", "K"), ("HH", "W"))  # each pair is written as one symbol


def writing_tables(phones: Sequence[str], alphabet: str, table: NodeTable) -> FrozenRules:
    """The tables that write `phones` in `alphabet`. The trees' nodes are added to `table`."""
    symbols = {phone: number for number, phone in enumerate(phones)}
    numbers = {"": 0} | {phone: number for number, phone in enumerate(phones, 1)}

    def tree_of_cases(cases: Iterable[Case]) -> int:
        node = leaf(0)  # never reached: the last case has no conditions
        for conditions, symbol in reversed(list(cases)):
            passed = leaf(symbols.setdefault(symbol, len(symbols)))
            for attribute, values in reversed(conditions):
                known = (
                    numbers.get(value, -1) if isinstance(value, str) else value for value in values
                )
                failed = node
                for value in sorted(value for value in known if value >= 0):
                    failed = table.add(attribute, "=", value, passed, failed)
                passed = failed
            node = passed
        return node

    def copy_learned_tree(node: learned.Tree) -> int:
        if isinstance(node, str):
            return leaf(symbols.setdefault(node, len(symbols)))
        attribute, value, passed, failed = node
        if attribute.startswith("phone") and value not in numbers:
            return copy_learned_tree(failed)
        number = numbers[value] if attribute.startswith("phone") else _mark_number(attribute, value)
        return table.add(
            attribute, "=", number, copy_learned_tree(passed), copy_learned_tree(failed)
        )

    if alphabet in LEARNED:
        trees = [copy_learned_tree(learned.tree_of(alphabet, phone)) for phone in phones]
    elif alphabet in _CASES:
        trees = [tree_of_cases(_CASES[alphabet](phone)) for phone in phones]
    else:
        trees = []
    full = [phone for phone in phones if has_digit(phone) and phone not in _REDUCED]
    return {
        "alphabet": alphabet,
        "spaced": alphabet not in VOICE_ALPHABETS,
        "symbols": list(symbols),
        "writing_trees": trees,
        "full_vowels": full if alphabet == "wes" else [],
    }


def _mark_number(attribute: str, mark: str) -> int:
    """A stress mark as the walkers number it: 0 is none, and mark[n] gives 1 for a consonant."""
    if not mark:
        return 0
    return STRESS_MARKS.index(mark) + (1 if attribute.startswith("mark[") else 0)


def _ipa(phone: str) -> Iterator[Case]:
    yield [], convert([phone], "ipa")[0]


def _wes(phone: str) -> Iterator[Case]:
    for first, second in _WES_PAIRS:
        if phone == second:
            yield [("phone[-1]", [first + digit for digit in ("", "0", "1", "2")])], ""
        if phone[:2] == first:
            yield from _wes_stress([phone, second], [("phone[+1]", [second])])
    yield from _wes_stress([phone], [])


def _wes_stress(phones: list[str], conditions: list[Condition]) -> Iterator[Case]:
    """WES writes a stress digit only where a reader could not guess it from the major stress."""
    alone = convert(phones, "wes")[0]
    after_stress = convert(["AE1", *phones], "wes")[1]
    if phones[0].endswith("1"):
        yield [*conditions, ("major_stresses", [1]), ("full_vowels_before", [0])], alone
    else:
        yield [*conditions, ("major_stresses", [0])], alone
    yield conditions, after_stress


def _piper(phone: str) -> Iterator[Case]:
    for word, written in piper._WORDS.items():
        padded = ["", *word.split(), ""]
        for here in (place for place, found in enumerate(padded) if found == phone):
            others = [place for place in range(len(padded)) if place != here]
            yield (
                [(f"phone[{place - here:+}]", [padded[place]]) for place in others],
                written.split()[here - 1],
            )
    if phone[:2] not in VOWELS:
        yield from _ipa(phone)
        return
    mark = {"1": "ˈ", "2": "ˌ"}.get(phone[-1], "")
    cases = _piper_schwa() if phone == "AH0" else _piper_vowel(phone)
    for conditions, vowel in cases:
        if phone.endswith("2"):  # secondary stress is not marked next to a primary stress
            for side in ("mark_before", "mark_after"):
                yield [*conditions, (side, [PRIMARY])], vowel
        yield conditions, mark + vowel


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
