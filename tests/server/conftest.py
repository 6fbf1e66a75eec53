import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace

import pytest

from tests.fixtures.page import TeachingPage
from utter import Utter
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


@pytest.fixture(scope="session")
def page_server(serving, tmp_path_factory):
    """A server with the shipped model, since the page is tried on names and ordinary words."""
    with serving(tmp_path_factory.mktemp("page")) as running:
        running.utter = Utter(workspace=running.folder)
        yield running


@pytest.fixture(scope="module")
def browser(need):
    """For one module at a time, since its event loop would be in the way of other tests."""
    from playwright.sync_api import sync_playwright

    name = "chromium-browser" if shutil.which("chromium-browser") else "chromium"
    need(name)
    quiet = ("quic", "background-networking", "component-update", "sync", "gpu")
    flags = [f"--disable-{each}" for each in quiet]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(name), args=flags)


@pytest.fixture
def visit(browser):
    """Opens a server's page. It may raise no error, and ask nothing of any other server."""
    opened = []

    def open_page(server, **options):
        opened.append(TeachingPage(browser.new_context(**options).new_page(), server))
        return opened[-1]

    yield open_page
    for page in opened:
        page.tab.context.close()
    assert [fault for page in opened for fault in page.faults] == []


@pytest.fixture
def utter(page_server):
    """The workspace that the page edits, with every earlier test's changes undone."""
    for change in page_server.utter.history():
        if not change.undone:
            page_server.utter.undo(change.number)
    return page_server.utter


@pytest.fixture
def page(visit, page_server, utter):
    return visit(page_server).load()
