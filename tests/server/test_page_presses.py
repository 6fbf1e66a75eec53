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


def two_undone(page):
    undone(page)
    page.press("Undo")
    expect(page["#last-text"]).to_contain_text("Aaba")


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
    "redo in history": Button(
        "#history button", two_undone, "redo", ("#total", "2"), ["Aaba", "Acca"]
    ),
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


def double_click_late(page, selector, route):
    """Double-click a button whose answer is late, and give the number of requests that it sent."""
    earlier = len(page.sent(route))
    with page.delayed(route) as arrival:
        page[selector].first.dblclick()
        arrival()
        page.tab.evaluate("fetch('health')")
    return len(page.sent(route)) - earlier


def test_each_button_of_the_dialog_acts_once_on_a_double_click(page, utter):
    page.choose(NAMES, "Tadhg")
    for selector in ("#choices .play", "#hear-sentence", "#hear"):
        assert double_click_late(page, selector, "speak") == 1, selector
    page.set_scope("In this phrase")
    assert double_click_late(page, "#phrase button:text('met')", "preview") == 1
    page.expect_question("met Tadhg")
    page.set_scope("Everywhere")
    page["#by-phones summary"].dblclick()
    page["#clear"].dblclick()
    expect(page["#phones"]).to_have_value("")
    # Each press counts where a user presses quickly on purpose.
    page["#sounds button[aria-label*=' T,']"].dblclick()
    expect(page["#phones"]).to_have_value("T T")
    page["#phones"].fill("T AY1 G Z Z")
    page["#take-off"].dblclick()
    expect(page["#phones"]).to_have_value("T AY1 G")
    assert double_click_late(page, "#try-phones", "speak") == 1
    page.save()
    assert stored(utter) == [("Tadhg", "T AY1 G")]


def test_each_button_of_the_lists_acts_once_on_a_double_click(page, utter):
    for number in range(5):
        utter.correct(f"cat{'s' * number}", "K AE1 T")
    rows = "".join(f"w{number},dog\n" for number in range(250))
    utter.correct_from("list.csv", data=f"word,sounds_like\n{rows}".encode())
    changes = len(utter.history())
    page.load()
    assert double_click_late(page, "#older", "history") == 1
    expect(page["#history li"]).to_have_count(min(changes, 25))
    # The second click may turn a further page, since people leaf through a list quickly.
    first = page["#range"].inner_text()
    size = int(re.search(r"–(\d+)", first)[1])
    double_click_late(page, "#next", "corrections")
    expect(page["#range"]).to_have_text(re.compile(f"^({size + 1}|{2 * size + 1})–"))
    double_click_late(page, "#previous", "corrections")
    expect(page["#range"]).to_have_text(first)

    opened = []
    page.tab.on("download", lambda download: opened.append("export"))
    page.tab.on("filechooser", lambda chooser: opened.append("file"))
    for selector in ("#export", "#open", "#import"):
        with page.tab.expect_event("download" if selector == "#export" else "filechooser"):
            page[selector].dblclick()
    importing(page)
    page["#import-cancel"].dblclick()
    expect(page["dialog[open]"]).to_have_count(0)
    page["#add"].click()  # with no word, which gives a message
    page["#dismiss"].dblclick()
    expect(page["#notice"]).to_be_hidden()
    assert opened == ["export", "file", "file", "file"] and len(utter.history()) == changes
    assert not page.sent("undo")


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
