"""`Utter.export`: its options, and the files that it may and may not replace."""

import io
import json
import os
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from synth import voice_file
from utter import Utter, UtterError
from utter.core.records import Entry
from utter.export import load, writer
from utter.export.source_files import TEMPLATES
from utter.files.paths import shipped
from utter.teaching.accents import learn_accent


@pytest.mark.slow
def test_python_draws_the_same_tree_as_the_command(cli, tiny_model, tmp_path):
    options = ("--model", tiny_model, "--tree", "c", "--depth", 2)
    printed = cli("export", "--format", "dot", "-o", "-", *options).out
    assert Utter(tiny_model).export(tmp_path / "c.dot", tree="c", depth=2) == ""
    assert (tmp_path / "c.dot").read_text() == printed and "The phones of c" in printed


@pytest.mark.slow
def test_python_takes_an_encoding_reports_progress_and_prints(tiny_model, tmp_path):
    words, stages = tmp_path / "words.txt", []
    words.write_text("zorblefrat\n", "cp500")
    options = {"vocabulary": words, "encoding": "cp500"}
    with redirect_stdout(io.StringIO()) as printed:
        Utter(tiny_model).export(
            "-", format="json", progress=lambda stage, *_: stages.append(stage), **options
        )
    assert json.loads(printed.getvalue())["format"] == "utter-frozen-rules"
    assert "Listing the exceptions" in stages
    with pytest.raises(UtterError, match="klingon"):
        Utter(tiny_model).export(tmp_path / "a.json", vocabulary=words, encoding="klingon")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tree": "a"}, "go with the format dot"),
        ({"format": "dot", "depth": "2"}, "depth must be a whole number"),
        ({"format": "dot", "tree": 7}, "must be a str"),
        ({"voice": "deep"}, "go with the option speech"),
    ],
)
def test_bad_options_name_the_cause_and_write_nothing(tiny_model, tmp_path, options, cause):
    with pytest.raises(UtterError, match=cause):
        Utter(tiny_model).export(tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.fixture
def refused(monkeypatch):
    """Checks that an export is refused, and before it has frozen or written anything."""

    def check(utter, output, **options):
        with monkeypatch.context() as patch:
            patch.setattr(writer, "frozen_for", lambda *_, **__: pytest.fail("not refused"))
            with pytest.raises(UtterError, match="is an input"):
                utter.export(output, **options)

    return check


def test_the_model_is_kept_by_any_spelling_or_link(refused, tiny_model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = Path(shutil.copy(tiny_model, "m.utter")).absolute()
    Path("out").mkdir()
    Path("soft").symlink_to(model)
    Path("hard").hardlink_to(model)
    Path("out/utter.c").symlink_to(model)
    utter = Utter("m.utter")
    for output in ("m.utter", model, "out/../m.utter", "soft", "hard"):
        refused(utter, output, format="json")
    refused(utter, "out", format="c")
    monkeypatch.chdir("out")
    refused(utter, model, format="dot")


def test_shipped_files_are_kept(refused):
    for name in ("british", "forest", "tree"):
        refused(Utter("british"), shipped("models") / f"{name}.utter", format="blob")
    refused(Utter("tree"), TEMPLATES, format="c")


def test_an_accents_base_is_kept(refused, tiny_model, few_entries, tmp_path):
    taught = [Entry(entry.word, entry.phones) for entry in few_entries[:90:3]]
    learn_accent(Utter(tiny_model)._pronouncer(), taught).save(tmp_path / "accent.utter")
    refused(Utter(tmp_path / "accent.utter"), tiny_model, format="json")


@pytest.mark.slow
def test_the_workspaces_files_are_kept_but_its_folder_may_be_used(refused, tiny_model, tmp_path):
    utter = Utter(tiny_model, tmp_path)
    refused(utter, tmp_path / "workspace.sqlite", format="json")
    utter.correct("zorble", "Z UW1 B")
    utter.learn(full=True)
    models = list(tmp_path.glob("*.utter"))
    assert len(models) == 2
    for path in (*models, tmp_path / "workspace.sqlite", tmp_path / "workspace.sqlite-wal"):
        refused(Utter("tree", tmp_path), path, format="json")
    for _ in range(2):  # an earlier export may be replaced
        utter.export(tmp_path / "rules.json")
    assert load(tmp_path / "rules.json").word("zorble") == "Z UW1 B"


def test_the_vocabulary_and_the_voice_are_kept_inside_a_folder(refused, tiny_model, tmp_path):
    utter, words = Utter(tiny_model), tmp_path / "library.properties"
    words.write_text("zorble\n")
    refused(utter, words, format="json", vocabulary=words)
    refused(utter, tmp_path, format="arduino", vocabulary=words)
    voice = shutil.copy(voice_file.SHIPPED, tmp_path / "example.c")
    refused(utter, tmp_path, speech=True, voice=voice)
    (tmp_path / "utter.h").symlink_to(voice_file.SHIPPED)
    refused(utter, tmp_path, speech=True, voice="deep")


# Exports into the folders 1, 2, 3... in child processes. Child n is killed just before it opens,
# removes or renames a file in its folder for the nth time. Prints the first n that survives.
KILLED_EXPORTS = """
import os, shutil, signal, sys
from itertools import count
from pathlib import Path
from utter import Utter
from utter.export import writer

utter, top = Utter(sys.argv[1]), Path(sys.argv[2])
frozen = writer.frozen_for(utter._pronouncer(), 12_000)
writer.frozen_for = lambda *_, **__: frozen  # freezing once keeps the test quick
writer.summary = lambda *_: ""
for step in count(1):
    folder, calls = shutil.copytree(top / "old", top / str(step)), count(1)

    def kill(event, arguments):
        if event in ("open", "os.remove", "os.rename") and str(folder) in str(arguments[0]):
            if next(calls) == step:
                os.kill(os.getpid(), signal.SIGKILL)

    if (child := os.fork()) == 0:
        sys.addaudithook(kill)
        utter.export(folder)
        os._exit(0)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == 0:
        break
    assert status == -signal.SIGKILL
print(step)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_a_killed_export_never_leaves_old_and_new_files_together(tiny_model, tmp_path):
    names = ("utter.h", "utter.c", "example.c")
    (tmp_path / "old").mkdir()
    for name in (*names, "main.c"):
        (tmp_path / "old" / name).write_text("old")
    command = [sys.executable, "-c", KILLED_EXPORTS, tiny_model, tmp_path]
    steps = int(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    new = {name: (tmp_path / str(steps) / name).read_text("utf-8") for name in names}
    assert "old" not in new.values()
    counts_of_new = set()
    for step in range(1, steps):
        folder = tmp_path / str(step)
        left = {n: (folder / n).read_text("utf-8") for n in names if (folder / n).exists()}
        assert set(left.values()) == {"old"} or left.items() <= new.items()
        assert (folder / "main.c").read_text() == "old"
        counts_of_new.add(len(left.items() & new.items()))
    assert counts_of_new >= {0, 1, 2}  # some kills fell between two files


@pytest.mark.slow
def test_a_library_without_speech_drops_the_unedited_speaking_examples(tiny_model, tmp_path):
    utter, library = Utter(tiny_model), tmp_path / "Utter"
    utter.export(library, format="arduino", speech=True, budget="40k")
    (library / "examples/SpeakPWM/SpeakPWM.ino").write_text("// my own sketch")
    utter.export(library, format="arduino", budget="12k")
    assert {path.stem for path in library.rglob("*.ino")} == {"Phones", "SpeakPWM"}
    assert not (library / "extras/example.c").exists()
