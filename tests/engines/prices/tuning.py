"""Other parameters for the length of one test."""


def retune(monkeypatch, holder, name="parameters", /, **changes):
    monkeypatch.setattr(holder, name, getattr(holder, name)._replace(**changes))
