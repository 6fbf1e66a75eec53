"""The teaching page, in a real browser."""

import base64
import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from utter import Utter

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = "quic background-networking component-update sync gpu"

pytestmark = [
    pytest.mark.tools,
    pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="needs Chromium"),
]
expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        flags = [f"--disable-{each}" for each in QUIET.split()]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def utter(server):
    own = Utter(workspace=server.folder)
    for correction in own.corrections():
        own.remove_correction(correction)
    return own


@pytest.fixture
def page(browser, server, utter):
    """As wide as a phone. It may raise no error, and ask nothing of any other server."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", faults.append)
    page.on("request", lambda asked: server.url in asked.url or faults.append(asked.url))
    page.goto(server.url)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.close()
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=isinstance(name, str)).first.click()


def choose(page, text, word):
    page.get_by_label("Text to speak").fill(text)
    with page.expect_response("**/read"):
        press(page, "Speak")
    expect(page.locator("#words")).to_have_text(text)
    press(page, re.compile(f"^{word}"))
    expect(page.get_by_role("dialog")).to_be_visible()


def stored(utter):
    return list(map(str, utter.corrections()))


def test_from_a_wrong_word_to_hearing_it_right_and_back(page, utter):
    text = "😀 We run enjnx."
    choose(page, text, "enjnx, doubtful")
    page.get_by_label("Or it sounds like").fill("engine x")
    with page.expect_response("**/sound"):
        page.keyboard.press("Enter")
    assert stored(utter) == []
    with page.expect_response("**/read") as again:
        press(page, "Save")
    assert stored(utter) == ["enjnx EH1 N JH AH0 N EH2 K S"]
    assert base64.b64decode(again.value.json()["wav"]) == utter.speak(text).to_wav()
    page.wait_for_selector("#words .lit")
    expect(page.locator("#words .doubtful", has_text="enjnx")).to_have_count(0)
    press(page, "Undo")
    expect(page.get_by_text("None yet.")).to_be_visible()
    assert stored(utter) == []


def test_a_phrase_is_built_from_example_sounds_and_its_stress_moved(page, utter):
    choose(page, "We live in La Jolla", "Jolla")
    page.get_by_label("in this phrase").check()
    page.get_by_label("The words of the phrase").fill("La Jolla")
    press(page, "Use them")
    expect(page.get_by_role("heading", name="La Jolla")).to_be_visible()
    page.get_by_text("Pick sounds by example words").click()
    for name in ("Clear", "L,", "AA1,", "HH,", "OY0,"):
        press(page, re.compile(f"^{name}"))
    with page.expect_response("**/sound"):
        press(page, "Hear")
    with page.expect_response("**/sound"):
        press(page, re.compile("^2 "))
    press(page, "Save")
    expect(page.get_by_role("cell", name="this phrase")).to_be_visible()
    assert re.fullmatch("la jolla L A.[02] HH OY1", stored(utter)[0])


def test_a_sense_is_picked_and_the_suggestions_are_gone_through(page, utter):
    choose(page, "He caught a bass. Zorblat blarn.", "bass")
    page.get_by_text("Why is it said so?").click()
    expect(page.locator("#why")).to_contain_text("the sense that the words around it suggest")
    with page.expect_response("**/sound"):
        press(page, "/bˈeɪs/")
    press(page, "Save")
    expect(page.get_by_role("cell", name="sentences like “He caught a bass.”")).to_be_visible()
    press(page, "Go through the unknown words")
    press(page, "Skip")
    expect(page.get_by_role("heading", name="(1 to go)")).to_be_visible()
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert len(stored(utter)) == 2


def test_corrections_are_imported_searched_removed_and_exported_as_text(page, utter):
    odd = "<img/src=x/onerror=alert(1)>"
    table = f"word;phones\n{odd};EH1 K S\ncafé;K AE1 F\n".encode("cp1252")
    page.set_input_files("#file", {"name": "own.CSV", "mimeType": "text/csv", "buffer": table})
    expect(page.get_by_role("cell", name=odd, exact=True)).to_be_visible()
    page.get_by_label("Search").fill("CAF")
    expect(page.locator("#corrections tr")).to_have_count(1)
    press(page, "Remove café")
    expect(page.get_by_text("None matches.")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Export").click()
    assert download.value.path().read_text("utf-8") == utter.export_corrections()
    assert stored(utter) == [f"{odd} EH1 K S"]
    page.set_input_files("#file", {"name": "bad.tsv", "mimeType": "", "buffer": b"cat\tK QQ1 T\n"})
    expect(page.locator("#status")).to_contain_text("bad.tsv")


def test_the_rules_are_relearned_and_rolled_back(page, utter):
    utter.correct("cat", "K AA1 T")
    press(page, "Relearn")
    expect(page.get_by_text("Now using generation 1.")).to_be_visible()
    press(page, "Use generation 0")
    expect(page.get_by_role("button", name="Use generation 1")).to_be_visible()
    assert [each.current for each in utter.generations()] == [True, False]
