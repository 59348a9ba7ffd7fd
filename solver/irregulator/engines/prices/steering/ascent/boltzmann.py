"""One star's marginals in every lane: how likely each entry is when it chooses by Boltzmann weights.

To weigh all choices alike favours high levels for their number of edge sets. On a star of high degree, the
prices that undo that bias are far from the best ones. So such a star chooses a level by the cost of that
level's best edges, and only then the edges.
"""

from typing import NamedTuple

from irregulator.core.compiled import inlined
from irregulator.core.compiled.lanes import (
    DoublePacks,
    Pack,
    Packs,
    any_below,
    double_packs,
    greater,
    if_below,
    lesser,
    load,
    packs,
    rough_exp,
    splat,
    store,
)
from irregulator.engines.prices.relaxation.star_lanes import (
    FORBIDDEN,
    Choices,
    DoubleChoices,
    Star,
    edge_price,
)

# A choice this many temperatures above the best has no weight worth computing.
_NEGLIGIBLE = 10.0
# Up to this degree the bias is mild, and with it first prices come sooner and trees are smaller.
_UNBIASED_DEGREE = 32
# It is also mild for a hub that tracks few levels, and windows around it then stay smaller.
_UNBIASED_TOP = 4


class Boltzmann(NamedTuple):
    """The marginals by entry, and work space for one star: its edges' weights and their symmetric sums.

    The weights of a set of edges multiply to at most exp(`reach`), which leaves room for the number of sets.
    """

    marginal: Packs
    weight: Packs
    before: Packs
    after: Packs
    reach: float

    @classmethod
    def of(cls, entries: int, largest_star: int) -> "Boltzmann":
        return cls(packs(entries), packs(largest_star), packs(largest_star), packs(largest_star), 50.0)


class DoubleBoltzmann(NamedTuple):
    """A `Boltzmann` in double precision, for one star."""

    marginal: DoublePacks
    weight: DoublePacks
    before: DoublePacks
    after: DoublePacks
    reach: float

    @classmethod
    def of(cls, entries: int) -> "DoubleBoltzmann":
        marginal, weight, before, after = (double_packs(entries) for _ in range(4))
        return cls(marginal, weight, before, after, 400.0)


AnyChoices = Choices | DoubleChoices
AnyBoltzmann = Boltzmann | DoubleBoltzmann


@inlined
def _subsets(boltzmann: AnyBoltzmann, row: int, degree: int, level: int, multiple: Pack) -> None:
    """Write `multiple` times the weight of all sets of `level` edges, and of those that hold each edge."""
    out, weight, before, after, _ = boltzmann
    if level <= 2:
        total = splat(0.0)
        pairs = splat(0.0)
        rest = splat(0.0)
        for i in range(degree):
            store(before, i, total)
            pairs += total * load(weight, i)
            total += load(weight, i)
        store(out, row, multiple * (total if level == 1 else pairs))
        for i in range(degree - 1, -1, -1):
            others = multiple if level == 1 else multiple * (load(before, i) + rest)
            store(out, row + 1 + i, others * load(weight, i))
            rest += load(weight, i)
        return
    for k in range(level + 1):
        store(before, k, 1.0 if k == 0 else 0.0)
        store(after, k, multiple * (1.0 if k == 0 else 0.0))
    for i in range(degree):
        here = i * (level + 1)
        own = load(weight, i)
        store(before, here + level + 1, 1.0)
        for k in range(1, level + 1):
            store(before, here + level + 1 + k, load(before, here + k) + own * load(before, here + k - 1))
    store(out, row, multiple * load(before, degree * (level + 1) + level))
    for i in range(degree - 1, -1, -1):
        others = splat(0.0)
        for k in range(level):
            others += load(before, i * (level + 1) + k) * load(after, level - 1 - k)
        for k in range(level - 1, 0, -1):
            store(after, k, load(after, k) + load(weight, i) * load(after, k - 1))
        store(out, row + 1 + i, others * load(weight, i))


@inlined
def _weigh_edges(
    choices: AnyChoices, star: Star, level: int, coldness: Pack, boltzmann: AnyBoltzmann
) -> Pack:
    """Weigh each edge against the level's pivot, and return the logarithm of the best set's weight."""
    weight = boltzmann.weight
    pivot = load(choices.pivot, level)
    cap = min(_NEGLIGIBLE, boltzmann.reach / level)
    floor = 0.0 if level == star.top else -FORBIDDEN
    best = splat(0.0)
    for i in range(star.degree):
        value = greater(edge_price(choices, star, level, i), floor)
        exponent = lesser((pivot - value) * coldness, cap)
        best += greater(exponent, 0.0)
        store(weight, i, if_below(exponent, -_NEGLIGIBLE, 0.0, rough_exp(greater(exponent, -_NEGLIGIBLE))))
    return best


@inlined
def _pairs(choices: AnyChoices, star: Star, least: Pack, coldness: Pack, boltzmann: AnyBoltzmann) -> None:
    """Write the weights at level 2 of a star that prices its pairs of edges."""
    out = boltzmann.marginal
    row = star.base + 2 * (star.degree + 1)
    pair = star.pairs
    total = splat(0.0)
    for j in range(star.degree):
        lead = least - load(choices.price, row) - edge_price(choices, star, 2, j)
        own = splat(0.0)
        for i in range(j):
            exponent = (lead - edge_price(choices, star, 2, i) - load(choices.price, pair + i)) * coldness
            weight = rough_exp(greater(exponent, -3 * _NEGLIGIBLE))
            store(out, pair + i, weight)
            store(out, row + 1 + i, load(out, row + 1 + i) + weight)
            own += weight
        store(out, row + 1 + j, own)
        total += own
        pair += j
    store(out, row, total)


@inlined
def _scale_to_best(boltzmann: AnyBoltzmann, row: int, degree: int, excess: Pack) -> None:
    """Give a level the weight of its best choice alone, which costs `excess` temperatures above the least."""
    marginal = boltzmann.marginal
    total = load(boltzmann.marginal, row)
    scale = if_below(0.0, total, rough_exp(0.0 - lesser(excess, _NEGLIGIBLE)) / greater(total, 1e-30), 0.0)
    for j in range(row, row + degree + 1):
        store(marginal, j, load(marginal, j) * scale)


@inlined
def respond(choices: AnyChoices, star: Star, least: Pack, coldness: Pack, boltzmann: AnyBoltzmann) -> None:
    """Write one star's marginals, just after its `level_costs`."""
    price = choices.price
    marginal = boltzmann.marginal
    base = star.base
    degree = star.degree
    lead = (least - load(choices.level_cost, star.first_level)) * coldness
    mass = intact = rough_exp(greater(lead, -3 * _NEGLIGIBLE))
    likely = 0
    for level in range(1, star.top + 1):
        row = base + level * (degree + 1)
        excess = (load(choices.level_cost, star.first_level + level) - least) * coldness
        if any_below(excess, _NEGLIGIBLE):
            likely |= 1 << level
            if level == 2 and star.pairs:
                _pairs(choices, star, least, coldness, boltzmann)
                mass += load(marginal, row)
                continue
            scale = 0.0 - excess - _weigh_edges(choices, star, level, coldness, boltzmann)
            multiple = if_below(excess, _NEGLIGIBLE, rough_exp(greater(scale, -1.4 * boltzmann.reach)), 0.0)
            _subsets(boltzmann, row, degree, level, multiple)
            if degree > _UNBIASED_DEGREE and star.top > _UNBIASED_TOP:
                _scale_to_best(boltzmann, row, degree, excess)
            mass += load(marginal, row)
        elif any_below(0.0, load(marginal, row)):
            for j in range(row, row + degree + 1):
                store(marginal, j, 0.0)
    share = 1.0 / mass
    for j in range(star.pairs, star.pairs + degree * (degree - 1) // 2 if star.pairs else 0):
        store(marginal, j, load(marginal, j) * share if likely & 4 else splat(0.0))
    store(marginal, base, intact * share)
    for j in range(base + 1, base + degree + 1):
        store(marginal, j, 0.0)
    for level in range(1, star.top + 1):
        if likely >> level & 1:
            row = base + level * (degree + 1)
            whole = load(marginal, row) * share
            store(marginal, row, whole)
            for i in range(1, degree + 1):
                own = load(marginal, row + i) * share
                if level == star.top:
                    own = if_below(load(price, base + i) + load(price, row + i), 0.0, whole, own)
                store(marginal, row + i, own)
                store(marginal, base + i, load(marginal, base + i) + own)
