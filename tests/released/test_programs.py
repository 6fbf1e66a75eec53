"""Programs that were written against a release give the output that they gave then."""

import json
from pathlib import Path

import pytest

from scripts.builders.pins import programs

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def differences(then, now, place=()):
    """Where `now` departs from `then`. An object may gain keys, and a float may differ slightly."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            yield from differences(then[key], now.get(key, "(missing)"), (*place, key))
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, (*place, index))
    elif now != (pytest.approx(then, 1e-3, 1e-5) if isinstance(then, float) else then):
        yield f"{place}: {then!r} became {now!r}"


def test_the_releases_have_programs():
    assert {"0.2.0", "0.3.0"} <= {release.name for release in RELEASES}


def test_only_new_keys_and_rounding_are_overlooked():
    then = {"a": [1.0, None], "b": "x"}
    assert not list(differences(then, {"a": [1.00001, None], "b": "x", "c": 0}))
    assert len(list(differences(then, {"a": [1.1, 0]}))) == 3
    assert len(list(differences(then, {"a": [1.0], "b": "x"}))) == 1


@pytest.mark.slow
@each_release
def test_the_python_program_gives_what_it_gave(release):
    then = json.loads((release / programs.PYTHON_OUTPUT).read_text(encoding="utf-8"))
    assert list(differences(then, json.loads(programs.run_python(release)))) == []


@pytest.mark.slow
@each_release
def test_the_c_program_prints_what_it_printed(release, need):
    need("gcc")
    assert programs.run_c(release) == (release / programs.C_OUTPUT).read_text(encoding="utf-8")
