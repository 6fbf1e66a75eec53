"""Reaching the page: by a token, on a phone, by the keyboard and with assistive technology."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.fixtures.page import PHONE

pytestmark = pytest.mark.tools


def serious_faults(page):
    options = {"resultTypes": ["violations"], "preload": False}
    found = Axe().run(page.tab, options=options).response["violations"]
    serious = (each for each in found if each["impact"] in ("serious", "critical"))
    return [(each["id"], [node["target"] for node in each["nodes"]]) for each in serious]


def test_the_token_is_the_password_and_without_it_a_page_says_so(visit, serving, tmp_path):
    with serving(tmp_path / "own", "--token", "sesame") as server:
        page = visit(server, http_credentials={"username": "", "password": "wrong"})
        assert page.tab.goto(server.url).status == 401
        expect(page["h1"]).to_have_text("Sign in to UTTER")
        expect(page["main"]).to_have_css("display", "flex")  # its styles need no token
        assert serious_faults(page) == []

        page = visit(server, http_credentials={"username": "", "password": "sesame"}).load()
        page.teach("We run zorblat.", "zorblat", "cat")
        page.tab.close()
        visit(server).load(server.url.replace("//", "//me:sesame@")).tab.close()


@pytest.mark.parametrize("options", [{"color_scheme": "light"}, {"color_scheme": "dark", **PHONE}])
def test_axe_finds_nothing_serious(visit, page_server, utter, options):
    utter.correct("Siobhan", sounds_like="shiv-AWN")
    page = visit(page_server, **options).load()
    page.tab.get_by_label("Show phones").check()
    page.teach("Siobhan and the shill met Tadhg.", "Tadhg", "TYG")
    page.press("Undo")
    expect(page["#unknown li"]).to_have_count(1)
    assert serious_faults(page) == []
    page.word("shill").click()
    page.try_sound("sheel")
    page.tab.get_by_text("Give it in phones").click()
    page.tab.get_by_text("Why is it said so now?").click()
    assert serious_faults(page) == []
    page.set_scope("In this phrase")
    assert serious_faults(page) == []
    page.press("Close")
    page.upload("Import a list", "a.csv", b"word,sounds like\nsaid,sayd\nSiobhan,shuh-VON\nNo,\n")
    expect(page["#import-save"]).to_be_visible()
    assert serious_faults(page) == []


def is_uncovered(locator):
    """Whether a press at the middle of it would reach it."""
    return locator.evaluate("""node => {
        const {x, y, width, height} = node.getBoundingClientRect();
        return node.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }""")


def test_on_a_phone_nothing_is_covered_and_no_name_breaks(visit, page_server, utter):
    name = "Oluwadamilolakanyinsola"
    utter.correct(name, sounds_like="oh-loo-wah-dah-mee-LOH-lah")
    page = visit(page_server, **PHONE).load()
    assert page.button(f"Change {name}").bounding_box()["height"] < 30
    page.choose("We live in La Jolla.", "Jolla")
    page.set_scope("In this phrase")
    for control in page["#phrase button"].all():
        control.focus()
        assert is_uncovered(control)
    assert is_uncovered(page["#save"]) and is_uncovered(page["#undo"])
    page.press("Close")
    for place in ("#text", "#learn"):
        page[place].focus()
        assert is_uncovered(page[place]) and is_uncovered(page["#undo"])
    assert page.tab.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_focus_has_a_place_after_remove_undo_and_redo(visit, page_server, utter):
    for name in ("Aaba", "Abba"):
        utter.correct(name, "AE1 B AH0")
    page = visit(page_server).load()
    page.button("Remove Aaba").press("Enter")
    expect(page.button("Change Abba")).to_be_focused()
    page["#undo:not([aria-busy])"].press("Enter")
    for last in ("Abba", "Aaba"):
        expect(page["#last-text"]).to_contain_text(f"Last change: {last}")
        expect(page["#undo:not([aria-busy])"]).to_be_focused()
        page.tab.keyboard.press("Enter")
    expect(page["#redo"]).to_be_focused()
    expect(page["#undo[aria-busy]"]).to_have_count(0)
    page.tab.keyboard.press("Enter")
    expect(page["#undo"]).to_be_focused()
