import sys
import threading
from importlib import import_module

import pytest

from utter.core.parallel import run_tasks


@pytest.fixture(params=["with joblib", "before joblib is imported"], autouse=True)
def either_pool(request, monkeypatch):
    import_module("joblib")
    if request.param != "with joblib":
        monkeypatch.delitem(sys.modules, "joblib")


def test_tasks_run_together_and_answer_in_order():
    second_done = threading.Event()

    def task(number):
        if number == 0:
            assert second_done.wait(30)
        second_done.set()
        return number

    assert list(run_tasks(task, [(number,) for number in range(20)], 2)) == list(range(20))


def test_the_failure_of_a_task_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(divmod, [(1, 1), (1, 0), (1, 2)], -1))
