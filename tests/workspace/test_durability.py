import multiprocessing
import os
import shutil
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from utter import Utter, UtterError
from utter.workspace.database import FILE_NAME

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def in_children(*works):
    children = [multiprocessing.get_context("fork").Process(target=work) for work in works]
    for child in children:
        child.start()
    for child in children:
        child.join(900)  # time enough to compile
    assert [child.exitcode for child in children] == [0] * len(works)


@pytest.mark.slow
@forks
def test_kills_lose_no_acknowledged_correction(small, own_workspace):
    from scripts.benchmarks.teachbench.kills import kill_repeatedly

    tally = kill_repeatedly(small, own_workspace, 8)
    assert tally["Acknowledged corrections lost"] == 0 < tally["Corrections acknowledged"]


@pytest.mark.slow
@forks
@pytest.mark.parametrize("lexicon", [None, "names.csv"])
def test_kills_lose_no_undo_and_no_row_of_a_lexicon(small, own_workspace, tmp_path, lexicon):
    from scripts.benchmarks.teachbench.kills import kill_while_undoing

    if lexicon:
        (tmp_path / lexicon).write_text("# Our names\nword,phones\n")
    tally = kill_while_undoing(small, own_workspace, lexicon and tmp_path / lexicon, 10)
    assert tally.pop("Corrections and undos acknowledged") >= 2 * tally.pop("Kills")
    assert set(tally.values()) == {0}, tally
    assert not lexicon or (tmp_path / lexicon).read_text().startswith("# Our names\nword,phones\n")


@pytest.mark.slow
@forks
def test_two_writers_of_a_lexicon_lose_nothing(small, tmp_path):
    def writer(initial):
        def write():
            own = Utter(small, tmp_path / initial, lexicon=tmp_path / "names.csv")
            for letter in "abcdefghij":
                own.correct(f"{initial}orb{letter}", "Z AO1 R B")

        return write

    in_children(writer("z"), writer("v"))
    assert len(Utter(small, lexicon=tmp_path / "names.csv").corrections()) == 20


@pytest.mark.slow
@forks
def test_two_writers_lose_nothing_and_a_live_object_sees_both(utter):
    def writer(initial):
        def write():
            for letter in "abcdefghijklmnopqrst":
                utter.correct(f"{initial}orb{letter}", "Z AO1 R B")
            utter.learn(full=True)

        return write

    utter.predict("zorb")
    in_children(writer("z"), writer("v"))
    assert len(utter.corrections()) == 40
    assert [each.number for each in utter._workspace.store.generations()] == [1, 2]
    assert utter._pronouncer().model is not utter._pronouncer().base


@pytest.mark.slow
@forks
def test_a_full_disk_is_an_error_that_loses_nothing(utter, own_workspace, tmp_path):
    import resource

    def fill():
        limit = (own_workspace / FILE_NAME).stat().st_size
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        with pytest.raises(UtterError, match="cannot write the workspace"):
            for number in range(2, 1000):
                utter.correct("z" * number, "Z AO1 R B")
                (tmp_path / "acknowledged").write_text(str(number))
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        with pytest.raises(UtterError, match="cannot write"):
            utter.learn(full=True)

    utter.correct("z", "Z AO1 R B")
    in_children(fill)
    assert len(Utter().corrections()) == int((tmp_path / "acknowledged").read_text())
    assert utter.learn(full=True).generation == 1
    assert not list(own_workspace.glob(".*"))


def test_a_live_object_follows_a_workspace_that_is_restored_or_deleted(utter, own_workspace, say):
    backup = shutil.copy(own_workspace / FILE_NAME, own_workspace / "backup")
    utter.correct("cat", "K AA1 T")
    assert say("cat") == "K AA1 T"
    shutil.copy(backup, own_workspace / FILE_NAME)
    assert say("cat") == "K AE1 T"
    utter.correct("cat", "K EY1 T")
    shutil.rmtree(own_workspace)
    assert utter.corrections() == []


def test_reading_leaves_a_workspace_untouched(utter, own_workspace, cli):
    utter.correct("cat", "K AA1 T")
    before = {path: path.read_bytes() for path in own_workspace.iterdir()}
    for command in ("predict cat", "exceptions list", "exceptions export", "generations list"):
        assert cli(*command.split()).code == 0
    assert {path: path.read_bytes() for path in own_workspace.iterdir()} == before


def test_an_unusable_workspace_is_named_and_left_alone(utter, own_workspace, cli, tmp_path):
    def refusal(*options):
        before = path.read_bytes()
        ended = cli("correct", "cat", "K AA1 T", *options)
        assert (ended.code, path.read_bytes()) == (1, before)
        return ended.err

    path = own_workspace / FILE_NAME
    assert "is not a folder" in refusal("--workspace", path)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")
        assert "schema version 99" in refusal()
        connection.executescript("PRAGMA user_version = 0; PRAGMA application_id = 0")
        assert "another program" in refusal()
    path.write_bytes(b"not a database" * 100)
    assert f"cannot open the workspace {path}" in refusal()


@pytest.mark.slow
def test_waiting_for_a_busy_workspace_holds_up_no_other(small, tmp_path, monkeypatch):
    monkeypatch.setenv("UTTER_COMPILE", "never")  # which could outlast the wait for the lock
    busy, free = (Utter(small, tmp_path / name) for name in ("busy", "free"))
    for each in (busy, free):
        each.correct("cat", "K AA1 T")
    with closing(sqlite3.connect(tmp_path / "busy" / "workspace.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        with ThreadPoolExecutor() as threads:
            waiting = threads.submit(busy.correct, "car", "K AE1 R")
            time.sleep(0.5)
            try:
                threads.submit(free.correct, "car", "K AE1 R").result(20)
                assert len(threads.submit(free.corrections).result(20)) == 2
                assert len(threads.submit(busy.corrections).result(20)) == 1
                assert not waiting.done()
            finally:
                other.rollback()
    assert len(busy.corrections()) == 2
