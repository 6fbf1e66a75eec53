"""`utter induce`."""

import runpy
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest
from sklearn.model_selection import StratifiedKFold, cross_val_predict

from utter.induction import TeachableClassifier, read_table

HEADER = "weight,colour,size,ripe,seeds"


@pytest.fixture(autouse=True)
def table(mixed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X, y = mixed
    X.assign(use=y.mask(np.arange(400) % 11 == 0, "eat"))[:120].to_csv("fruit.csv")


def write(name, *lines):
    Path(name).write_text("\n".join(lines), encoding="utf-8")
    return name


def test_the_report_is_what_python_gives(cli):
    done = cli("induce", "fruit.csv", "--target", "use")
    X, y = read_table("fruit.csv", "use")
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    answers = cross_val_predict(TeachableClassifier(), X, y, cv=folds)
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    for rule in TeachableClassifier().fit(X, y).rules().splitlines():
        assert f"  {rule}\n" in done.out
    assert f"accuracy: {(answers == y).mean():.1%} of 120 rows" in done.out
    for truth in y.unique():
        counts = (((y == truth) & (answers == each)).sum() for each in sorted(y.unique()))
        assert " ".join([truth, *map(str, counts)]) in lines
    assert "'column 1' only numbers the rows" in done.err and lines[-1] == "No clashes."


def test_clashes_are_given_by_line(cli):
    done = cli("induce", write("t.csv", "id,a,k", "1,x,p", "", "2,y,q", "3,x,q", "4,x,p"))
    assert done.out.endswith("  p on lines 2, 6; q on line 5\n")


def test_one_row_of_each_class_still_gives_rules(cli):
    done = cli("induce", write("t.csv", "a,k", "1,p", "2,q"))
    assert "if a > 1.5 then q" in done.out and "cannot be cross-validated" in done.out


def test_many_classes_give_the_commonest_confusions(cli):
    rows = (f"{min(n, 38)},c{n}" for n in range(40) for _ in range(2))
    done = cli("induce", write("t.csv", "a,k", *rows), "--confidence", "0")
    assert "among 40 classes\n  c39 taken for c38  (2 rows)\n\n" in done.out


def test_a_saved_model_keeps_its_corrections_until_they_are_forgotten(cli):
    assert cli("induce", "fruit.csv", "--save", "m", "--folds", "0").code == 0
    fixes = write("fixes.csv", f"{HEADER},use", "20,red,1,true,,sell")
    done = cli("induce", "m", "--correct", fixes)
    assert "'sell' is a new class" in done.err and "and 1 exception" in done.out
    assert "Generation 2" in cli("induce", "m", "--relearn", "-o", "r.py").out
    row = {"weight": 20, "colour": "red", "size": 1, "ripe": True, "seeds": None}
    assert runpy.run_path("r.py")["predict"](row) == "sell"
    assert "exception list, so sell" in cli("induce", "m", "--explain", fixes).out
    assert "exception" not in cli("induce", "m", "--forget", fixes).out
    assert "line 2: never corrected" in cli("induce", "m", "--forget", fixes).err


def test_answers_can_be_edited_and_given_back(cli):
    rows = write("new.csv", f"note,{HEADER}", "=1+1,-5,pink,1,true,2", "b,90,blue,1,true,2")
    done = cli("induce", "fruit.csv", "--predict", rows)
    assert [line.split("\t")[:2] + line.split("\t")[-2:-1] for line in done.out.splitlines()] == [
        ["note", "weight", "predicted"], ["'=1+1", "-5", "eat"], ["b", "90", "bin"],
    ]  # fmt: skip
    assert "line 2, column 'colour': training never saw 'pink'" in done.err
    edited = write("edited.tsv", done.out.replace("\teat\t", "\twait\t"))
    again = cli("induce", "fruit.csv", "--correct", edited, "--predict", edited)
    assert again.out.splitlines()[1].endswith("\t2\twait\t1.0") and "1 had another" in again.err


def test_clashing_corrections_are_named(cli):
    fixes = write("fixes.csv", f"{HEADER},use", "1,red,1,true,,bin", "1,red,1,true,,cook")
    done = cli("induce", "fruit.csv", "--correct", fixes, "--folds", "0")
    assert "fixes.csv, line 2: a later row" in done.err and "missing then cook" in done.out


def test_each_output_is_the_librarys(cli):
    names = {"r.c": "c", "r.py": "python", "r.JSON": "json", "r.dot": "dot"}
    outputs = [word for name in (*names, "r.svg", "r.txt") for word in ("-o", name)]
    assert cli("induce", "fruit.csv", "--max-depth", 2, "--balanced", *outputs).code == 0
    model = TeachableClassifier(max_depth=2, class_weight="balanced").fit(*read_table("fruit.csv"))
    assert all(Path(name).read_text() == model.export(kind) for name, kind in names.items())
    assert Path("r.txt").read_text().strip() == model.rules()
    assert "<svg" in Path("r.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--target", "uses"], "did you mean 'use'"),
        (["-o", "r.exe"], "end the name in"),
        (["-o", "nowhere/r.c"], "does not exist"),
        (["--save", "fruit.csv"], "also an input"),
        (["-o", "r.c", "--name", "2 words"], "small letters"),
        (["--predict", "absent.csv"], "cannot read absent.csv"),
        (["--correct", "bare.csv"], "lacks the column of classes, 'use'"),
        (["--decimal", "x"], "--decimal must be"),
    ],
)
def test_a_refusal_writes_nothing(cli, arguments, cause):
    write("bare.csv", HEADER, "1,red,1,true,2")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = cli("induce", "fruit.csv", "--folds", "0", "-o", "r.py", *arguments)
    assert (done.code, done.out) == (1, "") and cause in done.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("spelling", ["P{}", "{}", "9007199254740993{}"])
def test_a_last_column_of_ids_is_refused(cli, spelling):
    rows = (f"{n % 7},{'pq'[n % 7 > 2]},{spelling.format(n)}" for n in range(1200))
    write("t.csv", "a,kind,code", *rows)
    done = cli("induce", "t.csv")
    assert (done.code, done.out) == (1, "")
    assert "'code' has 1,200 different" in done.err and "--target (`target` in Python)" in done.err
    assert read_table("t.csv", "kind")[1].nunique() == 2
    assert read_table("t.csv", text=["code"])[1].nunique() == 1200


# Runs the command once every process is ready, so that all would load the same version.
WHEN_TOLD = """
import sys
import utter.cli.induce
from utter.cli import main
print(flush=True)
sys.stdin.read()
main(sys.argv[1:])
"""


@pytest.mark.slow
def test_concurrent_commands_lose_no_change(cli):
    rows = {
        name: write(f"{name}.csv", f"{HEADER},use", f"20,{name},1,true,,{name}") for name in "abc"
    }
    assert cli("induce", "fruit.csv", "--correct", rows["c"], "--save", "m", "--folds", 0).code == 0
    changes = [
        ["--correct", rows["a"]],
        ["--correct", rows["b"], "--relearn"],
        ["--forget", rows["c"]],
    ]
    command = [sys.executable, "-c", WHEN_TOLD, "induce", "m"]
    with ExitStack() as stack:
        processes = [
            stack.enter_context(subprocess.Popen([*command, *change], stdin=PIPE, stdout=PIPE))
            for change in changes
        ]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            process.stdin.close()
        assert [process.wait() for process in processes] == [0, 0, 0]
    model = TeachableClassifier.load("m")
    corrected = [
        model.is_corrected(read_table(path, like=model)[0]).item() for path in rows.values()
    ]
    assert corrected == [True, True, False] and model.generation_ == 2
    assert not list(Path().glob(".*"))
