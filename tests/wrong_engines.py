"""Engines that are wrong on purpose, for the cross-check to catch. Worker processes import them."""

from irregulator.engines.base import Engine
from irregulator.engines.registry import ENGINES, Entry


class Complacent(Engine):
    """Calls whatever it is handed optimal."""

    def run(self, turn):
        turn.proved(turn.cutoff)


class Boastful(Engine):
    """Claims a bound above a solution that the portfolio holds."""

    def run(self, turn):
        turn.proved(turn.cutoff + 1)


class Careless(Engine):
    """Offers a set that leaves conflicts."""

    def run(self, turn):
        turn.found(self.problem.deletion([]))


class Broken(Engine):
    """Gives no answer at all."""

    def run(self, turn):
        raise RuntimeError("out of order")


def replace_milp(monkeypatch, engine):
    monkeypatch.setitem(
        ENGINES, "milp", Entry(f"{__name__}:{engine.__name__}", ENGINES["maxsat"].library_group)
    )
