"""The proof for one part of a graph: its attempts take turns, and the best of their promises is proved."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from irregulator.certificates.attempt import FAVOUR, Standing
from irregulator.certificates.attempt_plan import attempts_for
from irregulator.certificates.encoding import Spool
from irregulator.certificates.price_attempt import PriceAttempt
from irregulator.certificates.replay import Proof
from irregulator.certificates.tree_recorder import Spooler
from irregulator.core.graph import Graph, Ints
from irregulator.engines.base import Progress
from irregulator.engines.crew.crew import Crew


class Prover(Standing):
    """A part with its attempts. `seconds` are the nominal ones that they have had together."""

    def __init__(
        self, graph: Graph, start: Ints, engines: str, crew: Crew, spooler: Spooler = lambda saved: Spool()
    ) -> None:
        super().__init__(graph, start, crew, spooler)
        self.seconds = 0.0
        self._attempts = attempts_for(graph, engines)

    @property
    def _by_prices(self) -> list[PriceAttempt]:
        return [attempt for attempt in self._attempts if isinstance(attempt, PriceAttempt)]

    @property
    def _trees(self) -> list[PriceAttempt]:
        return [attempt for attempt in self._by_prices if attempt.is_tree]

    @property
    def promise(self) -> int:
        """The bound that a replay should give."""
        return max([self.bound, *(attempt.promise for attempt in self._attempts)])

    @property
    def progress(self) -> Progress | None:
        """How far the tree has got that has had the most time."""
        searches = [tree.search for tree in self._trees if tree.search and not tree.is_over]
        return max(searches, key=lambda search: search.seconds).progress if searches else None

    @property
    def is_over(self) -> bool:
        """Whether the optimum is proved, or prices can do no more. The others only run beside them."""
        return self.bound >= len(self.best) or all(attempt.is_over for attempt in self._by_prices)

    @property
    def has_new_tree(self) -> bool:
        """Whether a finished tree would be lost to a checkpoint until it is replayed."""
        return any(tree.promise > self.bound for tree in self._trees)

    def step(self, aim: int) -> None:
        """Let the attempt with the least clock work towards a bound of `aim`."""
        attempt = min((a for a in self._attempts if not a.is_over), key=lambda a: a.clock)
        seconds = attempt.step(self, aim)
        attempt.charge(seconds, aim, self.promise)
        self.seconds += seconds

    def replay(self, left: Callable[[], float]) -> None:
        """Prove what is promised, or as much as can be. Drafts come last, and the highest of them first."""
        drafted = sorted(self._by_prices, key=lambda attempt: -attempt.reach)
        others = [attempt for attempt in self._attempts if attempt not in drafted]
        for attempt in [*others, *drafted]:
            attempt.prove(self, self.promise, left)
        if self.bound >= len(self.best):
            self._attempts = []  # That frees their memory.

    def state(self) -> dict[str, Any]:
        """The solution, the last proof that was replayed, and the trees under way. Windows start afresh."""
        proof = self.proof and self.proof._asdict() | {"data": [*map(_stored, self.proof.data)]}
        trees = {
            _stored_name(tree): tree.drafting.state() if tree.drafting else tree.saved
            for tree in self._trees
            if not tree.is_over
        }
        return {"deleted": self.best, "proof": proof, "trees": trees}

    def restore(self, state: dict[str, Any]) -> None:
        """Go on from a `state`. Call it before the first step."""
        self.offer_solution(state["deleted"])
        if proof := state["proof"]:
            data = [_restored(item, self.spooler) for item in proof["data"]]
            self.proof = Proof(**proof | {"data": data})
        for tree in self._trees:
            if saved := state["trees"].get(_stored_name(tree)):
                tree.saved = saved
                tree.share = FAVOUR


def _stored_name(tree: PriceAttempt) -> str:
    return " ".join(["without", *sorted(tree.without)])


def _stored(item: bytes | Spool) -> dict[str, Any]:
    """An item of a proof as a checkpoint holds it. The trees of windows are short, and have no file."""
    if isinstance(item, bytes):
        return {"arrays": np.frombuffer(item, np.uint8)}
    return item.description if item.path else {"blocks": np.frombuffer(b"".join(item.chunks()), np.uint8)}


def _restored(item: dict[str, Any], spooler: Spooler) -> bytes | Spool:
    """The item of a proof that `_stored` was given."""
    if "arrays" in item:
        return bytes(item["arrays"].tobytes())
    if "blocks" not in item:
        return spooler(item)
    spool = Spool()
    spool.append(item["blocks"].tobytes())
    return spool
