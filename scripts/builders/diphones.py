"""Build a diphone voice from one speaker's English recordings and their text.

    python -m scripts.builders.diphones recordings/ -o mine.diphones
    utter say --voice mine.diphones "Hello."

Each sound file under the folder needs its text in a .txt or .lab file of the same name, or in a
metadata.csv of NAME|TEXT lines. Every English sound must occur in them; an hour is plenty.
Needs the package soundfile.
"""

import argparse
from collections.abc import Iterable

import numpy as np

from scripts.voicefit.alignment import Aligner, Recording
from scripts.voicefit.analysis import analyse
from scripts.voicefit.clarity import unclearness
from scripts.voicefit.coding import code
from scripts.voicefit.command import voice_parser, write_voice
from scripts.voicefit.corpus import read_corpus
from scripts.voicefit.spoken_phones import spoken_phones
from scripts.voicefit.tunes import learn_prosody
from scripts.voicefit.units import Ranking, learn_targets
from synth import Word, load_voice
from synth.allophones import SOUNDS
from synth.backends.vocoder import CLEAR
from synth.diphone_file import format_diphones
from synth.errors import within
from utter.core.errors import InputError
from utter.core.progress import Progress

_CLEAR_SHARE = 0.6  # the share of each sound's examples that spectra and durations are learned from


def build(
    corpus: Iterable[tuple[list[Word], np.ndarray]],
    size: int,
    tempo: float,
    credit: str,
    progress: Progress,
) -> bytes:
    """The file of a voice, in at most `size` bytes, from words and their samples."""
    recordings, coded = [], []
    for words, samples in corpus:
        recordings.append(Recording(words, analyse(samples)))
        coded.append(code(samples))
    progress("Aligning and learning", 0, 3)
    groups = Aligner(load_voice()).align(recordings)
    phones = spoken_phones(groups, coded)
    missing = [SOUNDS[number] for number in np.setdiff1d(range(len(SOUNDS)), phones.sounds)]
    if missing:
        raise InputError(f"no recording has the sound {', '.join(missing)}; add some that do")
    progress("Aligning and learning", 1, 3)
    ranks = unclearness(phones)
    clear = ranks < _CLEAR_SHARE
    target_trees = learn_targets(phones, clear)
    progress("Aligning and learning", 2, 3)
    pitch = float(np.median(phones.pitch[phones.frames[:, CLEAR] > 0.5]))
    prosody = learn_prosody(phones, clear, pitch, tempo)
    progress("Aligning and learning", 3, 3)
    # The compressed size of the frames is only an estimate, so the first try may be too large.
    ranking = Ranking(phones, ranks, target_trees, pitch)
    budget = 0.9 * size
    while budget > 0:
        data = format_diphones(ranking.inventory(budget), prosody, pitch, credit)
        if len(data) <= size:
            return data
        budget -= len(data) - size + 0.01 * size
    raise InputError(f"one unit of each diphone takes {len(data) / 1e6:.2f} MB; allow more")


def _make(arguments: argparse.Namespace, progress: Progress) -> tuple[bytes, str]:
    size = int(1e6 * within("--megabytes", arguments.megabytes, 0.5, 50))
    tempo = within("--tempo", arguments.tempo, 0.5, 2)
    data = build(read_corpus(arguments.folder, progress), size, tempo, arguments.credit, progress)
    return data, f"{len(data):,} bytes"


def main() -> None:
    parser = voice_parser(__doc__)
    parser.add_argument("--megabytes", type=float, default=5, help="the most that it may take")
    parser.add_argument("--tempo", type=float, default=1.0, help="speed, against the speaker's")
    write_voice(parser.parse_args(), _make)


if __name__ == "__main__":
    main()
