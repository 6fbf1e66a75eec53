from pathlib import Path

import pytest

from scripts.benchmarks.chip_targets import has_the_toolkits_words
from utter import Utter
from utter.export import Frozen
from utter.export.freezer.assembly import UNLISTED
from utter.export.freezer.budget import freeze
from utter.export.pattern_tables import reading_words
from utter.rules.model import Model

READINGS = """
.5 volts | point five volts
-.5 | minus point five
It is 21.5°C at 7:05, $3 off | it is twenty one point five degrees celsius at seven oh five \
three dollars off
−4 °F, 1°C, 90° | minus four degrees fahrenheit one degree celsius ninety degrees
t=-3, +2, ±0.5% | t equals minus three plus two plus or minus zero point five percent
7:00, 7:00 pm, 9 A.M., 6am | seven o'clock seven p m nine ay m six ay m
00:30 13:00 23:59:01 | zero thirty thirteen hundred twenty three fifty nine and one second
3:1 or 25:70 | three one or twenty five seventy
$1, $0.99, $.01, $1.50 | one dollar ninety nine cents one cent one dollar and fifty cents
£2.00 €1,200.5 | two pounds one thousand two hundred point five euros
-$3, $2.5 million, $5k | minus three dollars two point five million dollars five thousand dollars
3 € or $0.00 | three euros or zero dollars
1 km, 12km, 1 ft, 2 ft | one kilometer twelve kilometers one foot two feet
5 m/s, 60 km/h, $4/kg | five meters per second sixty kilometers per hour four dollars per kilogram
3.3V 20 mA 1.5A 9 kWh | three point three volts twenty milliamps one point five amps nine \
kilowatt hours
1013\xa0hPa, 7 µg/m³ | one thousand thirteen hecto pascals seven micrograms per cubic meter
5 men, 2 mice, seat 12C | five men two mice seat twelve c
the m in km | the m in km
1st, 22nd, 30th, 112TH | first twenty second thirtieth one hundred twelfth
Dr. Lee & Mrs. Day | doctor lee and missus day
GPS and USB are OK | g p s and u s b are okay
A plan A, A4 | a plan ay ay four
#5 is <3, 5–9 | number five is less than three five to nine
120/80 mmHg +/-2, 12V 2A 6W | one hundred twenty over eighty millimeters of mercury plus or \
minus two twelve volts two ay six watts
v1.2.3 ends.5 more | version one point two point three ends five more
2025-06-14, 3/4/05, 25.12.2026 | june fourteenth twenty twenty five march fourth oh five the \
twenty fifth of december twenty twenty six
Sat Dec 25th 2000, 1 Sept 1900 | saturday december twenty fifth two thousand the first of \
september nineteen hundred
13/13/2020 may 5 | thirteen slash thirteen slash two thousand twenty may five
since 1984, 1984 steps, in 2000 ft | since nineteen eighty four one thousand nine hundred eighty \
four steps in two thousand feet
9:00-17:00, 3.0-3.6 V | nine o'clock to seventeen hundred three point zero to three point six volts
1 1/2 cups, 1/4 tsp, step 2/5 | one and a half cups one quarter teaspoon step two of five
(555) 123-4567, PIN is 1200 | five five five one two three four five six seven pin is one two \
zero zero
Room 1204, E404, 404 | room twelve oh four e four oh four four hundred four
100-2000 rpm | one hundred to two thousand r p m
10.0.0.255, 1.10.300 | one zero dot zero dot zero dot two five five one point ten point three \
hundred
0:01:30 left, 1h5m, timer 00:00 | one minute thirty seconds left one hour five minutes timer zero
HDMI is STUCK, SWAP it | h d m i is stuck swap it
"""
CASES = [line.split(" | ") for line in READINGS.strip().split("\n")]


@pytest.mark.slow
@pytest.mark.parametrize(("text", "words"), CASES, ids=[text for text, _ in CASES])
def test_readings_are_worded(english, host, text, words):
    frozen = Frozen(english.rules)
    expected = " ".join(map(frozen.word, words.split()))
    assert frozen.text(text) == expected
    assert host([f"t{text}"]) == [f"0\t{expected}"]


@pytest.mark.slow
def test_device_sentences_have_the_hosts_words(english, host):
    frozen, utter = Frozen(english.rules), Utter()
    lines = Path(__file__).with_name("device_sentences.txt").read_text("utf-8").splitlines()
    assert host([f"t{line}" for line in lines]) == [f"0\t{frozen.text(line)}" for line in lines]
    assert len(lines) == 40
    assert sum(has_the_toolkits_words(frozen, utter, line) for line in lines) >= 34


def test_a_verb_or_an_adjective_has_its_sense(english):
    said = english.python.text
    assert "K L OW1 Z" in said("Close the lid") and "K L OW1 S" in said("It is too close")
    assert "L AY1 V" in said("The rail is live") and "R IY1 D" in said("Please read it")


@pytest.mark.slow
def test_rules_without_patterns_read_as_before_in_any_firmware(small_model, written, host):
    export = written(freeze(Model.load(small_model), budget=26 * 1024))
    assert export.rules["readings"] and not export.rules["patterns"]
    expected = " ".join(map(export.python.text, ["Call", "900", "11"]))
    assert host(["tCall 911"], export.folder / "rules.bin") == [f"0\t{expected}"]


def test_their_words_are_said_as_the_dictionary_says_them(english):
    frozen, listed = Frozen(english.rules), Model.load().classified
    expected = {word: UNLISTED.get(word) or listed.variants(word)[0] for word in reading_words()}
    assert {word: frozen.phones(word) for word in expected} == expected


def test_a_long_run_of_digits_is_read_one_by_one(english, host):
    digits = "9876543210" * 6
    expected = " ".join(map(english.python.text, digits))
    assert host([f"t{digits}", f"t.{digits}"]) == [f"0\t{expected}", f"0\tP OY1 N T {expected}"]
    assert english.python.text(digits) == expected


@pytest.mark.slow
def test_the_example_reports_what_it_skipped(english, targets, need):
    need("gcc")
    targets.run("gcc", "example.c", "utter.c", "-o", "example", folder=english.folder)
    assert "skipped 2" in targets.run("sh", "-c", "./example 'a 中*' 2>&1", folder=english.folder)
