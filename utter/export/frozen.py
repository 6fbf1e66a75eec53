"""The frozen form: plain data that every format is written from; see docs/reference/frozen.md."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from utter.core.errors import InputError
from utter.core.records import Phones
from utter.export.templates.reader import Speaker

VERSION = 2  # the newest

Rules = dict[str, Any]
Node = tuple[str, str, int, int, int]  # attribute, "=" or "<", value, if passed, if failed
# Where the rules go wrong on a word: (turn, result). Turn 0 is the stress, whose result is one more
# than the syllable, or 0 for none. The units follow, from the right.
Fixes = tuple[tuple[int, int], ...]


class ExactWord(NamedTuple):
    """A word or phrase that is said so in this spelling alone."""

    word: str
    phones: Phones
    ordinary: bool  # it is also another word, so a capital that opens a sentence is no evidence


def version_of(rules: Rules) -> int:
    """The oldest format that holds these rules, so that firmware in the field can load them."""
    return 2 if rules.get("exact_words") else 1


def has_phrases(words: Iterable[str]) -> bool:
    """Whether any may be spaced in several ways, which takes more code to match."""
    return any(" " in word or "&" in word for word in words)


def leaf(result: int) -> int:
    """A result in place of a node's number; and back again."""
    return -1 - result


class NodeTable:
    """The nodes of all trees. Equal subtrees are one, and a node comes after those it leads to."""

    def __init__(self) -> None:
        self._numbers: dict[Node, int] = {}

    def add(self, attribute: str, sign: str, value: int, passed: int, failed: int) -> int:
        if passed == failed:
            return passed
        return self._numbers.setdefault(
            (attribute, sign, value, passed, failed), len(self._numbers)
        )

    def nodes(self) -> list[Node]:
        return list(self._numbers)


class Frozen:
    """Exported rules, which say here exactly what they say in the exported C and Python.

    `pel` maps words to their phones as they should be written, and comes before everything else.
    The characters that could not be spoken are appended to the list `skipped`.
    """

    def __init__(self, rules: Rules) -> None:
        self._speaker = Speaker(rules)
        self.english: bool = rules["english"]
        self.alphabet: str = rules["alphabet"]

    def word(
        self, word: str, *, pel: Mapping[str, str] | None = None, skipped: list[str] | None = None
    ) -> str:
        """What `utter_word` writes."""
        with _naming(word):
            return self._speaker.word(word, pel=dict(pel or {}), skipped=skipped)

    def text(
        self,
        text: str,
        *,
        pel: Mapping[str, str] | None = None,
        skipped: list[str] | None = None,
        word_gap: str = " ",
        punctuation: bool = False,
    ) -> str:
        """What `utter_text` writes; with `punctuation`, each of , . ; : ? ! too."""
        with _naming(text):
            return self._speaker.text(
                text,
                pel=dict(pel or {}),
                skipped=skipped,
                word_gap=word_gap,
                punctuation=punctuation,
            )

    def phones(self, word: str) -> Phones:
        """A word in the model's own phone set, whatever the alphabet of the export."""
        with _naming(word):
            return tuple(self._speaker.phones(word))


@contextmanager
def _naming(text: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:  # the walker imports nothing, so it cannot raise our own
        raise InputError(f"{error} in {text!r:.60}") from None
