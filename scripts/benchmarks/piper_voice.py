"""Word error of a Piper voice with UTTER's phonemes and with Piper's own front end.

    pip install ".[benchmark]"
    python -m scripts.benchmarks.piper_voice harvard-sentences.txt

The file holds the Harvard sentences (IEEE, 1969) in order, one a line; they are the `sentences`
data of the R package stringr. piper-tts embeds espeak-ng, and is used here only as the peer.
"""

import argparse
import runpy
import tempfile
from pathlib import Path

import onnxruntime
from piper.phonemize_espeak import EspeakPhonemizer

from scripts.recognisers import at_16k, recognise, word_error
from utter import Utter
from utter.files.encodings import read_lines

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "piper_voice.py"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--first", type=int, default=61)
    parser.add_argument("--last", type=int, default=180)
    parser.add_argument("--seeds", type=int, default=1, help="takes; the voice adds random noise")
    parser.add_argument("--threads", type=int, default=0, help="for the voice; 0 is all cores")
    arguments = parser.parse_args()
    sentences = list(read_lines(arguments.sentences))[arguments.first - 1 : arguments.last]
    example = runpy.run_path(str(EXAMPLE))

    espeak_voice = example["PiperVoice"]().config["espeak"]["voice"]
    espeak = EspeakPhonemizer()
    with tempfile.TemporaryDirectory() as no_corrections:
        utter = Utter(workspace=no_corrections)
        front_ends = {
            "UTTER": [" ".join(example["piper_sentences"](utter, text)) for text in sentences],
            "Piper's own (espeak-ng)": [
                " ".join(map("".join, espeak.phonemize(espeak_voice, text))) for text in sentences
            ],
        }

    print(f"en_US-ljspeech-medium, sentences {arguments.first}-{arguments.last}\n")
    print("| Front end | whisper-base word error, % | Each take |\n| --- | --- | --- |")
    for name, symbols in front_ends.items():
        errors = []
        for seed in range(1, arguments.seeds + 1):
            onnxruntime.set_seed(seed)
            voice = example["PiperVoice"](threads=arguments.threads)
            clips = [at_16k(voice.speak(sentence), voice.sample_rate) for sentence in symbols]
            errors.append(word_error(sentences, recognise("whisper", clips)))
        takes = ", ".join(f"{error:.1f}" for error in errors)
        print(f"| {name} | {sum(errors) / len(errors):.1f} | {takes} |", flush=True)


if __name__ == "__main__":
    main()
