import math

import numpy as np
import pytest

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Entry
from utter.execution.explanation import contest, cue_points
from utter.execution.word_analysis import rows_of
from utter.inference.learner import learn
from utter.rules.attributes.neighbours import ENTRY, POSITION, neighbour_features
from utter.rules.beam.queries import Query
from utter.rules.beam.scorecard import POINTS, score_candidates, sum_weights
from utter.rules.model import Model


@pytest.fixture
def model(learned):
    return learned("forest")


def letter_scores(model, word, place):
    """A candidate for each result of one letter, and the scorecard's scores in both directions.

    The other letters keep the outcomes of the rules' best guess.
    """
    decoder, tables = model.contents.decoder, model.symbols.tables
    letters = model.symbols.number([word])[0]
    letter_outcomes = np.arange(*tables.first_outcomes[letters[place] - 1 : letters[place] + 1])
    outcomes = np.tile(
        np.array(model.guess([word])[0][0].outcomes, np.int32), (len(letter_outcomes), 1)
    )
    outcomes[:, place] = letter_outcomes
    rows, to_score = rows_of(model, Query(word))[1], np.arange(len(word)) == place
    with may_run_uncompiled(0):
        scores = score_candidates(
            decoder.scorecard, letters, rows, outcomes, to_score, tables, decoder.lexicon
        )
    return outcomes, scores


@pytest.mark.parametrize("place", [0, 3, 6])
def test_a_letters_probabilities_add_up_to_one_in_each_direction(model, place):
    probabilities = np.exp(letter_scores(model, "abandin", place)[1])
    assert (
        probabilities.sum(axis=0) == pytest.approx([1, 1]) and probabilities.max(axis=0).min() > 0.3
    )


def test_the_features_that_explain_names_add_up_to_the_score(model):
    word, place = model.classified.words[500] + "ish", 1
    outcomes, scores = letter_scores(model, word, place)
    best, second = np.argsort(-scores.sum(axis=1))[:2]
    with may_run_uncompiled(0):
        points = cue_points(model, Query(word), outcomes[best], place, outcomes[second, place])
    assert points.total() / POINTS == pytest.approx((scores[best] - scores[second]).sum())
    assert any(" has " in feature for feature in points)


def test_the_weighted_scores_add_up_to_the_log_odds_against_the_runner_up(model):
    best, second = model.guess(["glimmet"], nbest=2)[0]
    closest = contest(model, "glimmet")
    assert (closest.rival, closest.probability) == (second.phones, second.probability)
    odds = math.log(best.probability / second.probability)  # with other alignments of each
    assert sum(closest.judges.values()) == pytest.approx(odds, abs=0.3)
    assert closest.disputes and all(each.result != each.rival for each in closest.disputes)


def test_a_neighbour_shares_a_beginning_or_an_end_and_is_never_the_word_itself():
    model = Model.load()
    letters = model.symbols.number(["abandon"])[0]
    with may_run_uncompiled(0):
        matches = neighbour_features(letters, np.ones(7, bool), model.contents.decoder.lexicon)[1]
    places = {}
    for entry, place in matches[:, [ENTRY, POSITION]].tolist():
        places.setdefault(model.training_list.words[entry], set()).add(place)
    assert "abandon" not in places
    assert places["abandoned"] == set(range(7))
    rhymes = [word for word in places if not word.startswith("aba")]
    assert rhymes and all(w.endswith("andon") and places[w] == set(range(2, 7)) for w in rhymes)


@pytest.mark.slow
def test_a_neighbour_counts_if_its_spelling_change_kept_the_sounds_in_training():
    """A stem has the vowel of its neighbour in "-s", and never that of its neighbour in "-t"."""
    rng = np.random.default_rng(0)
    entries, tested = [], {}
    for number, letters in enumerate(rng.choice(list("bdfgklmnprvz"), (400, 4))):
        stem, sounds = "{}{}a{}{}".format(*letters), [letter.upper() for letter in letters]
        own, other = ((*sounds[:2], v, *sounds[2:]) for v in rng.permutation(["AA1", "EY1"]))
        entries += [Entry(stem + "s", (*own, "S")), Entry(stem + "t", (*other, "T"))]
        if number % 10:
            entries.append(Entry(stem, own))
        else:
            tested[stem] = own
    model, right = learn(entries), 0
    for stem, phones in tested.items():
        outcomes, scores = letter_scores(model, stem, 2)
        right += (
            model.symbols.outcome_phones[outcomes[scores.sum(axis=1).argmax(), 2]] == phones[2:3]
        )
    assert right >= 38


def test_only_a_model_with_a_scorecard_needs_the_newer_format(learned):
    assert [learned(name).archive.header["version"] for name in ("tree", "forest")] == [1, 3]


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(0, 3), (4, 0), (50, 40)])
def test_numpy_sums_the_weights_as_the_kernel_does(shape):
    card = Model.load().contents.decoder.scorecard
    random = np.random.default_rng(0)
    keys = card.features["key"][random.integers(len(card.features), size=shape)]
    keys[::2] //= 3  # unknown features
    keys[:1, :1], keys[1:2, :1] = 0, 2**31 - 1
    expected, found = (
        form(card, keys, 3) for form in (sum_weights.compiled, sum_weights.uncompiled)
    )
    assert found.dtype == expected.dtype and np.array_equal(found, expected)
