"""Paying the one-off costs ahead of the first solve."""

from irregulator.core.compiled import Entry
from irregulator.core.compiled.build import entry_points
from irregulator.core.errors import InternalError
from irregulator.engines.registry import ENGINES
from irregulator.portfolio import messages as say
from irregulator.portfolio.workers import POOL, Inbox


def warm_up() -> None:
    """Load the machine code and start the worker processes, so that later timings are the solver's own.

    No solve needs this. In a checkout it also compiles whatever has been edited.
    """
    entries, inbox = entry_points(), Inbox()
    Entry.build([entry for entry in entries if not entry.is_built])
    workers = [POOL.take(lane, inbox) for lane in dict.fromkeys(entry.lane for entry in ENGINES.values())]
    try:
        for worker in workers:
            worker.send(say.Load(tuple(e.target for e in ENGINES.values() if e.lane == worker.lane)))
        for entry in entries:
            entry.load()
        waiting = set(workers)
        while waiting:
            sender, reply = inbox.get()
            if isinstance(reply, say.Loaded | say.Died):
                if failure := reply.cause if isinstance(reply, say.Died) else reply.failure:
                    raise InternalError(f"the warm-up failed: the {sender.lane} worker {failure}")
                waiting -= {sender}
    finally:
        POOL.give_back(workers)
