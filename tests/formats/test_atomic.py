"""A stand-in for Windows, where a file that a scanner holds cannot be replaced."""

import errno
import os

import pytest

from irregulator.core.compiled import build, store
from irregulator.core.system import held_files
from irregulator.formats import atomic


@pytest.fixture
def target(tmp_path, monkeypatch):
    monkeypatch.setattr(held_files, "_PAUSES", (0, 0, 0))
    (tmp_path / "out").write_text("old")
    return tmp_path / "out"


def hold(monkeypatch, call, times, windows=True):
    real, refusals = getattr(os, call), iter(range(times))

    def held(*arguments):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "in use by another process")
        return real(*arguments)

    monkeypatch.setattr(held_files, "_ON_WINDOWS", windows)
    monkeypatch.setattr(os, call, held)


@pytest.mark.parametrize("call", ["replace", "open"])
def test_a_brief_hold_is_outwaited(target, monkeypatch, call):
    hold(monkeypatch, call, 3)
    with atomic.replacing(target) as stream:
        stream.write(b"new")
    assert target.read_text() == "new"


@pytest.mark.parametrize(("times", "windows"), [(4, True), (1, False)])
def test_a_lasting_refusal_names_the_file_and_spoils_nothing(target, monkeypatch, times, windows):
    hold(monkeypatch, "replace", times, windows)
    with pytest.raises(PermissionError, match="out"), atomic.replacing(target) as stream:
        stream.write(b"new")
    assert [path.read_text() for path in target.parent.iterdir()] == ["old"]


def test_saving_machine_code_outwaits_a_hold_too(target, monkeypatch):
    hold(monkeypatch, "replace", 3)
    build._save(target.parent, {"out": b"code"})
    assert [path.read_bytes() for path in target.parent.iterdir()] == [store.sealed("out", b"code")]
