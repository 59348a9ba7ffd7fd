"""Other parameters for the length of one test."""

from dataclasses import replace


def retune(monkeypatch, holder, name="parameters", /, **changes):
    monkeypatch.setattr(holder, name, replace(getattr(holder, name), **changes))
