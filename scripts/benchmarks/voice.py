"""The voices beside Debian's espeak-ng and flite: word error, predicted opinion, speed and memory.

    python -m scripts.benchmarks.voice harvard-sentences.txt [--only speed]

The file holds the Harvard sentences (IEEE, 1969), one a line in their usual order; they are
`sentences` in the R package stringr. Clarity takes up to 15 minutes a voice on one core, and
needs what scripts/opinion.py says; speed takes ten minutes, and wants a quiet machine.
"""

import argparse
import os
import shutil
import sys
import tempfile
import wave
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from scripts.benchmarks.measuring import print_table, run
from scripts.opinion import opinions
from scripts.recognisers import RECOGNISERS, SAMPLE_RATE, read_audio, recognise, word_error
from utter.files.encodings import read_lines

SCORED = slice(60, 180)  # sentences 61-180 had no part in choosing between variants
COPIES = (1, 10)  # of the whole file, for the speed of a short and a long text
RUNS = 5
VOICES = ["formant", "diphone", "tract"]
UTTER = [sys.executable, "-m", "utter", "say"]

Command = Callable[[str, str], list[str]]  # from a text file and a WAV file


def flite(voice: str) -> Command:
    return lambda text, wav: ["flite", "-voice", voice, "-f", text, "-o", wav]


def _utter(*options: str) -> Command:
    return lambda text, wav: [*UTTER, *options, "-f", text, "-o", wav]


PEERS: dict[str, Command] = {
    "Flite rms": flite("rms"),
    "espeak-ng": lambda text, wav: ["espeak-ng", "-v", "en-us", "-f", text, "-w", wav],
}


def our_clips(voice: str, sentences: list[str], folder: Path) -> list[np.ndarray]:
    (folder / "lines.txt").write_text("\n".join(sentences), encoding="utf-8")
    run(*_utter("--lines", "--voice", voice)(str(folder / "lines.txt"), str(folder / "lines")))
    return [read_audio(path) for path in sorted((folder / "lines").iterdir())]


def peer_clips(command: Command, sentences: list[str], folder: Path) -> list[np.ndarray]:
    clips = []
    for sentence in sentences:
        (folder / "one.txt").write_text(sentence + "\n", encoding="utf-8")
        run(*command(str(folder / "one.txt"), str(folder / "one.wav")))
        clips.append(read_audio(folder / "one.wav"))
    return clips


def speaking_seconds(clip: np.ndarray) -> float:
    """From the first sound to the last, so that silence at the ends does not count as slowness."""
    loud = np.flatnonzero(np.abs(clip) > 0.02 * np.abs(clip).max())
    return float(loud[-1] - loud[0]) / SAMPLE_RATE


def clarity(sentences: list[str], voices: list[str], folder: Path) -> None:
    """Print each voice's word error, predicted opinion and speaking rate."""
    words = sum(len(sentence.split()) for sentence in sentences)
    print(f"Word error in % on {len(sentences)} sentences of {words} words in all\n")
    print(f"| Voice | {' | '.join(RECOGNISERS.values())} | Distill-MOS | Words a minute |")
    print("| --- | ---: | ---: | ---: | ---: |")
    makers: dict[str, Callable[[list[str], Path], list[np.ndarray]]]
    makers = {name: partial(peer_clips, command) for name, command in PEERS.items()}
    makers |= {f"UTTER {voice}": partial(our_clips, voice) for voice in voices}
    for name, make in makers.items():
        clips = make(sentences, folder)
        cells = [f"{word_error(sentences, recognise(judge, clips)):.1f}" for judge in RECOGNISERS]
        scores = opinions(clips)
        cells.append(f"{scores.mean():.2f} ± {scores.std() / len(scores) ** 0.5:.2f}")
        cells.append(f"{60 * words / sum(map(speaking_seconds, clips)):.0f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print()


def _speed_and_memory(command: Command, text: Path, wav: Path) -> tuple[float, float]:
    """The seconds of speech that one run makes in a second, and its peak megabytes."""
    done = run(*command(str(text), str(wav)))
    with wave.open(str(wav)) as sound:
        seconds = sound.getnframes() / sound.getframerate()
    wav.unlink()
    return seconds / done.seconds, done.megabytes


def speed(sentences: list[str], voices: list[str], folder: Path) -> None:
    """Print each voice's speed and peak memory, on a short and a long text."""
    if hasattr(os, "sched_setaffinity"):  # children inherit the one core
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    commands = {"Flite kal16": flite("kal16"), **PEERS}
    commands |= {f"UTTER {voice}": _utter("--voice", voice) for voice in voices}
    text, wav = folder / "long.txt", folder / "long.wav"
    rows = {name: [name] for name in commands}
    for copies in COPIES:
        text.write_text("\n".join(sentences * copies) + "\n", encoding="utf-8")
        runs = defaultdict(list)
        for turn in range(RUNS):  # in turns, so that all meet the same load
            for name, command in commands.items():
                # Flite's rms voice is slow and starts at once, so one short run is enough.
                if name != "Flite rms" or (turn == 0 and copies == 1):
                    runs[name].append(_speed_and_memory(command, text, wav))
        for name, measured in runs.items():
            rows[name] += [f"{figure:,.0f}" for figure in np.median(measured, axis=0)]
    words = sum(len(sentence.split()) for sentence in sentences)
    print("Seconds of speech made in a second, and peak memory: whole process, one core")
    heads = [head for copies in COPIES for head in (f"{copies * words:,} words", "MB")]
    print_table(["Voice", *heads], rows.values())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--only", choices=("clarity", "speed"))
    parser.add_argument("--voices", nargs="+", default=VOICES, help="presets or files")
    arguments = parser.parse_args()
    if missing := [name for name in ("espeak-ng", "flite") if not shutil.which(name)]:
        sys.exit(f"install {' and '.join(missing)} first")
    sentences = [line for line in read_lines(arguments.sentences) if line.strip()]
    with tempfile.TemporaryDirectory() as folder:
        if arguments.only != "speed":
            clarity(sentences[SCORED] or sentences, arguments.voices, Path(folder))
        if arguments.only != "clarity":
            speed(sentences, arguments.voices, Path(folder))


if __name__ == "__main__":
    main()
