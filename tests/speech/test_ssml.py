import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth.parameters import F0
from utter import Utter, UtterError
from utter.text.documents.ssml_elements import MAX_DEPTH

TEXT = "We all know the long way home"


@pytest.fixture(scope="module")
def utter(tmp_path_factory):
    return Utter("tree", tmp_path_factory.mktemp("workspace"))


@pytest.fixture(scope="module")
def plain(utter):
    return utter.speak(TEXT)


def ssml(body):
    return f"<speak>{body}</speak>"


def wording(utter, body):
    return " ".join(word.word for word in utter.transcribe(ssml(body)).words)


@pytest.mark.parametrize("words", [0, 3, 7])
@pytest.mark.parametrize(("voice", "lengthening"), [("formant", 0.2), ("diphone", 0.3)])
def test_a_break_adds_its_time_as_silence(utter, words, voice, lengthening):
    plain = utter.speak(TEXT, voice=voice)
    before, after = " ".join(TEXT.split()[:words]), " ".join(TEXT.split()[words:])
    speech = utter.speak(ssml(f'{before}<break time="1.5s"/>{after}'), voice=voice)
    assert speech.duration - plain.duration == pytest.approx(1.5, abs=lengthening)
    assert len(speech.frames) == round(speech.duration * 100)
    start = speech.words[words - 1].end_time if words else 0
    end = speech.words[words].start_time if after else speech.duration
    assert end - start >= 1.4
    assert abs(speech.samples[int(16000 * (start + 0.1)) : int(16000 * (end - 0.1))]).max() < 0.01


def test_prosody_changes_the_sound(utter, plain):
    def speak(setting):
        return utter.speak(ssml(f"<prosody {setting}>{TEXT}</prosody>"))

    assert speak('rate="50%"').duration / plain.duration == pytest.approx(2, rel=0.05)
    assert speak('volume="-6dB"').samples.std() / plain.samples.std() == pytest.approx(
        0.5, rel=0.05
    )
    assert np.allclose(speak('pitch="+12st"').frames[:, F0], 2 * plain.frames[:, F0])
    assert not speak('volume="silent"').samples.any()


def test_emphasis_lengthens_its_word(utter, plain):
    speech = utter.speak(ssml(TEXT.replace("long", '<emphasis level="strong">long</emphasis>')))
    ours, usual = (each.words[4].end_time - each.words[4].start_time for each in (speech, plain))
    assert ours > 1.2 * usual


def test_marks_and_words_have_their_times_and_places(utter):
    text = ssml('<mark name="a"/>Café <mark name="b"/>now<mark name="c"/><break/><mark name="d"/>')
    speech = utter.speak(text)
    assert [text[word.start : word.end] for word in speech.words] == ["Café", "now"]
    assert [text[mark.offset :][:14] for mark in speech.marks] == [
        f'<mark name="{name}"' for name in "abcd"
    ]
    a, b, c, d = (mark.time for mark in speech.marks)
    assert [a, b] == [word.start_time for word in speech.words]
    assert speech.words[1].end_time <= c < d == pytest.approx(speech.duration)


@pytest.mark.parametrize(
    ("kind", "written", "expected"),
    [
        ('"characters"', "Ab1", "a b one"),
        ('"digits"', "1984", "one nine eight four"),
        ('"cardinal"', "1984", "one thousand nine hundred eighty four"),
        ('"ordinal"', "22", "twenty second"),
        ('"date" format="dmy"', "3/4/2025", "the third of april twenty twenty five"),
        ('"date" format="md"', "3/4", "march fourth"),
        ('"time" format="hms12"', "2:30pm", "two thirty p m"),
        ('"telephone"', "555-0198", "five five five zero one nine eight"),
        ('"cardinal"', "many", "many"),
    ],
)
def test_say_as(utter, kind, written, expected):
    body = f"Say <say-as interpret-as={kind}>{written}</say-as>, please"
    assert wording(utter, body) == f"say {expected} please"


@pytest.mark.parametrize(("alphabet", "ph"), [("ipa", "təˈmɑːtoʊ"), ("x-sampa", "t@&quot;mA:toU")])
def test_a_phoneme_gives_its_phones(utter, alphabet, ph):
    text = ssml(f'A <phoneme alphabet="{alphabet}" ph="{ph}">tomato</phoneme>.')
    word = utter.transcribe(text).words[1]
    assert (" ".join(word.phonemes), text[word.start : word.end]) == ("T AH0 M AA1 T OW0", "tomato")


def test_a_whole_document_with_its_namespace(utter):
    text = """<?xml version="1.0"?>
    <speak version="1.1" xmlns="http://www.w3.org/2001/10/synthesis" xml:lang="en-US">
    <p><s>The <sub alias="web consortium">W3C</sub></s><s>Tom &amp; Jo</s></p></speak>"""
    result = utter.transcribe(text)
    assert [w.word for w in result.words if w.pause == 3] == ["consortium", "jo"]
    assert [text[w.start : w.end] for w in result.words] == [
        "The",
        "W3C",
        "W3C",
        "Tom",
        "&amp;",
        "Jo",
    ]
    assert not result.warnings


def test_an_unknown_tag_is_read_with_one_warning(utter):
    result = utter.transcribe(ssml('<acme:fx name="a">one</acme:fx> <acme:fx>two</acme:fx>'))
    assert [word.word for word in result.words] == ["one", "two"]
    assert len(result.warnings) == 1 and "acme:fx" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<speak>\nHi <s>there</speak>", "line 2, column 14: broken SSML"),
        ("<speak>Tom & Jo</speak>", "line 1, column 13: .*&amp;"),
        ('<!DOCTYPE speak [<!ENTITY a "b">]><speak>&a;</speak>', "entities"),
        (ssml("<s>" * MAX_DEPTH + "</s>" * MAX_DEPTH), f"at most {MAX_DEPTH} deep"),
    ],
)
def test_broken_markup_is_refused(utter, text, message):
    with pytest.raises(UtterError, match=message):
        utter.transcribe(text)


def test_the_command_takes_a_fragment(cli, tmp_path):
    options = "--markup", "ssml", "--model", "tree", "-o", tmp_path / "a.wav"
    times = [f"--times={tmp_path / name}" for name in ("a.json", "a.TextGrid", "a.vtt")]
    assert cli("say", 'Hi<break time="2s"/><mark name="end"/>', *options, *times).code == 0
    assert (tmp_path / "a.wav").stat().st_size > 2 * 16000 * 2


PARTS = [
    *("Hi. ", "5", " ", "é", "&lt;", "<break/>", '<break time="0s"/>', '<mark name="m"/>', "<s/>"),
    *('<sub alias="a. B">x</sub>', '<sub alias="">y</sub>', '<phoneme ph="?!">z</phoneme>', "<p>"),
    *('<say-as interpret-as="date">1/2</say-as>', '<say-as interpret-as="digits"/>', "</p>", ","),
    *("<emphasis>to</emphasis>", '<prosody rate="0">it</prosody>', "<x:y>w</x:y>", "<![CDATA[<]]>"),
]


@pytest.mark.slow
@settings(max_examples=300)
@given(st.lists(st.sampled_from(PARTS), max_size=8).map("".join).map(ssml))
def test_any_document_is_read_or_refused(utter, text):
    try:
        words = utter.transcribe(text).words
    except UtterError:
        assert "p>" in text
    else:
        assert all(0 <= word.start < word.end <= len(text) for word in words)


def spoken_words(utter, text):
    result = utter.transcribe(text)
    return " ".join(word.word for word in result.words), result.warnings


def cues(utter, text):
    """Each break, as the number of words before it and its length."""
    found, count = [], 0
    for sentence in utter.sentences(text):
        found += [(count + cue.words, cue.ms) for cue in sentence.cues]
        count += len(sentence.words)
    return found


@pytest.mark.parametrize("root", ["<speak>{}</speak>", "Now {}"])
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<prosody rate="slow">bay 1</prosody><prosody rate="fast">2 men</prosody>', "one two men"),
        ("<w>turn</w><w>left</w>", "turn left"),
        ('add 5<sub alias="kilos">kg</sub>now', "five kilos now"),
        ("see <emphasis>Jo</emphasis>'s hat", "see jo's hat"),
        ('dial <say-as interpret-as="digits">12</say-as>', "dial one two"),
        ('say <sub alias="Yes. No">Y. N. Or</sub>', "say yes no"),
    ],
)
def test_tags_part_words_inside_speak_or_not(utter, root, body, expected):
    words, warnings = spoken_words(utter, root.format(body))
    assert words.endswith(expected) and not warnings


@pytest.mark.parametrize(
    ("pause", "ms"),
    [
        ('<break time="1.5s"/>', 1500),
        ("<break time=300ms>", 300),
        ("<BREAK strength='strong' />", 600),
        ("<break/>", 350),
        ("[pause:2s]", 2000),
        ("[Pause 0.5 seconds]", 500),
        ("[pause=250]", 250),
        ("------", 600),
    ],
)
@pytest.mark.parametrize("stop", ["", "."])
def test_a_pause_in_plain_text(utter, pause, ms, stop):
    text = f"Breathe in{stop} {pause} Breathe out."
    assert spoken_words(utter, text) == ("breathe in breathe out", [])
    assert cues(utter, text) == cues(utter, iter(text)) == [(2, ms)]


def test_a_pause_in_plain_text_is_heard(utter):
    plain, paused = (utter.speak(f"In. {tag} Out.", voice="formant") for tag in ("", "[pause:2s]"))
    assert paused.duration - plain.duration == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    "text",
    [
        "Press [pause] now.",
        "Send Bearer <token> and a <voice> here.",
        "See [[Main Page]] and [[1, 2]].",
        "Mr. D---- left.",
    ],
)
def test_what_only_looks_like_an_instruction_is_text(utter, text):
    assert utter.transcribe(text) == utter.transcribe(text, markup="none")


def test_a_tag_in_code_is_not_obeyed(utter):
    assert not cues(utter, 'Write `<break time="1s"/>` or `[pause:1s]` here.')


def test_prosody_outside_speak_reaches_over_sentences(utter):
    text = 'Say <prosody rate="slow">this. And this.\n\nThen</prosody> stop. Now.'
    rates = [
        settings.rate if settings else 1
        for sentence in utter.sentences(text)
        for settings in sentence.prosody or [None] * len(sentence.words)
    ]
    assert rates == [1, 0.75, 0.75, 0.75, 0.75, 1, 1]


@pytest.mark.parametrize(
    ("phonemes", "expected"),
    [
        ("[[ həlˈoʊ wˈɜːld ]]", ["HH AH0 L OW1", "W ER1 L D"]),
        ("[[b ˈæ t]]", ["B AE1 T"]),
        ("[[B AE1 T]]", ["B AE1 T"]),
    ],
)
def test_pipers_phonemes(utter, phonemes, expected):
    result = utter.transcribe(f"Say {phonemes} now.")
    assert [" ".join(word.phonemes) for word in result.words[1:-1]] == expected
    assert not result.warnings


@pytest.mark.parametrize("root", ["<speak>{}</speak>", "{}"])
def test_each_word_has_its_voice_and_language(utter, root):
    text = root.format('Hi <voice name="bright">there <lang xml:lang="pl">Jan</lang></voice> now')
    (sentence,) = (each for each in utter.sentences(text) if each.words)
    assert [voice and voice.name for voice in sentence.voices] == [None, "bright", "bright", None]
    assert sentence.languages == [None, None, "pl", None]


@pytest.mark.parametrize(
    ("body", "cause"),
    [('<w role="amazon:VBD">read</w>', "role"), ('<s xml:lang="tlh">read</s>', "xml:lang")],
)
def test_an_attribute_that_is_not_obeyed_gets_a_warning(utter, body, cause):
    words, (warning,) = spoken_words(utter, ssml(body))
    assert words == "read" and cause in warning.rpartition("): ")[2]


def test_only_what_lies_between_the_start_and_end_marks_is_spoken(utter):
    body = 'One <break/><mark name="a"/>two <mark name="b"/>three <sub alias="x">y</sub></speak>'
    text = f'<speak startmark="a" endmark="b">{body}'
    assert spoken_words(utter, text) == ("two", [])
    assert all(not ms for _, ms in cues(utter, text))
    with pytest.raises(UtterError, match="'c'"):
        utter.transcribe(f'<speak startmark="c">{body}')


def test_elements_may_have_a_prefix(utter):
    text = '<s:speak xmlns:s="http://www.w3.org/2001/10/synthesis">A<s:break/>cat</s:speak>'
    assert spoken_words(utter, text) == ("a cat", [])
    assert cues(utter, iter(text)) == [(1, 350)]
