"""Checking a table's exported rules against the library, each run as its users would run it.

Every target is given rows of plain cells: None, a name, or a number. A date is its seconds, except
in the scripts and in SQL, which are given it as a date. Each target returns, for every row, the
answer and the probability of the last class, or None where the target has none.
"""

import json
import math
import re
import sqlite3
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scripts.checks.targets import CORTEX_M0, SANITIZERS, STRICT, run
from utter.induction.table import features, times
from utter.induction.table.features import BOOLEAN, DATE, ORDERED, TEXT
from utter.induction.table.regressor import Teachable

Cells = list[list[Any]]
Answers = list[tuple[Any, float | None]]
UNO = ("-Os", "-mmcu=atmega328p")

# Prints the answer of `row` as a number, and the probability of the last class in millionths.
_REPORT = r"""
static void report(const rules_value *row)
{
#if HAS_CLASSES
    float shares[RULES_CLASSES];
    rules_probabilities(row, shares);
    printf("<%d %ld>\n", rules_predict(row), (long)(shares[RULES_CLASSES - 1] * 1e6f));
#elif defined(__AVR__)
    char text[20];
    printf("<%s 0>\n", dtostre(rules_predict(row), text, 7, 0));
#else
    printf("<%.17g 0>\n", rules_predict(row));
#endif
}
"""
_HEAD = '#include <stdio.h>\n#include <stdlib.h>\n#define RULES_HEADER\n#include "rules.c"\n'
# Reads cells that each end in a NUL.
_HOST_DRIVER = r"""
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
            row[column].number = *cell ? READ(cell, NULL) : RULES_MISSING;
        length = 0;
        if ((column = (column + 1) % RULES_COLUMNS) == 0)
            report(row);
    }
    return 0;
}
"""
# The rows are in flash: a number as the bytes of a float, and a name with a NUL after it.
_UNO_DRIVER = r"""
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <string.h>
static const unsigned char data[] PROGMEM = {DATA};
static int put(char c, FILE *stream)
{
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = c;
    return 0;
}
int main(void)
{
    static char names[600];
    rules_value row[RULES_COLUMNS];
    UCSR0B = _BV(TXEN0);
    fdevopen(put, NULL);
    for (const unsigned char *at = data; at < data + sizeof data; report(row)) {
        char *name = names;
        for (int column = 0; column < RULES_COLUMNS; column++)
            if (rules_is_text[column]) {
                size_t size = strlen(row[column].text = strcpy_P(name, (const char *)at)) + 1;
                name += size, at += size;
            } else {
                memcpy_P(&row[column].number, at, 4);
                at += 4;
            }
    }
    cli();
    sleep_mode();
}
"""
_NODE_DRIVER = """
import { predict, probabilities, CLASSES } from "./rules.mjs";
const answer = (row) => [predict(row), probabilities(row)[CLASSES.at(-1)] ?? null];
console.log(JSON.stringify(JSON.parse(ROWS).map(answer)));
"""
_PYTHON_DRIVER = """
last = CLASSES[-1] if CLASSES else None
answers = [(predict(row), probabilities(row).get(last)) for row in rows]
"""


def _classes(model: Teachable) -> list[Any]:
    return model.classes_.tolist() if hasattr(model, "classes_") else []


def _plain_cells(model: Teachable, table: pd.DataFrame) -> Cells:
    columns = []
    for feature in model.features_:
        cells = table[feature.name]
        if feature.kind in (TEXT, ORDERED):
            columns.append([None if pd.isna(cell) else features.name_of(cell) for cell in cells])
        else:
            numbers = feature.read(cells, learn=False)[1].tolist()
            columns.append([None if math.isnan(number) else number for number in numbers])
    return list(map(list, zip(*columns, strict=True)))


def _with_written_dates(model: Teachable, rows: Cells) -> Cells:
    dates = [feature.kind == DATE for feature in model.features_]
    return [
        [
            times.word_date(c) if is_date and c is not None else c
            for c, is_date in zip(row, dates, strict=True)
        ]
        for row in rows
    ]


@contextmanager
def _folder(files: dict[str, str]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as name:
        for file, text in files.items():
            Path(name, file).write_text(text, encoding="utf-8")
        yield Path(name)


def _c_flags(model: Teachable) -> list[str]:
    return [*STRICT, "-DRULES_WITH_PROBABILITIES", f"-DHAS_CLASSES={int(bool(_classes(model)))}"]


def _c_answers(model: Teachable, output: str) -> Answers:
    classes, found = _classes(model), re.findall(r"<(\S+) (\d+)>", output)
    return [(classes[int(a)], int(b) / 1e6) if classes else (float(a), None) for a, b in found]


def in_c(model: Teachable, rows: Cells, read: str = "strtod") -> Answers:
    cells = "".join(("" if cell is None else str(cell)) + "\0" for row in rows for cell in row)
    with _folder(
        {"rules.c": model.export("c"), "main.c": _HEAD + _REPORT + _HOST_DRIVER}
    ) as folder:
        flags = ("-std=c99", *_c_flags(model), *SANITIZERS, f"-DREAD={read}")
        run("gcc", *flags, "rules.c", "main.c", folder=folder)
        return _c_answers(model, run(folder / "a.out", data=cells.encode()))


def in_c_with_floats(model: Teachable, rows: Cells) -> Answers:
    """As `in_c`, but each number has been through a float, as a sensor's reading has."""
    return in_c(model, rows, "strtof")


def on_uno(model: Teachable, rows: Cells) -> Answers:
    """On an emulated ATmega328P, whose double has 32 bits. The rows must fit in its flash."""
    names = [feature.kind in (TEXT, ORDERED) for feature in model.features_]
    data = b"".join(
        (cell or "").encode() + b"\0" if is_name else np.array(cell, float).astype("<f4").tobytes()
        for row in rows
        for cell, is_name in zip(row, names, strict=True)
    )
    driver = _HEAD + _REPORT + _UNO_DRIVER.replace("DATA", ",".join(map(str, data)))
    with _folder({"rules.c": model.export("c"), "main.c": driver}) as folder:
        run("avr-gcc", "-std=c99", *UNO, *_c_flags(model), "rules.c", "main.c", folder=folder)
        output = run("sh", "-c", "simavr -m atmega328p -f 16000000 a.out 2>&1", folder=folder)
    return _c_answers(model, output)


def flash_bytes(model: Teachable) -> int:
    """The size on a Cortex-M0. It is linked with no library at all, and may have no variables."""
    with _folder({"rules.c": model.export("c")}) as folder:
        flags = ("-std=c99", *STRICT, *CORTEX_M0, "-ffreestanding", "-nostdlib")
        run("arm-none-eabi-gcc", *flags, "-Wl,-e,rules_predict", "rules.c", folder=folder)
        _, sizes = run("arm-none-eabi-size", folder / "a.out").splitlines()
    text_bytes, data_bytes, *_ = sizes.split()
    if data_bytes != "0":
        raise RuntimeError(f"the rules take {data_bytes} bytes of RAM")
    return int(text_bytes)


def in_python(model: Teachable, rows: Cells) -> Answers:
    names = [feature.name for feature in model.features_]
    module: dict[str, Any] = {
        "rows": [dict(zip(names, row, strict=True)) for row in _with_written_dates(model, rows)]
    }
    exec(model.export("python") + _PYTHON_DRIVER, module)
    return module["answers"]


def in_micropython(model: Teachable, rows: Cells) -> Answers:
    program = (
        f"{model.export('python')}\nimport json\ninf = float('inf')\n"
        f"rows = {_with_written_dates(model, rows)!a}{_PYTHON_DRIVER}print(json.dumps(answers))\n"
    )
    with _folder({"main.py": program}) as folder:
        return json.loads(run("micropython", "-X", "heapsize=256M", folder / "main.py"))


def in_node(model: Teachable, rows: Cells) -> Answers:
    names = [feature.name for feature in model.features_]
    objects = [dict(zip(names, row, strict=True)) for row in _with_written_dates(model, rows)]
    driver = _NODE_DRIVER.replace("ROWS", json.dumps(json.dumps(objects)))
    with _folder({"rules.mjs": model.export("js"), "main.mjs": driver}) as folder:
        return json.loads(run("node", folder / "main.mjs"))


def in_json(model: Teachable, rows: Cells) -> Answers:
    """Walk the exported JSON as the reference manual describes the format."""
    rules = json.loads(model.export("json"))
    names, classes = [column["name"] for column in rules["columns"]], rules["classes"]
    is_text = [column["kind"] == "text" for column in rules["columns"]]

    def key(cells: Sequence[Any]) -> tuple:
        pairs = zip(cells, is_text, strict=True)
        return tuple(cell if text or cell is None else float(cell) for cell, text in pairs)

    def outcome(node: dict[str, Any]) -> Any:
        return node.get("class", node.get("number"))

    exceptions = {key(list(case["row"].values())): outcome(case) for case in rules["exceptions"]}

    def answer(row: dict[str, Any]) -> Any:
        node, totals = rules["nodes"][0], np.zeros(len(classes) or 1)
        while "test" in node or "add" in node:
            cell = row.get(node.get("column", node.get("per")))
            if "add" in node:
                units = (
                    node.get("if_missing", 1)
                    if cell is None
                    else np.clip(cell, node["low"], node["high"])
                )
                for index, points in node["add"]:
                    totals[index] += points * units
                node = rules["nodes"][node["next"]]
                continue
            if node["test"] == "=":
                passed = cell == node["value"]
            else:
                passed = cell is not None and (cell > node["value"]) == (node["test"] == ">")
            node = rules["nodes"][node["yes" if passed else "no"]]
        if "points_to_double" in node:
            return classes[totals.argmax()] if classes else totals[0]
        return outcome(node)

    walked = (answer(dict(zip(names, row, strict=True))) for row in rows)
    return [(exceptions.get(key(row), each), None) for row, each in zip(rows, walked, strict=True)]


def _in_sql(model: Teachable, rows: Cells, connection: Any, types: dict[str, str]) -> Answers:
    quoted = ['"' + feature.name.replace('"', '""') + '"' for feature in model.features_]
    kinds = [types.get(feature.kind, "DOUBLE") for feature in model.features_]
    connection.execute(
        f"CREATE TABLE t ({', '.join(map(' '.join, zip(quoted, kinds, strict=True)))})"
    )
    cells = _with_written_dates(model, rows)
    for start in range(0, len(cells), 100):
        batch = cells[start : start + 100]
        marks = ", ".join([f"({', '.join('?' * len(kinds))})"] * len(batch))
        connection.execute(f"INSERT INTO t VALUES {marks}", [cell for row in batch for cell in row])
    classes = _classes(model)
    share = model.export("sql", probability_of=classes[-1]) if classes else "NULL"
    query = f"SELECT {model.export('sql')}, {share} FROM t ORDER BY rowid"
    return connection.execute(query).fetchall()


def in_sqlite(model: Teachable, rows: Cells) -> Answers:
    with closing(sqlite3.connect(":memory:")) as connection:
        return _in_sql(model, rows, connection, dict.fromkeys((TEXT, ORDERED, DATE), "TEXT"))


def in_duckdb(model: Teachable, rows: Cells) -> Answers:
    import duckdb

    types = {TEXT: "TEXT", ORDERED: "TEXT", DATE: "TIMESTAMP", BOOLEAN: "BOOLEAN"}
    with closing(duckdb.connect(config={"threads": 1})) as connection:
        return _in_sql(model, rows, connection, types)


TARGETS: dict[str, Callable[[Teachable, Cells], Answers]] = {
    "c": in_c,
    "python": in_python,
    "json": in_json,
    "sqlite": in_sqlite,
    "duckdb": in_duckdb,
    "node": in_node,
    "micropython": in_micropython,
    "c with floats": in_c_with_floats,
    "uno": on_uno,
}


def with_edge_cases(model: Teachable, table: pd.DataFrame) -> pd.DataFrame:
    """The table, with extra rows for each test of the rules.

    The extra rows reach that test with a cell that is on the threshold, just to either side of it,
    never seen in training, or missing.
    """
    kinds = {feature.name: feature.kind for feature in model.features_}
    rows = pd.DataFrame(_plain_cells(model, table), columns=list(kinds), dtype=object)
    nodes = json.loads(model.export("json"))["nodes"]
    reaching = np.zeros((len(nodes), len(rows)), bool)
    reaching[0] = True
    extra = []
    for node, arrived in zip(nodes, reaching, strict=True):
        if "next" in node:
            reaching[node["next"]] |= arrived
        if "test" not in node:
            continue
        column, value = node["column"], node["value"]
        if node["test"] == "=":
            passed = np.array([cell == value for cell in rows[column]])
            edges = [value, f"{value}?"]
        else:
            numbers = rows[column].to_numpy(float, na_value=np.nan)
            passed = numbers <= value if node["test"] == "<=" else numbers > value
            edges = [value, math.nextafter(value, -math.inf), math.nextafter(value, math.inf)]
            if kinds[column] in (DATE, BOOLEAN):
                edges = [round(value) + step for step in (-1, 0, 1)] if 1 < value < 1e10 else [0, 1]
        reaching[node["yes"]] |= arrived & passed
        reaching[node["no"]] |= arrived & ~passed
        for row in rows[arrived][:1].to_dict("records"):
            extra += [{**row, column: cell} for cell in (*edges, None)]
    return pd.DataFrame([*rows.to_dict("records"), *extra], dtype=object)


def disagreements(model: Teachable, table: pd.DataFrame, targets: Sequence[str]) -> dict[str, int]:
    """For each target, the rows whose answer or probability differs from that of the library."""
    rows, classes = _plain_cells(model, table), _classes(model)
    expected = model.predict(table).tolist()
    shares = model.predict_proba(table)[:, -1] if hasattr(model, "predict_proba") else expected
    counts = dict.fromkeys(targets, 0)
    for target in targets:
        tolerance = 1e-4 if target in ("uno", "c with floats") else 1e-12
        found = TARGETS[target](model, rows)
        for (answer, share), right, right_share in zip(found, expected, shares, strict=True):
            if classes:
                is_close = share is None or abs(share - right_share) <= max(tolerance, 3e-6)
                counts[target] += answer != right or not is_close
            else:
                counts[target] += not math.isclose(
                    answer, right, rel_tol=tolerance, abs_tol=tolerance
                )
    return counts
