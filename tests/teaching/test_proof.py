import csv
import pickle

import pytest

from tests.fixtures.documents import epub
from utter import Utter, UtterError, open_book

pytestmark = pytest.mark.slow

NOVEL = (
    "Raskolnikov met Razumihin and Ivan in London. RASKOLNIKOV! Raskolnikov’s hat fell. "
    "The Raskolnikovs knew John, Ilya and Zossimov."
)
CLOSE_SENSE = "I read that article of his about men to whom all is permitted."
CLOSE_READING = "It was born in the second or third century AD, as the daughter of a prince."
MIXED = (
    f"{NOVEL} {CLOSE_SENSE} They read books every day. {CLOSE_READING} The ad ran. "
    "The XQJ said Москва to them.[1] They will subflect it.\n\n```\n=SUM(a,b);x\n```\n"
)


def words(proof):
    return [row.word for row in proof]


def only(proof, kind):
    (row,) = (row for row in proof if row.kind == kind)
    return row


def said(utter, text):
    return [(word.word, " ".join(word.phonemes)) for word in utter.transcribe(text).words]


def fill(path, answers, column="sounds_like", encoding="utf-8-sig", delimiter=","):
    """Edit and save a sheet, as a spreadsheet does."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert answers.keys() <= {row["word"] for row in rows}
    rows = [row | {column: answers.get(row["word"], row[column])} for row in rows]
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture
def sheet(tmp_path):
    Utter().proof(MIXED).save(tmp_path / "sheet.csv")
    return tmp_path / "sheet.csv"


def test_the_forms_of_a_name_are_one_row_and_the_most_needed_is_first():
    first, *others = Utter().proof(NOVEL)
    assert (first.word, first.count, first.kind) == ("Raskolnikov", 4, "name")
    assert first.forms == ("Raskolnikovs", "Raskolnikov’s")
    assert first.example == "Raskolnikov met Razumihin and Ivan in London."
    assert first.our_guess == Utter().respell(first.phones)
    assert sorted(words(others)) == ["Ilya", "Ivan", "Razumihin", "Zossimov"]
    assert words(Utter().proof(NOVEL, top=1)) == ["Raskolnikov"]


def test_a_name_that_occurs_only_as_a_possessive_is_listed_bare():
    (row,) = Utter().proof("It was Zossimov's.")
    assert (row.word, list(row.phones)) == ("Zossimov", Utter().predict("Zossimov")[0].phonemes)


def test_the_other_names_show_the_language_of_one_that_the_dictionary_has():
    (among,) = (row for row in Utter().proof(NOVEL) if row.word == "Ivan")
    assert (among.our_guess, among.other_guess) == ("EYE-vuhn", "ee-VAHN")
    assert "English way" in among.why and "Russian" in among.why
    (alone,) = Utter().proof("John met Ivan in England on Monday.")
    assert alone.word == "Ivan" and "Russian" not in alone.why


def test_a_main_character_is_listed_though_nothing_is_suspected():
    assert words(Utter().proof("Then Kimberly met John. " * 20)) == ["Kimberly"]
    assert Utter().proof("Then Kimberly met John.") == []


def test_close_calls_and_skipped_text_are_listed_and_clear_cases_are_not():
    proof = Utter().proof(MIXED)
    sense, reading = only(proof, "homograph"), only(proof, "reading")
    assert (sense.word, sense.context) == ("read", CLOSE_SENSE)
    assert {sense.our_guess, sense.other_guess} == {"REED", "RED"}
    assert (reading.word, reading.context) == ("AD", CLOSE_READING)
    assert (only(proof, "letters").word, only(proof, "letters").case) == ("XQJ", "exact")
    assert {row.why for row in proof if row.kind == "skipped"} == {
        "skipped: letters of another script",
        "skipped: a footnote mark",
        "skipped: a code block",
    }


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_an_unfilled_sheet_changes_nothing_and_leaves_nothing_new(tmp_path, suffix):
    path = tmp_path / f"sheet{suffix}"
    Utter().proof(MIXED).save(path)
    checked = Utter(lexicon=path)
    assert checked.corrections() == []
    assert checked.proof(MIXED) == []
    assert words(checked.proof(f"{MIXED} The Zossimovs met Lebeziatnikov.")) == ["Lebeziatnikov"]


def test_sentences_with_semicolons_do_not_hide_the_commas(tmp_path):
    text = "Ivan came; he sat. Zossimov came; he stood. Luzhin came; he left."
    Utter().proof(text).save(tmp_path / "sheet.csv")
    assert Utter(lexicon=tmp_path / "sheet.csv").proof(text) == []


def test_an_accent_has_the_same_rows_in_its_own_phones(tmp_path):
    proof, path = Utter("british").proof(MIXED), tmp_path / "sheet.csv"
    assert words(proof) == words(Utter().proof(MIXED))
    assert list(proof[0].phones) == Utter("british").predict("Raskolnikov")[0].phonemes
    assert proof[0].our_guess.startswith("ruh-")
    proof.save(path)
    assert Utter("british", lexicon=path).corrections() == []


@pytest.mark.parametrize("saved_as", [{}, {"encoding": "cp1252", "delimiter": ";"}])
def test_an_answer_reaches_every_form_and_nothing_else(sheet, saved_as):
    fill(sheet, {"Raskolnikov": "rass-KOL-nee-koff"}, **saved_as)
    pairs = zip(said(Utter(), MIXED), said(Utter(lexicon=sheet), MIXED), strict=True)
    changed = [new for old, new in pairs if new != old]
    assert len(changed) == 4
    assert all(phones.startswith("R AE0 S K AA1 L N IY0 K AA0 F") for _, phones in changed)


def test_answers_about_one_sentence_leave_the_word_alone_elsewhere(sheet):
    proof = Utter().proof(MIXED)
    sense, reading = only(proof, "homograph"), only(proof, "reading")
    fill(sheet, {"read": sense.other_guess, "AD": reading.other_guess, "Москва": "mosk-VAH"})
    before, after = Utter(), Utter(lexicon=sheet)
    for sentence in (CLOSE_SENSE, CLOSE_READING, "The Москва."):
        assert said(after, sentence) != said(before, sentence)
    for sentence in ("They read books every day.", "The ad ran."):
        assert said(after, sentence) == said(before, sentence)
    assert after.proof(MIXED) == []


def test_edited_phones_are_an_answer_too(sheet):
    fill(sheet, {"XQJ": "Z IH1 K", "Ivan": "IY0 V AA1 N"}, "phones")
    assert [phones for _, phones in said(Utter(lexicon=sheet), "Ivan, XQJ")] == [
        "IY0 V AA1 N",
        "Z IH1 K",
    ]


def test_corrected_words_and_those_with_given_phones_are_left_out():
    utter = Utter()
    utter.correct("Raskolnikov", sounds_like="rass-KOL-nee-koff")
    utter.correct("Ivan", sounds_like="ee-VAHN")
    proof = utter.proof(f"{NOVEL} Ivan's friend was [Luzhin](/L UW1 ZH IH0 N/).")
    assert sorted(words(proof)) == ["Ilya", "Razumihin", "Zossimov"]


def test_a_foreign_phrase_is_one_row_and_spares_the_english_word(tmp_path):
    body = (
        '<p>The <i lang="fr">pas de basque</i> woke the <i lang="fr">chat</i>. We had a chat.</p>'
    )
    book, path = open_book(epub({"a.xhtml": body}), "mill.epub"), tmp_path / "sheet.csv"
    proof = Utter().proof(book)
    assert sorted((row.word, row.why, row.where) for row in proof) == [
        ("chat", "marked as French", "mill.epub"),
        ("pas de basque", "marked as French", "mill.epub"),
    ]
    proof.save(path)
    assert Utter(lexicon=path).corrections() == []
    fill(path, {"chat": "SHOO"})
    chats = [phones for word, phones in said(Utter(lexicon=path), book) if word == "chat"]
    assert chats == ["SH UW1", "CH AE1 T"]


@pytest.mark.parametrize(
    "column, text", [("sounds_like", "ee-VAHN"), ("note", "ask"), ("phones", "IY0 V AA1 N")]
)
def test_a_sheet_is_replaced_only_until_somebody_works_on_it(sheet, column, text):
    proof = Utter().proof(MIXED)
    proof.save(sheet)
    fill(sheet, {"Ivan": text}, column)
    work = sheet.read_bytes()
    with pytest.raises(UtterError, match=r"has been filled in .*Ivan"):
        proof.save(sheet)
    assert sheet.read_bytes() == work
    proof.save(sheet, force=True)
    assert sheet.read_bytes() != work


def test_a_spreadsheet_takes_the_text_as_text(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    proof = Utter().proof("=cmd|Zaraïsk\x07 went.", markup="none")
    proof.save(tmp_path / "a.csv")
    proof.save(tmp_path / "a.xlsx")
    data = (tmp_path / "a.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfword,") and b",'=cmd" in data and b",=" not in data
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.iter_rows()
    cells = {name.value: cell for name, cell in zip(header, rows[0], strict=True)}
    assert (cells["example"].value[:4], cells["example"].data_type) == ("=cmd", "s")
    assert cells["count"].value == 1


def test_the_sound_says_each_rows_number_and_its_phones():
    proof = Utter().proof("Razumihin and Razumihin met Ivan.")
    spoken = [phones for _, phones in said(Utter(), proof.to_ssml())]
    first, second = (" ".join(row.phones) for row in proof)
    assert spoken == ["T UW1", first, "TH R IY1", second]


def test_a_proof_pickles_as_its_rows():
    proof = Utter().proof(NOVEL)
    assert pickle.loads(pickle.dumps(proof)) == list(proof)


@pytest.mark.parametrize("model", [None, "british"])
def test_an_answer_that_approves_or_only_remarks_changes_nothing(tmp_path, model, caplog):
    answers = {"Raskolnikov": "OK", "Razumihin": "✓", "Zossimov": "correct.", "Ilya": "same"}
    answers |= {"Ivan": "like Evan but with a long sound at the end", "Luzhin": "wrong"}
    path = tmp_path / "sheet.csv"
    Utter(model).proof(f"{NOVEL} They met Luzhin and Fiyne.").save(path)
    fill(path, answers | {"Fiyne": "fine"})
    assert [each.word for each in Utter(model, lexicon=path).corrections()] == ["fiyne"]
    assert caplog.text.count("seems to be a remark") == 2


def test_an_answer_that_was_typed_over_our_guess_counts(sheet):
    fill(sheet, {"Ivan": "ee-VAHN", "Zossimov": "ok"}, "our_guess")
    utter = Utter(lexicon=sheet)
    assert said(utter, "Ivan") == [("ivan", "IY0 V AA1 N")]
    assert len(utter.corrections()) == 1


@pytest.mark.parametrize("made, read", [("tree", None), (None, "tree"), (None, "british")])
def test_a_blank_row_changes_nothing_under_other_rules(tmp_path, made, read):
    Utter(made).proof(f"{NOVEL} {CLOSE_SENSE} An armhole ran aslant.").save(tmp_path / "sheet.csv")
    assert Utter(read, lexicon=tmp_path / "sheet.csv").corrections() == []


def test_a_change_of_secondary_stress_alone_is_an_answer(sheet):
    phones = " ".join(Utter().proof(NOVEL)[0].phones).replace("2", "0")
    fill(sheet, {"Raskolnikov": phones}, "phones")
    assert [" ".join(each.phones) for each in Utter(lexicon=sheet).corrections()] == [phones]
