"""Every command reads all the files that it is given, in order."""

import signal
import subprocess
import sys
import time

import pytest

FIRST, SECOND = "Zorblefrat came home.", "Glimmet went away."


@pytest.fixture
def both(tmp_path):
    (tmp_path / "a.txt").write_text(FIRST + "\n")
    (tmp_path / "b.txt").write_text(SECOND + "\n", encoding="utf-16")
    return "-f", tmp_path / "a.txt", "-f", tmp_path / "b.txt"


@pytest.mark.parametrize(
    "command", [("transcribe",), ("transcribe", "--lines"), ("parse",), ("say", "-o", "-")]
)
def test_two_files_are_read_as_their_texts_in_order(cli, both, command):
    from_files = cli(*command, "--model", "tree", *both)
    together = cli(*command, "--model", "tree", stdin=f"{FIRST}\n{SECOND}\n")
    assert from_files.code == 0 and from_files.data == together.data


def test_predict_reads_every_list_of_words(cli, tmp_path):
    (tmp_path / "a.txt").write_text("cat")
    (tmp_path / "b.txt").write_text("dog")
    said = cli("predict", "-f", tmp_path / "a.txt", "-f", tmp_path / "b.txt")
    assert said.out == "cat\tK AE1 T\ndog\tD AO1 G\n"


def test_a_lesson_asks_about_every_file(cli, both):
    cli("teach", "--model", "tree", "--suggest", "--no-sound", *both, stdin="\n\n")
    exported = cli("exceptions", "export").out
    assert "zorblefrat" in exported and "glimmet" in exported


def test_correct_stores_every_file(cli, tmp_path):
    (tmp_path / "a.csv").write_text("word,phones\nglimmet,G L AY1 M EH0 T\n")
    (tmp_path / "b.csv").write_text("word,phones\nzorble,Z ER0 B AO1 L\n")
    assert cli("correct", "-f", tmp_path / "a.csv", "-f", tmp_path / "b.csv").code == 0
    assert cli("transcribe", "glimmet zorble").out == "G L AY1 M EH0 T | Z ER0 B AO1 L\n"


def test_a_missing_later_file_is_refused_before_any_output(cli, both, tmp_path):
    said = cli("transcribe", *both, "-f", tmp_path / "absent.txt")
    assert (said.code, said.out) == (1, "") and "absent.txt" in said.err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_terminated_command_leaves_no_partial_file(tmp_path):
    folder = tmp_path / "sound"
    folder.mkdir()
    command = [sys.executable, "-m", "utter", "say", "--voice", "formant", "-o", folder / "a.wav"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        process.stdin.write(b"One sentence. And another one. And then a third")
        process.stdin.flush()
        time.sleep(2)  # the command now waits for more text, with its output open
        process.terminate()
        assert process.wait(30) in (128 + signal.SIGTERM, -signal.SIGTERM)
    assert list(folder.iterdir()) == []
