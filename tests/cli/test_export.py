import ast
import json
import re

import pytest

from utter import Utter
from utter.export import Frozen, load
from utter.export.freezer.accuracy import expected_accuracy
from utter.rules.model import Model

PROSE = """
When the harbour froze, the ferry could not leave, and we spent three days in a small hotel above
the fish market. Nobody complained much. The owner's daughter taught us a card game whose rules
seemed to change every evening, while her grandfather repaired an enormous radio and listened for
news of the weather. I don't remember what we ate, although I know there was plenty of it. On
Thursday a warm wind arrived from the south; by noon the ice had broken into pieces, and the captain
was shouting for everyone to hurry. Several passengers were honestly sorry to go.
"""


@pytest.mark.slow
def test_64k_gets_97_percent_of_running_words_right(english):
    frozen, listed = Frozen(english.rules), Model.load().classified
    words = [word for word in re.findall(r"[a-z']+", PROSE.lower()) if word in listed]
    assert sum(frozen.phones(w) in listed.variants(w) for w in words) >= 0.97 * len(words)
    running, dictionary, rules_alone = expected_accuracy(english.rules, listed)
    assert running > 0.97 and dictionary > rules_alone > 0.5


@pytest.mark.slow
def test_it_writes_c_and_prints_the_size_and_accuracy(cli, small_model, tmp_path):
    folder = tmp_path / "firmware" / "utter"
    done = cli("export", "--format", "c", "--budget", "16K", "--model", small_model, "-o", folder)
    names = {"utter.h", "utter.c", "example.c", "CMakeLists.txt", "library.json"}
    assert {path.name for path in folder.iterdir()} == names
    assert (
        16_000 < int(re.search(r"at most ([\d,]+) bytes", done.out)[1].replace(",", "")) <= 16_384
    )
    assert "% of running words" in done.out


@pytest.mark.slow
def test_an_arduino_library_has_its_layout(cli, small_model, tmp_path):
    cli("export", "--format", "arduino", "--model", small_model, "-o", tmp_path / "Utter")
    files = {p.relative_to(tmp_path / "Utter").as_posix() for p in tmp_path.rglob("*.*")}
    assert files == {
        "library.properties",
        "library.json",
        "CMakeLists.txt",
        "src/utter.h",
        "src/utter.c",
        "examples/Phones/Phones.ino",
    }


@pytest.mark.slow
def test_exported_python_imports_only_sys(english):
    tree = ast.parse((english.folder / "phones.py").read_text("utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert list(map(ast.unparse, imports)) == ["import sys"]


@pytest.mark.slow
def test_a_small_budget_names_the_least_that_works(cli, small_model, tmp_path):
    Utter(small_model).correct("nginx", "EH1 N JH IH0 N EH2 K S")
    path = tmp_path / "rules.bin"

    def export(budget):
        return cli("export", "--budget", budget, "--model", small_model, "-o", path)

    least = int(re.search(r"the least that works is (\d+) bytes", export("2k").err)[1])
    assert export(least - 1).code == 1 and not path.exists()
    assert export(least).code == 0
    assert load(path).word("nginx") == "EH1 N JH IH0 N EH2 K S"


@pytest.mark.slow
def test_a_corrections_regular_forms_follow_it(cli, small_model, tmp_path):
    Utter(small_model).correct("zorble", "Z UW1 B L IY0")
    cli("export", "--budget", "16k", "--model", small_model, "-o", tmp_path / "rules.json")
    assert (
        load(tmp_path / "rules.json").text("Zorble's zorbles") == "Z UW1 B L IY0 Z Z UW1 B L IY0 Z"
    )


@pytest.mark.slow
def test_a_withdrawn_correction_is_not_exported_from_a_generation(cli, small_model, few_entries):
    word, phones = next(entry[:2] for entry in few_entries[900:] if entry.word.isalpha())
    assert cli("correct", word, "Z UW1 B", "--model", small_model).code == 0
    assert cli("learn", "--full", "--model", small_model, "--jobs", 1).code == 0
    Utter(small_model).remove_correction(word)
    assert (
        Frozen(json.loads(cli("export", "--format", "json", "-o", "-").out)).phones(word) == phones
    )


@pytest.mark.slow
def test_a_vocabulary_comes_before_frequent_words(cli, small_model, few_entries, tmp_path):
    words = [entry.word for entry in few_entries[::20]] + ["Wi-Fi", "zorblefrat"]
    (tmp_path / "words.txt").write_text("\n".join(words), "utf-16")
    expected = [" ".join(found[0].phonemes) for found in Utter(small_model).predict_all(words)]

    def said(budget, *more):
        path = tmp_path / "rules.json"
        done = cli("export", "--budget", budget, "--model", small_model, "-o", path, *more)
        return list(map(load(path).word, words)), done.err

    assert said("11k")[0] != expected
    assert said("11k", "--vocabulary", tmp_path / "words.txt")[0] == expected
    assert "do not fit the budget" in said("9500", "--vocabulary", tmp_path / "words.txt")[1]


@pytest.mark.slow
def test_json_is_versioned_and_can_be_printed(cli, small_model):
    rules = json.loads(cli("export", "--format", "json", "--model", small_model, "-o", "-").out)
    assert (rules["format"], rules["version"]) == ("utter-frozen-rules", 1)


@pytest.mark.slow
def test_dot_draws_a_tree_part_by_part(cli, small_model):
    arguments = ("export", "--format", "dot", "--model", small_model, "-o", "-", "--tree", "C")
    top = cli(*arguments, "--depth", 2).out
    assert re.search(r'label="letter\[\+1\] = [a-z]"', top)
    assert top.count("->") <= 6
    node = re.search(r"more: --root (\d+)", top)[1]
    assert f'n{node} [label="' in cli(*arguments, "--root", node).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--format", "pyton"], "did you mean 'python'"),
        (["--budget", "lots"], "cannot read the budget 'lots'"),
        (["--budget", "-5k"], "cannot read the budget"),
        (["--alphabet", "ipx"], "did you mean 'ipa'"),
        (["--tree", "a"], "go with the format dot"),
        (["--format", "dot", "--depth", "-1"], "depth must be a whole number"),
        (["--format", "dot", "--tree", "7"], "unknown tree '7'"),
        (["--format", "dot", "--root", "999999"], "has no node 999999"),
        (["--vocabulary", "missing.txt"], "missing.txt"),
    ],
)
def test_bad_options_name_the_cause_and_write_nothing(cli, small_model, tmp_path, arguments, cause):
    done = cli("export", "--model", small_model, "-o", tmp_path / "out", *arguments)
    assert done.code == 1 and cause in done.err
    assert not (tmp_path / "out").exists()


def test_an_export_never_replaces_its_model(cli, small_model):
    before = small_model.read_bytes()
    for form in ("c", "blob"):
        assert cli("export", "--format", form, "--model", small_model, "-o", small_model).code == 1
    assert small_model.read_bytes() == before
