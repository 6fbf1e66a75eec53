import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from utter import UtterError
from utter.core.parallel import on_cluster
from utter.core.records import Entry
from utter.evaluation.cross_validation import cross_validate
from utter.evaluation.error_rates import references
from utter.execution.pronouncer import Pronouncer
from utter.files.paths import shipped
from utter.inference.learner import learn
from utter.lexicon import read_dictionary
from utter.rules.model import Model
from utter.rules.presets import PRESETS


def accuracy(model, entries):
    listed = references(entries)
    said = model.guess(list(listed))
    return np.mean([best.phones in listed[w] for w, (best,) in zip(listed, said, strict=True)])


def invented_language(letters, phones, size):
    """Three vowels and five consonants; the first consonant softens before the first vowel."""
    rng = random.Random(0)
    entries = []
    for _ in range(size):
        pairs = [(rng.randrange(3, 8), rng.randrange(3)) for _ in range(rng.randint(2, 4))]
        word = "".join(letters[c] + letters[v] for c, v in pairs)
        said = [n for c, v in pairs for n in (8 if (c, v) == (3, 0) else c, v)]
        entries.append(Entry(word, tuple(phones[n] for n in said)))
    return entries


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_every_training_word_comes_back_as_its_first_variant(preset, cmudict):
    mends = read_dictionary(shipped("training_sets") / "cmudict_mends.dict")
    first = {word: list(variants[0]) for word, variants in references(mends + cmudict).items()}
    said = Pronouncer(Model.load(preset), builtin_words=False).predict(list(first))
    assert [best.word for (best,) in said if best.phonemes != first[best.word]][:10] == []


@pytest.mark.parametrize("preset", PRESETS)
def test_the_shipped_models_have_the_current_presets(preset):
    assert Model.load(preset).preset == PRESETS[preset]


@pytest.mark.slow
def test_each_preset_is_more_accurate_than_the_one_before(learned, unseen):
    paper, tree, forest = (accuracy(learned(name), unseen) for name in ("paper", "tree", "forest"))
    assert 0.15 < paper < tree < forest


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_the_bytes_follow_from_the_input_and_seed_whatever_the_jobs(preset, sample, learned):
    assert learn(sample, preset, jobs=2).archive.data == learned(preset).archive.data


@pytest.mark.slow
def test_another_seed_grows_another_forest(sample, learned):
    other = learn(sample, seed=1).contents.decoder.rules.leftward
    assert len(other.nodes) != len(learned("forest").contents.decoder.rules.leftward.nodes)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_model_guesses_and_folds(sample, unseen, learned):
    from distributed import LocalCluster

    words, tree = [entry.word for entry in unseen], PRESETS["tree"]

    def work(jobs):
        folds = cross_validate(sample[:300], tree, 2, 0, jobs, lambda *_: None)
        return learned("forest").guess(words, jobs=jobs), folds.to_dict()

    expected = work(1)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        on_cluster(cluster.scheduler_address),
    ):
        assert learn(sample, jobs=-1).archive.data == learned("forest").archive.data
        assert work(-1) == expected
        assert cluster.scheduler.n_tasks > 50


@pytest.mark.parametrize(
    ("letters", "phones"),
    [
        ("иаукмнст", ["i", "aː", "ʊ", "k", "m", "nʲ", "s", "t̪", "t͡ʃ"]),
        ("éàüçñmst", ["@", "{", "}", "K", "4", "5", "S", "T", "tS"]),
    ],
)
def test_another_language_needs_no_settings_and_its_vowels_are_inferred(letters, phones):
    entries = invented_language(letters, phones, 200)
    model = learn(entries[:100])
    classes = dict(zip(model.symbols.letters, model.symbols.letter_classes, strict=True))
    assert "".join(classes[letter] for letter in letters) == "vvvccccc"
    assert not model.english
    assert accuracy(model, entries[100:]) == 1


def test_korean_is_learned_by_the_letters_of_its_syllable_blocks():
    model = learn([Entry("가", ("k", "a")), Entry("나", ("n", "a")), Entry("고", ("k", "o"))])
    assert model.guess(["노"])[0][0].phones == ("n", "o")


@pytest.mark.slow
def test_a_letter_never_seen_is_reported_and_an_accent_is_dropped(learned):
    foreign, accented, plain = Pronouncer(learned("tree")).predict(["blöЖk", "blök", "blok"])
    assert (foreign[0].skipped, accented[0].skipped) == ("ж", "")
    assert foreign[0].phonemes == accented[0].phonemes == plain[0].phonemes


def test_aborting_names_a_clash():
    entries = [Entry("read", ("R", "IY1", "D")), Entry("read", ("R", "EH1", "D"))]
    with pytest.raises(UtterError, match=r"'ea' is (IY1|EH1) in read; (IY1|EH1) in read"):
        learn(entries, PRESETS["paper"].with_induction({"clashes": "abort"}))


@pytest.mark.slow
def test_stopping_early_leaves_failures_that_the_list_answers(sample, learned):
    early = learn(sample, PRESETS["paper"].with_induction({"window": 5, "max_rounds": 1}))
    counts, finished = early.archive.header["counts"], learned("paper").archive.header["counts"]
    assert counts["cluster_failures"] > finished["cluster_failures"] == finished["cluster_outvoted"]
    assert Pronouncer(early).pronounce(sample[9].word).phones == sample[9].phones


def test_the_stress_rule_can_learn_the_part_of_speech():
    pairs = {"conduct": "K AA N D AH K T", "insult": "IH N S AH L T", "import": "IH M P AO R T"}
    entries = []
    for word, bare in pairs.items():
        for pos, marks in (("noun", "10"), ("verb", "01")):
            digits = iter(marks)
            phones = tuple(p + next(digits) if p[0] in "AI" else p for p in bare.split())
            entries.append(Entry(word, phones, pos))
    model = learn(entries, "tree")
    noun, verb = model.guess(["induct", "induct"], ["noun", "verb"])
    assert (noun[0].stressed, verb[0].stressed) == (1, 2)
    assert Pronouncer(model).pronounce("insult", "verb").phones[0] == "IH0"


WORDS = st.text("abey'-", min_size=1, max_size=9)
PHONES = st.lists(st.sampled_from(["AA1", "AH0", "B", "Y"]), min_size=1, max_size=8).map(tuple)


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.lists(st.builds(Entry, WORDS, PHONES, st.none(), st.just(1)), max_size=12),
    WORDS,
    st.sampled_from(list(PRESETS)),
)
def test_any_small_dictionary_is_learned_and_answers_any_word(entries, word, preset):
    settings = replace(PRESETS[preset], induction=replace(PRESETS[preset].induction, window=2))
    pronouncer = Pronouncer(learn(entries, settings))
    for listed, variants in references(entries).items():
        assert pronouncer.pronounce(listed).phones == variants[0]
    (found,) = pronouncer.predict([word], nbest=5, rules_only=True)
    assert found and 0 <= sum(each.probability for each in found) <= 1 + 1e-9
