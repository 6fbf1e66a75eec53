"""A word has one pronunciation, whether it is predicted, transcribed, explained or exported."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scripts.builders import compound_parts
from utter import Utter
from utter.core import modern_words
from utter.core.records import Entry
from utter.execution import compounds
from utter.execution.pronouncer import Pronouncer
from utter.export import load
from utter.inference.learner import learn
from utter.lexicon import parse_phones
from utter.reading.explanation import explain
from utter.reading.transcriber import transcribe
from utter.rules.model import Model
from utter.teaching.accents import learn_accent

MODERN = [entry.spelling for entry in modern_words.entries()]
FRAMES = ["{}", "He took {}.", "See the {} now.", "They will {} it.", "It was very {}, I think."]
PARTS = ["host", "name", "log", "file", "web", "hook", "close", "meta", "verse", "chat", "gpt"]
SYLLABLES = ["of", "fence", "sub", "flect", "ro", "man", "vitch", "zor", "ble", "ta", "qui", "nö"]
WORDS = st.one_of(
    st.sampled_from(Model.load("tree").classified.words[::7]).filter(str.isalpha),
    st.sampled_from(MODERN),
    st.lists(st.sampled_from(PARTS), min_size=2, max_size=2).map("".join),
    st.lists(st.sampled_from(SYLLABLES), min_size=2, max_size=4).map("".join),
    st.sampled_from(["café", "naïve", "zorbé", "zorbée", "protégé", "Zoë"]),
)


def phones(utter, word, **options):
    return " ".join(utter.predict(word, **options)[0].phonemes)


def first_explained_line(utter, word):
    """Without the rest of the explanation, whose training examples take seconds to find."""
    return next(explain(utter._pronouncer(), word, None, None, False))


def spoken(utter, frame, word):
    """The spoken words that stand for `word` in a sentence."""
    start = frame.index("{}")
    words = utter.transcribe(frame.format(word)).words
    return [each for each in words if start <= each.start < start + len(word)]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["tree", "accent"])
def test_predict_and_transcribe_agree(model, request):
    utter = Utter(request.getfixturevalue("accent_file") if model == "accent" else model)
    plain = Utter("tree")

    @settings(max_examples=200)
    @given(WORDS, st.sampled_from(["", "s", "'s"]), st.booleans(), st.sampled_from(FRAMES))
    def agree(stem, ending, capital, frame):
        word = (stem[0].upper() + stem[1:] if capital else stem) + ending
        first, *others = spoken(plain, frame, word)
        is_reworded = others or len(first.word) != len(word)  # "btw", "Dr", "getName"
        if is_reworded or first.source in ("homograph", "function", "letter"):
            return
        # The verb "subflect" is a sense that the sentence chooses, as the verb "record" is.
        pos = "verb" if first.pos == "verb" else None
        assert spoken(utter, frame, word)[0].phonemes == utter.predict(word, pos=pos)[0].phonemes

    agree()


def test_every_modern_word_is_said_as_it_is_listed():
    utter = Utter("tree")
    for entry in modern_words.entries():
        listed = " ".join(entry.phones)
        assert parse_phones(listed, "arpabet") == entry.phones and "1" in listed
        (word,) = spoken(utter, "See the {} now.", entry.spelling)
        assert " ".join(word.phonemes) == phones(utter, entry.spelling), entry.spelling
        # Without its mark, a spelling such as NAS leaves the word to the dictionary.
        assert tuple(word.phonemes) == entry.phones or entry.needs_spelling > entry.overrules


@pytest.mark.slow
@pytest.mark.parametrize(
    ("word", "said", "source"),
    [
        ("offence", "AH0 F EH1 N S", "stem"),
        ("LaTeX", "L EY1 T EH2 K", "modern"),
        ("latex", "L EY1 T EH2 K S", "classified"),
        ("NaNs", "N AE1 N Z", "modern"),
        ("e-sports", "IY1 S P AO2 R T S", "modern"),
        ("touches", "T AH1 CH AH0 Z", "classified"),  # not the plural of "touche"
        ("logfile", "L AO1 G F AY2 L", "parts"),
        ("naïve", "N AY2 IY1 V", "classified"),
    ],
)
def test_a_word_is_the_same_alone_in_a_sentence_and_explained(word, said, source):
    utter = Utter("tree")
    for found in (utter.predict(word)[0], *spoken(utter, "He took {}.", word)):
        assert (" ".join(found.phonemes), found.source) == (said, source)
    assert first_explained_line(utter, word) == f"{word.lower()}\t{said}"


def test_a_sentence_may_still_make_an_unknown_word_a_verb():
    utter = Utter("forest")
    (verb,) = spoken(utter, "They will {} it.", "subfuse")
    assert " ".join(verb.phonemes) == phones(utter, "subfuse", pos="verb")
    assert phones(utter, "subfuse", pos="verb") != phones(utter, "subfuse", pos="noun")


def test_a_dictionary_that_marks_parts_of_speech_is_followed_in_text():
    entries = [
        Entry(f"{start}duct", (phone, f"IH{first}", "N", "D", f"AH{second}", "K", "T"), pos)
        for start, phone in (("bin", "B"), ("din", "D"), ("fin", "F"), ("min", "M"))
        for pos, first, second in (("verb", 0, 1), ("noun", 1, 0))
    ]
    pronouncer = Pronouncer(learn(entries, "tree"))
    word = transcribe("the tinduct", pronouncer).words[-1]
    assert word.pos == "noun"
    assert word.phonemes == pronouncer.predict(["tinduct"], ["noun"])[0][0].phonemes


def test_a_compound_is_a_guess_with_the_rules_as_alternatives():
    utter = Utter("tree")
    first, *others = utter.predict("webcache", 4)
    assert first == utter.predict("webcache")[0] and first.source == "parts"
    assert {each.source for each in others} == {"rules"}
    assert all(each.probability <= first.probability < 1 for each in others)


def test_the_rules_alone_and_other_languages_have_no_builtin_words(awkward_model):
    model, words = Model.load("tree"), ["oauth", "logfile", "naïve", "zorbé"]
    guessed = [list(guesses[0].phones) for guesses in model.guess(words)]
    for found in (
        Pronouncer(model).predict(words, rules_only=True),
        Pronouncer(model).without_builtin_words().predict(words),
    ):
        assert [best.phonemes for (best,) in found] == guessed
    foreign = Pronouncer(awkward_model)
    assert {best.source for (best,) in foreign.predict([*words, "LaTeX"])} == {"rules"}
    assert foreign.lexicon() == list(foreign.entries())


def test_corrections_come_before_modern_words_and_compounds():
    utter = Utter("tree")
    assert [w.source for w in utter.transcribe("Ubuntu logfile").words] == ["modern", "parts"]
    utter.correct("ubuntu", "UW0 B AH1 N T UW0")
    utter.correct("logfile", "L AA1 G F IH0 L")
    found = [*utter.transcribe("Ubuntu logfile").words, *utter.predict("Ubuntu")]
    assert {each.source for each in found} == {"correction"}
    assert phones(utter, "ubuntu's") == "UW0 B AH1 N T UW0 Z"


@pytest.mark.slow
def test_ones_own_dictionary_or_accent_comes_before_a_modern_word(few_entries, accent):
    own = Entry("anime", ("AA1", "N", "IY0", "M", "EH0"))
    pronouncer = Pronouncer(learn([own, *few_entries[::20]], "tree"))
    assert pronouncer.pronounce("anime").phones == own.phones
    assert pronouncer.pronounce("anime's").phones == (*own.phones, "Z")
    own = Entry("anime", ("ˈæ", "n", "ɪ", "m", "ɪ"))
    pronouncer = Pronouncer(learn_accent(Pronouncer(accent), [own], trees=2))
    assert pronouncer.pronounce("anime").phones == own.phones


def test_a_dictionary_without_stress_gets_none_from_builtin_words(few_entries):
    listed = [*few_entries[::20], Entry("bike", ("B", "AY1", "K"))]
    bare = [each._replace(phones=tuple(p.rstrip("012") for p in each.phones)) for each in listed]
    pronouncer = Pronouncer(learn(bare, "tree"))
    words = transcribe("oauth LaTeX biobike", pronouncer).words
    assert [word.source for word in words] == ["modern", "modern", "parts"]
    assert all(phone.isalpha() for word in words for phone in word.phonemes)


@pytest.mark.slow
def test_the_lexicon_has_modern_words_as_predict_says_them():
    pronouncer = Pronouncer(Model.load("tree"))
    words = [*filter(str.islower, MODERN), "vegans", "touches"]
    listed = {entry.word: list(entry.phones) for entry in reversed(pronouncer.lexicon())}
    assert [listed[word] for word in words] == [b.phonemes for (b,) in pronouncer.predict(words)]


@pytest.mark.slow
def test_an_export_says_its_vocabulary_as_the_host_does(small_model, tmp_path):
    utter, words = Utter(small_model), ["oauth", "anime", "ubuntu", "chatgpt", "rosé"]
    (tmp_path / "words.txt").write_text("\n".join(words), encoding="utf-8")
    utter.export(tmp_path / "rules.bin", budget="16k", vocabulary=tmp_path / "words.txt")
    frozen = load(tmp_path / "rules.bin")
    assert [frozen.word(word) for word in words] == [phones(utter, word) for word in words]


@pytest.mark.slow
@pytest.mark.parametrize("budget", [None, 14_000])
def test_an_export_lists_modern_words_as_room_allows(few_entries, tmp_path, budget):
    outdated = Entry("anime", Model.load("tree").classified.variants("anime")[0])
    learn([outdated, *few_entries[::2]], "tree").save(tmp_path / "model.utter")
    utter = Utter(tmp_path / "model.utter")
    utter.export(tmp_path / "rules.json", budget=budget)
    frozen = load(tmp_path / "rules.json")
    words = list(filter(str.islower, MODERN))
    if budget:
        rules = json.loads((tmp_path / "rules.json").read_text(encoding="utf-8"))
        listed = {*dict(rules["words"]), *rules["own_words"]}
        words = [word for word in words if word in listed]
        assert 0 < len(words) < len(MODERN) / 2
    assert [frozen.word(word) for word in words] == [phones(utter, word) for word in words]


def test_the_shipped_parts_of_compounds_are_those_that_the_builder_gives():
    assert compounds.PARTS_FILE.read_text(encoding="utf-8") == compound_parts.contents()
