"""`explain` finds the training words with NumPy, and must agree with the kernels of learning."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from utter import Utter
from utter.core.records import Entry
from utter.execution.training_examples import TrainingExamples
from utter.inference.learner import learn
from utter.rules.attributes.catalogue import FIRST_RELATIVE, NAMES, WIDTH
from utter.rules.beam.decoder import Decoder
from utter.rules.corpus import STRESS_RULE, examples_of
from utter.rules.presets import FOREST, PAPER, TREE

WITH_RELATIVES = replace(FOREST, induction=TREE.induction, beam=1, rescored=False)
ODD_WORDS = {
    "a": "EY1", "www": "D AH1 B", "awww": "AO1", "y": "W AY1", "uqu": "UW1 K", "ing": "IH0 NG",
    "hopelessnesses": "HH OW1 P L AH0 S N EH1 S IH0 Z", "hope": "HH OW1 P", "pre": "P R IY1",
    "hopeless": "HH OW1 P L AH0 S", "x": "EH1 K S EH1 K S EH1 K S EH1 K S",
}  # fmt: skip


def assert_same_examples(model):
    listed, symbols, corpus = model.classified, model.symbols, model.contents.corpus
    columns = range(WIDTH if len(corpus.by_start) else FIRST_RELATIVE)
    training = TrainingExamples(listed, symbols, corpus)
    for step in (STRESS_RULE, -1):
        expected = examples_of(listed, symbols, corpus, step, columns)
        for unit in range(len(expected.firsts) - 1):
            part = slice(*expected.firsts[unit : unit + 2])
            found = training.of_unit(unit) if step else training.of_stress_rule()
            assert np.array_equal(found.results, expected.results[part])
            assert np.array_equal(found.entries, expected.entries[part])
            for indices in (np.arange(0, len(found.results), 9), np.arange(len(found.results))):
                for column in columns:
                    values = expected.attributes[part, column][indices]
                    assert np.array_equal(found.values(column, indices), values), NAMES[column]


@pytest.mark.slow
@pytest.mark.parametrize("preset", [WITH_RELATIVES, PAPER], ids=["letters", "clusters"])
def test_every_attribute_of_every_example_is_that_of_learning(cmudict, preset):
    odd = [Entry(word, tuple(phones.split())) for word, phones in ODD_WORDS.items()]
    model = learn(cmudict[::900] + cmudict[25_000:25_150] + odd, preset)
    assert bool(len(model.contents.corpus.by_start)) == (preset is WITH_RELATIVES)
    assert_same_examples(model)


@pytest.mark.slow
def test_a_word_is_decoded_once_to_explain_it(monkeypatch):
    decode, decoded = Decoder._decode, []
    monkeypatch.setattr(Decoder, "_decode", lambda *call: decoded.append(call[1]) or decode(*call))
    assert "training words" in Utter("tree").explain("blorvish")
    assert [[query.spelling for query in batch] for batch in decoded] == [["blorvish"]]


@pytest.mark.slow
def test_explaining_a_word_needs_no_compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("UTTER_CACHE", str(tmp_path))
    monkeypatch.delenv("UTTER_COMPILE", raising=False)
    program = (
        "import sys; from utter import Utter\n"
        "said = Utter('tree').explain('zorblefrat', pos='verb', context='We zorblefrat it.')\n"
        "print('training words' in said, 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "True False\n"
