"""Tells the format of a file of running text, by its first bytes and its name."""

import re
from pathlib import PurePath

HEAD_SIZE = 2048  # bytes that are enough to tell
TEXT_FORMATS = ("text", "markdown", "ssml")  # these can be read as a stream
BINARY_FORMATS = ("zip", "pdf", "office", "kindle")

_BY_SUFFIX = {
    **dict.fromkeys((".html", ".htm", ".xhtml", ".xht"), "html"),
    **dict.fromkeys((".srt", ".vtt"), "subtitles"),
    **dict.fromkeys((".md", ".markdown", ".mdown", ".mkd"), "markdown"),
    ".ssml": "ssml",
}
_HTML = re.compile(rb"(?is)(?:\s++|<\?[^>]*+>|<!--.*?-->)*+<(?:!doctype\s++html|html[\s>])")
_SUBTITLES = re.compile(rb"\s*+(?:WEBVTT\s|\d++\s++\d++:\d\d:\d\d[,.]\d++ *+-->)")


def format_of(head: bytes, name: str) -> str:
    """One of TEXT_FORMATS or BINARY_FORMATS, or "html" or "subtitles"."""
    suffix = PurePath(name).suffix.lower()
    if head.startswith(b"PK\x03\x04"):
        return "zip"
    if head.startswith(b"%PDF-") or (suffix == ".pdf" and b"%PDF-" in head):
        return "pdf"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "office"
    if head[60:68] == b"BOOKMOBI" or head.startswith(b"\xeaDRMION"):
        return "kindle"
    # Without byte-order marks and zeros, the ASCII in UTF-16 and UTF-32 can be matched too.
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    if _HTML.match(text):
        return "html"
    if _SUBTITLES.match(text):
        return "subtitles"
    return _BY_SUFFIX.get(suffix, "text")
