from functools import cache

import pytest

from utter.files.paths import shipped
from utter.inference.learner import learn
from utter.lexicon import read_dictionary


@pytest.fixture(scope="session")
def cmudict():
    return read_dictionary(shipped("training_sets") / "cmudict.dict")


@pytest.fixture(scope="session")
def sample(cmudict):
    return cmudict[::60]


@pytest.fixture(scope="session")
def unseen(cmudict, sample):
    seen = {entry.word for entry in sample}
    return [entry for entry in cmudict[30::150] if entry.word not in seen]


@pytest.fixture(scope="session")
def learned(sample):
    """The model of each preset for the sample."""
    return cache(lambda preset: learn(sample, preset))


@pytest.fixture
def dictionary(tmp_path):
    """Write entries as a dictionary file."""

    def write(entries, name="lexicon.tsv"):
        lines = (f"{entry.word}\t{' '.join(entry.phones)}\n" for entry in entries)
        (tmp_path / name).write_text("".join(lines), encoding="utf-8")
        return tmp_path / name

    return write
