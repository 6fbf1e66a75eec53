import gc

import pytest

from utter.core.garbage import collecting_seldom


@pytest.mark.parametrize(("usual", "is_raised"), [(700, True), (0, False), (10**6, False)])
def test_the_programs_own_thresholds_come_back(usual, is_raised):
    before = gc.get_threshold()
    gc.set_threshold(usual, 7, 8)
    try:
        with pytest.raises(KeyError), collecting_seldom():
            with collecting_seldom():
                pass
            assert (gc.get_threshold()[0] > usual) == is_raised
            raise KeyError
        assert gc.get_threshold()[:2] == (usual, 7)
    finally:
        gc.set_threshold(*before)
