"""Each export answers as the library does."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from scripts.checks.table_exports import UNO, disagreements, flash_bytes, with_edge_cases
from scripts.checks.targets import STRICT, run
from utter import UtterError
from utter.induction import TeachableClassifier, TeachableRegressor

AGREED = {"c": 0, "python": 0, "json": 0, "sqlite": 0}
AWKWARD = [
    '"',
    "*/ x /*",
    "\\",
    "'''",
    "??/",
    "a\nb",
    "# $name",
    "é中😀",
    "&amp;",
    "\\n",
    "%s",
    "</script>",
    "__proto__",
]


@pytest.fixture
def taught(mixed):
    X, y = mixed
    noisy = y.mask(np.arange(400) % 11 == 0, "eat")
    model = TeachableClassifier(confidence=None).fit(X[20:], noisy[20:])
    return model.correct(X[:15], ["sell"] * 15), X


@pytest.fixture
def awkward():
    X = pd.DataFrame({name: np.where(np.eye(13)[n], name, "no") for n, name in enumerate(AWKWARD)})
    model = TeachableClassifier().fit(X, AWKWARD)
    assert model.get_n_leaves() == len(AWKWARD)
    return model.correct(X[:1], [AWKWARD[1]]), X


@pytest.fixture(params=["tree", "points", "three classes", "numbers", "tree of numbers"])
def pinned(request, orders):
    """A model of each kind, with pins and exceptions, and its table."""
    X, y = orders
    form = "tree" if "tree" in request.param else "points"
    if "numbers" in request.param:
        model, answers = TeachableRegressor(form=form), [1.5, 0]
    else:
        edges = [0, 7, 10, 99] if "three" in request.param else [0, 8, 99]
        y = pd.cut(y, edges, labels=["low", "mid", "top"][: len(edges) - 1]).astype(str)
        model, answers = TeachableClassifier(form=form), ["low", "mid"]
    model.fit(X, y).pin(f"if 30.1 <= price < 33.3 and size > 'S' then {answers[0]}")
    model.pin(
        f"if (placed >= 2024-07-10 or missing) and town not in {{'Ayr', missing}} then {answers[0]}"
    )
    return model.correct(X[:6], [answers[1]] * 6), X


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the pin")
def test_every_kind_of_model_agrees_in_sql_python_and_json(pinned):
    pytest.importorskip("duckdb")
    model, X = pinned
    targets = ["python", "json", "sqlite", "duckdb"]
    assert disagreements(model, with_edge_cases(model, X), targets) == dict.fromkeys(targets, 0)


@pytest.mark.tools
@pytest.mark.filterwarnings("ignore:the pin")
@pytest.mark.parametrize("tool", ["gcc", "node", "micropython", "simavr"])
def test_every_kind_of_model_agrees_in_each_program(pinned, need, tool):
    need(tool, *["avr-gcc"] * (tool == "simavr"))
    model, X = pinned
    target = {"gcc": "c", "simavr": "uno"}.get(tool, tool)
    rows = X if target == "uno" else with_edge_cases(model, X)  # a float cannot be at every edge
    assert disagreements(model, rows, [target]) == {target: 0}


@pytest.mark.tools
@pytest.mark.parametrize("target", ["c with floats", "uno"])
def test_a_float_equals_the_number_that_was_taught(target, need):
    need(*(["avr-gcc", "simavr"] if target == "uno" else ["gcc"]))
    X = pd.DataFrame({"x": [12.2, 12.3, 12.4, -0.1, 0.1, 0.7, -12.3, 50.1]})
    model = TeachableClassifier().fit(X, ["a"] * 8).correct([[12.3], [-12.3]], ["b", "b"])
    model.pin("if -0.1 <= x <= 0.1 then b").pin("if 0.7 <= x < 12.2 then b")
    assert model.predict(X).tolist() == [*"ababbbba"]
    assert disagreements(model, X, [target]) == {target: 0}


@pytest.mark.tools
@pytest.mark.parametrize("target", ["node", "micropython"])
def test_names_and_values_stay_text_in_scripts(awkward, need, target):
    need(target)
    model, X = awkward
    assert disagreements(model, with_edge_cases(model, X), [target]) == {target: 0}
    assert "</script" not in model.export("js")


@pytest.mark.tools
@pytest.mark.filterwarnings("ignore:the pin")
def test_the_whole_c_file_is_also_c_plus_plus(pinned, need, tmp_path):
    need("g++", "avr-g++")
    (tmp_path / "rules.c").write_text(pinned[0].export("c"))
    (tmp_path / "main.cpp").write_text('#define RULES_WITH_PROBABILITIES\n#include "rules.c"\n')
    run("g++", *STRICT, "-c", "main.cpp", folder=tmp_path)
    run("avr-g++", "-std=gnu++11", *STRICT, *UNO, "-c", "main.cpp", folder=tmp_path)


def test_a_notebook_shows_the_rules_as_text(awkward):
    model, _ = awkward
    shown = model._repr_mimebundle_()["text/html"]
    cells = [each.text for each in ElementTree.fromstring(shown).iter("code")]
    assert cells == [line.partition("  (")[0] for line in model.rules().splitlines()]
    assert model._repr_html_() == shown and "<code>" not in TeachableClassifier()._repr_html_()


@pytest.mark.slow
def test_exports_agree_on_thresholds_gaps_and_exceptions(taught, need):
    need("gcc")
    model, X = taught
    checked = with_edge_cases(model, X)
    assert len(checked) > len(X) + 100 and disagreements(model, checked, AGREED) == AGREED


@pytest.mark.slow
def test_exports_agree_on_extreme_numbers(need):
    need("gcc")
    numbers = [-np.inf, -1e308, -5e-324, 0.0, 5e-324, 1.0, np.nextafter(1, 2), 1e308, np.inf, None]
    X, y = pd.DataFrame({"x": numbers}), list(range(10))
    model = TeachableClassifier().fit(X, y)
    assert model.predict(X).tolist() == y
    assert disagreements(model, with_edge_cases(model, X), AGREED) == AGREED
    model.correct([[np.inf], [-0.0], [None]], [1, 2, 3])
    assert disagreements(model, with_edge_cases(model, X), AGREED) == AGREED


def test_a_tree_with_no_test_is_exported(need):
    need("gcc")
    X = pd.DataFrame({"x": [1, 2]})
    assert disagreements(TeachableClassifier().fit(X, ["a", "a"]), X, AGREED) == AGREED


def test_the_check_notices_a_wrong_export(taught, monkeypatch):
    model, X = taught
    export = model.export
    monkeypatch.setattr(model, "export", lambda *a, **k: export(*a, **k).replace("sell", "bin"))
    targets = ["python", "json", "sqlite"]
    assert disagreements(model, X, targets) == dict.fromkeys(targets, 15)


def test_names_and_values_stay_text(awkward, need):
    need("gcc")
    model, X = awkward
    assert disagreements(model, with_edge_cases(model, X), AGREED) == AGREED
    assert len(model.rules().splitlines()) == len(AWKWARD) + 1


def test_graphviz_shows_names_and_values_as_they_are(awkward, need):
    need("dot")
    picture = ElementTree.fromstring(run("dot", "-Tsvg", data=awkward[0].export("dot").encode()))
    shown = {each.text for each in picture.iter("{http://www.w3.org/2000/svg}text")}
    assert {"Exceptions", *(name for name in AWKWARD if name.isprintable())} <= shown


@pytest.mark.tools
def test_the_c_links_for_a_cortex_m0_with_no_library(mixed, need):
    need("arm-none-eabi-gcc")
    assert 100 < flash_bytes(TeachableClassifier().fit(*mixed)) < 600
    assert 100 < flash_bytes(TeachableClassifier(form="points").fit(*mixed)) < 900


def test_two_sets_of_rules_go_into_one_program_in_c_plus_plus(need, tmp_path):
    need("gcc", "g++")
    for name, y in (("up", ["no", "yes"]), ("down", ["yes", "no"])):
        model = TeachableClassifier().fit(pd.DataFrame({"x": [1, 2]}), y)
        (tmp_path / f"{name}.c").write_text(model.export("c", name=name))
    (tmp_path / "main.cpp").write_text(
        '#include <cstdio>\n#define UP_HEADER\n#include "up.c"\n'
        '#define DOWN_HEADER\n#include "down.c"\n'
        "int main() { up_value a[1] = {{2}}; down_value b[1] = {{2}};\n"
        'std::printf("%s %s", up_classes[up_predict(a)], down_classes[down_predict(b)]); }\n'
    )
    run("gcc", "-std=c99", *STRICT, "-c", "up.c", "down.c", folder=tmp_path)
    run("g++", *STRICT, "main.cpp", "up.o", "down.o", folder=tmp_path)
    assert run(tmp_path / "a.out") == "yes no"


def test_the_python_needs_only_the_standard_library(taught, tmp_path):
    model, X = taught
    (tmp_path / "rules.py").write_text(model.export("python"))
    rows = json.loads(X.assign(ripe=np.where(X.ripe, "TRUE", "false")).to_json(orient="records"))
    program = "import json, rules, sys; print(*map(rules.predict, json.load(sys.stdin)))"
    said = subprocess.check_output(
        [sys.executable, "-S", "-E", "-c", program], input=json.dumps(rows), text=True, cwd=tmp_path
    )
    assert said.split() == model.predict(X).tolist()


def test_an_unknown_format_or_an_unusable_name_is_refused(taught):
    with pytest.raises(UtterError, match="did you mean 'python'"):
        taught[0].export("pyton")
    with pytest.raises(UtterError, match="small letters"):
        taught[0].export("c", name="my rules")


@pytest.mark.tools
def test_a_date_in_milliseconds_is_refused(orders, need, tmp_path):
    need("node")
    model = TeachableRegressor(form="tree").fit(orders[0][["placed"]], orders[1])
    names = {}
    exec(model.export("python"), names)
    with pytest.raises(ValueError, match="not milliseconds"):
        names["predict"]({"placed": 1.7e12})
    (tmp_path / "r.mjs").write_text(model.export("js") + "predict({placed: 1.7e12});")
    done = subprocess.run(["node", tmp_path / "r.mjs"], capture_output=True, text=True)
    assert "TypeError: column placed: a date is in seconds" in done.stderr
