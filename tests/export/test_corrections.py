"""What an export carries of case and phrases, in C, Python, JSON and a blob alike."""

import json
import logging

import pytest

from utter import Utter
from utter.core.records import Entry
from utter.export import load, writer
from utter.inference.learner import learn

LED, NICE, JOLLA = "EH1 L IY1 D IY1", "N IY1 S", "L AH0 HH OY1 AH0"
SINJIN, NODE, SHINE = "S IH1 N JH AH0 N", "N OW1 D JH EY1 EH1 S", "P AA1 L IY0 SH"
GIG, PAULO = "G IH1 G", "S AW1 P AW1 L UW0"


@pytest.fixture(scope="module")
def utter(tiny_model, tmp_path_factory):
    utter = Utter(tiny_model, tmp_path_factory.mktemp("workspace"))
    for word, phones in {"LED": LED, "Nice": NICE, "polish": SHINE, "ZORB": "Z UW1 B"}.items():
        utter.correct(word, phones, case="exact")
    general = {"La Jolla": JOLLA, "St. John": SINJIN, "Node.js": NODE, "São Paulo": PAULO}
    for word, phones in (general | {"e-mail": "IY1 M IY2 L", "GB": GIG, "R&D": "R AE1 D"}).items():
        utter.correct(word, phones, case="any")
    return utter


@pytest.fixture(scope="module", params=[14_000, 32_000], ids=["lean", "with readings"])
def exported(request, utter, written, targets, need):
    need("gcc")
    export = written(writer.frozen_for(utter._pronouncer(), request.param))
    export.program = targets.build_for_host(export.folder, ["-O0"])
    export.readers = [export.python, *(load(export.folder / f"rules.{s}") for s in ("json", "bin"))]
    return export


COVERED = [
    ("The LED is on.", LED),
    ("LED lamps last.", LED),
    ("Two LEDs blink.", f"{LED} Z"),
    ("The LED’s lens.", f"{LED} Z"),
    ("We flew to Nice.", NICE),
    ("Nice", NICE),
    ("She loves Nice's beaches.", f"{NICE} IH0 Z"),
    ("We polish it.", SHINE),
    ("Polish the car.", SHINE),
    ("ZORB IS HERE", "Z UW1 B"),
    ("Near La Jolla.", JOLLA),
    ("NEAR LA \t JOLLA", JOLLA),
    ("la\xa0jolla's cove", f"{JOLLA} Z"),
    ("Ask St. John now.", SINJIN),
    ("Ask St John now.", SINJIN),
    ("(Node.js's loop)", f"{NODE} IH0 Z"),
    ("She e-mailed.", "IY1 M IY2 L D"),
    ("In Sao Paulo.", PAULO),
    ("In SÃO PAULO.", PAULO),
    ("It has 16GB.", GIG),
    ("Our R & D lab.", "R AE1 D"),
]
LEFT_ALONE = [
    ("She led the way.", LED),
    ("Led by her, we left.", LED),
    ("SHE LED THE WAY", LED),
    ("A nice day.", NICE),
    ("Nice to meet you.", NICE),
    ("It rained. Nice weather followed.", NICE),
    ('He said: "Nice one."', NICE),
    ("Have a Nice Day", NICE),
    ("The Polish team won.", SHINE),
    ("The zorb rolls.", "Z UW1 B"),
    ("La, Jolla", JOLLA),
    ("La Jollaville", JOLLA),
    ("St. Johnson", SINJIN),
]


@pytest.mark.slow
def test_case_and_phrases_hold_in_every_format(exported, targets):
    cases = [*COVERED, *LEFT_ALONE]
    requests = [f"t{text}" for text, _ in cases]
    answers = targets.on_host(exported.program, requests)
    heard = [phones in answer for (_, phones), answer in zip(cases, answers, strict=True)]
    assert [case for case, found in zip(cases, heard, strict=True) if found] == COVERED
    for reader in exported.readers:
        assert targets.in_python(reader, requests) == answers


def test_the_library_reads_those_texts_the_same_way(utter):
    def heard(text, phones):
        return phones in " ".join(" ".join(w.phonemes) for w in utter.transcribe(text).words)

    assert [case for case in (*COVERED, *LEFT_ALONE) if heard(*case)] == COVERED


@pytest.mark.slow
def test_a_phrase_may_be_broken_over_lines_and_a_word_alone_keeps_its_case(exported, targets):
    assert targets.run(exported.program, data=b"tLa\r Jolla\n") == f"0\t{JOLLA}\n"
    for reader in exported.readers:
        assert reader.text("La\r\n  Jolla") == JOLLA
        assert [reader.word(each) == NICE for each in ("Nice", "nice", "NICE")] == [1, 0, 0]


@pytest.mark.tools
def test_the_code_for_them_is_within_the_budget(exported, targets, need):
    need("arm-none-eabi-gcc", "arm-none-eabi-size")
    assert exported.size - 500 < targets.cortex_m_sizes(exported.folder)[0] <= exported.size


@pytest.mark.slow
def test_only_exact_case_needs_the_new_version(exported, cli, tiny_model, tmp_path):
    assert json.loads((exported.folder / "rules.json").read_bytes())["version"] == 2
    assert exported.blob[4] == 2
    cli("correct", "La Jolla", JOLLA, "--model", tiny_model)
    cli("export", "--model", tiny_model, "-o", tmp_path / "rules.bin")
    assert (tmp_path / "rules.bin").read_bytes()[4] == 1


@pytest.mark.slow
def test_a_names_plural_follows_it_only_with_its_capital(few_entries, tmp_path):
    jeans = [Entry("jean", ("JH", "IY1", "N")), Entry("jeans", ("JH", "IY1", "N", "Z"))]
    learn([*few_entries[::9], *jeans], "tree").save(tmp_path / "model.utter")
    utter = Utter(tmp_path / "model.utter")
    utter.correct("Jean", "ZH AA1 N")
    utter.export(tmp_path / "rules.bin")
    said = (
        load(tmp_path / "rules.bin").text("Jean met both Jeans in jeans", word_gap="|").split("|")
    )
    assert said[::3] + said[-1:] == ["ZH AA1 N", "ZH AA1 N Z", "JH IY1 N Z"]


@pytest.mark.slow
def test_a_taught_ending_reaches_an_export_only_through_its_vocabulary(
    tiny_model, tmp_path, caplog
):
    utter = Utter(tiny_model)
    utter.correct("ovna", "OW1 V N UW0", ending=True)
    (tmp_path / "words.txt").write_text("Petrovna\n")
    summary = utter.export(tmp_path / "rules.json", vocabulary=tmp_path / "words.txt")
    assert "-ovna" in summary and "-ovna" in caplog.text
    frozen = load(tmp_path / "rules.json")
    assert frozen.word("Petrovna").endswith("OW1 V N UW0")
    assert "V N UW0" not in frozen.text("Ivanovna -ovna")


@pytest.mark.slow
def test_a_warning_names_what_cannot_be_carried(tiny_model, written, caplog):
    utter = Utter(tiny_model)
    utter.correct("bass", "B EY1 S", context="He plays the bass.")
    utter.correct("zorble", "Z UW1 B", context="A zorble sat there.")
    utter.correct("record", "R IY1 K AO0 R D", pos="verb")
    utter.correct("ha ha", "HH AA1" + " HH AA0" * 40)
    utter.correct("La Jolla", JOLLA)
    with caplog.at_level(logging.WARNING):
        python = written(writer.frozen_for(utter._pronouncer(), 14_000)).python
    for name in ("'bass'", "'zorble'", "'record' (verb)", "'ha ha'"):
        assert name in caplog.text
    assert "jolla" not in caplog.text.lower()
    assert (python.word("bass"), python.word("zorble")) == ("B AE1 S", "Z UW1 B")
