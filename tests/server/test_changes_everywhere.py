"""Random changes through the command, Python and the page's routes, against a simple model."""

import asyncio
import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from utter import Utter, UtterError
from utter.server.running import ListenSettings, application
from utter.server.speaking import SpeechService
from utter.teaching import Generations
from utter.workspace.store import store_at

# Each word with the sentence in which it is taught.
SENTENCES = {
    "car": "We use a car.",
    "Car": "We run to Car as we can.",
    "Route": "Route is new.",
    "record": "It is a record.",
    "Zorblat": "It is Zorblat's cat.",
    "zorblatov": "A zorblatov can run.",
    "St.": "We run to St. Corn.",
    "SQL": "We use SQL.",
}
TEXT = " ".join([*SENTENCES.values(), "We record cars. The cats routed a Zorblatova, a saint."])
DICTIONARY = "car cars care cared cat cats route routed record records the".split()  # noqa: SIM905

words = st.sampled_from(sorted(SENTENCES))
sounds = st.sampled_from(["Z ER1 B", "V OY1 M", "JH AW1 TH IY0"])
front_ends = st.sampled_from(["python", "command", "page"])


def post(app, path, body):
    """Call a route of the page in this process. Raises UtterError if it refuses."""
    path, _, query = path.partition("?")
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    kind = b"application/octet-stream" if isinstance(body, bytes) else b"application/json"
    scope = {
        "type": "http",
        "scheme": "http",
        "method": "POST",
        "path": f"/page/{path}",
        "query_string": query.encode(),
        "headers": [(b"host", b"127.0.0.1"), (b"content-type", kind)],
    }
    sent = []

    async def receive():
        return {"type": "http.request", "body": data}

    async def send(message):
        sent.append(message)

    asyncio.run(app(scope, receive, send))
    answer = json.loads(b"".join(message.get("body", b"") for message in sent))
    assert sent[0]["status"] in (200, 400), answer
    if sent[0]["status"] == 400:
        raise UtterError(answer["error"]["message"])
    return answer


class Changes(RuleBasedStateMachine):
    """The model is a dictionary of phones by scope, and a list of what each change did to it."""

    def __init__(self, base, cli, with_lexicon):
        super().__init__()
        self.scratch = tempfile.TemporaryDirectory()
        self.folder, self.cli = Path(self.scratch.name), cli
        self.lexicon = self.folder / "names.csv" if with_lexicon else None
        if self.lexicon:
            self.lexicon.write_text("# Ours\nword,phones,note\n")
        Generations(self.folder / "workspace").set_base(base)
        self.service = None
        self.restart()
        self.rows, self.standing = {}, {}
        self.first = self.said()

    @rule()
    def restart(self):
        if self.service:
            self.service.close()
        store_at.cache_clear()
        self.utter = Utter(workspace=self.folder / "workspace", lexicon=self.lexicon)
        served = Utter(workspace=self.folder / "workspace", lexicon=self.lexicon)
        self.service = SpeechService(served, ["formant"])
        self.app = application(self.service, ListenSettings("127.0.0.1", 0, "", None, None, ()))

    def command(self, *arguments):
        lexicon = ["--lexicon", self.lexicon] if self.lexicon else []
        ended = self.cli(*arguments, "--workspace", self.folder / "workspace", *lexicon)
        if ended.code:
            raise UtterError(ended.err)
        return ended.out

    def said(self):
        """The phones of the dictionary's words, and of the text's by offset and spelling."""
        found = {(None, each.word): each.phonemes for (each,) in self.utter.predict_all(DICTIONARY)}
        for word in self.utter.transcribe(TEXT).words:
            key = word.start, TEXT[word.start : word.end]
            found[key] = found.get(key, []) + word.phonemes
        return found

    def stored(self):
        return {each.scope: " ".join(each.phones) for each in self.utter.corrections()}

    def record(self, rows, said, previewed):
        """Note that the corrections should now be `rows`, and that only `previewed` words moved."""
        now = self.said()
        moved = {key[1] for key in now.keys() & said.keys() if now[key] != said[key]}
        assert moved <= set(previewed)
        newest = self.utter.history(1)
        if newest and not newest[0].undone and newest[0].number not in self.standing:
            touched = {edit.correction.scope for edit in newest[0].edits}
            assert touched >= {s for s in rows | self.rows if rows.get(s) != self.rows.get(s)}
            self.standing[newest[0].number] = {scope: self.rows.get(scope) for scope in touched}
        else:
            assert rows == self.rows
        self.rows = rows

    def assert_taught(self, word, phones):
        sentence = SENTENCES[word]
        at = sentence.index(word)
        spoken = self.utter.transcribe(sentence).words
        assert " ".join(next(w for w in spoken if w.start == at).phonemes).startswith(phones)

    @rule(word=words, phones=sounds, by_command=st.booleans())
    def save_in_a_sentence(self, word, phones, by_command):
        said, scope = self.said(), {"case": "exact", "context": SENTENCES[word]}
        if by_command:
            (self.folder / "text.txt").write_text(TEXT)
            asked = "correct", word, phones, "--case", "exact", "--in", SENTENCES[word]
            shown = self.command(*asked, "--dry-run", "--text", self.folder / "text.txt")
            previewed = [line.split("\t")[0] for line in shown.splitlines()[2:]]
            self.command(*asked)
        else:
            plan = self.utter.preview(word, phones, text=TEXT, **scope)
            previewed = [move.word for move in plan.moved]
            self.utter.correct(word, phones, **scope)
        self.record(self.rows | {(word, None, *scope.values()): phones}, said, previewed)
        self.assert_taught(word, phones)

    @rule(word=words, phones=sounds, scope=st.sampled_from(["everywhere", "spelling", "sense"]))
    def save_on_the_page(self, word, phones, scope):
        said, at = self.said(), TEXT.index(SENTENCES[word]) + SENTENCES[word].index(word)
        shown = post(
            self.app, "preview", {"text": TEXT, "at": at, "scope": scope, "phones": phones}
        )
        assert self.stored() == self.rows
        for _ in ("a click", "and another"):
            post(self.app, "save", {"plan": shown["plan"]})
        rows = self.stored()
        assert {scope[0].lower() for scope, _ in rows.items() ^ self.rows.items()} <= {word.lower()}
        limits = {"everywhere": ("any", False), "spelling": ("exact", False)}.get(scope)
        added = [
            (s[2], bool(s[3])) for s in rows if s[0].lower() == word.lower() and rows[s] == phones
        ]
        assert limits in added if limits else any(in_sentence for _, in_sentence in added)
        self.record(rows, said, [move["word"] for move in shown["moved"]])
        self.assert_taught(word, phones)

    @rule(number=st.integers(0, 20), front_end=front_ends)
    def remove(self, number, front_end):
        if not (corrections := self.utter.corrections()):
            return
        gone, said = corrections[number % len(corrections)], self.said()
        previewed = [move.word for move in self.utter.preview(gone, remove=True, text=TEXT).moved]
        if front_end == "page":
            fields = dict(zip(("word", "pos", "case", "context"), gone.scope, strict=True))
            shown = post(self.app, "removal", fields | {"phones": " ".join(gone.phones)})
            post(self.app, "save", {"plan": shown["plan"]})
        elif front_end == "command" and gone.context:
            self.command(
                "correct", gone.word, "--remove", "--case", gone.case, "--in", gone.context
            )
        else:
            self.utter.remove_correction(gone)
        rows = {scope: phones for scope, phones in self.rows.items() if scope != gone.scope}
        self.record(rows, said, previewed)

    @rule(
        table=st.dictionaries(st.sampled_from(["cat", "cars", "zorblatova"]), sounds, min_size=1),
        front_end=front_ends,
    )
    def import_a_file(self, table, front_end):
        path, said = self.folder / "new.csv", self.said()
        path.write_text("word,phones\n" + "".join(f"{w},{p}\n" for w, p in table.items()))
        plan = self.utter.correct_from(path, dry_run=True, text=TEXT).plan
        if front_end == "page":
            shown = post(self.app, "import?name=new.csv", path.read_bytes())
            post(self.app, "save", {"plan": shown["plan"]})
        elif front_end == "command":
            self.command("correct", "-f", path)
        else:
            self.utter.correct_from(path)
        rows = self.rows | {(word, None, "any", None): phones for word, phones in table.items()}
        self.record(rows, said, [move.word for move in plan.moved])

    @rule(back=st.integers(0, 3), front_end=front_ends)
    def undo(self, back, front_end):
        if not self.standing:
            return
        numbers = sorted(self.standing)
        number = numbers[-1 - back % len(numbers)]
        undo = {
            "python": self.utter.undo,
            "command": lambda number: self.command("undo", number),
            "page": lambda number: post(self.app, "undo", {"number": number}),
        }[front_end]
        later = (self.standing[other] for other in numbers if other > number)
        if any(scopes.keys() & self.standing[number].keys() for scopes in later):
            with pytest.raises(UtterError, match="cannot be undone"):
                undo(number)
            return
        undo(number)
        with pytest.raises(UtterError, match="undone already"):
            undo(number)
        rows = self.rows | self.standing.pop(number)
        self.rows = {scope: phones for scope, phones in rows.items() if phones}

    @rule(by_command=st.booleans())
    def relearn(self, by_command):
        before = self.said()
        self.command("learn") if by_command else self.utter.learn()
        after = self.said()
        assert all(after[None, word] == before[None, word] for word in DICTIONARY)

    @invariant()
    def the_corrections_are_the_models(self):
        assert self.stored() == self.rows

    def teardown(self):
        try:
            for number in sorted(self.standing, reverse=True):
                assert self.utter.undo().number == number
            self.utter.use_generation(0)
            assert (self.stored(), self.said()) == ({}, self.first)
            if self.lexicon:
                assert self.lexicon.read_text().startswith("# Ours\nword,phones,note")
                assert len(self.lexicon.read_text().splitlines()) == 2
        finally:
            self.service.close()
            self.scratch.cleanup()


@pytest.mark.slow
@pytest.mark.parametrize("with_lexicon", [False, True])
def test_changes_do_what_was_shown_and_can_all_be_undone(small, cli, with_lexicon):
    # Shrinking a failure would take minutes.
    few = settings(max_examples=10, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Changes(small, cli, with_lexicon), settings=few)
