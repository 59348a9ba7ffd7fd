"""The stars' marginals: how likely each entry is when a star chooses by Boltzmann weights."""

import math
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Floats
from irregulator.engines.prices.relaxation.stars import Stars, level_cost

# Measured, for one step of ascent.
SECONDS_PER_ENTRY = 1.5e-8
# A choice this many temperatures above the best has no weight worth computing.
_NEGLIGIBLE = 12.0


class Scratch(NamedTuple):
    """Work space for one star."""

    cheapest: Floats
    level_cost: Floats
    pivot: Floats
    weight: Floats
    before: Floats
    after: Floats


def marginals(stars: Stars, price: Floats, temperature: float) -> Floats:
    levels, table, result = stars.top.max() + 2, np.diff(stars.base).max(), np.empty_like(price)
    scratch = Scratch(*(np.zeros(size) for size in (levels, levels, levels, table, table, levels)))
    _respond(stars, price, temperature, result, scratch)
    return result


@inlined
def _level_costs(price: Floats, degree: int, top: int, scratch: Scratch) -> float:
    """Fill in the cost of each level and the price of its last deleted edge; return the least cost."""
    least = price[0]
    for level in range(1, top + 1):
        scratch.level_cost[level] = level_cost(price, degree, level, top, scratch.cheapest)
        scratch.pivot[level] = scratch.cheapest[level - 1]
        least = min(least, scratch.level_cost[level])
    return float(least)


@inlined
def _subsets(out: Floats, degree: int, level: int, scratch: Scratch) -> None:
    """The weight of all `level`-subsets of the edges in out[0], and of those with edge i in out[1 + i]."""
    weight, before, after = scratch.weight, scratch.before, scratch.after
    if level <= 2:
        total = pairs = 0.0
        for i in range(degree):
            out[1 + i] = total
            pairs += total * weight[i]
            total += weight[i]
        out[0], rest = total if level == 1 else pairs, 0.0
        for i in range(degree - 1, -1, -1):
            out[1 + i] = weight[i] if level == 1 else weight[i] * (out[1 + i] + rest)
            rest += weight[i]
        return
    for k in range(level + 1):
        before[k] = after[k] = k == 0
    for i in range(degree):
        here = i * (level + 1)
        before[here + level + 1] = 1.0
        for k in range(1, level + 1):
            before[here + level + 1 + k] = before[here + k] + weight[i] * before[here + k - 1]
    out[0] = before[degree * (level + 1) + level]
    for i in range(degree - 1, -1, -1):
        others = 0.0
        if weight[i] > 0:
            for k in range(level):
                others += before[i * (level + 1) + k] * after[level - 1 - k]
            for k in range(level - 1, 0, -1):
                after[k] += weight[i] * after[k - 1]
        out[1 + i] = weight[i] * others


@compiled
def _respond(stars: Stars, price: Floats, temperature: float, marginal: Floats, scratch: Scratch) -> None:
    coldness = 1 / temperature
    for v in range(len(stars.degree)):
        degree, top = stars.degree[v], stars.top[v]
        own, out = price[stars.base[v] : stars.base[v + 1]], marginal[stars.base[v] : stars.base[v + 1]]
        least = _level_costs(own, degree, top, scratch)
        for j in range(len(out)):
            out[j] = 0.0
        excess = (own[0] - least) * coldness
        mass = out[0] = math.exp(-excess) if excess < _NEGLIGIBLE else 0.0
        for level in range(1, top + 1):
            if (scratch.level_cost[level] - least) * coldness > _NEGLIGIBLE + level:
                continue
            row, row_out, pivot = (
                own[level * (degree + 1) :],
                out[level * (degree + 1) :],
                scratch.pivot[level],
            )
            # Weights are relative to the pivot and capped, so that their products stay in range.
            cap, scale = min(_NEGLIGIBLE, 400 / level), (least - row[0] - level * pivot) * coldness
            for i in range(degree):
                value = own[1 + i] + row[1 + i]
                if level == top and value < 0:
                    scale, value = scale - value * coldness, 0.0
                exponent = (pivot - value) * coldness
                if exponent > cap:
                    scale, exponent = scale + exponent - cap, cap
                scratch.weight[i] = (
                    1.0 if exponent == 0 else math.exp(exponent) if exponent > -_NEGLIGIBLE else 0.0
                )
            _subsets(row_out, degree, level, scratch)
            factor = math.exp(scale)
            row_out[0] *= factor
            mass += row_out[0]
            for i in range(1, degree + 1):
                row_out[i] = row_out[0] if level == top and own[i] + row[i] < 0 else row_out[i] * factor
                out[i] += row_out[i]
        share = 1 / mass
        for j in range(len(out)):
            out[j] *= share
