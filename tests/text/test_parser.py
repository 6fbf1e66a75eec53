import pytest

from utter.reading.transcriber import analyse
from utter.text.word_classes import dictionary, guess

QUEEN = (
    "The queen had a little girl who was so beautiful that the king never tired of looking at her, "
    "and in his great joy he ordered a magnificent feast to be prepared."
)


@pytest.fixture(scope="module")
def parsed(utter):
    return lambda text: next(analyse([text], utter._pronouncer(), prosody="paper")).tokens


def groups(tokens):
    marked = (f"{t.word} {t.separator} {t.tone}|" if t.separator else t.word + " " for t in tokens)
    return "".join(marked).split("|")[:-1]


@pytest.mark.parametrize("text", [QUEEN, QUEEN.upper()])
def test_the_papers_sentence_has_the_seven_groups_of_fig_5(parsed, text):
    assert groups(parsed(text)) == [
        "the queen had a little girl Z fall",
        "who was so beautiful Z fall",
        "that the king never tired T fall",
        "of looking at her M fall",
        "and in his great joy L rise",
        "he ordered a magnificent feast Z fall",
        "to be prepared M fall",
    ]


def test_the_papers_sentence_has_the_parts_of_fig_4(parsed):
    assert "".join(str(t.part) for t in parsed(QUEEN)) == "33455534452334466662222234555344"


def test_the_last_content_word_of_each_group_is_tonic(parsed):
    tonic = [token.word for token in parsed(QUEEN) if token.stress == 2]
    assert tonic == ["girl", "beautiful", "tired", "looking", "joy", "feast", "prepared"]


def test_a_preposition_at_the_end_is_tonic(parsed):
    assert [token.stress for token in parsed("What are you looking at?")] == [0, 0, 0, 1, 2]


def test_a_long_part_is_split_between_its_phrases(parsed):
    found = groups(parsed("The elderly ambassador of the neighboring republic spoke."))
    assert found[0] == "the elderly ambassador S rise"


def test_no_group_is_endless(parsed):
    assert len(groups(parsed("banana " * 100))) >= 10


@pytest.mark.parametrize(
    ("text", "tone"),
    [
        ("Is it raining?", "rise"),
        ("Where is it?", "fall"),
        ("What's that?", "fall"),
        ("Go!", "fall"),
    ],
)
def test_only_a_yes_or_no_question_rises(parsed, text, tone):
    assert parsed(text)[-1].tone == tone


@pytest.mark.parametrize(
    ("text", "word", "pos"),
    [
        ("They book a room.", "book", "verb"),
        ("I lost the book.", "book", "noun"),
        ("Water the plants.", "water", "verb"),
        ("He went for a walk.", "walk", "noun"),
        ("Pass the can.", "can", "noun"),
        ("We can go.", "can", "function"),
        ("She will blorf it.", "blorf", "verb"),
        ("It is a frumptious day.", "frumptious", "adjective"),
    ],
)
def test_a_word_gets_its_commonest_class_that_fits(utter, text, word, pos):
    assert next(w.pos for w in utter.transcribe(text).words if w.word == word) == pos


def test_classes_are_listed_by_frequency_or_guessed_from_the_ending():
    assert [each.pos for each in dictionary()["water"]] == ["noun", "verb"]
    assert [guess(word)[0].pos for word in ("zorbly", "zorbize", "zorb")] == [
        "adverb",
        "verb",
        "noun",
    ]


@pytest.mark.parametrize(
    ("text", "word", "expected"),
    [
        ("the apple", "the", "DH IY0"),
        ("the hour", "the", "DH IY0"),
        ("the FBI", "the", "DH IY0"),
        ("the 8th", "the", "DH IY0"),
        ("the union", "the", "DH AH0"),
        ("the pear", "the", "DH AH0"),
        ("go to bed", "to", "T AH0"),
        ("go to Ohio", "to", "T UW0"),
        ("I want to.", "to", "T UW1"),
        ("I can swim.", "can", "K AH0 N"),
        ("Yes, I can.", "can", "K AE1 N"),
        ("It is for you.", "for", "F ER0"),
        ("What is it for?", "for", "F AO1 R"),
        ("He said that we won.", "that", "DH AH0 T"),
        ("I like that hat.", "that", "DH AE1 T"),
        ("She has gone.", "has", "HH AH0 Z"),
        ("She has a cat.", "has", "HH AE1 Z"),
    ],
)
def test_function_words_are_weak_where_they_should_be(phones, text, word, expected):
    assert phones(text, word) == expected
