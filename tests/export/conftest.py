import runpy
from types import SimpleNamespace

import pytest

from scripts.checks import targets as target_machines
from utter.core.records import Entry
from utter.export import source_files
from utter.export.freezer.budget import freeze
from utter.export.frozen import ExactWord
from utter.inference.learner import learn
from utter.rules.model import Model

# Letters and phones that would end a string or a comment in C, Python or dot.
_AWKWARD = {
    "a": "a", "é": "e:", "o": 'o"', '"': "*/", "\\": "\\", "*": "/*", "/": "//", "'": "'''",
    "#": "#", "ж": "ʒ", "t": "??/", "ᄒ": "h", "ᅡ": "ɐ", "ᆫ": "&amp;",
}  # fmt: skip


@pytest.fixture(scope="session")
def targets():
    return target_machines


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Writes an export in every format; gives the folder, and the Python export as a module."""

    def write(export):
        folder = tmp_path_factory.mktemp("export")
        texts = {"rules.json": source_files.as_json(export.rules)} | source_files.c_files(
            export.blob
        )
        for name, text in (texts | {"phones.py": source_files.as_python(export.rules)}).items():
            (folder / name).write_text(text, "utf-8")
        (folder / "rules.bin").write_bytes(export.blob)
        python = SimpleNamespace(**runpy.run_path(str(folder / "phones.py")))
        return SimpleNamespace(folder=folder, python=python, rules=export.rules, blob=export.blob)

    return write


@pytest.fixture(scope="session")
def english(written):
    """The default model at 64k, with some taught words."""
    taught = {
        "nginx": "EH1 N JH IH0 N EH2 K S",
        "k8s": "K EY1 T S",
        "new york": "N UW0 Y AO1 R K",
        "résumé": "R EH1 Z AH0 M EY2",
        "et al.": "EH1 T AA1 L",
        "st. john": "S IH1 N JH AH0 N",
        "r&d": "AA1 R AH0 N D IY1",
    }
    entries = [Entry(word, tuple(phones.split())) for word, phones in taught.items()]
    exact = [
        ExactWord("LED", ("EH1", "L", "IY1", "D", "IY1"), True),
        ExactWord("Nice", ("N", "IY1", "S"), True),
        ExactWord("La Jolla", ("L", "AH0", "HH", "OY1", "AH0"), False),
        ExactWord("um", ("Y", "UW1", "M"), True),
    ]
    return written(freeze(Model.load(), budget=65536, taught=entries, exact=exact))


@pytest.fixture(scope="session")
def host(english, targets, need):
    """The English export under the sanitizers. It runs any other rules as a blob."""
    need("gcc")
    program = targets.build_for_host(english.folder)
    return lambda requests, *arguments: targets.on_host(program, requests, *arguments)


@pytest.fixture(scope="session")
def few_entries():
    return list(Model.load("tree").classified)[::60]


@pytest.fixture(scope="session")
def small_model(few_entries, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "small.utter"
    learn(few_entries, "tree").save(path)
    return path


@pytest.fixture(scope="session")
def tiny_model(few_entries, tmp_path_factory):
    words = {"led", "nice", "polish", "mail", "mailed", "bass", "record", "for", "the", "wind"}
    path = tmp_path_factory.mktemp("model") / "small.utter"
    listed = [entry for entry in Model.load("tree").classified if entry.word in words]
    learn([*few_entries[::3], *listed], "tree").save(path)
    return path


@pytest.fixture(scope="session")
def awkward_model():
    """Each letter has its phone, except that a word's last "t" is silent, and "ж" after "a"."""
    words = [a + b + c for a in _AWKWARD for b in _AWKWARD for c in "atж"]
    entries = []
    for word in words:
        sounded = word.removesuffix("t").replace("aж", "a")
        entries.append(Entry(word, tuple(_AWKWARD[letter] for letter in sounded)))
    return learn(entries, "tree")
