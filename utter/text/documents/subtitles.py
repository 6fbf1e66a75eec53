"""Reads the captions of SubRip (SRT) and WebVTT files, without their numbers and times."""

import re
from collections.abc import Iterator
from html import unescape

from utter.core.errors import InputError
from utter.text.documents.book_text import BookText
from utter.text.documents.passages import MODERATE, Emphasis

_TIME = r"(?:\d{1,4}:)?\d{1,2}:\d{1,2}(?:[,.:]\d{1,3})?"
_TIMING = re.compile(rf"\s*({_TIME})\s*--?>\s*({_TIME})")
_COMMENT = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|\Z)")
# A tag, the reading above ruby text, a time within a cue, or a position as in {\an8}.
_TAG = re.compile(
    r"""(?i: <rt>[^<]*+ | <(/?)(i|b|u|c|v|font|lang|ruby|rt)(?:[.\s][^<>]*+)?> )
      | <[\d:.]++> | \{\\[^{}]*+\}""",
    re.VERBOSE,
)
_TIME_IN_CUE = re.compile(r"<[\d:.]++>")
_NEW_SPEAKER = re.compile(r"\A((?:<[^<>]*+>|\{[^{}]*+\})*+)\s*(?:[-–—](?!\d)|>>|&gt;&gt;)\s*")
_PARAGRAPH_SECONDS = 1.5  # a silence so long between two captions begins a paragraph


def read_subtitles(source: str, name: str) -> BookText:
    """A caption is a line of the text, and a sentence may run on into the next."""
    book, last_end, last_line = BookText(), None, ""
    is_rolling = bool(_TIME_IN_CUE.search(source))  # automatic captions show each line twice
    for start, end, lines in _cues(source):
        if last_end is not None and start - last_end >= _PARAGRAPH_SECONDS:
            book.end_paragraph()
        last_end, opened = end, None
        book.new_line()
        for line in lines:
            if is_rolling and _TAG.sub("", line).split() == _TAG.sub("", last_line).split():
                continue
            last_line = line
            line, done = _NEW_SPEAKER.sub(r"\1", line).replace("♪", " "), 0
            for tag in _TAG.finditer(line):
                book.write(unescape(line[done : tag.start()]))
                done = tag.end()
                if (tag[2] or "").lower() in ("i", "b"):
                    if tag[1] and opened is not None:
                        book.mark(opened, Emphasis(MODERATE))
                    opened = None if tag[1] else len(book)
            book.write(unescape(line[done:]) + " ")
    if last_end is None and source.strip() and not source.lstrip().startswith("WEBVTT"):
        raise InputError(f"{name} has no caption with times such as 00:00:01,000 --> 00:00:03,500")
    return book


def _cues(source: str) -> Iterator[tuple[float, float, list[str]]]:
    """The start and end in seconds, and the lines, of each caption."""
    lines = re.split(r"\r*\n|\r", source)
    is_webvtt = source.lstrip().startswith("WEBVTT")
    timings = [(at, timing) for at, line in enumerate(lines) if (timing := _TIMING.match(line))]
    stops = [at for at, _ in timings[1:]] + [len(lines)]
    for (at, timing), stop in zip(timings, stops, strict=False):
        body = lines[at + 1 : stop]
        if stop < len(lines) and body:  # the line before a timing may be that cue's number or name
            is_name = is_webvtt and len(body) > 1 and not body[-2].strip()
            if is_name or body[-1].strip("\ufeff \t").isdecimal():
                body.pop()
        for index in range(1, len(body)):
            if is_webvtt and not body[index - 1].strip() and _COMMENT.match(body[index]):
                del body[index:]
                break
        yield _seconds(timing[1]), _seconds(timing[2]), [line for line in body if line.strip()]


def _seconds(time: str) -> float:
    fields = time.replace(",", ".").split(":")[:3]
    return sum(float(field) * 60**place for place, field in enumerate(reversed(fields)))
