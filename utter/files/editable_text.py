"""A text file whose lines can be replaced, while all its other bytes stay as they are."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from utter.core.errors import InputError
from utter.files.codepages import guess_code_page
from utter.files.encodings import decode_chunks

_LINE_END = re.compile(r"(\r\r\n|\r\n|[\r\n\x85\u2028\u2029])")  # as `split_lines` has it
_UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


class EditableText:
    """Lines are numbered from 1, and are given and taken without their ends."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._path = path
        text = "".join(decode_chunks(io.BytesIO(data), str(path)))
        forms = ((mark, encoding) for encoding in _UNICODE for mark in ("", "\ufeff"))
        unicode = next((form for form in forms if (form[0] + text).encode(form[1]) == data), None)
        self._mark, self._encoding = unicode or ("", guess_code_page(data, str(path)))
        if not unicode:
            text = data.decode(self._encoding)
        pieces = _LINE_END.split(text)
        self._lines, self._ends = pieces[::2], [*pieces[1::2], ""]
        self._usual_end = max(dict.fromkeys(self._ends[:-1]), key=self._ends.count, default="\n")

    def line(self, number: int) -> str:
        return self._lines[number - 1]

    def numbered_from(self, first: int) -> Iterator[tuple[int, str]]:
        return ((number, self.line(number)) for number in range(first, len(self._lines) + 1))

    def can_hold(self, text: str) -> bool:
        return text.encode(self._encoding, "ignore").decode(self._encoding) == text

    def edited(self, replaced: Mapping[int, Sequence[str]], appended: Sequence[str]) -> bytes:
        """The bytes with other lines, or none, in place of some, and with more at the end."""
        pieces = []
        for number, (line, end) in enumerate(zip(self._lines, self._ends, strict=True), 1):
            if lines := replaced.get(number, [line]):
                pieces.append(self._usual_end.join(lines) + end)
        if appended and self._lines[-1] and replaced.get(len(self._lines), True):
            pieces.append(self._usual_end)  # the last line had no end
        pieces += (line + self._usual_end for line in appended)
        try:
            return (self._mark + "".join(pieces)).encode(self._encoding)
        except UnicodeEncodeError as error:
            raise InputError(
                f"cannot write {self._path}: its encoding, {self._encoding}, has no "
                f"{error.object[error.start]!r}; save it as UTF-8"
            ) from None
