"""The inside of a worker: it runs one turn at a time and keeps each engine between turns."""

import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from copy import deepcopy
from functools import cache, partial
from importlib import import_module
from queue import SimpleQueue
from typing import Any

from irregulator.core.compiled import Entry
from irregulator.core.compiled.reach import entries_reached
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.system.children import die
from irregulator.core.system.save_timer import SaveTimer
from irregulator.core.system.threads import background, failure
from irregulator.engines.base import Engine
from irregulator.engines.crew.crew import Crew
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.remote_tasks import PicklingSender
from irregulator_encodings import Deletion

# An engine's state is copied for the checkpoint this often, unless that takes over this share of its time.
_STATE_SECONDS, _STATE_SHARE = 0.3, 0.01


class _Turn:
    """The `Turn` protocol, on top of the line to the portfolio."""

    def __init__(self, start: say.Start, crew: Crew, send: Callable[[say.Reply], None]) -> None:
        self.start = start
        self.crew = crew
        self._send = send
        self.effort = start.effort
        self.threads = start.threads
        self.lower_bound, self.cutoff, self.incumbent = start.bounds
        self.cancelled = False
        self._deadline = time.monotonic() + start.seconds
        self._lock = threading.Lock()

    def update(self, lower_bound: int, cutoff: int, incumbent: Deletion | None) -> None:
        with self._lock:
            if incumbent is not None and (self.incumbent is None or incumbent.size < self.incumbent.size):
                self.incumbent = incumbent
            self.lower_bound = max(self.lower_bound, lower_bound)
            self.cutoff = min(self.cutoff, cutoff)

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def stopped(self) -> bool:
        return self.cancelled or self.lower_bound >= self.cutoff or time.monotonic() >= self._deadline

    def found(self, deletion: Deletion) -> None:
        # The cutoff drops before the portfolio has verified. That is safe: bounds are proved relative
        # to the cutoff, and an engine that offers an invalid solution is dismissed.
        self._send(say.Found(self.start.arm, deletion))
        self.update(0, deletion.size, deletion)

    def proved(self, bound: int) -> None:
        if bound > self.lower_bound:
            self._send(say.Proved(self.start.arm, int(bound)))
            self.update(int(bound), self.cutoff, None)


class Host:
    """Runs the engines of one worker. One thread calls `serve`, and another passes requests to `receive`."""

    def __init__(self, send: Callable[[say.Reply], None], *, may_compile: bool) -> None:
        self._send = send
        self._may_compile = may_compile
        self._work: SimpleQueue[list[_Turn] | say.Forget | say.Load | None] = SimpleQueue()
        self._engines: dict[int, tuple[Engine, _Turn]] = {}
        self._latest: list[_Turn] = []
        self._crews: dict[int, Crew] = {}
        self._state_timers = defaultdict[int, SaveTimer](lambda: SaveTimer(_STATE_SECONDS, _STATE_SHARE))
        self._returns: SimpleQueue[say.Returned] | None = None

    def receive(self, request: say.Request | None) -> None:
        """Act on a request without waiting for the engine. None ends `serve` after the current turn."""
        if isinstance(request, say.Start):
            past = [request._replace(effort=effort, bounds=bounds) for effort, bounds in request.past]
            if request.problem is not None:
                self._crews[request.arm] = Crew(PicklingSender(request.arm, self._send))
            crew = self._crews[request.arm]
            self._latest = [_Turn(start, crew, self._send) for start in (*past, request)]
            crew.threads = request.threads
            crew.capacity = request.capacity
            crew.slots = request.slots
            self._work.put(self._latest)
        elif isinstance(request, say.Lend):
            self._crews[request.arm].threads = request.threads
        elif isinstance(request, say.Returned):
            if self._returns is None:
                self._returns = SimpleQueue()
                background("returns", partial(self._pass_on, self._returns), die)
            self._returns.put(request)
        elif isinstance(request, say.Bounds):
            self._latest[-1].update(*request)
        elif isinstance(request, say.Stop):
            for turn in self._latest:
                turn.cancelled = True
        else:
            if isinstance(request, say.Forget):
                for arm in [arm for arm in self._crews if request.arm in (None, arm)]:
                    self._crews.pop(arm).dismiss()
            self._work.put(request)

    def serve(self) -> None:
        while (work := self._work.get()) is not None:
            if isinstance(work, list):
                self._send(self._run(work))
            elif isinstance(work, say.Load):
                self._send(_load(work.engines))
            elif work.arm is None:
                self._engines.clear()
            else:
                self._engines.pop(work.arm, None)

    def state_of(self, arm: int) -> dict[str, Any] | None:
        """Return the state of an arm's engine. This is for a host in the caller's process, between turns."""
        return self._engines[arm][0].state() if arm in self._engines else None

    def _pass_on(self, returns: SimpleQueue[say.Returned]) -> None:
        """Hand the cluster's results to their crews, on a thread of its own.

        A crew may be busy, and requests must not wait for it. Only a worker process gets here.
        """
        while True:
            arm, ticket, outcome = returns.get()
            if crew := self._crews.get(arm):
                crew.receive(ticket, None if outcome is None else pickle.loads(outcome))

    def _state(self, engine: Engine, turn: _Turn) -> dict[str, Any] | None:
        """Copy the engine's state for the checkpoint, if there is one and a copy is due."""
        if not turn.start.saves or not (timer := self._state_timers[turn.start.arm]).is_due:
            return None
        with timer:
            return deepcopy(engine.state())

    def _run(self, turns: list[_Turn]) -> say.Ended | say.Unbuilt:
        start = turns[-1].start
        began = time.monotonic()
        declined = fault = progress = state = None
        demand = 1
        strength = 0.0
        try:
            kind, entries = _engine(start.engine)
            if missing := [entry for entry in entries if not entry.is_built]:
                if not self._may_compile:
                    return say.Unbuilt(start.arm)
                self._send(say.Unbuilt(start.arm))
                Entry.build(missing)
            self._send(say.Started(start.arm))
            if start.problem is not None:
                engine = kind(start.problem, start.seed)
                engine.without = start.without
                engine.saved = start.saved
                engine.crew = turns[0].crew
                self._engines[start.arm] = engine, turns[0]
            for turn in turns:
                # An incumbent is sent once, and may have reached the last turn after that ended.
                engine, previous = self._engines[start.arm]
                turn.update(0, turn.cutoff, previous.incumbent)
                self._engines[start.arm] = engine, turn
                if not turn.cancelled:
                    with engine.crew.on_duty():
                        engine.run(turn)
                        demand = engine.crew.demand
                        progress = engine.progress
                        strength = engine.strength
                        state = self._state(engine, turn)
        except MethodNotApplicableError as error:
            declined = str(error)
        except Exception as error:
            fault = failure(error)
        seconds = time.monotonic() - began
        return say.Ended(start.arm, seconds, declined, fault, demand, progress, state, strength)


@cache
def _engine(target: str) -> tuple[type[Engine], list[Entry[..., Any]]]:
    """An engine's class, and the compiled functions that it may call."""
    module, name = target.split(":")
    return getattr(import_module(module), name), entries_reached(module)


def _load(targets: tuple[str, ...]) -> say.Loaded:
    """Import these engines and load their machine code.

    Missing code is left to the first turn, which can tell the user about it.
    """
    try:
        for target in targets:
            for entry in _engine(target)[1]:
                if entry.is_built:
                    entry.load()
    except Exception as error:
        return say.Loaded(failure(error))
    return say.Loaded(None)
