import io
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter import UtterError
from utter.rules.model import Model

RELEASED = Path(__file__).parent / "released"


@pytest.mark.slow
def test_a_saved_or_pickled_model_says_the_same(learned, unseen, tmp_path):
    model, words = learned("forest"), [entry.word for entry in unseen[:50]]
    model.save(tmp_path / "saved.utter")
    for copy in (Model.load(tmp_path / "saved.utter"), pickle.loads(pickle.dumps(model))):
        assert copy.guess(words, nbest=3) == model.guess(words, nbest=3)
        assert list(copy.classified) == list(model.classified)


@pytest.mark.parametrize("preset", ["paper", "tree", "forest"])
def test_a_model_of_format_1_still_says_what_it_said(preset):
    """The files in released/ are never rebuilt."""
    said = json.loads((RELEASED / "format-1.json").read_text(encoding="utf-8"))[preset]
    model = Model.load(RELEASED / f"format-1-{preset}.utter")
    assert [" ".join(best.phones) for (best,) in model.guess(list(said))] == list(said.values())
    assert model.classified.variants("'bout") == [("B", "AW1", "T")]


def test_a_newer_format_is_refused_by_name():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("header.json", json.dumps({"format": "utter-model", "version": 5}))
    with pytest.raises(UtterError, match=r"new\.utter has model format version 5.*upgrade"):
        Model(data.getvalue(), "new.utter")


@settings(max_examples=80)
@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_a_damaged_file_is_refused_or_says_the_same(learned, place, truncated):
    model = learned("tree")
    data = bytearray(model.archive.data)
    data[int(place * len(data))] ^= 0xFF
    try:
        damaged = Model(bytes(data[: int(place * len(data))] if truncated else data), "bad.utter")
        said = damaged.guess(["zorblefrat"])
    except UtterError as error:
        assert "bad.utter" in str(error)
    else:
        assert not truncated and said == model.guess(["zorblefrat"])


@pytest.mark.slow
def test_known_words_are_answered_without_the_heavy_libraries():
    program = (
        "import sys, utter; utter.Utter().transcribe('Hello there.'); "
        "print(*{'numba', 'sklearn', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b""
