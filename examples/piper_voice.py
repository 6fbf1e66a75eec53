"""Speak with a Piper voice, with UTTER as its front end in place of espeak-ng.

    pip install onnxruntime huggingface_hub
    python examples/piper_voice.py "Restart nginx at 9:30." -o out.wav

What you have taught with `utter correct` or `utter teach` holds here too. This shows how to feed a
voice yourself; `utter say --voice` and `Utter.speak` run one for you.
"""

import argparse
import json
import sys
import wave
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnxruntime

from utter import Utter, UtterError

REPOSITORY = "rhasspy/piper-voices"
VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
PAUSE_SECONDS = 0.2  # between sentences


def piper_sentences(utter: Utter, text: str) -> Iterator[str]:
    """Each sentence as Piper reads it: symbols, spaces between words, and punctuation."""
    transcription = utter.transcribe(text, alphabet="piper")
    for warning in transcription.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    sentence = []
    for word in transcription.words:
        # The same marks as `utter transcribe --alphabet piper` writes.
        marks = [mark for mark in word.punctuation if mark in ",.?!;:"]
        if not marks and word.pause == 2:
            marks = [","]
        sentence.append("".join([*word.phonemes, *marks[-1:]]))
        if word.pause == 3:
            yield " ".join(sentence)
            sentence = []
    if sentence:
        yield " ".join(sentence)


class PiperVoice:
    """A voice's ONNX file, with its JSON file beside it. By default, fetched from the hub."""

    def __init__(self, path: Path | None = None, threads: int = 0) -> None:
        if path is None:
            from huggingface_hub import hf_hub_download

            hf_hub_download(REPOSITORY, f"{VOICE}.json")
            path = Path(hf_hub_download(REPOSITORY, VOICE))
        self.config = json.loads(Path(f"{path}.json").read_text(encoding="utf-8"))
        self.sample_rate: int = self.config["audio"]["sample_rate"]
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads
        self.session = onnxruntime.InferenceSession(path, options)

    def speak(self, symbols: str) -> np.ndarray:
        """Samples between -1 and 1 for one sentence."""
        table = self.config["phoneme_id_map"]
        if lacking := set(symbols) - set(table):
            raise UtterError(f"the voice has no symbols {sorted(lacking)}")
        # "^" begins, "$" ends, and the pad "_" follows every symbol.
        ids = [number for symbol in f"^{symbols}" for number in table[symbol] + table["_"]]
        ids += table["$"]
        scales = [
            self.config["inference"][key] for key in ("noise_scale", "length_scale", "noise_w")
        ]
        inputs = {
            "input": np.array([ids], dtype=np.int64),
            "input_lengths": np.array([len(ids)], dtype=np.int64),
            "scales": np.array(scales, dtype=np.float32),
        }
        if self.config["num_speakers"] > 1:
            inputs["sid"] = np.zeros(1, dtype=np.int64)
        samples = self.session.run(None, inputs)[0].ravel()
        return samples / max(np.abs(samples).max(), 0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("text")
    parser.add_argument("-o", "--output", type=Path, default=Path("piper.wav"))
    parser.add_argument("--voice", type=Path, help="an .onnx file; default: en_US-ljspeech-medium")
    parser.add_argument("--workspace", type=Path, help="where your corrections are kept")
    arguments = parser.parse_args()
    try:
        sentences = list(piper_sentences(Utter(workspace=arguments.workspace), arguments.text))
        voice = PiperVoice(arguments.voice)
        pause = np.zeros(int(PAUSE_SECONDS * voice.sample_rate))
        with arguments.output.open("wb") as output, wave.open(output, "wb") as file:
            file.setparams((1, 2, voice.sample_rate, 0, "NONE", ""))
            for sentence in sentences:
                print(sentence)
                samples = np.concatenate([voice.speak(sentence), pause])
                file.writeframes((samples * 32767).astype("<i2").tobytes())
    except (UtterError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    main()
