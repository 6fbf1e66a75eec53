"""Compile one half of the kernels into the cache: `python -m scripts.warm_cache rules|rest`.

The halves share almost nothing. Left to themselves, two test processes would each compile it all.
"""

import gc
import io
import os
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from utter import Utter
from utter.cli import main
from utter.core.records import Entry
from utter.files.paths import shipped
from utter.inference.learner import learn


def sample() -> list[Entry]:
    lines = (shipped("training_sets") / "cmudict.dict").read_text(encoding="utf-8").splitlines()
    rows = (line.partition("#")[0].split() for line in lines[::300])
    return [Entry(word, tuple(phones)) for word, *phones in rows if word.isalpha()]


def quietly(*arguments: str) -> None:
    with suppress(SystemExit), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        main(list(arguments))


def rules(folder: Path) -> None:
    Utter().score("glimmet", "G L AY1 M EH0 T")
    learn(sample(), "forest")
    quietly("explain", "zorblefrat")


def rest(folder: Path) -> None:
    from utter.induction import ID3Classifier, TeachableClassifier
    from utter.speech.voices import VOICES

    table = np.arange(120).reshape(40, 3) % 7
    for classifier in (ID3Classifier(), TeachableClassifier()):
        classifier.fit(table, table[:, 0] > 2).predict_proba(table)
    # Noisy rows of many classes take the points through all their kernels.
    TeachableClassifier(form="points", max_rules=2).fit(table, np.arange(40) % 9)
    for voice in VOICES:
        Utter().speak("HH AY1", phonemes=True, voice=voice, sample_rate=24_000)
    for prosody in ("learned", "paper"):
        Utter().transcribe("Some known words.", prosody=prosody)
    (folder / "said.tsv").write_text("text\tphones\nkala talo\tk a l a t a l o\n", encoding="utf-8")
    quietly("lexicon", str(folder / "said.tsv"))


if __name__ == "__main__":
    gc.set_threshold(50_000)  # numba makes many small objects
    os.environ["UTTER_COMPILE"] = "always"
    with TemporaryDirectory() as scratch:
        os.environ["UTTER_WORKSPACE"] = str(Path(scratch, "workspace"))
        {"rules": rules, "rest": rest}[sys.argv[1]](Path(scratch))
