import subprocess
import sys

import pytest


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `irregulator` in a process of its own, in an empty folder, and returns what it prints."""
    monkeypatch.chdir(tmp_path)

    def run(*words, stdin=b""):
        done = subprocess.run([sys.executable, "-m", "irregulator", *words], input=stdin, capture_output=True)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return done.stdout

    return run
