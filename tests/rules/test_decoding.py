import numpy as np
import pytest

from utter import Utter, UtterError
from utter.core.records import Entry
from utter.evaluation.error_rates import calibration, references
from utter.execution.likelihood import score_entries
from utter.rules.beam import ngram
from utter.rules.english import inflect, stems
from utter.rules.presets import PRESETS


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_the_nbest_are_distinct_ordered_and_begin_with_the_one_best(preset, learned, unseen):
    words = [entry.word for entry in unseen[:200]]
    model = learned(preset)
    for (best,), found in zip(model.guess(words), model.guess(words, nbest=10), strict=True):
        probabilities = [guess.probability for guess in found]
        assert found[0] == best
        assert len({guess.phones for guess in found}) == len(found)
        assert (
            probabilities == sorted(probabilities, reverse=True)
            and 0 < sum(probabilities) <= 1 + 1e-9
        )


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_confidence_is_calibrated_on_unseen_words(preset, learned, unseen):
    listed = references(unseen)
    best = [found[0] for found in learned(preset).guess(list(listed))]
    right = [guess.phones in said for guess, said in zip(best, listed.values(), strict=True)]
    table, gap = calibration([guess.probability for guess in best], right)
    assert gap < 8 and len(table) > 4


def test_a_word_is_said_the_same_alone_in_a_batch_and_on_two_cores(learned, unseen):
    words, model = [entry.word for entry in unseen], learned("forest")
    assert model.guess(words, jobs=2) == [model.guess([word])[0] for word in words]


def test_a_supplied_pronunciation_gets_the_probability_of_the_nbest():
    utter = Utter()
    first, second = utter.predict("zorblefrat", nbest=2)
    for found in (first, second):
        assert utter.score("zorblefrat", " ".join(found.phonemes)) == pytest.approx(
            found.probability
        )
    assert 0 < utter.score("zorblefrat", "K AE1 T") < 1e-6
    assert utter.score("x", "EH1 L AH0 F AH0 N T") == 0


def test_phones_outside_the_models_set_are_scored_as_very_unlikely(learned):
    entries = [Entry("cat", ("K", "??", "T")), Entry("o", ("??",))]
    assert all(
        -40 < each.log_probability < -5 for each in score_entries(learned("forest"), entries)
    )


@pytest.mark.parametrize("step", [1, -1])
def test_an_ngram_models_probabilities_add_up_to_one(step):
    rng = np.random.default_rng(0)
    outcomes, starts = rng.integers(0, 3, 400).astype(np.int32), np.arange(0, 401, 4)
    tokens = np.arange(3, dtype=np.int32) + ngram.FIRST_TOKEN
    grams = ngram.build(outcomes, starts, tokens, step, 3).grams

    def total(gram):
        """Over the tokens that can follow, by the definition of backing off."""
        children = grams[grams[gram]["children"] : grams[gram + 1]["children"]]
        lower = grams["probability"][children["shorter"]].sum()
        return children["probability"].sum() + grams[gram]["backoff"] * (1 - lower)

    assert [total(gram) for gram in range(1, len(grams) - 1)] == pytest.approx(
        [1] * (len(grams) - 2)
    )


def test_an_ngram_model_prefers_the_order_that_it_saw():
    tokens = np.arange(3, dtype=np.int32) + ngram.FIRST_TOKEN
    model = ngram.build(np.tile(np.arange(3, dtype=np.int32), 9), np.arange(0, 28, 3), tokens, 1, 3)
    tried = np.array([0, 1, 2, 0, 2, 1, 0, -1, 2], np.int32)
    seen, swapped, unknown = ngram.log_probabilities(model, tried, np.arange(0, 10, 3))
    assert seen > -1 > swapped and seen > unknown > -np.inf


@pytest.mark.parametrize(
    ("word", "stem", "phones", "expected"),
    [
        ("cats", "cat", "K AE1 T", "K AE1 T S"),
        ("dog's", "dog", "D AO1 G", "D AO1 G Z"),
        ("boxes", "box", "B AA1 K S", "B AA1 K S IH0 Z"),
        ("boxes", "box", "B AA K S", "B AA K S IH Z"),
        ("tried", "try", "T R AY1", "T R AY1 D"),
        ("hopped", "hop", "HH AA1 P", "HH AA1 P T"),
        ("noted", "note", "N OW1 T", "N OW1 T IH0 D"),
        ("hoping", "hope", "HH OW1 P", "HH OW1 P IH0 NG"),
    ],
)
def test_regular_endings_follow_the_stems_last_sound(word, stem, phones, expected):
    assert " ".join(inflect(tuple(phones.split()), dict(stems(word))[stem])) == expected


def test_each_source_says_that_it_answered():
    utter = Utter()
    sources = [
        utter.predict(word)[0].source for word in ("the", "Hello", "moonbeamed", "zorblefrat")
    ]
    assert sources == ["function", "classified", "stem", "rules"]
    assert utter.predict("hello", rules_only=True)[0].source == "rules"


def test_a_very_long_word_is_said_and_an_endless_one_is_refused():
    assert len(Utter().predict("ba" * 500)[0].phonemes) > 900
    with pytest.raises(UtterError, match="over 1,000 letters"):
        Utter().predict("ba" * 501)
