"""Dates, durations, orders, sets and codes, from pandas, Polars, Arrow and files."""

import numpy as np
import pandas as pd
import pytest

from utter import UtterError
from utter.induction import TeachableClassifier, read_table

DAYS = pd.date_range("2024-01-01", periods=60, freq="3D")
LATE = np.where(DAYS > "2024-04-12", "yes", "no")


def first_rule(X, y, **settings):
    return TeachableClassifier(**settings).fit(X, y).rules().splitlines()[0].partition("  (")[0]


def written(tmp_path, name="t.csv", **columns):
    pd.DataFrame(columns).to_csv(tmp_path / name, index=False)
    return tmp_path / name


@pytest.mark.parametrize("days", [DAYS, DAYS.date, DAYS.astype(str), DAYS.tz_localize("UTC")])
def test_dates_keep_their_order(days):
    model = TeachableClassifier().fit(pd.DataFrame({"made": days}), LATE)
    assert model.rules().startswith("if made <= 2024-04-13 then no")
    assert model.predict({"made": ["2023-05-01", "2030-01-01T09:30"]}).tolist() == ["no", "yes"]
    with pytest.raises(UtterError, match="'soon' is not a date"):
        model.predict({"made": "soon"})


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%b %d, %Y", "%d-%b-%Y", "%Y/%m/%d %H:%M"],
)
def test_a_file_may_write_its_dates_in_any_usual_way(tmp_path, caplog, form):
    model = TeachableClassifier().fit(*read_table(written(tmp_path, a=DAYS.strftime(form), k=LATE)))
    assert model.rules().startswith("if a <= 2024-04-13 then no")
    # Each of these would be on the other side of the threshold with its day and month exchanged.
    later = written(
        tmp_path, "new.csv", a=pd.to_datetime(["2024-02-11", "2024-11-02"]).strftime(form)
    )
    assert model.predict(read_table(later, like=model)[0]).tolist() == ["no", "yes"]
    assert not caplog.text


def test_a_doubtful_date_is_never_guessed_silently(tmp_path, caplog):
    path = written(tmp_path, a=["01/02/2024", "03/04/2024"], k=["p", "q"])
    assert read_table(path, day_first=True)[0].a.dt.month.tolist() == [2, 4] and not caplog.text
    assert read_table(path)[0].a.dt.month.tolist() == [1, 3] and "--day-first" in caplog.text


@pytest.mark.parametrize("form", ["{}:{:02}:00", "{} h {} min", "PT{}H{}M", "0 days {}:{:02}:00"])
def test_durations_keep_their_order(tmp_path, form):
    minutes = np.arange(10, 900, 20)
    path = written(tmp_path, wait=[form.format(*divmod(n, 60)) for n in minutes], k=minutes > 600)
    assert first_rule(*read_table(path)) == "if wait <= 10 h then False"


def test_an_ordered_category_is_cut_and_not_listed(tmp_path):
    order = ["XS", "S", "M", "L", "XL"]
    path = written(tmp_path, size=order * 6, k=[*"aaabb"] * 6)
    assert first_rule(*read_table(path, order={"size": order})) == "if size <= 'M' then a"
    with pytest.raises(UtterError, match=r"lines 2, .*'XS' has no place"):
        read_table(path, order={"size": order[1:]})


@pytest.mark.parametrize("form", ["tree", "points"])
def test_one_test_asks_for_several_names(form):
    X = pd.DataFrame({"town": [*"abcdefghij"] * 10})
    model = TeachableClassifier(form=form).fit(X, X.town.isin([*"bdg"]))
    assert "if town in {'b', 'd', 'g'} then" in model.rules() and model.get_n_leaves() <= 2
    assert model.predict({"town": ["d", "e", "unseen"]}).tolist() == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["tree", "points"])
def test_codes_are_not_memorised(form):
    random = np.random.default_rng(0)
    tickets = np.append(np.arange(300), np.repeat([300, 301, 302], 8))
    X = pd.DataFrame({"ticket": [f"T{n}" for n in tickets], "age": random.normal(size=324)})
    y = np.where(tickets >= 300, True, (X.age > 1) ^ (random.random(324) < 0.05))
    assert "ticket" not in TeachableClassifier(form=form).fit(X, y).rules()


def test_a_files_ticket_numbers_are_left_out(tmp_path, caplog):
    path = written(
        tmp_path, ticket=np.arange(90) * 7919 % 61 + 5000, a=np.arange(90) % 3, k=["p"] * 90
    )
    assert list(read_table(path)[0]) == ["a"] and "'ticket'" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_libraries_tables_are_matched_by_name(orders, library):
    module = pytest.importorskip(library)
    convert = module.from_pandas if library == "polars" else module.Table.from_pandas
    X, y = orders[0].drop(columns="size"), orders[1] > 8
    model = TeachableClassifier().fit(convert(X), y)
    assert model.rules() == TeachableClassifier().fit(X, y).rules()
    assert (model.predict(convert(X.iloc[:, ::-1])) == model.predict(X)).all()
    with pytest.raises(UtterError, match=r"lacks the column.*'town'"):
        model.predict(convert(X.rename(columns={"town": "city"})))


def test_a_cell_that_swallowed_rows_is_warned_of(tmp_path, caplog):
    (tmp_path / "t.csv").write_text('a,b,k\n"two\nlines",1,p\n"x,2,p\ny,3,q\nz",4,q\nx,5,p\n')
    assert len(read_table(tmp_path / "t.csv")[0]) == 3
    assert caplog.text.count("cell swallowed") == 1 and "line 4: a quoted cell" in caplog.text
