import io

import numpy as np
import pytest
import soundfile

from utter.speech.formats import encoders, ogg
from utter.speech.formats.opus import libopus
from utter.speech.formats.tags import Tags


@pytest.fixture(params=["libopus", "libsndfile"])
def either_encoder(request, monkeypatch):
    if request.param == "libsndfile":
        monkeypatch.setattr(encoders, "libopus", lambda: None)
    elif not libopus():
        pytest.skip("needs libopus")


def sweep(length, rate):
    seconds = np.arange(length) / rate
    return (0.3 * np.sin(2 * np.pi * (200 + 100 * seconds) * seconds)).astype(np.float32)


def write(path, samples, rate):
    with encoders.encoding(path, "opus", rate) as add:
        for piece in np.array_split(samples, 3):
            add(piece)
    return path


@pytest.mark.parametrize(
    ("rate", "length"), [(8000, 8000), (12000, 2000), (16000, 15_999), (24000, 2244), (48000, 9601)]
)
def test_the_sound_keeps_its_length_and_timing(either_encoder, tmp_path, rate, length):
    samples = sweep(length, rate)
    decoded, decoded_rate = soundfile.read(write(tmp_path / "part", samples, rate))
    assert (decoded_rate, len(decoded)) == (rate, length)
    assert np.corrcoef(samples, decoded)[0, 1] > 0.9


def test_a_stream_has_sound_before_it_ends(either_encoder):
    file = io.BytesIO()
    with encoders.open_encoder(file, "opus", 8000) as encoder:
        encoder.write(encoders.as_16_bits(sweep(10_000, 8000)))
        assert file.getvalue().count(b"OggS") > 2  # the headers take two pages


@pytest.mark.skipif(not libopus(), reason="needs libopus")
def test_parts_from_both_encoders_can_be_joined(tmp_path, monkeypatch):
    samples, file = sweep(3000, 16000), io.BytesIO()
    first = write(tmp_path / "first", samples, 16000)
    monkeypatch.setattr(encoders, "libopus", lambda: None)
    starts = ogg.join([first, write(tmp_path / "second", samples, 16000)], file, Tags())
    decoded, _ = soundfile.read(io.BytesIO(file.getvalue()))
    assert np.corrcoef(samples, decoded[round(starts[1] * 16000) :])[0, 1] > 0.9
