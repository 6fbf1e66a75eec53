import json
import wave

import pytest

from scripts.checks.examples import in_a_shell, run_page
from tests.test_docs import DOCS

pytestmark = pytest.mark.slow

TEXT = "Razumihin and Razumihin's friend met Zossimov."


def test_the_sheet_goes_to_standard_output_with_a_summary(cli):
    done = cli("proof", stdin=TEXT)
    header, *rows = (line.split("\t") for line in done.out.splitlines())
    assert {"word", "count", "phones", "confidence", "why", "example", "sounds_like"} <= {*header}
    assert [row[:2] for row in rows] == [["Razumihin", "2"], ["Zossimov", "1"]]
    assert "Rows to check: 2 (names: 2)." in done.err


def test_a_sheet_without_rows_is_a_lexicon_too(cli, tmp_path):
    sheet = tmp_path / "sheet.csv"
    for _ in range(2):
        assert "Nothing to check" in cli("proof", "The cat sat.", "-o", sheet).err
    assert "Zossimov" in cli("proof", TEXT, "--lexicon", sheet).out


def test_the_sound_grows_with_the_rows(cli, tmp_path):
    lengths = []
    for top in (1, 2):
        assert cli("proof", TEXT, "--top", top, "--sound", tmp_path / "names.wav").code == 0
        with wave.open(str(tmp_path / "names.wav")) as sound:
            lengths.append(sound.getnframes() / sound.getframerate())
    assert 1 < lengths[0] < lengths[1] - 1


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("-o mine.csv", "is not a proof sheet"),
        ("-o mine.csv --lexicon mine.csv --force", "is a lexicon"),
        ("--sound mine.csv --lexicon mine.csv", "named twice"),
        ("-o sheet.pdf", ".csv, .tsv or .xlsx"),
        ("-o absent/sheet.csv", "does not exist"),
        ("--top 0", "at least 1"),
    ],
)
def test_a_bad_request_is_refused_and_nothing_is_lost(
    cli, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    mine = "word,sounds_like\nIvan,ee-VAHN\n"
    (tmp_path / "mine.csv").write_text(mine)
    done = cli("proof", TEXT, *arguments.split())
    assert done.code == 1 and message in done.err
    assert (tmp_path / "mine.csv").read_text() == mine


@pytest.mark.tools
def test_the_tutorial_leads_to_a_lexicon_in_git_and_an_m4b(cli, tmp_path, monkeypatch, need):
    """The test of the whole manual leaves out the `sh` blocks, which need these programs."""
    need("sh", "git", "ffmpeg", "ffprobe")
    monkeypatch.chdir(tmp_path)
    run_page(DOCS / "tutorials" / "audiobook.md", cli, with_sh=True)
    assert ",ee-VAHN,ee-VAHN," in in_a_shell("git show HEAD:names.csv").out
    assert ".utter" not in in_a_shell("git status --short --untracked-files=all").out
    probed = json.loads(in_a_shell("ffprobe -v error -show_chapters -of json book.m4b").out)
    assert [each["tags"]["title"] for each in probed["chapters"]] == ["The Visit", "The Letter"]
