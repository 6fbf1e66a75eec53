import random
import struct
import zlib
from contextlib import suppress

import pytest

from utter.core.errors import ModelError
from utter.core.records import Entry
from utter.export import load
from utter.export.dot import as_dot
from utter.export.freezer.assembly import Wanted
from utter.export.freezer.budget import freeze
from utter.rules.model import Model

CORTEX_M_TOOLS = ("arm-none-eabi-gcc", "arm-none-eabi-size")
TOO_LONG, BAD_TEXT, BAD_RULES, NEWER_RULES = "-2", "-3", "load -4", "load -5"


def requests_for(model, targets, words, strings):
    listed = model.classified.words
    sample = [f"w{word}" for word in listed[:: len(listed) // words + 1]]
    return sample + targets.random_requests(strings, model.symbols.letters)


@pytest.mark.slow
def test_c_python_and_the_library_agree(english, host, targets):
    requests = requests_for(Model.load(), targets, 2000, 2000)
    requests += [f"w{word}" for word, _ in english.rules["words"]]
    in_c = host(requests)
    assert in_c == targets.in_python(english.python, requests)
    for name in ("rules.json", "rules.bin"):
        assert in_c[::3] == targets.in_python(load(english.folder / name), requests[::3])


@pytest.mark.slow
def test_they_agree_on_the_papers_clusters_in_a_blob(host, targets, written):
    model = Model.load("paper")
    export, requests = (
        written(freeze(model, budget=40_000)),
        requests_for(model, targets, 1500, 1500),
    )
    assert any(len(unit) > 2 for unit in export.rules["units"])
    assert host(requests, export.folder / "rules.bin") == targets.in_python(export.python, requests)


@pytest.mark.slow
def test_quotes_backslashes_and_comment_marks_stay_text(awkward_model, written, targets, need):
    need("gcc", "dot")
    word, phones = '*/"""\\', ('");', "#if", "\\n")
    export = written(freeze(awkward_model, Wanted([Entry(word, phones), Entry("7", ("ʒ",))])))
    requests = [f"w{word}", 'w"\\*t', "tÉЖ 한 7 8", *requests_for(awkward_model, targets, 600, 600)]
    answers = targets.on_host(targets.build_for_host(export.folder, ["-O0"]), requests)
    assert answers[:3] == ['0\t"); #if \\n', "0\t*/ \\ /*", "1\te: ʒ h ɐ &amp; ʒ"]
    for rules in (export.python, *(load(export.folder / f"rules.{s}") for s in ("json", "bin"))):
        assert targets.in_python(rules, requests) == answers
    for letter, shown in (('"', "*/"), ("\\", "\\"), ("o", "o&quot;"), ("ᆫ", "&amp;amp;")):
        picture = targets.run("dot", "-Tsvg", data=as_dot(export.rules, letter, 0).encode())
        assert f">{shown}</text>" in picture


@pytest.mark.slow
def test_firmware_can_pass_its_own_pel_gaps_and_punctuation(host):
    assert host(["oUm nginx, C++ is 1?"]) == [
        "0\tengine x | , | see plus plus | IH1 Z | W AH1 N | ?"
    ]


def test_overlong_words_and_invalid_utf8_are_errors(host):
    invalid = [b"\xff", b"a\xc3", b"\x80", b"\xc0\xaf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80"]
    requests = [kind + data.decode(errors="surrogateescape") for data in invalid for kind in "wt"]
    assert set(host(requests)) == {BAD_TEXT}
    assert set(host(["w" + "a" * 51, "tok " + "é" * 100_000, "w" + "ax" * 24 + "ßß"])) == {TOO_LONG}
    assert host(["w" + "a" * 50])[0].startswith("0\t")


def test_no_buffer_is_too_small_to_be_safe(host, targets):
    requests = targets.random_requests(150, "abcdefghijklmnopqrstuvwxyz", seed=1)
    assert host(requests, "-", "tight") == host(requests)  # the driver aborts on any slip


def _with_checksum(blob):
    return blob[:12] + struct.pack("<I", zlib.crc32(blob[16:])) + blob[16:]


@pytest.mark.slow
def test_damaged_blobs_are_refused_and_the_built_in_rules_stay(english, host, tmp_path):
    blob, path, hello = english.blob, tmp_path / "rules.bin", host(["whello"])
    flipped = [blob[:at] + bytes([blob[at] ^ 1]) + blob[at + 1 :] for at in (0, 9, 13, 20, 5000)]
    flipped.append(blob[:4] + b"\x00" + blob[5:])
    cases = [(data, BAD_RULES) for data in (b"", blob[:10], blob[:300], blob[:-1], *flipped)]
    for data, error in [*cases, (blob[:4] + b"\x04" + blob[5:], NEWER_RULES)]:
        path.write_bytes(data)
        assert host(["whello"], path) == [error, *hello]
        with pytest.raises(ModelError, match="newer" if error == NEWER_RULES else "rules.bin"):
            load(path)
    path.write_bytes(blob + b"\xff" * 99)  # as it lies in a page of flash
    assert host(["whello"], path) == hello == [f"0\t{load(path).word('hello')}"]


@pytest.mark.slow
def test_damage_behind_a_good_checksum_is_harmless(small_model, host, targets, tmp_path):
    export = freeze(Model.load(small_model), budget=11_000, alphabet="wes")
    chance, path = random.Random(0), tmp_path / "rules.bin"
    requests = targets.random_requests(40, "abcdefghijklmnopqrstuvwxyz")
    requests += [f"w{word}" for word, _ in export.rules["words"][::10]]
    accepted = 0
    for turn in range(60):
        blob = bytearray(export.blob)
        for _ in range(30 if turn % 2 else 1):  # all over the tables, or once in the directory
            blob[chance.randrange(300, len(blob)) if turn % 2 else chance.randrange(16, 300)] ^= (
                1 << chance.randrange(8)
            )
        path.write_bytes(_with_checksum(bytes(blob)))
        accepted += host(requests, path)[0] != BAD_RULES  # a sanitizer's report would raise
        with suppress(ModelError):
            targets.in_python(load(path), requests[:10])
    assert accepted > 20


@pytest.mark.slow
def test_the_example_builds_as_c_and_as_cpp(english, targets, need):
    need("gcc", "g++")
    for compiler in (["gcc", "-std=c99", "-O2"], ["g++", "-x", "c++"]):
        sources = ("example.c", "utter.c", "-o", "example")
        targets.run(*compiler, *targets.STRICT, *sources, folder=english.folder)
        said = targets.run(english.folder / "example", "Hello, 2 worlds.")
        assert said.strip() == "HH AH0 L OW1 T UW1 W ER1 L D Z"


@pytest.mark.tools
def test_64k_fits_a_cortex_m0_with_no_ram_and_little_stack(english, targets, need):
    need(*CORTEX_M_TOOLS, "arm-none-eabi-nm")
    text, data, bss = targets.cortex_m_sizes(english.folder)
    assert 64_000 < text <= english.size <= 65_536
    assert (data, bss) == (0, 0)
    assert 500 < targets.deepest_stack(english.folder) < 1000
    symbols = targets.run("arm-none-eabi-nm", "-g", "-j", english.folder / "utter.o").split()
    ours = {"utter_word", "utter_text", "utter_word_with", "utter_text_with", "utter_load"}
    assert set(symbols) - {"memcmp", "memcpy", "memset", "strchr", "strlen"} == ours


@pytest.mark.tools
def test_an_emulated_cortex_m0_says_the_same(english, targets, need):
    need(*CORTEX_M_TOOLS, "qemu-system-arm")
    requests = requests_for(Model.load(), targets, 1000, 1000)
    targets.cortex_m_sizes(english.folder)
    emulated = targets.on_cortex_m(english.folder, requests)
    assert emulated.answers == targets.in_python(english.python, requests)
    assert 500 < emulated.stack < 1024
