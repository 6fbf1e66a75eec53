import gc
import multiprocessing
import os
import pickle
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count, pairwise

import pytest
from joblib import Parallel, delayed

from utter import Utter
from utter.execution import pronouncer

TEXTS = [f"We record {n} zorblats, and the blarn's cat is {word}." for n, word in enumerate(
    ["quib", "flimmer", "tomato", "drangle"] * 2)]  # fmt: skip


@contextmanager
def correcting(utter):
    """Another thread corrects all the while, and sees each correction at once."""
    stop = threading.Event()

    def correct():
        for number in count():
            phones = ["W", f"{('AA', 'IY', 'UW')[number % 3]}1", "G"]
            utter.correct("wug", phones)
            assert utter.predict("wug")[0].phonemes == phones
            if stop.is_set():
                return

    with ThreadPoolExecutor(1) as pool:
        corrector = pool.submit(correct)
        try:
            yield
        finally:
            stop.set()
        corrector.result()


@pytest.mark.slow
def test_sixteen_threads_give_the_results_of_one_while_another_corrects(utter, capfd):
    expected = [Utter().transcribe(text) for text in TEXTS]
    capfd.readouterr()
    with correcting(utter), ThreadPoolExecutor(16) as pool:
        assert list(pool.map(utter.transcribe, TEXTS * 40)) == expected * 40
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_in_the_middle_of_a_correction_can_read_and_write(utter):
    def work(word):
        assert utter.transcribe(TEXTS[0]) == expected
        utter.correct(word, "F AO1 R K")

    expected, words = utter.transcribe(TEXTS[0]), ["forka", "forkb", "forkc"]
    utter.correct("wug", "W AH1 G")
    fork = multiprocessing.get_context("fork")
    children = [fork.Process(target=work, args=(word,), daemon=True) for word in words]
    with correcting(utter):
        for child in children:
            child.start()
    for child in children:
        child.join(900)
    assert [child.exitcode for child in children] == [0, 0, 0]
    assert [each.word for each in utter.corrections()] == [*words, "wug"]


@pytest.mark.slow
def test_joblib_workers_use_the_same_model_and_workspace(small, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    utter = Utter(shutil.copy(small, "mine.utter"), "mine", abbreviations={"ct": "cat"})
    utter.correct("cat", "K AA1 T")
    (tmp_path / "mine.utter").unlink()
    monkeypatch.chdir(tmp_path.parent)
    texts = ["The ct.", "The cats."]
    results = Parallel(2)(delayed(utter.transcribe)(text) for text in texts)
    assert results == list(map(utter.transcribe, texts))
    assert results[0].words[1].phonemes == ["K", "AA1", "T"]
    assert len(pickle.dumps(Utter("tree"))) < 1000


@pytest.mark.slow
def test_memory_is_flat_over_new_words_and_corrections(small, monkeypatch):
    monkeypatch.setattr(pronouncer, "_CACHED_WORDS", 50)
    utter = Utter(small)

    def blocks_after(first, last):
        for number in range(first, last):
            utter._pronouncer().pronounce("cat", None, (str(number),))
            utter.transcribe("The cat.")
            if number % 500 == 0:
                utter.correct("wug", ["W", "AH1", *"G" * (1 + number // 500 % 2)])
        gc.collect()
        return sys.getallocatedblocks()

    # A leak shows in every stretch. Code that is loaded once enough work is done shows in one.
    blocks = [blocks_after(first, first + 1500) for first in range(0, 6000, 1500)]
    assert min(abs(after - before) for before, after in pairwise(blocks)) < 250
