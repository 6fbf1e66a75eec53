import json
import re
import runpy
import sys
import wave
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import huggingface_hub.constants
import numpy as np
import pytest
from praatio import textgrid

from tests.fixtures.tiny_voices import SYMBOLS, kokoro_voice, piper_voice, snapshot
from utter import Utter, UtterError
from utter.speech.neural import graph, loading, voice_files
from utter.speech.neural.loading import KokoroVoice
from utter.speech.voices import VOICES, named_voices

TEXT = "The butter is here, Sam. Is it?"
NAME, PLACE = "en_US-tiny-low", "en/en_US/tiny/low/en_US-tiny-low.onnx"


@pytest.fixture(scope="module")
def voice(tmp_path_factory):
    return piper_voice(tmp_path_factory.mktemp("piper") / "tiny.onnx")


@pytest.fixture(scope="module")
def kokoro(tmp_path_factory):
    return kokoro_voice(tmp_path_factory.mktemp("kokoro"))


@pytest.fixture
def fed(monkeypatch):
    """The symbols of each sentence that a graph is given."""
    sentences, run = [], graph.Graph.run

    def spy(self, inputs, *rest):
        ids = inputs.get("input", inputs.get("input_ids"))[0]
        sentences.append("".join(SYMBOLS[each] for each in ids))
        return run(self, inputs, *rest)

    monkeypatch.setattr(graph.Graph, "run", spy)
    return sentences


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
    return tmp_path / "hub"


def plain(sentences):
    return [each.replace("_", "").strip("^$") for each in sentences]


def level(speech, span):
    rate = speech.sample_rate
    return np.abs(speech.samples[int(span.start_time * rate) : int(span.end_time * rate)]).max()


def test_a_voice_gets_the_symbols_that_its_settings_name(voice, kokoro, tmp_path, fed):
    for each in (voice, kokoro, piper_voice(tmp_path / "en_US-john.onnx", accent="en")):
        Utter().speak("A bottle, and a boat? Go!", voice=each)
    assert plain(fed) == [
        *("ɐ bˈɑːɾəl, ænd ɐ bˈoʊt?", "ɡˈoʊ!"),
        *("ə bˈɑTᵊl, ænd ə bˈOt?", "ɡˈO!"),
        *("ɐ bˈɒtəl, and ɐ bˈəʊt?", "ɡˈəʊ!"),
    ]
    assert (fed[1], fed[3]) == ("^_ɡ_ˈ_o_ʊ_!_$", "_ɡˈO!_")


def test_british_symbols_have_the_rs_that_the_speaker_says(tmp_path, fed):
    for code in ("en_US", "en_GB"):
        voice = piper_voice(tmp_path / f"{code}.onnx", accent="en", language={"code": code})
        Utter().speak("K AA1 R T | F AA1 R | AW1 T", voice=voice, phonemes=True)
    assert plain(fed) == ["kˈɑːɹt fˈɑːɹ ˈaʊt.", "kˈɑːt fˈɑːɹ ˈaʊt."]


def test_corrections_overrides_and_phonemes_hold(voice, fed):
    utter = Utter()
    utter.correct("Sam", "Z UW1")
    utter.speak("Sam [Sam](/K IY1/)", voice=voice)
    utter.speak("HH AY1 | Y UW1 ?", voice=voice, phonemes=True)
    assert plain(fed) == ["zˈuː kˈiː.", "hˈaɪ jˈuː?"]


@pytest.mark.parametrize("kind", ["voice", "kokoro"])
@pytest.mark.parametrize("options", [{}, {"rate": 0.5}, {"sample_rate": 8000}])
def test_times_are_those_of_the_sound(request, monkeypatch, kind, options):
    monkeypatch.setattr(KokoroVoice, "lead", 0)  # the tiny one sounds when it says
    text = '<speak>A ram, a bus <break time="700ms"/> and <mark name="m"/> some. A hiss.</speak>'
    speech = Utter().speak(text, voice=request.getfixturevalue(kind), **options)
    assert [text[w.start : w.end].lower() for w in speech.words] == [w.word for w in speech.words]
    for phone in speech.phones:
        inside = phone._replace(
            start_time=phone.start_time + 0.002, end_time=phone.end_time - 0.002
        )
        assert (level(speech, inside) > 0.15) == (phone.phone == "S")
    bus, after, some = speech.words[3:6]
    if "rate" not in options:
        assert after.start_time - bus.end_time == pytest.approx(0.7, abs=0.1)
    assert [(mark.name, mark.time) for mark in speech.marks] == [("m", some.start_time)]
    assert not speech.warnings


def test_a_stream_reads_and_gives_a_sentence_at_a_time(voice):
    def endless():
        while True:
            yield f"{TEXT} "

    stream = Utter().stream(endless(), voice=voice)
    first, second = next(stream), next(stream)
    assert (len(first.words), len(second.words)) == (5, 2)
    assert second.start_time == pytest.approx(first.duration, abs=0.001)
    whole = Utter().speak(TEXT, voice=voice)
    assert np.array_equal(whole.samples, np.concatenate([first.samples, second.samples]))


@pytest.mark.slow
def test_its_noise_is_the_same_in_every_thread_and_a_seed_changes_it(voice):
    utter, texts = Utter(), [f"It is {number}." for number in range(16)]

    def said(text, **options):
        return utter.speak(text, voice=voice, **options).to_wav()

    with ThreadPoolExecutor(16) as threads:
        assert list(threads.map(said, texts)) == list(map(said, texts))
    assert said(TEXT, seed=1) == said(TEXT, seed=1) != said(TEXT)


@pytest.mark.slow
def test_rate_and_volume_are_followed_also_within_a_sentence(voice):
    def said(text="We ran a long way home", **options):
        return Utter().speak(text, voice=voice, **options)

    def length(word):
        return word.end_time - word.start_time

    usual = said()
    for rate in (0.25, 2, 4):
        assert said(rate=rate).duration == pytest.approx(usual.duration / rate, rel=0.1)
    assert np.allclose(said(volume=0.5).samples, usual.samples / 2, atol=1e-6)
    assert np.allclose(said(volume=2).samples, usual.samples * 2, atol=1e-6)
    loudest = said("We ran a long way on a warm morning, and a long way down to the sea", volume=2)
    assert 0.8 < np.abs(loudest.samples).max() < 1
    manner = 'rate="50%" volume="-6dB" pitch="high"'
    marked = said(f"<speak>We ran a <prosody {manner}>long</prosody> way home</speak>")
    assert length(marked.words[3]) == pytest.approx(2 * length(usual.words[3]), abs=0.02)
    assert length(marked.words[1]) == pytest.approx(length(usual.words[1]), abs=0.002)
    middle = [each.words[3].phones[1] for each in (marked, usual)]
    assert level(marked, middle[0]) == pytest.approx(level(usual, middle[1]) / 2, rel=0.1)
    assert marked.warnings == ["a natural voice cannot follow the pitch of <prosody>"]


@pytest.mark.slow
def test_a_long_sentence_or_word_is_cut_within_kokoros_limit(kokoro, fed):
    speech = Utter().speak("one more hotel, " * 20, voice=kokoro, rate=2)
    assert len(speech.words) == 60
    assert all(each.endswith((",", ".")) and each.startswith("w") for each in plain(fed))
    assert len(Utter().speak("ER1 " * 170, voice=kokoro, phonemes=True, rate=2).phones) == 170
    assert max(map(len, fed)) <= 512


def test_without_durations_times_are_said_to_be_estimated(tmp_path):
    voice = piper_voice(tmp_path / "old.onnx", durations=False)
    speech = Utter().speak(TEXT, voice=voice)
    assert len(speech.words) == 7 and "estimated" in speech.warnings[0]
    assert Utter().speak(TEXT, voice=voice, rate=0.5).duration > 1.7 * speech.duration


def test_a_symbol_that_a_voice_lacks_is_replaced_or_warned_of(tmp_path, fed):
    table = {symbol: [number] for number, symbol in enumerate(SYMBOLS) if symbol not in "ɾz"}
    voice = piper_voice(tmp_path / "few.onnx", phoneme_id_map=table, phoneme_map={"ʌ": ["ə"]})
    assert "no symbol 'z'" in Utter().speak("butters", voice=voice).warnings[0]
    assert plain(fed) == ["bˈətɚ."]


def test_speakers_are_chosen_by_name_or_number(tmp_path, kokoro, voice):
    def said(voice, speaker):
        return Utter().speak("Hi", voice=voice, speaker=speaker).to_wav()

    pair = piper_voice(tmp_path / "pair.onnx", speakers=("ann", "bob"))
    assert said(pair, None) == said(pair, "ann") != said(pair, "bob") == said(pair, 1)
    assert said(kokoro, None) == said(kokoro, "af_heart") != said(kokoro, "am_adam")
    for each, speaker, cause in (
        (pair, "bobb", "did you mean 'bob'"),
        (pair, 2, "from 0 to 1"),
        (voice, "ann", "only one speaker"),
        (kokoro, "../voices/am_adam", "unknown speaker"),
        ("deep", "ann", "only a natural voice"),
    ):
        with pytest.raises(UtterError, match=cause):
            said(each, speaker)


def test_say_writes_sound_and_times_at_the_voices_own_rate(cli, voice, tmp_path):
    out = tmp_path / "a.wav"
    times = ("--times", "json", "--times", "textgrid")
    assert cli("say", "The button, Sam. Go.", "--voice", voice, "-o", out, *times).code == 0
    with wave.open(str(out)) as sound:
        assert sound.getframerate() == 22050
        seconds = sound.getnframes() / 22050
    grid = textgrid.openTextgrid(out.with_suffix(".TextGrid"), False, reportingMode="error")
    assert grid.maxTimestamp == pytest.approx(seconds, abs=0.002)
    assert len(grid.getTier("phones").entries) == 12
    assert len(json.loads(out.with_suffix(".json").read_text())["words"]) == 4


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("say Hi -o a.wav --pitch 120", "no pitch to set"),
        ("say Hi -o a.wav --range 2", "no range to set"),
        ("say Hi -o a.wav --rate 9", "from 0.25 to 4"),
        ("say Hi -o a.wav --frames csv", "no frames"),
        ("say AY1:300 -o a.wav --phonemes", "no :MS"),
        ("plot Hi -o a.png", "no frames"),
    ],
)
def test_what_a_natural_voice_lacks_is_refused(cli, voice, tmp_path, monkeypatch, command, cause):
    monkeypatch.chdir(tmp_path)
    ended = cli(*command.split(), "--voice", voice)
    assert ended.code and cause in ended.err
    assert not list(tmp_path.glob("a.*"))


@pytest.mark.parametrize(
    ("suffix", "content", "cause"),
    [
        ("", None, "no such file"),
        ("", b"", "no Piper voice"),
        ("", b"version https://git-lfs.github.com/spec/v1\n", "no Piper voice"),
        (".json", None, "needs its settings beside it"),
        (".json", b'{\n"audio": }', "line 2: not JSON"),
        (".json", b"[" * 100_000, "not JSON"),
        (".json", b"[]", "does not hold"),
        (".json", b"{}", "lacks a Piper voice's 'audio'"),
        (".json", {"audio": {"sample_rate": 0}}, "the sample rate 0"),
        (".json", {"espeak": {"voice": "de"}}, "only English"),
        (".json", {"phoneme_type": "text"}, "not espeak-ng's phonemes"),
        (".json", {"phoneme_id_map": dict.fromkeys(SYMBOLS, (999,))}, "does not fit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_broken_file_is_named_with_its_cause(tmp_path, suffix, content, cause):
    voice = piper_voice(tmp_path / "bad.onnx", **(content if isinstance(content, dict) else {}))
    if content is None:
        Path(f"{voice}{suffix}").unlink()
    elif isinstance(content, bytes):
        Path(f"{voice}{suffix}").write_bytes(content)
    with pytest.raises(UtterError, match=rf"bad\.onnx.*{cause}"):
        Utter().speak("Hi", voice=voice)


def test_settings_in_another_encoding_give_the_same_sound(tmp_path, voice):
    other = piper_voice(tmp_path / "other.onnx")
    settings = Path(f"{other}.json")
    settings.write_text(json.dumps(json.loads(settings.read_text()), ensure_ascii=False), "utf-16")
    assert Utter().speak(TEXT, voice=settings).to_wav() == Utter().speak(TEXT, voice=voice).to_wav()


def test_a_missing_extra_says_what_to_install(cli, voice, monkeypatch):
    monkeypatch.setattr(loading, "find_spec", lambda name: name != "onnxruntime")
    assert 'pip install ".[neural]"' in cli("say", "Hi", "--voice", voice).err
    assert named_voices() == list(VOICES)


def test_a_name_is_downloaded_only_when_asked_and_then_only_once(cli, cache, monkeypatch):
    asked, folder = [], snapshot(cache, voice_files.PIPER)

    def fetch(repository, file):
        asked.append((repository, file))
        return piper_voice(folder / PLACE).with_name(Path(file).name)

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", fetch)
    say = ("say", "Hi", "-o", "-", "--voice")
    assert "--download" in cli(*say, NAME).err and not asked
    sound = cli(*say, NAME, "--download").data
    assert sound == cli(*say, NAME.lower()).data == cli(*say, NAME, "--download").data != b""
    assert asked == [("rhasspy/piper-voices", f"{PLACE}.json"), ("rhasspy/piper-voices", PLACE)]
    kokoro_voice(snapshot(cache, voice_files.KOKORO))
    assert named_voices() == [*VOICES, NAME, "af_heart", "am_adam"]
    assert cli(*say, "af_heart").data != cli(*say, "am_adam").data != b""


@pytest.mark.parametrize(
    ("name", "cause"),
    [("en_US-tiny", "ends in"), ("de_DE-tiny-low", "not English"), (NAME, "cannot fetch")],
)
def test_a_name_that_cannot_be_had_is_refused(cache, name, cause):
    with pytest.raises(UtterError, match=cause):
        Utter().speak("Hi", voice=name, download=True)


def test_the_example_speaks(voice, tmp_path, monkeypatch):
    example = Path(__file__).parents[2] / "examples" / "piper_voice.py"
    out = tmp_path / "a.wav"
    monkeypatch.setattr(sys, "argv", ["example", TEXT, "-o", str(out), "--voice", str(voice)])
    runpy.run_path(str(example))["main"]()
    with wave.open(str(out)) as sound:
        assert sound.getnframes() > sound.getframerate() == 22050


@pytest.mark.slow
def test_british_symbols_keep_the_accents_long_and_short_vowels(tmp_path, fed):
    voice = piper_voice(tmp_path / "a.onnx", accent="en", language={"code": "en_GB"})
    utter, text = Utter("british"), "bath, card, cod, north, moth, can't, hot."
    utter.speak(text, voice=voice)
    expected = ["ɑː", "ɑː", "ɒ", "ɔː", "ɒ", "ɑː", "ɒ"]
    words = utter.transcribe(text, alphabet="piper").words
    for symbols in (plain(fed)[0], "".join("".join(word.phonemes) for word in words)):
        assert re.findall("[ɑɒɔ]ː?", symbols) == expected
