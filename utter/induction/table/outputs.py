"""Writing a model's exports and pictures to files, in the format that each suffix names."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path

from utter.core.errors import InputError, ModelError
from utter.files.paths import check_writable, write_atomically
from utter.induction.table.regressor import Teachable, load_model
from utter.induction.table.rules import word_case
from utter.induction.table.storage import is_model
from utter.induction.table.validation import Curves

_SOURCES = {
    **{".c": "c", ".h": "c", ".py": "python", ".sql": "sql", ".js": "js", ".mjs": "js"},
    **{".json": "json", ".dot": "dot", ".gv": "dot", ".html": "html"},
}
_PICTURES = (".png", ".svg", ".pdf")
_MAX_RULES_DRAWN = 40  # of a larger tree, only the top levels are drawn


def check_outputs(
    outputs: Sequence[Path], save: Path | None, inputs: Iterable[Path], curve: Path | None = None
) -> None:
    """Refuse paths that `write_outputs` could not or should not write, before any work is done.

    No input may be overwritten, except that a saved model may be saved again.
    """
    for path in outputs:
        if path.suffix.lower() not in (*_SOURCES, *_PICTURES, ".txt"):
            raise InputError(
                f"cannot write {path}: end the name in .sql, .js, .c, .py, .json, .dot, .html, "
                ".txt, .png, .svg or .pdf; --save keeps the whole model"
            )
    if curve and curve.suffix.lower() not in _PICTURES:
        raise InputError(f"cannot write {curve}: end the name in .png, .svg or .pdf")
    written = [*outputs, *filter(None, (save, curve))]
    if len({path.resolve() for path in written}) < len(written):
        raise InputError("two outputs have the same name")
    input_files = [path for path in inputs if path.is_file()]
    for path in written:
        check_writable(path)
        is_input = path.is_file() and any(map(path.samefile, input_files))
        if is_input and not (path == save and is_model(path)):
            raise InputError(f"cannot write {path}: it is also an input")


def back_up_teaching(model: Teachable, path: Path) -> None:
    """Copy the model at `path`, if it has pins or corrections that saving `model` would lose."""
    if not is_model(path):
        return
    with suppress(ModelError):  # one that this release cannot read may have been taught too
        old = load_model(path)
        kept = {*model.pins_, *map(word_case, model.corrections_)}
        if kept.issuperset([*old.pins_, *map(word_case, old.corrections_)]):
            return
    names = (path.with_name(f"{path.name}.{number}") for number in count(1))
    backup = next(name for name in names if not name.exists())
    with write_atomically(backup) as file:
        file.write(path.read_bytes())
    warnings.warn(
        f"{path} would lose what it was taught, so it is kept as {backup}; give that to --pin "
        "and --correct to take over its pins and corrections",
        stacklevel=2,
    )


def write_outputs(
    model: Teachable,
    outputs: Sequence[Path],
    save: Path | None,
    name: str,
    probability_of: str | None = None,
    curves: tuple[Path, Curves, str] | None = None,
) -> None:
    """Write each of `outputs`, and the model itself to `save`. `name` prefixes the names in C.

    `curves` are a picture's path, its lines and their measure. No file is replaced until all have
    been made.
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
                label = probability_of if suffix == ".sql" else None
                file.write(model.export(_SOURCES[suffix], name=name, probability_of=label).encode())
            else:
                file.write(f"{model.rules()}\n".encode())
        if curves:
            from utter.induction.table.picture import draw_curves

            path, lines, measure = curves
            file = stack.enter_context(write_atomically(path))
            draw_curves(lines, measure).savefig(file, format=path.suffix.lower().removeprefix("."))
        if save:
            model.save(save)
