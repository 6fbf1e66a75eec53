"""The symbols that Piper's American voices were trained on: espeak-ng's style of IPA."""

from collections.abc import Sequence

from utter.lexicon import ipa

_LONG = {"ɑ": "ɑː", "ɔ": "ɔː", "i": "iː", "u": "uː", "ɝ": "ɜː"}


def write(phones: Sequence[str]) -> list[str]:
    """One symbol for each phone; Piper takes them run together."""
    return [symbol[:-1] + _LONG.get(symbol[-1], symbol[-1]) for symbol in ipa.write(phones)]
