"""`Utter.export`: its options, and the files that it may and may not replace."""

import io
import json
from contextlib import redirect_stdout

import pytest

from utter import Utter, UtterError


def test_python_draws_the_same_tree_as_the_command(cli, tiny_model, tmp_path):
    options = ("--model", tiny_model, "--tree", "c", "--depth", 2)
    printed = cli("export", "--format", "dot", "-o", "-", *options).out
    assert Utter(tiny_model).export(tmp_path / "c.dot", tree="c", depth=2) == ""
    assert (tmp_path / "c.dot").read_text() == printed and "The phones of c" in printed


def test_python_takes_an_encoding_reports_progress_and_prints(tiny_model, tmp_path):
    words, stages = tmp_path / "words.txt", []
    words.write_text("zorblefrat\n", "cp500")
    options = {"vocabulary": words, "encoding": "cp500"}
    with redirect_stdout(io.StringIO()) as printed:
        Utter(tiny_model).export(
            "-", format="json", progress=lambda stage, *_: stages.append(stage), **options
        )
    assert json.loads(printed.getvalue())["format"] == "utter-frozen-rules"
    assert "Listing the exceptions" in stages
    with pytest.raises(UtterError, match="klingon"):
        Utter(tiny_model).export(tmp_path / "a.json", vocabulary=words, encoding="klingon")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tree": "a"}, "go with the format dot"),
        ({"format": "dot", "depth": "2"}, "depth must be a whole number"),
        ({"format": "dot", "tree": 7}, "must be a str"),
        ({"voice": "deep"}, "go with the option speech"),
    ],
)
def test_bad_options_name_the_cause_and_write_nothing(tiny_model, tmp_path, options, cause):
    with pytest.raises(UtterError, match=cause):
        Utter(tiny_model).export(tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
