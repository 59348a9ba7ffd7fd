"""Calls in a process of their own."""

import threading
from functools import partial

import pytest

from irregulator.core.system.calls import GivenUp, call_apart, follow_apart
from irregulator.portfolio.deadline import Deadline


@pytest.mark.parametrize(
    ("code", "seconds", "megabytes", "cause"),
    [
        ("while True: pass", 0, None, "the time ran out"),
        ("import time; time.sleep(600)", None, 1, "the memory ran out"),
        ("import os; os._exit(1)", None, None, "its process died"),
    ],
)
def test_a_call_apart_is_given_up(code, seconds, megabytes, cause):
    with pytest.raises(GivenUp, match=cause) as given_up:
        call_apart(partial(exec, code), Deadline(seconds).passed, megabytes)
    assert given_up.value.is_over_limit == ("ran out" in cause)


def test_a_value_and_an_error_pass_back():
    assert call_apart(partial(int, "12"), lambda: False, None) == 12
    with pytest.raises(ValueError, match="twelve"):
        call_apart(partial(int, "twelve"), lambda: False, None)


# A test's module cannot be imported by its name, so the child gets the work as text.
REPORT_AND_WAIT = "lambda stop, report: (report(1), report(2), stop.wait(60))[-1]"


class Work:
    def __reduce__(self):
        return eval, (REPORT_AND_WAIT,)


@pytest.mark.parametrize("stops_at_once", [False, True])
def test_reports_come_in_order_and_a_stop_lets_the_work_end_by_itself(stops_at_once):
    stop, heard = threading.Event(), []

    def report(number):
        heard.append(number)
        stop.set()

    if stops_at_once:
        stop.set()
    assert follow_apart(Work(), stop, report) is True
    assert heard == [1, 2]
