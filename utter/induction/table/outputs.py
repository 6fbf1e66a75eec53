"""Writing a model's exports and pictures to files, in the format that each suffix names."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from utter.core.errors import InputError
from utter.files.paths import check_writable, write_atomically
from utter.induction.table.classifier import TeachableClassifier
from utter.induction.table.storage import is_model

_SOURCES = {".c": "c", ".h": "c", ".py": "python", ".json": "json", ".dot": "dot", ".gv": "dot"}
_PICTURES = (".png", ".svg", ".pdf")
_MAX_RULES_DRAWN = 40  # of a larger tree, only the top levels are drawn


def check_outputs(outputs: Sequence[Path], save: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse paths that `write_outputs` could not or should not write, before any work is done.

    No input may be overwritten, except that a saved model may be saved again.
    """
    for path in outputs:
        if path.suffix.lower() not in (*_SOURCES, *_PICTURES, ".txt"):
            raise InputError(
                f"cannot write {path}: end the name in .c, .py, .json, .dot, .txt, .png, .svg or "
                ".pdf; --save keeps the whole model"
            )
    written = [*outputs, *([save] if save else [])]
    if len({path.resolve() for path in written}) < len(written):
        raise InputError("two outputs have the same name")
    input_files = [path for path in inputs if path.is_file()]
    for path in written:
        check_writable(path)
        is_input = path.is_file() and any(map(path.samefile, input_files))
        if is_input and not (path == save and is_model(path)):
            raise InputError(f"cannot write {path}: it is also an input")


def write_outputs(
    model: TeachableClassifier, outputs: Sequence[Path], save: Path | None, name: str
) -> None:
    """Write each of `outputs`, and the model itself to `save`. `name` prefixes the names in C.

    No file is replaced until all have been made.
    """
    with ExitStack() as stack:
        for path in outputs:
            suffix = path.suffix.lower()
            file = stack.enter_context(write_atomically(path))
            if suffix in _PICTURES:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Glyph .* missing")  # shown as a box
                    is_small = model.get_n_leaves() <= _MAX_RULES_DRAWN
                    figure = model.plot(max_depth=None) if is_small else model.plot()
                    figure.savefig(file, format=suffix.removeprefix("."))
            elif suffix in _SOURCES:
                file.write(model.export(_SOURCES[suffix], name=name).encode())
            else:
                file.write(f"{model.rules()}\n".encode())
        if save:
            model.save(save)
