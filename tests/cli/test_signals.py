"""An interrupt that other code swallows still stops the command, and only once."""

import json
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from irregulator.cli import main
from irregulator.cli.commands import verify
from irregulator.cli.support import answers, signals
from irregulator.portfolio.labelled_run import LabelledRun

# Only a test that fails waits this long.
PATIENCE = 60


@pytest.fixture(autouse=True)
def quick_reminders(monkeypatch):
    monkeypatch.setattr(signals, "_REMINDER_SECONDS", 0.005)


def swallow(number=signal.SIGINT):
    with suppress(KeyboardInterrupt):
        signal.raise_signal(number)


class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def swallow_thrice():
    swallow()
    for _ in range(2):
        with suppress(KeyboardInterrupt):
            time.sleep(PATIENCE)


def fail_to_import():
    swallow()
    raise ImportError("initialization failed")


@pytest.mark.parametrize(
    ("lose", "status"),
    [
        (swallow, 130),
        (lambda: swallow(signal.SIGTERM), 143),
        (Finalised, 130),
        (swallow_thrice, 130),
        (fail_to_import, 130),
    ],
)
def test_a_lost_interrupt_stops_the_command(monkeypatch, capsys, lose, status):
    def run(args):
        lose()
        time.sleep(PATIENCE)
        return 0

    monkeypatch.setattr(verify, "run", run)
    assert main(["verify", "Bw", "none"]) == status
    assert capsys.readouterr().err == "irregulator: interrupted\n"


def test_cleaning_up_is_not_cut_short(monkeypatch):
    cleaned = []

    def run(args):
        try:
            signal.raise_signal(signal.SIGINT)
        finally:
            time.sleep(0.05)
            cleaned.append(True)

    monkeypatch.setattr(verify, "run", run)
    assert (main(["verify", "Bw", "none"]), cleaned) == (130, [True])


@pytest.mark.parametrize("words", [["solve", "Bw", "--json"], ["draw", "Bw"]])
def test_the_best_answer_is_given_however_long_that_takes(monkeypatch, capsys, words):
    def finish(self, initial, finish=LabelledRun.finish):
        finish(self, initial)
        swallow()
        time.sleep(PATIENCE)

    monkeypatch.setattr(LabelledRun, "finish", finish)
    monkeypatch.setattr(answers, "report_faults", lambda *_: time.sleep(0.05))
    monkeypatch.setattr("irregulator.cli.commands.draw.show_status", lambda line: time.sleep(0.05))
    assert main(words) == 130
    out = capsys.readouterr().out
    assert "1 edge deleted" in out if "draw" in words else json.loads(out)["size"] == 1


def test_solving_does_not_import_the_random_module_of_numpy():
    code = """if True:
        import sys
        import irregulator as ir
        grid = [(v, v + step) for v in range(200) for step in (1, 10)]
        assert ir.solve(grid, time_limit=0, workers=1).size < len(grid)
        print("numpy.random" in sys.modules)
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
