"""Gets the lines of a PDF's text layer, with their places and styles, through PDFium."""

import ctypes
import re
import threading
from collections.abc import Iterator
from statistics import median
from typing import Any, BinaryIO

from utter.core.errors import InputError, UtterError
from utter.text.documents.book_text import BookText, Heading
from utter.text.documents.page_layout import Line, write_pages
from utter.text.documents.scripts import subscript, superscript

MAX_PAGES = 10_000
MAX_CHARACTERS = 20_000_000

_WORD = re.compile(r"\S+")
_DIGITS = re.compile(r"[-−]?\d+(?:,\d+)*|[*†‡]+")
# PDFium gives a hyphen at the end of a line as a control character, with no line break after it.
_LINE = re.compile(r"[^\r\n\x02\ufffe]+[\x02\ufffe]?")
_ITALIC_FONT = re.compile(rb"(?i:italic|oblique)|-\w*It\b|CMTI")
# What programs write when nobody has given a title or an author.
_PLACEHOLDER = re.compile(
    r"(?i)\(?(?:anonymous|unknown|untitled)\)?|microsoft word - .*|.*\.(?:docx?|dvi|indd|odt|tex)"
)
_ITALIC_FLAG = 1 << 6
_LOCK = threading.Lock()  # PDFium must not be called from two threads at once


def read_pdf(file: BinaryIO, name: str) -> BookText:
    try:
        import pypdfium2
    except ImportError:
        raise UtterError(f"reading {name} needs pypdfium2: pip install 'utter-tts[pdf]'") from None
    with _LOCK:
        try:
            document = pypdfium2.PdfDocument(file)
            try:
                return _read_document(document, pypdfium2.raw, name)
            finally:
                document.close()
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower():
                raise InputError(f"{name} is locked with a password; save a copy without") from None
            if "security" in str(error).lower():
                raise InputError(f"{name} is locked: its text is encrypted with DRM") from None
            raise InputError(f"{name} is a damaged PDF: {error}") from None


def _read_document(document: Any, raw: Any, name: str) -> BookText:
    if len(document) > MAX_PAGES:
        raise InputError(f"{name} has over {MAX_PAGES:,} pages")
    book, pages, pictures, characters = BookText(), [], [], 0
    for index in range(len(document)):
        page = document[index]
        text_page = page.get_textpage()
        characters += text_page.count_chars()
        if characters > MAX_CHARACTERS:
            raise InputError(f"{name} has over {MAX_CHARACTERS:,} characters")
        pages.append(list(_TextLayer(text_page, raw).lines()))
        if not pages[-1] and raw.FPDFPage_CountObjects(page):
            pictures.append(str(index + 1))
        page.close()
    if not any(pages):
        raise InputError(
            f"{name} has no text layer, so it is probably scanned; "
            "run it through an OCR program such as OCRmyPDF first"
        )
    if pictures:
        listed = ", ".join(pictures[:10]) + (" and more" if len(pictures) > 10 else "")
        book.warnings.append(f"{name}: pages with no text, which may be scanned: {listed}")
    starts = write_pages(pages, book)
    named = (document.get_metadata_value(key).strip() for key in ("Title", "Author"))
    book.title, book.author = ("" if _PLACEHOLDER.fullmatch(each) else each for each in named)
    book.contents = list(_outline(document, raw, starts))
    return book


def _outline(document: Any, raw: Any, starts: list[list[tuple[Line, int]]]) -> Iterator[Heading]:
    """The bookmarks, each at the line that has its title, or else at the place that it names."""
    for bookmark in document.get_toc():
        target, title = bookmark.get_dest(), " ".join(bookmark.get_title().split())
        page = target.get_index() if target else None
        if page is None or page >= len(starts):
            continue
        mode, view = target.get_view()
        top = view[1] if mode == raw.PDFDEST_VIEW_XYZ and len(view) > 1 and view[1] else 1e9
        below = [(line, start) for line, start in starts[page] if line.baseline <= top + 1]
        titled = [start for line, start in below if line.text.lower() == title.lower()]
        later = (lines[0][1] for lines in starts[page + 1 :] if lines)
        start = titled[0] if titled else below[0][1] if below else next(later, None)
        if start is not None:
            yield Heading(start, bookmark.level + 1, title)


class _TextLayer:
    """The characters of one page. Asking about each would be slow, so words stand for them."""

    def __init__(self, text_page: Any, raw: Any) -> None:
        self._owner, self._page, self._raw = text_page, text_page.raw, raw
        codes = (raw.FPDFText_GetUnicode(self._page, at) for at in range(text_page.count_chars()))
        self._text = "".join(chr(code) if 0 < code < 0x110000 else " " for code in codes)
        self._font = ctypes.create_string_buffer(200)

    def lines(self) -> Iterator[Line]:
        line = None
        for found in _LINE.finditer(self._text):
            words = [word.span() for word in _WORD.finditer(self._text, *found.span())]
            if not words:
                continue
            # PDFium may also break a line where the baseline shifts, as after a superscript.
            following = self._line(words)
            if line and line.runs_into(following):
                line = line.joined(following)
                continue
            if line:
                yield line
            line = following
        if line:
            yield line

    def _line(self, words: list[tuple[int, int]]) -> Line:
        samples = [start for start, _ in words[:: max(len(words) // 3, 1)]] + [words[-1][1] - 1]
        size = median(map(self._size, [*samples, min(words[0][0] + 1, words[0][1] - 1)]))
        baseline = self._baseline(min(samples, key=lambda at: abs(self._size(at) - size)))
        text, italics = "", []
        for start, end in words:
            text += " " if text else ""
            first = len(text)
            text = self._with_word(text, start, end, size, baseline)
            if self._is_italic((start + end - 1) // 2):
                italics.append((first, len(text)))
        left = self._owner.get_charbox(words[0][0])[0]
        right = self._owner.get_charbox(words[-1][1] - 1)[2]
        return Line(re.sub("[\x02\ufffe]", "-", text), left, right, baseline, size, italics)

    def _with_word(self, text: str, start: int, end: int, size: float, baseline: float) -> str:
        """`text` and one more word, whose small raised or lowered digits keep their meaning."""
        for digits in _DIGITS.finditer(self._text, start, end):
            first = stop = digits.end()
            while first > digits.start() and self._size(first - 1) < 0.85 * size:
                first -= 1
            shift = self._baseline(stop - 1) - baseline
            if first < stop and abs(shift) > 0.1 * size:
                text, small = (text + self._text[start:first]).rstrip(), self._text[first:stop]
                script = superscript if shift > 0 else subscript
                text, start = text + (script(text[-20:], small) or ""), stop
        return text + self._text[start:end]

    def _size(self, index: int) -> float:
        """The size of the type on the page. Many files set size 1, and scale it by a matrix."""
        matrix = self._raw.FS_MATRIX()
        self._raw.FPDFText_GetMatrix(self._page, index, matrix)
        return self._raw.FPDFText_GetFontSize(self._page, index) * abs(complex(matrix.c, matrix.d))

    def _baseline(self, index: int) -> float:
        x, y = ctypes.c_double(), ctypes.c_double()
        self._raw.FPDFText_GetCharOrigin(self._page, index, x, y)
        return y.value

    def _is_italic(self, index: int) -> bool:
        flags = ctypes.c_int()
        self._font.value = b""
        self._raw.FPDFText_GetFontInfo(self._page, index, self._font, len(self._font), flags)
        return bool(flags.value & _ITALIC_FLAG or _ITALIC_FONT.search(self._font.value))
