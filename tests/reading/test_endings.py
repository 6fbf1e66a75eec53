from itertools import pairwise

import pytest

STORY = "Chapter One\n\nIt began. So.\n\nIt grew.\n\n* * *\n\nIt ended.\n\nCHAPTER II. Rain\n\nSo."


def endings(utter, text, **options):
    return [sentence.ends for sentence in list(utter.sentences(text, **options)) if sentence.words]


@pytest.mark.parametrize("markup", ["auto", "none", "markdown"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_plain_text_shows_its_units(utter, markup, newline):
    text = STORY.replace("\n", newline)
    expected = "heading sentence paragraph scene chapter sentence heading sentence"
    assert endings(utter, text, markup=markup) == expected.split()
    assert endings(utter, iter(text), markup=markup) == expected.split()


def test_read_ahead_an_ending_is_final_when_its_sentence_is_given(utter):
    given = [each.ends for each in utter.sentences(STORY, read_ahead=True) if each.words]
    assert given == endings(utter, STORY)


@pytest.mark.parametrize("line", ["Chapter 3 covers this.", "Part of it", "Book two seats", "42"])
def test_an_ordinary_paragraph_is_no_heading(utter, line):
    assert endings(utter, f"Go.\n\n{line}\n\nStop.") == ["paragraph", "paragraph", "sentence"]


def test_ssml_has_paragraphs_only_where_it_says_so(utter):
    text = "<speak><p>One.\n\nTwo.</p><p>Three.</p></speak>"
    assert endings(utter, text) == ["sentence", "paragraph", "paragraph"]


@pytest.mark.parametrize(
    "text",
    [
        "Dr. **Lee** paid\n[$5](https://example.com) at W3C.",
        "Dr. [Lee](/L EY1/) paid $5 at W3C.",
        '<speak>Dr. <phoneme ph="leɪ">Lee</phoneme> paid $5 at <sub alias="x">W3C</sub>.</speak>',
    ],
)
def test_a_sentence_has_its_own_spelling_without_markup(utter, text):
    assert [s.written for s in utter.sentences(text) if s.words] == ["Dr. Lee paid $5 at W3C."]


def test_a_token_is_found_again_in_the_text_without_markup(utter):
    text = '<speak>A <sub alias="long one">W3C</sub> <phoneme ph="leɪ">Lee</phoneme> met.</speak>'
    sentence = next(each for each in utter.sentences(text) if each.words)
    places = [sentence._without_markup(token.start, token.end) for token in sentence.tokens]
    assert [plain[start:end] for plain, start, end in places] == ["A", "W3C", "W3C", "Lee", "met"]


def gaps(utter, text):
    words = utter.speak(text, voice="formant").words
    return [after.start_time - word.end_time for word, after in pairwise(words)]


@pytest.mark.slow
def test_pauses_lengthen_with_the_unit_unless_a_break_is_given(utter):
    *pauses, _, chapter_heading = gaps(utter, "Go. Go.\n\nGo.\n\n* * *\n\nGo.\n\nPart Two\n\nGo.")
    sentence, paragraph, scene, chapter = pauses
    assert sentence + 0.2 < paragraph < scene - 0.2 and scene < chapter_heading < chapter
    given = gaps(utter, '<speak><p>Go.</p><break time="100ms"/><p>Go.</p></speak>')
    assert given[0] == pytest.approx(sentence + 0.1, abs=0.03)
