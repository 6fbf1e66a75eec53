"""A user's program over the public names, commands and routes of UTTER 0.2.0.

    python program.py OUTPUT.json

It uses the small models and the voice that are stored beside it. It records data, shapes and exit
codes, and nothing that depends on the shipped rules or on the wording of a message.
"""

import dataclasses
import io
import json
import os
import pickle
import re
import runpy
import shlex
import socket
import subprocess
import sys
import tempfile
import wave
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from http.client import HTTPConnection
from pathlib import Path
from shutil import copy

import numpy as np

import synth
import utter
from utter import PronunciationEstimator, Utter, UtterError
from utter.export import Frozen, is_frozen, load
from utter.induction import ID3Classifier, TeachableClassifier, read_table
from utter.lexicon import format_phones, parse_phones, read_dictionary
from utter.teaching import AccentLesson, Correction, Lesson, Question, Report, read_entries

HERE = Path(__file__).resolve().parent
TEXT = "Glimmet blicks, quopping."
PHONES = "G L IH1 M AH0 T | B L IH1 K S ."
WORDS = {
    "cat": "K AE1 T", "bat": "B AE1 T", "tab": "T AE1 B", "cab": "K AE1 B", "bit": "B IH1 T",
    "kit": "K IH1 T", "tick": "T IH1 K", "back": "B AE1 K", "tack": "T AE1 K", "bib": "B IH1 B",
}  # fmt: skip
ANIMALS = "fur,4,mammal\nfur,2,mammal\nfeathers,2,bird\nscales,0,fish\nscales,4,reptile\n" * 4
FILES = {
    "words.tsv": "".join(f"{word}\t{phones}\n" for word, phones in WORDS.items()),
    "fixes.tsv": "word\tphones\nblicks\tB L IY1 K S\n",
    "accent.tsv": "car\tk ɑː\npark\tp ɑː k\nred\tr e d\n",
    "sentences.tsv": "text\tphones\nthe cat sat\tDH AH0 | K AE1 T | S AE1 T\n",
    "text.txt": TEXT + "\n",
    "list.txt": "glimmet\nblicks\n",
    "short.tsv": "qp\tquopping\n",
    "animals.csv": "covering,legs,kind\n" + ANIMALS,
    "odd.csv": "covering,legs,kind\nshell,4,reptile\n",
    "grid.TextGrid": 'File type = "ooTextFile"\nObject class = "TextGrid"\n0\n3\n<exists>\n2\n'
    '"IntervalTier"\n"words"\n0\n3\n1\n0\n3\n"bat"\n'
    '"IntervalTier"\n"phones"\n0\n3\n3\n0\n1\n"B"\n1\n2\n"AA1"\n2\n3\n"T"\n',
}
RECORD = {}


def note(name, value):
    assert name not in RECORD, name
    RECORD[name] = json.loads(json.dumps(value, default=lambda array: array.tolist()))


def fields(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def has(thing, names):
    """For members whose values may rightly change."""
    return {name: hasattr(thing, name) for name in names.split()}


def raises(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind:
        return True
    return False


def corrections(found):
    return [fields(each, "word phones pos pinned case context source") for each in found]


def entries(found):
    return [[entry.word, entry.phones] for entry in found]


def sound(data):
    with wave.open(io.BytesIO(data)) as file:
        return [file.getnchannels(), file.getsampwidth(), file.getframerate(), len(data) > 2000]


def pronouncing():
    speaker = Utter(model="tree.utter", workspace="w1", abbreviations={"qp": "quopping"})
    found = speaker.predict(word="glimmet", nbest=2, pos="noun", rules_only=True, alphabet="ipa")
    note("predict", [fields(each, "word phonemes source probability skipped") for each in found])
    found = speaker.predict_all(
        words=["blicks", "quopping"], nbest=1, pos=None, rules_only=False, alphabet="wes", jobs=1
    )
    note("predict_all", [ways[0].phonemes for ways in found])
    best = speaker.predict("blicks")[0].phonemes
    note("score", speaker.score(word="blicks", phones=" ".join(best), pos="noun"))
    read = speaker.transcribe(
        text="Glimmet *blicks*, qp.", alphabet="arpabet", markup="markdown", read_code=True,
        prosody="paper",
    )  # fmt: skip
    note("transcription", fields(read, "text warnings"))
    note("words", [fields(w, "word start end phonemes source punctuation") for w in read.words])
    note("word", has(read.words[0], "confidence pos stress pause tone"))
    note("pickled", pickle.loads(pickle.dumps(speaker)).predict("blicks")[0].phonemes == best)
    note("bad alphabet", raises(UtterError, speaker.predict, "blicks", alphabet="runes"))
    note("no model", raises(UtterError, Utter, "absent.utter", "w1"))
    word = utter.Word(
        word="a", start=0, end=1, phonemes=["AH0"], source="rules", confidence=0.5, pos="noun",
        stress=1, pause=0, tone=None, punctuation="",
    )  # fmt: skip
    made = utter.Transcription(text="a", words=[word], warnings=[])
    way = utter.Pronunciation(word="a", phonemes=["AH0"], source="rules", probability=1, skipped="")
    note("records", [made.words[0].phonemes, way.phonemes])


def speaking():
    speaker = Utter("tree.utter", "w2")
    speech = speaker.speak(
        text=TEXT, voice="voice.txt", rate=1.2, pitch=110, pitch_range=0.5, volume=0.8,
        sample_rate=8000, markup="none", read_code=False, prosody="paper",
    )  # fmt: skip
    note("speech", [speech.sample_rate, speech.samples.ndim, speech.frames.ndim, speech.warnings])
    note("speech lasts", abs(speech.duration - len(speech.samples) / 8000) < 0.01)
    note("speech has", has(speech, "confidences marks phones segments start_time play"))
    note("spoken words", [[w.start, w.end, w.start_time < w.end_time] for w in speech.words])
    speech.save(path="speech.wav")
    speech.save_frames(path="frames.csv")
    speech.save_times(path="times.json")
    speech.plot(path="speech.svg")
    note("wav", [sound(speech.to_wav()), sound(Path("speech.wav").read_bytes())])
    note("frames", Path("frames.csv").read_text().splitlines()[0])
    note("times", dict.fromkeys(json.loads(Path("times.json").read_text()), True))
    note("picture", "<svg" in Path("speech.svg").read_text("utf-8"))
    pieces = speaker.stream(text=["Glimmet. ", "Blicks."], voice="voice.txt", read_first=True)
    note("stream", [[isinstance(piece, utter.Speech), len(piece.words)] for piece in pieces])
    phones = speaker.speak(PHONES, phonemes=True, alphabet="arpabet", voice="voice.txt")
    note("spoken phones", len(phones.phones) >= 11)
    made = utter.Speech(samples=speech.samples, sample_rate=8000, frames=speech.frames, warnings=[])
    note("made speech", made.duration == speech.duration)


def synthesizing():
    def raised(framework):
        yield synth.Event(time=0, kind="increment", parameter="F0", value=20, span=100)

    voice = synth.load_voice(source="voice.txt")
    members = "back_end bandwidths durations first_segments kind_numbers kinds names phases pitch"
    members += " rules segments shifts shifts_by_context sounds spectra tracks waveforms"
    note("voice", has(voice, members))
    smaller = voice.resized(scale=1.1, pitch=180).rounded()
    note("resized", [isinstance(smaller, synth.Voice), smaller.pitch, bool(smaller.to_bytes())])
    note("replaced", dataclasses.replace(voice, pitch=90).pitch)
    words = synth.parse_phonemes(text=PHONES, read=str.split)
    note("phonemes", [fields(word, "phonemes pause tag") for word in words])
    word = synth.Word(
        phonemes=["M", "AA1"], stress=2, pause=3, tone=None, durations=[100, 200],
        pitches=[None, 120], tag="mine",
    )  # fmt: skip
    synthesizer = synth.Synthesizer(
        voice=voice, rate=1, pitch=100, pitch_range=1, volume=1, sample_rate=16000,
        processes=[raised],
    )  # fmt: skip
    samples = synthesizer.speak(words=[word])
    loudness = round(float(np.sqrt(np.mean(samples**2))), 3)  # later digits differ by machine
    note("samples", [len(samples), str(samples.dtype), loudness])
    chunk = next(iter(synthesizer.stream(words=[word])))
    note("chunk", [isinstance(chunk, synth.Chunk), chunk.start, chunk.frames.shape])
    members = "contexts duration layers phone_times phones pitch pitch_range rows segments shifts"
    note("framework", has(chunk.framework, members + " targets times voice words"))
    note("tag", [isinstance(chunk.framework, synth.Framework), chunk.framework.words[0].tag])
    note("parameters", synth.PARAMETERS)
    note("bad phone", raises(synth.SynthError, synthesizer.speak, "QQ1"))


def correcting():
    speaker = Utter("tree.utter", "w3")
    made = [
        speaker.correct(word="glimmet", phones="ɡlɪˈmɛt", pos="verb", pin=False, alphabet="ipa"),
        speaker.correct("Quop", sounds_like="KWOP", case="exact"),
        speaker.correct("blarn", ["B", "L", "AA1", "R", "N"], context="He caught a blarn."),
        speaker.correct("ostrim", "AA1 S T R IH0 M", dry_run=True),
    ]
    note("correct", corrections(made))
    found = speaker.correct_from(
        path="fixes.tsv", dry_run=False, pin=True, min_count=None, encoding="utf-8",
        alphabet="arpabet", columns="word,phones", sheet=None, tiers=(), skip_bad=True, jobs=1,
    )  # fmt: skip
    note("correct_from", corrections(found))
    unpinned = speaker.pin(word="blicks", pinned=False, pos=None, case="any", context=None)
    note("pin", corrections(unpinned))
    note("corrections", corrections(speaker.corrections()))
    note("export_corrections", speaker.export_corrections(format="tsv"))
    note("restress", speaker.restress(word="abab", phones=["AE1", "B", "AE0", "B"], syllable=2))
    gone = speaker.remove_correction(word="glimmet", pos="verb", case="any", context=None)
    note("remove_correction", corrections(gone + speaker.remove_correction(made[1])))
    own = Correction(word="a", phones=("EY1",), pos=None, pinned=True, case="any", context=None)
    note("correction", corrections([own]))

    stages = []
    report = speaker.learn(
        text=TEXT, preset="tree", jobs=1, force=True, progress=lambda *step: stages.append(step),
        attributes=(),
    )  # fmt: skip
    note("report", [isinstance(report, Report), report.generation, report.corrections])
    note("report has", has(report, "known_words covered exceptions moved unseen clashes"))
    note("progress", sorted({len(stage) for stage in stages}))
    speaker.use_generation(number=0)
    note("generations", [fields(g, "number current corrections") for g in speaker.generations()])


def teaching():
    speaker = Utter("tree.utter", "w4")
    text = "Glimmet blicks quopping ostrim blarn snib drell vorn."
    lesson = speaker.teach(text=text, suggest=False, step=False, at=None, markup="none")
    question = lesson.question
    note("lesson", [isinstance(lesson, Lesson), isinstance(question, Question)])
    members = "word context times remaining phones source confidence syllables stressed clusters"
    note("question", fields(question, members + " alternatives step clash scope ruled tested"))
    note("question has", has(question, "pos attributes"))
    lesson.mend(cluster=1, phones="K L", alphabet="arpabet")
    lesson.move_stress(syllable=1)
    lesson.accept()
    lesson.pick(number=1)
    lesson.skip()
    lesson.undo()
    lesson.sounds_like(words="KWOP-ing")
    lesson.cover(scope="phrase", phrase="ostrim blarn")
    lesson.type_phones(phones="AA1 S T B L AA2 N", alphabet="arpabet")
    lesson.pin(phones="S N IH1 B", alphabet="arpabet")
    note("stored", [corrections(lesson.stored), lesson.question.word])
    for phones, settle in (("S N IY1 B", "replace"), ("S N AY1 B", "keep_both")):
        lesson = speaker.teach("A snib.", at=3)
        lesson.type_phones(phones)
        note(f"clash before {settle}", corrections(lesson.question.clash))
        if settle == "replace":
            lesson.replace()
        else:
            lesson.keep_both(pos="verb", earlier_pos="noun")
        note(settle, corrections(lesson.stored))
    note("step", fields(speaker.teach("Drell.", step=True).question, "step ruled"))

    speaker = Utter("tree.utter", "w5")
    rules = speaker.learn_accent(words="accent.tsv", path="learned.utter", seed=1, jobs=1)
    said = Utter("learned.utter", "w5").predict("park")[0].phonemes
    note("learn_accent", [all(isinstance(rule, str) for rule in rules), said])
    lesson = speaker.teach_accent(path="taught.utter", text="blick blick blick snib")
    first = lesson.question.word
    note("accent lesson", [isinstance(lesson, AccentLesson), lesson.type_phones(phones="b l i k")])
    lesson.skip()
    lesson.undo()
    lesson.pick(number=1)
    lesson.undo()
    lesson.accept()
    note("taught accent", [lesson.question, Utter("taught.utter", "w5").predict(first)[0].phonemes])


def dictionaries():
    note("parse_phones", parse_phones(text="ˈkæt", alphabet="ipa"))
    names = ("arpabet", "ipa", "kokoro", "piper", "piper-us", "wes", "x-sampa")
    note("format_phones", [format_phones(phones=["K", "AE1", "T"], alphabet=a) for a in names])
    options = {"encoding": "utf-8", "alphabet": "arpabet", "sheet": None, "skip_bad": True}
    found = read_dictionary(path="words.tsv", columns="word,phones", **options)
    note("read_dictionary", entries(found))
    found = read_entries(
        path="sentences.tsv", columns=None, model="tree.utter", workspace="w6", jobs=1, **options
    )
    note("sentences", entries(found))
    note("textgrid", entries(read_entries("grid.TextGrid", tiers="words,phones")))
    estimator = PronunciationEstimator(
        preset="tree", trees=1, criterion="gain", tests="equality", smoothing=1.0,
        attribute_share=1.0, rules_only=False, seed=0, n_jobs=1,
    ).fit(X=list(WORDS), y=list(WORDS.values()))  # fmt: skip
    estimator.save(path="fitted.utter")
    note("estimator", [estimator.predict(X=["cat"]), estimator.score(X=["bat"], y=["B AE1 T"])])


def exporting():
    speaker = Utter("tree.utter", "w7")
    summary = speaker.export(
        output="frozen.json", format="json", budget="1M", vocabulary="list.txt", alphabet="arpabet",
        jobs=1,
    )  # fmt: skip
    note("export", [isinstance(summary, str), is_frozen(path="frozen.json"), is_frozen("text.txt")])
    note("exported", load(path="frozen.json").word("blicks"))
    frozen, skipped = load("rules.json"), []
    own = {"blicks": "B L IY1 K S"}
    note("frozen", [isinstance(frozen, Frozen), frozen.phones(word="glimmet")])
    note("frozen word", frozen.word(word="blicks", pel=own, skipped=skipped))
    said = frozen.text(text=TEXT + " ж", pel=own, skipped=skipped, word_gap=" | ", punctuation=True)
    note("frozen text", [said, skipped])


def tables():
    X, y = read_table(
        path="animals.csv", target="kind", like=None, ignore=(), keep=("legs",),
        text=("covering",), missing=("?",), decimal=".", header=True, sheet=None, encoding="utf-8",
    )  # fmt: skip
    note("read_table", [list(X.columns), X.shape, list(y[:5])])
    tree = ID3Classifier(
        criterion="gain", tests="ordered", window=4, max_rounds=20, max_depth=5,
        clashes="majority", smoothing=0.0, random_state=0,
    ).fit(X=X, y=y)  # fmt: skip
    note("id3", [tree.predict(X=X[:5]), tree.predict_proba(X=X[:1]), bool(tree.rules())])
    model = TeachableClassifier(
        confidence=0.25, min_samples_leaf=1, max_depth=4, class_weight="balanced",
        correction_weight=2.0,
    ).fit(X=X, y=y, sample_weight=np.ones(len(y)))  # fmt: skip
    note("teachable", [model.predict(X=X[:5]), model.predict_proba(X=X[:5]).argmax(axis=1)])
    note("sizes", [model.get_n_leaves(), len(model.feature_importances_), bool(model.rules())])
    odd, kinds = read_table("odd.csv")
    model.correct(X=odd, y=kinds)
    note("exceptions", [len(model.exceptions_), model.predict(odd), bool(model.explain(X=odd))])
    model.relearn().save(path="animals.npz")
    note("loaded", TeachableClassifier.load("animals.npz").predict(odd))
    note("forgotten", len(model.forget(X=odd).exceptions_))
    note("table in c", "animal_predict" in model.export(format="c", name="animal"))
    note("table picture", model.plot(max_depth=2) is not None)


# Each command line follows what is recorded of it besides its exit code: "out" is its standard
# output, "json" the same parsed, "head" its first line, "wav" a sound's layout, and "code" nothing.
# After " < " comes its standard input, with ";" for a new line, and after " > " a file it writes.
COMMANDS = """
code --version
code predict --no-such-flag
code predict blicks --model absent.utter
out predict glimmet blicks $M --nbest 2 --pos noun --rules-only --alphabet ipa --jobs 1
out predict --file list.txt --encoding utf-8 -j 1 $M
out predict blicks --score 'B L IH1 K S' $M
out predict -f - $M < quopping
out transcribe -f text.txt --encoding utf-8 --lines --punctuation --alphabet x-sampa $M
out transcribe 'Blicks, qp.' --abbreviations short.tsv --markup none --keep-punctuation $M
head transcribe --file text.txt --format tsv --read-code --prosody paper $M
json transcribe Blicks --format json $M
code explain blicks --pos noun --paths --in 'Glimmet blicks.' $M
head parse -f text.txt --format tsv --prosody paper --markup none --read-code $M
code parse --file text.txt --why --encoding utf-8 --abbreviations short.tsv $M
wav say Blicks -o - --voice voice.txt --rate 2 --pitch 90 --range 2 --volume 1 --sample-rate 8000 $M
code say '$P' --phonemes --alphabet arpabet --output a.wav --times a.vtt --frames a.csv $V > a.vtt
code say -f text.txt --lines -o lines --markup none --read-code --prosody paper $V > lines
code say --file text.txt --encoding utf-8 --abbreviations short.tsv -o b.wav $V > b.wav
code plot Blicks -o plot.svg --rate 2 --pitch 90 --range 1 --volume 1 --markup none $V > plot.svg
code correct glimmet 'G L IY1 M AH0 T' --alphabet arpabet --pos noun --pin $M
code correct glimmet --unpin $M
code correct Quop --sounds-like KWOP --case exact $M
code correct blarn --like BLARN --in 'He caught a blarn.' $M
code correct -f fixes.tsv --columns word,phones --encoding utf-8 --skip-bad --jobs 1 $M
code correct --file grid.TextGrid --tiers words,phones --min-count 1 --dry-run -j 1 $M
code correct Quop --remove --case exact $M
code teach 'Snib drell.' --no-sound --markup none --alphabet arpabet $M < t S N IY1 B;s
code teach -f text.txt --suggest --no-sound --encoding utf-8 --abbreviations short.tsv $M < q
code teach --file text.txt --step --no-sound $M < q
code teach snib --accent -o own.utter --no-sound $M < s n i b > own.utter
code exceptions add quopping --stress 2 --pos noun $M
code exceptions add drell --cluster 1 'T R' --alphabet arpabet $M
code exceptions remove quopping --pos noun $M
code exceptions list drell --all --list cel --alphabet ipa $M
out exceptions export --format tsv --workspace w
code exceptions export -o own.pls --workspace w > own.pls
code learn --text blicks --dry-run --preset tree $M
code learn -f text.txt --force --jobs 1 $M
code generations list --workspace w
code generations compare 0 1 -f text.txt --encoding utf-8 --workspace w
code generations use 0 --workspace w
code generations use 9 --workspace w
code generations prune --keep 0 --workspace w
code generations base paper.utter --workspace other
out predict glimmet --workspace other
code learn words.tsv -o a.utter --preset paper --criterion gain --tests ordered --window 5 > a.utter
code learn words.tsv -o b.utter --preset tree --max-rounds 9 --clashes report --seed 1 -j 1
code learn words.tsv --output c.utter --preset tree --trees 2 --input-alphabet arpabet --skip-bad
code learn accent.tsv --accent -o d.utter --columns word,phones --encoding utf-8 $M > d.utter
code clashes words.tsv --preset paper --top 3 --encoding utf-8
code clashes --own $M
code evaluate words.tsv --rules-only --errors errors.tsv --skip-bad --jobs 1 $M > errors.tsv
code evaluate words.tsv --folds 2 --preset tree --seed 1 --suspects --top 2 --columns word,phones
out lexicon words.tsv --format cmudict --input-alphabet arpabet --encoding utf-8 --skip-bad
out lexicon fixes.tsv --format pls --alphabet ipa --language en-GB --columns word,phones
out lexicon grid.TextGrid --counts --tiers words,phones --jobs 1
code lexicon --output all.dict $M > all.dict
code export -o rules.py --format python --budget 1M --vocabulary list.txt --jobs 1 $M > rules.py
code export --output tree.dot --format dot --tree a --depth 2 $M > tree.dot
code induce animals.csv -t kind --save t.npz --folds 2 --seed 1 --min-rows 1 --balanced > t.npz
code induce animals.csv --target kind --ignore legs --text covering --missing NA --folds 0
code induce animals.csv --keep 'column 2' --decimal . --confidence 0 --max-depth 3 --no-header
code induce t.npz --correct odd.csv --encoding utf-8
head induce t.npz --predict odd.csv
code induce t.npz --relearn --explain odd.csv
code induce t.npz --forget odd.csv -o animal.c --name animal > animal.c
"""


def run(arguments, typed):
    """`python -m utter` in this process. Returns its exit code and standard output."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    sys.argv = ["utter", *arguments]
    sys.stdin = io.TextIOWrapper(io.BufferedReader(io.BytesIO(typed.encode())), "utf-8")
    code = 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            runpy.run_module("utter", run_name="__main__")
        except SystemExit as ended:
            code = ended.code or 0
    if code:
        print(arguments, err.buffer.getvalue().decode(), file=sys.stderr)
    return code, out.buffer.getvalue()


def commands():
    for line in COMMANDS.strip().splitlines():
        kind, _, command = line.partition(" ")
        rest, _, written = command.partition(" > ")
        rest, _, typed = rest.partition(" < ")
        rest = rest.replace("$P", PHONES).replace("$V", "--voice voice.txt $M")
        rest = rest.replace("$M", "--model tree.utter --workspace w")
        code, data = run(shlex.split(rest), typed.replace(";", "\n") + "\n")
        result = {"code": code, "wrote": [Path(name).exists() for name in written.split()]}
        lines = data.decode(errors="replace").splitlines()
        if kind == "out":
            result["out"] = lines
        elif kind == "head":
            result["out"] = lines[:1]
        elif kind == "json":
            result["out"] = layout(json.loads(data))
        elif kind == "wav":
            result["out"] = sound(data)
        note(f"utter {command}", result)


def layout(value):
    """The keys of parsed JSON, with only the first item of each list and no other value."""
    if isinstance(value, dict):
        return {key: layout(part) for key, part in value.items()}
    return [layout(part) for part in value[:1]] if isinstance(value, list) else None


@contextmanager
def server():
    """Starts `utter serve` on free ports of loopback, and gives the HTTP and Wyoming ports."""
    command = "-m utter serve --host 127.0.0.1 --port 0 --wyoming-host 127.0.0.1 --wyoming-port 0"
    command += " --token secret --allow-host mine --voice voice.txt --abbreviations short.tsv"
    command += " --model tree.utter --workspace served"
    with subprocess.Popen([sys.executable, *command.split()], stderr=subprocess.PIPE) as process:
        try:
            ports = {}
            for line in process.stderr:
                ports.update(re.findall(r"(http|tcp)://127\.0\.0\.1:(\d+)", line.decode()))
                if len(ports) == 2:
                    break
            yield int(ports["http"]), int(ports["tcp"])
        finally:
            process.terminate()
            process.communicate()


def ask(port, method, path, body=None, token="secret"):
    connection = HTTPConnection("127.0.0.1", port, timeout=600)
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    connection.request(method, path, body and json.dumps(body), headers)
    response = connection.getresponse()
    kind, data = response.getheader("Content-Type").partition(";")[0], response.read()
    connection.close()
    if kind == "application/json" and data:
        return [response.status, kind, layout(json.loads(data))]
    return [response.status, kind, sound(data) if kind == "audio/wav" else bool(data)]


def converse(port, events, last):
    """Sends Wyoming events, and returns the data of each type of reply up to the type `last`."""
    replies = {}
    with socket.create_connection(("127.0.0.1", port), 600) as link, link.makefile("rb") as file:
        for kind, data in events:
            link.sendall(json.dumps({"type": kind, "data": data}).encode() + b"\n")
        while last not in replies:
            header = json.loads(file.readline())
            data = json.loads(file.read(header.get("data_length") or 0) or "{}")
            file.read(header.get("payload_length") or 0)
            replies[header["type"]] = data
    return replies


def serving():
    with server() as (http, wyoming):
        for path in ("/", "/health", "/v1/models", "/v1/audio/models", "/v1/audio/voices"):
            for method in ("GET", "HEAD"):
                note(f"{method} {path}", ask(http, method, path))
        request = {"model": "utter", "input": "Blicks.", "voice": "voice", "speed": 1.5}
        for name in ("wav", "pcm", "mp3", "flac", "opus", "midi"):
            body = request | {"response_format": name}
            note(f"speech as {name}", ask(http, "POST", "/v1/audio/speech", body))
        note("wrong token", ask(http, "GET", "/v1/models", token="wrong"))
        note("describe", layout(converse(wyoming, [("describe", {})], "info")))
        note("ping", converse(wyoming, [("ping", {"text": "hello"})], "pong"))
        text = {"text": "Blicks."}
        note("synthesize", converse(wyoming, [("synthesize", text)], "audio-stop"))
        events = [("synthesize-start", {}), ("synthesize-chunk", text), ("synthesize-stop", {})]
        note("synthesize a stream", list(converse(wyoming, events, "synthesize-stopped")))


PARTS = (
    pronouncing, speaking, synthesizing, correcting, teaching, dictionaries, exporting, tables,
    commands, serving,
)  # fmt: skip


@contextmanager
def scratch_folder():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["UTTER_WORKSPACE"] = str(Path(folder, "default"))
        for name in ("tree.utter", "paper.utter", "rules.json", "voice.txt"):
            copy(HERE / name, name)
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        yield


if __name__ == "__main__":
    output = Path(sys.argv[1]).resolve()
    with scratch_folder():
        for part in PARTS:
            part()
    rows = (f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in RECORD.items())
    output.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
