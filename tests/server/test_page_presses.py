"""Each button of the page acts once, however it is pressed and however late the server answers."""

import re
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from tests.fixtures.documents import epub
from tests.fixtures.page import PHONE, stored

pytestmark = pytest.mark.tools

NAMES = "Caoimhe, Caoimhe and Caoimhe met Tadhg, Tadhg and Zorblat."
TAUGHT = ["Aaba", "Abba", "Acca"]


def nothing(page):
    pass


def walking(page):
    page.walk(NAMES, "Caoimhe")


def at_the_third_word(page):
    walking(page)
    for word in ("Tadhg", "Zorblat"):
        page.press("Skip")
        page.expect_question(word)


def undone(page):
    page.press("Undo")
    expect(page["#last-text"]).to_contain_text("Abba")


def importing(page):
    page.upload("Import a list", "list.csv", b"word,sounds like\nAdda,ADD-uh\n")


class Button(NamedTuple):
    selector: str
    before: object  # the steps that lead to it
    route: str  # to which it sends one request
    shows: tuple[str, str]  # a selector, and its text after one press
    leaves: list[str] = TAUGHT  # the corrections after one press


FIRST_WORD, SECOND_WORD = (("#dialog:not(.leaving) #word", word) for word in ("Caoimhe", "Tadhg"))
BUTTONS = {
    "word": Button("#words .doubtful", nothing, "ask", FIRST_WORD),
    "unknown word": Button("#unknown .link", nothing, "ask", FIRST_WORD),
    "walk": Button("#walk", nothing, "ask", FIRST_WORD),
    "change": Button("#corrections .link", nothing, "ask", ("#word", "Aaba")),
    "add": Button("#add", lambda page: page["#search"].fill("Caoimhe"), "ask", FIRST_WORD),
    "save": Button("#save", walking, "save", SECOND_WORD, [*TAUGHT, "Caoimhe"]),
    "skip": Button("#skip", walking, "ask", SECOND_WORD),
    "back": Button("#back", at_the_third_word, "ask", SECOND_WORD),
    "remove": Button("#corrections .icon", nothing, "save", ("#total", "2"), TAUGHT[1:]),
    "undo": Button("#undo", nothing, "undo", ("#last-text", "Abba"), TAUGHT[:2]),
    "undo in history": Button("#history button", nothing, "undo", ("#total", "2"), TAUGHT[:2]),
    "redo": Button("#redo", undone, "redo", ("#last-text", "Acca")),
    "import": Button("#import-save", importing, "save", ("#total", "4"), [*TAUGHT, "Adda"]),
}


@pytest.fixture
def taught(visit, page_server, utter):
    for word in TAUGHT:
        utter.correct(word, "AE1 B AH0")
    return visit(page_server).load()


def centre_of(locator):
    locator.hover()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def check_it_acted_once(page, utter, button, earlier):
    selector, text = button.shows
    expect(page[selector]).to_contain_text(text)
    assert len(page.sent(button.route)) == earlier + 1
    assert [word for word, _ in stored(utter)] == button.leaves
    expect(page["#notice.failed"]).to_be_hidden()


@pytest.mark.parametrize("name", BUTTONS)
def test_a_button_acts_once_with_a_late_answer_and_a_late_second_click(taught, utter, name):
    page, button = taught, BUTTONS[name]
    button.before(page)
    place = centre_of(page[button.selector].first)
    earlier = len(page.sent(button.route))
    with page.delayed(button.route) as arrival:
        page.tab.mouse.dblclick(*place)
        arrival()
        page.tab.mouse.click(*place)  # in impatience
    check_it_acted_once(page, utter, button, earlier)
    # With a quick server, the second half of a double click lands on whatever has come instead.
    page.tab.mouse.down(click_count=2)
    page.tab.mouse.up(click_count=2)
    page.tab.evaluate("fetch('health')")  # any request that the click made has been seen by now
    check_it_acted_once(page, utter, button, earlier)


def test_a_held_enter_key_saves_one_word(page, utter):
    walking(page)
    page["#save"].focus()
    page.tab.keyboard.down("Enter")
    page.expect_question("Tadhg")
    page["#save"].focus()
    page.tab.keyboard.down("Enter")  # a repeat, since the key has not come up
    page.tab.evaluate("fetch('health')")
    assert len(page.sent("save")) == 1


def test_a_double_tap_skips_one_word(visit, page_server, utter):
    page = visit(page_server, **PHONE).load()
    walking(page)
    # The two taps are stamped as 0.1 s apart, however long the machine takes between them.
    tap = """(button, time) => {
        const event = new PointerEvent("click", {bubbles: true, cancelable: true, pointerType: "touch", detail: 1});
        button.dispatchEvent(Object.defineProperty(event, "timeStamp", {value: time}));
    }"""  # noqa: E501
    page["#skip"].evaluate(tap, 0)
    page.expect_question("Tadhg")
    page["#skip"].evaluate(tap, 100)
    expect(page["#dialog:not(.leaving) #word"]).to_have_text("Tadhg")
    page["#skip"].evaluate(tap, 1000)
    page.expect_question("Zorblat")


@pytest.mark.parametrize("edit", ["try", "choice", "stress", "scope", "origin"])
def test_a_slow_preview_never_lands_in_the_next_words_dialog(page, utter, edit):
    walking(page)
    with page.delayed("preview") as arrival:
        if edit == "try":
            page["#like"].fill("KEE-vuh")
            page["#try"].dblclick()
        elif edit == "origin":
            page["#origin"].select_option("polish")
        else:
            controls = {"choice": "#choices input", "stress": "#stress button"}
            page[controls.get(edit, "[value=spelling]")].last.dblclick()
        arrival()
        page.press("Skip")
        expect(page["#word"]).to_have_text("Tadhg")
    page.expect_preview()
    (guess,) = utter.predict("Tadhg")
    page.save()
    assert stored(utter) == [("Tadhg", " ".join(guess.phonemes))]
    assert utter.corrections()[0].case == "any"


def test_a_walk_that_is_closed_during_a_slow_save_stays_closed(page, utter):
    walking(page)
    with page.delayed("save") as arrival:
        page.press("Save")
        arrival()
        page.press("Skip")
        expect(page["#word"]).to_have_text("Caoimhe")
        page.button("Close").dblclick()
    expect(page["#last-text"]).to_contain_text("Saved: Caoimhe")
    expect(page["#walk:not([aria-busy])"]).to_be_visible()
    expect(page["#dialog"]).to_be_hidden()


def test_a_double_click_on_speak_or_play_starts_one_sound(taught):
    page = taught
    for number, selector in enumerate(("#speak", "#unknown .play", "#corrections .play"), 1):
        with page.delayed("speak") as arrival:
            page[selector].first.dblclick()
            arrival()
            expect(page["[data-state=waiting]"]).to_have_count(1)
            expect(page[selector].first).to_have_attribute("data-state", "waiting")
        assert len(page.sent("speak")) == number


def test_a_slow_search_or_document_does_not_overrule_a_later_step(taught):
    page = taught
    with page.delayed("corrections") as arrival:
        page["#search"].fill("a")
        arrival()
        page["#search"].fill("acc")
    expect(page["#corrections"]).to_have_text(re.compile("^Acca"))
    with page.delayed("open") as arrival:
        page.upload("Open a document", "a.epub", epub({"a.xhtml": "<p>Hello there.</p>"}))
        arrival()
        expect(page["#open"]).to_have_attribute("aria-busy", "true")
    expect(page["#words"]).to_have_text("Hello there.")


def test_a_failed_save_says_so_and_can_be_repeated(page, utter):
    page.choose(NAMES, "Caoimhe")
    page.try_sound("KEE-vuh")
    page.tab.route("**/page/save", lambda call: call.abort(), times=1)
    page.press("Save")
    expect(page["#dialog #notice"]).to_contain_text("The server does not answer")
    page.save()
    assert stored(utter) == [("Caoimhe", "K IY1 V AH0")]
