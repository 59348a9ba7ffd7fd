"""Paying the one-off costs ahead of the first solve."""

from irregulator.core.compiled import Entry
from irregulator.core.compiled.build import entry_points
from irregulator.core.errors import InternalError
from irregulator.engines.registry import ENGINES
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.pool import POOL
from irregulator.portfolio.workers.worker import Inbox, Worker


def warm_up() -> None:
    """Load the machine code and start the worker processes, so that later timings are the solver's own.

    No solve needs this. In a checkout it also compiles whatever has been edited.
    """
    entries = entry_points()
    inbox = Inbox()
    Entry.build([entry for entry in entries if not entry.is_built])
    groups = dict.fromkeys(entry.library_group for entry in ENGINES.values())
    workers = {POOL.take(group, inbox): group for group in groups}
    try:
        for worker, group in workers.items():
            worker.send(say.Load(tuple(e.target for e in ENGINES.values() if e.library_group == group)))
        for entry in entries:
            entry.load()
        waiting: dict[Worker, str] = dict(workers.items())
        while waiting:
            sender, reply = inbox.get()
            if sender in waiting and isinstance(reply, say.Loaded | say.Died):
                if failure := str(reply) if isinstance(reply, say.Died) else reply.failure:
                    raise InternalError(f"the warm-up failed: the {waiting[sender]} worker {failure}")
                del waiting[sender]
    finally:
        POOL.give_back([*workers])
