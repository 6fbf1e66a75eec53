"""Warnings of where an export says something otherwise than the toolkit does."""

import logging
from collections.abc import Iterable, Sequence

from utter.core.errors import InputError
from utter.core.records import Word
from utter.export.freezer.messages import Message, Read
from utter.export.frozen import Frozen, FrozenRules

_MOST_SHOWN = 50
_log = logging.getLogger(__name__)


class Comparison:
    """Compares frozen rules with the toolkit, in the model's own phones."""

    def __init__(self, rules: FrozenRules, read: Read) -> None:
        self._frozen = Frozen(rules | {"writing_trees": [], "spaced": True})
        self._read = read

    def difference(self, text: str, with_weak_forms: bool = False) -> str | None:
        """The part of a text that the two say differently, in words; or None if there is none.

        Outside its messages, an export gives a function word its listed phones. That counts as a
        difference only `with_weak_forms`.
        """
        words = self._read(text).words
        try:
            phones = self._frozen.text(text).split()
        except InputError as error:
            return f"{text!r:.80}: the export refuses {error}"
        while words and (size := self._shared(words[0], phones, 1, with_weak_forms)) is not None:
            words, phones = words[1:], phones[size:]
        while words and (size := self._shared(words[-1], phones, -1, with_weak_forms)) is not None:
            words, phones = words[:-1], phones[: len(phones) - size]
        if not words and not phones:
            return None
        wanted = " ".join(phone for word in words for phone in word.phonemes)
        spelt = f' ("{" ".join(word.word for word in words)}")' if words else ""
        return f"{text!r:.80}: {' '.join(phones) or 'nothing'}, for {wanted or 'nothing'}{spelt}"

    def _shared(self, word: Word, phones: list[str], step: int, is_exact: bool) -> int | None:
        """The number of the word's phones, if `phones` begin with them, or end if `step` is -1."""
        forms = [word.phonemes]
        if word.source == "function" and not is_exact:
            forms.append(list(self._frozen.phones(word.word)))
        fitting = (form for form in forms if phones[::step][: len(form)] == form[::step])
        return max(map(len, fitting), default=None)

    def warn_of_vocabulary(self, lines: Iterable[str], homographs: Sequence[str]) -> None:
        """The `homographs` stand alone in the vocabulary, so no sentence shows their sense."""
        if homographs:
            said = (f"{word} ({self._frozen.word(word)})" for word in homographs[:_MOST_SHOWN])
            _log.warning(
                "the export may give these words of the vocabulary the wrong sense, unless their "
                f"sentences are in --messages: {', '.join(said)}"
            )
        _warn(
            "the export says {} of the vocabulary otherwise than `utter transcribe`; a sentence "
            "that is given in --messages is said exactly",
            list(filter(None, map(self.difference, dict.fromkeys(lines)))),
        )

    def warn_of_messages(self, messages: Sequence[Message]) -> None:
        firsts = (
            next(filter(None, (self.difference(text, True) for text in message.examples())), None)
            for message in messages
        )
        _warn(
            "with some numbers, the export says {} of the messages otherwise than `utter "
            "transcribe`; a line with the number written out is said exactly",
            list(filter(None, firsts)),
        )


def _warn(heading: str, differences: list[str]) -> None:
    if not differences:
        return
    count = "1 line" if len(differences) == 1 else f"{len(differences):,} lines"
    lines = [f"{heading.format(count)}:", *differences[:_MOST_SHOWN]]
    if len(differences) > _MOST_SHOWN:
        lines.append(f"and {len(differences) - _MOST_SHOWN:,} more")
    _log.warning("\n  ".join(lines))
