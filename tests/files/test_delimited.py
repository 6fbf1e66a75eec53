import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from utter.files.delimited import find_delimiter, format_row, split_rows


def rows(text, delimiter="\t"):
    return list(split_rows(enumerate(text.split("\n"), 1), delimiter))


@pytest.mark.parametrize("cell", ["=1+1", "+x", "-ing", "@home", " =x", "007", "3-4", "1e5"])
def test_what_a_spreadsheet_would_compute_is_written_as_text(cell):
    (written,) = next(csv.reader([format_row([cell])], delimiter="\t"))
    assert written == f"'{cell}"


def test_ordinary_cells_and_numbers_are_written_plainly():
    assert format_row(["'bout", "B AW1 T", None, -1, 0.5]) == "'bout\tB AW1 T\t\t-1\t0.5"


@given(
    st.lists(st.lists(st.text("a0 '\"=-#\t\n,é", max_size=5), min_size=1, max_size=4), min_size=1)
)
def test_tables_read_back_whole(table):
    assert [cells for _, cells in rows("\n".join(map(format_row, table)))] == table


def test_a_lone_quote_swallows_nothing():
    assert rows('"quote\tK W OW1 T\nbee\t"b i') == [
        (1, ['"quote', "K W OW1 T"]),
        (2, ["bee", '"b i']),
    ]


def test_rows_keep_their_line_numbers_after_a_cell_of_several_lines():
    assert rows('a,"one\ntwo",c\nd,e', ",") == [(1, ["a", "one\ntwo", "c"]), (3, ["d", "e"])]


@pytest.mark.parametrize(
    ("lines", "delimiter"),
    [
        (["a\tb, c", "d\te, f"], "\t"),
        (["a;b;0,5", "d;e;0,25"], ";"),
        (['"a;x",b', '"d;y",e'], ","),
        (["a b\t", "d e\t"], None),
    ],
)
def test_the_delimiter_is_the_one_that_splits_the_rows(lines, delimiter):
    assert find_delimiter(lines) == delimiter
