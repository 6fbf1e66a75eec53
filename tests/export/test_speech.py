import re
import shutil
import wave
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import resample_poly, stft

import synth
from scripts.checks.targets import speech
from scripts.checks.targets.speech import Request
from synth.parameters import AB, AV, F0, F1, F4, LN_B1, LN_B4
from utter import Utter, UtterError
from utter.core.errors import InputError
from utter.core.records import Entry
from utter.export import Frozen, writer
from utter.inference.learner import learn
from utter.lexicon.alphabets import ipa
from utter.speech.chip.firmware import ChipVoice
from utter.teaching.accents import learn_accent

CORTEX_M_TOOLS = ("arm-none-eabi-gcc", "arm-none-eabi-size", "arm-none-eabi-nm")
PHONES = """DH AH0 | Y EH1 L OW0 | B AH1 T AH0 N | S T AA1 P S | DH AH0 | M AH0 SH IY1 N ,
    HH UW1 | CH EY1 N JH D | DH AH0 | W AO1 T ER0 | F IH1 L T ER0 ?
    TH IH1 NG K | OW1 V ER0 | Y AO1 R | P L EH1 ZH ER0 ; AE1 K T | T UW1 | G UH1 D !
    N AW1 | B OY1 Z | L AY1 K | R IY2 S AY1 K L IH0 NG ."""
PHONES = " ".join(PHONES.split())
TEXT = "The pump stopped at 7:05, and the tank is at 21.5°C. Who restarted nginx for $3.50?"
NGINX = "EH1 N JH IH0 N EH2 K S"


@pytest.fixture(scope="module")
def firmware(tiny_model, tmp_path_factory, need):
    need("gcc")
    utter = Utter(tiny_model, tmp_path_factory.mktemp("workspace"))
    utter.correct("nginx", NGINX)
    utter.correct("LED", "EH1 L IY1 D IY1", case="exact")
    utter.correct("La Jolla", "L AH0 HH OY1 AH0")

    def build(budget, *, rate=16_000, voice="default", flags=("-O0",), pronouncer=None):
        pronouncer, folder = pronouncer or utter._pronouncer(), tmp_path_factory.mktemp("speech")
        chip = ChipVoice(pronouncer, voice, rate)
        export = writer.frozen_for(pronouncer, budget, voice=chip)
        writer.write_export(writer.Destination(folder), export, chip)
        program = speech.build_for_host(folder, flags)

        def say(*requests):
            requests = [each if isinstance(each, Request) else Request(each) for each in requests]
            return speech.on_host(program, requests)

        return SimpleNamespace(folder=folder, say=say, export=export, chip=chip)

    return build


@pytest.fixture(scope="module")
def whole(firmware):
    """With the whole voice, under the sanitizers."""
    return firmware(64 * 1024, flags=("-O0", *speech.SANITIZERS[1:]))


def in_python(phones, **settings):
    chunks = list(synth.Synthesizer(**settings).stream(phones))
    return (np.concatenate([getattr(c, name) for c in chunks]) for name in ("frames", "samples"))


def without_waits(built, request, rate=16_000):
    sounds, frames = speech.frames_of(built.folder, request, rate)
    samples = built.say(request)[0].samples.reshape(len(frames), -1)
    return frames[sounds], samples[sounds].ravel() / 32768


def band_levels(samples, rate):
    """dB in bands of 500 Hz, for each 40 ms."""
    power = np.abs(stft(samples, rate, nperseg=rate // 25, noverlap=0)[2][1:]) ** 2
    return 10 * np.log10(power.reshape(-1, 20, power.shape[1]).sum(axis=1) + 1e-12)


def spectral_errors(ours, theirs, rate):
    """The mean error in dB where there is sound, and the worst in the long-term spectrum."""
    ours, theirs = band_levels(ours, rate), band_levels(theirs, rate)
    overall = [10 * np.log10((10 ** (each / 10)).mean(axis=1)) for each in (ours, theirs)]
    return np.abs(ours - theirs)[theirs > theirs.max() - 50].mean(), np.ptp(overall, axis=0).max()


@pytest.mark.slow
def test_frames_and_spectrum_are_the_python_voices(whole):
    frames, samples = without_waits(whole, Request(PHONES, phones=True))
    their_frames, their_samples = in_python(PHONES)
    assert frames.shape == their_frames.shape
    # Rounding moves an odd boundary by a frame, so the bounds are for 95% of frames.
    error = np.percentile(np.abs(frames - their_frames), 95, axis=0)
    assert error[F1 : F4 + 1].max() < 5 and error[LN_B1 : LN_B4 + 1].max() < 0.02
    assert error[AV : AB + 1].max() < 0.3 and error[F0] < 1
    mean, overall = spectral_errors(samples, their_samples, 16_000)
    assert mean < 1.5 and overall < 2.5


@pytest.mark.slow
def test_another_voice_at_8_khz_with_a_small_budget_stays_near_pythons(firmware):
    small = firmware(32 * 1024, rate=8000, voice="bright")
    assert "#define UTTER_SAMPLE_RATE 8000" in (small.folder / "utter.h").read_text()
    frames, samples = without_waits(small, Request(PHONES, phones=True), 8000)
    their_frames, their_samples = in_python(PHONES, voice="bright")
    # This budget leaves out most of the voice's transitions, so its formants stray further.
    assert (np.abs(frames - their_frames).mean(axis=0)[[F1, F1 + 1, F0]] < [40, 90, 2]).all()
    mean, overall = spectral_errors(samples, resample_poly(their_samples, 1, 2), 8000)
    assert mean < 6 and overall < 8


@pytest.mark.slow
def test_the_sound_does_not_depend_on_the_size_of_a_block(whole):
    first, *others = whole.say(*(Request(TEXT, block=size) for size in (1024, 1, 37, 160)))
    assert len(first.samples) > 5 * 16_000 and np.abs(first.samples).max() > 10_000
    assert all(np.array_equal(first.samples, other.samples) for other in others)


@pytest.mark.slow
def test_rate_pitch_and_volume_can_be_set(whole):
    plain = Request(PHONES, phones=True)
    frames, samples = without_waits(whole, plain)
    for rate in (50, 200):
        taken = len(without_waits(whole, plain._replace(rate=rate))[0])
        assert taken * rate / 100 == pytest.approx(len(frames), rel=0.08)
    higher = speech.frames_of(whole.folder, plain._replace(pitch=216))
    assert higher[1][higher[0], F0] == pytest.approx(2 * frames[:, F0], rel=0.01)
    assert without_waits(whole, plain._replace(volume=50))[1].std() == pytest.approx(
        samples.std() / 2, rel=0.01
    )
    loud, silent = whole.say(plain._replace(volume=200), plain._replace(volume=0))
    assert 25_000 < np.abs(loud.samples).max() < 32_200 and not silent.samples.any()


def formants(built, text, phones=False):
    sounds, frames = speech.frames_of(built.folder, Request(text, phones))
    return frames[sounds, F1 : F1 + 2]


@pytest.mark.slow
def test_corrections_readings_and_weak_forms_reach_the_sound(whole):
    def same(one, other):
        return np.array_equal(formants(whole, one), formants(whole, other))

    assert same("La\n  Jolla", "la jolla") and not same("La Jolla", "la/jolla")
    assert same("$2", "two dollars") and not same("Fit an LED.", "Fit an led.")
    # Text marks its tonic and phones do not, so only the words before that can be compared.
    said = formants(whole, "nginx for the LED, nginx")
    given = formants(whole, f"{NGINX} | F ER0 | DH IY0 | EH1 L IY1 D IY1", phones=True)
    assert np.array_equal(said[:80], given[:80])


def test_a_homograph_has_its_usual_sense(whole):
    assert Frozen(whole.export.rules).word("wind") == "W IH1 N D"


def test_punctuation_gives_pauses_and_tunes(whole):
    def last_pitch(text):
        sounds, frames = speech.frames_of(whole.folder, Request(text))
        return frames[sounds, F0][-1]

    assert last_pitch("Is it on?") > 150 > 100 > last_pitch("Is it on.")
    assert last_pitch("Who is it?") < 100
    lengths = [len(formants(whole, f"nginx{mark} nginx")) for mark in ("", ",", ".")]
    assert lengths[0] + 18 <= lengths[1] <= lengths[2] - 10


def test_what_cannot_be_spoken_is_counted(whole):
    texts = ("", " \n", "中", b"ok \xff\xc3 *", Request("HH XX1 AY1 :", phones=True), "Yes, “ok”.")
    spoken = whole.say(*texts)
    assert [each.skipped for each in spoken] == [0, 0, 1, 3, 4, 0]
    assert [each.samples.any() for each in spoken] == [False, False, False, True, True, True]
    assert len(spoken[0].samples) == 0


@pytest.mark.slow
def test_huge_words_and_texts_are_spoken_to_their_end(whole):
    texts = ("ab" * 200, "7" * 120, "go " * 150, " " * 20_000 + "go", "w" * 100, "a\u0301" * 99)
    spoken = whole.say(*(Request(text, rate=400) for text in texts), Request("S " * 300, True, 400))
    seconds = [np.count_nonzero(each.samples) / 16_000 for each in spoken]
    assert min(seconds[:3]) > 5 and min(seconds) > 0.05


@pytest.mark.slow
def test_random_text_and_bytes_are_safe(whole):
    spoken = whole.say(*speech.random_requests(80))  # a sanitizer's report would raise
    assert sum(each.samples.any() for each in spoken) > 55


@pytest.mark.tools
def test_it_fits_a_cortex_m0_and_gives_the_same_samples_there(whole, targets, need):
    need(*CORTEX_M_TOOLS, "qemu-system-arm")
    assert targets.cortex_m_sizes(whole.folder)[1:] == (0, 0)
    flash, needed = speech.linked_size(whole.folder)
    assert whole.export.size - 600 < flash <= whole.export.size <= 64 * 1024
    assert needed <= {"memcmp", "memcpy", "memset", "strchr", "strlen"}
    usual = speech.on_cortex_m(whole.folder, [Request(TEXT)])
    assert 100 < usual.instructions < 450 and usual.worst < 750 * 128
    assert usual.voice + targets.deepest_stack(whole.folder) < 6000
    requests = [Request(TEXT), *speech.random_requests(8, seed=1)]
    emulated = speech.on_cortex_m(whole.folder, requests).spoken
    for ours, theirs in zip(whole.say(*requests), emulated, strict=True):
        assert np.array_equal(ours.samples, theirs.samples) and ours.skipped == theirs.skipped


CALLS = r"""
#include <assert.h>
#include "utter.h"
int main() {
    static utter_voice voice;
    static int16_t samples[8000];
    assert(utter_read(&voice, samples, 100) == 0);
    assert(utter_speak(&voice, NULL) == UTTER_BAD_TEXT && utter_speak(NULL, "a") < 0);
    assert(utter_set_rate(&voice, 24) == UTTER_BAD_SETTING && utter_set_volume(&voice, -1) < 0);
    assert(utter_set_pitch(&voice, 401) < 0 && utter_set_pitch(&voice, 0) == 0);
    assert(utter_speak(&voice, "A rather long sentence.") == 0);
    assert(utter_read(&voice, samples, 0) == 0 && utter_read(&voice, samples, 8000) == 8000);
    utter_stop(&voice);
    assert(utter_read(&voice, samples, 100) == 0);
    assert(utter_speak(&voice, "Again.") == 0 && utter_read(&voice, samples, 100) == 100);
}
"""


@pytest.mark.slow
def test_speech_stops_and_bad_calls_are_refused_from_cpp(whole, targets, need):
    need("g++")
    (whole.folder / "calls.cpp").write_text(CALLS)
    sources = ("-x", "c++", "calls.cpp", "utter.c", "-o", "calls")
    targets.run("g++", *targets.STRICT, *sources, folder=whole.folder)
    targets.run(whole.folder / "calls")


WITH_OPTIONS = r"""
#include <stdio.h>
#include "utter.h"
/* Speaks its second argument with a PEL, and with the blob that is its first if that exists. */
int main(int count, char **arguments) {
    static const utter_entry pel[] = {{"zorble", "N IY1 S"}};
    static unsigned char blob[1 << 16];
    static utter_voice voice;
    FILE *file = fopen(arguments[1], "rb");
    utter_options options = {0};
    int16_t sample;
    options.pel = pel, options.pel_count = 1;
    if (file && utter_load(&options, blob, fread(blob, 1, sizeof blob, file))) return 1;
    utter_speak_with(&voice, &options, arguments[count - 1]);
    options.rules = options.pel = NULL;
    while (utter_read(&voice, &sample, 1)) printf("%d ", sample);
    return (int)utter_skipped(&voice);
}
"""


@pytest.mark.slow
def test_the_voice_uses_a_loaded_blob_and_the_callers_pel(whole, targets, tmp_path):
    (whole.folder / "with.c").write_text(WITH_OPTIONS)
    targets.run("gcc", "with.c", "utter.c", "-o", "with", folder=whole.folder)

    def samples(blob, text):
        return list(map(int, targets.run(whole.folder / "with", blob, text).split()))

    assert samples("none", "zorble") != whole.say("zorble")[0].samples.tolist()
    # This blob numbers its letters and phones otherwise than the built-in rules do.
    words = {"for": "F AO1 R", "the": "DH AH0", "pump": "N IY1 S", "zorble": "P AH1 M P"}
    entries = [Entry(word, tuple(phones.split())) for word, phones in words.items()]
    learn(entries, "tree").save(tmp_path / "other.utter")
    Utter(tmp_path / "other.utter").export(tmp_path / "rules.bin")
    by_blob = np.trim_zeros(samples(tmp_path / "rules.bin", "Pump for the zorble."))
    by_pel = np.trim_zeros(samples("none", "Zorble for the zorble."))
    assert len(by_blob) > 8000 and by_blob == by_pel


@pytest.mark.slow
def test_the_example_writes_a_wav(whole, targets):
    flags = ("-std=c99", *targets.STRICT, "example.c", "utter.c", "-o", "example")
    targets.run("gcc", *flags, folder=whole.folder)
    targets.run("./example", "-r", "150", "-o", "a.wav", data=TEXT.encode(), folder=whole.folder)
    with wave.open(str(whole.folder / "a.wav")) as sound:
        assert sound.getframerate() == 16_000
        samples = np.frombuffer(sound.readframes(sound.getnframes()), "<i2")
    assert np.array_equal(samples, whole.say(Request(TEXT, rate=150))[0].samples)


@pytest.mark.slow
def test_a_small_budget_names_the_least_that_works(cli, tiny_model, tmp_path):
    def export(budget):
        return cli("export", "--speech", "--budget", budget, "--model", tiny_model, "-o", tmp_path)

    least = int(re.search(r"the least that works is (\d+) bytes", export("8k").err)[1])
    assert export(least - 1).code == 1 and not (tmp_path / "utter.c").exists()
    assert "for the voice at 16 kHz: 0 of" in export(least).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--speech", "--format", "json"], "as c, arduino or js"),
        (["--speech", "--sample-rate", "22050"], "16000 or 8000"),
        (["--speech", "--voice", "brigth"], "did you mean 'bright'"),
        (["--sample-rate", "8000"], "go with the option speech"),
    ],
)
def test_bad_options_name_the_cause_and_write_nothing(cli, tiny_model, tmp_path, arguments, cause):
    done = cli("export", "--model", tiny_model, "-o", tmp_path / "out", *arguments)
    assert done.code == 1 and cause in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_model_in_ipa_is_spoken_if_its_sounds_are_english(firmware, awkward_model, tmp_path):
    words = {"tip": "t ˈɪ p", "pit": "p ˈɪ t", "tie": "t ˈaɪ", "pier": "p ˈɪə"}
    learn([Entry(w, tuple(p.split())) for w, p in words.items()], "tree").save(tmp_path / "a.utter")
    built = firmware(None, pronouncer=Utter(tmp_path / "a.utter")._pronouncer())
    assert Frozen(built.export.rules).word("pit") == "p ˈɪ t"
    given = formants(built, "P IH1 AH0 | T AY1 | T IH1 P", phones=True)
    assert np.array_equal(formants(built, "pier tie tip")[:35], given[:35])
    awkward_model.save(tmp_path / "b.utter")
    with pytest.raises(InputError, match="only English sounds"):
        firmware(None, pronouncer=Utter(tmp_path / "b.utter")._pronouncer())


@pytest.mark.tools
def test_the_arduino_builder_builds_the_sketches(cli, tiny_model, tmp_path, targets, need):
    need(*CORTEX_M_TOOLS)
    library = tmp_path / "libraries" / "Utter"
    options = ("--format", "arduino", "--speech", "--budget", "40k", "--model", tiny_model)
    assert cli("export", *options, "-o", library).code == 0
    lines = (library / "library.properties").read_text().splitlines()
    fields = dict(line.split("=", 1) for line in lines if not line.startswith("#"))
    assert fields.keys() >= {"name", "version", "author", "maintainer", "sentence", "paragraph"}
    assert fields["category"] == "Signal Input/Output" and (library / "src/utter.h").exists()
    sketches = sorted(library.glob("examples/*/*.ino"))
    assert [s.stem for s in sketches] == [s.parent.name for s in sketches] != []
    if not shutil.which("arduino-builder"):
        pytest.skip("the sketches were not built: arduino-builder is not installed")
    for sketch, architecture in zip(sketches[1:], ("rp2040", "esp32"), strict=True):
        assert targets.build_sketch(sketch, architecture, tmp_path) > 30_000


@pytest.mark.slow
def test_an_accent_is_exported_in_its_symbols_and_spoken_in_the_voices(
    firmware, tiny_model, few_entries, tmp_path
):
    def changed(phones):
        return tuple(ipa.write([phone for phone in phones if phone != "R"]))

    taught = [Entry(each.word, changed(each.phones)) for each in few_entries[::6]]
    learn_accent(Utter(tiny_model)._pronouncer(), taught).save(tmp_path / "accent.utter")
    pronouncer = Utter(tmp_path / "accent.utter")._pronouncer()
    plain = Frozen(writer.frozen_for(pronouncer, None).rules)
    assert plain.phones("for") == tuple(pronouncer.predict(["for"])[0][0].phonemes) == ("f", "ˈɔ")
    assert not any(map(str.isupper, plain.text("2 A")))
    built = firmware(None, pronouncer=pronouncer)
    assert Frozen(built.export.rules).word("for") == "F AO1" and built.say("for")[0].samples.any()


@pytest.mark.parametrize("voice", ["diphone", "tract"])
def test_only_a_formant_voice_is_exported(tmp_path, voice):
    with pytest.raises(UtterError, match="only a formant voice"):
        Utter("tree").export(tmp_path / "out", format="c", speech=True, voice=voice)
    assert not (tmp_path / "out").exists()
