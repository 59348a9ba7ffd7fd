"""One step of ascent on a cycle's prices, in every lane, from its marginals and the stars'."""

from typing import NamedTuple

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    Pack,
    Packs,
    any_below,
    doubled,
    greater,
    if_below,
    load,
    rough_exp,
    single,
    store,
)
from irregulator.engines.prices.relaxation.cycle_lanes import (
    CYCLES,
    FACTS,
    PAIRED,
    TOP,
    Ring,
    Tables,
    fill_tables,
    level_price,
    price_count,
)
from irregulator.engines.prices.relaxation.stars import INFINITE
from irregulator.engines.prices.steering.ascent.parameters import STEP

# A choice this many temperatures below its corner's best is given no weight.
_NEGLIGIBLE = 650.0
# A cycle whose whole weight is less than this is weighed again at twice the temperature, at most so often.
_UNDERFLOW, _MOST_WARMINGS = 1e-260, 6


class Pull(NamedTuple):
    """The stars' marginals of a ring's entries, laid out like its prices from 0, and their velocities."""

    seen: Packs
    velocity: Packs


@inlined
def _weigh(ring: Ring, tables: Tables, coldness: Pack) -> None:
    """Turn the cells into Boltzmann weights, relative to the best of each corner."""
    for i in range(ring.length):
        first = 4 * i * ring.levels
        end = 4 * (i + 1) * ring.levels
        best = doubled(-INFINITE)
        for cell in range(first, end):
            best = greater(best, load(tables.cell, cell))
        for cell in range(first, end):
            exponent = (load(tables.cell, cell) - best) * coldness
            store(
                tables.cell,
                cell,
                if_below(-_NEGLIGIBLE, exponent, rough_exp(greater(exponent, -_NEGLIGIBLE)), 0.0),
            )
            store(tables.marginal, cell, 0.0)


@inlined
def _forward(ring: Ring, tables: Tables, first: int) -> Pack:
    """The weight of the ways from this first state to each later one. Returns that of the way round."""
    levels = ring.levels
    forward = tables.forward
    cell = tables.cell
    for state in range(levels + 1):
        store(forward, state, 1.0 if state == first else 0.0)
    for i in range(ring.length):
        here = i * (levels + 1)
        deleted = doubled(0.0)
        cut = load(forward, here + levels)
        for level in range(levels):
            row = i * levels + level
            kept = doubled(0.0)
            for last in range(levels):
                kept += load(forward, here + last) * load(tables.apart, row * levels + last)
            store(tables.kept, row, kept)
            store(
                forward, here + levels + 1 + level, kept * load(cell, 4 * row) + cut * load(cell, 4 * row + 2)
            )
            deleted += kept * load(cell, 4 * row + 1) + cut * load(cell, 4 * row + 3)
        store(forward, here + 2 * levels + 1, deleted)
    return load(forward, ring.length * (levels + 1) + first)


@inlined
def _backward(ring: Ring, tables: Tables, first: int) -> None:
    """Add to each cell's marginal the weight of the rest of the cycle around it."""
    levels = ring.levels
    backward = tables.backward
    cell = tables.cell
    marginal = tables.marginal
    for state in range(levels + 1):
        store(backward, state, 1.0 if state == first else 0.0)
    for i in range(ring.length - 1, -1, -1):
        cut = load(tables.forward, i * (levels + 1) + levels)
        then_cut = load(backward, levels)
        deleted = doubled(0.0)
        for level in range(levels):
            at = 4 * (i * levels + level)
            kept = load(tables.kept, i * levels + level)
            then_kept = load(backward, level)
            store(marginal, at, load(marginal, at) + kept * then_kept)
            store(marginal, at + 1, load(marginal, at + 1) + kept * then_cut)
            store(marginal, at + 2, load(marginal, at + 2) + cut * then_kept)
            store(marginal, at + 3, load(marginal, at + 3) + cut * then_cut)
            store(backward, levels + 1 + level, load(cell, at) * then_kept + load(cell, at + 1) * then_cut)
            deleted += load(cell, at + 2) * then_kept + load(cell, at + 3) * then_cut
        store(backward, levels, deleted)
        for last in range(levels if i else 0):
            total = doubled(0.0)
            for level in range(levels):
                total += load(backward, levels + 1 + level) * load(
                    tables.apart, (i * levels + level) * levels + last
                )
            store(backward, last, total)


@inlined
def _newton(star: Pack, cycle: Pack, crowd: Pack) -> Pack:
    """The step, in temperatures, that would make two marginals meet if `crowd` factors pushed the star."""
    star = greater(star, 0.0)
    excess = star - cycle
    curvature = crowd * star + STEP.curvature_per_ring * cycle + STEP.least_cycle_curvature
    return excess / (curvature + STEP.cycle_clipping * greater(excess, 0.0 - excess))


@inlined
def _move(ring: Ring, pull: Pull, at: int, step: Pack, temperature: Pack) -> None:
    """Move one price. Steps and velocities are in temperatures, so that cooling slows it at once."""
    velocity = load(pull.velocity, at)
    speed = velocity * if_below(velocity * step, 0.0, STEP.cycle_brake, STEP.momentum) + step
    store(ring.price, at, load(ring.price, at) + temperature * (STEP.momentum * speed + step))
    store(pull.velocity, at, speed)


@inlined
def _climb_corner(ring: Ring, tables: Tables, pull: Pull, i: int, share: Pack, temperature: Pack) -> None:
    """Where the star knows the joint fate of both edges, each of its four cells takes its own step."""
    count = price_count(ring.levels)
    facts = ring.first_fact + i * FACTS
    crowd = STEP.curvature_per_cycle * load(ring.facts, facts + CYCLES) + STEP.curvature_per_star
    top = load(ring.facts, facts + TOP)
    for level in range(ring.levels):
        cell = 4 * (i * ring.levels + level)
        own = i * count + level_price(level)
        q00 = single(load(tables.marginal, cell) * load(tables.cell, cell) * share)
        whole = load(pull.seen, own)
        if level == 0:
            _move(ring, pull, ring.first + own, _newton(whole, q00, crowd), temperature)
            continue
        q01 = single(load(tables.marginal, cell + 1) * load(tables.cell, cell + 1) * share)
        q10 = single(load(tables.marginal, cell + 2) * load(tables.cell, cell + 2) * share)
        q11 = single(load(tables.marginal, cell + 3) * load(tables.cell, cell + 3) * share)
        into, onward = load(pull.seen, own + 1), load(pull.seen, own + 2)
        into_kept = _newton(whole - into, q00 + q01, crowd)
        onward_kept = _newton(whole - onward, q00 + q10, crowd)
        step = 0.5 * (into_kept + onward_kept)
        step_into = 0.5 * (_newton(into, q10 + q11, crowd) - into_kept)
        step_onward = 0.5 * (_newton(onward, q01 + q11, crowd) - onward_kept)
        if level <= 2:
            joint = top - 1.0 if level == 1 else load(ring.facts, facts + PAIRED)
            both = load(pull.seen, i * count + count - 1) * (level - 1.0)
            s00 = _newton(whole - into - onward + both, q00, crowd)
            s10, s01 = (
                _newton(into - both, q10, crowd) - s00,
                _newton(onward - both, q01, crowd) - s00,
            )
            step = if_below(0.0, joint, s00, step)
            step_into = if_below(0.0, joint, s10, step_into)
            step_onward = if_below(0.0, joint, s01, step_onward)
            if level == 2:
                s11 = _newton(both, q11, crowd) - s00 - s10 - s01
                _move(ring, pull, ring.first + i * count + count - 1, joint * s11, temperature)
        _move(ring, pull, ring.first + own, step, temperature)
        _move(ring, pull, ring.first + own + 1, step_into, temperature)
        _move(ring, pull, ring.first + own + 2, step_onward, temperature)


@inlined
def climb_ring(ring: Ring, tables: Tables, pull: Pull, temperature: Pack) -> None:
    warmth = STEP.cycle_warmth * temperature
    total = doubled(0.0)
    for _ in range(_MOST_WARMINGS):
        fill_tables(ring, tables)
        _weigh(ring, tables, 1.0 / warmth)
        total = doubled(0.0)
        for first in range(ring.levels + 1):
            total += _forward(ring, tables, first)
            _backward(ring, tables, first)
        total += if_below(0.0, load(ring.facts, ring.first_fact + TOP), 0.0, 1.0)
        if not any_below(total, _UNDERFLOW):
            break
        warmth *= if_below(total, _UNDERFLOW, 2.0, 1.0)
    share = 1.0 / greater(total, _UNDERFLOW)
    for i in range(ring.length):
        _climb_corner(ring, tables, pull, i, share, temperature)
