"""Measure `utter serve`: time to first sound, throughput, and memory over many requests.

    python -m scripts.benchmarks.server PROSE [--requests 10000]

PROSE is English running text in UTF-8. The peer is the library itself, called in this process.
"""

import argparse
import http.client
import json
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import psutil

from scripts.benchmarks.measuring import UTTER, print_table
from utter import Utter
from utter.server.limits import MAX_INPUT
from utter.server.speaking import SAMPLE_RATE


def speak(port: int, kind: str, text: str) -> tuple[float, float, int]:
    """Seconds to the first byte and to the last, and the bytes."""
    start = time.perf_counter()
    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        body = json.dumps({"input": text, "response_format": kind})
        connection.request("POST", "/v1/audio/speech", body)
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(response.read())
        size, first = len(response.read(1)), time.perf_counter() - start
        size += len(response.read())
    return first, time.perf_counter() - start, size


def latency(port: int, text: str) -> None:
    rows = []
    for kind in ("pcm", "mp3", "opus", "flac", "wav"):
        firsts, lasts, _ = zip(*(speak(port, kind, text) for _ in range(3)), strict=True)
        rows.append([kind, *(f"{1000 * median(each):,.0f}" for each in (firsts, lasts))])
    print_table([f"{len(text):,} characters", "First sound, ms", "All of it, ms"], rows)


def throughput(port: int, utter: Utter, sentences: list[str]) -> None:
    def by_library() -> int:
        return sum(len(utter.speak(each, sample_rate=SAMPLE_RATE)) for each in sentences)

    def by_server(clients: int) -> int:
        with ThreadPoolExecutor(clients) as threads:
            return sum(each[2] for each in threads.map(partial(speak, port, "pcm"), sentences)) // 2

    works: dict[str, Callable[[], int]] = {"The library": by_library}
    works |= {"1 client": partial(by_server, 1), "32 clients": partial(by_server, 32)}
    speeds = {}
    for name, work in works.items():
        work()
        start = time.perf_counter()
        speeds[name] = work() / SAMPLE_RATE / (time.perf_counter() - start)
    rows = [[name, f"{s:,.0f}", f"{s / speeds['The library']:.2f}"] for name, s in speeds.items()]
    print_table(["A sentence a request", "Seconds of speech a second", "Ratio"], rows)


def memory(port: int, process: psutil.Process, sentences: list[str], count: int) -> None:
    texts, rows = cycle(sentences), []
    with ThreadPoolExecutor(4) as threads:
        for fifth in range(1, 6):
            list(threads.map(partial(speak, port, "pcm"), islice(texts, count // 5)))
            rows.append([f"{fifth * count // 5:,}", f"{process.memory_info().rss / 1e6:.0f}"])
    print_table(["Requests", "Resident MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prose", type=Path)
    parser.add_argument("--requests", type=int, default=10_000)
    given = parser.parse_args()
    text = " ".join(given.prose.read_text(encoding="utf-8").split())
    sentences = [each for each in re.split(r"(?<=[.?!]) ", text) if 20 < len(each) < 120]
    with tempfile.TemporaryDirectory() as folder:
        command = [*UTTER, "serve", "--port", "0", "--workspace", folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                assert server.stderr
                port = int(re.findall(r":(\d+)/", server.stderr.readline())[0])
                ThreadPoolExecutor(1).submit(server.stderr.read)  # or its warnings would block it
                speak(port, "pcm", text[:MAX_INPUT])
                latency(port, text[:MAX_INPUT])
                throughput(port, Utter(workspace=folder), sentences[:300])
                memory(port, psutil.Process(server.pid), sentences, given.requests)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
