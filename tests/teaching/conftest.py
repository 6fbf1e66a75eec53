import pytest

from utter import Utter
from utter.core.records import Entry
from utter.files.paths import shipped
from utter.inference.learner import learn
from utter.teaching.generations import set_base
from utter.workspace.folder import Workspace

NEEDED = """a an and the to of we it is as can has record records read tomato tomatoes car cars care
cared corn corner new news engine x sequel cafe resume route routed cat cats run use present i"""


@pytest.fixture(scope="session")
def entries():
    lines = (shipped("training_sets") / "cmudict.dict").read_text(encoding="utf-8").splitlines()
    needed, found = set(NEEDED.split()), []
    for number, line in enumerate(lines):
        word = line.partition(" ")[0].partition("(")[0]
        if word in needed or number % 150 == 0:
            found.append(Entry(word, tuple(line.partition("#")[0].split()[1:])))
    return found


@pytest.fixture(scope="session")
def small(entries, tmp_path_factory):
    """The file of a tree model with about a thousand words."""
    path = tmp_path_factory.mktemp("models") / "small.utter"
    learn(entries, "tree").save(path)
    return path


@pytest.fixture
def utter(small):
    """On the test's own workspace, whose base is the small model. Commands use it too."""
    set_base(Workspace(), small)
    return Utter()


@pytest.fixture
def say(utter):
    """A word's phones as text."""
    return lambda word, pos=None, by=utter: " ".join(by.predict(word, pos=pos)[0].phonemes)
