"""A user's program over the public names and commands that UTTER 0.3.0 added.

    python program.py OUTPUT.json

It uses the small model and the voice that are stored beside it. It records data, shapes and exit
codes, and nothing that depends on the shipped rules or on the wording of a message.
"""

import contextlib
import io
import json
import os
import runpy
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from utter import Utter, open_book
from utter.export import load
from utter.induction import TeachableClassifier, TeachableRegressor, read_table
from utter.teaching import BadFileError, Dictionaries, Exceptions, Generations

HERE = Path(__file__).resolve().parent
DAYS = [(sky, wind) for sky in ("sun", "rain") for wind in range(0, 40, 2)]
FILES = {
    "book.md": "# One\n\nGlimmet blicks.\n\n# Two\n\nGlimmet said, “Quopping.”\n",
    "words.tsv": "cat\tK AE1 T\nbat\tB AE1 T\ntab\tT AE1 B\nbit\tB IH1 T\n",
    "messages.txt": "It is {}°C.\n",
    "days.csv": "sky,wind,knots,sail\n"
    + "".join(f"{s},{w},{w / 4},{'yes' if s == 'sun' and w < 20 else 'no'}\n" for s, w in DAYS),
}
RECORD = {}


def note(name, *values):
    RECORD[name] = json.loads(json.dumps(values, default=lambda array: array.tolist()))


def fields(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def reading():
    speaker = Utter("tree.utter", "w1", name_emoji=False)
    texts = speaker.transcribe_all(texts=["Glimmet.", "", "Blicks, glimmet."], markup="none")
    note("transcribe_all", [[word.phonemes for word in each.words] for each in texts])
    sentences = speaker.sentences(text=["Glimmet. Bli", "cks."], read_ahead=True)
    note("sentences", [fields(each, "offset written unspoken") for each in sentences])
    note("parse", [[each.word for each in words] for words in speaker.parse("Glimmet blicks.")])
    note("explain", "glimmet" in speaker.explain(word="glimmet", paths=True))
    note("respell", speaker.respell(speaker.parse_phones("ˈkæt", alphabet="ipa")))
    note("origins", "welsh" in speaker.origins(), speaker.predict("Dafydd", origin="cy")[0].source)
    note("guess_origins", [type(each.origin).__name__ for each in speaker.guess_origins("Ng")[:1]])


def books():
    speaker, book = Utter("tree.utter", "w2"), open_book("book.md")
    note("chapters", [fields(each, "number title") for each in book.chapters])
    note("select", [each.title for each in book.select(2).chapters])
    proof = speaker.proof(text=book, top=50)
    proof.save(path="sheet.csv", force=True)
    note("proof", [row.count for row in proof if row.word.lower() == "glimmet"])
    note("sheet", proof.to_tsv().splitlines()[0].split("\t")[:4])
    for run in ("first", "second"):
        made = speaker.audiobook(book, "book.flac", voice="voice.txt", times="srt", jobs=1)
        note(f"{run} audiobook", [fields(each, "number title reused") for each in made.chapters])


def correcting():
    speaker = Utter("tree.utter", "w3", lexicon="project.csv")
    plan = speaker.preview(word="Glimmet", sounds_like="glee-MET", text="We saw Glimmet's hat.")
    note("plan", plan.action, [each.written for each in plan.added], speaker.corrections())
    note("change", fields(speaker.apply(plan=plan), "number action"))
    note("lexicon", Path("project.csv").read_text(encoding="utf-8").splitlines())
    speaker.undo()
    note("undone", [bool(each.undone) for each in speaker.history(limit=5)], speaker.corrections())
    speaker.redo()
    note("redone", [fields(each, "word phones sounds_like") for each in speaker.corrections()])
    speaker = Utter("tree.utter", "w4")
    speaker.correct("ovna", sounds_like="OHV-nuh", ending=True)
    note("ending", speaker.predict("Zarubovna")[0].source)
    found = speaker.correct_from("fixes.csv", data=b"word,phones\nblicks,B L IY1 K S\n")
    note("import", fields(found.report, "read"), [each.word for each in found.plan.added])
    try:
        speaker.correct_from("fixes.csv", data=b"word,phones\nblicks,B L IY1 K S\nsnib,S QQ1\n")
    except BadFileError as error:
        note("bad file", len(error.lines))
    note("exceptions", len(Exceptions("tree.utter", "w4").listed()) > 0)
    note("learn", speaker.learn(full=False).generation, len(Generations("w4").listed()))
    note("dictionaries", [entry.word for entry in Dictionaries(["words.tsv"]).entries()])


def exporting():
    Utter("tree.utter", "w5").export("oven.bin", budget="1M", messages="messages.txt")
    note("message", load("oven.bin").text("It is 1°C.") != load("oven.bin").text("It is 1."))


def tables():
    X, y = read_table("days.csv", target="sail", ignore=("knots",), order={"sky": ["rain", "sun"]})
    card = TeachableClassifier(form="points", max_rules=3).fit(X, y)
    note("points", card.predict(X[::10]), card.get_n_leaves() <= 3)
    card.pin(text="if wind > 36 then yes")
    note("pinned", card.predict(X[-1:]), len(card.pins_), len(card.pin_clashes_))
    card.undo()
    note("unpinned", card.predict(X[-1:]), len(card.pins_))
    note("review", len(card.questions(top=3)), len(card.suspects(top=2)) <= 2)
    note("relearned", card.correct(X[:1], ["no"]).relearn(full=False).predict(X[:1]))
    note("exports", "CASE" in card.export("sql", probability_of="yes"), bool(card.export("js")))
    X, y = read_table("days.csv", target="knots", numbers=True)
    TeachableRegressor(max_rules=5).fit(X, y).save("knots.npz")
    note("regressor", TeachableRegressor.load("knots.npz").score(X, y) > 0.9)


COMMANDS = """
origins Szczepański $M
correct Glimmet --like glee-MET --text book.md --lexicon own.csv $M
correct mc --beginning --like mick $M
history --limit 5 --format json $M
undo $M
undo --redo $M
transcribe -f book.md --chapter 2 --origin polish --lexicon own.csv --name-emoji $M
transcribe -f book.md --list-chapters $M
proof -f book.md -o names.csv --top 5 --force --sound names.wav --voice voice.txt $M
say -f book.md --chapters -o audio --audio flac --title T --author A -j 1 --voice voice.txt $M
export -o oven.c --budget 1M --messages messages.txt --name oven $M
induce days.csv -t sail --points --max-rules 3 --folds 0 --save days.npz -o days.sql
induce days.npz --pin 'if wind > 36 then yes'
induce days.npz --undo
induce days.npz --predict days.csv --probabilities
induce days.npz --suspects --top 2
"""


def commands():
    for line in COMMANDS.strip().splitlines():
        sys.argv = ["utter", *shlex.split(line.replace("$M", "--model tree.utter --workspace w"))]
        code = 0
        with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")):
            try:
                runpy.run_module("utter", run_name="__main__")
            except SystemExit as ended:
                code = ended.code or 0
        note(f"utter {line}", code)


if __name__ == "__main__":
    output = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["UTTER_WORKSPACE"] = str(Path(folder, "default"))
        for name in ("tree.utter", "voice.txt"):
            shutil.copy(HERE / name, name)
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        for part in (reading, books, correcting, exporting, tables, commands):
            part()
    rows = (f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in RECORD.items())
    output.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
