"""Print every figure of docs/measurements.md, which says what DATA holds and what to install.

    python scripts/reproduce.py DATA [TOPIC...] [--list]

All the topics together take hours, and the timings want an idle machine.
"""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent

# Each topic's commands, as the arguments of `python -m`.
TOPICS = {
    "english": ["scripts.benchmarks.rules cmudict {data}/cmudict-test-words.txt"],
    "languages": ["scripts.benchmarks.rules languages {data}/sigmorphon-2021"],
    "english_names": ["scripts.benchmarks.english_names {data}/wikipron/eng_latn_us_broad.tsv"],
    "wikipron": ["scripts.benchmarks.rules wikipron {data}/wikipron"],
    "growth": ["scripts.benchmarks.rules growth"],
    "word_classes": ["scripts.benchmarks.word_classes forest tree"],
    "clashes": ["utter learn training_sets/cmudict.dict --preset paper -o {scratch}/paper.utter"],
    "stems": ["scripts.benchmarks.stems"],
    "text_speed": [
        "scripts.benchmarks.text_speed {data}/austen.txt {data}/wikipedia.txt {data}/fortunes.txt"
    ],
    "mypyc": [
        "scripts.benchmarks.compiled_reading {data}/austen.txt {data}/wikipedia.txt"
        " {data}/fortunes.txt"
    ],
    "readings": [
        "scripts.builders.readings --cross-validate",
        "scripts.builders.readings --cross-validate --trees 1",
        "scripts.benchmarks.everyday tests/text/everyday_wordings.tsv"
        " tests/text/everyday_phones.tsv tests/text/everyday_near_misses.tsv",
    ],
    "homographs": [
        "scripts.benchmarks.text {data}/homographs --only homographs",
        "scripts.builders.homographs {data}/homographs/train.tsv /usr/share/wordnet"
        " --cross-validate",
    ],
    "prosody": ["scripts.benchmarks.prosody {data}/helsinki-prosody/dev.txt --cross-validate"],
    "proof": ["scripts.benchmarks.proof {data}/books/crime-and-punishment.epub"],
    "audiobooks": [
        "scripts.benchmarks.audiobook {data}/books/crime-and-punishment.epub"
        " {data}/books/childrens-literature.epub {data}/books/georgia-pls-ssml.epub"
    ],
    "oracle": [
        "scripts.benchmarks.teaching oracle {data}/homographs/train.tsv"
        " --plot docs/images/oracle.png"
    ],
    "generalisation": ["scripts.benchmarks.teaching generalisation"],
    "origins": [
        "scripts.benchmarks.origins {data}/wikipron {data}/names"
        " {data}/books/crime-and-punishment.epub"
    ],
    "senses": ["scripts.benchmarks.senses taught {data}/homographs --plot {scratch}/senses.png"],
    "cost": [
        "scripts.benchmarks.teaching cost",
        "scripts.benchmarks.senses speed {data}/austen.txt",
    ],
    "respellings": ["scripts.benchmarks.respellings"],
    "kills": ["scripts.benchmarks.teaching kills"],
    "accents": [
        "scripts.benchmarks.accents {data}/britfone/britfone.csv --plot docs/images/accents.png"
    ],
    "sentences": [
        "scripts.benchmarks.sentences {data}/sigmorphon-2021"
        " {data}/ljspeech-transcriptions/sentences.txt"
    ],
    "voices": ["scripts.benchmarks.voice {data}/harvard-sentences.txt"],
    "piper": ["scripts.benchmarks.piper_voice {data}/harvard-sentences.txt"],
    "alphabets": ["scripts.benchmarks.alphabets {data}/misaki-0.9.4-py3-none-any.whl"],
    "server": ["scripts.benchmarks.server {data}/austen.txt"],
    "export": [
        "scripts.benchmarks.export {data}/cmudict-test-words.txt {data}/austen.txt"
        " {data}/wikipedia.txt"
    ],
    "chip_targets": ["scripts.benchmarks.chip_targets tests/export/device_sentences.txt"],
    "chip": ["scripts.benchmarks.chip {data}/harvard-sentences.txt --together 6"],
    "tables": [
        "scripts.benchmarks.tables accuracy {data}/uci",
        "scripts.benchmarks.tables export {data}/uci",
        "scripts.benchmarks.tables speed",
        "scripts.benchmarks.tables growth",
    ],
    "table_rules": [
        "scripts.benchmarks.table_rules points {data}/uci",
        "scripts.benchmarks.table_rules peers {data}/uci",
        "scripts.benchmarks.table_rules regression {data}/regression",
        "scripts.benchmarks.table_rules relearn {data}/uci",
        "scripts.benchmarks.table_rules suspects {data}/uci",
        "scripts.benchmarks.table_rules growth",
    ],
    "first_wait": ["scripts.benchmarks.first_wait {data}/fortunes.txt"],
    "size": ["scripts.benchmarks.size"],
    "memory": [
        "scripts.benchmarks.memory",
        "scripts.benchmarks.text {data}/homographs --only start-up scale",
        "scripts.benchmarks.teaching memory",
    ],
}


def run(topic: str, data: Path, only_list: bool) -> bool:
    """Whether all of a topic's commands succeeded. One that fails does not stop the others."""
    print(f"\n## {topic}")
    succeeded = True
    with TemporaryDirectory() as scratch:
        for line in TOPICS[topic]:
            command = ["-m", *(word.format(data=data, scratch=scratch) for word in line.split())]
            print(f"$ python {shlex.join(command)}", flush=True)
            if not only_list:
                succeeded &= not subprocess.run([sys.executable, *command], cwd=ROOT).returncode
    return succeeded


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--list", action="store_true", help="show the commands, and run nothing")
    given = parser.parse_intermixed_args(arguments)
    if not (given.list or given.data.is_dir()):
        parser.error(f"{given.data} is not a folder")
    if unknown := [topic for topic in given.topics if topic not in TOPICS]:
        parser.error(f"unknown topic {unknown[0]!r}; choose from {', '.join(TOPICS)}")
    topics = given.topics or TOPICS
    if failed := [topic for topic in topics if not run(topic, given.data.resolve(), given.list)]:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
