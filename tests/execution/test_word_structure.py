"""Unlisted words that are British spellings, compounds, identifiers or possessives."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.execution.test_one_answer import first_explained_line
from utter import Utter
from utter.execution import compounds, phonotactics
from utter.execution.british_spellings import american_spelling
from utter.lexicon.alphabets.arpabet import CONSONANTS
from utter.rules.model import Model


def phones(utter, word):
    return " ".join(utter.predict(word)[0].phonemes)


@pytest.mark.parametrize(
    ("british", "american"),
    [
        ("litres", "liters"),
        ("paralysed", "paralyzed"),
        ("analyser", "analyzer"),
        ("oesophagus", "esophagus"),
        ("manoeuvring", "maneuvering"),
        ("gaol", "jail"),
        ("aether", "ether"),
        ("unfavourable", "unfavorable"),
        ("centrepiece", "centerpiece"),
        ("marvellously", "marvelously"),
        ("instalments", "installments"),
    ],
)
def test_a_british_spelling_is_said_as_its_american_twin(british, american):
    utter = Utter("tree")
    assert not Model.load("tree").classified.variants(british)
    assert phones(utter, british) == phones(utter, american)


@pytest.mark.parametrize(
    "word", ["scourer", "floury", "livre", "soever", "shoestrings", "prefilled", "marquoise"]
)
def test_a_word_that_only_looks_british_is_left_alone(word):
    assert american_spelling(word, Model.load("tree").classified.__contains__) == word


@pytest.mark.slow
def test_an_unlisted_twin_goes_to_the_rules_and_a_corrected_one_is_followed():
    utter = Utter("tree")
    assert phones(utter, "tokenised") == phones(utter, "tokenized")
    utter.correct("liters", "L AY1 T ER0 Z")
    assert phones(utter, "litres") == "L AY1 T ER0 Z"


@pytest.mark.parametrize(
    "cut",
    [
        "card sharper",
        "over strained",
        "bar stool",
        "eye strain",
        "re upload",
        "news feed",
        "lib xml",
    ],
)
def test_a_compound_is_cut_where_its_parts_are_likeliest(cut):
    assert compounds.split(cut.replace(" ", "")) == tuple(cut.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("word", "said"),
    [
        ("barstool", "B AA1 R S T UW2 L"),
        ("reupload", "R IY0 AH1 P L OW2 D"),
        ("overstrained", "OW2 V ER0 S T R EY1 N D"),
        ("litres", "L IY1 T ER0 Z"),
        ("pgbouncer", "P IY2 JH IY2 B AW1 N S ER0"),
        ("dbname", "D IY2 B IY2 N EY1 M"),
        ("dbname's", "D IY2 B IY2 N EY1 M Z"),
        ("psst", "P S T"),
    ],
)
def test_predict_explain_and_running_text_agree(word, said):
    utter = Utter("tree")
    assert phones(utter, word) == said
    assert " ".join(utter.transcribe(f"See the {word} now.").words[2].phonemes) == said
    assert first_explained_line(utter, word) == f"{word}\t{said}"


@pytest.mark.slow
def test_letters_that_can_end_no_word_are_spelt():
    utter = Utter("forest")
    assert phones(utter, "glibc") == "G L IH1 B S IY2"
    assert phones(utter, "evdns") == "EH1 V D IY2 EH2 N EH2 S"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "ending", "added"),
    [("Petrovitch", "'s", " IH0 Z"), ("Dunechka", "’s", " Z"), ("Zorblats", "'", "")],
)
def test_a_possessive_is_its_stem_and_its_ending(name, ending, added):
    utter = Utter("tree")
    first, _, second, _ = utter.transcribe(f"{name} saw {name}{ending} hat").words
    assert " ".join(second.phonemes) == " ".join(first.phonemes) + added
    assert phones(utter, name + ending) == phones(utter, name) + added


@pytest.mark.parametrize(
    ("hard", "easy"),
    [
        ("M B EH1 K IY0", "AH0 M B EH1 K IY0"),
        ("V L T AA1 V AH0", "V AH0 L T AA1 V AH0"),
        ("HH EH1 V N", "HH EH1 V AH0 N"),
        ("S T R EH1 NG K TH S", "S T R EH1 NG K TH S"),
        ("SH M IH1 T", "SH M IH1 T"),
        ("EH1 K S T R AH0", "EH1 K S T R AH0"),
    ],
)
def test_a_schwa_is_added_only_where_it_is_needed(hard, easy):
    assert phonotactics.eased(tuple(hard.split())) == tuple(easy.split())


@given(st.lists(st.sampled_from([*sorted(CONSONANTS), "AA1", "IY0"]), max_size=9).map(tuple))
def test_any_phones_can_be_eased_by_schwas_alone(said):
    easy = phonotactics.eased(said)
    assert not phonotactics.hard_clusters(easy)
    assert tuple(phone for phone in easy if phone != "AH0") == said


@pytest.mark.slow
def test_no_guess_is_unpronounceable():
    utter = Utter("tree")

    @settings(max_examples=100)
    @given(st.text("abdegiklmnprstvxz", min_size=4, max_size=9))
    def pronounceable(word):
        for answer in utter.predict(word, 3):
            assert answer.source != "rules" or not phonotactics.hard_clusters(
                tuple(answer.phonemes)
            )

    pronounceable()


@pytest.mark.slow
def test_a_cluster_that_the_user_has_taught_is_not_eased():
    utter = Utter("tree")
    assert phones(utter, "mbatolu").startswith("AH0 M B")
    utter.correct("mbira", "M B IY1 R AH0", pin=True)
    assert phones(utter, "mbatolu").startswith("M B")
