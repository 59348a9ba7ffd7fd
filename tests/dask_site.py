"""A real Dask scheduler and its workers on loopback, started with the manual's own commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

distributed = pytest.importorskip("distributed")

MANUAL = (Path(__file__).parents[1] / "docs" / "guides" / "clusters.md").read_text()
PATIENCE = 120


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

    def close(self):
        if self.client:
            self.client.close()
        for process in self.family():
            process.kill()
        for process in self.processes:
            process.wait()
