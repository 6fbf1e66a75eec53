import pytest

from utter import UtterError
from utter.execution.corrections import PHONE_SETS, Correction
from utter.workspace.database import FILE_NAME
from utter.workspace.history import Edit
from utter.workspace.store import Store


def put(store):
    with store.changing() as change:
        change.edit([Edit(PHONE_SETS[0], None, Correction("cat", ("K", "AA1", "T")))])


@pytest.mark.parametrize("model_file", ["generation-1.utter", "base-0123456789abcdef.utter"])
@pytest.mark.parametrize(
    ("bytes_kept", "cause"),
    [(None, "missing"), (0, "empty"), *((size, "cut short") for size in (1, 50, 4096, -4096, -1))],
)
def test_a_lost_database_is_not_taken_for_a_new_workspace(tmp_path, model_file, bytes_kept, cause):
    folder = tmp_path / "lost"
    put(Store(folder))
    (folder / model_file).write_bytes(b"rules")
    path = folder / FILE_NAME
    if bytes_kept is None:
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:bytes_kept])
    before = {path: path.read_bytes() for path in folder.iterdir()}
    store = Store(folder)
    for use in (Store.snapshot, Store.snapshot, Store.generations, put):
        with pytest.raises(UtterError, match=f"{cause}.*restore it from a backup"):
            use(store)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_interrupted_first_generation_leaves_a_usable_workspace(tmp_path):
    with pytest.raises(KeyboardInterrupt), Store(tmp_path).changing():
        (tmp_path / "generation-1.utter").write_bytes(b"rules")
        assert Store(tmp_path).generations() == []
        raise KeyboardInterrupt
    put(Store(tmp_path))


def test_an_empty_database_beside_the_users_own_files_is_a_new_workspace(tmp_path):
    (tmp_path / FILE_NAME).touch()
    (tmp_path / "mine.utter").touch()
    assert Store(tmp_path).generations() == []
    put(Store(tmp_path))
