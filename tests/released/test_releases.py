"""Each folder here was made by a release, with scripts/builders/release_pins.py."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from scripts.builders import release_pins
from scripts.builders.pins import messages
from scripts.builders.pins.basics import UNKNOWN
from scripts.checks import targets
from utter import Utter
from utter.workspace.database import VERSION

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def recorded(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def surface():
    return release_pins.surface(RELEASES[0] / "tree.utter")


def flat(value):
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return [leaf for part in value for leaf in flat(part)]
    return [value]


def test_the_first_release_is_among_them():
    assert RELEASES[0].name == "0.1.0"


@pytest.mark.slow
def test_what_was_stored_says_what_it_said(release, tmp_path):
    now = release_pins.answers(shutil.copytree(release, tmp_path / "copy"))
    for name, then in recorded(release, "answers.json").items():
        near = [pytest.approx(x, 1e-3, 1e-5) if isinstance(x, float) else x for x in flat(then)]
        assert flat(now[name]) == near, name


@pytest.mark.slow
def test_an_old_workspace_takes_new_corrections_and_keeps_the_old(release, tmp_path):
    utter = Utter(workspace=shutil.copytree(release / "workspace", tmp_path / "copy"))
    before = utter.corrections()
    added = utter.correct("zorblefrat", "Z AO1 R B")
    assert set(utter.corrections()) == {*before, added}
    assert utter.learn().generation == 2


def test_exported_corrections_still_import(release, cli):
    assert cli("correct", "-f", release / "corrections.tsv").code == 0
    now = [[c.word, " ".join(c.phones), c.pos or "", c.pinned] for c in Utter().corrections()]
    assert sorted(now) == recorded(release, "answers.json")["workspace"]["corrections"]


@pytest.fixture(scope="module")
def firmware(need, tmp_path_factory):
    need("gcc")
    folder = tmp_path_factory.mktemp("firmware")
    Utter(RELEASES[0] / "tree.utter", folder / "none").export(folder, format="c")
    return targets.build_for_host(folder)


@pytest.mark.slow
def test_todays_c_loads_an_old_blob(release, firmware):
    requests = [f"w{word}" for word in UNKNOWN]
    said = targets.on_host(firmware, requests, release / "rules.bin")
    then = recorded(release, "answers.json")["rules.bin"][1 : 1 + len(requests)]
    assert said == [f"0\t{phones}" for phones in then]


@pytest.mark.slow
@pytest.mark.parametrize("name", [path.name for path in RELEASES[2:]])
def test_todays_c_says_the_messages_of_an_old_blob(name, firmware):
    release = Path(__file__).parent / name
    requests = [f"t{text}" for text in messages.ASKED]
    said = targets.on_host(firmware, requests, release / messages.FIRST_FILE)
    then = recorded(release, "answers.json")[messages.FIRST_FILE]
    assert said == [f"0\t{phones}" for phones in then]


@pytest.mark.slow
def test_public_names_take_the_same_arguments(release, surface):
    for name, then in recorded(release, "surface.json")["python"].items():
        assert name in surface["python"]
        now = surface["python"][name]
        placed = [each[0] for each in then if each[1] in BY_POSITION]
        assert [each[0] for each in now if each[1] in BY_POSITION][: len(placed)] == placed, name
        assert {each[0] for each in then} <= {each[0] for each in now}, name
        needed = {each[0] for each in now if each[2] == "required" and "VAR" not in each[1]}
        assert needed <= {each[0] for each in then if each[2] == "required"}, name


@pytest.mark.slow
def test_commands_keep_their_flags(release, surface):
    for name, flags in recorded(release, "surface.json")["commands"].items():
        assert set(flags) <= set(surface["commands"][name]), name


def test_the_exported_c_keeps_its_declarations_in_their_order(release, surface):
    for name, then in recorded(release, "surface.json").items():
        if name.split()[-1] == "c":
            assert [line for line in surface[name] if line in then] == then, name


def test_routes_voices_and_alphabets_stay(release, surface):
    for kind in ("routes", "choices"):
        for name, then in recorded(release, "surface.json").get(kind, {}).items():
            assert set(then) <= set(surface[kind][name]), name


def test_an_old_workspace_is_converted_only_by_a_change_and_covers_what_it_did(release, tmp_path):
    folder = shutil.copytree(release / "workspace", tmp_path / "copy")
    utter, database = Utter(workspace=folder), folder / "workspace.sqlite"
    text = " ".join(f"We {w} {w.upper()} {w.title()}'s." for w, *_ in utter.corrections())
    before, cases = utter.transcribe(text), {each.word: each.case for each in utter.corrections()}
    assert release.name != "0.1.0" or set(cases.values()) == {"any"}
    assert database.read_bytes() == (release / "workspace" / database.name).read_bytes()
    utter.correct("La Jolla", "L AH0 HH OY1 AH0")
    assert utter.transcribe(text) == before
    assert {each.word: each.case for each in utter.corrections()} == cases | {"la jolla": "any"}
    with closing(sqlite3.connect(database)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert connection.execute("PRAGMA user_version").fetchone() == (VERSION,)
