import subprocess
import sys
import threading

import pytest

from utter.core.parallel import run_tasks


def test_a_single_task_does_not_import_joblib():
    program = (
        "import sys; from utter.core.parallel import run_tasks;"
        "assert list(run_tasks(divmod, iter([(7, 2)]), -1)) == [(3, 1)];"
        "assert list(run_tasks(divmod, [], -1)) == [];"
        "assert 'joblib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_stopping_early_gives_no_warning(recwarn):
    results = run_tasks(divmod, [(number, 2) for number in range(50)], 2)
    assert next(results) == (0, 0)
    results.close()
    assert not recwarn.list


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
