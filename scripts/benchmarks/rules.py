"""The rules beside Phonetisaurus: accuracy, calibration, speed, size and growth.

python -m scripts.benchmarks.rules cmudict TEST_WORDS
python -m scripts.benchmarks.rules languages FOLDER
python -m scripts.benchmarks.rules wikipron WIKIPRON [--peer-answers FOLDER]
python -m scripts.benchmarks.rules growth [--million]

TEST_WORDS lists the 12,000 test words of the CMUdict PRONASYL 2007 split, one a line (they are in
the repository CiscoDevNet/g2p_seq2seq_pytorch). FOLDER holds LANGUAGE_train.tsv and
LANGUAGE_dev.tsv files from sigmorphon/2021-task1, and WIKIPRON holds lists of the repository
CUNY-CL/wikipron. Needs the `benchmark` extra.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from scripts.benchmarks.measuring import UTTER, Run, busy_machine, print_table, run, warm
from utter import Utter
from utter.core.records import Entry, Phones
from utter.evaluation.error_rates import calibration, compare, error_rates, references
from utter.files.paths import shipped
from utter.lexicon import read_dictionary

PEER = (sys.executable, "-m", "phonetisaurus")
PRESETS = ("paper", "tree", "forest")
NBEST = 5
WIKIPRON_LEARNED, WIKIPRON_SCORED = 5000, 2000  # words of each language, at most

Listed = Mapping[str, list[Phones]]


def cmudict() -> list[Entry]:
    return read_dictionary(shipped("training_sets") / "cmudict.dict")


def write(path: Path, lines: Iterable[str]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def write_lexicon(path: Path, entries: Iterable[Entry]) -> Path:
    return write(path, (f"{entry.word}\t{' '.join(entry.phones)}" for entry in entries))


def rates(listed: Listed, output: str) -> pd.DataFrame:
    """The error rates of a program's output. A word that got no answer counts as wrong."""
    predicted = {word: tuple(phones) for word, *phones in map(str.split, output.splitlines())}
    return error_rates(compare(listed, [predicted.get(w, ()) for w in listed], [1.0] * len(listed)))


def learn(lexicon: Path, preset: str, model: Path) -> Run:
    """Time `utter learn`, after a run on a few lines has compiled the kernels."""
    few = write(model.with_suffix(".few"), lexicon.read_text("utf-8").splitlines()[:300])
    run(*UTTER, "learn", few, "--preset", preset, "-o", model)
    return run(*UTTER, "learn", lexicon, "--preset", preset, "-o", model)


def english(test_words: Path, folder: Path) -> None:
    """Compare accuracy, cost and calibration with Phonetisaurus on the CMUdict split."""
    tested, entries = set(test_words.read_text("utf-8").split()), cmudict()
    listed = references(entry for entry in entries if entry.word in tested)
    lexicon = write_lexicon(folder / "train.tsv", (e for e in entries if e.word not in tested))
    words, fst = write(folder / "words.txt", listed), folder / "peer.fst"
    print(f"{len(listed):,} test words")

    peer_learning = run(*PEER, "train", "--model", fst, lexicon)
    peer = warm(*PEER, "predict", "--model", fst, stdin=words)
    loading = warm(*PEER, "predict", "--model", fst, "word").seconds
    peer_speed, peer_rates = len(listed) / (peer.seconds - loading), rates(listed, peer.output)

    def errors(name: str, output: str) -> list[str]:
        table = rates(listed, output)[::-1]
        ratios = (table / peer_rates[::-1])["word error %"]
        pairs = (table["word error %"], 1), (ratios, 3), (table["phone error %"], 1)
        return [name, *(" / ".join(f"{x:.{digits}f}" for x in pair) for pair, digits in pairs)]

    def costs(name: str, learning: Run, predicting: Run, speed: float, model: Path) -> list[str]:
        return [
            name,
            f"{learning.seconds:.0f} s ({learning.seconds / peer_learning.seconds:.2f})",
            f"{learning.megabytes:,.0f} MB",
            f"{predicting.seconds:.2f} s ({predicting.seconds / peer.seconds:.2f})",
            f"{speed:,.0f} ({speed / peer_speed:.1f})",
            f"{model.stat().st_size / 1e6:.1f} MB",
        ]

    accuracy = [errors("Phonetisaurus", peer.output)]
    cost = [costs("Phonetisaurus", peer_learning, peer, peer_speed, fst)]
    confidence = []
    for preset in PRESETS:
        model, name = folder / f"{preset}.utter", f"`{preset}`"
        learning = learn(lexicon, preset, model)
        predict = (*UTTER, "predict", "-f", words, "--model", model)
        predicting = warm(*predict)
        accuracy.append(errors(f"{name}, rules only", run(*predict, "--rules-only").output))
        utter = Utter(model, folder / "workspace")
        alone = utter.predict_all(list(listed), builtin_words=False, jobs=-1)
        lines = (f"{best.word} {' '.join(best.phonemes)}" for (best,) in alone)
        accuracy.append(errors(name, "\n".join(lines)))
        accuracy.append(errors(f"{name}, with the built-in words", predicting.output))
        cost.append(costs(name, learning, predicting, words_a_second(utter, list(listed)), model))
        confidence.append([name, *calibrated(utter, listed)])
    print_table(["Without / with stress", "Word error %", "Ratio", "Phone error %"], accuracy)
    columns = ["Learning", "Its peak memory", "Predicting", "Words/s, loaded, one core", "Size"]
    print_table(["(Ratio to the peer)", *columns], cost)
    gaps = ["Gap, best answer", f"Gap, {NBEST} best", f"Right among {NBEST}"]
    print_table(["", "Mean confidence", "Right", *gaps], confidence)
    forest = (*UTTER, "predict", "-f", words, "--model", folder / "forest.utter")
    race((*PEER, "predict", "--model", fst), forest, words)


def race(peer: Sequence[object], utter: Sequence[object], words: Path) -> None:
    """Time both programs as whole processes, as the median of three runs.

    The runs alternate, so that both programs meet the same load on the machine.
    """
    rows = []
    for name, machine in (("Nothing added", nullcontext), ("Every core kept busy", busy_machine)):
        with machine():
            pairs = [(run(*peer, stdin=words).seconds, run(*utter).seconds) for _ in range(3)]
        peer_seconds, utter_seconds = map(statistics.median, zip(*pairs, strict=True))
        rows.append(
            [
                name,
                f"{peer_seconds:.2f} s",
                f"{utter_seconds:.2f} s",
                f"{peer_seconds / utter_seconds:.1f}",
            ]
        )
    print_table(["Predicting", "Phonetisaurus", "`forest`", "Times as fast"], rows)


def words_a_second(utter: Utter, words: list[str]) -> float:
    """The speed of the rules: the median of three runs, after one run to warm up."""
    times = []
    for _ in range(4):
        start = time.perf_counter()
        utter.predict_all(words, rules_only=True)
        times.append(time.perf_counter() - start)
    return len(words) / statistics.median(times[1:])


def calibrated(utter: Utter, listed: Listed) -> list[str]:
    """The cells of one row of the calibration table."""
    rows = pd.DataFrame(
        (answer.word, answer.probability, tuple(answer.phonemes) in listed[answer.word])
        for nbest in utter._pronouncer()
        .without_builtin_words()
        .predict(list(listed), nbest=NBEST, jobs=-1)
        for answer in nbest
    ).set_axis(["word", "chance", "right"], axis=1)
    best = rows.drop_duplicates("word")
    gaps = (
        calibration(part["chance"].tolist(), part["right"].tolist())[1] for part in (best, rows)
    )
    return [
        f"{best['chance'].mean():.1%}",
        f"{best['right'].mean():.1%}",
        *(f"{gap:.1f}" for gap in gaps),
        f"{rows.groupby('word')['right'].any().mean():.1%}",
    ]


def languages(data: Path, folder: Path, peer_answers: Path | None = None) -> None:
    """Compare word errors on each language. The peer's answers may be kept from run to run."""
    rows = []
    for lexicon in sorted(data.glob("*_train.tsv")):
        language = lexicon.name.removesuffix("_train.tsv")
        listed = references(read_dictionary(data / f"{language}_dev.tsv"))
        words, fst, model = write(folder / "words.txt", listed), folder / "fst", folder / "model"
        kept = (peer_answers or folder) / f"{language}.peer"
        if not kept.exists():
            run(*PEER, "train", "--model", fst, lexicon)
            kept.write_text(run(*PEER, "predict", "--model", fst, stdin=words).output, "utf-8")
        run(*UTTER, "learn", lexicon, "-o", model, "--jobs", 1)
        ours = run(*UTTER, "predict", "-f", words, "--model", model, "--jobs", 1).output
        outputs = kept.read_text("utf-8"), ours
        wrong = (rates(listed, output)["word error %"]["with stress"] for output in outputs)
        rows.append([language, f"{len(listed):,}", *(f"{error:.1f}" for error in wrong)])
    print_table(["Word error %", "Words scored", "Phonetisaurus", "`forest`"], rows)


def split_wikipron(data: Path, folder: Path) -> None:
    """Write each language's words, chosen by hash, as the files that `languages` reads."""
    for path in sorted(data.glob("*.tsv")):
        language = path.name.partition("_")[0]
        if language == "eng":
            continue
        rows = (line.partition("\t") for line in path.read_text("utf-8").splitlines())
        pairs = dict.fromkeys((word.lower(), phones) for word, _, phones in rows)
        words = {word for word, _ in pairs if word.isalpha()}
        ordered = sorted(words, key=lambda word: (zlib.crc32(word.encode()), word))
        scored = min(WIKIPRON_SCORED, len(ordered) // 4)
        parts = {"dev": set(ordered[:scored]), "train": set(ordered[scored:][:WIKIPRON_LEARNED])}
        for name, chosen in parts.items():
            lines = (f"{word}\t{phones}" for word, phones in pairs if word in chosen)
            write(folder / f"{language}_{name}.tsv", lines)


def growth(million: bool, folder: Path) -> None:
    """Measure how the cost of learning grows with the size of the dictionary.

    Beyond the size of CMUdict, the words are compounds of two short words.
    """
    rng = random.Random(0)
    entries = cmudict()
    rng.shuffle(entries)
    short = [entry for entry in entries if len(entry.word) <= 4]
    while million and len(entries) < 1_000_000:
        first, second = rng.sample(short, 2)
        weakened = tuple(phone.replace("1", "2") for phone in second.phones)
        entries.append(Entry(first.word + second.word, first.phones + weakened))
    model = folder / "model.utter"
    learn(write_lexicon(folder / "train.tsv", entries[:13_000]), "forest", model)  # compiles
    sizes = [13_000, 40_000, 130_000]
    if million:
        sizes.append(1_000_000)
    rows = []
    for size in sizes:
        done = learn(write_lexicon(folder / "train.tsv", entries[:size]), "forest", model)
        figures = f"{done.seconds:.1f} s", f"{done.megabytes:,.0f} MB"
        rows.append([f"{size:,}", *figures, f"{model.stat().st_size / 1e6:.1f} MB"])
    print_table(["Entries", "Learning `forest`", "Peak memory", "Size"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parts = parser.add_subparsers(dest="part", required=True)
    parts.add_parser("cmudict").add_argument("data", type=Path)
    parts.add_parser("languages").add_argument("data", type=Path)
    wikipron = parts.add_parser("wikipron")
    wikipron.add_argument("data", type=Path)
    wikipron.add_argument("--peer-answers", type=Path)
    parts.add_parser("growth").add_argument("--million", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.part == "growth":
            growth(arguments.million, Path(folder))
        elif arguments.part == "cmudict":
            english(arguments.data, Path(folder))
        elif arguments.part == "wikipron":
            split_wikipron(arguments.data, Path(folder))
            languages(Path(folder), Path(folder), arguments.peer_answers)
        else:
            languages(arguments.data, Path(folder))


if __name__ == "__main__":
    main()
