import io
import os
import signal
import stat
import subprocess
import sys

import pytest

from utter import UtterError
from utter.files.paths import can_seek, write_atomically, write_together

posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and signals")


@pytest.fixture(params=["unnamed", "named"])
def preamble(request, monkeypatch):
    """Run with each kind of partial file. Gives the code that does the same in a child."""
    if request.param == "unnamed":
        if not hasattr(os, "O_TMPFILE"):
            pytest.skip("needs O_TMPFILE")
        return "import os\n"
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    return "import os; vars(os).pop('O_TMPFILE', None)\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def write(path, content):
    with write_atomically(path) as file:
        file.write(content)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@posix
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o755])
def test_overwriting_keeps_the_mode_and_shows_nothing_meanwhile(folder, preamble, mode):
    path = folder / "a"
    path.touch()
    path.chmod(mode)
    with write_atomically(path) as file:
        assert not os.fstat(file.fileno()).st_mode & 0o077
    assert stat.S_IMODE(path.stat().st_mode) == mode


@posix
def test_a_new_file_has_the_usual_mode(folder, preamble):
    (folder / "usual").touch()
    write(folder / "a", b"new")
    assert (folder / "a").stat().st_mode == (folder / "usual").stat().st_mode


@pytest.mark.skipif(os.name != "posix" or os.getuid() != 0, reason="needs the superuser")
def test_overwriting_keeps_the_owner_and_group(folder, preamble):
    path = folder / "a"
    path.touch()
    os.chown(path, 1234, 5678)
    write(path, b"new")
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


def test_a_read_only_file_is_refused(folder):
    write_together(folder, {"a": b"old", "b": b"old"})
    (folder / "b").chmod(0o444)
    with pytest.raises(UtterError, match="b: it is read-only"):
        write(folder / "b", b"new")
    with pytest.raises(UtterError, match="b: it is read-only"):
        write_together(folder, {"a": b"new", "b": b"new"})
    assert contents(folder) == {"a": b"old", "b": b"old"}


@posix
def test_a_symbolic_link_is_followed(folder, preamble):
    (folder / "link").symlink_to("a")
    write(folder / "link", b"new")
    assert (folder / "link").is_symlink() and (folder / "a").read_bytes() == b"new"


def test_a_failure_leaves_the_old_file_and_no_other(folder, preamble):
    name = "é" * 120
    write(folder / name, b"old")
    with pytest.raises(KeyboardInterrupt), write_atomically(folder / name) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert contents(folder) == {name: b"old"}


def test_a_second_writer_leaves_the_first_ones_partial_file_alone(folder, preamble):
    with write_atomically(folder / "a") as file:
        file.write(b"first")
        write(folder / "a", b"second")
    assert contents(folder) == {"a": b"first"}


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_killed_writer_leaves_no_litter_for_good(folder, preamble, name):
    write(folder / "a", b"old")
    program = f"""{preamble}from utter.files.paths import write_atomically
with write_atomically({str(folder / "a")!r}) as file:
    os.kill(os.getpid(), {int(signal.Signals[name])})"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == -signal.Signals[name]
    assert (folder / "a").read_bytes() == b"old"
    write(folder / "a", b"new")
    assert contents(folder) == {"a": b"new"}


@pytest.mark.slow
@posix
def test_a_kill_at_any_step_never_mixes_old_and_new_members(folder, preamble):
    (folder / "mine").write_bytes(b"mine")
    new = dict.fromkeys(["a", "src/b"], b"new")
    for step in range(1, 100):
        write_together(folder, dict.fromkeys([*new, "gone"], b"old"))
        program = f"""{preamble}import itertools, pathlib, sys
from utter.files.paths import write_together
steps = itertools.count(1)
def kill(event, arguments):
    if event in ("os.remove", "os.rename", "os.link") and next(steps) == {step}:
        os.kill(os.getpid(), 9)
sys.addaudithook(kill)
write_together(pathlib.Path({str(folder)!r}), {new!r}, ["gone"])"""
        code = subprocess.run([sys.executable, "-c", program]).returncode
        visible = {data for name, data in contents(folder).items() if "." not in name}
        assert not visible >= {b"old", b"new"}
        write_together(folder, new, ["gone"])
        assert contents(folder) == new | {"mine": b"mine"}
        if code != -signal.SIGKILL:
            break
    assert code == 0 and step > 5


def test_a_pipe_cannot_seek_whatever_it_claims(folder):
    class WindowsPipe(io.FileIO):
        def seekable(self):
            return True

    reading, writing = os.pipe()
    with WindowsPipe(reading), WindowsPipe(writing, "w") as pipe, (folder / "a").open("wb") as file:
        assert not can_seek(pipe)
        assert can_seek(file) and can_seek(io.BytesIO())
