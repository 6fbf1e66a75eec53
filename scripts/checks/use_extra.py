"""Do the job of one extra: `python use_extra.py EXTRA UTTER`, where UTTER is the command.

check_wheel runs this with an installation's own Python, in a folder that has small.dict,
small.utter, tiny_voices.py and documents.py. So it imports only the standard library and what that
extra brings.
"""

import http.client
import json
import re
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from runpy import run_path

STARTS = {"mp3": (b"ID3", b"\xff"), "opus": (b"OggS",), "flac": (b"fLaC",), "wav": (b"RIFF",)}


def utter(*arguments: object) -> str:
    return subprocess.check_output([sys.argv[2], *map(str, arguments)], encoding="utf-8")


def dask() -> None:
    from distributed import LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        there = ("--scheduler", cluster.scheduler_address)
        utter("learn", "small.dict", "--preset", "tree", "-o", "dask.utter", *there)
        assert cluster.scheduler.n_tasks > 0
    assert Path("dask.utter").read_bytes() == Path("small.utter").read_bytes()


def neural() -> None:
    voices = run_path("tiny_voices.py")
    for voice in (voices["piper_voice"](Path("piper.onnx")), voices["kokoro_voice"](Path("k"))):
        options = ("--voice", voice, "--sample-rate", 16000, "--times", "times.json")
        utter("say", "Yes, it speaks.", "-o", "neural.wav", *options)
        words = json.loads(Path("times.json").read_text(encoding="utf-8"))["words"]
        assert [word["word"] for word in words] == ["yes", "it", "speaks"]
        assert Path("neural.wav").stat().st_size > 10_000
    absent = [sys.argv[2], "say", "Hi", "-o", "no.wav", "--voice", "en_US-john-medium"]
    assert b"--download" in subprocess.run(absent, capture_output=True).stderr


def pdf() -> None:
    Path("page.pdf").write_bytes(run_path("documents.py")["pdf"]([[(72, 700, 12, "Hello.")]]))
    assert utter("transcribe", "-f", "page.pdf") == utter("transcribe", "Hello.")


def serve() -> None:
    command = [sys.argv[2], "serve", "--port", "0", "--wyoming-port", "0", "--model", "small.utter"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr
        try:
            said = server.stderr.readline() + server.stderr.readline()
            ports = re.findall(r"127\.0\.0\.1:(\d+)", said)
            assert len(ports) == 2, said
            wyoming, port = map(int, ports)
            assert b"<html" in _fetched(port, "/")
            for kind, start in STARTS.items():
                call = {"input": "Hello there.", "response_format": kind}
                assert _fetched(port, "/v1/audio/speech", call).startswith(start), kind
            assert {"info", "audio-chunk"} <= _wyoming_events(wyoming)
        finally:
            server.terminate()
            log = server.communicate()[1]
    assert server.returncode == 0 and "Traceback" not in log, log


def _fetched(port: int, path: str, body: object = None) -> bytes:
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        connection.request("POST" if body else "GET", path, json.dumps(body) if body else None)
        response = connection.getresponse()
        assert response.status == 200, response.read()
        return response.read()


def _wyoming_events(port: int) -> set[str]:
    from wyoming.event import Event, read_event, write_event

    with socket.create_connection(("127.0.0.1", port), 300) as line:
        writer, reader = line.makefile("wb"), line.makefile("rb")
        stream = Event("synthesize-start"), Event("synthesize-chunk", {"text": "Hello there."})
        for event in (Event("describe"), *stream, Event("synthesize-stop")):
            write_event(event, writer)
        kinds: set[str] = set()
        while not kinds & {"audio-stop", "error"} and (answer := read_event(reader)):
            kinds.add(answer.type)
    return kinds


def xlsx() -> None:
    utter("lexicon", "small.dict", "-o", "book.xlsx")
    assert utter("lexicon", "book.xlsx") == utter("lexicon", "small.dict")


if __name__ == "__main__":
    {job.__name__: job for job in (dask, neural, pdf, serve, xlsx)}[sys.argv[1]]()
