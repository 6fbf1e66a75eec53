"""A device's messages are said as `utter transcribe` says them, in every format."""

import json
import logging
import random
import runpy
import struct
import zlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from scripts.checks.targets import speech
from utter import Utter, UtterError
from utter.export import load

SENTENCES = Path(__file__).with_name("device_sentences.txt").read_text("utf-8").splitlines()
SENTENCES += [
    '"Really?" Yes! Ready',
    "Stop",
    "Stop.",
    "Go\xa0on",
    "Alarm 1 is on.",
    '*/ "Café" \\ 100% ??/',
]
WITH_SLOTS = {
    "It is {}°C.": ["1", "0", "8", "21", "-4", "-1", "21.5", "1,024"],
    "Set the oven to {} degrees.": ["8", "11", "25", "80", "180", "18000"],
    "Your code is {}.": ["482", "4821", "1984", "004821"],
    "Copyright {}.": ["1905", "2000", "2025"],
    "Go to room {} on floor {}.": ["7 1", "404 8", "1204 12"],
    "{} km to go, and {} min": ["1 1", "5 1", "1 30"],
    "It is due on March {}.": ["1", "3", "22"],
    "Alarm {} is on.": ["2", "11"],
    "That is ${}.": ["1", "5", "12.99"],
    "Wake me at {}:{} am.": ["7 05", "10 30"],
    "You came {}th!": ["4", "20"],
}
FILLED = [line.format(*each.split()) for line, numbers in WITH_SLOTS.items() for each in numbers]


def on_the_host(utter, text):
    return " ".join(phone for word in utter.transcribe(text).words for phone in word.phonemes)


@pytest.fixture(scope="module")
def device(small_model, few_entries, tmp_path_factory, targets, need):
    need("gcc")
    folder = tmp_path_factory.mktemp("messages")
    utter = Utter(small_model, folder / "workspace")
    utter.correct("wire", "W IY1 R", pos="noun")  # which only a message can carry
    # The small dictionary lacks the numbers, which an export then takes from the shipped one.
    for word in {word.word for text in FILLED for word in utter.transcribe(text).words}:
        if not utter._pronouncer().knows(word) and word.isalpha():
            utter.correct(word, Utter("tree", folder / "none").predict(word)[0].phonemes)
    (folder / "messages.txt").write_text("\n".join([*WITH_SLOTS, *SENTENCES]), "utf-8")
    for output in ("c", "phones.py", "rules.json", "rules.bin"):
        utter.export(folder / output, budget="22k", messages=folder / "messages.txt")
    python = SimpleNamespace(**runpy.run_path(str(folder / "phones.py")))
    readers = [python, load(folder / "rules.json"), load(folder / "rules.bin")]
    program = targets.build_for_host(folder / "c", ["-O0", *targets.SANITIZERS[1:]])
    return SimpleNamespace(folder=folder, utter=utter, readers=readers, program=program)


@pytest.mark.slow
def test_every_sentence_has_the_hosts_phones(device, targets):
    texts = list(dict.fromkeys([*SENTENCES, *FILLED]))
    expected = {text: f"0\t{on_the_host(device.utter, text)}" for text in texts}
    requests = [f"t{text}" for text in texts]
    assert dict(zip(texts, targets.on_host(device.program, requests), strict=True)) == expected
    for reader in device.readers:
        assert targets.in_python(reader, requests) == list(expected.values())
    assert "W IY1 R" in expected["The wire is live."]


@pytest.mark.slow
def test_a_message_is_a_whole_sentence_however_it_is_spaced(device):
    text, call = device.readers[0].text, on_the_host(device.utter, "Call 911.")
    assert text(" Call \t 911\r\n") == text("Call 911.") == call
    assert text("Hush! Call 911. Call 911\nHush") == f"{text('Hush')} {call} {call} {text('Hush')}"
    assert text("Go on") == on_the_host(device.utter, "Go on")
    for other in ("Call 911 now.", "Then Call 911.", "Call 9111."):
        assert call not in text(other)
    assert text("Call 911.", punctuation=True) == f"{call} ."


@pytest.mark.slow
def test_the_callers_pel_corrects_a_word_of_a_message(device):
    said = device.readers[0].text("Please close the door.", pel={"door": "D UW1 R"})
    assert said == on_the_host(device.utter, "Please close the door.").replace("D AO1 R", "D UW1 R")


@pytest.mark.slow
def test_c_and_python_agree_on_texts_that_are_nearly_messages(device, host, targets):
    chance = random.Random(0)
    pieces = [*" .!?,:-$0181\t", "st", "um", "nginx", "−", "€", ". ", "11"]
    requests = []
    for _ in range(1200):
        text = list(" ".join(chance.choices([*SENTENCES[-9:], *FILLED], k=chance.randint(1, 3))))
        for _ in range(chance.randint(0, 3)):
            at = chance.randrange(len(text))
            text[at : at + chance.randint(0, 1)] = [chance.choice(pieces)]
        requests.append(chance.choice("toow") + "".join(text))
    answers = targets.on_host(device.program, requests)
    assert answers == targets.in_python(device.readers[0], requests)
    assert answers == host(requests, device.folder / "rules.bin")  # a 64k export can load them


@pytest.mark.slow
def test_messages_need_version_3_and_damage_to_them_is_harmless(device, targets, tmp_path):
    blob, path = (device.folder / "rules.bin").read_bytes(), tmp_path / "rules.bin"
    assert blob[4] == json.loads((device.folder / "rules.json").read_bytes())["version"] == 3
    chance = random.Random(0)
    for _ in range(15):
        damaged = bytearray(blob)
        for _ in range(60):
            damaged[-chance.randint(1, 5000)] = chance.randrange(256)  # the messages come last
        damaged[12:16] = struct.pack("<I", zlib.crc32(damaged[16:]))
        path.write_bytes(damaged)
        requests = [f"o{text}" for text in (*SENTENCES, *FILLED)]
        assert len(targets.on_host(device.program, requests, path)) == len(requests)


@pytest.mark.slow
def test_the_voice_takes_a_messages_stress_and_pauses(tiny_model, tmp_path, need):
    need("gcc")
    utter, question = Utter(tiny_model), "Is the door shut, or is it open?"
    (tmp_path / "messages.txt").write_text(f"Call 555-123-4567.\nIs it {{}}?\n{question}")
    utter.export(tmp_path, budget="32k", speech=True, messages=tmp_path / "messages.txt")

    def frames(text, phones=False):
        sounds, values = speech.frames_of(tmp_path, speech.Request(text, phones))
        return values[sounds]

    def as_phones(text):
        words = utter.transcribe(text).words
        return " ".join(" ".join(word.phonemes) + " ||,."[word.pause + 1] for word in words)

    # Phones that are given directly have no tonic, so only the lengths can be compared.
    text = "Call 555-123-4567."
    assert [word.pause for word in utter.transcribe(text).words].count(2) == 2
    assert len(frames(text)) == pytest.approx(len(frames(as_phones(text), True)), rel=0.05)
    assert frames("Is it 8?")[-1, -1] > 150 > frames("Is it 8.")[-1, -1]
    assert not np.array_equal(frames(question), frames(question.lower()))


@pytest.mark.slow
def test_the_budget_goes_to_messages_first(cli, tiny_model, tmp_path):
    (tmp_path / "messages.txt").write_text("\r\n\r\n".join(["# A note", *SENTENCES]), "utf-16")
    options = ("--messages", tmp_path / "messages.txt", "--model", tiny_model)
    refused = cli("export", "--budget", "12k", *options, "-o", tmp_path / "rules.bin")
    assert refused.code == 1 and "too small with these messages" in refused.err
    least = refused.err.split("the least that works is ")[1].split()[0]
    done = cli("export", "--budget", least, *options, "-o", tmp_path / "rules.bin")
    assert f"{len(SENTENCES) + 1} messages" in done.out
    frozen, utter = load(tmp_path / "rules.bin"), Utter(tiny_model)
    assert list(map(frozen.text, SENTENCES)) == [on_the_host(utter, text) for text in SENTENCES]


@pytest.mark.slow
def test_warnings_say_where_the_export_and_the_host_differ(tiny_model, tmp_path, caplog):
    (tmp_path / "words.txt").write_text("mail\nfor the mail\nNice, Henry VIII.\nLouis XIV\nwind\n")
    (tmp_path / "messages.txt").write_text("Louis XIV\nIt is {}/{}/2025.\nHi {name}\n")
    files = {"vocabulary": tmp_path / "words.txt", "messages": tmp_path / "messages.txt"}
    with caplog.at_level(logging.WARNING):
        Utter(tiny_model).export(tmp_path / "rules.bin", budget="16k", **files)
    assert "'Nice, Henry VIII.'" in caplog.text and "Louis" not in caplog.text
    assert "eighth" in caplog.text and "wind (" in caplog.text
    assert "1 line of the messages" in caplog.text and "'It is 10/25/2025.'" in caplog.text
    assert "line 3: {name} is read as text" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n \n", "has no messages"),
        ("Hi\n" + "a " * 600, "line 2"),
        ("Hi\n" * 10_001, "over 10,000"),
    ],
    ids=["empty", "long", "many"],
)
def test_a_bad_file_is_refused_and_never_replaced(tiny_model, tmp_path, text, cause):
    utter, path = Utter(tiny_model), tmp_path / "messages.json"
    path.write_text(text)
    with pytest.raises(UtterError, match=cause):
        utter.export(tmp_path / "out", messages=path)
    with pytest.raises(UtterError, match="is an input"):
        utter.export(path, messages=path)
