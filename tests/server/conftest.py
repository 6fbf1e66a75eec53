import json
import os
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace

import pytest

from utter.inference.learner import learn
from utter.teaching.generations import Generations

WORDS = "we run runs in live the a is hello there world engine x cat nice to it caught he bass"


@pytest.fixture(scope="session")
def base(cmudict, tmp_path_factory):
    """A model that is small enough to relearn in a test."""
    path = tmp_path_factory.mktemp("models") / "base.utter"
    wanted = set(WORDS.split())
    entries = [each for at, each in enumerate(cmudict) if each.word in wanted or at % 150 == 0]
    learn(entries, "tree").save(path)
    return path


@pytest.fixture(scope="session")
def serving(base):
    """Runs `utter serve` on loopback, on ports that the system picks."""

    @contextmanager
    def run(folder, *flags):
        if not folder.exists():
            Generations(folder).set_base(base)
        ports = ("--port", "0", "--wyoming-port", "0")
        command = [sys.executable, "-m", "utter", "serve", *ports, "--workspace", folder, *flags]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=os.environ)
        try:
            said = ""
            while "The page is at" not in said and (line := process.stderr.readline()):
                said += line
            wyoming, port = map(int, re.findall(r"127\.0\.0\.1:(\d+)", said))
            url = f"http://127.0.0.1:{port}"
            yield SimpleNamespace(
                url=url, port=port, wyoming=wyoming, folder=folder, process=process
            )
        finally:
            process.terminate()
            log = process.communicate(timeout=60)[1]
        assert "Traceback" not in log, log

    return run


@pytest.fixture(scope="module")
def server(serving, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served") / "workspace") as running:
        # Whatever must be compiled is compiled now, so that no test's client waits for that.
        with closing(HTTPConnection("127.0.0.1", running.port)) as connection:
            call = {"input": "A zorblefrat.", "response_format": "pcm"}
            for _ in ("the voice", "the rules"):
                connection.request("POST", "/v1/audio/speech", json.dumps(call))
                assert connection.getresponse().read()
        yield running
