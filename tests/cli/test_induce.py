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
from utter.induction.table.oracle import TableLesson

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


@pytest.mark.parametrize(("label", "other", "edit"), [("p", "q", "r"), ("0.5", "7.25", "3")])
def test_labels_do_not_silently_overrule_edited_answers(cli, label, other, edit):
    table = write("t.csv", "a,k", *(f"{n % 2},{[label, other][n % 2]}" for n in range(8)))
    cli("induce", table, "--save", "m", "--tree", *["--numbers"] * (edit == "3"))
    edited = write("e.csv", "a,k,predicted", f"1,{other},{other}", f"0,{label},{edit}")
    done = cli("induce", "m", "--correct", edited)
    assert done.code == 1 and "e.csv, line 3: column 'predicted' seems edited" in done.err
    assert f"then {edit}\n" in cli("induce", "m", "--correct", edited, "-t", "predicted").out
    relabelled = write("l.csv", "a,k,predicted", f"2,{label},{other}")
    for _ in range(2):
        done = cli("induce", "m", "--correct", relabelled)
        assert f"a = 2 then {label}" in done.out and "taken from column 'k'" in done.err


def test_a_printed_number_that_comes_back_is_the_same_answer(cli):
    table = write("t.csv", "a,k", *(f"{n},{n * 3.3 + 0.1:.1f}" for n in range(30)))
    cli("induce", table, "--save", "m", "--keep", "a", "--folds", 0)
    printed = cli("induce", "m", "--predict", write("new.csv", "a", "3.14159265358979")).out
    assert "0 had another" in cli("induce", "m", "--correct", write("p.tsv", printed)).err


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
        (["--probabilities"], "needs --predict"),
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


def test_pins_are_kept_in_the_model_and_can_be_undone(cli):
    rule = "if seeds > 6 then cook"
    done = cli("induce", "fruit.csv", "--pin", rule, "--save", "m", "-o", "r.txt")
    assert f"pinned: {rule}" in done.out and "AUC: 0." in done.out and "recall" in done.out
    write("r.txt", Path("r.txt").read_text().replace("then bin", "then wait"))
    done = cli("induce", "m", "--pin", "r.txt")
    assert "pinned: if colour = 'blue' then wait" in done.out and "warning: the pins" in done.err
    assert "Relearned: " in cli("induce", "m", "--relearn").out
    assert "took back relearning" in cli("induce", "m", "--undo").err
    assert rule not in cli("induce", "m", "--unpin", rule).out
    assert "bad.txt, line 2: " in cli("induce", "m", "--pin", write("bad.txt", rule, "if")).err


def test_a_lesson_keeps_each_answer(cli):
    rows = write("new.csv", HEADER, "20,pink,1,true,2")
    assert "needs --save" in cli("induce", "fruit.csv", "--teach").err
    teach = ("induce", "fruit.csv", "--folds", 0, "--save", "m", "--ask", rows)
    done = cli(*teach, stdin="cook\n1\n")
    assert "(fixes 1 row, breaks 0)" in done.out
    assert TeachableClassifier.load("m").pins_ == ["if colour = 'pink' then cook"]
    done = cli("induce", "m", "--teach", stdin="\ns\n'lost'\n\nu\n'sell'\n")
    model = TeachableClassifier.load("m")
    assert "2 answers saved" in done.out and [case.label for case in model.exceptions_] == ["sell"]


@pytest.mark.parametrize(("replies", "line"), [("cok\n\n", 1), ("cook\nif x > 1 then cook\n\n", 2)])
def test_a_bad_piped_reply_ends_the_lesson(cli, replies, line):
    rows = write("new.csv", HEADER, "20,pink,1,true,2")
    done = cli("induce", "fruit.csv", "--folds", 0, "--save", "m", "--ask", rows, stdin=replies)
    assert done.code == 1 and f"line {line} of the answers: " in done.err
    assert TeachableClassifier.load("m").last_change_ is None


@pytest.mark.parametrize("last", ["", "q"])
def test_slips_in_a_lesson_do_not_lose_the_correction(last):
    model = TeachableClassifier().fit(*read_table("fruit.csv"))
    model.save("m")
    X, _ = read_table(write("new.csv", HEADER, "20,pink,1,true,2"), like=model)
    replies, said = iter(["cok", "cook", "if color = pink then cook", last]), []
    taught = TableLesson(Path("m"), X, lambda _: next(replies), said.append).run()
    assert [case.label for case in taught.exceptions_] == ["cook"] and taught.pins_ == []
    assert all(f"did you mean '{word}'" in "".join(said) for word in ("cook", "colour"))


@pytest.mark.slow
def test_a_rule_with_other_points_is_not_reported_as_gone(cli):
    cli("induce", "fruit.csv", "--points", "--folds", 0, "--save", "m")
    done = cli("induce", "m", "--pin", "if weight > 20 then add 30 to cook", "--relearn")
    assert "with other points. " in done.out and "\n  now:   always add " in done.out
    assert "gone:  always" not in done.out and "added: always" not in done.out


@pytest.mark.slow
def test_suspects_can_be_mended_and_given_back(cli):
    done = cli("induce", "fruit.csv", "--suspects", "--top", 3, "--save", "m")
    header, *rows = (line.split("\t") for line in done.out.splitlines())
    assert [(int(row[0]) - 2) % 11 for row in rows] == [0, 0, 0] and header[-2] == "likelier"
    mended = ("\t".join([*row[:-3], row[-2], *row[-2:]]) for row in rows)
    cli("induce", "m", "--correct", write("mended.tsv", "\t".join(header), *mended))
    assert TeachableClassifier.load("m").is_corrected(read_table("fruit.csv")[0]).sum() == 3


@pytest.mark.slow
def test_a_column_of_measurements_is_learned_with_points(cli, orders):
    orders[0].assign(cost=orders[1]).to_csv("orders.csv", index=False)
    done = cli("induce", "orders.csv", "--order", "size=S,M,L,XL", "--save", "m", "--folds", 2)
    assert "R²: 0.9" in done.out and "per unit of price" in done.out and "wait " in done.out
    done = cli("induce", "m", "--predict", "orders.csv")
    assert done.out.startswith("placed\t") and "mean error of 300 answers is 0." in done.err
    assert "not a table" in cli("induce", cli("induce", "m", "-o", "r.json").err.split()[-1]).err


@pytest.mark.parametrize("flags", [["--points"], ["--probabilities"]])
def test_every_class_has_its_probability(cli, flags):
    done = cli("induce", "fruit.csv", "--predict", "fruit.csv", *flags)
    header, row, *_ = (line.split("\t") for line in done.out.splitlines())
    assert header[-4:] == [f"probability of {name}" for name in ("bin", "cook", "eat", "wait")]
    assert sum(map(float, row[-4:])) == pytest.approx(1, abs=0.003)


def test_folds_can_follow_time_or_groups(cli):
    # The class follows only from the day, in runs that no earlier or other day foretells.
    write("t.csv", "day,noise,k", *(f"{n // 10},{n % 2},{'pq'[n // 10 % 2]}" for n in range(120)))
    assert "accuracy: 100.0%" in cli("induce", "t.csv", "--confidence", 0).out
    assert (
        "accuracy: 50.0% of 100 rows"
        in cli("induce", "t.csv", "--confidence", 0, "--time", "day").out
    )
    done = cli("induce", "t.csv", "--group", "day")
    assert "keep each 'day' together" in done.out and "if day" not in done.out


@pytest.mark.slow
def test_the_curve_has_both_forms(cli):
    assert cli("induce", "fruit.csv", "--curve", "c.svg", "--folds", 2).code == 0
    assert all(f"<!-- {form} -->" in Path("c.svg").read_text() for form in ("tree", "points"))


def test_learning_again_over_a_taught_model_loses_nothing(cli):
    learn, rule = ("induce", "fruit.csv", "--folds", "0", "--save", "m"), "if seeds > 7 then bin"
    fixes = write("fixes.csv", f"{HEADER},use", "20,red,1,true,,sell")
    cli(*learn)
    assert "kept as" not in cli(*learn).err
    assert "rows moved, and accuracy" in cli("induce", "m", "--pin", rule, "--correct", fixes).err
    taught = TeachableClassifier.load("m")
    assert "kept as m.1" in cli(*learn).err
    for source in ("m.1", "m"):
        assert cli(*learn, "--pin", source, "--correct", source).code == 0
        model = TeachableClassifier.load("m")
        assert model.pins_ == [rule] and model.corrections_ == taught.corrections_ != []
    assert not Path("m.2").exists()
    done = cli(*learn, "--ignore", "seeds", "--pin", "m", "--correct", "m")
    assert "it is left out" in done.err and "kept as m.2" in done.err and "1 exception" in done.out


def test_an_option_that_would_do_nothing_says_so(cli):
    cli("induce", "fruit.csv", "--folds", "0", "--save", "m")
    assert "its columns are fixed" in cli("induce", "m", "--target", "weight").err
    assert "not cross-validated" in cli("induce", "m", "--folds", "3").err
    done = cli("induce", "fruit.csv", "--folds", "0", "--pin", "if seeds > 7 then bin")
    assert "nothing was saved" in done.err
