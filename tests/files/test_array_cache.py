import os
import time
import zlib

import numpy as np
import pytest

from utter.files import array_cache

NUMBERS = np.arange(200_000)


@pytest.fixture
def times_made(tmp_path, monkeypatch):
    """Reads a cache that has already passed its check, and gives how often it has been made."""
    monkeypatch.setenv("UTTER_CACHE", str(tmp_path))
    made = []

    def read():
        arrays = array_cache.cached("key", lambda: made.append(1) or {"a": NUMBERS})
        assert arrays["a"].tobytes() == NUMBERS.tobytes()
        return len(made)

    read()
    os.utime(tmp_path / "arrays" / "key", (1, 1))
    later = time.time() + 10
    monkeypatch.setattr(time, "time", lambda: later)
    assert read() == 1
    return read


@pytest.mark.parametrize("offset", [0, 300, 777_777, 1_599_999, -20, -10, -1])
def test_one_changed_bit_anywhere_only_costs_time(times_made, tmp_path, offset):
    path = tmp_path / "arrays" / "key"
    content = bytearray(path.read_bytes())
    content[offset] ^= 1
    path.write_bytes(content)
    assert times_made() == times_made() == 2


def test_an_unchanged_file_is_not_read_in_full_again(times_made, monkeypatch):
    monkeypatch.delattr(zlib, "crc32")
    assert times_made() == 1


@pytest.mark.parametrize("content", [b"", b"1 2", b"\xff"])
def test_a_damaged_stamp_costs_only_a_check(times_made, tmp_path, content):
    (tmp_path / "array-stamps" / "key").write_bytes(content)
    assert times_made() == 1
