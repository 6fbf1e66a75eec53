import io
import json
import shutil
import signal
import subprocess
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image
from praatio import textgrid

from tests.fixtures.documents import epub
from tests.fixtures.tiny_voices import kokoro_voice, piper_voice
from utter import Utter, UtterError, open_book
from utter.speech.audiobook import write_audiobook
from utter.speech.audiobook.narration import Narration

pytestmark = pytest.mark.slow

CHAPTERS = {
    "The Mill": "Dr. Ash paid $5 for <em>flour</em>. It was grey.",
    "Zoë’s Walk": "She walked home.",
    "What/Now?": "Nobody knew.",
}
FORMATS = ["wav", "flac", "mp3", "opus", pytest.param("m4b", marks=pytest.mark.tools)]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")


def picture(format="PNG"):
    """Noise, so that it is too large for one page of Ogg."""
    file = io.BytesIO()
    pixels = np.random.default_rng(0).integers(0, 256, (180, 150, 3), np.uint8)
    Image.fromarray(pixels).save(file, format)
    return file.getvalue()


def book(chapters=CHAPTERS, cover=None):
    pages = {
        f"c{number}.xhtml": f"<h1>{title}</h1><p>{text}</p>"
        for number, (title, text) in enumerate(chapters.items())
    }
    Path("book.epub").write_bytes(epub(pages, {"cover-image.png": cover} if cover else None))
    return open_book("book.epub")


def make(source, output, utter=None, speaking=None, **options):
    speaker = (utter or Utter()).speaker(**speaking or {})
    return write_audiobook(speaker, source, output, **{"jobs": 1} | options)


def made(*arguments, **options):
    return [each.number for each in make(*arguments, **options).chapters if not each.reused]


def shown(folder="."):
    return sorted(path.name for path in Path(folder).iterdir() if not path.name.startswith("."))


def probe(path):
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_chapters", "-show_format"]
    return json.loads(subprocess.check_output([*command, "-show_streams", str(path)]))


def decoded(path):
    command = ["ffmpeg", "-v", "error", "-i", str(path), "-f", "f32le", "-ar", "16000", "-"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert not done.stderr
    return np.frombuffer(done.stdout, np.float32)


def likeness(samples, expected, start):
    """The correlation with `expected`, at the best place within 2 ms of `start` seconds."""
    at = round(16000 * start)
    near = np.pad(samples, (32, 16000))[at : at + len(expected) + 64]
    return np.correlate(near, expected).max() / np.linalg.norm(near) / np.linalg.norm(expected)


@pytest.mark.tools
@pytest.mark.parametrize("format", ["flac", "mp3", "opus", "m4b"])
def test_ffmpeg_finds_the_tags_and_each_chapter_where_it_is_heard(need, format):
    need("ffmpeg", "ffprobe")
    source, path = book(cover=picture()), f"a.{format}"
    result = make(source, path)
    found, samples = probe(path), decoded(path)
    tags = found["format"].get("tags") or found["streams"][0]["tags"]
    tags = {name.lower(): value for name, value in tags.items()}
    assert (tags["title"], tags["artist"]) == ("The Mill", "A. Writer")
    assert [each["tags"]["title"] for each in found["chapters"]] == list(CHAPTERS)
    assert (150, 180) in [(each.get("width"), each.get("height")) for each in found["streams"]]
    assert float(found["format"]["duration"]) == pytest.approx(result.duration, abs=0.2)
    for chapter, placed, listed in zip(
        source.chapters, result.chapters, found["chapters"], strict=True
    ):
        assert float(listed["start_time"]) == pytest.approx(placed.start_time, abs=0.1)
        assert likeness(samples, Utter().speak(chapter).samples, placed.start_time) > 0.9


@pytest.mark.tools
@pytest.mark.parametrize("format", ["mp3", "m4b"])
def test_more_chapters_than_one_table_holds_are_all_listed(need, format):
    need("ffmpeg", "ffprobe")
    Path("a.md").write_text("# Go\n\n" * 260)
    result = make("a.md", f"a.{format}", speaking={"rate": 4, "sample_rate": 22050})
    assert len(probe(result.path)["chapters"]) == 260
    assert len(decoded(result.path)) / 16000 == pytest.approx(result.duration, abs=0.3)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("rate", [16000, 22050, 9000])
def test_a_speech_is_saved_by_its_suffix_at_any_sample_rate(need, format, rate):
    speech, path = Utter().speak("One more.", sample_rate=rate), f"a.{format.upper()}"
    if format == "m4b":
        need("ffmpeg")
    speech.save(path)
    samples, found = (decoded(path), 16000) if format == "m4b" else soundfile.read(path)
    assert len(samples) / found == pytest.approx(speech.duration, abs=0.13)
    assert samples.std() == pytest.approx(speech.samples.std(), rel=0.15)
    if format != "m4b":
        assert soundfile.info(path).format == {"opus": "OGG"}.get(format, format.upper())


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("chapters", [False, True])
def test_after_an_edit_one_chapter_is_made_and_the_bytes_are_a_first_runs(need, format, chapters):
    if format == "m4b":
        need("ffmpeg")
    old, new = (name if chapters else f"{name}.{format}" for name in ("old", "new"))
    options = {"chapters": chapters, "audio": format}
    assert made(book({"A": "One.", "B": "Two."}), old, **options) == [1, 2]
    edited = book({"New": "Go.", "A": "One.", "B": "Too many."})
    assert made(edited, old, **options) == [1, 3]
    make(edited, new, **options)
    if chapters:
        assert shown(old) == [f"{name}.{format}" for name in ("001 New", "002 A", "003 B")]
    for name in shown(old) if chapters else [""]:
        assert Path(old, name).read_bytes() == Path(new, name).read_bytes()


def test_an_unchanged_book_is_not_read_and_its_files_are_not_touched(monkeypatch):
    source = book(CHAPTERS | {"Snow": "A 雪 stood."})
    first = make(source, "out", chapters=True, times="srt")
    assert shown("out")[:6:2] == ["001 The Mill.srt", "002 Zoë’s Walk.srt", "003 What Now.srt"]
    stamps = {name: Path("out", name).stat().st_mtime_ns for name in shown("out")}
    monkeypatch.setattr(Narration, "prepare", None)
    second = make(source, "out", chapters=True, times="srt")
    assert stamps == {name: Path("out", name).stat().st_mtime_ns for name in shown("out")}
    assert "skipped" in first.warnings[0]
    assert second.warnings == first.warnings
    assert str(second).startswith("Made 0 of 4 chapters; 4 were unchanged.")


def test_only_what_changes_the_sound_has_chapters_made_again():
    utter = Utter()
    make(book(), "a.wav")
    utter.correct("flour", "F L UW1 R")
    assert made(book(), "a.wav") == [1]
    utter.correct("elephant", "EH1 L F")
    assert made(book(), "a.wav") == []
    Path("names.csv").write_text("word,phones\nnobody,N AA1 B IY0\n")
    assert made(book(), "a.wav", Utter(lexicon="names.csv")) == [3]
    assert made(book(), "a.wav", Utter(abbreviations={"home": "away"})) == [2, 3]
    assert made(book(), "a.wav", speaking={"voice": "diphone", "rate": 1}) == [2]
    assert made(book(), "a.wav", speaking={"rate": 1.1}) == [1, 2, 3]


def test_an_origin_has_only_the_chapters_with_unknown_names_made_again(cli):
    book({"A": "We met Grzegorzewicz.", "B": "We met."})
    cli("say", "-f", "book.epub", "-o", "a.wav")
    assert "Made 1 of 2" in cli("say", "-f", "book.epub", "-o", "a.wav", "--origin", "polish").err


def test_a_new_spelling_changes_the_captions_but_no_sound():
    make(book(), "a.flac", times="srt")
    respelled = book(CHAPTERS | {"The Mill": CHAPTERS["The Mill"].replace("Dr.", "Doctor")})
    assert made(respelled, "a.flac", times="srt") == []
    assert "\nDoctor Ash paid $5 for flour.\n" in Path("a.srt").read_text(encoding="utf-8")


def test_times_are_those_of_speaking_each_chapter_in_its_place():
    source = book()
    result = make(source, "a.wav", times=["json", "vtt", "b.TextGrid"])
    words = json.loads(Path("a.json").read_text(encoding="utf-8"))["words"]
    expected = [
        placed.start_time + word.start_time
        for chapter, placed in zip(source.chapters, result.chapters, strict=True)
        for word in Utter().speak(chapter).words
    ]
    assert [word["start_time"] for word in words] == pytest.approx(expected, abs=0.001)
    assert source.text[words[-1]["start"] : words[-1]["end"]] == "knew"
    cues = Path("a.vtt").read_text(encoding="utf-8").split("\n\n")[1:]
    assert [cue.split("\n")[2] for cue in cues][:2] == ["The Mill", "Dr. Ash paid $5 for flour."]
    grid = textgrid.openTextgrid("b.TextGrid", False, "error")
    assert grid.maxTimestamp == pytest.approx(soundfile.info("a.wav").duration)


def test_the_longest_pause_is_between_chapters():
    make(book(), "a.wav", times="json")
    words = json.loads(Path("a.json").read_text(encoding="utf-8"))["words"]
    gaps = {a["word"]: b["start_time"] - a["end_time"] for a, b in pairwise(words)}
    assert gaps["flour"] < gaps["mill"] < gaps["grey"]


def test_chosen_chapters_leave_the_others_and_a_shorter_book_removes_only_its_own_files():
    make(book(), "out", chapters=True, times="srt")
    Path("out/notes.txt").write_text("mine")
    everything = shown("out")
    assert made(book().select(1), "out", chapters=True) == []
    assert shown("out") == everything
    Path("out/003 What Now.srt").write_text("edited by its owner")
    make(book({"The Mill": CHAPTERS["The Mill"], "End": "Bye."}), "out", chapters=True)
    kept = ["001 The Mill.srt", "001 The Mill.wav", "002 End.wav", "003 What Now.srt", "notes.txt"]
    assert shown("out") == kept


def test_an_edited_file_is_kept_beside_the_one_that_replaces_it():
    source, names = book({"A": "One.", "B": "Two."}), ["001 A.srt", "001 A.wav"]
    make(source, "out", chapters=True, times="srt")
    for edit in (b"first", b"second"):
        for name in names:
            Path("out", name).write_bytes(edit)
        make(source.select(2), "out", chapters=True)
        assert len(make(source, "out", chapters=True, times="srt").warnings) == 2
    for name in names:
        assert Path("out", f"{name}.bak").read_bytes() == b"first"
        assert Path("out", f"{name}.bak1").read_bytes() == b"second"
    assert not make(source, "out", chapters=True, times="srt").warnings


def test_another_book_does_not_take_a_folder_but_a_renamed_draft_does():
    first = "# A\n\nThe first volume begins.\n\n# B\n\nEnd.\n"
    Path("one.md").write_text(first)
    Path("two.md").write_text("# A\n\nThe second volume begins.\n\n# B\n\nEnd.\n")
    Path("draft.md").write_text(first.replace("End", "Stop"))
    make("one.md", "out", chapters=True)
    with pytest.raises(UtterError, match="holds the chapters of 'one'"):
        make("two.md", "out", chapters=True)
    assert made("draft.md", "out", chapters=True) == [2]
    for name in shown("out"):
        Path("out", name).unlink()
    assert made("two.md", "out", chapters=True) == [1, 2]


def test_another_format_keeps_the_captions_and_names_the_files_that_are_out_of_date():
    source = book({"A": "One.", "B": "Two."})
    make(source, "out", chapters=True, audio="flac", times="srt")
    assert not make(source, "out", chapters=True).warnings
    assert shown("out")[:3] == ["001 A.flac", "001 A.srt", "001 A.wav"]
    assert made(source, "out", chapters=True, audio="flac") == []
    (warning,) = make(book({"A": "One.", "B": "Six."}), "out", chapters=True).warnings
    assert "002 B.flac;" in warning


def test_a_folder_is_not_named_as_a_sound_file(cli):
    assert "-o a --audio m4b" in cli("say", "Hi", "--chapters", "-o", "a.m4b").err
    assert shown() == []


def test_a_copied_folder_is_reused_but_a_damaged_or_missing_file_is_not():
    make(book(), "first", chapters=True)
    shutil.copytree("first", "out", copy_function=shutil.copyfile)
    damaged = Path("out/001 The Mill.wav")
    damaged.write_bytes(damaged.read_bytes()[:-2] + b"xx")
    Path("out/003 What Now.wav").unlink()
    assert made(book(), "out", chapters=True) == [1, 3]
    for index in (b"", b"[1]", b'{"version": 1, "readings": {"a": [1, 2, 3, 4, 5]}, "files": {}}'):
        Path("out/.utter/index.json").write_bytes(index)
        assert made(book(), "out", chapters=True) == [1, 2, 3]


def test_an_index_cannot_have_a_file_outside_its_folder_removed():
    make(book(), "out", chapters=True)
    index = json.loads(Path("out/.utter/index.json").read_text())
    shutil.copy2("out/001 The Mill.wav", "mine.wav")
    for name in ("../mine.wav", str(Path("mine.wav").absolute())):
        index["files"][name] = index["files"]["001 The Mill.wav"]
    Path("out/.utter/index.json").write_text(json.dumps(index))
    make(book(), "out", chapters=True)
    assert Path("mine.wav").exists()


def test_an_interrupted_run_keeps_the_old_file_and_the_next_goes_on():
    source, steps = book(), []

    def progress(stage, done, total):
        steps.append((done, total))
        if done > len(source.chapters[0].text):
            raise KeyboardInterrupt

    Path("a.mp3").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        make(source, "a.mp3", progress=progress)
    assert Path("a.mp3").read_bytes() == b"old"
    assert steps == sorted(steps)
    assert steps[0] == (0, len(source.text))
    assert made(source, "a.mp3") == [2, 3]


@pytest.mark.tools
@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGKILL")
def test_workers_end_with_a_killed_run_and_give_the_same_bytes_as_one_process():
    text = "The river ran on under the old bridge. " * 250
    source = book({f"Day {number}": text for number in range(6)})
    command = [sys.executable, "-m", "utter", "say", "-f", "book.epub", "--chapters", "-o", "out"]
    with subprocess.Popen([*command, "-j", "2"], stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (Path("out").exists() and len(shown("out")) > 1):
            time.sleep(0.01)
        process.kill()
        process.communicate(timeout=120)  # the workers hold the pipe open for as long as they live
    assert process.returncode == -signal.SIGKILL
    assert 0 < len(made(source, "out", chapters=True)) < 6
    make(source, "whole", chapters=True)
    for name in shown("whole"):
        assert Path("out", name).read_bytes() == Path("whole", name).read_bytes()


@pytest.mark.parametrize("kind", ["piper", "kokoro"])
def test_a_natural_voice_is_reused_until_its_files_change(tmp_path, kind):
    voice = piper_voice(tmp_path / "a.onnx") if kind == "piper" else kokoro_voice(tmp_path)
    options = {"speaking": {"voice": voice}, "jobs": 2, "times": "srt"}
    result = make(book(), "a.opus", **options)
    assert soundfile.info("a.opus").duration == pytest.approx(result.duration, abs=0.05)
    assert made(book(CHAPTERS | {"What/Now?": "Nobody: knew."}), "a.opus", **options) == [3]
    if kind == "piper":
        piper_voice(voice, inference={"length_scale": 1.2})
    else:
        np.full((510, 256), 3, "<f4").tofile(tmp_path / "voices" / "af_heart.bin")
    assert made(book(), "a.opus", **options) == [1, 2, 3]


def test_a_cover_is_converted_or_left_out_with_a_warning():
    assert "cover" in make(book(cover=b"<svg/>"), "a.mp3").warnings[0]
    assert made(book(), "a.mp3", cover=picture("GIF"), title="Another\0\n") == []
    assert b"image/jpeg" in Path("a.mp3").read_bytes()[:300]
    with pytest.raises(UtterError, match="no JPEG"):
        make(book(), "a.mp3", cover=b"<svg/>")


def test_the_command_writes_a_book_and_says_what_it_made(cli):
    book()
    assert "Made 3 of 3 chapters" in cli("say", "-f", "book.epub", "-o", "a.flac").err
    assert "Made 0 of 3 chapters" in cli("say", "-f", "book.epub", "-o", "a.flac").err
    Path("end.txt").write_text("The end.")
    arguments = ["-f", "book.epub", "-f", "end.txt", "--chapters", "-o", "out", "--audio", "mp3"]
    assert cli("say", *arguments).code == 0
    assert shown("out")[2:] == ["003 What Now.mp3", "004 The end.mp3"]
    assert "end the name in" in cli("say", "-f", "book.epub", "-o", "a.book").err
    assert "named twice" in cli("say", "-f", "end.txt", "-o", "a.mp3", "--cover", "a.mp3").err


def test_a_short_text_leaves_only_its_file_with_the_samples_of_speak(cli):
    Path("a.txt").write_text("One. Two.")
    assert cli("say", "-f", "a.txt", "-o", "a.flac").code == 0
    assert sorted(path.name for path in Path().iterdir()) == ["a.flac", "a.txt"]
    samples, _ = soundfile.read("a.flac", dtype="int16")
    assert samples.tobytes() == Utter().speak("One. Two.").to_wav()[44:]


def test_lines_and_standard_output_take_a_format(cli):
    assert cli("say", "--lines", "-o", "out", "--audio", "MP3", stdin="One.\n\n").code == 0
    assert [soundfile.info(f"out/{name}").format for name in shown("out")] == ["MP3", "MP3"]
    assert cli("say", "One.", "-o", "-", "--audio", "flac").data.startswith(b"fLaC")


def test_a_web_page_to_one_wav_file_keeps_its_captions_by_word(cli):
    Path("a.html").write_text("<html><body><h1>One</h1><p>Two three.</p></body></html>")
    assert cli("say", "-f", "a.html", "-o", "a.wav", "--times", "vtt").code == 0
    assert Path("a.vtt").read_text().splitlines()[4::4] == ["one", "two", "three"]


def test_without_ffmpeg_m4b_is_refused_before_any_work(cli, monkeypatch):
    book()
    monkeypatch.setenv("PATH", "")
    done = cli("say", "-f", "book.epub", "-o", "a.m4b")
    assert done.code == 1
    assert "needs the program ffmpeg" in done.err
    assert [path.name for path in Path().iterdir()] == ["book.epub"]


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_a_failing_ffmpeg_is_quoted(cli, monkeypatch, tmp_path):
    book()
    (tmp_path / "ffmpeg").write_text("#!/bin/sh\necho Unknown encoder aac >&2\nexit 1\n")
    (tmp_path / "ffmpeg").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Unknown encoder aac" in cli("say", "-f", "book.epub", "-o", "a.m4b").err
    assert [path.name for path in Path().iterdir()] == ["book.epub"]


def test_a_name_that_tells_no_format_gets_wav_but_not_silently(cli):
    assert "written as WAV" in cli("say", "Hi", "-o", "a.tmp").err
    assert "written as" not in cli("say", "Hi", "-o", "a").err
    assert Path("a.tmp").read_bytes() == Path("a").read_bytes() == Utter().speak("Hi").to_wav()
