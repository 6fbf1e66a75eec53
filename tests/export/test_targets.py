"""Exports build with each toolchain, keep to their budgets there, and say what Python says."""

import json
import re

import pytest

from scripts.builders import engines
from scripts.checks.targets import other_chips, speech
from utter import Utter
from utter.export import Frozen, javascript, load

LETTERS = "abcdefghijklmnopqrstuvwxyz"
MESSAGES = ["Please close the door.", "It is {}°C.", "Your code is {}."]
SAID = ["tPlease close the door.", "tIt is 1°C.", "oYour code is 4821.", "tPay $3.50 by 3/4/25"]
AVR_TOOLS = ("avr-gcc", "arduino-builder", "simavr")
SPOKEN = "The pump stopped at 7:05, on 3/4/25. Please close the door."


@pytest.fixture(scope="module")
def export(tiny_model, tmp_path_factory):
    """Exports with some corrections. The option `messages` is a flag here."""
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "messages.txt").write_text("\n".join(MESSAGES), "utf-8")
    plain, taught = Utter(tiny_model, folder / "none"), Utter(tiny_model, folder / "workspace")
    for word, phones in {
        "La Jolla": "L AH0 HH OY1 AH0",
        "São": "S AW1",
        "k8s": "K EY1 T S",
    }.items():
        taught.correct(word, phones)

    def run(output, messages=False, corrections=True, **options):
        file = folder / "messages.txt" if messages else None
        summary = (taught if corrections else plain).export(output, messages=file, **options)
        return int(re.search(r"at most ([\d,]+) bytes", summary)[1].replace(",", ""))

    return run


def requests_for(targets, count):
    return [*SAID, "tSÃO La  Jolla's k8s", *targets.random_requests(count, LETTERS)]


def phones_only(answers):
    return [answer.split("\t")[-1] for answer in answers]


# The options that choose each set of the code's optional parts.
PARTS = {
    "least": {"budget": "16k", "corrections": False},
    "messages": {"budget": "20k", "messages": True},
    "readings": {"budget": "27k"},
    "patterns": {"budget": "40k"},
    "all": {},
    "least speech": {"budget": "36k", "speech": True},
    "all with speech": {"speech": True},
}


@pytest.mark.tools
@pytest.mark.parametrize("options", PARTS.values(), ids=PARTS)
def test_the_budget_holds_on_each_target(export, options, targets, tmp_path, need):
    need("arm-none-eabi-gcc", "riscv64-unknown-elf-gcc", "avr-gcc")
    most = export(tmp_path, **options)
    assert most - 1100 < targets.cortex_m_sizes(tmp_path)[0] <= most
    assert targets.deepest_stack(tmp_path) < 1000
    needed = targets.run("arm-none-eabi-nm", "-u", "-j", tmp_path / "utter.o").split()
    assert set(needed) <= {"memcmp", "memcpy", "memset", "strchr", "strlen"}
    most = export(tmp_path, target="rv32imc", **options)
    text, data, bss = other_chips.rv32_sizes(tmp_path)
    assert most - 1000 < text <= most and (data, bss) == (0, 0)
    if "speech" not in options:
        larger = {"16k": "20k", "20k": "26k", "27k": "35k", "40k": "45k"}  # for the same parts
        most = export(
            tmp_path, target="avr", **options | {"budget": larger.get(options.get("budget"))}
        )
        assert most - 1500 < other_chips.avr_size(tmp_path / "utter.c") <= most


@pytest.mark.tools
def test_an_emulated_rv32_says_the_same(export, targets, tmp_path, need):
    need("gcc", "riscv64-unknown-elf-gcc", "qemu-riscv32")
    export(tmp_path, messages=True, speech=True, target="rv32imc")
    numbers = re.search(r"built_in_rules\[\][^{]*\{([^}]*)", (tmp_path / "utter.c").read_text())[1]
    (tmp_path / "rules.bin").write_bytes(bytes(map(int, re.findall(r"\d+", numbers))))
    other_chips.rv32_sizes(tmp_path)
    requests = [*SAID, *targets.random_requests(1000, LETTERS)]
    *answers, sound = other_chips.on_rv32(tmp_path, [*requests, f"s{SPOKEN}"])
    assert answers == targets.in_python(load(tmp_path / "rules.bin"), requests)
    (here,) = speech.on_host(speech.build_for_host(tmp_path, ["-O0"]), [speech.Request(SPOKEN)])
    assert sound == other_chips.checksum(here.samples)


def fitting_an_avr(targets, rules, requests):
    pairs = zip(requests, targets.in_python(rules, requests), strict=True)
    return {request: said for request, said in pairs if len(request.encode()) < 99 > len(said) / 5}


@pytest.mark.tools
def test_16k_runs_on_an_uno_with_its_tables_in_flash(targets, tmp_path, need):
    need(*AVR_TOOLS)
    library, utter = tmp_path / "libraries" / "Utter", Utter("tree")
    utter.export(library, format="arduino", budget="16k")
    utter.export(tmp_path / "rules.bin", budget="16k")
    sketch = other_chips.build_for_arduino(library / "examples/Phones/Phones.ino", "uno", tmp_path)
    assert sketch.flash < 32_256 and sketch.static_ram < 512
    expected = fitting_an_avr(targets, load(tmp_path / "rules.bin"), requests_for(targets, 150))
    answers, free_ram = other_chips.on_avr(tmp_path, "uno", list(expected))
    assert answers == list(expected.values()) and free_ram > 200


@pytest.mark.tools
def test_a_mega_runs_every_reading_from_a_loaded_blob(export, targets, tmp_path, need):
    need(*AVR_TOOLS)
    export(tmp_path / "libraries" / "Utter", format="arduino", messages=True, corrections=False)
    export(tmp_path / "rules.bin", messages=True, alphabet="ipa", budget="32k")
    expected = fitting_an_avr(targets, load(tmp_path / "rules.bin"), requests_for(targets, 300))
    blob = (tmp_path / "rules.bin").read_bytes()
    assert other_chips.on_avr(tmp_path, "mega", list(expected), blob)[0] == list(expected.values())


@pytest.mark.slow
def test_the_c_is_clean_in_every_dialect(export, targets, tmp_path, need):
    need("gcc", "g++")
    export(tmp_path, messages=True, speech=True)
    dialects = [("gcc", "-std=c99"), ("gcc", "-std=c17")]
    dialects += [("g++", "-x", "c++", f"-std=c++{year}") for year in (11, 14, 17, 20)]
    for dialect in dialects:
        flags = (*targets.STRICT, "-fsyntax-only")
        targets.run(*dialect, *flags, "utter.c", "example.c", folder=tmp_path)


TWO_EXPORTS = r"""
#include <stdio.h>
#include "oven.h"
#include "Lamp.h"
int main(void) {
    static Lamp_voice voice;
    char one[99], other[99];
    oven_text("k8s", one, sizeof one), Lamp_text("k8s", other, sizeof other);
    printf("%s\n%s\n", one, other);
    return Lamp_speak(&voice, "") + (OVEN_NO_ROOM != (int)LAMP_NO_ROOM);
}
"""


@pytest.mark.tools
def test_two_named_exports_share_a_program_that_cmake_builds(export, targets, tmp_path, need):
    need("gcc", "cmake", "make")
    export(tmp_path / "oven", name="oven", budget="12k")
    export(tmp_path / "lamp", name="Lamp", format="arduino", speech=True, corrections=False)
    (tmp_path / "main.c").write_text(TWO_EXPORTS)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(both C)\nadd_subdirectory(oven)\n"
        "add_subdirectory(lamp)\nadd_executable(both main.c)\ntarget_link_libraries(both oven Lamp)"
    )
    targets.run("cmake", "-S", ".", "-B", "build", folder=tmp_path)
    targets.run("cmake", "--build", "build", folder=tmp_path)
    taught, guessed = targets.run(tmp_path / "build" / "both").splitlines()
    assert taught == "K EY1 T S" != guessed
    # ESP-IDF first runs a component's file as a script, with ESP_PLATFORM set.
    (tmp_path / "idf.cmake").write_text(
        'set(ESP_PLATFORM 1)\nmacro(idf_component_register)\nfile(WRITE said "${ARGV}")\n'
        "endmacro()\ninclude(lamp/CMakeLists.txt)"
    )
    targets.run("cmake", "-P", "idf.cmake", folder=tmp_path)
    assert (tmp_path / "said").read_text() == "SRCS;src/Lamp.c;INCLUDE_DIRS;src"


@pytest.mark.slow
def test_a_projects_own_build_files_are_left_alone(export, tmp_path, caplog):
    (tmp_path / "CMakeLists.txt").write_text("project(mine)")
    (tmp_path / "library.json").write_text('"Written by utter export for oven.c"')
    export(tmp_path, name="oven", budget="12k")
    assert (tmp_path / "CMakeLists.txt").read_text() == "project(mine)"
    assert "CMakeLists.txt is not this export's" in caplog.text
    manifest = json.loads((tmp_path / "library.json").read_text())
    assert manifest["frameworks"] == "*" and "+<oven.c>" in manifest["build"]["srcFilter"]
    assert not re.search(r"(?i)utter[_.]", (tmp_path / "oven.c").read_text("utf-8"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--name", "my-oven"], "letters, digits or _"),
        (["--name", "read"], "a read_word of its own"),
        (["--name", "example"], "another file"),
        (["--name", "oven", "--format", "json"], "a name goes with"),
        (["--target", "rv32imx"], "did you mean 'rv32imc'"),
        (["--target", "avr", "--speech"], "cannot run on an AVR"),
    ],
)
def test_bad_options_name_the_cause_and_write_nothing(cli, tiny_model, tmp_path, arguments, cause):
    done = cli("export", "--model", tiny_model, "-o", tmp_path / "out", *arguments)
    assert done.code == 1 and cause in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_the_shipped_engines_were_built_from_todays_c():
    for rate, sources in engines.all_sources().items():
        is_current = (
            javascript.engine_path(rate).read_bytes().endswith(javascript.stamp_of(sources))
        )
        assert is_current, "run python -m scripts.builders.engines"


@pytest.mark.tools
def test_node_gives_pythons_phones_with_the_shipped_engine_and_a_new_one(
    english, targets, tmp_path, need, monkeypatch
):
    need("node", "clang", "wasm-ld")
    requests = requests_for(targets, 1500)
    expected = phones_only(targets.in_python(Frozen(english.rules), requests))
    (tmp_path / "shipped.mjs").write_text(javascript.module(english.blob))
    (tmp_path / "new.wasm").write_bytes(engines.build(engines.all_sources()[None]))
    monkeypatch.setattr(javascript, "engine_path", lambda rate: tmp_path / "new.wasm")
    (tmp_path / "new.mjs").write_text(javascript.module(english.blob))
    for name in ("shipped.mjs", "new.mjs"):
        assert other_chips.in_node(tmp_path / name, requests) == expected


@pytest.mark.tools
@pytest.mark.parametrize(
    "options",
    [{}, {"budget": "32k", "sample_rate": 8000, "voice": "bright"}],
    ids=["whole", "small"],
)
def test_node_gives_the_samples_of_the_c(export, options, tmp_path, need):
    need("gcc", "node")
    for output in (tmp_path, tmp_path / "voice.mjs"):
        export(output, speech=True, messages=True, **options)
    texts = [SPOKEN, "", "La Jolla? 中 " * 8]
    in_c = speech.on_host(
        speech.build_for_host(tmp_path, ["-O0"]), list(map(speech.Request, texts))
    )
    in_node = other_chips.in_node(tmp_path / "voice.mjs", [f"s{text}" for text in texts])
    assert in_node == [other_chips.checksum(each.samples) for each in in_c]


CALLS = """
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { sampleRate, speak, text } from "./oven.mjs";

assert.ok(speak("Hi") instanceof Int16Array && sampleRate === 16000);
assert.ok(speak("Hello there", { rate: 200 }).length < speak("Hello there").length);
const byBlob = speak("k8s", { rules: readFileSync("rules.bin") });
assert.deepEqual(byBlob, speak("k8s", { pel: { k8s: "K EY1 T S" } }));
assert.equal(text("7 ".repeat(50000)).length, 50000 * "S EH1 V AH0 N ".length - 1);
assert.equal(text("7\\0 7"), text("7 7"));
assert.throws(() => speak("Hi", { rate: NaN }), /25 to 400/);
assert.throws(() => text("Hi", { rules: new Uint8Array(9) }), /damaged/);
assert.throws(() => text(7), TypeError);
"""


@pytest.mark.tools
def test_the_module_takes_options_and_refuses_bad_ones(export, targets, tmp_path, need):
    need("node")
    export(tmp_path, format="js", name="oven", speech=True, corrections=False)
    export(tmp_path / "rules.bin")
    (tmp_path / "calls.mjs").write_text(CALLS)
    targets.run("node", "calls.mjs", folder=tmp_path)
    assert '"./oven.mjs"' in (tmp_path / "example.html").read_text("utf-8")
