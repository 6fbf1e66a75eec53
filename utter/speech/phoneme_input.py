"""Phoneme input in any of our alphabets, in the notation of `synth.parse_phonemes`."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

import synth
from synth.notation import NUMBER
from utter.core.errors import InputError
from utter.lexicon.alphabets import ipa
from utter.lexicon.alphabets.conversion import FOR_VOICES, parse_phones

_LONGEST_LINE = 1 << 20
_NOT_PHONES = re.compile(rf"[:@]-?{NUMBER}|[|,;.!?]|(?<!\S):")
_parse = lru_cache(maxsize=1 << 12)(parse_phones)


def read_phonemes(
    chunks: Iterable[str], alphabet: str | None, first_line: int
) -> Iterator[synth.Word]:
    """Words tagged (as written, start, end). A line break parts words, a blank line sentences."""
    offset = 0
    for number, line in enumerate(_lines(chunks), first_line):
        try:
            words = (
                _words(line, alphabet) if line.strip() else [synth.Word((), pause=3, tag=(0, 0))]
            )
        except (InputError, synth.SynthError) as error:
            raise InputError(f"line {number}: {error}") from None
        for word in words:
            assert isinstance(word.tag, tuple)
            start, end = word.tag
            yield word._replace(tag=(line[start:end], offset + start, offset + end))
        offset += len(line)


def _words(line: str, alphabet: str | None) -> list[synth.Word]:
    """Every change to the line keeps its length, so that offsets hold."""
    slashed = "/" in line or "[" in line
    line = re.sub(r"[/\[\]]", " ", line)
    tokens = _NOT_PHONES.sub(" ", line).split()
    if not tokens:
        return []
    name = alphabet or _alphabet(" ".join(tokens[:200]), slashed)
    if name in ("ipa", *FOR_VOICES) and "|" not in line and not all(map(ipa.is_symbol, tokens)):
        line = re.sub(r"\s(?![\s:@])", "|", line)  # the symbols run together, so spaces part words
        line = re.sub(r":(?![-\d])", ";", line) if name in FOR_VOICES else line
    line = re.sub(r"(?<=\s):(?![-\d])", ";", line)
    return synth.parse_phonemes(line, lambda word: _parse(word, name))


def _alphabet(sample: str, slashed: bool) -> str:
    """The alphabet of a whole line; one short word may fit several."""
    phones = parse_phones(f"/{sample}/" if slashed else sample)
    for name in ("arpabet", "wes"):
        with suppress(InputError):
            if parse_phones(sample, name) == phones:
                return name
    return "ipa"


def _lines(chunks: Iterable[str]) -> Iterator[str]:
    """Lines with their ends."""
    rest = ""
    for chunk in chunks:
        *lines, rest = re.split(r"(?<=\n)|(?<=\r)(?=[^\n])", rest + chunk)
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"a line of phonemes is longer than {_LONGEST_LINE:,} characters")
    if rest:
        yield rest
