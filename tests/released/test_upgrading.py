"""The upgrade steps of docs/whats-new.md, run as written on the workspaces that releases stored."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from textwrap import dedent

import pytest

from utter import Utter
from utter.teaching import Generations

HERE = Path(__file__).parent
NOTES = HERE.parents[1] / "docs" / "whats-new.md"
WORKSPACES = sorted(path.parent for path in HERE.glob("*/*/workspace.sqlite"))


def upgrade_steps():
    blocks = re.findall(r"```sh\n(.*?)^ *```", NOTES.read_text(encoding="utf-8"), re.M | re.S)
    return [line for block in blocks for line in dedent(block).splitlines()]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def sentence_with(correction):
    word = correction.written or correction.word
    if correction.affix:
        word = word.replace("-", "zarub")
    return correction.context or f"Say {word} now."


def taught(utter):
    """The corrections, and how each corrected word is said in a sentence."""
    corrections, sources = utter.corrections(), ("correction", "pel", "affix")
    said = [word for each in corrections for word in utter.transcribe(sentence_with(each)).words]
    return corrections, [word.phonemes for word in said if word.source in sources]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("sh"), reason="the steps are written for a POSIX shell")
@pytest.mark.parametrize("stored", WORKSPACES, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_the_steps_keep_what_was_taught_and_a_way_back(stored, own_workspace, tmp_path, cli):
    shutil.copytree(stored, own_workspace)
    before = taught(Utter(workspace=shutil.copytree(stored, tmp_path / "untouched")))
    assert len(before[1]) >= len(before[0]) > 0
    generations = len(Generations(tmp_path / "untouched").listed())

    printed = ""
    for step in upgrade_steps():
        program, *arguments = shlex.split(step)
        if program == "utter":
            done = cli(*arguments)
            assert done.code == 0, f"{step}\n{done.err}"
            printed += done.out
        elif program != "pip":  # the code under test stands for the new installation
            subprocess.run(["sh", "-c", step], cwd=tmp_path, check=True)

    assert files(tmp_path / "workspace-backup") == files(stored)
    listed = printed.replace("\t'-", "\t-")  # the apostrophe keeps a spreadsheet from running it
    assert all(f"\t{each.word}\t" in listed for each in before[0])
    assert taught(Utter()) == before
    assert f"now using generation {generations}" in printed
    if (stored / "generation-1.utter").exists():
        assert cli("generations", "use", 1).code == 0
        answers = json.loads((stored.parent / "answers.json").read_text(encoding="utf-8"))
        assert " ".join(Utter().predict("zorblefrat")[0].phonemes) == answers["generation 1"][0][0]
