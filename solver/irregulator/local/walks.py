"""Annealing by alternating walks.

A walk deletes and restores edges in turn, so only its two ends change degree. It starts at a vertex that has
lost an edge or is in conflict, and is made at the first length whose cost passes the Metropolis test. The
cost is deletions plus weighted conflicts; the weight of a conflict grows while it lasts and then fades.
"""

from __future__ import annotations

import numpy as np

from irregulator.compiled import leaf
from irregulator.graph import Ints
from irregulator.local.state import UNIT, State, add_weight, cell, flip

# Quantiles of the exponential distribution, for Metropolis thresholds without a logarithm.
EXPONENTIAL = -np.log((np.arange(4096) + 0.5) / 4096).astype(np.float32)


@leaf
def advance(random: int) -> int:
    """The next state of a linear congruential generator. Only its high bits are good."""
    return random * 6364136223846793005 + 1442695040888963407


@leaf
def below(random: int, limit: int) -> int:
    return (((random >> 32) & 0xFFFFFFFF) * limit) >> 32


@leaf
def _kept_weight(state: State, u: int, v: int) -> int:
    """The weight of uv if that is a kept edge, else 0."""
    this = state.vertex[u]
    weight = 0
    for i in range(this["slots"], this["slots"] + this["degree"]):
        if state.slot[i]["neighbour"] == v:
            weight = state.slot[i]["weight"]
    state.totals[0]["work"] += 4 + this["degree"] // 3
    return weight


@leaf
def _apply(state: State, path: Ints, length: int) -> None:
    for k in range(length):
        at = np.int64(state.vertex[path[k]]["slots"])
        while state.slot[at]["neighbour"] != path[k + 1]:
            at += 1
        flip(state, path[k], at)


@leaf
def _reweigh(state: State, v: int, rise: int, base: int, fade: int) -> None:
    """Raise the weights of v's conflicts, and let those of its other edges fall towards `base`."""
    this = state.vertex[v]
    for i in range(this["full"]):
        here = state.slot[this["slots"] + i]
        w = np.int64(here["neighbour"])
        kept = i < this["degree"]
        change = (base - here["weight"]) * fade >> 10
        if kept and state.vertex[w]["degree"] == this["degree"]:
            change += rise
        if change:
            here["weight"] += change
            state.slot[here["twin"]]["weight"] += change
            if kept:
                add_weight(state, v, w, change)
    state.totals[0]["work"] += 4 + 2 * this["full"]


@leaf
def sweep(
    state: State,
    region: Ints,
    path: Ints,
    rounds: int,
    temperature: float,
    base: int,
    rise: int,
    fade: int,
    slack: int,
    tries: int,
) -> int:
    """Try walks from each vertex of the region, `rounds` times or until the current solution is a record."""
    vertex, slot, load, totals = state.vertex, state.slot, state.load, state.totals[0]
    random, steps = totals["random"], 0
    for done in range(rounds):
        for v in region:
            first = vertex[v]
            troubled = load[first["loads"] + first["degree"]] > 0
            if not troubled and first["degree"] == first["full"]:
                continue
            random = advance(random)
            if below(random, 16) == 0:
                _reweigh(state, v, rise, base, fade)
            for _ in range(tries if troubled else 1):
                random = advance(random)
                old = np.int64(first["degree"])
                step = 1 if old == 0 or (old < first["full"] and random < 0) else -1
                new = old + step
                threshold = int(EXPONENTIAL[(random >> 40) & 4095] * temperature)
                blocked = load[first["loads"] + new]
                cost = blocked - load[first["loads"] + old]
                hope = threshold + slack + (UNIT if step > 0 else 0)
                steps += 1
                if cost > hope:
                    continue
                path[0] = v
                head, change, length, accept = first, step, 0, False
                while length < len(path) - 1:
                    random = advance(random)
                    here = np.int64(head["degree"])
                    choices = head["full"] - here if change > 0 else here
                    if choices == 0:
                        break
                    edge = slot[head["slots"] + (here if change > 0 else 0) + below(random, choices)]
                    w, weight = np.int64(edge["neighbour"]), change * edge["weight"]
                    head = vertex[w]
                    there = np.int64(head["degree"])
                    steps += 1
                    repeated = False
                    for k in range(1, length):
                        repeated |= path[k] == w
                    length += 1
                    path[length] = w
                    cost += weight * (here == there) - change * UNIT
                    if repeated:
                        break
                    if w == v:
                        break
                    if length == 1:
                        cost += weight * ((there == new) - (there == old))
                    ending = load[head["loads"] + there + change]
                    total = cost + ending - load[head["loads"] + there]
                    total += weight * ((here == there + change) - (here == there))
                    overlap = (
                        (old == there) + (new == there + change) - (new == there) - (old == there + change)
                    )
                    if length == 1:
                        total += overlap * max(weight, 0)
                    elif (overlap > 0 and total <= threshold) or (
                        overlap < 0
                        and total > threshold
                        and total + overlap * (blocked if new == there else ending) <= threshold
                    ):
                        total += overlap * _kept_weight(state, w, v)
                    if total <= threshold:
                        accept = True
                        break
                    change = -change
                if accept:
                    _apply(state, path, length)
                    if totals["penalty"] == 0 and totals["size"] < totals["best_size"]:
                        totals["random"] = random
                        totals["work"] += 8 * steps + (done + 1) * len(region)
                        return done + 1
                    break
    totals["random"] = random
    totals["work"] += 8 * steps + rounds * len(region)
    return rounds
