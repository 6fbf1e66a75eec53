"""Install UTTER as a user would, outside the checkout, and run every main command.

By default it builds the wheel; with --git it installs the last commit from a local git URL. The
package folder is read-only throughout, as it is in a system-wide installation or a container.
"""

import argparse
import os
import shlex
import shutil
import stat
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from scripts.environment import ROOT, create, pip, program

TOP_LEVEL = {"utter", "synth"}
NEEDED = ("utter/py.typed", "synth/py.typed", "utter/training_sets/cmudict.LICENSE")
NOBODY = 65534

# A command, and what must be in its output or, after ">", in the file that it names.
CHECKS = (
    ("--version", "utter "),
    ("--help", "transcribe"),
    ("transcribe 'Pay $2.'", "D AA1 L ER0 Z"),
    ("transcribe Hello --alphabet ipa", "ˈoʊ"),
    ("transcribe water --alphabet kokoro", "ɾəɹ"),
    ("predict zorblefrat --nbest 2", "zorblefrat\tZ "),
    ("predict zorblefrat --model tree", "zorblefrat\tZ "),
    ("predict zorblefrat --model paper", "zorblefrat\tZ "),
    ("explain preeminent", "IY"),
    ("parse 'The dog barked.'", "barked"),
    ("say 'Hello, zorblefrat.' -o hello.wav", "hello.wav>WAVE"),
    ("plot Hello -o hello.png", "hello.png>PNG"),
    ("lexicon small.dict -o small.pls", "small.pls><lexeme>"),
    ("learn small.dict --preset tree -o small.utter", ""),
    ("evaluate small.dict --model small.utter", "stress"),
    ("clashes small.dict", ""),
    ("export --model small.utter --format c -o firmware", "firmware/utter.h>utter_word"),
    ("export --model small.utter --format python -o rules.py", "rules.py>def "),
    ("correct nginx 'EH1 N JH IH0 N EH2 K S' --model small.utter", ""),
    ("transcribe nginx", "EH1 N JH IH0 N EH2 K S"),
    ("exceptions list", "nginx"),
    ("teach zorblefrat", "zorblefrat"),
    ("learn --model small.utter", ""),
    ("generations list", "1"),
)
# A word is corrected, learned and exported. With --text, that text is read before and after.
MAIN_JOB = (
    ("transcribe -f text.txt", " | "),
    ("say -f text.txt -o text.wav", "text.wav>WAVE"),
    ("correct Netherfield '{phones}' --workspace job", ""),
    ("transcribe -f text.txt --workspace job", "{phones}"),
    ("learn -f text.txt --workspace job {preset}", "now using generation 1"),
    ("export --workspace job --budget 64k -o job.c", "job.c/utter.h>utter_word"),
)
PHONES = "N IY1 DH ER0 F IY2 L D"
TEXT = "Have you heard, Mr. Bennet? Netherfield's owner paid 4,000 pounds.\nNetherfield is let!\n"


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


def set_writable(folder: Path, writable: bool) -> None:
    for path in [folder, *folder.rglob("*")]:
        mode = path.stat().st_mode
        path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


def without_privileges(python: Path) -> list[str]:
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


def run_checks(prefix: list[str], utter: Path, home: Path, checks: list[tuple[str, str]]) -> int:
    """How many commands failed."""
    ours = ("PYTHON", "UTTER_", "NUMBA_", "XDG_", "MPL")
    variables = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
    variables |= {"HOME": str(home), "UTTER_WORKSPACE": str(home / "workspace")}
    failures = 0
    for arguments, expected in checks:
        began = time.monotonic()
        command = [*prefix, str(utter), *shlex.split(arguments)]
        ended = subprocess.run(command, cwd=home, env=variables, input=b"", capture_output=True)
        output = said = ended.stdout + ended.stderr
        if ">" in expected:
            name, expected = expected.split(">", 1)
            output = (home / name).read_bytes() if (home / name).exists() else b""
        passed = ended.returncode == 0 and expected.encode() in output and b"Traceback" not in said
        seconds = time.monotonic() - began
        print(f"{'ok' if passed else 'FAILED':6} {seconds:5.1f} s  utter {arguments}", flush=True)
        if not passed:
            failures += 1
            print(f"Exit status {ended.returncode}; expected {expected!a}; got {said[-2000:]!a}")
    return failures


def says_it_in_c(folder: Path) -> bool:
    """Whether the main job's export compiles, and has the corrected word."""
    subprocess.run(["cc", "example.c", "utter.c", "-o", "example"], cwd=folder, check=True)
    said = subprocess.check_output([folder / "example", "Netherfield"], text=True).strip()
    print(f"{'ok' if said == PHONES else 'FAILED':6} the compiled C says {said}")
    return said == PHONES


def check(folder: Path, from_git: bool, text: Path | None) -> int:
    folder.chmod(0o755)
    python = create(folder / "environment")
    pip(python, "install", f"git+{ROOT.as_uri()}" if from_git else build_wheel(python, folder))
    packages = next((folder / "environment").glob("**/site-packages"))
    home = folder / "home"
    home.mkdir()
    home.chmod(0o777)
    entries = (packages / "utter/training_sets/cmudict.dict").read_bytes().splitlines(keepends=True)
    (home / "small.dict").write_bytes(b"".join(entries[::100]))
    (home / "text.txt").write_bytes(text.read_bytes() if text else TEXT.encode())
    given = {"phones": PHONES, "preset": "" if text else "--model small.utter"}
    job = [(command.format(**given), expected.format(**given)) for command, expected in MAIN_JOB]
    prefix = without_privileges(python)
    try:
        for name in TOP_LEVEL:
            set_writable(packages / name, False)
        probe = [*prefix, str(python), "-c", f"open({str(packages / 'utter/probe')!r}, 'w')"]
        refused = b"PermissionError" in subprocess.run(probe, capture_output=True).stderr
        if os.name != "nt" and not refused:
            sys.exit("The package folder could not be made read-only.")
        failures = run_checks(
            prefix, program(folder / "environment", "utter"), home, [*CHECKS, *job]
        )
        return failures or not says_it_in_c(home / "job.c")
    finally:
        for name in TOP_LEVEL:
            set_writable(packages / name, True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install from a local git URL")
    parser.add_argument(
        "--text", type=Path, help="chapter 1 of Pride and Prejudice: do the main job at full size"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="utter check ") as folder:
        if failures := check(Path(folder), arguments.git, arguments.text):
            sys.exit(f"{failures:d} commands failed.")
    print(f"All {len(CHECKS + MAIN_JOB)} commands work.")


if __name__ == "__main__":
    main()
