import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from utter import UtterError
from utter.files.locks import locked

INCREMENT = """

from utter.files.locks import locked
from utter.files.paths import write_atomically

for _ in range(25):
    with locked(path):
        count = int(path.read_bytes()) if path.exists() else 0
        with write_atomically(path) as file:
            file.write(b"%d" % (count + 1))
"""


@pytest.mark.slow
def test_processes_and_threads_lose_no_change(tmp_path):
    path = tmp_path / "count"
    program = f"import pathlib; path = pathlib.Path({str(path)!r}){INCREMENT}"
    children = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(3)]
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda _: exec(INCREMENT, {"path": path}), range(3)))
    assert [child.wait() for child in children] == [0, 0, 0]
    assert path.read_text() == "150"
    assert not list(tmp_path.glob(".*"))


def test_waiting_ends_in_an_error_and_a_kill_releases_the_lock(tmp_path):
    path = tmp_path / "model"
    program = f"""from utter.files.locks import locked
with locked({str(path)!r}): input("held\\n")"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as child:
        child.stdout.readline()
        with pytest.raises(UtterError, match=r"model: .* after 0\.05 seconds"), locked(path, 0.05):
            pass
        with locked(tmp_path / "another", 0):
            pass
        child.kill()
    with locked(path):
        pass
    assert not list(tmp_path.glob(".*"))


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(UtterError, match="nowhere does not exist"), locked(tmp_path / "nowhere/a"):
        pass
