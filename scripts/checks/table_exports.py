"""Checking a table's exported rules against the library, each run as its users would run it."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from scripts.checks.targets import CORTEX_M0, SANITIZERS, STRICT, run
from utter.induction import TeachableClassifier
from utter.induction.table.features import name_of

# Reads cells that each end in a NUL, and writes each row's class in the same way.
_DRIVER = r"""
#include <stdio.h>
#include <stdlib.h>
#define RULES_HEADER
#include "rules.c"
int main(void)
{
    rules_value row[RULES_COLUMNS];
    static char cells[RULES_COLUMNS][4096];
    int column = 0, length = 0, byte;
    while ((byte = getchar()) != EOF) {
        char *cell = cells[column];
        if ((cell[length++] = (char)byte))
            continue;
        if (rules_is_text[column])
            row[column].text = *cell ? cell : NULL;
        else
            row[column].number = *cell ? strtod(cell, NULL) : RULES_MISSING;
        length = 0;
        if ((column = (column + 1) % RULES_COLUMNS) == 0)
            printf("%s%c", rules_classes[rules_predict(row)], 0);
    }
    return 0;
}
"""


def _predict_in_c(model: TeachableClassifier, table: pd.DataFrame) -> list[str]:
    kinds = [column["kind"] for column in json.loads(model.export("json"))["columns"]]

    def cell_text(kind: str, cell: Any) -> str:
        if pd.isna(cell):
            return ""
        return name_of(cell) if kind == "text" else repr(float(cell))

    cells = "".join(
        cell_text(kind, cell) + "\0"
        for row in table.itertuples(index=False)
        for kind, cell in zip(kinds, row, strict=True)
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rules.c").write_text(model.export("c"), encoding="ascii")
        (folder / "driver.c").write_text(_DRIVER, encoding="ascii")
        run("gcc", "-std=c99", *STRICT, *SANITIZERS, "rules.c", "driver.c", folder=folder)
        return run(folder / "a.out", data=cells.encode()).split("\0")[:-1]


def flash_bytes(model: TeachableClassifier) -> int:
    """The size on a Cortex-M0. It is linked with no library at all, and may have no variables."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rules.c").write_text(model.export("c"), encoding="ascii")
        flags = ("-std=c99", *STRICT, *CORTEX_M0, "-ffreestanding", "-nostdlib")
        run("arm-none-eabi-gcc", *flags, "-Wl,-e,rules_predict", "rules.c", folder=folder)
        _, sizes = run("arm-none-eabi-size", folder / "a.out").splitlines()
    text_bytes, data_bytes, *_ = sizes.split()
    if data_bytes != "0":
        raise RuntimeError(f"the rules take {data_bytes} bytes of RAM")
    return int(text_bytes)


def _predict_in_python(model: TeachableClassifier, table: pd.DataFrame) -> list[Any]:
    module: dict[str, Any] = {}
    exec(model.export("python"), module)
    return [module["predict"](row) for row in table.to_dict("records")]


def _predict_in_json(model: TeachableClassifier, table: pd.DataFrame) -> list[Any]:
    """Walk the exported JSON as the reference manual describes the format."""
    rules = json.loads(model.export("json"))
    kinds = {column["name"]: column["kind"] for column in rules["columns"]}

    def cells(row: dict[Any, Any]) -> dict[str, Any]:
        known = {k: v for k, v in row.items() if not pd.isna(v) and v != ""}
        return {k: name_of(v) if kinds[k] == "text" else float(v) for k, v in known.items()}

    exceptions = {
        frozenset(cells(case["row"]).items()): case["class"] for case in rules["exceptions"]
    }

    def answer(row: dict[str, Any]) -> Any:
        node = rules["nodes"][0]
        while "class" not in node:
            if node["test"] == "=":
                passed = row.get(node["column"]) == node["value"]
            else:
                cell = row.get(node["column"], math.nan)
                passed = cell <= node["value"] if node["test"] == "<=" else cell > node["value"]
            node = rules["nodes"][node["yes" if passed else "no"]]
        return exceptions.get(frozenset(row.items()), node["class"])

    return [answer(cells(row)) for row in table.to_dict("records")]


def with_edge_cases(model: TeachableClassifier, table: pd.DataFrame) -> pd.DataFrame:
    """The table, with extra rows for each test of the tree.

    The extra rows reach that test with a cell that is on the threshold, just to either side of it,
    never seen in training, or missing.
    """
    nodes = json.loads(model.export("json"))["nodes"]
    reaching = {0: table}  # the rows that reach each node
    extra = []
    for index, node in enumerate(nodes):
        rows = reaching.pop(index)
        if "class" in node:
            continue
        column, value = node["column"], node["value"]
        if node["test"] == "=":
            names = rows[column].map(name_of, na_action="ignore").astype(object).fillna("")
            passed = names == (value or "")
            edge_cells = [value, f"{value}?"]
        else:
            numbers = rows[column].astype(float)
            passed = numbers <= value if node["test"] == "<=" else numbers > value
            edge_cells = [value, math.nextafter(value, -math.inf), math.nextafter(value, math.inf)]
        reaching[node["yes"]], reaching[node["no"]] = rows[passed], rows[~passed]
        for row in rows[:1].to_dict("records"):
            extra += [{**row, column: cell} for cell in (*edge_cells, None)]
    return pd.DataFrame([*table.to_dict("records"), *extra], dtype=object)


def disagreements(model: TeachableClassifier, table: pd.DataFrame) -> dict[str, int]:
    """For each format, the number of rows whose answer differs from that of the library."""
    expected = model.predict(table).tolist()
    counts = {}
    for name, answer in (
        ("c", _predict_in_c),
        ("python", _predict_in_python),
        ("json", _predict_in_json),
    ):
        wanted = map(str, expected) if name == "c" else expected
        counts[name] = sum(a != b for a, b in zip(answer(model, table), wanted, strict=True))
    return counts
