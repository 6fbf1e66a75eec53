import math

import numpy as np
import pytest

from utter.core.kernels import may_run_uncompiled
from utter.core.records import Entry
from utter.execution.explanation import contest, cue_points
from utter.execution.word_analysis import rows_of
from utter.inference.learner import learn
from utter.rules import classified_list
from utter.rules.attributes.family import ENTRY, PLACE, witnesses
from utter.rules.beam.queries import Query
from utter.rules.beam.scorecard import POINTS, judge
from utter.rules.model import Model


@pytest.fixture
def model(learned):
    return learned("forest")


def judged(model, word, place):
    """Every way to say one letter, the rest being as the rules say it; and both sides' scores."""
    decoder, tables = model.contents.decoder, model.symbols.tables
    letters = model.symbols.number([word])[0]
    ways = np.arange(*tables.first_outcomes[letters[place] - 1 : letters[place] + 1])
    outcomes = np.tile(np.array(model.guess([word])[0][0].outcomes, np.int32), (len(ways), 1))
    outcomes[:, place] = ways
    rows, asked = rows_of(model, Query(word))[1], np.arange(len(word)) == place
    with may_run_uncompiled(0):
        scores = judge(decoder.scorecard, letters, rows, outcomes, asked, tables, decoder.lexicon)
    return outcomes, scores


@pytest.mark.parametrize("place", [0, 3, 6])
def test_each_sides_chances_for_a_letter_add_up_to_one(model, place):
    chances = np.exp(judged(model, "abandin", place)[1])
    assert chances.sum(axis=0) == pytest.approx([1, 1]) and chances.max(axis=0).min() > 0.3


def test_the_cues_that_explain_names_add_up_to_the_judgement(model):
    word, place = model.classified.words[500] + "ish", 1
    outcomes, scores = judged(model, word, place)
    best, second = np.argsort(-scores.sum(axis=1))[:2]
    with may_run_uncompiled(0):
        points = cue_points(model, Query(word), outcomes[best], place, outcomes[second, place])
    assert points.total() / POINTS == pytest.approx((scores[best] - scores[second]).sum())
    assert any(" has " in cue for cue in points)


def test_the_judges_add_up_to_the_odds_against_the_rival(model):
    best, second = model.guess(["glimmet"], nbest=2)[0]
    closest = contest(model, "glimmet")
    assert (closest.rival, closest.probability) == (second.phones, second.probability)
    odds = math.log(best.probability / second.probability)  # with other alignments of each
    assert sum(closest.judges.values()) == pytest.approx(odds, abs=0.3)
    assert closest.disputes and all(each.result != each.rival for each in closest.disputes)


def test_a_family_shares_a_beginning_or_an_end_and_is_never_the_word_itself():
    model = Model.load()
    letters = model.symbols.number(["abandon"])[0]
    with may_run_uncompiled(0):
        heard = witnesses(letters, np.ones(7, bool), model.contents.decoder.lexicon)[1]
    places = {}
    for entry, place in heard[:, [ENTRY, PLACE]].tolist():
        places.setdefault(model.classified.words[entry], set()).add(place)
    assert "abandon" not in places
    assert places["abandoned"] == set(range(7))
    rhymes = [word for word in places if not word.startswith("aba")]
    assert rhymes and all(w.endswith("andon") and places[w] == set(range(2, 7)) for w in rhymes)


def test_a_family_is_trusted_where_its_change_kept_the_sounds_in_training():
    """Only a word's relative in "-s" tells its vowel, and the one in "-t" always misleads."""
    chance, entries, tested = np.random.default_rng(0), [], {}
    for number, letters in enumerate(chance.choice(list("bdfgklmnprvz"), (400, 4))):
        stem, sounds = "{}{}a{}{}".format(*letters), [letter.upper() for letter in letters]
        own, other = ((*sounds[:2], v, *sounds[2:]) for v in chance.permutation(["AA1", "EY1"]))
        entries += [Entry(stem + "s", (*own, "S")), Entry(stem + "t", (*other, "T"))]
        if number % 10:
            entries.append(Entry(stem, own))
        else:
            tested[stem] = own
    model, right = learn(entries), 0
    for stem, phones in tested.items():
        outcomes, scores = judged(model, stem, 2)
        right += (
            model.symbols.outcome_phones[outcomes[scores.sum(axis=1).argmax(), 2]] == phones[2:3]
        )
    assert right >= 38


def test_only_a_model_with_a_scorecard_needs_the_newer_format(learned):
    assert [learned(name).archive.header["version"] for name in ("tree", "forest")] == [1, 3]


def test_the_list_answers_alike_before_and_after_it_is_indexed(monkeypatch, cmudict):
    monkeypatch.setattr(classified_list, "_SEARCHES", 700)
    listed = classified_list.ClassifiedList.of(cmudict[:500])
    words = ["", *listed.words, "aardwolves", "zzz"]
    expected = [[at for at, own in enumerate(listed.words) if own == word] for word in words]
    for _ in range(3):
        assert [list(listed.places(word)) for word in words] == expected
