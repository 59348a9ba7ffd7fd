"""What a release made public stays: names, parameters, fields, flags and routes. More may be added."""

import json
from pathlib import Path

import pytest

import irregulator as ir
from surface import losses, surface

RELEASED = {
    path.stem: json.loads(path.read_text())
    for path in (Path(__file__).parent / "stored").glob("surface-*.json")
}


@pytest.mark.parametrize("release", sorted({"surface-0.1.0", *RELEASED}))
def test_a_released_surface_is_all_there(release):
    assert list(losses(RELEASED[release], surface(imported_too=True))) == []


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda G, edges, strict=False: None, False),
        (lambda G, edges=(): None, False),
        (lambda G, pairs: None, True),
        (lambda edges, G: None, True),
        (lambda G, *, edges: None, True),
        (lambda G, edges, strict: None, True),
        (None, True),
    ],
)
def test_only_a_break_is_reported(monkeypatch, changed, breaks):
    monkeypatch.setattr(ir, "verify", changed)
    assert bool(list(losses(RELEASED["surface-0.1.0"], surface(imported_too=True)))) == breaks


def test_the_citation_names_this_version():
    assert f"\nversion: {ir.__version__}\n" in (Path(__file__).parents[1] / "CITATION.cff").read_text("utf-8")
