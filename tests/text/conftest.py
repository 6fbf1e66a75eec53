import pytest

from utter import Utter


@pytest.fixture(scope="session")
def utter(tmp_path_factory):
    """The single tree: text is read alike under every English model, and this one loads fastest."""
    return Utter("tree", tmp_path_factory.mktemp("workspace"))


@pytest.fixture(scope="session")
def spoken(utter):
    return lambda text: " ".join(word.word for word in utter.transcribe(text).words)


@pytest.fixture(scope="session")
def phones(utter):
    """The phones of the first `word` in `text`."""

    def find(text, word):
        return next(" ".join(w.phonemes) for w in utter.transcribe(text).words if w.word == word)

    return find
