"""The W3C Pronunciation Lexicon Specification 1.0, which SSML speech engines read."""

import re
from collections.abc import Iterable, Iterator
from html import escape
from itertools import groupby
from xml.parsers import expat

from utter.core.errors import InputError
from utter.lexicon.listing import Listing, Row, normalise_word
from utter.lexicon.parts_of_speech import is_tag

_NAMESPACE = "http://www.w3.org/2005/01/pronunciation-lexicon"
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ALPHABETS = {
    "x-arpabet": "arpabet", "cmu-arpabet": "arpabet", "x-cmu": "arpabet", "cmu": "arpabet",
    "x-wes": "wes", "x-kokoro": "kokoro", "xsampa": "x-sampa", "sampa": "x-sampa",
}  # fmt: skip
MAX_DEPTH = 100  # of elements
_TENSES = ("vbd", "vbn", "vbp", "vbz", "vbg")


def is_narrow_role(name: str) -> bool:
    """Whether a role is for a tense or a sense, and so for less than a part of speech."""
    name = name.rpartition(":")[2].lower()
    return name in _TENSES or not (is_tag(name) or name == "default")


def write_pls(
    rows: Iterable[tuple[str, str, str | None]], alphabet: str, language: str
) -> Iterator[str]:
    """The lines of a lexicon of (word, phones, part of speech) rows."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<lexicon version="1.0" xmlns="{_NAMESPACE}" xmlns:pos="urn:utter:pos"'
    yield f'         alphabet="{escape(alphabet)}" xml:lang="{escape(language)}">'
    for (word, pos), variants in groupby(rows, key=lambda row: (row[0], row[2])):
        role = f' role="pos:{escape(pos)}"' if pos else ""
        phonemes = "".join(f"<phoneme>{_escaped(phones)}</phoneme>" for _, phones, _ in variants)
        yield f"  <lexeme{role}><grapheme>{_escaped(word)}</grapheme>{phonemes}</lexeme>"
    yield "</lexicon>"


def _escaped(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"XML cannot hold the control character in {text!r}")
    return escape(text, quote=False)


def read_pls(chunks: Iterable[str], name: str) -> Listing:
    """A row for each grapheme and each phoneme or alias. Preferred variants come first."""
    reader = _PlsParser(name)
    try:
        for chunk in chunks:
            # The XML declaration must come first, but pasted text often has space before it.
            begun = reader.parser.CurrentByteIndex > 0
            reader.parser.Parse(chunk if begun else chunk.lstrip(), False)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"{name}, line {error.lineno}: bad XML: {cause}") from None
    # A lower-case grapheme gives the main pronunciation: "us" goes first even if "US" precedes it.
    order = {
        word: index for index, word in enumerate(dict.fromkeys(map(str.lower, reader.by_grapheme)))
    }
    graphemes = sorted(
        reader.by_grapheme,
        key=lambda grapheme: (order[grapheme.lower()], grapheme != grapheme.lower()),
    )
    rows = [
        row
        for variants in map(reader.by_grapheme.__getitem__, graphemes)
        for _, row in sorted(variants, key=lambda variant: not variant[0])
    ]
    form = f"a PLS lexicon of {reader.language}" if reader.language else "a PLS lexicon"
    return Listing(name, rows, form, reader.language, is_pls=True)


def _from_sapi(text: str) -> str:
    """Microsoft's English phones are ARPAbet but for "h", with the stress set apart: "t eh 1 l"."""
    phones: list[str] = []
    for symbol in text.upper().split():
        vowels = [index for index, phone in enumerate(phones) if phone[0] in "AEIOU"]
        if symbol in ("1", "2") and vowels:
            phones[vowels[-1]] = phones[vowels[-1]][:-1] + symbol
        elif symbol == "H":
            phones.append("HH")
        elif symbol[0] in "AEIOU":
            phones.append(symbol + "0")
        elif symbol not in ("-", "&"):
            phones.append(symbol)
    return " ".join(phones)


class _PlsParser:
    def __init__(self, name: str) -> None:
        self.name = name
        self.language = ""
        self.alphabet = ""
        # For each grapheme, its rows and whether each is marked as preferred.
        self.by_grapheme: dict[str, list[tuple[bool, Row]]] = {}
        self.open_elements: list[tuple[str, dict[str, str]]] = []  # with their attributes
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self._refuse_entity
        self._begin_lexeme("")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.parser.CurrentLineNumber}: {cause}")

    def _refuse_entity(self, *_: object) -> None:
        raise self._error("entity declarations are not read")

    def _begin_lexeme(self, role: str) -> None:
        tags = (name.rpartition(":")[2] for name in role.split())
        line, tag = self.parser.CurrentLineNumber, next(filter(is_tag, tags), "")
        is_narrow = bool(role.split()) and all(map(is_narrow_role, role.split()))
        self.lexeme = Row(line, "", "", tag, role=role if is_narrow else "")
        self.graphemes: list[str] = []
        self.variants: list[tuple[bool, Row]] = []

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        element = element.rpartition(":")[2]
        self.text.clear()
        if not self.open_elements:
            if element != "lexicon":
                raise self._error(f"<{element}> is not a PLS <lexicon>")
            self.alphabet = attributes.get("alphabet", "")
            self.language = attributes.get("xml:lang", "").strip()
        elif len(self.open_elements) >= MAX_DEPTH:
            raise self._error(f"elements nested over {MAX_DEPTH} deep")
        elif element == "lexeme":
            self._begin_lexeme(attributes.get("role", ""))
        self.open_elements.append((element, attributes))

    def _end(self, _: str) -> None:
        element, attributes = self.open_elements.pop()
        text = " ".join("".join(self.text).split())
        self.text.clear()
        preferred = attributes.get("prefer", "").strip().lower() in ("true", "1")
        if any(outer == "metadata" for outer, _ in self.open_elements):
            return
        if element == "grapheme" and text:
            self.graphemes.append(text)
        elif element == "phoneme":
            alphabet = attributes.get("alphabet", self.alphabet).strip().lower()
            if alphabet.endswith("sapi") and self.language.lower().startswith("en"):
                text, alphabet = _from_sapi(text), "arpabet"
            row = self.lexeme._replace(phones=text, alphabet=_ALPHABETS.get(alphabet, alphabet))
            self.variants.append((preferred, row))
        elif element == "alias":
            self.variants.append((preferred, self.lexeme._replace(like=text, is_replacement=True)))
        elif element == "lexeme":
            if not self.graphemes:
                raise self._error("a lexeme has no grapheme")
            for word, written in map(normalise_word, self.graphemes):
                self.by_grapheme.setdefault(written, []).extend(
                    (preferred, row._replace(word=word, written=written))
                    for preferred, row in self.variants or [(False, self.lexeme)]
                )
