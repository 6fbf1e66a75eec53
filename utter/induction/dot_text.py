"""Quoting text for Graphviz's DOT language."""

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_MAX_PIECE = 2000  # characters; Graphviz reads no quoted string of over 16 KB


def quoted(*lines: str) -> str:
    """A quoted DOT label that shows these lines literally, with U+XXXX for control codes."""
    text = "\n".join(
        "".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in line) for line in lines
    )
    pieces = (text[start : start + _MAX_PIECE] for start in range(0, len(text) or 1, _MAX_PIECE))
    return " + ".join('"' + p.translate(_ESCAPES).replace("\n", "\\n") + '"' for p in pieces)
