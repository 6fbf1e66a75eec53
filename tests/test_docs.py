"""The examples of each page run in order, in one empty folder."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from utter.cli import COMMANDS
from utter.inference.learner import learn
from utter.teaching.generations import set_base
from utter.workspace.folder import Workspace

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These start from a twentieth of the dictionary, since relearning all of it takes a minute.
RELEARNING = ("teaching.md", "sentences.md")
EXAMPLE = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PLAIN = re.compile(r"""utter(?:[\w ./:=,-]|"[^"$`\\]*"|'[^']*')*""")


def text(page):
    return page.read_text(encoding="utf-8")


def in_a_shell(command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-c", command],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "PATH": path},
    )
    return SimpleNamespace(code=done.returncode, out=done.stdout, err=done.stderr)


def run_session(session, cli):
    """`...` in the output matches anything. `cli` saves starting Python for a plain command."""
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        is_plain = cli and PLAIN.fullmatch(command)
        done = cli(*shlex.split(command)[1:]) if is_plain else in_a_shell(command)
        assert done.code == 0, f"{command}\n{done.err}"
        pattern = ".*".join(map(re.escape, re.split(r"\n?\.\.\.\n?", expected.strip())))
        assert re.fullmatch(pattern, done.out.strip(), re.DOTALL), f"{command}\n{done.out}"


@pytest.mark.skipif(not shutil.which("sh"), reason="the examples are written for a POSIX shell")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(text(p))], ids=lambda p: p.name
)
def test_the_examples_do_what_they_show(page, tmp_path, monkeypatch, cmudict, cli):
    monkeypatch.chdir(tmp_path)
    if page.name in RELEARNING:
        own = set(re.findall("[a-z']+", text(page).lower()))
        words = [each for at, each in enumerate(cmudict) if each.word in own or at % 20 == 0]
        learn(words, "tree").save(tmp_path / "base.utter")
        set_base(Workspace(), tmp_path / "base.utter")
    names = {}
    for language, example in EXAMPLE.findall(text(page)):
        if language == "python":
            exec(compile(example, page.name, "exec"), names)
        else:
            run_session(example, None if page == PAGES[0] else cli)  # the README's are all real


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", text(page), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_page_and_command_is_listed():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text(PAGES[0])] == []
    commands = text(ROOT / "docs" / "commands.md")
    assert [name for name in COMMANDS if f"`utter {name}" not in commands] == []
