import io
import os

import numpy as np

from utter import Utter
from utter.speech import Speech
from utter.speech.writers import UNKNOWN_LENGTH, WavWriter, as_16_bits, wav_header

SPEECH = Speech(np.linspace(-0.5, 0.5, 100, dtype=np.float32), 16_000, np.zeros((0, 18)))
SOUND = as_16_bits(SPEECH.samples).tobytes()


class WindowsPipe(io.FileIO):
    """On Windows a pipe claims that it can seek, and seeking does nothing."""

    def seekable(self):
        return True

    def seek(self, *_):
        return 0

    def tell(self):
        return 0


def write_twice(file):
    with WavWriter(file, SPEECH.sample_rate) as writer:
        writer.add(SPEECH)
        writer.add(SPEECH)


def test_a_long_sound_is_written_whole_to_a_file_and_to_memory(tmp_path):
    speech = Speech(np.tile(SPEECH.samples, 30_000), 16_000, SPEECH.frames)
    speech.save(tmp_path / "long.wav")
    expected = wav_header(30_000 * len(SOUND), 16_000) + 30_000 * SOUND
    assert (tmp_path / "long.wav").read_bytes() == speech.to_wav() == expected


def test_a_pipe_that_claims_to_seek_gets_one_header():
    reading, writing = os.pipe()
    with WindowsPipe(writing, "w") as pipe:
        write_twice(pipe)
    with io.FileIO(reading) as pipe:
        assert pipe.read() == wav_header(UNKNOWN_LENGTH, 16_000) + 2 * SOUND


def test_a_file_gets_its_true_size(tmp_path):
    with (tmp_path / "a.wav").open("wb") as file:
        write_twice(file)
    assert (tmp_path / "a.wav").read_bytes() == wav_header(2 * len(SOUND), 16_000) + 2 * SOUND


def test_captions_by_sentence_have_the_texts_own_spelling(tmp_path):
    speech = Utter().speak("Dr. Ash paid $5.\nNo. No. A <b> --> c.", markup="none")
    speech.save_times(tmp_path / "a.srt")
    speech.save_times(tmp_path / "a.vtt", by="sentence")
    cues = [cue.split("\n") for cue in (tmp_path / "a.srt").read_text("utf-8").split("\n\n")[:-1]]
    expected = ["Dr. Ash paid $5.", "No.", "No.", "A <\u2060b> --\u2060> c."]
    assert [text for _, _, text in cues] == expected
    end = speech.words[4].end_time
    assert cues[0][:2] == ["1", f"00:00:00,060 --> 00:00:{end:06.3f}".replace(".", ",")]
    assert (tmp_path / "a.vtt").read_text("utf-8").endswith("\nA &lt;b&gt; --&gt; c.\n")


def test_phonemes_have_captions_by_sentence_too(tmp_path):
    Utter().speak("G OW1 | AA1 N . N OW1 .", phonemes=True).save_times(tmp_path / "a.srt")
    assert (tmp_path / "a.srt").read_text().splitlines()[2::4] == ["G OW1 AA1 N", "N OW1"]
