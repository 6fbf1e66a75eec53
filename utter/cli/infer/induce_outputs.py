"""The files that `utter induce` writes. The end of each name says what goes in it."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from utter.cli.console import note
from utter.core.errors import InputError
from utter.files.paths import check_writable, write_atomically
from utter.induction import model_file
from utter.induction.teachable import TeachableClassifier

_SOURCES = {".c": "c", ".h": "c", ".py": "python", ".json": "json", ".dot": "dot", ".gv": "dot"}
_PICTURES = (".png", ".svg", ".pdf")
_RULES_DRAWN = 40  # of a larger tree, only the top


def check_outputs(outputs: Sequence[Path], save: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse before any work is done. Only a saved model may be written over what was read."""
    for path in outputs:
        if path.suffix.lower() not in (*_SOURCES, *_PICTURES, ".txt"):
            raise InputError(
                f"cannot write {path}: end the name in .c, .py, .json, .dot, .txt, .png, .svg or "
                ".pdf; --save keeps the whole model"
            )
    written = [*outputs, *([save] if save else [])]
    if len({path.resolve() for path in written}) < len(written):
        raise InputError("two outputs have the same name")
    given = [path for path in inputs if path.is_file()]
    for path in written:
        check_writable(path)
        is_input = path.is_file() and any(map(path.samefile, given))
        if is_input and not (path == save and model_file.is_model(path)):
            raise InputError(f"cannot write {path}: it is also an input")


def write_outputs(
    model: TeachableClassifier, outputs: Sequence[Path], save: Path | None, name: str
) -> None:
    """No file takes its place until all have been made."""
    with ExitStack() as stack:
        for path in outputs:
            suffix, file = path.suffix.lower(), stack.enter_context(write_atomically(path))
            if suffix in _PICTURES:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Glyph .* missing")  # shown as a box
                    whole = model.get_n_leaves() <= _RULES_DRAWN
                    (model.plot(None) if whole else model.plot()).savefig(file, format=suffix[1:])
            elif suffix in _SOURCES:
                file.write(model.export(_SOURCES[suffix], name=name).encode())
            else:
                file.write(f"{model.rules()}\n".encode())
        if save:
            model.save(save)
    for path in (*outputs, *([save] if save else [])):
        note(f"wrote {path}")
