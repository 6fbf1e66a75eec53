"""Teaching on the page, in a real browser: it stores what it shows, and changes nothing else."""

import re

import pytest
from playwright.sync_api import expect

from tests.fixtures.page import said, stored

pytestmark = pytest.mark.tools

NAMES = "Caoimhe met Tadhg."
CAOIMHE = ("Caoimhe", "K IY1 V AH0")


def test_undo_after_save_and_skip_takes_back_the_save_even_after_speak(page, utter):
    page.walk(NAMES, "Caoimhe")
    page.try_sound("KEE-vuh")
    assert stored(utter) == []
    page.save()
    page.expect_question("Tadhg")
    page.press("Skip")
    expect(page["#notice"]).to_contain_text("1 word is still unknown: Tadhg.")
    assert stored(utter) == [CAOIMHE]
    page.press("Speak")
    page.press("Undo")
    expect(page["#notice"]).to_contain_text("Undone: Caoimhe as KEE-vuh, everywhere")
    assert stored(utter) == []
    page.press("Redo")
    expect(page.word("Caoimhe")).to_have_class("taught")
    assert stored(utter) == [CAOIMHE]


def test_undo_during_the_walk_asks_about_that_word_again(page, utter):
    page.walk(NAMES, "Caoimhe")
    page.tab.get_by_role("radio", name="as Irish").check()
    page.expect_preview()
    page.save()
    page.expect_question("Tadhg")
    assert [each.origin for each in utter.corrections()] == ["irish"]
    page["#dialog #undo"].click()
    page.expect_question("Caoimhe")
    assert stored(utter) == []


def test_a_name_in_its_spelling_leaves_the_ordinary_word_alone(page, utter):
    text = "Nice was sunny all day."
    page.choose(text, "Nice")
    page.try_sound("niece")
    page.set_scope("Everywhere")
    expect(page["#effects li"].first).to_contain_text("nice")
    page.set_scope("In this spelling")
    expect(page["#effects"]).to_contain_text("No other word changes")
    page.save()
    assert said(utter, text, "Nice") == "N IY1 S"
    assert said(utter, "Have a nice day.", "nice") == "N AY1 S"
    expect(page["#corrections"]).to_contain_text("In this spelling")


def test_a_sign_or_abbreviation_is_taught_without_the_word_that_it_stood_for(page, utter):
    others = "He was a saint and a doctor with three degrees."
    before = utter.transcribe(others).words
    cases = [
        ("Meet me at St. Anne.", "St.", "street", "S T R IY1 T"),
        ("We saw Dr. Lee.", "Dr.", "drive", "D R AY1 V"),
        ("Try salt & vinegar.", "&", "plus", "P L AH1 S"),
        ("Turn it 90° now.", "°", "ring", "R IH1 NG"),
        ("Take 3 of them.", "3", "tree", "T R IY1"),
    ]
    for text, written, like, phones in cases:
        page.teach(text, written, like)
        assert said(utter, text, written) == phones
    assert utter.transcribe(others).words == before


def test_the_sound_that_was_tried_stays_when_the_scope_or_phrase_changes(page, utter):
    text = "😀 We live near La Jolla Cove"
    page.choose(text, "Jolla")
    page.try_sound("luh HOY-uh")
    tried = page["#said"].text_content()
    page.set_scope("In this spelling")
    page.set_scope("In this phrase")
    page.press("Save")
    expect(page["#problem"]).to_have_text("Choose the words that belong to the phrase.")
    for word, phrase in (("near", "near La Jolla"), ("Cove", "near La Jolla Cove")):
        page["#phrase"].get_by_role("button", name=word).click()
        page.expect_question(phrase)
    for word, phrase in (("Cove", "near La Jolla"), ("near", "La Jolla")):
        page["#phrase"].get_by_role("button", name=word).click()
        page.expect_question(phrase)
    expect(page["#said"]).to_have_text(tried)
    page.save()
    assert stored(utter) == [("La Jolla", "L AH0 HH OY1 AH0")]
    expect(page.word("La Jolla")).to_be_focused()


def test_saved_is_true_in_the_sentence_and_the_scope_is_the_one_shown(page, utter):
    page.teach("The WHO said so.", "WHO", "hoo", "Everywhere")
    assert said(utter, "The WHO said so.", "WHO") == "HH UW1"
    page.teach("I met Mr. Close today.", "Close", "cloze", "In this sense")
    assert said(utter, "I met Mr. Close today.", "Close") == "K L OW1 Z"
    assert said(utter, "It was a close race.", "close") == "K L OW1 S"


def test_narrowing_a_correction_takes_the_wide_one_away(page, utter):
    utter.correct("Nice", sounds_like="niece", case="any")
    page.choose("We flew to Nice today.", "Nice")
    page.set_scope("In this spelling")
    expect(page["#effects"]).to_contain_text("It removes your correction Nice as niece, everywhere")
    page.save()
    assert said(utter, "We flew to Nice today.", "Nice") == "N IY1 S"
    assert said(utter, "Have a nice day.", "nice") == "N AY1 S"


def test_a_possessive_teaches_its_name_and_is_asked_about_once(page, utter):
    text = "Caoimhe's bag is with Caoimhe."
    page.walk(text, "Caoimhe")
    expect(page["#step"]).to_have_text("1 of 1")
    page.try_sound("KEE-vuh")
    page.save()
    expect(page["#notice"]).to_contain_text("no unknown word left")
    assert stored(utter) == [CAOIMHE]
    assert said(utter, text, "Caoimhe's") == "K IY1 V AH0 Z"


def test_a_sense_does_not_spread_to_other_senses(page, utter):
    page.choose("The bass was delicious.", "bass")
    page["#choices [value='B AE1 S']"].check()
    page.expect_preview()
    page.save()
    page.teach("He lives in Reading now.", "Reading", "RED-ing")
    assert said(utter, "The bass was delicious.", "bass") == "B AE1 S"
    assert said(utter, "The bass is great on these headphones.", "bass") == "B EY1 S"
    assert said(utter, "He lives in Reading now.", "Reading") == "R EH1 D IH0 NG"
    assert said(utter, "I am reading now.", "reading") == "R IY1 D IH0 NG"


def test_other_words_that_would_change_are_shown_first_and_can_be_left(page, utter):
    before = utter.predict("shilling")
    page.choose("The shill had a shilling.", "shill")
    with page.delayed("preview") as arrival:  # Save is pressed before anything could be shown
        page["#like"].fill("sheel")
        page.press("Save")
        arrival()
    expect(page["#problem"]).to_contain_text("Look at what else would change")
    assert stored(utter) == []
    page.tab.get_by_label("Leave shilling as it is").check()
    expect(page["#effects"]).to_contain_text("stays as it is")
    page.save()
    assert utter.predict("shill")[0].phonemes == ["SH", "IY1", "L"]
    assert utter.predict("shilling")[0].phonemes == before[0].phonemes


def test_skipped_words_are_still_unknown_and_the_next_sound_is_the_new_one(page, utter):
    page.walk(NAMES, "Caoimhe")
    page.press("Skip")
    page.expect_question("Tadhg")
    page.press("Back")
    page.expect_question("Caoimhe")
    page.try_sound("KEE-vuh")
    page.save()
    page.expect_question("Tadhg")
    page.press("Skip")
    expect(page["#notice"]).to_contain_text("still unknown: Tadhg")
    with page.tab.expect_request("**/page/speak") as request:
        page.press("Speak")
    assert request.value.post_data_json["text"] == NAMES  # no earlier sound is played again
    page.press("Go through the unknown words")
    page.expect_question("Tadhg")


def test_markup_cannot_be_chosen_and_an_unusable_sound_is_not_saved(page, utter):
    page["#text"].fill("Run this.\n\n```\nls\n```\n\nZorblat.")
    page["#words [role=button]"].filter(has_text="`").first.click()
    expect(page["#notice.failed"]).to_contain_text("is markup")
    page.word("Zorblat").click()
    page.expect_question("Zorblat")
    page.try_sound("你好")
    page.press("Save")
    expect(page["#problem"]).to_contain_text("你好")
    assert stored(utter) == []


def test_with_no_text_a_word_is_added_changed_and_removed_without_complaint(page, utter):
    page["#text"].fill("")
    page["#search"].fill("Niamh")
    page.press("Add")
    page.expect_question("Niamh")
    page.try_sound("NEES")
    page.save()
    assert stored(utter) == [("Niamh", "N IY1 S")]
    page.press("Change Niamh")
    page.expect_question("Niamh")
    page.try_sound("neev")
    page.save()
    expect(page["#corrections"]).to_contain_text("neev")
    assert stored(utter) == [("Niamh", "N IY1 V")]
    page.press("Remove Niamh")
    expect(page["#no-rows"]).to_contain_text("None yet")
    expect(page["#notice"]).to_be_hidden()
    page.press("Undo")
    expect(page["#corrections"]).to_contain_text("neev")


def test_a_name_of_two_words_is_added_whole(page, utter):
    page["#search"].fill("Xiao Ming")
    page["#search"].press("Enter")
    page.expect_question("Xiao Ming")
    page.try_sound("shyow MING")
    page.save()
    assert [each.written for each in utter.corrections()] == ["Xiao Ming"]


def test_the_dialog_plays_the_word_and_offers_respellings_with_phones_on_request(page, utter):
    page.write(NAMES)
    with page.tab.expect_request("**/page/speak") as request:
        page.word("Tadhg").click()
    assert request.value.post_data_json["phones"] == said(utter, NAMES, "Tadhg")
    page.expect_question("Tadhg")
    assert re.fullmatch(r"[A-Za-z,\s-]+", page["#choices"].inner_text())
    assert page["#choices .play"].count() == page["#choices input"].count() > 1
    page.tab.keyboard.press("Escape")
    expect(page.word("Tadhg")).to_be_focused()
    page.tab.get_by_label("Show phones").check()
    page.word("met").press("ArrowLeft")
    page.tab.keyboard.press("Enter")
    expect(page["#said-phones"]).to_be_visible()


def test_phones_are_built_from_example_words_and_the_stress_is_moved(page, utter):
    page.choose("We met Zorblat today.", "Zorblat")
    page.tab.get_by_text("Give it in phones").click()
    page.press("Clear")
    for phone in ("L", "AA1", "HH", "OY0", "T"):
        page.press(re.compile(f" {phone},"))
    page.press("Take the last off")
    expect(page["#said"]).to_have_text("LAH-hoy")
    page.press(re.compile("syllable 2"))
    expect(page["#said"]).to_contain_text("HOY")
    with page.tab.expect_response("**/page/speak") as response:
        page.press("Play it in the sentence")
    assert response.value.ok
    page.save()
    assert re.fullmatch("L A.[02] HH OY1", stored(utter)[0][1])
