"""An answer about a word in its sentence is heard there, and reaches as far as was shown."""

import pytest

from utter import Utter, UtterError

NEW = "Z ER1 B"


@pytest.fixture
def utter():
    return Utter("tree")


def said(utter, text):
    return " | ".join(" ".join(word.phonemes) for word in utter.transcribe(text).words)


def answer(utter, text, word, scope=None, phones=NEW):
    lesson = utter.teach(text, at=text.index(word))
    if scope:
        lesson.cover(scope)
    return utter.apply(lesson.preview(phones))


@pytest.mark.parametrize(
    ("text", "word", "scope", "others"),
    [
        ("Nice was sunny all day.", "Nice", None, "Have a nice day. Nice to meet you."),
        ("Nice was sunny all day.", "Nice", "spelling", "Have a nice day."),
        ("Nice was sunny all day.", "Nice", "sense", "Have a nice day."),
        ("Hope came late today.", "Hope", None, "I hope so today."),
        ("Meet me at St. Anne.", "St", None, "He was a saint. He lives in St. Louis."),
        ("Meet me at St. Anne.", "St", "everywhere", "He was a saint."),
        ("See Dr. Lee.", "Dr", "spelling", "Call a doctor."),
        ("Salt & pepper.", "&", "everywhere", "You and I."),
        ("It is 20° out.", "°", None, "Ten degrees."),
        ("I have 3 books.", "3", "everywhere", "Three cats."),
        ("It was in 1999.", "1999", None, "Nineteen ninety nine."),
        ("The WHO said so.", "WHO", None, "Who is it?"),
        ("The WHO said so.", "WHO", "everywhere", ""),
        ("I met Mr. Close.", "Close", None, "It was a close call."),
        ("I met Mr. Close.", "Close", "sense", "It was a close call."),
        ("He lives in Reading now.", "Reading", None, "I am reading now."),
        ("He lives in Reading now.", "Reading", "sense", "I am reading now."),
        ("The bass was delicious.", "bass", None, "The bass is great on these headphones."),
        ("The crane was nesting.", "crane", "sense", "The crane was lifting steel."),
        ("The bow was polite.", "bow", "sense", "The bow is made of yew."),
        ("See [this](https://example.org) in **Nice** now.", "Nice", "sense", "A nice day."),
    ],
)
def test_an_answer_is_heard_in_its_sentence_and_leaves_other_words(
    utter, text, word, scope, others
):
    before = said(utter, others)
    answer(utter, text, word, scope)
    assert NEW in said(utter, text) and said(utter, others) == before


def test_a_sentence_is_stored_without_its_markup(utter):
    answer(utter, "See [this](https://example.org) in **Nice** now.", "Nice", "sense")
    assert [each.context for each in utter.corrections()] == ["See this in Nice now."]


def test_a_sense_reaches_sentences_on_its_topic(utter):
    answer(utter, "The bass was delicious.", "bass", phones="B AE1 S")
    assert "B AE1 S" in said(utter, "The bass tasted of lemon.")


def test_narrowing_a_correction_takes_the_wide_one_away(utter):
    answer(utter, "We flew to Nice today.", "Nice", "everywhere")
    assert NEW in said(utter, "A nice day.")
    change = answer(utter, "We flew to Nice today.", "Nice", "spelling")
    assert len(change.removed) == 1 and NEW not in said(utter, "A nice day.")
    answer(utter, "We flew to Nice today.", "Nice", "everywhere")
    assert [each.case for each in utter.corrections()] == ["any"]


def test_another_sound_for_one_spelling_keeps_the_wide_correction(utter):
    utter.correct("nice", "N AA1 S")
    answer(utter, "We flew to Nice today.", "Nice", "spelling")
    assert "N AA1 S" in said(utter, "A nice day.") and NEW in said(utter, "Off to Nice.")


@pytest.mark.parametrize("phones", ["K W IY1 V AH0", "K W IY1 V AH0 Z"])
def test_a_possessive_teaches_its_name(utter, phones):
    answer(utter, "It is Caoimhe’s book.", "Caoimhe", phones=phones)
    assert said(utter, "Caoimhe, Caoimhe's") == "K W IY1 V AH0 | K W IY1 V AH0 Z"


def test_a_name_and_its_possessive_are_one_question(utter):
    text = "Tadhg's dog met Tadhg at 3 on St. Anne's Road. It's here."
    assert utter.teach(text, suggest=True).pending == [("Tadhg", 0, 2)]


def test_a_lesson_asks_about_what_is_written(utter):
    lesson = utter.teach("Dr. Nice is nice in 1999.")
    assert [each.word for each in lesson.pending] == ["Dr.", "Nice", "nice", "1999"]
    lesson.sounds_like("drive")
    assert said(utter, "A doctor.") == "AH0 | D AA1 K T ER0"


def test_a_phrase_can_be_shortened_and_given_up(utter):
    lesson = utter.teach("We saw La Jolla Cove.", at=10)
    words = []
    for scope in (("phrase", "La Jolla Cove"), ("phrase", "Jolla Cove"), ("everywhere",)):
        lesson.cover(*scope)
        words.append((lesson.question.word, lesson.question.offset))
    assert words == [("la jolla cove", 7), ("jolla cove", 10), ("jolla", 10)]


def test_what_cannot_be_corrected_says_why(utter):
    with pytest.raises(UtterError, match="markup"):
        utter.teach("Run this:\n\n```\nls\n```\n", at=11)
    text = '<speak>A <phoneme alphabet="ipa" ph="kæt">dog</phoneme>.</speak>'
    with pytest.raises(UtterError, match="gives the phones"):
        utter.teach(text, at=text.index("dog"))


def test_a_lessons_undo_says_what_it_took_back_and_spares_a_newer_correction(utter):
    lesson = utter.teach("Caoimhe met Tadhg.", suggest=True)
    first = lesson.question.word
    lesson.type_phones(NEW)
    lesson.skip()
    assert lesson.undo() is None and len(utter.corrections()) == 1
    utter.correct(first, "T AY1 G")
    with pytest.raises(UtterError, match="change 2 also changed"):
        lesson.undo()
    utter.undo()
    assert lesson.undo().added[0].word == first == lesson.question.word
    assert utter.corrections() == []


def test_an_answer_that_is_undone_later_is_asked_again(utter):
    lesson = utter.teach("Caoimhe met Tadhg.")
    lesson.type_phones(NEW)
    assert utter.teach("Caoimhe met Tadhg.").question.word == "met"
    utter.undo()
    assert utter.teach("Caoimhe met Tadhg.").question.word == "caoimhe"
