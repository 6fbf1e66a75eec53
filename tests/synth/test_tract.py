"""The tract voice: its allophones, its movement, its sound and its table."""

import os
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

from synth import PARAMETERS, Event, SynthError, Synthesizer, Word, load_voice
from synth.allophones import SYMBOLS
from synth.backends.tract import table
from synth.backends.tract.table import SHIPPED, format_tract, parse_tract
from synth.backends.vocal_tract import VocalTract, tract_voice
from synth.control.events import KINDS

TEXT = SHIPPED.read_text(encoding="utf-8")
FORMANT = load_voice("formant")
TRACT = parse_tract(TEXT, "tract.txt", FORMANT)
VOICE = tract_voice(FORMANT)
SENTENCE = "SH IY0 | S AO1 | AH0 | B IH1 G | D AA1 R K | HH AW1 S , AH0 N D | R AE1 N ."


def said(phonemes, voice=VOICE, **options):
    (chunk,) = Synthesizer(voice, **options).stream(phonemes)
    return chunk


def allophones(phonemes, voice=VOICE):
    return said(phonemes, voice).framework.layers["allophones"][1:-1].tolist()


def is_sound(samples):
    return np.isfinite(samples).all() and np.abs(samples).max() < 0.99


def row(section, name):
    return re.search(rf"\[{section}\].*?\n({re.escape(name)}\t[^\n]*\n)", TEXT, re.DOTALL)[1]


def test_there_are_82_allophones_and_a_rule_for_each():
    assert len({tuple(areas) for areas in TRACT.areas}) == len(TRACT.allophones) == 82
    assert {rule.allophone for rule in TRACT.rules} == set(TRACT.allophones)


def test_k_has_five_allophones_by_the_vowel_that_follows():
    chosen = [allophones(f"K {vowel}")[0] for vowel in ("IY1", "AE1", "AA1", "UW1", "ER1")]
    assert chosen == ["K/i", "K/e", "K/a", "K/u", "K"]


def test_a_diphthong_has_two_targets_and_a_stop_one():
    assert allophones("T R AY1 D") == ["T/r", "R/c", "AY.1", "AY.2", "D"]


def test_stops_shut_the_mouth_each_in_its_place():
    def shut(stop):
        (section,) = np.flatnonzero(said(f"AA1 {stop} AA1").framework.layers["areas"].min(0) == 0)
        return section

    assert 15 == shut("P") == shut("B") > shut("T") > shut("K") >= 8


def test_only_nasals_open_the_nose():
    assert not said("S AA1 D L IY0").framework.layers["velum"].any()
    layers = said("AA1:200 M:200 AA1:200").framework.layers
    assert layers["velum"][36] > 0.3
    assert layers["areas"][36, -1] == 0


def test_the_tract_glides_from_target_to_target():
    lips = said("UW1:400 AA1:400").framework.layers["areas"][26:66, -1]
    ends = [TRACT.areas[TRACT.allophones.index(name), 15] for name in ("UW", "AA")]
    assert lips[[0, -1]] == pytest.approx(ends, rel=0.02)
    assert 0 <= np.diff(lips).min() <= np.diff(lips).max() < 0.25 * np.ptp(lips)


def test_the_tract_starts_and_ends_at_rest():
    areas = said("M UW1 N").framework.layers["areas"]
    assert np.allclose(areas[[0, -1]], TRACT.areas[TRACT.allophones.index("SIL"), :16])


def test_the_sound_owes_nothing_to_the_formant_tracks():
    def shift(framework):
        for name in PARAMETERS[:8]:
            yield Event(0, "increment", name, 300, framework.duration)

    plain, shifted = said("HH AW1 S"), said("HH AW1 S", processes=[shift])
    assert not np.array_equal(plain.frames, shifted.frames)
    assert np.array_equal(plain.samples, shifted.samples)


def test_vowels_and_sibilants_have_their_peaks_in_order():
    def peak(phone, low, high):
        hz, power = scipy.signal.welch(said(f"{phone}:500@100").samples[3000:7000], 16000)
        return hz[(low < hz) & (hz < high)][power[(low < hz) & (hz < high)].argmax()]

    assert peak("IY1", 200, 1000) < 400 < 600 < peak("AA1", 200, 1000)
    assert peak("UW1", 800, 2600) < 1300 < 2100 < peak("IY1", 1500, 2600)
    assert peak("SH", 1000, 8000) < 4500 < peak("S", 1000, 8000)


def test_speech_has_the_usual_level_no_offset_and_quiet_ends():
    ours, usual = (Synthesizer(voice).speak(SENTENCE).std() for voice in (VOICE, FORMANT))
    assert ours == pytest.approx(usual, rel=0.25)
    for chunk in Synthesizer(VOICE).stream(SENTENCE):
        assert abs(chunk.samples.mean()) < 5e-4
        assert np.abs(np.r_[chunk.samples[:8], chunk.samples[-8:]]).max() < 1e-3


@pytest.mark.parametrize(("last", "first"), [("IY1", "AA1"), ("K", "UW1"), ("AA1", "K")])
def test_groups_that_run_on_meet_in_one_shape(last, first):
    words = [Word(["AA1", last], pause=1), Word([first, "IY1"])]
    one, two = (
        c.framework.layers["areas"] ** 0.5 for c in Synthesizer(VOICE, rate=0.5).stream(words)
    )
    inside = max(np.abs(np.diff(part, axis=0)).max() for part in (one[-4:], two[:4]))
    opened = two[0] > 0  # a closure is meant to be sudden
    assert np.abs(one[-1] - two[0])[opened].max() <= 1.05 * inside


def test_a_vowel_held_across_two_groups_has_no_click():
    held = partial(Word, ["AA1"], durations=[400], pitches=[100])
    one, two = Synthesizer(VOICE).stream([held(pause=1), held()])
    bends = np.abs(np.diff(np.r_[one.samples[-800:], two.samples[:800]], 2)).reshape(-1, 94).max(1)
    assert bends[8] <= np.delete(bends, 8).max()


def test_a_copy_of_the_voice_gives_the_same_samples():
    copy = pickle.loads(pickle.dumps(Synthesizer(VOICE)))
    assert np.array_equal(copy.speak(SENTENCE), Synthesizer(VOICE).speak(SENTENCE))


@pytest.mark.slow
def test_compiled_and_uncompiled_give_the_same_bits():
    program = """
import sys, zlib, synth
from synth.backends.vocal_tract import tract_voice
samples = synth.Synthesizer(tract_voice(synth.load_voice("formant"))).speak("S M AE1 K , HH UW1")
print(zlib.crc32(samples.tobytes()), "numba" in sys.modules)
"""
    run = partial(subprocess.check_output, [sys.executable, "-c", program], text=True)
    compiled, plain = (run(env=os.environ | {"UTTER_COMPILE": w}) for w in ("always", "never"))
    assert compiled.replace("True", "False") == plain != compiled


numbers = st.floats() | st.floats(0, 5000)
events = st.builds(
    Event, numbers, st.sampled_from(KINDS), st.sampled_from(PARAMETERS), numbers, numbers
)


@pytest.mark.slow
@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from(sorted(SYMBOLS)), min_size=1, max_size=4), max_size=3),
    st.sampled_from([0.25, 1, 4]),
    st.sampled_from([50, 400]),
    st.lists(events, max_size=10),
)
def test_any_phones_are_spoken_at_any_setting(words, rate, pitch, wild):
    speaker = Synthesizer(VOICE, rate=rate, pitch=pitch, pitch_range=4, processes=[lambda _: wild])
    for chunk in speaker.stream([Word(phones, pause=1) for phones in words]):
        layers = chunk.framework.layers
        assert is_sound(chunk.samples)
        assert len(chunk.samples) == 160 * len(layers["areas"]) == 16 * chunk.framework.duration
        assert layers["allophone_times"][-1] == chunk.framework.duration


@pytest.mark.parametrize("seed", range(6))
def test_no_table_can_make_the_tube_blow_up(seed):
    random = np.random.default_rng(seed)

    def extremes(limits, rows):
        low, high = np.array(list(limits.values()), float).T
        return np.where(random.random((rows, len(low))) < 0.5, low, high)

    wild = replace(
        TRACT,
        areas=extremes(table.AREAS, 82),
        movement=extremes(table.MOVEMENT, 82),
        sources=extremes(table.SOURCE_COLUMNS, 82),
        settings=extremes(table.SETTINGS, 1)[0],
        spectra=extremes(table.SPECTRA, TRACT.spectra.shape[1]).T,
    )
    voice = replace(FORMANT, back_end=partial(VocalTract, wild, wild.choices(FORMANT)))
    assert is_sound(Synthesizer(voice, volume=2).speak(SENTENCE))


def test_the_table_reads_back_as_it_was_written():
    assert format_tract(TRACT).partition("\n")[2] in TEXT


def test_an_edited_area_is_heard():
    edited = TEXT.replace(row("areas", "AA"), "AA" + row("areas", "IY").removeprefix("IY"))
    sound = said("AA1:500@100", tract_voice(FORMANT, edited, "v.txt")).samples[3000:7000]
    hz, power = scipy.signal.welch(sound, 16000)
    assert hz[power.argmax()] < 400


def test_an_added_rule_is_followed():
    edited = tract_voice(FORMANT, TEXT.replace("[rules]", "[rules]\nS word-end TH"), "v.txt")
    assert allophones("S AA1 S", edited) == ["S", "AA", "TH"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (TEXT, "", "should begin 'utter-tract 1'"),
        ("utter-tract\t1", "utter-tract\t2", "newer format"),
        ("[nose]", "[noes]", r"line \d+: .*did you mean 'nose'"),
        (row("areas", "AA"), "AA 1 2\n", r"line \d+: 3 columns, where there should be 18"),
        (
            row("areas", "AA"),
            "AA 1 -2" + " 1" * 15 + "\n",
            "section 2 must be from 0 to 30, not -2",
        ),
        (row("areas", "AA"), "AA nan" + " 1" * 16 + "\n", "out of all range"),
        (row("areas", "AA"), "", r"line \d+: unknown allophone 'AA'"),
        (row("movement", "AA"), "", r"\[movement\] has no row for AA"),
        (row("settings", "loss"), "loss 0\n", r"line \d+: loss must be from 0.0001 to 1"),
        (row("rules", "Z"), "", r"\[rules\] has no row for Z in context -"),
        ("\tbefore-low\t", "\tbefore-lwo\t", r"line \d+: .*did you mean 'before-low'"),
        ("[areas]", "S word-end TH\n[areas]", r"line \d+: an earlier rule for S always fits"),
        ("[areas]", "Q - TH\n[areas]", r"line \d+: unknown sound 'Q'"),
    ],
    ids=lambda value: value[:16],
)
def test_a_damaged_table_is_refused_with_its_cause(old, new, message):
    with pytest.raises(SynthError, match=f"v.txt.*{message}"):
        tract_voice(FORMANT, TEXT.replace(old, new), "v.txt")
