"""Who gets work, on a real scheduler and workers that are started with the manual's own commands."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import irregulator
from irregulator import InputError, run_survey
from irregulator.cli import main

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore::distributed.versions.VersionMismatchWarning")

MANUAL = (Path(__file__).parents[2] / "docs" / "survey.md").read_text()
LINES, HISTOGRAM = ["Bg", "Bw", "Dhc"], {0: 1, 1: 1, 3: 1}
PATIENCE = 120
MISSING = "raise ModuleNotFoundError(\"No module named 'irregulator'\")"


class Site:
    def __init__(self, folder):
        self.folder, self.processes, self.client = folder, [], None

    def start(self, role, *flags, package=None):
        """`package` is the whole text of a package that hides the real one, or a folder that holds one."""
        documented = re.search(rf"^dask {role} .*?(--host .*)$", MANUAL, re.MULTILINE)[1].replace(
            ":8787", ":0"
        )
        if isinstance(package, str):
            home = self.folder / str(len(self.processes))
            (home / "irregulator").mkdir(parents=True)
            (home / "irregulator" / "__init__.py").write_text(package)
            package = home
        path = os.pathsep.join(map(str, filter(None, [package, os.environ.get("PYTHONPATH")])))
        words = ["-m", "dask", role, "--scheduler-file", "contact.json", *documented.split(), *flags]
        options = {"cwd": self.folder, "env": os.environ | {"PYTHONPATH": path}, "stderr": subprocess.DEVNULL}
        self.processes.append(psutil.Popen([sys.executable, *words], **options))
        return self.processes[-1]

    def scheduler(self, package=None):
        self.start("scheduler", "--port", "0", package=package)
        contact = str(self.folder / "contact.json")
        self.client = distributed.Client(scheduler_file=contact, timeout=PATIENCE, set_as_default=False)
        return self.client

    def worker(self, package=None, nanny="--no-nanny"):
        count = len(self.client.nthreads())
        process = self.start("worker", nanny, "--nthreads", "1", package=package)
        self.client.wait_for_workers(count + 1, timeout=PATIENCE)
        return process

    def family(self):
        running = [process for process in self.processes if process.poll() is None]
        return running + [child for process in running for child in process.children(recursive=True)]


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path)
    yield site
    if site.client:
        site.client.close()
    for process in site.family():
        process.kill()
    for process in site.processes:
        process.wait()


def test_the_manuals_example_listens_on_loopback_only(site):
    site.scheduler()
    site.worker(nanny="--nanny")
    sockets = [socket for process in site.family() for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_unfit_workers_are_named_spared_and_left_out(site, tmp_path, capsys):
    client, notes = site.scheduler(), []
    site.worker(MISSING)
    (tmp_path / "family.g6").write_text("\n".join(LINES))
    assert main(["survey", str(tmp_path / "family.g6"), "--scheduler", client.scheduler.address]) == 2
    assert re.search(r"worker tcp://127.0.0.1:\d+ cannot import irregulator", capsys.readouterr().err)

    edited = tmp_path / "edited" / "irregulator"
    shutil.copytree(Path(irregulator.__file__).parent, edited)
    (edited / "__main__.py").write_text("")
    for package in ('__version__ = "0.0.1"', edited.parent, None):
        site.worker(package)
    assert run_survey(LINES * 20, client=client, on_notice=notes.append).graphs == 60
    causes = ("cannot import", "has irregulator 0.0.1, not", "from other sources")
    assert [sum(cause in note for note in notes) for cause in causes] == [1, 1, 1]
    executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sorted(map(bool, executed.values())) == [False, False, False, True]


def test_an_unfit_scheduler_is_named(site):
    with pytest.raises(InputError, match="scheduler cannot import irregulator"):
        run_survey(LINES, client=site.scheduler(MISSING))


def test_an_empty_cluster_is_reported_and_a_late_worker_is_checked(site):
    client, notes, late = site.scheduler(), [], [None, MISSING]

    def send_a_worker(note):
        notes.append(note)
        if "no workers" in note:
            site.worker(late.pop())

    with pytest.raises(InputError, match="cannot import irregulator"):
        run_survey(LINES, client=client, on_notice=send_a_worker)
    assert len(client.nthreads()) == 1
    site.processes[-1].kill()
    while client.nthreads():
        time.sleep(0.05)
    assert run_survey(LINES, client=client, on_notice=send_a_worker).histogram == HISTOGRAM
    assert notes == 2 * ["the Dask cluster has no workers; waiting for one to join"]


def test_work_goes_to_a_newcomer_when_all_its_workers_are_lost(site):
    client, first = site.scheduler(), site.worker()

    def stall():
        from irregulator.survey import task

        task.Answers = lambda *_: time.sleep(600)

    def replace_the_worker(survey):
        if first.poll() is None and any(client.processing().values()):
            site.worker()
            first.kill()
            first.wait()

    client.run(stall)
    assert run_survey(LINES, client=client, on_progress=replace_the_worker).histogram == HISTOGRAM
    assert first.poll() is not None
