import gc
import io
import logging
import os
import shutil
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from utter.cli import main
from utter.cli.console import show_library_messages
from utter.export.freezer import budget
from utter.files.paths import shipped
from utter.inference.learner import learn
from utter.lexicon import read_dictionary

pytest_plugins = [
    f"tests.fixtures.{name}" for name in ("accents", "exports", "small_model", "tables")
]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # with whole dictionaries alive, the usual 700 costs a tenth of the time
os.environ.setdefault("UTTER_CACHE", str(Path(__file__).parents[1] / ".pytest_cache" / "utter"))
# No test sees the natural voices of whoever runs it, or fetches one.
os.environ["HF_HUB_CACHE"] = str(Path(__file__).parents[1] / ".pytest_cache" / "no-voices")
os.environ["HF_HUB_OFFLINE"] = "1"
# What a test hears must not depend on whether a command has run, or a kernel is yet to compile.
show_library_messages()
for package in ("utter", "synth"):
    logging.getLogger(package).addFilter(lambda said: "happens only once" not in said.getMessage())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that needs another program, even through a fixture, is one of the `tools` tests."""
    for item in items:
        if "need" in item.fixturenames:
            item.add_marker(pytest.mark.tools)


@pytest.fixture(autouse=True)
def own_workspace(tmp_path, monkeypatch):
    """No test sees the corrections of whoever runs it."""
    folder = tmp_path / "workspace"
    monkeypatch.setenv("UTTER_WORKSPACE", str(folder))
    return folder


@pytest.fixture(scope="session", autouse=True)
def shipped_trees_are_tried_once():
    """Every export begins by running its trees over the whole dictionary, which takes seconds."""
    full_trees_of, known = budget.full_trees_of, {}

    def remembered(model, *options):
        if Path(model.archive.name).parent != shipped("models"):
            return full_trees_of(model, *options)
        if model.archive.name not in known:
            known[model.archive.name] = full_trees_of(model, *options)
        return known[model.archive.name]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "full_trees_of", remembered)
        yield


@pytest.fixture
def cli(capsysbinary, monkeypatch):
    """Run `utter ARGUMENTS` in this process; gives .code, .out, .err and .data (raw output)."""

    def run(*arguments, stdin=""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        reader = io.BufferedReader(io.BytesIO(data))
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(reader, encoding="utf-8"))
        capsysbinary.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        text = out.decode(errors="replace").replace("\r\n", "\n")
        return SimpleNamespace(code=ended.value.code, out=text, err=err.decode(), data=out)

    return run


@pytest.fixture(scope="session")
def need():
    """Skips a test whose tools are absent, and says so. CI must have them all."""

    def check(*tools):
        if missing := [tool for tool in tools if not shutil.which(tool)]:
            reason = f"not tried with {' and '.join(missing)}: not installed"
            (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def cmudict():
    return read_dictionary(shipped("training_sets") / "cmudict.dict")


@pytest.fixture(scope="session")
def sample(cmudict):
    return cmudict[::60]


@pytest.fixture(scope="session")
def unseen(cmudict, sample):
    seen = {entry.word for entry in sample}
    return [entry for entry in cmudict[30::150] if entry.word not in seen]


@pytest.fixture(scope="session")
def learned(sample):
    """The model of each preset for the sample."""
    return cache(lambda preset: learn(sample, preset))


@pytest.fixture
def dictionary(tmp_path):
    """Write entries as a dictionary file."""

    def write(entries, name="lexicon.tsv"):
        lines = (f"{entry.word}\t{' '.join(entry.phones)}\n" for entry in entries)
        (tmp_path / name).write_text("".join(lines), encoding="utf-8")
        return tmp_path / name

    return write
