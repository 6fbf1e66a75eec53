"""Saving a figure, in the format that the file extension names."""

import warnings
from pathlib import Path

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from utter.core.errors import InputError
from utter.files.paths import check_writable, write_atomically


def picture_format(path: Path) -> str:
    """The format that the extension names. Call this early, to refuse a bad path at once."""
    check_writable(path)
    suffix = path.suffix.lower().removeprefix(".") or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes().keys() - {"pgf"}:
        raise InputError(
            f"cannot write {path}: unknown picture format {suffix!r}; "
            "end the name in .png, .svg or .pdf"
        )
    return suffix


def save_figure(figure: Figure, path: Path) -> None:
    kind = picture_format(path)
    with write_atomically(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a rare letter shows as a box
        figure.savefig(file, format=kind)
