"""Other parameters for the length of one test."""

from irregulator.engines.prices.steering.ascent import tiling


def retune(monkeypatch, holder, name="parameters", /, **changes):
    monkeypatch.setattr(holder, name, getattr(holder, name)._replace(**changes))


def use_tiles(monkeypatch, edges):
    """Cut every graph into tiles of about this size, on any number of cores."""
    sizes = {"least_edges": edges, "most_edges": edges}
    retune(monkeypatch, tiling, "TILING", from_cores=1, from_edges=0, widest_seam=1, **sizes)
