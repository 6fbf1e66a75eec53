"""Small inputs need no compiler, compiled or not gives the same bits, and no cache does harm."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from synth import compile_workers
from utter.files import array_cache

ROOT = Path(__file__).parents[2]
BOTH_WAYS = """
import json, sys, zlib
from utter import Utter
output = {}
words = ["zorblefrat", "x'ly", "strengthsless", "aeiouaeiouaeiouaeiou", "mcgillicuddyish"]
for preset in ("forest", "tree", "paper"):
    utter = Utter(preset)
    output[preset] = repr(utter.predict_all(words, 3, rules_only=True))
    output[preset] += repr(utter.predict("glimmet", 20))
    output[preset] += repr(utter.score("glimmet", "G L AY1 M EH0 T"))
output["correction"] = repr(utter.correct("zorblefrat", "Z ER1 B AH0 L F R AA2 T"))
output["cel"] = repr(utter.predict("zorblefratter"))
for options in ({}, {"voice": "deep", "rate": 1.4, "volume": 2, "sample_rate": 22050}):
    speech = utter.speak("Is the judge's zorb cheap, or not?", **options)
    output[repr(options)] = [zlib.crc32(part.tobytes()) for part in (speech.samples, speech.frames)]
print(json.dumps([output, "numba" in sys.modules]))
"""
FIRST_USE = """
import sys
from utter import Utter
print(len(Utter("tree").speak("Hello, zorblefrat and glimmet.").samples), "numba" in sys.modules)
"""


def start(program, folder=None, **variables):
    inherited = {
        k: v for k, v in os.environ.items() if k not in ("UTTER_COMPILE", "NUMBA_CACHE_DIR")
    }
    return subprocess.Popen(
        [sys.executable, "-B", "-c", program],
        cwd=folder,
        env=inherited | {name: str(value) for name, value in variables.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def output(process):
    text = process.communicate()[0]
    assert process.returncode == 0, text
    return text.strip()


@pytest.mark.slow
def test_compiled_and_uncompiled_kernels_give_the_same_bits(tmp_path):
    ways = ("always", "never")
    running = [start(BOTH_WAYS, UTTER_COMPILE=way, UTTER_WORKSPACE=tmp_path / way) for way in ways]
    (compiled, with_numba), (plain, without) = (json.loads(output(each)) for each in running)
    assert (with_numba, without) == (True, False)
    assert compiled == plain


@pytest.mark.slow
def test_two_first_uses_at_once_need_no_compiler_and_no_writable_cache(tmp_path):
    (tmp_path / "file").touch()
    caches = (tmp_path / "cache", tmp_path / "cache", tmp_path / "file" / "cache")
    said = set(map(output, [start(FIRST_USE, UTTER_CACHE=cache) for cache in caches]))
    (kept,) = (tmp_path / "cache" / "arrays").iterdir()
    assert not kept.name.startswith(".")
    assert said == {output(start(FIRST_USE, UTTER_CACHE=caches[0]))}
    assert said.pop().endswith(" False")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: bytes(len(data) - 100) + data[-100:],
        lambda data: data + b"more",
    ],
)
def test_a_damaged_cache_is_made_again(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("UTTER_CACHE", str(tmp_path))
    numbers, made = np.arange(200_000), []

    def read():
        return array_cache.cached("key", lambda: made.append(1) or {"a": numbers})["a"]

    assert read().tobytes() == read().tobytes() == numbers.tobytes() and len(made) == 1
    path = tmp_path / "arrays" / "key"
    path.write_bytes(damage(path.read_bytes()))
    assert read().tobytes() == read().tobytes() == numbers.tobytes() and len(made) == 2


def test_the_cache_keeps_only_a_few_models(tmp_path, monkeypatch):
    monkeypatch.setenv("UTTER_CACHE", str(tmp_path))
    for key in range(9):
        array_cache.cached(str(key), lambda: {"a": np.ones(3)})
    kept = {path.name for path in (tmp_path / "arrays").iterdir()}
    assert len(kept) == 4 and "8" in kept


@pytest.fixture
def toy(tmp_path):
    """A package whose kernel uses a kernel, a constant and a record from other files."""
    package = tmp_path / "toy"
    package.mkdir()
    (package / "__init__.py").write_text(
        "from synth.compiler import Compiler\ncompiler = Compiler('toy', 'please wait', 5.0)\n"
    )
    (package / "outer.py").write_text(
        "from toy import compiler, numbers\nfrom toy.inner import inner\n"
        "@compiler.kernel\ndef outer(pair: numbers.Pair):\n"
        "    return inner(pair.a) + numbers.OFFSET\n"
    )

    def run(factor=2, offset=100, fields="ab", before="", seconds=60, after="", **variables):
        (package / "inner.py").write_text(
            f"from toy import compiler\n@compiler.kernel\ndef inner(x):\n    return {factor} * x\n"
        )
        (package / "numbers.py").write_text(
            f"from typing import NamedTuple\nOFFSET = {offset}\nclass Pair(NamedTuple):\n"
            + "".join(f"    {field}: int\n" for field in fields)
        )
        program = (
            f"{before}\nimport logging; logging.basicConfig(level='INFO', format='%(message)s')\n"
            "from toy import compiler, numbers, outer\n"
            f"with compiler.may_run_uncompiled({seconds}):\n"
            "    print(outer.outer(numbers.Pair(a=1, b=7)))\n" + after
        )
        return output(start(program, tmp_path, **{"UTTER_CACHE": tmp_path / "cache"} | variables))

    return run


OTHER_INTERNALS = """
import numba.core.caching as caching, numba.core.dispatcher as dispatcher
class Opaque:
    def __init__(self, function):
        hidden = caching.FunctionCache(function)
        self.load_overload, self.save_overload = hidden.load_overload, hidden.save_overload
dispatcher.FunctionCache = Opaque
"""


@pytest.mark.slow
@pytest.mark.parametrize("before", ["", OTHER_INTERNALS], ids=["this numba", "another numba"])
def test_no_stale_kernel_is_used(toy, before):
    assert toy(before=before) == "please wait\n102"
    assert toy(before=before) == "102"
    assert toy(before=before, factor=3) == "please wait\n103"
    assert toy(before=before, factor=3, offset=200) == "please wait\n203"
    assert toy(before=before, factor=3, offset=200, fields="ba") == "please wait\n203"


@pytest.mark.slow
def test_only_bulk_work_compiles_and_damaged_code_is_compiled_again(toy, tmp_path):
    assert toy(seconds=4) == "102" and not (tmp_path / "cache").exists()
    assert toy() == "please wait\n102"
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:60])
    assert toy() == "please wait\n102"
    assert toy() == "102"


# The toy goes on with short steps until its kernel runs compiled. It then prints the answers,
# whether the first step was uncompiled, and whether this process compiled anything.
UNTIL_COMPILED = """
import time
began_uncompiled, answers = not outer.outer.is_in_use, set()
while not outer.outer.is_in_use:
    time.sleep(0.05)
    with compiler.may_run_uncompiled(0):
        answers.add(outer.outer(numbers.Pair(a=1, b=7)))
print(answers, began_uncompiled, bool(outer.outer.compiled.stats.cache_misses))
"""
WORKER = """
import os, signal, time
while not compiler._workers._processes:
    time.sleep(0.01)
(worker,) = compiler._workers._processes
"""
on_unix = pytest.mark.skipif(os.name != "posix", reason="it sends signals and forks")


@pytest.mark.slow
@on_unix
def test_a_worker_compiles_while_the_work_goes_on_and_outlives_ctrl_c(toy):
    interrupt = WORKER + UNTIL_COMPILED + "worker.send_signal(signal.SIGINT); time.sleep(0.1)\n"
    said = toy(seconds=6, after=interrupt + "print(worker.poll())")
    assert said == "please wait\n102\n{102} True False\nNone"


@pytest.mark.slow
def test_a_short_job_lets_its_worker_finish_unless_it_is_told_to_stop(toy, tmp_path):
    stop = "from synth.compiler import stop_compiling; stop_compiling()"
    assert toy(seconds=6, after=stop) == "please wait\n102"
    assert not list(tmp_path.rglob("*.nbc"))
    assert toy(seconds=6) == "please wait\n102"
    assert toy(seconds=6, after="print(outer.outer.is_in_use)") == "102\nTrue"


@pytest.mark.slow
def test_work_goes_on_if_no_worker_can_compile(toy):
    no_python = "import sys; sys.executable = '/nowhere/python'"
    said = toy(seconds=6, before=no_python, after=UNTIL_COMPILED)
    assert said.startswith("please wait\n102\n") and said.endswith(" True")


@pytest.mark.parametrize(
    "name, value", [("frozen", True), ("executable", "/bin/uwsgi"), ("executable", None)]
)
def test_a_program_that_is_not_python_is_not_started_again(monkeypatch, name, value):
    assert compile_workers.can_start()
    monkeypatch.setattr(sys, name, value, raising=False)
    assert not compile_workers.can_start()


@pytest.mark.slow
def test_no_worker_starts_if_its_code_could_not_be_stored(toy, tmp_path):
    (tmp_path / "file").touch()
    said = toy(seconds=6, after="print(compiler._workers)", UTTER_CACHE=tmp_path / "file" / "cache")
    assert said == "please wait\n102\nNone"


# The worker's reply pipe ends when the worker does. A forked child keeps a copy of it to watch,
# and the parent dies without cleaning up.
ORPHANING = """
import select, sys
sys.stdout.flush()
replies = os.dup(worker.stdout.fileno())
if os.fork():
    os._exit(0)
while select.select([replies], [], [], 60)[0]:
    if not os.read(replies, 1):
        print("ended")
        break
"""


@pytest.mark.slow
@on_unix
def test_a_worker_ends_with_its_parent_though_a_fork_lives_on(toy):
    quiet = "import warnings; warnings.simplefilter('ignore', DeprecationWarning)"
    assert toy(seconds=6, before=quiet, after=WORKER + ORPHANING) == "please wait\n102\nended"


def test_every_kernel_goes_through_the_compiler():
    sources = [*(ROOT / "utter").rglob("*.py"), *(ROOT / "synth").rglob("*.py")]
    direct = [p.name for p in sources if re.search(r"(import|from) numba\b", p.read_text("utf-8"))]
    assert sorted(direct) == ["numba_cache.py", "subroutines.py"]
