"""The frozen form of the rules: the plain data from which every export format is written.

docs/reference/frozen.md describes each key. A *unit* is a letter or a cluster of letters that has a
tree, and a *chunk* is the sequence of phones, possibly empty, that a unit stands for.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.export.templates.reader import Phonemizer
from utter.export.walker_attributes import names

VERSION = 3  # the newest version of the format

NUMBER_WORDS = names("""
    zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety
    hundred point minus thousand million billion trillion
""")

FrozenRules = dict[str, Any]
# (attribute, "=" or "<", value, child if the test passes, child if it fails). A negative child is a
# leaf: see `leaf`.
Node = tuple[str, str, int, int, int]
# The corrections that make the trees pronounce a listed word right, as (decision, right result).
# Decision 0 is the stress: its result is the syllable's number plus one, or 0 for no stress. The
# decisions for the units follow, from right to left.
Fixes = tuple[tuple[int, int], ...]


class ExactWord(NamedTuple):
    """A word or phrase whose pronunciation applies only in this exact case, such as "LED"."""

    word: str
    phones: Phones
    # In lower case it is a different word, so a capital that starts a sentence proves nothing.
    ordinary: bool


class Item(NamedTuple):
    """A word, a slot or a punctuation mark of a message, as templates/messages.py describes."""

    kind: int
    stress: int
    ending: int
    piece: str
    contents: Any  # phones split by spaces, a mark, or a slot's list of styles


def version_of(rules: FrozenRules) -> int:
    """The oldest format that holds these rules, so that firmware in the field can load them."""
    if rules.get("messages"):
        return 3
    return 2 if rules.get("exact_words") else 1


def has_phrases(words: Iterable[str]) -> bool:
    """Whether any word has a space or "&", whose flexible spacing takes more C code to match."""
    return any(" " in word or "&" in word for word in words)


def leaf(result: int) -> int:
    """Encode a leaf's result as a negative node number, or decode such a number again."""
    return -1 - result


class NodeTable:
    """The nodes of all trees. Equal subtrees are stored once, and children precede parents."""

    def __init__(self) -> None:
        self._numbers: dict[Node, int] = {}

    def add(self, attribute: str, sign: str, value: int, passed: int, failed: int) -> int:
        """The number of the node with this test, or of its child if both children are equal."""
        if passed == failed:
            return passed
        return self._numbers.setdefault(
            (attribute, sign, value, passed, failed), len(self._numbers)
        )

    def nodes(self) -> list[Node]:
        return list(self._numbers)


class Frozen:
    """Exported rules, which give exactly the same phones here as in the exported C and Python.

    `pel` maps pinned words to their phones as they should be written, and is consulted first. The
    characters that could not be spoken are appended to the list `skipped`.
    """

    def __init__(self, rules: FrozenRules) -> None:
        self._phonemizer = Phonemizer(rules)
        self.english: bool = rules["english"]
        self.alphabet: str = rules["alphabet"]

    def word(
        self, word: str, *, pel: Mapping[str, str] | None = None, skipped: list[str] | None = None
    ) -> str:
        """The phones of one word, as `utter_word` writes them in C."""
        with _as_input_error(word):
            return self._phonemizer.word(word, pel=dict(pel or {}), skipped=skipped)

    def text(
        self,
        text: str,
        *,
        pel: Mapping[str, str] | None = None,
        skipped: list[str] | None = None,
        word_gap: str = " ",
        punctuation: bool = False,
    ) -> str:
        """The phones of a text, as `utter_text` writes them in C.

        With `punctuation`, each of , . ; : ? ! is written too.
        """
        with _as_input_error(text):
            return self._phonemizer.text(
                text,
                pel=dict(pel or {}),
                skipped=skipped,
                word_gap=word_gap,
                punctuation=punctuation,
            )

    def phones(self, word: str) -> Phones:
        """A word in the model's own phone set, whatever the alphabet of the export."""
        with _as_input_error(word):
            return tuple(self._phonemizer.phones(word))


@contextmanager
def _as_input_error(text: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:  # the templates cannot import InputError
        raise InputError(f"{error} in {text!r:.60}") from None
