"""Install UTTER as a user would, outside the checkout, and run every main command.

    python -m scripts.checks.check_wheel
    python -m scripts.checks.check_wheel --tutorials --oldest --extras

The package folder is read-only throughout. Only the standard library and a C compiler are needed,
and for the tutorials git and ffmpeg.
"""

import argparse
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from scripts.checks.installation import EXTRAS, Installation
from scripts.environment import ROOT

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
    ("say Hello --voice formant -o formant.wav", "formant.wav>WAVE"),
    ("say Hello --voice tract -o tract.wav", "tract.wav>WAVE"),
    ("transcribe '**Water**' --markup markdown --model british", "ɔː"),
    ("plot Hello -o hello.png", "hello.png>PNG"),
    ("lexicon small.dict -o small.pls", "small.pls><lexeme>"),
    ("learn small.dict --preset tree -o small.utter", ""),
    ("evaluate small.dict --model small.utter", "stress"),
    ("clashes small.dict", ""),
    ("export --model small.utter --format c -o firmware", "firmware/utter.h>utter_word"),
    ("export --model small.utter --format python -o rules.py", "rules.py>def "),
    (
        "export --model small.utter --speech --format arduino -o Voice",
        "Voice/src/utter.h>utter_read",
    ),
    ("induce beds.csv --target water -o beds.c", "beds.c>moisture"),
    ("correct nginx 'EH1 N JH IH0 N EH2 K S' --model small.utter", ""),
    ("transcribe nginx", "EH1 N JH IH0 N EH2 K S"),
    ("exceptions list", "nginx"),
    ("teach zorblefrat", "zorblefrat"),
    ("learn --model small.utter", ""),
    ("generations list", "1"),
)
# What needs an extra must say which.
REFUSED = {
    "dask": "learn small.dict -o no.utter --scheduler tcp://127.0.0.1:0",
    "neural": "say Hello --voice en_US-john-medium -o no.wav",
    "pdf": "transcribe -f no.pdf",
    "serve": "serve --port 0",
    "xlsx": "lexicon small.dict -o no.xlsx",
}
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
TABLE = "moisture,water\n12,yes\n25,yes\n47,no\n58,no\n"


def passes(
    user: Installation,
    command: list[object],
    expected: str,
    status: int = 0,
    folder: Path | None = None,
) -> bool:
    began = time.monotonic()
    ended = user.run(*command, folder=folder)
    output = said = ended.stdout + ended.stderr
    if ">" in expected:
        name, expected = expected.split(">", 1)
        output = (user.home / name).read_bytes() if (user.home / name).exists() else b""
    passed = ended.returncode == status and expected.encode() in output and b"Traceback" not in said
    shown = shlex.join(each.name if isinstance(each, Path) else str(each) for each in command)
    print(
        f"{'ok' if passed else 'FAILED':6} {time.monotonic() - began:5.1f} s  {shown}", flush=True
    )
    if not passed:
        print(f"Exit status {ended.returncode}; expected {expected!a}; got:")
        print(said[-3000:].decode(errors="replace"))
    return passed


def run_checks(
    user: Installation, checks: Iterable[tuple[str, str]], status: int = 0
) -> list[bool]:
    return [
        passes(user, [user.utter, *shlex.split(arguments)], expected, status)
        for arguments, expected in checks
    ]


def says_it_in_c(folder: Path) -> bool:
    """Whether the main job's export compiles, and has the corrected word."""
    subprocess.run(["cc", "example.c", "utter.c", "-o", "example"], cwd=folder, check=True)
    said = subprocess.check_output([folder / "example", "Netherfield"], text=True).strip()
    print(f"{'ok' if said == PHONES else 'FAILED':6} the compiled C says {said}")
    return said == PHONES


def check_alone(user: Installation, text: Path | None) -> list[bool]:
    entries = user.shipped("training_sets/cmudict.dict").read_bytes().splitlines(keepends=True)
    (user.home / "small.dict").write_bytes(b"".join(entries[::100]))
    (user.home / "text.txt").write_bytes(text.read_bytes() if text else TEXT.encode())
    (user.home / "no.pdf").write_text("%PDF-1.4")
    (user.home / "beds.csv").write_text(TABLE)
    given = {"phones": PHONES, "preset": "" if text else "--model small.utter"}
    job = [(command.format(**given), expected.format(**given)) for command, expected in MAIN_JOB]
    with user.read_only():
        passed = run_checks(user, [*CHECKS, *job])
        passed += run_checks(user, [(REFUSED[extra], f"[{extra}]") for extra in EXTRAS], status=1)
    return [*passed, (user.home / "job.c").exists() and says_it_in_c(user.home / "job.c")]


def check_tutorials(user: Installation) -> list[bool]:
    """Follow each tutorial with the shipped model, from an empty folder and workspace."""
    pages = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
    if not pages:
        sys.exit("There are no tutorials in docs/tutorials.")
    runner = Path(shutil.copy(ROOT / "scripts" / "checks" / "examples.py", user.home))
    passed = []
    with user.read_only():
        for page in pages:
            command: list[object] = [user.python, runner, Path(shutil.copy(page, user.home))]
            folder = user.new_folder(f"{page.stem} tutorial")
            passed.append(passes(user, command, "", folder=folder))
    return passed


def check_extra(user: Installation, extra: str) -> bool:
    fixtures = "tests/fixtures/tiny_voices.py", "tests/fixtures/documents.py"
    for script in ("scripts/checks/use_extra.py", *fixtures):
        shutil.copy(ROOT / script, user.home)
    with user.with_extra(extra), user.read_only():
        return passes(user, [user.python, "use_extra.py", extra, user.utter], "")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--git", action="store_true", help="install the last commit by its URL")
    parser.add_argument("--oldest", action="store_true", help="the oldest declared dependencies")
    parser.add_argument("--tutorials", action="store_true", help="then follow every tutorial")
    parser.add_argument("--extras", action="store_true", help="then try each extra, alone")
    parser.add_argument(
        "--text", type=Path, help="chapter 1 of Pride and Prejudice: do the main job at full size"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="utter check ") as folder:
        user = Installation(Path(folder), arguments.git, arguments.oldest)
        passed = check_alone(user, arguments.text)
        extras: tuple[str, ...] = EXTRAS if arguments.extras else ()
        if arguments.tutorials:
            passed += check_tutorials(user)
            extras = extras or ("serve",)  # in place of the server that a tutorial starts
        passed += [check_extra(user, extra) for extra in extras]
    if not all(passed):
        sys.exit(f"{passed.count(False)} of {len(passed)} checks failed.")
    print(f"All {len(passed)} checks pass.")


if __name__ == "__main__":
    main()
