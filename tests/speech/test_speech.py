import base64
import csv
import gc
import io
import itertools
import json
import pickle
import re
import tracemalloc
import wave

import numpy as np
import pytest

from utter import Utter, UtterError
from utter.core.records import Entry
from utter.execution.pronouncer import Pronouncer
from utter.inference.learner import learn
from utter.lexicon.alphabets.conversion import format_phones
from utter.speech import SpeechPipeline

TEXT = "Pay $2, please. Is it raining?"


@pytest.fixture
def utter():
    return Utter()


@pytest.fixture
def speech(utter):
    return utter.speak(TEXT)


def test_a_saved_file_holds_the_samples(utter, tmp_path):
    speech = utter.speak(TEXT, sample_rate=22050)
    speech.save(tmp_path / "a.wav")
    with wave.open(str(tmp_path / "a.wav")) as file:
        assert (file.getframerate(), file.getnframes()) == (22050, len(speech.samples))
        saved = np.frombuffer(file.readframes(len(speech.samples)), "<i2") / 32768
    assert np.abs(saved - speech.samples).max() <= 0.5 / 32768


def test_words_have_offsets_and_the_times_of_their_sound(speech):
    written = [TEXT[word.start : word.end] for word in speech.words]
    assert written == ["Pay", "$2", "$2", "please", "Is", "it", "raining"]
    assert [phone.phone for phone in speech.words[0].phones] == ["P", "EY1"]
    times = [time for phone in speech.phones for time in phone[1:]]
    assert times == sorted(times)

    def level(start, end):
        return speech.samples[round(16000 * start) : round(16000 * end)].std()

    assert all(level(word.start_time, word.end_time) > 0.01 for word in speech.words)
    assert level(speech.words[3].end_time + 0.05, speech.words[4].start_time - 0.05) < 0.001


def test_a_question_mark_raises_the_pitch(utter):
    asked, told = (utter.speak(f"It is raining{mark}").frames[-1, -1] for mark in "?.")
    assert asked > 1.5 * told


def test_a_stream_is_the_same_speech_however_the_text_arrives(utter, speech):
    parts = list(utter.stream(iter(TEXT)))
    assert len(parts) == 3
    assert np.array_equal(np.concatenate(parts), speech.samples)
    assert [word for part in parts for word in part.words] == speech.words


@pytest.mark.slow
@pytest.mark.parametrize("voice", ["diphone", "formant"])
def test_reading_ahead_changes_no_sound_or_time(utter, voice):
    speaker = utter.speaker(voice=voice, quote_voice="bright")
    text = '<speak>Go, <mark name="a"/>now.<break time="1s"/><p>Oh, no. "Why?" I did.</p></speak>'
    singly, ahead = (
        [(p.samples.tobytes(), p.words, p.marks) for p in speaker.stream(text, read_ahead=way)]
        for way in (False, True)
    )
    assert len(singly) > 5 and singly == ahead


@pytest.mark.slow
def test_an_endless_text_streams_in_constant_memory(utter, monkeypatch):
    monkeypatch.setenv("UTTER_COMPILE", "always")  # or the compiler might be loaded at any time
    parts = utter.stream(itertools.repeat("It goes on and on. "))
    next(itertools.islice(parts, 50, None))
    tracemalloc.start()
    seconds = sum(part.duration for part in itertools.islice(parts, 200))
    gc.collect()
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert seconds > 200
    assert kept < 600_000  # the samples alone would be 13 MB


def test_what_cannot_be_spoken_is_a_warning(utter):
    speech = utter.speak("Hello 你好")
    assert [word.word for word in speech.words] == ["hello"]
    assert "你好" in speech.warnings[0]
    assert utter.speak("").duration == 0


def test_times_as_json(speech, tmp_path):
    speech.save_times(tmp_path / "a.json")
    saved = json.loads((tmp_path / "a.json").read_text())
    assert saved["duration"] == speech.duration
    assert [tuple(word.values())[:5] for word in saved["words"]] == [w[:5] for w in speech.words]
    assert saved["words"][0]["phones"][1] == speech.phones[1]._asdict()


def test_times_as_webvtt(speech, tmp_path):
    speech.save_times(tmp_path / "a.vtt")
    head, *cues = (tmp_path / "a.vtt").read_text().split("\n\n")
    two = speech.words[1]
    assert (head, len(cues)) == ("WEBVTT", 7)
    assert cues[1] == f"2 4-6\n00:00:{two.start_time:06.3f} --> 00:00:{two.end_time:06.3f}\ntwo"


def test_textgrid_tiers_cover_the_whole_without_gaps(speech, tmp_path):
    speech.save_times(tmp_path / "a.TextGrid")
    tiers = (tmp_path / "a.TextGrid").read_text().split('class = "IntervalTier"')[1:]
    labels = []
    for tier in tiers:
        starts, ends, texts = zip(
            *re.findall(r'xmin = (\S+)\s+xmax = (\S+)\s+text = "(.*)"', tier), strict=True
        )
        assert f"intervals: size = {len(texts)}\n" in tier
        assert list(map(float, (*starts, speech.duration))) == list(map(float, (0, *ends)))
        labels.append([text for text in texts if text])
    assert labels[:2] == [[word.word for word in speech.words], [p.phone for p in speech.phones]]


def test_frames_as_csv(speech, tmp_path):
    speech.save_frames(tmp_path / "a.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "a.csv").read_text())))
    assert len(rows) == round(100 * speech.duration)
    assert rows[30]["time"] == "0.30"
    assert float(rows[30]["F1"]) == pytest.approx(speech.frames[30, 0], abs=0.06)


def test_jupyter_gets_a_player(speech):
    data = re.fullmatch(
        r'<audio controls src="data:audio/wav;base64,(.*)"></audio>', speech._repr_html_()
    )
    assert base64.b64decode(data[1]) == speech.to_wav()


def test_speech_survives_pickling(speech):
    assert pickle.loads(pickle.dumps(speech)).words == speech.words


def test_a_plot_labels_words_and_segments(utter):
    labels = [text.get_text() for text in utter.speak("Water.").plot().axes[0].texts]
    assert labels[0] == "water"
    assert labels[-2:] == ["DX", "AXR"]


@pytest.mark.parametrize("alphabet", ["ipa", "wes", "piper"])
@pytest.mark.parametrize("named", [True, False])
def test_phonemes_in_any_alphabet_sound_the_same(utter, alphabet, named):
    def said(name, option):
        first, second = (format_phones(w.split(), name) for w in ("HH AH0 L OW1", "W ER1 L D"))
        between = " " if name == "piper" else " | "
        return utter.speak(f"{first}:300@150{between}{second}?", phonemes=True, alphabet=option)

    speech = said(alphabet, alphabet if named else None)
    assert np.array_equal(speech.samples, said("arpabet", None).samples)
    assert speech.phones[3].end_time - speech.phones[3].start_time == pytest.approx(0.3)


def foreign(*phones):
    return Pronouncer(learn([Entry("mes", phones), Entry("peu", phones)], "tree"))


def test_another_phone_set_is_spoken_only_if_it_maps_onto_the_voice():
    assert [
        phone.phone for phone in SpeechPipeline(foreign("m", "ɛ", "s")).speak("mes").phones
    ] == [
        "M",
        "EH1",
        "S",
    ]
    with pytest.raises(UtterError, match="only English sounds, so it cannot say 'peu'"):
        SpeechPipeline(foreign("p", "ø")).speak("peu")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Hi.", {"rate": 9}, "rate must be from 0.25 to 4"),
        ("Hi.", {"range": 2}, "did you mean"),
        ("Hi.", {"voice": "depe"}, "did you mean 'deep'"),
        ("Hi.", {"voice": 3}, "unknown voice 3"),
        ("Hi.", {"processes": ["vibrato"]}, "must be functions"),
        (b"Hi.", {}, "must be a str"),
        (None, {}, "must be a str"),
    ],
)
def test_bad_arguments_are_refused_before_a_stream_is_read(utter, text, options, message):
    with pytest.raises(UtterError, match=message):
        utter.stream(text, **options)
