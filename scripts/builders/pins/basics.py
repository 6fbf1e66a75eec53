"""Models, workspaces, frozen rules, estimators and a voice table: what every release stores."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import synth
from utter import PronunciationEstimator, Utter
from utter.export import load
from utter.induction import ID3Classifier
from utter.lexicon import read_dictionary

ROOT = Path(__file__).resolve().parents[3]
FIRST_FILE = "tree.utter"
PRESETS = ("paper", "tree", "forest")

UNKNOWN = ["zorblefrat", "glimmet", "thrainsworth", "quopping", "blicks", "mordowski", "ostrimony"]
TEXT = "Hello, 42 worlds. Don't glimmet the nginx!"
PHONEMES = "HH AH0 L OW1 | W ER1 L D , IH1 Z | DH IH1 S | CH IY1 P ?"
CORRECTIONS: list[tuple[str, str, dict[str, Any]]] = [
    ("nginx", "EH1 N JH IH0 N EH2 K S", {}),
    ("bordowski", "B AO0 R D AO1 F S K IY0", {}),
    ("record", "R AH1 K ER0 D", {"pos": "noun"}),
    ("record", "R UW0 K AO1 R D", {"pos": "verb"}),
    ("tomato", "T AH0 M AA1 T OW0", {"pin": True}),
    ("café", "K AE1 F IY0", {}),
    ("k8s", "K UW2 B ER0 N EH1 T IY0 Z", {}),
    ("C++", "S IY1 P L AH1 S", {}),
    ("LED", "EH2 L IY2 D IY1", {}),
    ("Nice", "N IY1 S", {}),
]
# Each is taught, or a form of a taught word, so no change to the shipped rules can move it.
TAUGHT = ["nginx", "Nginx's", "bordowski", "tomatoes", "cafe", "k8s", "c++", "led", "LED", "nice"]
TABLE = pd.DataFrame(
    {
        "covering": ["fur", "fur", "feathers", "skin", "scales", None, "feathers", "scales"],
        "legs": [4, 4, 2, 0, 0, 2, 2, 4],
        "flies": [False, False, True, False, False, True, False, False],
    }
)
CLASSES = ["mammal", "mammal", "bird", "mammal", "fish", "mammal", "bird", "reptile"]


def store(folder: Path) -> None:
    """Write one small file or folder of each kind that users keep."""
    entries = read_dictionary(ROOT / "training_sets" / "cmudict.dict")[::250]
    words, phones = [entry.word for entry in entries], [entry.phones for entry in entries]
    for preset in PRESETS:
        step = 5 if preset == "forest" else 1  # a forest takes 700 bytes for each word
        estimator = PronunciationEstimator(preset).fit(words[::step], phones[::step])
        estimator.save(folder / f"{preset}.utter")
        if preset == "tree":
            (folder / "pronunciation.pickle").write_bytes(pickle.dumps(estimator))
    classifier = ID3Classifier(tests="ordered", smoothing=1.0).fit(TABLE, CLASSES)
    (folder / "classifier.pickle").write_bytes(pickle.dumps(classifier))
    for name, model in (("workspace", folder / "tree.utter"), ("corrections", None)):
        utter = Utter(model, folder / name)
        for word, taught_phones, options in CORRECTIONS:
            utter.correct(word, taught_phones, **options)
        if model:
            utter.learn(full=True)
            utter.correct("thrainsworth", "TH R AY1 N Z W ER0 TH")  # newer than the generation
            utter.teach("glimmet quopping").skip()  # an unfinished lesson
    for name in ("rules.json", "rules.bin"):
        run("export", "--workspace", folder / "workspace", "--budget", "16k", "-o", folder / name)
    exported = run("exceptions", "export", "--workspace", folder / "workspace")
    (folder / "corrections.tsv").write_text(exported, encoding="utf-8")
    shutil.copy(ROOT / "synth" / "voices" / "john.txt", folder / "voice.txt")


def run(*arguments: object) -> str:
    """Run an `utter` command, and return its standard output."""
    command = [sys.executable, "-m", "utter", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def _guesses(utter: Utter, words: list[str], **options: Any) -> list[object]:
    found = utter.predict_all(words, 2, **options)
    return [[" ".join(guess.phonemes), guess.probability] for guesses in found for guess in guesses]


def _of_workspace(folder: Path) -> dict[str, object]:
    utter = Utter(workspace=folder)
    return {
        "corrections": sorted(
            [correction.word, " ".join(correction.phones), correction.pos or "", correction.pinned]
            for correction in utter.corrections()
        ),
        "taught": [" ".join(utter.predict(word)[0].phonemes) for word in TAUGHT],
        "senses": [utter.predict("record", pos=pos)[0].phonemes for pos in ("noun", "verb")],
        "text": [word.phonemes for word in utter.transcribe("Nice LED, nice led nginx.").words],
    }


def answers(folder: Path) -> dict[str, Any]:
    """The answers of each stored file, by name. The workspaces in `folder` are changed."""
    results: dict[str, Any] = {
        name: _of_workspace(folder / name) for name in ("workspace", "corrections")
    }
    utter = Utter(workspace=folder / "workspace")
    lesson = utter.teach("glimmet quopping")
    results["lesson"] = lesson.question and lesson.question.word
    results["generation 1"] = _guesses(utter, UNKNOWN)
    utter.use_generation(0)
    results["generation 0"] = _guesses(utter, UNKNOWN)
    for preset in PRESETS:
        results[preset] = _guesses(Utter(folder / f"{preset}.utter", folder / "none"), UNKNOWN)
    for name in ("rules.json", "rules.bin"):
        frozen = load(folder / name)
        results[name] = [frozen.text(TEXT), *map(frozen.word, UNKNOWN + TAUGHT)]
    estimator = pickle.loads((folder / "pronunciation.pickle").read_bytes())
    results["pronunciation.pickle"] = estimator.predict(UNKNOWN).tolist()
    classifier = pickle.loads((folder / "classifier.pickle").read_bytes())
    unseen = pd.concat([TABLE, TABLE.assign(covering="shell", legs=3)])
    results["classifier.pickle"] = [classifier.rules(), classifier.predict_proba(unseen).tolist()]
    results["voice.txt"] = levels(folder / "voice.txt")
    return results


def levels(voice: Path) -> list[float]:
    """The number of samples of a sentence in this voice, then the RMS level of 40 parts of it."""
    samples = synth.Synthesizer(voice).speak(PHONEMES)
    parts = np.array_split(samples.astype(float), 40)
    return [len(samples), *(float(np.sqrt(np.mean(part**2))) for part in parts)]
