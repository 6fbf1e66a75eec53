"""From phonemes to tracks: allophones, dominance, durations and pitch."""

from dataclasses import replace

import numpy as np
import pytest

from synth import PARAMETERS, SynthError, Synthesizer, Word, load_voice, parse_phonemes
from synth.parameters import AH, AV, F0, F1, F2
from synth.voice import ASPIRATION_MS, BURST_DB

SENTENCE = "DH AH0 | K AE1 T | S AE1 T | AA0 N | DH AH0 | W AO1 R M | R OW1 D"


def only(text, **settings):
    (chunk,) = Synthesizer(**settings).stream(text)
    return chunk


def span(chunk, segment):
    at = chunk.framework.segments.index(segment)
    return slice(*(chunk.framework.times[at : at + 2] // 10).astype(int))


def lengths(chunk):
    return np.diff(chunk.framework.phone_times)


def voiced_pitch(chunk):
    return chunk.frames[chunk.frames[:, AV] > 45, F0]


@pytest.mark.parametrize(
    ("phonemes", "segments"),
    [
        ("P AY1", "P.1 P.2 P.3 AY.1 AY.2"),  # three phases and two
        ("L UH1 L", "L UH LX"),  # clear and dark
        ("P UH1 T IH0 NG", "P.1 P.2 P.3 UH DX IX NG"),  # flapped
        ("AH0 T OY1", "AX T.1 T.2 T.3 OY.1 OY.2"),  # but not before stress
        ("UH1 K S", "UH K.1 K.2 S"),  # no opening into an obstruent
        ("UH1 T | D UH1", "UH T.1 D.1 D.2 D.3 UH"),  # and no release into its like
    ],
)
def test_phonemes_become_segments(phonemes, segments):
    assert only(phonemes).framework.segments[1:-1] == segments.split()


def test_the_dominant_segment_sets_the_boundary_and_both_transitions():
    voice = load_voice()
    tracks = voice.tracks.copy()
    tracks[voice.names.index("SH"), F2] = 2000, 1100, 0.5, 20, 40
    tracks[voice.names.index("UH"), F2] = 1000, 500, 0.1, 90, 90
    plain = replace(voice, tracks=tracks, rules=(), shifts=voice.shifts[:0])
    chunk = only("SH:300 UH1:300", voice=plain)
    boundary = span(chunk, "UH").start  # where F2 is 1100 + 0.5 x 1000
    expected = [2000, 1900, 1700, 1525, 1375, 1225, 1075, 1000]
    assert chunk.frames[boundary - 3 : boundary + 5, F2].tolist() == pytest.approx(expected)


def test_a_stop_loses_its_aspiration_after_s():
    def delay(phonemes):
        chunk = only(phonemes)
        return np.argmax(chunk.frames[span(chunk, "P.2").start :, AV] > 45)

    assert delay("AH0 | S P IH1 N") < delay("AH0 | P IH1 N") - 1


def test_the_burst_of_k_follows_the_next_vowel():
    def centre(vowel):
        chunk = only(f"AH0 | K {vowel}")
        burst = chunk.samples.reshape(-1, 160)[span(chunk, "K.2")].ravel()
        return np.average(
            np.fft.rfftfreq(len(burst), 1 / 16000), weights=abs(np.fft.rfft(burst)) ** 2
        )

    assert centre("IY1") > centre("AO1") + 500


def test_bursts_and_aspiration_are_events_of_their_own():
    voice = load_voice()
    segments = voice.segments.copy()
    segments[:, [BURST_DB, ASPIRATION_MS]] = 0
    without = only("T AA1", voice=replace(voice, segments=segments.copy()))
    segments[voice.names.index("T.2"), BURST_DB] = 6
    segments[voice.names.index("T.3"), ASPIRATION_MS] = 30
    chunk = only("T AA1", voice=replace(voice, segments=segments))
    release, vowel = span(chunk, "T.2").start, span(chunk, "T.3").stop
    added = (chunk.frames - without.frames)[release : release + 2, PARAMETERS.index("A5")]
    assert added.tolist() == pytest.approx([6, 0], abs=1e-4)
    assert (
        chunk.frames[span(chunk, "T.3").start : vowel + 3, AV].max()
        == 0
        < chunk.frames[vowel + 3, AV]
    )
    assert chunk.frames[vowel + 2, AH] > 35


@pytest.mark.parametrize("rate", [0.25, 0.5, 1.5, 2])
def test_rate_scales_the_whole(rate):
    ratio = only(SENTENCE).framework.duration / only(SENTENCE, rate=rate).framework.duration
    assert ratio == pytest.approx(rate, rel=0.04)


def test_vowels_absorb_more_of_a_change_of_rate_than_consonants():
    normal, slow = only(SENTENCE), only(SENTENCE, rate=0.5)
    vowels = np.array([phone[-1].isdigit() for phone in normal.framework.phones])
    stretches = [lengths(slow)[p].sum() / lengths(normal)[p].sum() for p in (vowels, ~vowels)]
    assert stretches[0] > 2 > stretches[1]


def test_a_word_is_longer_before_a_pause():
    assert lengths(only("M AE1 N"))[:3].sum() > 1.2 * lengths(only("M AE1 N | R AE1 N"))[:3].sum()


def test_pauses_grow_with_their_marks():
    def silence(pause):
        first, second = Synthesizer().stream([Word(["AA1"], pause=pause), Word(["AA1"])])
        return second.start + second.framework.phone_times[0] - first.framework.phone_times[-1]

    assert 0 == silence(1) < silence(2) < silence(3)


def test_groups_with_no_silence_between_them_join_as_any_words_do():
    def tracks(pause):
        words = [
            Word(["M", "AY1", "T"], 1, pause, None, [80, 150, 30]),
            Word(["AA1", "N"], 1, 3, None, [100, 90]),
        ]
        return np.concatenate([chunk.frames[:, :F0] for chunk in speaker.stream(words)])

    voice = load_voice()
    same = [context != "rhyme-before-break" for _, context in voice.rules]
    speaker = Synthesizer(
        replace(voice, shifts=voice.shifts * np.c_[same], durations=0 * voice.durations)
    )
    assert tracks(pause=1) == pytest.approx(tracks(pause=0), abs=0.01)


def test_statements_fall_and_questions_rise():
    falling, rising, asking = (voiced_pitch(only(SENTENCE + mark)) for mark in ".,?")
    assert falling[-1] < 0.9 * np.median(falling) < np.median(rising) < rising[-1] < asking[-1]


def test_pitch_falls_from_the_tonic_word():
    def in_second_word(tonic):
        chunk = only([Word(["M", "AA1", "M"], 2 if at == tonic else 1) for at in range(3)])
        return chunk.frames[int(chunk.framework.phone_times[4:6].mean()) // 10, F0]

    assert in_second_word(tonic=0) < 0.85 * in_second_word(tonic=2)


def test_pitch_starts_higher_after_a_voiceless_consonant():
    def onset(consonant):
        chunk = only(f"AH0:80 {consonant}:100 AA1:200")
        return chunk.frames[int(chunk.framework.phone_times[2]) // 10, F0]

    assert onset("S") > onset("M") > onset("Z")


def test_pitch_and_range_are_settings():
    assert set(only(SENTENCE, pitch=200, pitch_range=0).frames[:, F0]) == {200}
    assert np.ptp(voiced_pitch(only(SENTENCE, pitch_range=2))) > 1.6 * np.ptp(
        voiced_pitch(only(SENTENCE))
    )


@pytest.mark.parametrize("settings", [{}, {"rate": 3, "pitch_range": 0, "pitch": 80}])
def test_a_phone_takes_the_duration_and_pitch_given(settings):
    chunk = only("HH AH0 T:120 OW1:400@220 M@150", **settings)
    assert lengths(chunk)[2:4].tolist() == [120, 400]
    start = int(chunk.framework.phone_times[3]) // 10
    assert chunk.frames[start + 2 : start + 38, F0] == pytest.approx(220, rel=1e-4)


def test_the_notation_gives_words_marks_and_offsets():
    first, second = parse_phonemes("dh ah0 | K AE1:90.5@120 T ?")
    assert (first.phonemes, first.stress, first.pause, first.tag) == (("DH", "AH0"), 0, 0, (0, 6))
    assert (second.durations, second.pitches) == ([None, 90.5, None], [None, 120, None])
    assert (second.pause, second.tone) == (3, "question")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("K AE1 TT", "unknown phone 'TT'; did you mean 'T'"),
        ("AA1:0", "duration of AA1 must be from 10 to 5000 ms"),
        ("AA1@-5", "pitch of AA1 must be from 40 to 600 Hz"),
        (":100 AA1", "must follow its phone"),
        ([Word(["AA1"], durations=[1, 2])], "one duration"),
        ([Word(["AA1"], pause=7)], "pause 0 to 3"),
        ([Word(["AA1"], tone="fal")], "did you mean 'fall'"),
    ],
)
def test_bad_phonemes_are_named(words, message):
    with pytest.raises(SynthError, match=message):
        Synthesizer().speak(words)


def test_presets_differ_in_pitch_and_in_size():
    deep, default, bright = (
        only(SENTENCE, voice=name).frames for name in ("deep", "default", "bright")
    )
    for parameter in (F0, F1, F2):
        assert (
            deep[:, parameter].mean() < default[:, parameter].mean() < bright[:, parameter].mean()
        )
