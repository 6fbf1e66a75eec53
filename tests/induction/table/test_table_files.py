"""A table gives the same rows however it was saved."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from utter import UtterError
from utter.induction import TeachableClassifier, read_table
from utter.induction.table.files import grid

CLEAN = """\
town,price,open,kind
Zürich,1234.5,true,shop
Köln,-2.25,false,stall
Zürich,,true,shop
,7,false,stall
Köln,0.5,true,shop
"""
ARFF = """\
% shops
@RELATION 'some shops'
@attribute town {Zürich, 'Köln'}
@attribute 'price' REAL % euros
@attribute open {false,true}
@attribute "kind"\t{ shop, stall }
@DATA
Zürich, 1234.5, true, shop
{0 'K\\öln', 1 -2.25, 3 stall}
{1 ?, 2 true}
?,7,false,"stall" % a remark
Köln\t0.5\ttrue\tshop
"""
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)
FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\xa0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.50"'),
    "a stated separator": f"sep=;\n{GERMAN}",
    "marks of gaps": CLEAN.replace(",,", ",NA,").replace("\n,", "\n?,"),
    "a spreadsheet's error": CLEAN.replace(",,", ",#DIV/0!,"),
    "a dash": CLEAN.replace(",,", ", - ,"),
    "brackets": CLEAN.replace("-2.25", "(2.25)"),
    "typography": CLEAN.replace("-2", "−２"),
    "capitals": CLEAN.replace("true", "TRUE").replace("0.5,TRUE,shop", "0.5,True,Shop"),
    "titles": f"Shops,,,\nMade on,Monday\n\n{CLEAN}",
    "units": f"{HEADER}\n,EUR,,\n{BODY}",
    "totals": f"{CLEAN}Total,1239.75,,\n,,,\nSource: the market\n",
    "two files in one": CLEAN.replace("\n,7", f"\n{HEADER}\n,7"),
    "trailing separators": CLEAN.replace("\n", ",\r\n"),
    "spaces": CLEAN.replace(",,", ",?,").replace("\n,", "\n?,").replace(",", "   "),
    "R": "\n".join([HEADER, *(f'"{n}",{row}' for n, row in enumerate(BODY.split(), 1))]),
    "arff": ARFF,
}


@pytest.fixture
def read(tmp_path):
    def read(content, target=None, written="utf-8", **options):
        (tmp_path / "t.csv").write_bytes(content.encode(written))
        return read_table(tmp_path / "t.csv", target, **options)

    return read


def cells(table):
    frame = pd.concat(table, axis=1).astype(object)
    return frame.where(frame.notna(), None).to_dict("list")


EXPECTED = {
    "town": ["Zürich", "Köln", "Zürich", None, "Köln"],
    "price": [1234.5, -2.25, None, 7, 0.5],
    "open": [True, False, True, False, True],
    "kind": ["shop", "stall", "shop", "stall", "shop"],
}


@pytest.mark.parametrize("form", FORMS)
def test_untidy_forms_give_the_same_rows(read, form):
    assert cells(read(FORMS[form], "Kind")) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_give_the_same_rows(read, encoding):
    assert cells(read(CLEAN, written=encoding)) == EXPECTED


def test_a_workbook_gives_the_same_rows(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Shops")
    for row in (["Our shops"], [], list(EXPECTED), *zip(*EXPECTED.values(), strict=True)):
        sheet.append([None, *row])
    book.save(tmp_path / "t.xlsx")
    X, y = read_table(tmp_path / "t.xlsx", "kind", sheet="shops")
    assert cells((X, y)) == EXPECTED and X.index.tolist() == [4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("content", "decimal", "first", "warned"),
    [
        ("a;k\n1,234;x\n5;y", None, 1.234, True),
        ('a,k\n"1,234",x\n5,y', None, 1234, True),
        ("a;k\n1,234;x\n5;y", ".", 1234, False),
        ("a;b;k\n1,234;0,5;x\n5;1;y", None, 1.234, False),
        ("a;b;k\n1.234;0,5;x\n5;1;y", None, 1234, True),
        ("a;b;k\n1.234;0.5;x\n5;1;y", None, 1.234, False),
        ("a,k\n1.234,x\n5,y", None, 1.234, False),
    ],
)
def test_a_doubtful_decimal_mark_is_never_guessed_silently(
    read, caplog, content, decimal, first, warned
):
    assert read(content, decimal=decimal)[0].a.iloc[0] == first
    assert ("line 2, column 'a'" in caplog.text and "--decimal" in caplog.text) == warned


def column(values, name="a"):
    return f"{name};other;k\n" + "".join(f"{v};{n % 2};x\n" for n, v in enumerate(values))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["$1.50", "-$2", "$3"], [1.5, -2, 3]),
        (["5 kg", "7,5 kg", "9"], [5, 7.5, 9]),
        (["5 kg", "7 lb", "9 kg"], None),
        (["2", "4", "5more"], None),
        (["AA", "Aa", "aa"], None),
        (["none", "some", "-"], None),
        (["12345678901234567", "12345678901234568"], None),
        (["1_000", "1.2.3", "e"], None),
    ],
)
def test_numbers_are_told_from_names(read, values, expected):
    assert read(column(values))[0].a.tolist() == (expected or values)


def test_a_stray_word_among_numbers_is_named(read, caplog):
    content = column([1.5, 2, 3, 4, 5, 5, "about 6"])
    assert np.isnan(read(content)[0].a[8])
    assert "line 8, column 'a': 'about 6' is not a number" in caplog.text
    assert read(content, text=["a"])[0].a[8] == "about 6"


def test_the_marks_of_gaps_can_be_replaced(read):
    X, _ = read(column(["NA", "EU", "-999"]), missing=["-999"])
    assert X.a.isna().tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("name", "values", "left_out"),
    [
        ("a", range(1, 11), True),
        ("a", [3, 9, 0, 1, 8, 2, 7, 4, 6, 5], True),
        ("a", [1, 2, 3, 5, 6, 7, 8, 9, 11, 12], True),
        ("PatientID", [507, 13, 9981, 77], True),
        ("a", [f"P{n}" for n in range(10)], True),
        ("paid", [507, 13, 9981, 77, 5, 61, 300, 42, 8, 19], False),
        ("a", [n / 4 for n in range(10)], False),
    ],
)
def test_a_column_that_numbers_the_rows_is_left_out(read, caplog, name, values, left_out):
    assert (name not in read(column(values, name))[0]) == left_out
    assert (f"column {name!r} only n" in caplog.text) == left_out
    assert name in read(column(values, name), keep=[name])[0]


def test_classes_are_whole_numbers_or_text_and_rows_without_one_are_named(read, caplog):
    assert read("a,k\nx,1\ny,2.0\nz,?")[1].to_dict() == {2: 1, 3: 2}
    assert "line 4: left out, with no class" in caplog.text
    assert read("a,k\nx,1\ny,U")[1].tolist() == ["1", "U"]


def test_a_table_without_a_header(read):
    with pytest.raises(UtterError, match="--no-header"):
        read(BODY)
    X, y = read(BODY, "1", header=False, ignore=["4"])
    assert (list(X), y.name, len(y)) == (["column 2", "column 3"], "column 1", 4)


def test_further_rows_are_read_as_the_models_were(read):
    model = TeachableClassifier().fit(*read("code,size,k\n1,1.5,1\nx,2,2\nBig,3,2"))
    X, y = read("SIZE;note;Code\n2,5;hello;1.0\n;;big\n1;;7", like=model)
    assert y is None and cells([X]) == {"code": ["1", "Big", "7"], "size": [2.5, None, 1]}
    assert read("code,size,k\n1,1,3\n1,1,", like=model)[1].tolist() == [3, None]
    with pytest.raises(UtterError, match="line 2, column 'size': 'tall' is not a number"):
        read("code,size\n1,tall", like=model)


@pytest.mark.parametrize(
    ("content", "target", "cause"),
    [
        ("", None, "is empty"),
        (HEADER, None, "no rows"),
        (CLEAN, "knid", "did you mean 'kind'"),
        (CLEAN.replace("0.5", "0,5"), None, "line 6: 5 cells"),
        (CLEAN.replace("open", "town"), None, "two columns are named 'town'"),
        ("k\nx\ny", None, "no column to learn from"),
        (column(range(30)), "a", "holds ids"),
        (ARFF.replace("?,7,", "?,"), None, "line 11: 3 values for 4"),
        (ARFF.replace("3 stall", "4 stall"), None, "line 9: expected pairs"),
        (ARFF.replace("REAL", "relational"), None, "line 4: cannot read"),
    ],
)
def test_bad_files_are_refused_by_name(read, content, target, cause):
    with pytest.raises(UtterError, match=rf"t\.csv.*{cause}"):
        read(content, target)


@pytest.mark.parametrize("content", [CLEAN, ARFF])
@pytest.mark.parametrize("limit", ["MAX_COLUMNS", "MAX_CELLS"])
def test_a_table_past_a_limit_is_refused(read, monkeypatch, content, limit):
    monkeypatch.setattr(grid, limit, 3)
    with pytest.raises(UtterError, match="over 3 c"):
        read(content)


@pytest.mark.parametrize("written", ["-999", "-999.0", "-999,00", "-9.99e2"])
def test_a_number_that_marks_missing_cells_is_matched_by_value_and_remembered(
    read, tmp_path, written
):
    content = f"t;k\n1;p\n{written};q\n5;p\n"
    X, y = read(content, missing=["-999"])
    TeachableClassifier().fit(X, y).save(tmp_path / "m")
    later, _ = read(content, like=TeachableClassifier.load(tmp_path / "m"))
    assert X.t.isna().tolist() == later.t.isna().tolist() == [False, True, False]


def test_numbers_with_leading_zeros_get_a_warning(read, caplog):
    read("zip,month,k\n01234,01,p\n75001,11,q\n")
    assert "'01234' is read as a number" in caplog.text and "month" not in caplog.text
