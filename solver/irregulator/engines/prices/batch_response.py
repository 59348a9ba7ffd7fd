"""What `response` computes for one star, in every lane of a batch and without branching on a lane."""

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    Pack,
    any_below,
    greater,
    if_below,
    lesser,
    load,
    rough_exp,
    splat,
    store,
)
from irregulator.engines.prices.batch import FORBIDDEN, Batch

_NEGLIGIBLE = 10.0


@inlined
def _cheapest(batch: Batch, base: int, row: int, degree: int, level: int, floor: float) -> tuple[Pack, Pack]:
    """The sum and the largest of the `level` least prices, after taking all that lies below `floor`."""
    total, first, second, third = splat(0.0), splat(FORBIDDEN), splat(FORBIDDEN), splat(FORBIDDEN)
    for k in range(3, level):
        store(batch.after, k, FORBIDDEN)
    for i in range(1, degree + 1):
        price = load(batch.price, base + i) + load(batch.price, row + i)
        value = greater(price, floor)
        total += price - value
        first, value = lesser(first, value), greater(first, value)
        second, value = lesser(second, value), greater(second, value)
        third, value = lesser(third, value), greater(third, value)
        for k in range(3, level):
            held = load(batch.after, k)
            store(batch.after, k, lesser(held, value))
            value = greater(held, value)
    if level <= 2:
        return (total + first, first) if level == 1 else (total + first + second, second)
    total, last = total + first + second + third, third
    for k in range(3, level):
        last = load(batch.after, k)
        total += last
    return total, last


@inlined
def level_costs(batch: Batch, base: int, degree: int, top: int, first: int) -> Pack:
    """Fill in one star's `level_cost` and `pivot`, and return its least cost."""
    least = load(batch.price, base)
    store(batch.level_cost, first, least)
    for level in range(1, top + 1):
        row = base + level * (degree + 1)
        cost = load(batch.price, row)
        if any_below(cost, FORBIDDEN / 2):
            edges, pivot = _cheapest(batch, base, row, degree, level, 0.0 if level == top else -FORBIDDEN)
            store(batch.pivot, level, pivot)
            cost += edges
            least = lesser(least, cost)
        store(batch.level_cost, first + level, cost)
    return least


@inlined
def _subsets(batch: Batch, row: int, degree: int, level: int, factor: Pack) -> None:
    """`factor` times the weight of all subsets of this size, and of those with each edge."""
    weight, before, after, out = batch.weight, batch.before, batch.after, batch.chance
    if level <= 2:
        total, pairs, rest = splat(0.0), splat(0.0), splat(0.0)
        for i in range(degree):
            store(before, i, total)
            pairs += total * load(weight, i)
            total += load(weight, i)
        store(out, row, factor * (total if level == 1 else pairs))
        for i in range(degree - 1, -1, -1):
            others = factor if level == 1 else factor * (load(before, i) + rest)
            store(out, row + 1 + i, others * load(weight, i))
            rest += load(weight, i)
        return
    for k in range(level + 1):
        store(before, k, 1.0 if k == 0 else 0.0)
        store(after, k, factor if k == 0 else splat(0.0))
    for i in range(degree):
        here = i * (level + 1)
        store(before, here + level + 1, 1.0)
        for k in range(1, level + 1):
            store(
                before,
                here + level + 1 + k,
                load(before, here + k) + load(weight, i) * load(before, here + k - 1),
            )
    store(out, row, factor * load(before, degree * (level + 1) + level))
    for i in range(degree - 1, -1, -1):
        others = splat(0.0)
        for k in range(level):
            others += load(before, i * (level + 1) + k) * load(after, level - 1 - k)
        for k in range(level - 1, 0, -1):
            store(after, k, load(after, k) + load(weight, i) * load(after, k - 1))
        store(out, row + 1 + i, others * load(weight, i))


@inlined
def marginals(
    batch: Batch, base: int, degree: int, top: int, first: int, least: Pack, coldness: Pack
) -> None:
    """One star's probabilities."""
    price, chance = batch.price, batch.chance
    mass = zero = rough_exp(greater((least - load(batch.level_cost, first)) * coldness, -30.0))
    likely = 0
    for level in range(1, top + 1):
        excess, row = (load(batch.level_cost, first + level) - least) * coldness, base + level * (degree + 1)
        if not any_below(excess, _NEGLIGIBLE):
            if any_below(0.0, load(chance, row)):
                for j in range(row, row + degree + 1):
                    store(chance, j, 0.0)
            continue
        likely |= 1 << level
        pivot, cap, floor = (
            load(batch.pivot, level),
            min(_NEGLIGIBLE, 50 / level),
            0.0 if level == top else -FORBIDDEN,
        )
        scale = 0.0 - excess
        for i in range(degree):
            value = greater(load(price, base + 1 + i) + load(price, row + 1 + i), floor)
            exponent = lesser((pivot - value) * coldness, cap)
            scale -= greater(exponent, 0.0)
            store(batch.weight, i, if_below(exponent, -_NEGLIGIBLE, 0.0, rough_exp(greater(exponent, -20.0))))
        _subsets(
            batch, row, degree, level, if_below(excess, _NEGLIGIBLE, rough_exp(greater(scale, -70.0)), 0.0)
        )
        mass += load(chance, row)
    share = 1.0 / mass
    store(chance, base, zero * share)
    for j in range(base + 1, base + degree + 1):
        store(chance, j, 0.0)
    for level in range(1, top + 1):
        if likely >> level & 1:
            row = base + level * (degree + 1)
            whole = load(chance, row) * share
            store(chance, row, whole)
            for i in range(1, degree + 1):
                own = load(chance, row + i) * share
                if level == top:
                    own = if_below(load(price, base + i) + load(price, row + i), 0.0, whole, own)
                store(chance, row + i, own)
                store(chance, base + i, load(chance, base + i) + own)
