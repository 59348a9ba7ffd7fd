"""A crew for searches that run in the caller's process with no dispatcher, as those of a certificate do."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from irregulator.engines.crew.crew import Crew
from irregulator.portfolio.ledger import Journal
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.remote_tasks import PicklingSender

if TYPE_CHECKING:
    from irregulator.portfolio.workers.cluster import Cluster


@contextmanager
def crew_of(threads: int, cluster: Cluster | None, on_fault: Callable[[str], object]) -> Iterator[Crew]:
    """Provide a crew of threads and of the cluster, if there is one.

    The cluster's cores are counted at the start, and again whenever a task is back.
    """
    if cluster is None:
        crew = Crew()
        crew.threads = crew.capacity = threads
        yield crew
        return
    from irregulator.portfolio.workers.remote import Remote

    def send(reply: say.Reply) -> None:
        if isinstance(reply, say.Posted):
            remote.post(reply, 1.0, answer)
        elif isinstance(reply, say.Recalled):
            remote.recall(reply.arm, reply.tickets)

    def answer(back: say.Returned) -> None:
        crew.slots = remote.slots
        crew.receive(back.ticket, None if back.outcome is None else pickle.loads(back.outcome))

    with closing(Remote(cluster, Journal(on_fault=on_fault))) as remote:
        crew = Crew(PicklingSender(0, send))
        crew.threads = threads
        crew.capacity = threads
        crew.slots = remote.slots
        try:
            yield crew
        finally:
            crew.dismiss()
