"""Each export answers as the library does."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from scripts.checks.table_exports import disagreements, flash_bytes, with_edge_cases
from scripts.checks.targets import STRICT, run
from utter import UtterError
from utter.induction import TeachableClassifier

AGREED = {"c": 0, "python": 0, "json": 0}
AWKWARD = ['"', "*/ x /*", "\\", "'''", "??/", "a\nb", "# $name", "é中😀", "&amp;", "\\n", "%s"]


@pytest.fixture
def taught(mixed):
    X, y = mixed
    noisy = y.mask(np.arange(400) % 11 == 0, "eat")
    model = TeachableClassifier(confidence=None).fit(X[20:], noisy[20:])
    return model.correct(X[:15], ["sell"] * 15), X


@pytest.fixture
def awkward():
    X = pd.DataFrame({name: np.where(np.eye(11)[n], name, "no") for n, name in enumerate(AWKWARD)})
    model = TeachableClassifier().fit(X, AWKWARD)
    assert model.get_n_leaves() == len(AWKWARD)
    return model.correct(X[:1], [AWKWARD[1]]), X


@pytest.mark.slow
def test_exports_agree_on_thresholds_gaps_and_exceptions(taught, need):
    need("gcc")
    model, X = taught
    checked = with_edge_cases(model, X)
    assert len(checked) > len(X) + 100 and disagreements(model, checked) == AGREED


@pytest.mark.slow
def test_exports_agree_on_extreme_numbers(need):
    need("gcc")
    numbers = [-np.inf, -1e308, -5e-324, 0.0, 5e-324, 1.0, np.nextafter(1, 2), 1e308, np.inf, None]
    X, y = pd.DataFrame({"x": numbers}), list(range(10))
    model = TeachableClassifier().fit(X, y)
    assert model.predict(X).tolist() == y
    assert disagreements(model, with_edge_cases(model, X)) == AGREED
    model.correct([[np.inf], [-0.0], [None]], [1, 2, 3])
    assert disagreements(model, with_edge_cases(model, X)) == AGREED


def test_a_tree_with_no_test_is_exported(need):
    need("gcc")
    X = pd.DataFrame({"x": [1, 2]})
    assert disagreements(TeachableClassifier().fit(X, ["a", "a"]), X) == AGREED


def test_the_check_notices_a_wrong_export(taught, need, monkeypatch):
    need("gcc")
    model, X = taught
    export = model.export
    monkeypatch.setattr(model, "export", lambda kind: export(kind).replace("sell", "bin"))
    assert disagreements(model, X) == dict.fromkeys(AGREED, 15)


def test_names_and_values_stay_text(awkward, need):
    need("gcc")
    model, X = awkward
    assert disagreements(model, with_edge_cases(model, X)) == AGREED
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
