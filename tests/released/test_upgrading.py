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

HERE = Path(__file__).parent
NOTES = HERE.parents[1] / "docs" / "whats-new.md"
WORKSPACES = sorted(path.parent for path in HERE.glob("*/*/workspace.sqlite"))


def upgrade_steps():
    blocks = re.findall(r"```sh\n(.*?)^ *```", NOTES.read_text(encoding="utf-8"), re.M | re.S)
    return [line for block in blocks for line in dedent(block).splitlines()]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def taught(utter):
    """The corrections, and how each corrected word is said in a sentence."""
    corrections = utter.corrections()
    texts = [each.context or f"Say {each.written or each.word} now." for each in corrections]
    said = [word for text in texts for word in utter.transcribe(text).words]
    return corrections, [word.phonemes for word in said if word.source in ("correction", "pel")]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("sh"), reason="the steps are written for a POSIX shell")
@pytest.mark.parametrize("stored", WORKSPACES, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_the_steps_keep_what_was_taught_and_a_way_back(stored, own_workspace, tmp_path, cli):
    shutil.copytree(stored, own_workspace)
    before = taught(Utter(workspace=shutil.copytree(stored, tmp_path / "untouched")))
    assert len(before[1]) >= len(before[0]) > 0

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
    assert all(f"\t{each.word}\t" in printed for each in before[0])
    assert taught(Utter()) == before
    earlier = list(stored.glob("generation-*.utter"))
    assert f"now using generation {len(earlier) + 1}" in printed
    if earlier:
        assert cli("generations", "use", 1).code == 0
        answers = json.loads((stored.parent / "answers.json").read_text(encoding="utf-8"))
        assert " ".join(Utter().predict("zorblefrat")[0].phonemes) == answers["generation 1"][0][0]
