"""Text in a file for Graphviz."""

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_PIECE = 2000  # characters; Graphviz reads no quoted string of over 16 KB


def quoted(*lines: str) -> str:
    """A label that shows these lines as they are."""
    text = "\n".join(
        "".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in line) for line in lines
    )
    pieces = (text[start : start + _PIECE] for start in range(0, len(text) or 1, _PIECE))
    return " + ".join('"' + p.translate(_ESCAPES).replace("\n", "\\n") + '"' for p in pieces)
