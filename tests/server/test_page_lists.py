"""The page's long texts, its table, its imports and its rules, in a real browser."""

import itertools
import re

import pytest
from playwright.sync_api import expect

from tests.fixtures.documents import epub
from tests.fixtures.page import said, stored
from utter import Utter
from utter.server.limits import MAX_PAGE_TEXT

pytestmark = pytest.mark.tools

CLASS_LIST = """Name,Pronunciation
Siobhán,shiv-AWN
Nice,niece
Tadhg,TYG
Blank,
x<img/src=x/onerror=alert(1)>,ex
"""


def test_an_import_is_shown_before_it_is_stored_and_can_be_undone(page, utter):
    utter.correct("Tadhg", sounds_like="tad")
    before = stored(utter)
    page.upload("Import a list", "class.CSV", CLASS_LIST.encode("cp1252"))
    expect(page[".figures li"]).to_have_text(["5 read", "3 new", "1 replaced", "1 left out"])
    expect(page["#import-body"]).to_contain_text("Line 5: Blank")
    expect(page["#import-body"]).to_contain_text("replaces tad")
    page.press("Cancel")
    assert stored(utter) == before
    page.upload("Import a list", "class.CSV", CLASS_LIST.encode("cp1252"))
    page.press("Import")
    expect(page["#corrections tr"]).to_have_count(4)
    expect(page["#corrections"]).to_contain_text("x<img/src=x/onerror=alert(1)>")
    assert said(utter, "Have a nice day.", "nice") == "N AY1 S"
    page["#search"].fill("SIOBHAN")
    expect(page["#corrections"]).to_have_text(re.compile("^Siobhánshiv-AWN"))
    with page.tab.expect_download() as download:
        page.tab.get_by_role("link", name="Export").click()
    assert download.value.path().read_text("utf-8") == utter.export_corrections()
    page.press("Undo")
    expect(page["#no-rows"]).to_contain_text("No correction matches")
    assert stored(utter) == before


def test_a_file_that_is_refused_is_named_and_no_flag_is_advised(page):
    page.upload("Import a list", "notes.json", b'{"a": ')
    expect(page["#import-title"]).to_have_text("notes.json cannot be imported")
    assert "--" not in page["#import-body"].inner_text()
    expect(page["#import-save"]).to_be_hidden()


def test_ten_thousand_rows_come_a_page_at_a_time_from_a_lexicon(visit, serving, tmp_path):
    names = ["Zq" + "".join(letters) for letters in itertools.product("abdefgiklm", repeat=4)]
    lexicon = tmp_path / "names.csv"
    lexicon.write_text("word,phones\n" + "".join(f"{name},Z AE1 K\n" for name in names))
    with serving(tmp_path / "own", "--lexicon", lexicon) as server:
        page = visit(server).load()
        expect(page["#lexicon"]).to_have_text("Changes are written to the file names.csv.")
        expect(page["#range"]).to_have_text("1–25 of 10,000")
        page.press("Next")
        expect(page["#range"]).to_have_text("26–50 of 10,000")
        page["#search"].fill("zqmmmm")
        expect(page["#corrections tr"]).to_have_count(1)
        page.press("Remove Zqmmmm")
        expect(page["#total"]).to_have_text("9,999")
        assert "Zqmmmm" not in lexicon.read_text()
        page.tab.close()


def test_a_chapter_is_opened_spoken_stopped_and_continued(page):
    long = "<p>It is. So am I. " + "We walked along the road to the mill.</p><p>" * 400 + "Fin.</p>"
    book = epub({"a.xhtml": "<h1>One</h1><p>Hello.</p>", "b.xhtml": f"<h1>Two</h1>{long}"})
    page.upload("Open a document", "story.epub", book)
    page.tab.get_by_label("Chapter").select_option("Two")
    expect(page["#words p"].last).to_have_text("Fin.")
    with page.delayed("speak") as arrival:
        page.press("Speak")
        arrival()
        expect(page["#speaking"]).to_have_text("Getting ready…")
    expect(page["#words p:nth-child(n+2) [data-lit]"]).to_be_visible()
    with page.tab.expect_event("requestfailed"):  # the rest is never fetched
        page.press("Stop")
    expect(page["[data-lit]"]).to_have_count(0)
    with page.delayed("speak") as arrival:
        page.button("Continue").dblclick()
        arrival()
        expect(page["#speaking"]).to_have_text("Getting ready…")
    first, second = page.sent("speak")
    assert first.post_data_json["start"] == 0 < second.post_data_json["start"]
    page.tab.get_by_label("Chapter").select_option("Your earlier text")
    expect(page["#words"]).to_contain_text("Caoimhe")


def test_a_name_in_another_script_is_chosen_and_taught(page, utter):
    page.teach("Ask 王伟 now.", "王伟", "wahng WAY")
    assert stored(utter) == [("王伟", "W AA0 NG W EY1")]


def test_a_text_is_never_cut_and_outlasts_a_reload(page):
    text = "word " * (MAX_PAGE_TEXT // 5) + "end"
    page["#text"].fill(text)
    expect(page["#text-note"]).to_contain_text("200,003 characters")
    page.press("Speak")
    expect(page["#notice.failed"]).to_contain_text("Nothing has been cut")
    page.load()
    assert page["#text"].input_value() == text


def test_a_change_made_elsewhere_appears_with_its_local_time(visit, page_server, utter):
    page = visit(page_server, timezone_id="Asia/Kolkata", locale="en-GB").load()
    utter.correct("Tadhg", sounds_like="TYG")
    page.come_back()
    expect(page["#corrections"]).to_contain_text("Tadhg")
    time = utter.history(1)[0].time
    hour, minute = divmod((60 * time.hour + time.minute + 330) % 1440, 60)
    expect(page["#history time"].first).to_contain_text(f"{hour:02}:{minute:02}")


def in_use(page):
    return page["#generations li"].filter(has_text="in use")


def test_the_generation_in_use_is_always_the_true_one(visit, serving, base, tmp_path):
    with serving(tmp_path / "own", "--model", base) as server:
        utter = Utter(workspace=server.folder)
        utter.correct("cat", "K AA1 T")
        page = visit(server).load()
        expect(page["#own-model"]).to_be_visible()
        expect(in_use(page)).to_have_count(0)

        page.tab.route("**/page/rules", lambda call: call.abort(), times=1)
        page.press("Relearn")  # and one request for its progress fails
        expect(in_use(page)).to_contain_text("Generation 1")
        expect(page["#learn"]).to_be_enabled()
        expect(page["#own-model"]).to_be_hidden()

        with page.delayed("use") as arrival:
            page.button("Use the base rules").dblclick()
            arrival()
            page.press("Use the base rules")
        expect(in_use(page)).to_contain_text("The base rules")
        expect(page["#stage"]).to_be_empty()
        assert len(page.sent("use")) == 1

        utter.use_generation(1)
        page.come_back()
        expect(in_use(page)).to_contain_text("Generation 1")
        page.tab.close()


def test_relearning_starts_once_and_can_be_cancelled(page, utter):
    utter.correct("cat", "K AA1 T")
    page.tab.get_by_label("From scratch").check()
    for route, name in (("learn", "Relearn"), ("cancel", "Cancel")):
        with page.delayed(route) as arrival:
            page.button(name).dblclick()
            arrival()
            page.press(name)
        assert len(page.sent(route)) == 1
    expect(page["#stage"]).to_contain_text("Cancelled")
    expect(page["#learn"]).to_be_focused()
    assert [each.number for each in utter.generations()] == [0]
