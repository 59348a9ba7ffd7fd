"""The process that `warm` keeps: a task a line on standard input, an answer a line on standard output.

It may run under the Python of another release, so it uses only the public API.
"""

from __future__ import annotations

import json
import os
import signal
import sys
import time
from collections.abc import Sequence
from typing import Any

from benchmarks.comparison.peers import PEERS, Answer, Problem, Tell

_PENTAGON = [(v, (v + 1) % 5) for v in range(5)]


def serve(solver: str, workers: int, without: Sequence[str]) -> None:
    """Answer a first task of its own, which says that it is ready, and then each that arrives."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    line = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a library prints must not be taken for an answer.

    def send(answer: Answer, seconds: float | None = None) -> None:
        print(json.dumps([vars(answer), seconds]), file=line, flush=True)

    def timed(task: dict[str, Any], tell: Tell) -> tuple[Answer, float]:
        return _peer(solver, tell, **task) if solver in PEERS else _release(without, **task)

    if solver not in PEERS:
        import irregulator

        irregulator.warm_up()
    send(*timed({"edges": _PENTAGON, "seconds": 10, "workers": workers, "seed": 0}, lambda _: None))
    for text in sys.stdin:
        send(*timed(json.loads(text), send))


def _peer(
    peer: str, tell: Tell, edges: list[list[int]], seconds: float, workers: int, seed: int
) -> tuple[Answer, float]:
    started = time.perf_counter()
    answer = PEERS[peer](Problem(edges, time.time() + seconds, workers, seed), tell)
    return answer, time.perf_counter() - started


def _release(
    without: Sequence[str], edges: list[list[int]], seconds: float, workers: int, seed: int
) -> tuple[Answer, float]:
    import networkx as nx

    import irregulator

    G = nx.empty_graph(max(map(max, edges), default=-1) + 1)
    G.add_edges_from((u, v) for u, v in edges)
    started = time.perf_counter()
    result = irregulator.solve(G, seconds, workers, seed, without=without)
    elapsed = time.perf_counter() - started
    ids = {frozenset(pair): edge for edge, pair in enumerate(edges)}
    deleted = [ids.get(frozenset(pair), -1) for pair in result.deleted_edges]
    return Answer(result.lower_bound, deleted, note_on(dict(result))), elapsed


def note_on(result: dict[str, Any]) -> str:
    """Who proved a result's bound, who found its edges, and what failed."""
    return "; ".join([f"{result['lower_bound_source']} / {result['solution_source']}", *result["faults"]])


if __name__ == "__main__":
    serve(sys.argv[1], int(sys.argv[2]), sys.argv[3:])
