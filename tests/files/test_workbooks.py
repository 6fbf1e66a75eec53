import datetime
import sys
import zipfile

import openpyxl
import pytest

from utter.core.errors import InputError
from utter.files import workbooks
from utter.files.workbooks import is_workbook, read_sheet


@pytest.fixture
def book(tmp_path):
    book = openpyxl.Workbook()  # its first sheet stays empty
    sheet = book.create_sheet("Words")
    for row in [["Title"], [], [None, " a ", 2.0, 0.5, datetime.date(2020, 1, 2), None]]:
        sheet.append(row)
    book.create_sheet("Notes").append(["note"])
    book.save(tmp_path / "book.dat")
    return tmp_path / "book.dat"


def test_the_first_sheet_that_holds_anything_is_read_as_text(book, caplog):
    assert is_workbook(book)
    assert list(read_sheet(book)) == [(1, ["Title"]), (3, ["", "a", "2", "0.5", "2020-01-02"])]
    assert "not 'Notes'" in caplog.text


def test_another_sheet_can_be_named(book):
    assert list(read_sheet(book, "notes")) == [(1, ["note"])]
    with pytest.raises(InputError, match="did you mean 'Notes'"):
        list(read_sheet(book, "Note"))


def test_a_damaged_workbook_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "bad.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    with pytest.raises(InputError, match=r"bad\.xlsx is a damaged workbook"):
        list(read_sheet(tmp_path / "bad.xlsx"))


def test_a_workbook_past_the_limit_is_refused(book, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        list(read_sheet(book))


def test_without_the_extra_the_error_names_it(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"\[xlsx\] extra"):
        list(read_sheet(book))


def test_a_sheet_that_utter_wrote_is_read_though_notes_were_put_before_it(tmp_path):
    workbooks.write_sheet(tmp_path / "a.xlsx", [["word"]])
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.create_sheet("Notes", 0).append(["Thank you"])
    book.save(tmp_path / "a.xlsx")
    assert list(read_sheet(tmp_path / "a.xlsx")) == [(1, ["word"])]
