import io
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from utter.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_workspace(tmp_path, monkeypatch):
    """No test sees the corrections of whoever runs it."""
    folder = tmp_path / "workspace"
    monkeypatch.setenv("UTTER_WORKSPACE", str(folder))
    return folder


@pytest.fixture
def cli(capsysbinary, monkeypatch):
    """Run `utter ARGUMENTS` in this process; gives .code, .out, .err and .data (raw output)."""

    def run(*arguments, stdin=""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        reader = io.BufferedReader(io.BytesIO(data))
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(reader, encoding="utf-8"))
        capsysbinary.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        text = out.decode(errors="replace").replace("\r\n", "\n")
        return SimpleNamespace(code=ended.value.code, out=text, err=err.decode(), data=out)

    return run
