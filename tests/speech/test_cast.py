from itertools import groupby, pairwise

import numpy as np
import pytest

from tests.fixtures.documents import epub
from tests.fixtures.tiny_voices import kokoro_voice, piper_voice
from utter import Utter, open_book
from utter.core.documents import Documents
from utter.speech.loudness import loudness


def turns(text, **options):
    """Each run of words that the main voice does not say, with its voice or speaker."""
    sentences = Utter().speaker(**options)._prepare(Documents.of(text), lambda *_: None)
    words = [
        (role and (role.speaker or role.voice), word.tag.text)
        for each in sentences
        for word, role in zip(each.words, each.roles or [None] * len(each.words), strict=True)
    ]
    runs = groupby(words, lambda word: word[0])
    return [(voice, " ".join(word for _, word in run)) for voice, run in runs if voice]


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("“Go,” he said, “and stay. Now!” She left.", ["go", "and stay now"]),
        ('He said, "Go." Then "No way!" came back.', ["go", "no way"]),
        ("‘Don’t take the boys’ hats,’ he said.", ["don't take the boys hats"]),
        ("'I'm goin' home,' he said. It was Tom's.", ["i'm goin' home"]),
        ("“He said ‘no’ to me,” said Ann.", ["he said no to me"]),
        ("“One.\n\n“Two,” he said.", ["one two"]),
        ("“It never closes.\n\nSo he left.", ["it never closes"]),
        ("The so-called “expert” read “Hard Times” there.", []),
        ("He had ‘friends’ there. 'Tis true of the '90s.", []),
        ('A 6" nail lay there. It was bent.', []),
        ("“Wait—” she began.", ["wait"]),
        ("«Yes,» he said. „No,“ she said.", ["yes", "no"]),
        ('<speak><s>He said, <break time="1s"/>&quot;Go.&quot;</s> So.</speak>', ["go"]),
        ('# Day\n\nHe said, "*Go* [home](a.html "x")." So.', ["go home"]),
    ],
)
def test_quoted_speech_has_its_own_voice(text, quoted):
    assert [words for _, words in turns(text, quote_voice="bright")] == quoted


def test_quotations_are_found_in_a_book():
    book = open_book(epub({"a.xhtml": "<h1>I</h1><p>“<i>Go</i> now,” he said.</p>"}))
    assert turns(book, quote_voice="deep") == [("deep", "go now")]


@pytest.mark.parametrize(
    ("attributes", "voice"),
    [
        ('name="Bright"', "bright"),
        ('name="Joanna deep"', "deep"),
        ('name="sonia"', "tract"),
        ('gender="female"', "bright"),
        ('age="8"', "bright"),
        ('gender="male"', None),
        ('gender="male" variant="2"', "deep"),
        ('name="Joanna" gender="female"', "bright"),
    ],
)
def test_ssml_chooses_a_voice(attributes, voice):
    text = f"<speak>One <voice {attributes}>two</voice> three.</speak>"
    assert turns(text, cast={"Sonia": "tract"}) == ([(voice, "two")] if voice else [])


def test_a_text_cannot_name_a_file_as_its_voice(tmp_path):
    path = piper_voice(tmp_path / "a.onnx")
    text = f'<speak><voice name="{path}">One.</voice> <voice name="{path}">Two.</voice></speak>'
    speech = Utter().speak(text)
    assert sum("there is no voice" in warning for warning in speech.warnings) == 1
    assert np.array_equal(speech.samples, Utter().speak("One. Two.").samples)


def test_a_turn_sounds_as_its_voice_does_and_the_times_follow():
    text = '<speak>One. <voice name="bright">Go home.</voice> Three <mark name="m"/>more.</speak>'
    speech, alone = Utter().speak(text), Utter().speak("Go home.", voice="bright")
    start = round(16000 * (speech.words[1].start_time - alone.words[0].start_time))
    assert np.allclose(speech.samples[start : start + len(alone)], alone.samples, atol=1e-4)
    assert speech.marks[0].time == speech.words[4].start_time
    assert len(speech.frames) == round(100 * speech.duration)


@pytest.mark.slow
def test_natural_and_built_in_voices_take_turns_at_one_loudness(tmp_path):
    kokoro, text = kokoro_voice(tmp_path), "“We ran all the way,” said the young man to me. Run on."
    assert turns(text, voice=kokoro, quote_voice="am_adam") == [("am_adam", "we ran all the way")]
    assert turns('<voice gender="male">Go.</voice>', voice=kokoro) == [("am_adam", "go")]
    for options in ({"voice": kokoro, "quote_voice": "deep"}, {"quote_voice": kokoro}):
        parts = list(Utter().stream(text, **options))
        for part, following in pairwise(parts):
            assert following.start_time == pytest.approx(part.start_time + part.duration, abs=0.002)
        levels = [loudness(part.samples, part.sample_rate) for part in parts if part.words]
        assert max(levels) - min(levels) < 3


def test_loudness_is_the_standards_for_its_test_tone():
    tone = np.sin(2 * np.pi * 1000 * np.arange(48000) / 24000)
    assert loudness(np.pad(tone, 24000), 24000) == pytest.approx(-3.01, abs=0.05)
    assert loudness(0 * tone, 24000) == -np.inf
