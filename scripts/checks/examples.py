"""Run the examples of a page of the manual, in order, in the current folder.

    python examples.py PAGE

The tests run them on the checkout. check_wheel runs this file with an installation's own Python, so
it imports only the standard library.
"""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

Command = Callable[..., SimpleNamespace]

_BLOCK = re.compile(r"^```(python|console|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_PLAIN = re.compile(r"""utter(?:[\w ./:=,-]|"[^"$`\\]*"|'[^']*')*""")
# A server would never end, and some examples open it to the network. use_extra.py starts one.
_NEVER_RUN = ("pip install ", "utter serve ")
_GIT_IDENTITY = {
    f"GIT_{role}_{field}": value
    for role in ("AUTHOR", "COMMITTER")
    for field, value in (("NAME", "Reader"), ("EMAIL", "reader@example.org"))
}


def examples(page: Path, with_sh: bool = False) -> list[tuple[str, str]]:
    """The language and text of each example. `sh` blocks may need programs such as git."""
    blocks = _BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, block) for language, block in blocks if with_sh or language != "sh"]


def in_a_shell(command: str) -> SimpleNamespace:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-c", command],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, **_GIT_IDENTITY, "PATH": path},
    )
    return SimpleNamespace(code=done.returncode, out=done.stdout, err=done.stderr)


def run_command(command: str, expected: str, cli: Command | None) -> None:
    """`...` in the output matches anything. `cli` saves starting Python for a plain command."""
    if cli and _PLAIN.fullmatch(command):
        done = cli(*shlex.split(command)[1:])
    else:
        done = in_a_shell(command)
    assert done.code == 0 and "Traceback" not in done.err, f"{command}\n{done.err}"
    pattern = ".*".join(map(re.escape, re.split(r"\n?\.\.\.\n?", expected.strip())))
    assert re.fullmatch(pattern, done.out.strip(), re.DOTALL), f"{command}\n{done.out}"


def run_page(page: Path, cli: Command | None = None, with_sh: bool = False) -> None:
    """Raises AssertionError at the first command that fails or prints something else."""
    blocks = examples(page, with_sh)
    assert blocks, f"{page.name} has no examples"
    names: dict[str, Any] = {}
    for language, block in blocks:
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "console":
            for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, _, expected = step.partition("\n")
                run_command(command, expected, cli)
        else:
            for command in block.splitlines():
                if not command.startswith(_NEVER_RUN):
                    run_command(command, "", cli)


if __name__ == "__main__":
    run_page(Path(sys.argv[1]), with_sh=True)
