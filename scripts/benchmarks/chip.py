"""Exported speech: its size and cost on an emulated Cortex-M0, and its word error beside Flite's.

    python -m scripts.benchmarks.chip harvard-sentences.txt [--only cost] [--exports 64k 128k@8000]

The file holds the Harvard sentences (IEEE, 1969), one a line in their usual order; they are
`sentences` in the R package stringr. Cost needs arm-none-eabi-gcc with newlib, and qemu-system-arm.
Word error needs gcc, flite and the `benchmark` extra, and takes a few minutes for each voice.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

from scripts.benchmarks.measuring import print_table
from scripts.benchmarks.voice import SCORED, flite, peer_clips
from scripts.checks import targets
from scripts.checks.targets import speech
from scripts.recognisers import RECOGNISERS, SAMPLE_RATE, at_16k, recognise, word_error
from utter import Utter
from utter.files.encodings import read_lines

EXPORTS = ("128k", "64k", "32k", "64k@8000")
EMULATED_SENTENCES = 20
BLOCK_MS = 8
# The longest words and numbers, said as fast and as high as can be, with no pause to work in.
HARDEST_REQUEST = speech.Request(
    "A Counterrevolutionaries' pseudopseudohypoparathyroidism costs $777,777,777,777,777.77 and "
    "supercalifragilisticexpialidocious Zsa Zsa's visions of 23:59:59 " * 3,
    rate=400,
    pitch=400,
)


def cost(folder: Path, rate: int, sentences: list[str]) -> list[str]:
    _, data, bss = targets.cortex_m_sizes(folder)
    block = rate * BLOCK_MS // 1000
    text = " ".join(sentences[:EMULATED_SENTENCES])
    usual = speech.on_cortex_m(folder, [speech.Request(text, block=block)])
    hardest = speech.on_cortex_m(folder, [HARDEST_REQUEST._replace(block=block)])
    alone = [speech.Request(sentence) for sentence in sentences[:EMULATED_SENTENCES]]
    clips = speech.on_host(speech.build_for_host(folder, ["-O1"]), alone)
    wait = np.mean([np.flatnonzero(clip.samples)[0] for clip in clips]) / rate
    figures = (
        speech.linked_size(folder)[0],
        data + bss + usual.voice + max(usual.stack, hardest.stack),
        usual.instructions,
        usual.worst / block,
        hardest.worst / block,
        1000 * wait,
    )
    return [f"{figure:,.0f}" for figure in figures]


def clips_of(folder: Path, rate: int, sentences: list[str]) -> list[np.ndarray]:
    program = speech.build_for_host(folder, ["-O1"])
    spoken = speech.on_host(program, [speech.Request(sentence) for sentence in sentences])
    return [at_16k(clip.samples / 32768, rate) for clip in spoken]


def recognise_together(clips: list[np.ndarray], count: int) -> list[str]:
    """Whisper takes as long over one sentence as over 30 s, so `count` go into each window."""
    import torch
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    processor = transformers.AutoProcessor.from_pretrained(RECOGNISERS["whisper"])
    model = transformers.AutoModelForSpeechSeq2Seq.from_pretrained(RECOGNISERS["whisper"]).eval()
    padded = [np.pad(clip, SAMPLE_RATE // 4) for clip in clips]
    windows = [
        np.concatenate(padded[start : start + count]) for start in range(0, len(clips), count)
    ]
    if max(map(len, windows)) > 30 * SAMPLE_RATE:
        sys.exit(f"{count} sentences do not fit into 30 s")
    inputs = processor(windows, sampling_rate=SAMPLE_RATE, return_tensors="pt").input_features
    with torch.inference_mode():
        tokens = model.generate(inputs, language="en", task="transcribe", max_new_tokens=16 * count)
    return processor.batch_decode(tokens, skip_special_tokens=True)


def error_of(sentences: list[str], clips: list[np.ndarray], together: int) -> float:
    if together == 1:
        return word_error(sentences, recognise("whisper", clips))
    references = [
        " ".join(sentences[start : start + together])
        for start in range(0, len(sentences), together)
    ]
    return word_error(references, recognise_together(clips, together))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--only", choices=("cost", "clarity"))
    parser.add_argument("--exports", nargs="+", default=EXPORTS, metavar="BUDGET[@RATE]")
    parser.add_argument("--together", type=int, default=1, help="sentences in one window of 30 s")
    arguments = parser.parse_args()
    sentences = [line for line in read_lines(arguments.sentences) if line.strip()]
    sentences = sentences[SCORED] or sentences
    costs, clips = [], {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        utter = Utter(workspace=folder / "workspace")
        if arguments.only != "cost":
            for voice in ("rms", "kal16"):
                clips[f"Flite {voice}"] = peer_clips(flite(voice), sentences, folder)
        for label in arguments.exports:
            budget, _, hz = label.partition("@")
            rate = int(hz or 16_000)
            print(utter.export(folder / label, budget=budget, speech=True, sample_rate=rate))
            if arguments.only != "clarity":
                costs.append([label, *cost(folder / label, rate, sentences)])
            if arguments.only != "cost":
                clips[f"UTTER {label}"] = clips_of(folder / label, rate, sentences)
    if costs:
        columns = ["Export", "Flash, bytes", "RAM, bytes", "Instructions a sample"]
        columns += [f"In the worst {BLOCK_MS} ms", "The same, hardest text", "First sound, ms"]
        print_table(columns, costs)
    if clips:
        words = sum(len(sentence.split()) for sentence in sentences)
        print(
            f"\nWord error by {RECOGNISERS['whisper']}, {len(sentences)} sentences, {words} words"
        )
        for voice, voice_clips in clips.items():
            print(
                f"{error_of(sentences, voice_clips, arguments.together):5.1f}%  {voice}", flush=True
            )


if __name__ == "__main__":
    main()
