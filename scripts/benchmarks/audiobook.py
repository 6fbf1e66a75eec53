"""Time and memory of making audiobooks, and of making them again after one edited paragraph.

    python -m scripts.benchmarks.audiobook BOOK.epub... [--audio m4b] [--chapters] [--jobs 1]

Any EPUB serves, such as a novel from Standard Ebooks. Each run is a whole process, and its CPU
time includes that of its workers and of ffmpeg. The memory is that of the largest of them.
"""

import argparse
import json
import re
import resource
import subprocess
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from scripts.benchmarks.measuring import UTTER, Run, print_table, run
from utter import open_book

_PARAGRAPH = re.compile(rb"<p\b[^>]*>(?=[A-Z][^<]{80})")


def edit(book: Path) -> None:
    """Put a sentence before the book's middle paragraph."""
    with zipfile.ZipFile(book) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    pages = [name for name in files if name.endswith("html")]
    places = [(name, found.end()) for name in pages for found in _PARAGRAPH.finditer(files[name])]
    name, at = places[len(places) // 2]
    files[name] = files[name][:at] + b"It had begun to rain. " + files[name][at:]
    with zipfile.ZipFile(book, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def timed(*arguments: object) -> tuple[Run, float]:
    """A run of `utter say`, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = run(*UTTER, "say", *arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def listed(output: Path) -> tuple[int, float]:
    """The chapters and the hours that ffprobe finds in a file, or in a folder's files."""
    probes = []
    for path in sorted(output.glob("[0-9]*")) if output.is_dir() else [output]:
        command = ["ffprobe", "-v", "error", "-of", "json", "-show_chapters", "-show_format"]
        probes.append(json.loads(subprocess.check_output([*command, str(path)])))
    chapters = len(probes) if output.is_dir() else len(probes[0]["chapters"])
    return chapters, sum(float(probe["format"]["duration"]) for probe in probes) / 3600


def measure(source: Path, audio: str, by_chapter: bool, jobs: int) -> Sequence[object]:
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.epub")
        book.write_bytes(source.read_bytes())
        output = Path(folder, "out" if by_chapter else f"out.{audio}")
        arguments = ["-f", book, "-o", output, "--audio", audio, "--jobs", jobs]
        arguments += ["--chapters"] if by_chapter else []
        first, first_cpu = timed(*arguments)
        chapters, hours = listed(output)
        edit(book)
        second, second_cpu = timed(*arguments)
        if listed(output)[1] <= hours:
            raise SystemExit(f"the edit of {source} did not reach the sound")
    return (
        source.stem,
        f"{chapters} of {len(open_book(source).chapters)}",
        f"{hours:.1f}",
        f"{first.megabytes:.0f}",
        f"{first_cpu:.1f} ({first.seconds:.0f})",
        f"{second_cpu:.1f} ({second.seconds:.0f})",
        f"{second_cpu / first_cpu:.3f} ({second.seconds / first.seconds:.3f})",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("books", nargs="+", type=Path)
    parser.add_argument("--audio", default="m4b")
    parser.add_argument("--chapters", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:  # so that no run waits for the compiler
        text = Path(folder, "text.txt")
        text.write_text(open_book(options.books[0]).text[:30_000], encoding="utf-8")
        timed("-f", text, "-o", Path(folder, "text.wav"))
    header = ["Book", "Chapters listed", "Hours", "Peak MB"]
    header += ["First run, CPU s (wall)", "After an edit", "Ratio"]
    rows = (measure(book, options.audio, options.chapters, options.jobs) for book in options.books)
    print_table(header, rows)


if __name__ == "__main__":
    main()
