import io
import json
import subprocess
import sys
import threading
import wave
from types import SimpleNamespace

import numpy as np
import pytest
from praatio import textgrid

from utter import Utter


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")


@pytest.fixture
def here(tmp_path):
    return tmp_path / "here"


def seconds(path):
    with wave.open(str(path)) as file:
        return file.getnframes() / file.getframerate()


def sound_card(monkeypatch, present):
    written = []

    class Stream:
        def __init__(self, *_, **__):
            if not present:
                raise RuntimeError("Error querying device -1")

        write = staticmethod(written.append)
        start = stop = close = staticmethod(lambda: None)

    fake = SimpleNamespace(OutputStream=Stream, PortAudioError=RuntimeError)
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    return written


def test_say_writes_what_speak_gives(cli, here):
    options = "--voice deep --rate 1.5 --pitch 90 --range 0.5 --volume 0.8 --sample-rate 8000"
    assert cli("say", "Hello there.", "-o", "a.wav", *options.split()).code == 0
    settings = {"rate": 1.5, "pitch": 90, "pitch_range": 0.5, "volume": 0.8, "sample_rate": 8000}
    assert (here / "a.wav").read_bytes() == Utter().speak(
        "Hello there.", voice="deep", **settings
    ).to_wav()


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["One. Two."], []])
def test_wav_goes_down_a_pipe(arguments):
    command = [sys.executable, "-m", "utter", "say", *arguments, "-o", "-"]
    data = subprocess.run(command, input=b"One. Two.", capture_output=True, check=True).stdout
    with wave.open(io.BytesIO(data)) as file:
        # A pipe's header cannot be mended, so with more text to come it says "no end".
        assert arguments or file.getnframes() > 10**9
        assert file.readframes(10**6) == Utter().speak("One. Two.").to_wav()[44:]


def test_each_line_gives_one_file_even_if_it_is_empty(cli, here):
    done = cli("say", "--lines", "-o", "out", "--times", "json", stdin="One.\n\nThree ☃\n")
    lengths = [seconds(path) for path in sorted((here / "out").glob("*.wav"))]
    assert [length > 0 for length in lengths] == [True, False, True]
    assert json.loads((here / "out" / "000003.json").read_text())["words"][0]["word"] == "three"
    assert "line 3: skipped" in done.err


def test_times_and_frames_are_written_with_the_sound(cli, here):
    cli(
        "say",
        "One. Two.",
        "-o",
        "a.wav",
        "--times",
        "t.vtt",
        "--times",
        "textgrid",
        "--frames",
        "csv",
    )
    assert {path.name for path in here.iterdir()} == {"a.wav", "t.vtt", "a.TextGrid", "a.csv"}
    assert len((here / "a.csv").read_text().splitlines()) == 1 + round(
        100 * seconds(here / "a.wav")
    )


@pytest.mark.parametrize("alphabet", ["arpabet", "ipa", "wes", "piper", "piper-us", "kokoro"])
def test_what_transcribe_prints_can_be_said(cli, here, alphabet):
    phonemes = cli("transcribe", "Look, the big ship: is it near?", "--alphabet", alphabet).out
    assert cli("say", "--phonemes", "-o", "a.wav", "--times", "json", stdin=phonemes).code == 0
    words = json.loads((here / "a.json").read_text(encoding="utf-8"))["words"]
    assert len(words) == 7
    assert [phone["phone"] for phone in words[3]["phones"]] == ["SH", "IH1", "P"]
    assert all(phonemes[word["start"] : word["end"]] == word["word"] for word in words)


def test_without_an_output_it_plays(cli, monkeypatch):
    written = sound_card(monkeypatch, present=True)
    assert cli("say", "One. Two.").code == 0
    assert np.array_equal(np.concatenate(written), Utter().speak("One. Two.").samples)


def test_without_a_device_it_says_how_to_save(cli, monkeypatch):
    sound_card(monkeypatch, present=False)
    done = cli("say", "Hello.")
    assert done.code == 1
    assert "-o OUT.wav" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("say Hi -o gone/a.wav", "does not exist"),
        ("say Hi -o a.aiff", "end the name in .wav, .flac"),
        ("say Hi -o a.mp4", "end the name in .wav, .flac"),
        ("say Hi -o a.wav --audio mp3", "end the name in .mp3"),
        ("say Hi -o out --chapters --audio wma", "unknown audio format"),
        ("say Hi --chapters", "needs -o"),
        ("say Hi -o out --chapters --lines", "cannot go with --lines"),
        ("say Hi -o out --chapters --times a.srt", "give a format"),
        ("say Hi -o a.book --title Hi", "end the name in .wav, .flac"),
        ("say Hi -o a.mp3 --cover gone.jpg", "cannot read gone.jpg"),
        ("say Hi -o a.wav --times srt --times-by line", "unknown unit"),
        ("say Hi -o a.wav --quote-voice nobody", "nobody"),
        ("say Hi -o a.wav --cast Sonia", "NAME=VOICE"),
        ("say Hi -o a.wav --times a.sub", ".json, .vtt or .TextGrid"),
        ("say Hi -o a.wav --frames a.wav", "named twice"),
        ("say Hi -o a.wav --pitch 2", "pitch must be from 50 to 400 Hz"),
        ("say Hi -o a.wav --alphabet ipa", "add --phonemes"),
        ("say Hi -o - --lines", "-o is a folder"),
        ("say Hi -o out --lines --times a.json", "give a format"),
        ("say -f gone.txt -o a.wav", "gone.txt"),
        ("say -f gone.txt -o out --lines", "gone.txt"),
        ("plot Hi -o a.doc", ".png, .svg or .pdf"),
        ("plot ... -o a.png", "nothing to plot"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_no_file(cli, here, arguments, message):
    done = cli(*arguments.split())
    assert done.code == 1
    assert message in done.err
    assert not list(here.iterdir())


def test_a_late_error_names_its_line_and_keeps_the_old_file(cli, here):
    (here / "a.wav").write_bytes(b"old")
    (here / "p.txt").write_text("HH AY1 .\nDH EH1 RR .\n")
    done = cli("say", "--phonemes", "-f", "p.txt", "-o", "a.wav")
    assert "p.txt, line 2: unknown phone 'RR'" in done.err
    assert (here / "a.wav").read_bytes() == b"old"


@pytest.mark.slow
def test_plot_writes_a_picture(cli, here):
    assert cli("plot", "Hello.", "-o", "a.png").code == 0
    assert (here / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_pipe_gets_each_sentence_before_the_next_is_typed():
    command = [sys.executable, "-m", "utter", "say", "-o", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        deadline = threading.Timer(120, process.kill)
        deadline.start()
        process.stdin.write(b"One! And then ")
        process.stdin.flush()
        expected = Utter().speak("One!").to_wav()[44:]
        heard = process.stdout.read(44 + len(expected))
        deadline.cancel()
        process.communicate()
    assert heard[44:] == expected


def test_praatio_opens_the_textgrid_of_every_line_even_a_blank_one(cli, here):
    cli("say", "--lines", "-o", "out", "--times", "TextGrid", stdin="One two.\n\n☃\n")
    paths = sorted((here / "out").glob("*.TextGrid"))
    grids = [textgrid.openTextgrid(str(path), True, "error") for path in paths]
    words = [[label for *_, label in grid.getTier("words").entries if label] for grid in grids]
    assert words == [["one", "two"], [], []]


def test_the_usual_voice_is_diphone_but_frames_and_processes_are_the_formant_voices(cli, here):
    def said(*options):
        assert cli("say", "Hi", "-o", "a.wav", *options).code == 0
        return (here / "a.wav").read_bytes()

    formant = said("--voice", "formant")
    assert said() == said("--voice", "diphone") == Utter().speak("Hi").to_wav() != formant
    assert said("--frames", "csv") == said("--voice", "default") == formant
    assert Utter().speak("Hi", processes=[lambda framework: ()]).to_wav() == formant
