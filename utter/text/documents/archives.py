"""Reads the XML inside an EPUB or a DOCX file, within limits. Nothing outside it is opened."""

import posixpath
import unicodedata
import zipfile
from collections.abc import Iterator
from html import unescape
from io import BytesIO
from typing import BinaryIO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from utter.core.errors import InputError
from utter.files.encodings import decode_chunks

MAX_FILES = 20_000  # in an archive
MAX_FILE_BYTES = 32 << 20  # of one file of text, unpacked
MAX_BYTES = 128 << 20  # of all that is unpacked from one archive
MAX_ELEMENTS = 1_000_000  # in one file
MAX_DEPTH = 200  # of elements


def check_tree(name: str, depth: int, elements: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"{name} has elements nested over {MAX_DEPTH} deep")
    if elements > MAX_ELEMENTS:
        raise InputError(f"{name} has over {MAX_ELEMENTS:,} elements")


def resolve(base: str, address: str) -> tuple[str, str]:
    """The file and the fragment that an address in the file `base` points to."""
    path, _, fragment = address.strip().partition("#")
    if path:
        base = posixpath.normpath(posixpath.join(posixpath.dirname(base), unquote(path)))
    return base.lstrip("/"), unquote(fragment)


def text_of(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _key(path: str) -> str:
    """Books that were made on Windows or a Mac name their files in another case or form."""
    return unicodedata.normalize("NFC", path).replace("\\", "/").lower()


class Archive:
    """A zip file, whose members are unpacked into memory when they are asked for."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        try:
            self._zip = zipfile.ZipFile(file)
        except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError) as error:
            raise InputError(f"{name} is a damaged or incomplete archive: {error}") from None
        members = self._zip.infolist()
        if len(members) > MAX_FILES:
            raise InputError(f"{name} holds over {MAX_FILES:,} files")
        self._members = {_key(member.filename): member for member in members}
        self._members.update({member.filename: member for member in members})
        self._unpacked = 0

    def __contains__(self, path: str) -> bool:
        return path in self._members or _key(path) in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._zip.namelist())

    def _member(self, path: str) -> zipfile.ZipInfo:
        if path not in self:
            raise InputError(f"{self.name} is damaged: it lacks {path}")
        return self._members.get(path) or self._members[_key(path)]

    def own_name(self, path: str) -> str:
        """A path as the archive spells it, so that two addresses of one file compare equal."""
        return self._member(path).filename if path in self else path

    def size(self, path: str) -> int:
        return self._member(path).file_size

    def check_sizes(self, paths: list[str]) -> None:
        """Refuse files that are too large, before any of them is unpacked."""
        for path in paths:
            if self.size(path) > MAX_FILE_BYTES:
                raise InputError(f"{self.name}: {path} unpacks to over {MAX_FILE_BYTES >> 20} MB")
        if self._unpacked + sum(map(self.size, paths)) > MAX_BYTES:
            raise InputError(f"{self.name} unpacks to over {MAX_BYTES >> 20} MB of text")

    def read(self, path: str) -> bytes:
        self.check_sizes([path])
        member = self._member(path)
        if member.flag_bits & 1:
            raise InputError(f"{self.name} is locked with a password")
        # Other methods are allowed in neither format, and zipfile does not bound their output.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{self.name}: {path} is packed by a method other than Deflate")
        self._unpacked += member.file_size
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)
        except Exception as error:  # zipfile and zlib each raise their own types
            raise InputError(f"{self.name} is damaged: cannot unpack {path}: {error}") from None

    def text(self, path: str) -> str:
        return "".join(decode_chunks(BytesIO(self.read(path)), f"{self.name}: {path}"))

    def xml(self, path: str) -> Element:
        """The tree of an XML file. Its elements and attributes are named without their prefixes."""
        name, builder = f"{self.name}: {path}", TreeBuilder()
        depth = elements = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth, elements
            depth, elements = depth + 1, elements + 1
            check_tree(name, depth, elements)
            local = {key.rpartition(":")[2]: value for key, value in attributes.items()}
            builder.start(tag.rpartition(":")[2], local)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            builder.end(tag.rpartition(":")[2])

        def refuse_entity(*_: object) -> None:
            raise InputError(f"{name} declares entities of its own, which are not read")

        parser = expat.ParserCreate()
        parser.UseForeignDTD(True)  # so that &nbsp; is reported as skipped; no DTD is ever read
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = builder.data
        parser.SkippedEntityHandler = lambda entity, _: builder.data(unescape(f"&{entity};"))
        parser.EntityDeclHandler = refuse_entity
        try:
            parser.Parse(self.text(path).lstrip(), True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise InputError(f"{name}, line {error.lineno}: bad XML: {cause}") from None
        return builder.close()
