import io
import os

import numpy as np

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
