import subprocess
import sys

import pytest

from utter.cli import COMMANDS
from utter.core.records import Entry


def rows(result):
    assert result.code == 0, result.err
    return [line.split("\t") for line in result.out.splitlines()]


def test_predict_keeps_words_as_given_and_creates_no_workspace(cli, own_workspace):
    assert rows(cli("predict", "Hello", "CAT")) == [["Hello", "HH AH0 L OW1"], ["CAT", "K AE1 T"]]
    assert rows(cli("predict", "--alphabet", "ipa", stdin="cat\n")) == [["cat", "k ˈæ t"]]
    assert not own_workspace.exists()


def test_nbest_adds_rows_and_a_probability(cli):
    found = rows(cli("predict", "zorblefrat", "--nbest", 3))
    chances = [float(row[2]) for row in found]
    assert len(found) == 3 and chances == sorted(chances, reverse=True) and sum(chances) < 1
    assert rows(cli("predict", "zorblefrat", "--score", found[1][1])) == [found[1]]


def test_predict_warns_of_letters_never_seen(cli):
    result = cli("predict", "мир", "cat")
    assert rows(result) == [["мир", ""], ["cat", "K AE1 T"]]
    assert "'м', 'и', 'р'" in result.err


@pytest.mark.slow
def test_a_learned_model_is_used_evaluated_and_plotted(cli, dictionary, sample, unseen, tmp_path):
    model, plot, errors = tmp_path / "small.utter", tmp_path / "plot.png", tmp_path / "errors.tsv"
    assert (
        "tree rules from" in cli("learn", dictionary(sample), "--preset", "tree", "-o", model).out
    )
    test = dictionary(unseen, "test.tsv")
    result = cli("evaluate", test, "--model", model, "--confusion-plot", plot, "--errors", errors)
    words = int(result.out.split()[0])
    error = float(result.out.split("with stress")[1].split()[0])
    wrong = len(errors.read_text(encoding="utf-8").splitlines()) - 1
    assert error == pytest.approx(100 * wrong / words, abs=0.01) and 30 < error < 85
    assert "Commonest confusions" in result.out and "Calibration" in result.out
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_evaluate_says_when_the_words_are_known(cli, dictionary, sample):
    assert (
        "50 of 50 words were answered from a list" in cli("evaluate", dictionary(sample[:50])).err
    )


@pytest.mark.slow
def test_evaluate_cross_validates_and_draws_a_curve(cli, dictionary, sample, tmp_path):
    options = "--preset", "tree", "--folds", 2, "--learning-curve", tmp_path / "curve.svg"
    result = cli("evaluate", dictionary(sample[:600]), *options)
    errors = [
        float(line.split()[1]) for line in result.out.split("Learning curve")[1].splitlines()[2:]
    ]
    assert errors[0] > errors[-1]
    assert "<svg" in (tmp_path / "curve.svg").read_text(encoding="utf-8")


@pytest.mark.slow
def test_suspects_are_a_table(cli, dictionary, sample):
    entries = [*sample[:600], Entry("banner", ("ZH", "OY1", "TH", "UH0"))]
    header, *found = rows(
        cli("evaluate", dictionary(entries), "--suspects", "--folds", 2, "--top", 9)
    )
    assert header[:3] == ["word", "listed", "suggested"] and len(found) == 9
    assert "banner" in [row[0] for row in found]


def test_clashes_show_the_words_on_each_side(cli, tmp_path):
    (tmp_path / "d.dict").write_text("mint M IH1 N T\nhint HH IH1 N T\npint P AY1 N T\n")
    _, *found = rows(cli("clashes", tmp_path / "d.dict", "--preset", "paper"))
    assert [row[2:6] for row in found] == [
        ["i", "IH1", "2", "hint, mint"],
        ["i", "AY1", "1", "pint"],
    ]
    assert len(rows(cli("clashes", tmp_path / "d.dict", "--preset", "tree"))) == 1


@pytest.mark.slow
def test_explain_points_to_a_sentence_where_running_text_says_a_word_otherwise(cli):
    assert "it may be D AA1 K T ER0;" in cli("explain", "Dr.", "--model", "tree").out
    assert "--in" not in cli("explain", "doctor", "--model", "tree").out
    assert "with --in" in cli("explain", "42", "--model", "tree").err


@pytest.mark.slow
def test_explain_shows_the_path_of_a_tree_and_the_vote_of_a_forest(cli):
    tree = cli("explain", "preeminent", "--model", "paper").out
    assert "classified" in tree and "word-prefix boundary" in tree and "path" in tree
    forest = cli("explain", "zorblefrat").out
    assert all(part in forest for part in ("vote", "what mattered", "training words", "relatives"))
    assert all(part in forest for part in ("rather than", "the models", "scorecard", "letter["))
    assert (
        len(forest.splitlines())
        < 100
        < len(cli("explain", "zorblefrat", "--paths").out.splitlines())
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["learn", "good.dict", "-o", "missing/m.utter"], "missing does not exist"),
        (["learn", "good.dict", "-o", "m.utter", "--preset", "forrest"], "did you mean 'forest'"),
        (["learn", "good.dict", "-o", "m.utter", "--trees", "0"], "trees must be"),
        (["learn", "good.dict", "-o", "good.dict"], "one of the dictionaries"),
        (["learn", "empty.dict", "-o", "m.utter"], "empty.dict"),
        (["learn", "absent.dict", "-o", "m.utter"], "absent.dict"),
        (["predict", "cat", "--model", "good.dict"], "good.dict is not an UTTER model"),
        (["predict", "cat", "--model", "tre"], "did you mean 'tree'"),
        (["predict", "zorblefrat", "--jobs", "0"], "jobs is 0"),
        (["evaluate", "good.dict", "--folds", "5"], "too few for 5 folds"),
        (["evaluate", "good.dict", "--confusion-plot", "plot.pgn"], "picture format 'pgn'"),
        (["explain", "мир"], "no letter"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(
    cli, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.dict").write_text("cat K AE1 T\ndog D AO1 G\n")
    (tmp_path / "empty.dict").touch()
    result = cli(*arguments)
    assert result.code == 1 and message in result.err and not result.out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["empty.dict", "good.dict"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_an_example_in_its_help(cli, command):
    assert f"  utter {command} " in cli(command, "--help").out


@pytest.mark.slow
def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "words.txt").write_text("hello\n" * 100_000)
    command = [sys.executable, "-m", "utter", "predict", "-f", tmp_path / "words.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_punctuation_alone_has_no_sound(cli):
    ended = cli("predict", "--model", "tree", stdin=".\n.-\n")
    assert ended.out == ".\t\n.-\t\n" and "'.' has no sound" in ended.err
