"""The manual says what the code does. Each page's examples run in order, in one empty folder.

Links and anchors are checked by building the site, which .ci/run does.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from scripts import reproduce
from scripts.checks.examples import examples, run_page
from utter import Utter
from utter.cli import build_app
from utter.inference.learner import learn
from utter.teaching.generations import Generations

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
# These start from a twentieth of the dictionary, since relearning all of it takes a minute.
RELEARNING = ("oracle.md", "transcriptions.md")
needs_a_shell = pytest.mark.skipif(not shutil.which("sh"), reason="the examples are for POSIX")


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.slow
@needs_a_shell
@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda p: p.name)
def test_the_examples_do_what_they_show(page, tmp_path, monkeypatch, cmudict, cli):
    monkeypatch.chdir(tmp_path)
    if page.name in RELEARNING:
        own = set(re.findall("[a-z']+", text(page).lower()))
        words = [each for at, each in enumerate(cmudict) if each.word in own or at % 20 == 0]
        learn(words, "tree").save(tmp_path / "base.utter")
        Generations().set_base(tmp_path / "base.utter")
    run_page(page, None if page == PAGES[0] else cli)  # the README's are all real


@needs_a_shell
@pytest.mark.parametrize(
    "block, message",
    [
        ("console\n$ echo one\n...\n$ echo two\nthree", "echo two"),
        ("console\n$ echo Traceback >&2", "Traceback"),
        ("sh\npip install absent\nexit 3", "exit 3"),
        ("python\nassert 1 > 2, 'untrue'", "untrue"),
        ("text\nNothing to run.", "no examples"),
    ],
)
def test_a_wrong_example_fails(block, message, tmp_path):
    (tmp_path / "page.md").write_text(f"```{block}\n```\n")
    with pytest.raises(AssertionError, match=message):
        run_page(tmp_path / "page.md", with_sh=True)


def options(command, name="utter"):
    """The options of each command and subcommand, each with all its names."""
    found = {name: [[*each.opts, *each.secondary_opts] for each in command.params]}
    for word, below in getattr(command, "commands", {}).items():
        found |= options(below, f"{name} {word}")
    return found


def test_the_reference_has_every_command_option_and_method():
    page, commands = (
        text(DOCS / "reference/commands.md"),
        options(typer.main.get_command(build_app())),
    )
    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", page))
    flags = [names for each in commands.values() for names in each if names[0].startswith("-")]
    assert [names for names in flags if named.isdisjoint(names)] == []
    assert named - {name for names in flags for name in names} <= {"--help", "-s", "-ed", "-ing"}
    assert [name for name in commands if name.count(" ") == 1 and f"### {name}\n" not in page] == []
    api = text(DOCS / "reference/api.md")
    assert [
        name for name in dir(Utter) if name[0] != "_" and not re.search(f"`{name}[(`]", api)
    ] == []


def test_the_examples_that_cannot_run_here_use_real_options():
    commands = options(typer.main.get_command(build_app()))
    blocks = (
        b for page in PAGES for b in re.findall(r"^```sh\n(.*?)^```", text(page), re.M | re.S)
    )
    lines = [
        shlex.split(line, comments=True)
        for block in blocks
        for line in re.findall("^utter .*", block, re.M)
    ]
    assert lines
    for words in lines:
        known = {
            name
            for names in commands.get(" ".join(words[:3])) or commands[" ".join(words[:2])]
            for name in names
        }
        assert {word for word in words if word.startswith("-")} <= known, words


def test_the_paths_that_the_manual_and_the_code_name_exist():
    pattern = r"\b(?:utter|synth|scripts|tests|training_sets|docs)/[\w/.-]*\w"
    code = (path for name in ("utter", "synth", "scripts") for path in (ROOT / name).rglob("*.py"))
    named = {path for page in PAGES for path in re.findall(rf"(?<=[`\s]){pattern}", text(page))}
    named |= {path for file in code for path in re.findall(r"\bdocs/[\w/.-]*\w", text(file))}
    assert sorted(path for path in named if not (ROOT / path).exists()) == []


def test_every_benchmark_has_a_topic_and_every_topic_its_figures():
    run = {line.split()[0] for lines in reproduce.TOPICS.values() for line in lines}
    scripts = (ROOT / "scripts" / "benchmarks").glob("*.py")
    benchmarks = {f"scripts.benchmarks.{path.stem}" for path in scripts if "__main__" in text(path)}
    assert {module for module in run if ".benchmarks." in module} == benchmarks
    topics = re.findall(r"Topic\s`(\w+)`", text(DOCS / "measurements.md"))
    assert sorted(topics) == sorted(reproduce.TOPICS)


def test_reproducing_runs_the_chosen_topics_and_names_those_that_fail(tmp_path, monkeypatch, capfd):
    (tmp_path / "figure.json").write_text("[42]")
    topics = {name: [f"json.tool {{data}}/{name}.json"] for name in ("absent", "figure", "other")}
    monkeypatch.setattr(reproduce, "TOPICS", topics)
    with pytest.raises(SystemExit, match=r"^failed: absent$"):
        reproduce.main([str(tmp_path), "absent", "figure"])
    printed = capfd.readouterr().out
    assert "\n    42\n" in printed and "## other" not in printed
