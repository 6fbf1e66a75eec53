"""Festival's lexicons: `("kitten" n (((k ih) 1) ((t ax n) 0)))`, compiled or as addenda."""

import re

from utter.core.errors import InputError
from utter.lexicon.listing import Row, normalise_word
from utter.lexicon.parts_of_speech import is_tag

_BEGINNING = re.compile(r"""(?:\s++|;.*+)*+(?:MNCL\s|\(\s*+"[^"\n]*+"\s++[\w(]|\(lex\.)""")
_COMMENT = re.compile(r'^((?:[^";\n]++|"[^"\n]*+")*+);.*+', re.MULTILINE)
_WORD = re.compile(r'\(\s*+"((?:[^"\\\n]|\\.)++)"')
_TAG = re.compile(r"\s*+([^\s()]++|\([^()]*+\))\s*+\(")
_SYLLABLE = re.compile(r"\s*+\(\s*+\(([^()]*+)\)\s*+(\d)\s*+\)")
_FLAT = re.compile(r"([^()]*+)\)")


def begins(text: str) -> bool:
    """Whether `text` is the beginning of a Festival lexicon."""
    return bool(_BEGINNING.match(text))


def read_entries(text: str) -> list[Row]:
    """A row for each entry. A syllable's stress becomes a digit on its vowel."""
    text = _COMMENT.sub(r"\1", text)
    rows = []
    line = 1
    counted = 0  # the offset up to which lines have been counted
    for found in _WORD.finditer(text):
        line += text.count("\n", counted, found.start())
        counted = found.start()
        tag = _TAG.match(text, found.end())
        if not tag:
            raise InputError(f"line {line}: expected a part of speech and then phones in brackets")
        word, written = normalise_word(re.sub(r"\\(.)", r"\1", found[1]))
        pos = tag[1] if is_tag(tag[1]) else ""
        rows.append(Row(line, word, _phones(text, tag.end()), pos, written=written))
    return rows


def _phones(text: str, offset: int) -> str:
    """The phones at `offset`, which are either a flat list or a list of syllables."""
    if flat := _FLAT.match(text, offset):
        return " ".join(flat[1].split())
    phones: list[str] = []
    while syllable := _SYLLABLE.match(text, offset):
        symbols = syllable[1].split()
        for index, symbol in enumerate(symbols):
            if symbol[0].lower() in "aeiou@":
                symbols[index] += syllable[2]
                break
        phones += symbols
        offset = syllable.end()
    return " ".join(phones)
