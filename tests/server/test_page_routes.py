"""The page's routes, in this process: what a repeated, late or faulty request does."""

import base64
import io
import json
import wave

import pytest
from starlette.testclient import TestClient

from utter import Utter
from utter.server import page_calls, page_text
from utter.server.running import ListenSettings, application
from utter.server.speaking import SpeechService

pytestmark = pytest.mark.slow

CAT = {"text": "a cat", "at": 2, "phones": "K AA1 T"}


@pytest.fixture
def own(base, own_workspace):
    return Utter(base, own_workspace)


@pytest.fixture
def client(own):
    service = SpeechService(own, ["formant"])
    settings = ListenSettings("127.0.0.1", 0, "127.0.0.1", None, None, ())
    yield TestClient(application(service, settings), base_url="http://127.0.0.1")
    service.close()


@pytest.fixture
def call(client):
    def post(route, status=200, **fields):
        response = client.post(f"/page/{route}", content=json.dumps(fields))
        assert response.status_code == status, response.text
        return response.json() if status == 200 else response.json()["error"]["message"]

    return post


def test_a_plan_is_saved_once_and_not_again_after_its_undo(call, own):
    plan = call("preview", **CAT)["plan"]
    assert own.corrections() == []
    number = call("save", plan=plan)["change"]["number"]
    assert call("save", plan=plan) == {"change": None}
    call("undo", number=number)
    assert call("save", plan=plan) == {"change": None}
    assert "undone already" in call("undo", 400, number=number)
    assert own.corrections() == []


def test_a_plan_or_row_that_is_out_of_date_changes_nothing(call, own, monkeypatch):
    plan = call("preview", **CAT)["plan"]
    newer = own.correct("cat", "K IY1 T")
    assert "has changed" in call("save", 400, plan=plan)
    assert "has changed" in call("removal", 400, word="cat", case="any", phones="K AA1 T")
    monkeypatch.setattr(page_calls, "MAX_PLANS", 1)
    call("preview", **CAT)
    assert "too old" in call("save", 410, plan=plan)
    assert own.corrections() == [newer]


def test_removing_a_row_leaves_the_words_other_corrections(call, own):
    own.correct("cat", "K AA1 T")
    verb = own.correct("cat", "K IY1 T", pos="verb")
    call("save", plan=call("removal", word="cat", case="any", phones="K AA1 T")["plan"])
    assert own.corrections() == [verb]


def test_an_ending_is_changed_as_an_ending(call, own):
    own.correct("ovna", "OW1 V N AH0", ending=True)
    (row,) = call("corrections")["corrections"]
    scope = {name: row[name] for name in ("word", "pos", "case", "context")}
    assert call("ask", **scope)["said"]["phones"] == "OW1 V N AH0"
    call("save", plan=call("preview", **scope, phones="AA1 V N AH0")["plan"])
    assert [(each.affix, each.phones[0]) for each in own.corrections()] == [("ending", "AA1")]


def test_the_last_standing_change_is_found_behind_undone_ones(call, own):
    for word in ("cat", "run", "live", "nice"):
        own.correct(word, "K AA1 T")
    for _ in range(3):
        own.undo()
    history = call("history", limit=1)
    assert (len(history["changes"]), history["more"], history["last"]["number"]) == (1, True, 1)


@pytest.mark.parametrize("sought", ["lukasz", "ŁUK", "obrien", "o’b", "WOO-kash"])
def test_a_search_ignores_capitals_accents_and_apostrophes(call, own, sought):
    own.correct("Łukasz O'Brien", sounds_like="WOO-kash")
    own.correct("cat", "K AA1 T")
    found = call("corrections", search=sought, start=500)
    assert [row["written"] for row in found["corrections"]] == ["Łukasz O'Brien"]


def test_speech_follows_the_corrections_and_keeps_the_texts_offsets(client, own):
    own.correct("cat", "K AA1 T")
    response = client.post(
        "/page/speak", json={"text": "We run. A cat. Hi.", "start": 8, "end": 14}
    )
    (piece,) = map(json.loads, response.text.splitlines())
    assert [word["start"] for word in piece["words"]] == [8, 10]
    (expected,) = own.stream("A cat.", voice="formant", sample_rate=24000)
    assert base64.b64decode(piece["wav"]) == expected.to_wav()
    with wave.open(io.BytesIO(expected.to_wav())) as sound:
        assert piece["words"][-1]["to"] <= sound.getnframes() / sound.getframerate()


def test_a_chapter_that_is_too_long_is_offered_in_parts(client, monkeypatch):
    monkeypatch.setattr(page_text, "MAX_PAGE_TEXT", 50)
    text = "\n\n".join(["We run to the cat, and it runs."] * 3)
    chapters = client.post("/page/open?name=a.txt", content=text).json()["chapters"]
    assert "\n\n".join(chapter["text"] for chapter in chapters) == text
    assert chapters[-1]["title"].endswith("(3 of 3)")


def test_a_repeated_relearn_starts_nothing(call):
    assert call("learn", run=7)["learning"]["run"] == 0


@pytest.mark.parametrize(
    ("route", "fields", "cause"),
    [
        ("preview", {**CAT, "at": 99}, "no word is spoken"),
        ("preview", {**CAT, "like": "cot"}, "give one of"),
        ("preview", {**CAT, "keep": "cats"}, "list of texts"),
        ("preview", {**CAT, "stress": 9}, "syllable"),
        ("preview", {**CAT, "scope": "phrase", "phrase": "a \ud800"}, "has no"),
        ("preview", {"text": "```\nls\n```", "at": 0, "like": "cat"}, "markup"),
        ("ask", {"word": "gone"}, "removed already"),
        ("speak", {"text": "a cat", "start": -1}, "offsets"),
        ("read", {"text": "a" * 200_001}, "the limit is 200,000"),
        ("undo", {"number": 10**30}, "no change"),
        ("undo", {}, "'number' is missing"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, route, fields, cause):
    assert cause in call(route, 400, **fields)


@pytest.mark.parametrize("name", ["王伟", "Олена", "محمد", "राम"])
def test_a_name_in_another_script_can_be_chosen_and_taught(call, own, name):
    text = f"Ask {name}, please."
    word = call("read", text=text)["words"][1]
    assert (word["start"], word["end"], word["doubtful"]) == (4, 4 + len(name), True)
    assert call("ask", text=name, at=0)["said"]["phones"] == ""
    call("save", plan=call("preview", text=text, at=4, phones="W EY1")["plan"])
    assert own.transcribe(text).words[1].phonemes == ["W", "EY1"]
