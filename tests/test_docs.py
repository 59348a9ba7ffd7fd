"""Every `python` and `sh` block of the manual runs, its links lead somewhere, and its site is complete."""

import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL))


@pytest.mark.parametrize(
    ("page", "language"),
    [
        pytest.param(page, kind, id=f"{page.name}-{kind}")
        for page in PAGES
        for kind in ("python", "sh")
        if blocks(page, kind)
    ],
)
def test_the_examples_run(page, language, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    command = [sys.executable, "-c"] if language == "python" else ["bash", "-euo", "pipefail", "-c"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [*command, blocks(page, language)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_site_lists_every_public_name(tmp_path):
    """The names are exported lazily, so the build finds only those that are also imported for typing."""
    pytest.importorskip("mkdocstrings")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    anchors = set(re.findall(r' id="([^"]+)"', (tmp_path / "reference" / "modules.html").read_text("utf-8")))
    names = {f"irregulator.engines.base.{name}" for name in ("Engine", "Progress", "Turn")}
    for module in ("irregulator", "irregulator.generators", "irregulator.formats", "irregulator_encodings"):
        names |= {f"{module}.{name}" for name in importlib.import_module(module).__all__}
    assert names - anchors == set()
