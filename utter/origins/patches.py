"""Patches: rules that overrule one letter's phones in the words of a family.

For each letter, ID3 grows a small tree from the family's corrections. A leaf becomes a patch if it
holds enough of them, and the patch applies only where all the tests on its path hold.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from utter.core.records import Phones
from utter.core.stress import stress_of, without_stress
from utter.lexicon.alphabets.arpabet import VOWELS
from utter.origins import trees
from utter.origins.english_rules import Chunks, stressed_letter
from utter.origins.letters import VOWEL_LETTERS
from utter.origins.trees import Condition

ATTRIBUTES = (
    "syllables_to_stress", "vowels_before", "rules_say", "map[+1..+2]", "letter[+1]", "letter[-1]",
    "rest_of_word",
)  # fmt: skip

_RULES_SAY = ATTRIBUTES.index("rules_say")
_NEXT_LETTER = ATTRIBUTES.index("letter[+1]")
_SMOOTHING = 0.5
_FEWEST_MENDED = 2
_FEWEST_FOR_HABIT = 3  # corrections that agree on a vowel, for it to replace any other
_LEAST_AGREEMENT = 0.75


class Patch(NamedTuple):
    """One letter's phones, without stress, wherever some conditions hold."""

    letter: str
    conditions: Sequence[Condition]
    result: str
    replaces: Sequence[str]  # the rules' results that it overrules
    is_habit: bool = False  # whether it overrules any other vowel too

    def __str__(self) -> str:
        tests = "; ".join(condition.worded(ATTRIBUTES) for condition in self.conditions)
        instead = " or ".join(each or "silent" for each in self.replaces)
        text = f"{self.letter!r} is {self.result or 'silent'}, not {instead}"
        return f"{text} [{tests}]" if tests else text

    def holds(self, row: trees.Row, chunk: Phones) -> bool:
        fits = row[_RULES_SAY] in self.replaces
        if self.is_habit and _is_vowel(chunk):  # an r or another vowel changes a vowel
            fits = fits or row[_NEXT_LETTER] not in {"r", *VOWEL_LETTERS}
        return fits and all((row[at] == value) == equal for at, value, equal in self.conditions)


class Mending(NamedTuple):
    """A corrected word beside what was said of it before, and the letters that may be patched."""

    spelling: str
    ruled: Chunks
    corrected: Chunks
    places: Sequence[int]


def learn_patches(mendings: Iterable[Mending], learns_habits: bool) -> list[Patch]:
    """The patches that mend several of the corrections.

    With `learns_habits`, a vowel on which several corrections agree also replaces vowels that the
    rules gave none of them. That suits rules which know little of the family.
    """
    by_letter: dict[str, list[tuple[trees.Row, Phones]]] = defaultdict(list)
    for spelling, ruled, corrected, places in mendings:
        for at in places:
            by_letter[spelling[at]].append((_row(spelling, ruled, at), corrected[at]))
    patches = []
    for letter, examples in sorted(by_letter.items()):
        rows, results = [row for row, _ in examples], [_bare(chunk) for _, chunk in examples]
        is_vowel = {_bare(chunk): _is_vowel(chunk) for _, chunk in examples}
        if all(row[_RULES_SAY] == result for row, result in zip(rows, results, strict=True)):
            continue
        (tree,) = trees.induce(rows, results, [1] * len(rows), _SMOOTHING)
        by_leaf: dict[tuple[Condition, ...], list[int]] = defaultdict(list)
        for number, row in enumerate(rows):
            by_leaf[trees.path_of(tree, row)].append(number)
        for path, numbers in by_leaf.items():
            result, _ = trees.decide(tree, rows[numbers[0]])
            agreeing = [rows[each][_RULES_SAY] for each in numbers if results[each] == result]
            mended = [ruled for ruled in agreeing if ruled != result]
            if len(agreeing) < _LEAST_AGREEMENT * len(numbers):
                continue
            is_habit = learns_habits and is_vowel[result] and len(agreeing) >= _FEWEST_FOR_HABIT
            if len(mended) >= (1 if is_habit else _FEWEST_MENDED):
                patches.append(Patch(letter, path, result, sorted(set(mended)), is_habit))
    return patches


def spoils(patch: Patch, mendings: Iterable[Mending]) -> bool:
    """Whether a patch would give a letter of these corrections other phones than it has."""
    return any(
        patch.holds(_row(spelling, ruled, at), ruled[at]) and _bare(corrected[at]) != patch.result
        for spelling, ruled, corrected, places in mendings
        for at in places
        if spelling[at] == patch.letter
    )


def apply_patches(
    patches: Sequence[Patch], spelling: str, ruled: Chunks, places: Iterable[int]
) -> tuple[Chunks, list[Patch]]:
    """A word's chunks after the patches, and those patches that changed something."""
    chunks, applied = list(ruled), []
    for at in places:
        candidates = [patch for patch in patches if patch.letter == spelling[at]]
        row = _row(spelling, ruled, at) if candidates else ()
        patch = next((each for each in candidates if each.holds(row, ruled[at])), None)
        if patch and patch.result != row[_RULES_SAY]:
            chunks[at] = _stressed_like(tuple(patch.result.split()), ruled[at])
            applied.append(patch)
    for at in range(len(chunks) - 1):  # ER holds its own R, which any other vowel needs after it
        if spelling[at + 1] == "r" and chunks[at] != ruled[at] and _is_vowel(chunks[at]):
            if chunks[at][0].startswith("ER") and chunks[at + 1] == ("R",):
                chunks[at + 1] = ()
            elif _bare(ruled[at]) == "ER" and not chunks[at + 1]:
                chunks[at + 1] = ("R",)
    return chunks, applied


def _row(spelling: str, ruled: Chunks, at: int) -> trees.Row:
    main = stressed_letter(ruled)
    between = ruled[at:main] if main is not None and main >= at else ()
    stress = min(sum(stress_of(phone) is not None for chunk in between for phone in chunk), 2)
    # An x closes the syllable before it, as two consonants do.
    following = spelling[at + 1 : at + 3].replace("x", "ks")[:2]
    padded = f"{spelling}#"  # so that -1 finds the edge too
    return (
        "past it" if main is None or main < at else str(stress),
        "some" if "v" in _map(spelling[:at]) else "none" if at else "first letter",
        _bare(ruled[at]),
        _map(following),
        padded[at + 1],
        padded[at - 1],
        spelling[at + 1 :],
    )


def _map(letters: str) -> str:
    return "".join("v" if letter in VOWEL_LETTERS else "c" for letter in letters)


def _bare(chunk: Phones) -> str:
    return " ".join(map(without_stress, chunk))


def _is_vowel(chunk: Phones) -> bool:
    return len(chunk) == 1 and stress_of(chunk[0]) is not None


def _stressed_like(bare: Phones, old: Phones) -> Phones:
    """Phones whose first vowel takes the stress of the chunk that they replace."""
    stresses = iter([stress for stress in map(stress_of, old) if stress])
    return tuple(phone + next(stresses, "0") if phone in VOWELS else phone for phone in bare)
