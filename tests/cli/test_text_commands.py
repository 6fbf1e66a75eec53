import json
import subprocess
import sys
import threading

import pytest

from utter import Utter
from utter.lexicon import read_dictionary


@pytest.fixture
def transcribe(cli):
    return lambda *arguments, **more: cli("transcribe", "--model", "tree", *arguments, **more)


def test_text_has_a_line_for_each_sentence(transcribe):
    assert transcribe("Go\nhome. Stop!").out == "G OW1 | HH OW1 M\nS T AA1 P\n"


def test_punctuation_is_kept_on_request(transcribe):
    assert transcribe('"Go, Jo!"', "--punctuation").out == '" | G OW1 | , | JH OW1 | !"\n'


def test_other_alphabets(transcribe):
    assert transcribe("Go.", "--alphabet", "ipa").out == "ɡ ˈoʊ\n"
    piper = transcribe("It is, Jo.", "--alphabet", "piper").out
    assert piper.startswith("ɪt ˈɪz, ") and piper.endswith(".\n")


@pytest.mark.parametrize("format", ["text", "json"])
def test_each_input_line_gives_one_output_line(transcribe, format):
    result = transcribe("--lines", "--format", format, stdin="Go. Stop.\r\n\r\n😀\nNo")
    assert len(result.out.splitlines()) == 4
    assert "line 3: skipped '😀'" in result.err


@pytest.mark.parametrize("separator", ["\x85", "\u2028", "\u2029", "\f", "\v"])
def test_lines_are_counted_as_other_tools_count_them(transcribe, separator):
    assert transcribe("--lines", stdin=f"Go{separator}on.\nNo.\n").out == "G OW1 | AA1 N\nN OW1\n"


def test_lines_that_begin_as_a_web_page_does_are_warned_of(transcribe, tmp_path):
    for name, is_warned_of in (("corpus.txt", True), ("page.html", False)):
        (path := tmp_path / name).write_text("<html>\nGo\nNo\n")
        assert ("--markup none" in transcribe("--lines", "-f", path).err) == is_warned_of
    kept = transcribe("--lines", "--markup", "none", stdin="<html>\nGo\nNo\n")
    assert len(kept.out.splitlines()) == 3 and "web page" not in kept.err


def test_a_bad_line_can_be_skipped_and_keeps_its_place(transcribe):
    result = transcribe(
        "--lines", "--skip-bad", stdin="Go.\n<speak>a <b</speak>\n[a](/Q Q1 9/)\nNo.\n"
    )
    assert result.code == 0 and result.out == "G OW1\n\n\nN OW1\n"
    assert result.err.count("the line is skipped") == 2 and "line 3: in [a]" in result.err
    assert transcribe("--lines", "--skip-bad", "--prosody", "none", stdin="Go.\n").code == 1


def test_a_files_name_in_place_of_text_is_warned_of(transcribe, tmp_path):
    (path := tmp_path / "story.txt").write_text("Go.")
    assert "give -f" in transcribe(path).err
    assert not transcribe("Go. " * 2000).err


def test_the_lines_before_a_bad_one_are_written(transcribe):
    result = transcribe("--lines", stdin="Go.\nNo.\n[a](/Q Q1 9/)\nStop.\n")
    assert result.out == "G OW1\nN OW1\n" and "line 3: in [a]" in result.err


@pytest.mark.parametrize("format", ["text", "tsv", "json"])
def test_the_grouping_of_lines_changes_nothing(transcribe, monkeypatch, format):
    arguments = "--lines", "--punctuation", "--format", format
    text = 'Go.\n\nNo ☃\n"Stop." (It is *much* too long.) "Go 日本 on."\nSo\n'
    together = transcribe(*arguments, stdin=text)
    for module in ("inputs", "transcribe"):
        monkeypatch.setattr(f"utter.cli.{module}.GROUP_CHARACTERS", 8)
    apart = transcribe(*arguments, stdin=text)
    assert (apart.out, apart.err) == (together.out, together.err) and "line 4" in apart.err


@pytest.mark.slow
def test_a_pipe_gets_each_line_before_the_next_is_typed():
    command = [sys.executable, "-m", "utter", "transcribe", "--lines", "--model", "tree"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        deadline = threading.Timer(120, process.kill)
        deadline.start()
        answers = []
        for typed in (b"Go\nN", b"o\n"):
            process.stdin.write(typed)
            process.stdin.flush()
            answers.append(process.stdout.readline().strip())
        deadline.cancel()
        process.communicate()
    assert answers == [b"G OW1", b"N OW1"]


def test_json_holds_the_input_as_given_and_offsets_into_it(transcribe):
    text = 'Pay $2.\r\n\r\n"Né\u2028" 😀 '
    (line,) = transcribe("--format", "json", stdin=text).out.splitlines()
    result = json.loads(line)
    assert result["text"] == text and len(result["warnings"]) == 1
    assert [(w["word"], w["start"], w["end"]) for w in result["words"]] == [
        ("pay", 0, 3),
        ("two", 4, 6),
        ("dollars", 4, 6),
        ("ne", 12, 14),
    ]
    assert result["words"][0]["phonemes"] == ["P", "EY1"]


def test_tsv_reads_back_as_a_table_of_corrections(transcribe, tmp_path):
    out = transcribe("Go home.", "--format", "tsv").out
    assert out.splitlines()[:2] == [
        "word\tphonemes\tpos\tsource\tstart\tend",
        "go\tG OW1\tverb\tclassified\t0\t2",
    ]
    (tmp_path / "t.tsv").write_text(out)
    read = [(entry.word, " ".join(entry.phones)) for entry in read_dictionary(tmp_path / "t.tsv")]
    assert read == [("go", "G OW1"), ("home", "HH OW1 M")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_alike_in_any_encoding(transcribe, tmp_path, encoding):
    text = "The café’s bill was £3, José."
    (tmp_path / "t.txt").write_text(text, encoding=encoding)
    assert transcribe("-f", tmp_path / "t.txt").out == transcribe(text).out


@pytest.mark.parametrize(
    "table",
    [
        "btw\tby the way\n",
        "Written;Spoken\r\nbtw;by the way\r\n",
        "# Mine\nbtw = by the way",
        "spoken,written\nby the way,btw",
    ],
)
def test_own_abbreviations_come_from_a_table(transcribe, tmp_path, table):
    (tmp_path / "own.txt").write_text(table)
    result = transcribe("BTW", "--abbreviations", tmp_path / "own.txt")
    assert result.out == transcribe("by the way").out


def test_the_environment_can_name_the_abbreviations(transcribe, tmp_path, monkeypatch):
    (tmp_path / "own.txt").write_text("btw = go")
    monkeypatch.setenv("UTTER_ABBREVIATIONS", str(tmp_path / "own.txt"))
    assert transcribe("btw").out == "G OW1\n"


def test_bad_input_gets_one_message_with_the_file_and_line(transcribe, tmp_path):
    (tmp_path / "t.txt").write_text("Fine.\nA [word](/QQ/).")
    result = transcribe("-f", tmp_path / "t.txt", "--format", "json")
    assert (result.code, result.out) == (1, "") and "t.txt, line 2" in result.err
    assert "did you mean 'json'" in transcribe("Hi", "--format", "jsn").err
    (tmp_path / "own.txt").write_text("a\tb\nc\td\nlonely\n")
    assert "line 3" in transcribe("Hi", "--abbreviations", tmp_path / "own.txt").err


def test_parse_prints_the_papers_table(cli):
    rows = [
        line.split() for line in cli("parse", "--model", "tree", "The king ran.").out.splitlines()
    ]
    assert rows[1:] == [
        ["the", "TCE", "F", "3", "unstressed"],
        ["king", "N", "C", "3", "stressed"],
        ["ran", "VAP", "C", "4", "tonic"],
        [".", "Z", "7", "M", ">"],
    ]


def test_parse_prints_breath_groups(cli):
    result = cli(
        "parse", "--model", "tree", "--prosody", "paper", "--format", "groups", "Is it cold, Jo?"
    )
    assert result.out == "is it *cold, M>\n*jo? M<\n"


@pytest.mark.slow
def test_the_command_and_python_explain_and_parse_alike(cli):
    utter = Utter("tree")
    explained = cli("explain", "--model", "tree", "read", "--in", "I read it yesterday.").out
    assert explained.strip() == utter.explain("read", context="I read it yesterday.").strip()
    (parsed,) = utter.parse("The dog barked.")
    rows = cli("parse", "--model", "tree", "--format", "tsv", "The dog barked.").out.splitlines()
    assert [word.word for word in parsed] == ["the", "dog", "barked"]
    assert all(word.word in row for word, row in zip(parsed, rows[1:4], strict=True))
