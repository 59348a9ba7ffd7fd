"""The guesses of the vertex cover algorithm: edges of G1 and modifiers, by iterative deepening.

Four things prune the paper's enumeration.

- *Conflicts.* Some further deletion touches any given conflict, so only those are guessed. A guess that
  has failed is barred from the branches after it.
- *Twins.* Swapping two vertices with the same neighbours and the same bars maps solutions to solutions.
  So one edge is guessed for a whole pair of twin classes, and if it fails all of them are barred.
- *Modifiers on credit.* To a hub, all its edges out of the cover are alike: each is guessed as one more
  unit of its modifier. When a vertex of I1 later needs its edge to that hub deleted, it takes over a unit
  that is already paid for. The units that are left become edges to I2.
- *Counting.* Two lower bounds, in `_PartialGuess._is_hopeless`.

The search ignores conflicts between a hub and the independent set. As the first solution found is a
smallest one, the argument in `kernels.cover_kernel` shows that it has none.

The paper is Bensmail, Catherinot, Fioravantes, Marcille and Oijid, "Graph Irregularity via Edge Deletions".
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import numpy as np

from irregulator.kernels.cover_kernel import CoverKernel
from irregulator_encodings import Deletion


def best_guess(kernel: CoverKernel) -> Deletion:
    """An optimum of the kernel's subproblem."""
    search = _PartialGuess(kernel)
    next(budget for budget in count() if search.completes(budget))
    gone = [e for e, (u, v) in enumerate(kernel.problem.edges.tolist()) if not search.kept[u] >> v & 1]
    return Deletion(np.array(gone, np.int64), np.array(search.modifier, np.int64))


def _members(vertices: int) -> Iterator[int]:
    while vertices:
        lowest = vertices & -vertices
        yield lowest.bit_length() - 1
        vertices ^= lowest


class _PartialGuess:
    """A partial guess. Sets of vertices are bit masks.

    `kept[v]` holds v's neighbours along edges not yet deleted, and `deletable[v]` those that are not
    barred either. `growing` holds the hubs that may still lose more edges out of the cover.
    """

    def __init__(self, kernel: CoverKernel) -> None:
        problem = kernel.problem
        self.vertices = range(problem.vertex_count)
        self.cover = sum(1 << v for v in self.vertices if kernel.in_cover[v])
        self.hubs = self.growing = sum(1 << v for v in self.vertices if problem.free[v])
        self.degree: list[int] = problem.degree.tolist()
        self.modifier = [0] * problem.vertex_count
        self.kept = [0] * problem.vertex_count
        for u, v in problem.edges.tolist():
            self.kept[u] |= 1 << v
            self.kept[v] |= 1 << u
        self.deletable = self.kept.copy()
        # Whom each vertex can be in conflict with: hubs and the independent set never are.
        self.rivals = [
            self.cover if self.hubs >> v & 1 else -1 if self.cover >> v & 1 else ~self.hubs
            for v in self.vertices
        ]

    def completes(self, budget: int) -> bool:
        """Extend the guess to a solution with `budget` more deletions, or else leave it as it was."""
        clashes = self._clashes()
        if not clashes:
            return True
        if self._is_hopeless(clashes, budget):
            return False
        choices = {v: self._partners(v).bit_count() + (self.growing >> v & 1) for v in clashes}
        pairs = ((u, v) for u in clashes for v in _members(clashes[u]) if u < v)
        conflict = min(pairs, key=lambda pair: choices[pair[0]] + choices[pair[1]])
        deletable = self.deletable.copy()
        growing = self.growing
        twins = self._twins()
        for u in conflict:
            for w in _members(self._partners(u)):
                if self.deletable[u] >> w & 1:
                    if self._completes_without(u, w, budget):
                        return True
                    self._bar(twins[u], twins[w])
            if self.growing >> u & 1:
                if self._completes_with_modifier(u, budget):
                    return True
                self.growing &= ~twins[u]
        self.deletable = deletable
        self.growing = growing
        return False

    def _partners(self, v: int) -> int:
        """The far ends of the edges to guess for the sake of v."""
        return self.deletable[v] & self.cover if self.hubs >> v & 1 else self.deletable[v]

    def _clashes(self) -> dict[int, int]:
        """For each vertex in conflict, with whom."""
        level: dict[int, int] = {}
        for v, degree in enumerate(self.degree):
            level[degree] = level.get(degree, 0) | 1 << v
        rows = zip(self.vertices, self.kept, self.rivals, self.degree, strict=True)
        return {v: others for v, kept, rivals, degree in rows if (others := kept & rivals & level[degree])}

    def _twins(self) -> list[int]:
        """For each vertex, the vertices that it can be swapped with, itself included."""
        classes: dict[tuple[int, ...], int] = {}
        keys = []
        for v in self.vertices:
            bit = 1 << v
            kept = self.kept[v]
            deletable = self.deletable[v]
            role = (self.degree[v], self.modifier[v], self.rivals[v], self.growing >> v & 1)
            # Twins are not adjacent, or adjacent by a barred edge, or adjacent by a deletable one.
            own = (
                (kept, deletable, *role),
                (kept | bit, deletable, *role),
                (kept | bit, deletable | bit, *role),
            )
            keys.append(own)
            for key in own:
                classes[key] = classes.get(key, 0) | bit
        return [classes[apart] | classes[barred] | classes[joined] for apart, barred, joined in keys]

    def _is_hopeless(self, clashes: dict[int, int], budget: int) -> bool:
        """Whether `budget` deletions, and the paid units of the modifiers, are too few for the conflicts."""
        credit = sum(self.modifier)
        if not (budget or credit) or self._needs_more_than(clashes, budget, credit):
            return True
        if not credit:
            return False
        # Taking over a paid unit changes no degree in the cover.
        inner = {v: others & self.cover for v, others in clashes.items() if self.cover >> v & 1}
        return self._needs_more_than(inner, budget, 0)

    def _needs_more_than(self, clashes: dict[int, int], budget: int, credit: int) -> bool:
        return (
            _least_loss(clashes) > 2 * budget + credit or self._separate_conflicts(clashes) > budget + credit
        )

    def _separate_conflicts(self, clashes: dict[int, int]) -> int:
        """The size of a set of conflicts of which no deletable edge touches two."""
        near = found = 0
        for u, others in clashes.items():
            if not near >> u & 1 and (far := others & ~near):
                v = far.bit_length() - 1
                near |= self.deletable[u] | self.deletable[v] | 1 << u | 1 << v
                found += 1
        return found

    def _completes_without(self, u: int, w: int, budget: int) -> bool:
        """Try deleting the edge uw for the sake of u."""
        leaves_hub = self.hubs >> w & 1 and not self.cover >> u & 1
        cost = 0 if leaves_hub and self.modifier[w] else 1
        if cost > budget or (leaves_hub and cost and not self.growing >> w & 1):
            return False
        self._toggle(u, w, -1, cost)
        if self.completes(budget - cost):
            return True
        self._toggle(u, w, 1, cost)
        return False

    def _toggle(self, u: int, w: int, step: int, cost: int) -> None:
        """Delete uw (step -1) or restore it (step 1). At no cost, it stands in for a unit of w's modifier."""
        for masks in (self.kept, self.deletable):
            masks[u] ^= 1 << w
            masks[w] ^= 1 << u
        self.degree[u] += step
        (self.degree if cost else self.modifier)[w] += step

    def _completes_with_modifier(self, hub: int, budget: int) -> bool:
        self.degree[hub] -= 1
        self.modifier[hub] += 1
        if budget and self.completes(budget - 1):
            return True
        self.degree[hub] += 1
        self.modifier[hub] -= 1
        return False

    def _bar(self, these: int, those: int) -> None:
        for v in _members(these):
            self.deletable[v] &= ~those
        for v in _members(those):
            self.deletable[v] &= ~these


def _least_loss(clashes: dict[int, int]) -> int:
    """A lower bound on the total degree still to be lost, from disjoint cliques of conflicts.

    The vertices of a clique that lose l edges each must end up independent, so there are at most l + 1
    of them. This is the count behind the paper's theorem on complete graphs.
    """
    used = total = 0
    for v, others in clashes.items():
        if used >> v & 1:
            continue
        used |= 1 << v
        common = others & ~used
        loss = 0
        places = 0
        while common:
            w = common.bit_length() - 1
            used |= 1 << w
            common &= clashes[w]
            if not places:
                loss += 1
                places = loss + 1
            places -= 1
            total += loss
    return total
