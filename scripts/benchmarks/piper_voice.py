"""Word error of a Piper voice with UTTER's phonemes and with Piper's own front end.

    pip install ".[benchmark]"
    python -m scripts.benchmarks.piper_voice harvard-sentences.txt

The file holds the Harvard sentences (IEEE, 1969) in order, one a line; they are the `sentences`
data of the R package stringr. Each side is its whole product, from text to sound, with the same
voice file. piper-tts embeds espeak-ng, and is used here only as the peer.
"""

import argparse
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnxruntime
from piper import PiperConfig, PiperVoice

from scripts.recognisers import at_16k, plain, recognise, word_error
from utter import Utter
from utter.files.encodings import read_lines
from utter.speech.neural.voice_files import find, read_settings


def utter_clips(voice: str, sentences: list[str], seed: int) -> Iterator[np.ndarray]:
    with tempfile.TemporaryDirectory() as no_corrections:
        utter = Utter(workspace=no_corrections)
        for text in sentences:
            speech = utter.speak(text, voice=voice, seed=seed)
            yield at_16k(speech.samples, speech.sample_rate)


def piper_clips(voice: str, sentences: list[str], seed: int) -> Iterator[np.ndarray]:
    onnxruntime.set_seed(seed)
    files = find(voice)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = int(os.environ.get("OMP_NUM_THREADS", 0))
    session = onnxruntime.InferenceSession(files.model, options)
    piper = PiperVoice(session, PiperConfig.from_dict(read_settings(files.settings)))
    for text in sentences:
        samples = np.concatenate([chunk.audio_float_array for chunk in piper.synthesize(text)])
        yield at_16k(samples, piper.config.sample_rate)


def errors(sentences: list[str], clips: Iterator[np.ndarray]) -> np.ndarray:
    """Each sentence's word error, weighted by its length, so that the mean is the overall one."""
    pairs = zip(sentences, recognise("whisper", clips), strict=True)
    lengths = np.array([len(plain(text).split()) for text in sentences])
    return np.array([word_error([a], [b]) for a, b in pairs]) * lengths / lengths.mean()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--voice", default="en_US-ljspeech-medium", help="fetched if need be")
    parser.add_argument("--first", type=int, default=61)
    parser.add_argument("--last", type=int, default=180)
    parser.add_argument("--seeds", type=int, default=3, help="takes; the voice adds random noise")
    arguments = parser.parse_args()
    sentences = list(read_lines(arguments.sentences))[arguments.first - 1 : arguments.last]
    find(arguments.voice, download=True)

    print(f"{arguments.voice}, sentences {arguments.first}-{arguments.last}\n")
    print(
        "| Word error by whisper-base, % | UTTER | Piper's own (espeak-ng) |\n| --- | --- | --- |"
    )
    takes = []
    for seed in range(1, arguments.seeds + 1):
        sides = (speak(arguments.voice, sentences, seed) for speak in (utter_clips, piper_clips))
        takes.append([errors(sentences, clips) for clips in sides])
        print("| Take {} | {:.1f} | {:.1f} |".format(seed, *np.mean(takes[-1], 1)), flush=True)
    means = np.mean(takes, axis=0)
    print("| All | {:.1f} | {:.1f} |".format(*means.mean(axis=1)))
    gaps = means[0] - means[1]
    spread = gaps.std(ddof=1) / len(gaps) ** 0.5
    print(f"\nDifference: {gaps.mean():+.1f}, with a standard error over sentences of {spread:.1f}")


if __name__ == "__main__":
    main()
