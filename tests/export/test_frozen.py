import json
import random
from dataclasses import replace

import pytest

from utter.core.errors import InputError, ModelError
from utter.core.records import Entry
from utter.export import Frozen, is_frozen, load
from utter.export.freezer.assembly import Wanted
from utter.export.freezer.budget import freeze
from utter.export.frozen import NUMBER_WORDS
from utter.inference.learner import learn
from utter.lexicon.alphabets.arpabet import SYMBOLS
from utter.lexicon.alphabets.conversion import format_phones
from utter.rules.attributes.catalogue import FIRST_RELATIVE, NAMES
from utter.rules.model import Model
from utter.rules.presets import PAPER, TREE
from utter.text.numerals import cardinal

EVERY_ATTRIBUTE = replace(
    TREE,
    induction=replace(TREE.induction, tests="ordered", attribute_share=0.2),
    cluster_attributes=NAMES[:FIRST_RELATIVE],
)


@pytest.mark.slow
@pytest.mark.parametrize("preset", [TREE, PAPER, EVERY_ATTRIBUTE], ids=["tree", "paper", "all"])
def test_without_a_budget_an_export_says_what_the_model_does(preset, few_entries):
    tags = [None, "noun", None, "verb"]
    model = learn([e._replace(pos=tags[n % 4]) for n, e in enumerate(few_entries)], preset)
    frozen, listed = Frozen(freeze(model).rules), model.classified
    assert [w for w in listed.words if frozen.phones(w) != listed.variants(w)[0]] == []
    new = [
        w for w in Model.load("tree").classified.words[7::120] if w.isalpha() and w not in listed
    ]
    guesses = zip(new, model.guess(new), strict=True)
    # Where greedy decoding finds no phones at all, the library goes on to search.
    assert [w for w, found in guesses if frozen.phones(w) not in (found[0].phones, ())] == []
    assert [word for word in new if not frozen.phones(word)] == []


@pytest.mark.slow
@pytest.mark.parametrize("preset", [PAPER, EVERY_ATTRIBUTE], ids=["paper", "all"])
def test_fixes_hold_when_pruning_drops_units_results_and_chunks(preset, few_entries, written):
    export = freeze(learn(few_entries, preset), budget=19_000)
    assert export.size <= 19_000 and len(export.rules["words"]) > 500
    decoded = load(written(export).folder / "rules.bin")
    assert [w for w, phones in export.rules["words"] if decoded.word(w) != phones] == []


@pytest.mark.slow
def test_a_forest_is_exported_as_one_tree_from_its_list(few_entries):
    entries = few_entries[::4]
    forest, tree = (freeze(learn(entries, preset)) for preset in ("forest", "tree"))
    assert forest.blob == tree.blob


@pytest.mark.slow
@pytest.mark.parametrize("alphabet", ["ipa", "wes", "piper", "piper-us", "kokoro"])
def test_each_alphabet_is_written_as_the_library_writes_it(alphabet, small_model, written, host):
    chance = random.Random(0)
    common = [*3 * ["AH0"], *"RZYKW", "NG", "HH", "AO1", "AE1", "IY0", "ER0", "ER2"]
    said = {e.phones for e in Model.load("tree").classified if len(e.phones) < 4}
    said |= {
        tuple(chance.choices(sorted(SYMBOLS) + 3 * common, k=chance.randint(1, 7)))
        for _ in range(4000)
    }
    words = {"".join(chance.choices("abcdefg", k=14)): phones for phones in sorted(said)}
    taught = [Entry(*pair) for pair in words.items()]
    export = written(freeze(Model.load(small_model), Wanted(taught), alphabet=alphabet))
    expected = [format_phones(phones, alphabet) for phones in words.values()]
    assert list(map(export.python.word, words)) == expected
    in_c = host([f"w{word}" for word in words], export.folder / "rules.bin")
    assert in_c == [f"0\t{phones}" for phones in expected]
    assert load(export.folder / "rules.bin").phones(taught[0].word) == taught[0].phones


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hello, WORLD!", "hello world"),
        ("'Don’t,' she said—\"twice\"...", "don't she said twice"),
        ("well-known (dogs') café", "well known dogs cafe"),
        ("Cafe\u0301 STRASSE straße", "cafe strasse strasse"),
        ("1,024 or 1,2 or 007", "one thousand twenty four or one two or zero zero seven"),
        ("-5, 3-4, 2.50.", "minus five three to four two point five zero"),
        ("", ""),
    ],
)
def test_text_is_read_through_case_apostrophes_punctuation_and_numbers(english, text, words):
    frozen = Frozen(english.rules)
    assert frozen.text(text, word_gap="|") == "|".join(map(frozen.word, words.split()))


@pytest.mark.slow
def test_whole_numbers_are_worded_as_the_library_words_them(english, host):
    chance, said = random.Random(0), dict(zip(NUMBER_WORDS, english.rules["numbers"], strict=True))
    digits = ("".join(chance.choices("0001123456789", k=n % 15 + 1)) for n in range(600))
    numbers = [*range(130), *map(int, digits)]
    expected = [" ".join(said[word] for word in cardinal(number).split()) for number in numbers]
    assert [english.python.text(f"{number:,}") for number in numbers] == expected
    assert host([f"t{number}" for number in numbers]) == [f"0\t{phones}" for phones in expected]


def test_taught_words_win_whatever_characters_they_have(english):
    frozen = Frozen(english.rules)
    assert frozen.text("K8s, NGINX; New York: RÉSUMÉ", word_gap=" | ").split(" | ") == [
        "K EY1 T S",
        "EH1 N JH IH0 N EH2 K S",
        "N UW0 Y AO1 R K",
        "R EH1 Z AH0 M EY2",
    ]
    assert frozen.word("resume") == "R IH0 Z UW1 M"
    assert frozen.text("new yorker") == f"N UW1 {frozen.word('yorker')}"


def test_what_cannot_be_spoken_is_reported(english):
    frozen, skipped = Frozen(english.rules), []
    assert frozen.text("a 中 $, “b”", skipped=skipped) == frozen.text("a b")
    assert skipped == ["中", "$"]
    with pytest.raises(InputError, match="over 50 letters"):
        frozen.word("a" * 51)


@pytest.mark.slow
def test_json_and_blobs_are_told_from_models(english, small_model):
    assert is_frozen(english.folder / "rules.json") and is_frozen(english.folder / "rules.bin")
    assert not is_frozen(small_model) and not is_frozen("forest")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_saved_by_another_program_still_loads(english, tmp_path, encoding):
    rules = json.loads((english.folder / "rules.json").read_bytes())
    (tmp_path / "rules.json").write_text(json.dumps(rules, sort_keys=True), encoding)
    assert load(tmp_path / "rules.json").text("Zorble 42") == english.python.text("Zorble 42")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 4}, "newer"),
        ({"format": "other"}, "neither JSON nor a blob"),
        ({"nodes": [["stress", "=", 0, 0, -1]]}, "later node"),
        ({"stress_tree": -999}, "cannot have"),
        ({"words": [["b", "B"], ["a", "Q"]]}, "does not fit"),
        ({"units": None}, "damaged"),
    ],
)
def test_bad_json_is_refused_with_its_cause(english, tmp_path, change, cause):
    rules = json.loads((english.folder / "rules.json").read_bytes()) | change
    (tmp_path / "bad.json").write_text(json.dumps(rules))
    with pytest.raises(ModelError, match=f"bad.json.*{cause}"):
        load(tmp_path / "bad.json")
