"""Makes paragraphs and headings of the lines on printed pages, without what is in the margins."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from utter.text.documents.book_text import BookText
from utter.text.documents.passages import MODERATE, Emphasis
from utter.text.documents.structure import is_chapter_heading
from utter.text.word_classes import FUNCTION_WORDS, dictionary

_PAGE_NUMBER = re.compile(
    r"[-–—\[( ]*(?:(?i:page|p\.) ?)?(?:\d{1,4}|[ivx]{1,6})(?: ?(?:of|/) ?\d{1,4})?[-–—\]) ]*"
)
_LINE_NUMBER = re.compile(r"(\d{1,4})(?: |\Z)")
_CONTENTS_ENTRY = re.compile(r"(?:\. ?){5}\s*(?:\d{1,4}|[ivx]{1,6})\Z")
_ENDS_SENTENCE = re.compile(r"""[.!?:…]["'”’)]*\Z""")
_ITEM = re.compile(r"[•◦▪‣●]|\d{1,3}[.)] ")
_WORD = re.compile(r"[^\W\d_]+(?:-[^\W\d_]+)*")
_LARGER = 1.15  # type that is so many times the size of the body's is a heading's
_APART = 1.35  # lines that are so many times the usual distance apart are in two paragraphs
_MOST_DROP_CAPITALS = 50  # that are looked for on one page
_EDGE_LINES = 2  # at the top and at the bottom of a page, which may be running heads


class Line(NamedTuple):
    """A line of type. Lengths are in points, and heights count from the foot of the page."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    italics: list[tuple[int, int]]  # the start and end in `text` of each word in italics

    def runs_into(self, other: "Line") -> bool:
        """Whether `other` is the rest of this line."""
        is_level = abs(self.baseline - other.baseline) < 0.2 * self.size
        return is_level and -1 < other.left - self.right < self.size

    def joined(self, other: "Line") -> "Line":
        text = self.text + (" " if other.left - self.right > 0.2 * other.size else "")
        italics = [(start + len(text), end + len(text)) for start, end in other.italics]
        size = max(self, other, key=lambda line: len(line.text)).size
        return self._replace(
            text=text + other.text, right=other.right, size=size, italics=self.italics + italics
        )

    def without_first(self, count: int) -> "Line":
        italics = [(start - count, end - count) for start, end in self.italics if start >= count]
        return self._replace(text=self.text[count:], italics=italics)


def write_pages(pages: list[list[Line]], book: BookText) -> list[list[tuple[Line, int]]]:
    """Write the pages' text. Returns each page's lines, with where in the text each one starts."""
    layout = _Layout([_with_drop_capitals_in_place(_without_line_numbers(page)) for page in pages])
    starts: list[list[tuple[Line, int]]] = [[] for _ in pages]
    for paragraph in layout.paragraphs():
        first, previous = len(book), None
        level = layout.heading_level([line for _, line in paragraph])
        for (page, line), following in zip(paragraph, [*paragraph[1:], None], strict=True):
            starts[page].append((line, len(book)))
            if previous and not layout.continues_word(previous, line):
                book.write(" ")
            text = line.text
            if following and layout.is_broken_word(text, following[1].text):
                text = text[:-1]
            _write_line(book, text, [] if level else line.italics)
            previous = line
        if level:
            book.end_heading(first, level)
        book.end_paragraph()
    return starts


def _write_line(book: BookText, text: str, italics: list[tuple[int, int]]) -> None:
    done = opened = 0
    for index, (start, end) in enumerate(italics):
        if not index or start > done + 1:
            book.write(text[done:start])
            done, opened = start, len(book)
        book.write(text[done:end])
        done = end
        if index + 1 == len(italics) or italics[index + 1][0] > end + 1:
            book.mark(opened, Emphasis(MODERATE))
    book.write(text[done:])


def _without_line_numbers(page: list[Line]) -> list[Line]:
    """Take off numbers that count the lines, as in manuscripts, poems and court papers."""
    alone = [line for line in page if line.text.isdecimal() and len(line.text) < 5]
    others = [line for line in page if not line.text.isdecimal()]
    if others:
        left, right = min(line.left for line in others), max(line.right for line in others)
        in_margin = [line for line in alone if line.right < left or line.left > right]
        page = [line for line in page if len(in_margin) < 2 or line not in in_margin]
    # A line's number is its position on the page plus a constant, which a table's figures are not.
    numbered = defaultdict(list)
    for index, line in enumerate(page):
        if number := _LINE_NUMBER.match(line.text):
            numbered[int(number[1]) - index].append((index, number.end()))
    lines = max(numbered.values(), key=len, default=[])
    if len(lines) >= 3 and lines[-1][0] - lines[0][0] >= len(page) / 2:
        page = page.copy()
        for index, count in lines:
            page[index] = page[index].without_first(count)
    return [line for line in page if line.text and not _CONTENTS_ENTRY.search(line.text)]


def _is_drop_capital(line: Line, following: Line) -> bool:
    """Whether a line is one large letter, and `following` stands right beside it."""
    letter = line.text.lstrip("\"'“‘")
    if not (len(letter) == 1 and letter.isupper() and line.size > _LARGER * following.size):
        return False
    is_level = -following.size < following.baseline - line.baseline < line.size
    return is_level and -0.2 * line.size < following.left - line.right < line.size


def _with_drop_capitals_in_place(page: list[Line]) -> list[Line]:
    """A drop capital may be drawn before or after all the rest. It belongs before its word."""
    for capital in [line for line in page if len(line.text) <= 2][:_MOST_DROP_CAPITALS]:
        if beside := [line for line in page if _is_drop_capital(capital, line)]:
            page = [line for line in page if line is not capital]
            page.insert(page.index(max(beside, key=lambda line: line.baseline)), capital)
    return page


class _Layout:
    """The usual type size and line spacing of a document, and the decisions that rest on them."""

    def __init__(self, pages: list[list[Line]]) -> None:
        sizes: Counter[float] = Counter()
        for line in chain(*pages):
            sizes[round(line.size, 1)] += len(line.text)
        self.size = max(sizes, key=sizes.__getitem__, default=10)
        self.heading_sizes = sorted((s for s in sizes if s > _LARGER * self.size), reverse=True)
        distances = Counter(
            round(above.baseline - below.baseline)
            for page in pages
            for above, below in pairwise(page)
            if 0.8 * self.size < above.baseline - below.baseline < 3 * self.size
        )
        self.leading = max(sorted(distances), key=distances.__getitem__, default=1.2 * self.size)
        self.words = {word.lower() for line in chain(*pages) for word in _WORD.findall(line.text)}
        self.pages = self._without_running_heads(pages)

    def _edge_lines(self, page: list[Line]) -> Iterator[Line]:
        """The lines at the top and the bottom of a page that stand apart, or are in small type."""
        ordered = sorted(page, key=lambda line: line.baseline)
        for lines in (ordered, ordered[::-1]):
            for count in range(min(_EDGE_LINES, len(lines) - 1), 0, -1):
                if abs(lines[count].baseline - lines[count - 1].baseline) > _APART * self.leading:
                    yield from lines[:count]
                    break
            else:
                yield from (line for line in lines[:_EDGE_LINES] if line.size < 0.9 * self.size)

    def _without_running_heads(self, pages: list[list[Line]]) -> list[list[Line]]:
        """A running head recurs at one height on nearby pages, the same but for a page number."""

        def keys(line: Line, page: int) -> Iterator[tuple[str, int]]:
            height = round(line.baseline / 4)
            yield line.text, height
            for number in re.finditer(r"\d{1,4}", line.text):
                before, after = line.text[: number.start()], line.text[number.end() :]
                if is_chapter_heading(line.text) and not is_chapter_heading(before.strip()):
                    continue  # it is the chapter's number
                # Beside a page number in the corner, the words may change with every section.
                is_in_corner = not (before and after) and not _ENDS_SENTENCE.search(line.text)
                yield f"{'' if is_in_corner else before + after} {int(number[0]) - page}", height

        edges = [list(self._edge_lines(page)) for page in pages]
        seen = defaultdict(set)
        for number, lines in enumerate(edges):
            for key in chain.from_iterable(keys(line, number) for line in lines):
                seen[key].add(number)

        def is_running(line: Line, page: int) -> bool:
            if line.size > _LARGER * self.size:  # a heading, unless most pages have it
                same, *numbered = keys(line, page)  # "Sonnet 12" may well stand on page 12
                recurring = [same, *(numbered if _PAGE_NUMBER.fullmatch(line.text) else ())]
                return any(len(seen[key]) >= max(3, len(pages) / 2) for key in recurring)
            if _PAGE_NUMBER.fullmatch(line.text):
                return True
            nearby = {page - 2, page - 1, page + 1, page + 2}
            # A short last sentence can recur by chance, so a sentence must recur more often.
            least = min(3, len(pages)) if _ENDS_SENTENCE.search(line.text) else 2
            return any(seen[key] & nearby and len(seen[key]) >= least for key in keys(line, page))

        kept = []
        for number, page in enumerate(pages):
            body = [
                line for line in page if not (line in edges[number] and is_running(line, number))
            ]
            # A page is never all heads: its text only happens to be like its neighbours'.
            kept.append(body or [line for line in page if not _PAGE_NUMBER.fullmatch(line.text)])
        return kept

    def paragraphs(self) -> Iterator[list[tuple[int, Line]]]:
        """The lines of each paragraph, with the numbers of their pages."""
        paragraph: list[tuple[int, Line]] = []
        for number, page in enumerate(self.pages):
            for index, line in enumerate(page):
                if paragraph and self._begins_paragraph(paragraph, number, index):
                    yield paragraph
                    paragraph = []
                paragraph.append((number, line))
        if paragraph:
            yield paragraph

    def _begins_paragraph(self, paragraph: list[tuple[int, Line]], page: int, index: int) -> bool:
        (last_page, last), line = paragraph[-1], self.pages[page][index]
        if _is_drop_capital(last, line):
            return False
        if max(last.size, line.size) > _LARGER * min(last.size, line.size):
            return True
        drop = last.baseline - line.baseline if last_page == page else 0
        if drop > _APART * self.leading * max(line.size / self.size, 1):
            return not line.text[0].islower() or bool(_ENDS_SENTENCE.search(last.text))
        if len(paragraph) == 1 and is_chapter_heading(last.text) and not line.text[0].islower():
            return line.size <= _LARGER * self.size
        if not _ENDS_SENTENCE.search(last.text):
            return line.text[0] in "•◦▪‣●" or (drop <= 0 and is_chapter_heading(line.text))
        below = self.pages[page][index + 1 : index + 2]
        neighbours = [last, *below] if drop > 0 else below
        is_indented = any(line.left - other.left > 0.7 * line.size for other in neighbours)
        width = max(each.right - each.left for each in (line, *below, paragraph[0][1]))
        is_short = last.right - last.left < 0.75 * width
        return (
            is_indented or is_short or bool(_ITEM.match(line.text) or is_chapter_heading(line.text))
        )

    def heading_level(self, lines: list[Line]) -> int:
        """0 for a paragraph that is no heading."""
        size = round(lines[-1].size, 1)
        if size in self.heading_sizes and len(lines) <= 4:
            return self.heading_sizes.index(size) + 1
        is_chapter = len(lines) == 1 and is_chapter_heading(lines[0].text)
        return len(self.heading_sizes) + 1 if is_chapter else 0

    def continues_word(self, line: Line, following: Line) -> bool:
        """Whether no space belongs between two lines."""
        if _is_drop_capital(line, following):
            rest = following.text.split()[0].lower().strip(",.;")
            whole = line.text[-1].lower() + rest
            return line.text[-1] not in "AIO" or whole in dictionary() or rest not in dictionary()
        return len(line.text) > 1 and line.text[-1] in "-\xad¬—" and line.text[-2] != " "

    def is_broken_word(self, text: str, following: str) -> bool:
        """Whether a hyphen at the end of `text` is only the typesetter's, unlike "well-known"."""
        if text[-1] in "\xad¬":
            return True
        start, end = re.search(r"[^\W\d_]{1,40}(?=-\Z)", text[-41:]), _WORD.match(following)
        if not (start and end) or (end[0][0].isupper() and not start[0].isupper()):
            return False
        first, second = start[0].lower(), end[0].lower().partition("-")[0]
        if first + second in self.words or f"{first}-{second}" in self.words:
            return first + second in self.words
        words = dictionary()
        are_words = all(
            part in words and (len(part) > 3 or part in FUNCTION_WORDS) for part in (first, second)
        )
        stem = re.sub(r"(?:s|e?d|ing)\Z", "", first + second)
        return first + second in words or stem in words or not are_words
