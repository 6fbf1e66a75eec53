"""Homographs and modern words, whose phones depend on their sentence or their spelling."""

from functools import cache

from utter.text import modern_words
from utter.text.homographs import senses, with_its_sense
from utter.text.tokens import Scan, Vocabulary


@cache
def _doubtful() -> frozenset[str]:
    return frozenset([*senses(), *modern_words.forms()])


def choose_senses(scan: Scan, text: str, vocabulary: Vocabulary) -> None:
    forms, doubtful = scan.forms, _doubtful()
    for at in [at for at, form in enumerate(forms) if form.word in doubtful]:
        word, written = forms[at].word, text[scan.starts[at] : scan.ends[at]]
        if word in senses():
            forms[at] = with_its_sense(forms, at, written)
        if word in modern_words.forms():
            forms[at] = modern_words.as_modern(forms[at], written, vocabulary)
