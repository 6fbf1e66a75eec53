"""UTTER installed as a user has it: in an environment of its own, outside the checkout."""

import os
import re
import shutil
import stat
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import distributions
from pathlib import Path

from scripts.environment import ROOT, create, pip, program

EXTRAS = ("dask", "neural", "pdf", "serve", "xlsx")  # those for users
TOP_LEVEL = {"utter", "synth"}
NEEDED = ("utter/py.typed", "synth/py.typed", "utter/training_sets/cmudict.LICENSE")
NOBODY = 65534


def build_wheel(python: Path, folder: Path) -> Path:
    pip(python, "wheel", "--no-deps", "--wheel-dir", folder, ".")
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    top = {name.split("/")[0] for name in names if ".dist-info/" not in name}
    if top != TOP_LEVEL:
        sys.exit(f"The wheel's top-level names are {sorted(top)}, not {sorted(TOP_LEVEL)}.")
    if missing := set(NEEDED) - set(names):
        sys.exit(f"The wheel lacks {sorted(missing)}.")
    print(f"{wheel.name}: {wheel.stat().st_size / 1e6:.1f} MB, {len(names)} files")
    return wheel


def oldest_versions() -> list[str]:
    """Each of a user's requirements, held to its floor. Every floor must be a real release."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = (each for extra in EXTRAS for each in project["optional-dependencies"][extra])
    # A package may be listed twice, to give one platform a ceiling.
    floors: dict[str, list[str]] = {}
    for requirement in (*project["dependencies"], *optional):
        versions = requirement.partition(";")[0]
        name = re.split(r"[^\w.-]", versions)[0]
        floors.setdefault(name, []).extend(re.findall(r">=\s*([\w.]+)", versions))
    if unbounded := [name for name, found in floors.items() if not found]:
        sys.exit(f"pyproject.toml gives no oldest version of {', '.join(unbounded)}.")
    return [f"{name}=={found[0]}" for name, found in floors.items()]


class Installation:
    """The wheel, or with `from_git` the last commit, and a home for the user who runs it."""

    def __init__(self, folder: Path, from_git: bool = False, oldest: bool = False) -> None:
        folder.chmod(0o755)
        self.python = create(folder / "environment")
        self.utter = program(folder / "environment", "utter")
        self.home = folder / "home"
        self.home.mkdir()
        self.home.chmod(0o777)
        self._packages = next((folder / "environment").glob("**/site-packages"))
        self._tools = set(self._names())
        # Older versions of pip take a named requirement's URL only if it has a host.
        git_url = "git+" + ROOT.as_uri().replace("file:///", "file://localhost/")
        self._source = git_url if from_git else build_wheel(self.python, folder).as_uri()
        self._pins = folder / "pins.txt"
        self._pins.write_text("\n".join(oldest_versions() if oldest else ()))
        self._install("utter-tts")
        self._prefix = _without_privileges(self.python)

    def _install(self, name: str) -> None:
        # Bytecode is written as modules are imported, and most of them never are.
        pip(self.python, "install", "--no-compile", "-c", self._pins, f"{name} @ {self._source}")

    def _names(self) -> list[str]:
        return [each.name for each in distributions(path=[str(self._packages)])]

    def shipped(self, name: str) -> Path:
        return self._packages / "utter" / name

    def megabytes(self) -> dict[str, float]:
        """What each distribution's files take, without bytecode; the largest first."""
        sizes = {
            f"{each.name} {each.version}": sum(file.size or 0 for file in each.files or ()) / 1e6
            for each in distributions(path=[str(self._packages)])
            if each.name not in self._tools
        }
        return dict(sorted(sizes.items(), key=lambda item: -item[1]))

    @contextmanager
    def with_extra(self, extra: str) -> Iterator[None]:
        """That extra alone. They share an environment so that the kernels compile only once."""
        before = set(self._names())
        self._install(f"utter-tts[{extra}]")
        yield
        pip(self.python, "uninstall", "--yes", *set(self._names()) - before)

    @contextmanager
    def read_only(self) -> Iterator[None]:
        """As the packages are in a system-wide installation or a container."""
        folders = [self._packages / name for name in TOP_LEVEL]
        subprocess.run([self.python, "-m", "compileall", "-q", *folders], check=True)
        try:
            _set_writable(folders, False)
            probe = self.run(self.python, "-c", f"open({str(self.shipped('probe'))!r}, 'w')")
            if os.name != "nt" and b"PermissionError" not in probe.stderr:
                sys.exit("The package folder could not be made read-only.")
            yield
        finally:
            _set_writable(folders, True)

    def new_folder(self, name: str) -> Path:
        """An empty folder in the user's home, which the user owns, as git requires."""
        self.run("mkdir", name).check_returncode()
        return self.home / name

    def run(
        self, *command: object, folder: Path | None = None
    ) -> subprocess.CompletedProcess[bytes]:
        """With none of our settings, in the user's home or in a folder with its own workspace."""
        folder = folder or self.home
        ours = ("PYTHON", "UTTER_", "NUMBA_", "XDG_", "MPL", "HF_")
        variables = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
        variables |= {"HOME": str(self.home), "UTTER_WORKSPACE": str(folder / "workspace")}
        whole = [*self._prefix, *map(str, command)]
        return subprocess.run(whole, cwd=folder, env=variables, input=b"", capture_output=True)


def _set_writable(folders: list[Path], writable: bool) -> None:
    for path in (each for folder in folders for each in (folder, *folder.rglob("*"))):
        mode = path.stat().st_mode
        path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


def _without_privileges(python: Path) -> list[str]:
    """The prefix that makes a command obey file permissions, which root does not."""
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        return []
    if not shutil.which("setpriv"):
        sys.exit("Run this as an ordinary user, or install setpriv (util-linux).")
    nobody = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
    # setpriv is still privileged when it starts a program, so env must be the one to start Python.
    trial = [*nobody, "env", str(python), "-c", "import utter"]
    if subprocess.run(trial, cwd=python.parent, capture_output=True).returncode == 0:
        return nobody
    # Python itself is in root's home, so stay root but give up the right to ignore permissions.
    return ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
