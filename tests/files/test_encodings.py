import codecs
import gzip
import io
import os
import random
import re
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from utter.cli.inputs import clean_argument, input_lines, input_text
from utter.core.errors import InputError
from utter.files.encodings import BLOCK, read_chunks, read_lines, split_lines

TEXT = "He said “naïve café” — it cost £5.\r\nDon’t go.\n"


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / "in.txt").write_bytes(data)
        return "".join(read_chunks(tmp_path / "in.txt", encoding))

    return read


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [TEXT, "a", "дом\tд о м\n", "молоко", TEXT * 3000], ids=len)
def test_unicode_is_read_with_or_without_a_mark(read, text, encoding, mark):
    assert read((mark + text).encode(encoding)) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        ("café", "cp1252"),
        ("CAFÉ  K AE0 F EY1", "cp1252"),
        ("It’s", "cp1252"),
        ("«CAFÉ» à 5 €, déjà", "cp1252"),
        (TEXT, "mac-roman"),
        ("Le garçon a été très déçu à Noël.", "cp850"),
        ("Zażółć gęślą jaźń, proszę.", "cp1250"),
        ("Вчера мы долго говорили о погоде.", "cp1251"),
        ("Вчера мы долго говорили о погоде.", "koi8-r"),
        ("Καλημέρα σας, τι κάνετε σήμερα;", "cp1253"),
    ],
)
def test_a_legacy_code_page_is_recognised_and_named(read, caplog, text, encoding):
    assert read(text.encode(encoding)) == text
    assert f"read as {encoding}" in caplog.text


def test_a_code_page_may_first_show_deep_in_the_file(read, caplog):
    text = "plain line\n" * 20_000 + "café\n"
    assert read(text.encode("cp1252")) == text
    assert "line 20001" in caplog.text


def test_a_doubtful_encoding_is_refused_until_it_is_named(read):
    data = "これは日本語です".encode("shift-jis")
    with pytest.raises(InputError, match=r"in\.txt, line 1.*--encoding"):
        read(data)
    assert read(data, "shift-jis") == "これは日本語です"


def test_a_stray_byte_in_utf8_is_named_by_line(read):
    with pytest.raises(InputError, match="line 2: byte 0xE9 is not valid UTF-8"):
        read("naïve café\ncaf".encode() + b"\xe9\n")


def test_a_mark_overrules_the_named_encoding(read):
    assert read(codecs.BOM_UTF8 + "é".encode(), "latin-1") == "é"
    assert read("abc".encode("utf-16-be"), "utf-16") == "abc"


@pytest.mark.parametrize("name", ["klingon", "base64"])
def test_an_unknown_encoding_is_refused(read, name):
    with pytest.raises(InputError, match=f"unknown encoding '{name}'"):
        read(b"a", name)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (random.Random(0).randbytes(5000), "binary"),
        (bytes(100), "binary"),
        (b"\x7fELF\x02\x01\x01" + bytes(9), "binary"),
        (gzip.compress(b"hello"), "gzip"),
        (b"PK\x03\x04 and so on", "workbook"),
    ],
    ids=["noise", "zeros", "program", "gzip", "zip"],
)
def test_binary_is_refused(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.slow
@given(st.binary(max_size=40))
def test_any_bytes_are_text_or_a_clear_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_bytes(data)
    try:
        assert "\0" not in "".join(read_chunks(path))
    except InputError as error:
        assert str(path) in str(error)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent"):
        list(read_chunks(tmp_path / "absent"))
    with pytest.raises(InputError, match="is a folder"):
        list(read_chunks(tmp_path))


def test_text_without_line_ends_comes_in_bounded_pieces(tmp_path):
    (tmp_path / "long").write_text("é" * 500_000, encoding="utf-8")
    sizes = [len(chunk) for chunk in read_chunks(tmp_path / "long")]
    assert sum(sizes) == 500_000
    assert max(sizes) <= BLOCK


@pytest.mark.slow
@given(st.lists(st.text("a\r\n", min_size=1, max_size=4), max_size=8))
def test_lines_do_not_depend_on_where_the_pieces_end(chunks):
    expected = re.split("\r\r\n|\r\n|\r|\n", "".join(chunks))
    assert list(split_lines(chunks, "x")) == (expected if expected[-1] else expected[:-1])


def test_a_line_past_the_limit_is_refused_by_number():
    with pytest.raises(InputError, match="x, line 3: over 5 characters"):
        list(split_lines(["a\nb\nccc", "ccc"], "x", limit=5))


def test_a_pipe_is_read_as_it_arrives(monkeypatch):
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as pipe, os.fdopen(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(pipe))
        lines = read_lines(None)
        for sent in ("a", "café"):
            writer.write(f"{sent}\n".encode())
            assert next(lines) == sent


def test_an_argument_is_read_like_a_file():
    def text_of(documents):
        return "".join(chunk for document in documents for chunk in document.chunks)

    assert list(map(text_of, input_lines("a\r\n\nb", None))) == ["a", "", "b"]
    assert list(map(text_of, input_lines("", None))) == [""]
    assert text_of(input_text("a\r\nb", None)) == "a\r\nb"


@pytest.mark.skipif(os.name == "nt", reason="arguments are never bytes on Windows")
def test_an_argument_in_a_legacy_locale_becomes_text():
    assert clean_argument("caf\udce9") == clean_argument("caf\udcc3\udca9") == "café"


def test_text_and_a_file_together_are_refused(tmp_path):
    with pytest.raises(InputError, match="not both"):
        input_text("hello", [tmp_path / "in.txt"])
