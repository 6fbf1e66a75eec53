import gc

import pytest

from utter.lexicon import read_dictionary


@pytest.mark.slow
def test_the_library_leaves_the_hosts_collector_alone(utter, tmp_path, monkeypatch):
    calls = []
    for name in ("disable", "freeze", "set_threshold"):
        monkeypatch.setattr(gc, name, lambda *_, name=name: calls.append(name))
    path = tmp_path / "words.dict"
    path.write_text("".join(f"cat{number} K AE1 T\n" for number in range(5000)))
    assert len(read_dictionary(path)) == 5000
    assert len(utter.transcribe("The cat sat on a mat. " * 2000).words) == 12_000
    assert calls == [] and gc.isenabled()
