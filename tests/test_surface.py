"""What the last release's manual shows stays: names, parameters, fields, flags and routes. More may come."""

import json
from pathlib import Path

import pytest

import irregulator as ir
from surface import losses, shown_in_manual, surface

RELEASED = json.loads((Path(__file__).parent / "stored" / "surface.json").read_text())


def test_the_released_surface_is_all_there():
    assert list(losses(RELEASED, surface())) == []


def test_only_what_the_manual_shows_is_recorded():
    recorded = surface(shown_in_manual)
    assert "attribute render" in recorded["irregulator.Picture"]
    assert "irregulator.Limits()" in recorded
    assert "irregulator.Picture()" in surface().keys() - recorded.keys()
    assert list(losses(recorded, surface())) == []


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda G, edges, strict=False, *, roots=(): None, False),
        (lambda G, edges=(), *, roots=(): None, False),
        (lambda G, pairs, *, roots=(): None, True),
        (lambda edges, G, *, roots=(): None, True),
        (lambda G, *, edges, roots=(): None, True),
        (lambda G, edges, strict, *, roots=(): None, True),
        (lambda G, edges: None, True),
        (None, True),
    ],
)
def test_only_a_break_is_reported(monkeypatch, changed, breaks):
    monkeypatch.setattr(ir, "verify", changed)
    assert bool(list(losses(RELEASED, surface()))) == breaks


def test_the_citation_names_this_version():
    assert f"\nversion: {ir.__version__}\n" in (Path(__file__).parents[1] / "CITATION.cff").read_text("utf-8")
