"""What a long run may have besides its own cores. A run that has none imports none of it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph

if TYPE_CHECKING:
    from irregulator.portfolio.checkpoint import SolveCheckpoint
    from irregulator.portfolio.workers.cluster import Cluster

G = TypeVar("G", bound=LabelledGraph)


class Support(NamedTuple):
    """What a run may have besides its cores. `on_fault` hears of each fault as it happens, in any thread."""

    cluster: Cluster | None = None
    checkpoint: SolveCheckpoint | None = None
    on_fault: Callable[[str], object] | None = None


@contextmanager
def cluster_of(client: Any, notify: Callable[[str], object]) -> Iterator[Cluster | None]:
    if client is None:
        yield None
        return
    from irregulator.portfolio.workers.cluster import connected

    with connected(client, notify) as cluster:
        cluster.threads()  # A cluster whose workers are all unfit is refused now.
        yield cluster


def resumed(source: G, path: str | os.PathLike[str] | None) -> tuple[G, SolveCheckpoint | None]:
    """The graph as the checkpoint numbers it, and the checkpoint."""
    if path is None:
        return source, None
    from irregulator.kernels.stand_in import plain_graph
    from irregulator.portfolio.checkpoint import SolveCheckpoint

    plain = plain_graph(source)
    checkpoint = SolveCheckpoint(path, plain)
    if source.roots:
        # A stand-in has one numbering. Another one comes from a plain solve of a graph just like it.
        if checkpoint.source.graph.digest != plain.graph.digest:
            raise InputError(f"{os.fspath(path)} is the checkpoint of a plain graph; choose another name")
        return source, checkpoint
    return replace(source, graph=checkpoint.source.graph, labels=checkpoint.source.labels), checkpoint
