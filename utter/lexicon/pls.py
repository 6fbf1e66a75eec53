"""The W3C Pronunciation Lexicon Specification 1.0, which SSML speech engines read."""

import logging
import re
from collections.abc import Iterable, Iterator
from html import escape
from itertools import groupby
from xml.parsers import expat

from utter.core.errors import InputError
from utter.lexicon.parts_of_speech import is_tag

_log = logging.getLogger(__name__)

_NAMESPACE = "http://www.w3.org/2005/01/pronunciation-lexicon"
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Found = tuple[int, str, str, str, dict[str, str]]
"""Line, word, phones, part-of-speech tag, and the alphabet and language that the file declares."""


def write_pls(
    rows: Iterable[tuple[str, str, str | None]], alphabet: str, language: str
) -> Iterator[str]:
    """The lines of a lexicon of (word, phones, part of speech) rows."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<lexicon version="1.0" xmlns="{_NAMESPACE}" xmlns:pos="urn:utter:pos"'
    yield f'         alphabet="{escape(alphabet)}" xml:lang="{escape(language)}">'
    for (word, pos), variants in groupby(rows, key=lambda row: (row[0], row[2])):
        role = f' role="pos:{escape(pos)}"' if pos else ""
        phonemes = "".join(f"<phoneme>{_text(phones)}</phoneme>" for _, phones, _ in variants)
        yield f"  <lexeme{role}><grapheme>{_text(word)}</grapheme>{phonemes}</lexeme>"
    yield "</lexicon>"


def _text(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"XML cannot hold the control character in {text!r}")
    return escape(text, quote=False)


def read_pls(chunks: Iterable[str], name: str) -> Iterator[Found]:
    """A row for each grapheme and phoneme of each lexeme, preferred phonemes first."""
    reader = _Reader(name)
    try:
        for chunk in chunks:
            # The XML declaration must be the very first thing, but pasted files seldom know.
            begun = reader.parser.CurrentByteIndex > 0
            reader.parser.Parse(chunk if begun else chunk.lstrip(), False)
            yield from reader.found
            reader.found.clear()
        reader.parser.Parse("", True)
        yield from reader.found
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"{name}, line {error.lineno}: bad XML: {cause}") from None
    if reader.aliases:
        message = "%s, line %d: %d lexemes have an alias but no phoneme, and are skipped"
        _log.warning(message, name, reader.aliases[0], len(reader.aliases))


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.found: list[Found] = []
        self.aliases: list[int] = []
        self.about: dict[str, str] = {}
        self.text: list[str] = []
        self.preferred = False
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
        self.tag = next(filter(is_tag, tags), "")
        self.line = self.parser.CurrentLineNumber
        self.words: list[str] = []
        self.phonemes: list[str] = []
        self.has_alias = False

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        element = element.rpartition(":")[2]
        self.text.clear()
        if not self.about:
            if element != "lexicon":
                raise self._error(f"<{element}> is not a PLS <lexicon>")
            self.about = {key: attributes.get(key, "") for key in ("alphabet", "xml:lang")}
        elif element == "lexeme":
            self._begin_lexeme(attributes.get("role", ""))
        elif element == "phoneme":
            self.preferred = attributes.get("prefer") == "true"

    def _end(self, element: str) -> None:
        element = element.rpartition(":")[2]
        text = " ".join("".join(self.text).split())
        self.text.clear()
        if element == "grapheme" and text:
            self.words.append(text)
        elif element == "phoneme":
            self.phonemes.insert(0 if self.preferred else len(self.phonemes), text)
        elif element == "alias":
            self.has_alias = True
        elif element == "lexeme":
            if not self.words:
                raise self._error("a lexeme has no grapheme")
            if self.has_alias and not self.phonemes:
                self.aliases.append(self.line)
                return
            for word in self.words:
                for phones in self.phonemes or [""]:
                    self.found.append((self.line, word, phones, self.tag, self.about))
