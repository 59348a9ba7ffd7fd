"""The largest limit of I/m among the families that repeat a small cell. Needs geng.

A cell is a connected graph and a few links to later cells. Every connected family of rows has such a cell,
since the vertices can be dealt out to the cells so that a spanning tree lies inside one. An irregulator of a
short ring repeats to one of any longer row, apart from its ends. So a short ring with a low ratio rules its
cell out, and only the other cells get their tables.
"""

import argparse
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, compress, islice, product

import networkx as nx
import numpy as np

import irregulator as ir
from benchmarks.graphs.generating import generated
from benchmarks.tables import print_head, print_row
from irregulator.engines.crew.crew import Crew
from irregulator.formulas.cells import Cell
from irregulator.formulas.sample_steps import Sample, Tightening
from irregulator.formulas.transfer import Transfer

Links = list[tuple[int, int, int]]
_RINGS = (2, 3, 4, 5)
_BATCH = 50_000
_TABLES = 40
_EXACT = Tightening(others=3)


def general_cells(size: int, links: int, span: int, more_edges: int) -> Iterator[Links]:
    """Those with exactly so many links, and at most `more_edges` more edges inside than a tree has."""
    possible = [*product(range(size), range(size), range(1, span + 1))]
    for G in _insides(f"geng -c {size} {size - 1}:{size - 1 + more_edges}"):
        inside = [(a, b, 0) for a, b in G.edges]
        for chosen in combinations(possible, links):
            # The mirror image has the same ratio.
            if list(chosen) <= sorted((b, a, s) for a, b, s in chosen):
                yield [*inside, *chosen]


def cubic_cells(size: int, links: int, span: int) -> Iterator[Links]:
    edges = 3 * size // 2 - links
    if size % 2 or not size - 1 <= edges <= size * (size - 1) // 2:
        return
    for G in _insides(f"geng -c -D3 {size} {edges}:{edges}"):
        inside = [(a, b, 0) for a, b in G.edges]
        stubs = [v for v, degree in G.degree for _ in range(3 - degree)]
        for chosen in sorted({tuple(sorted(found)) for found in _pairings(stubs, span)}):
            if len(set(chosen)) == links and list(chosen) <= sorted((b, a, s) for a, b, s in chosen):
                yield [*inside, *chosen]


def _insides(command: str) -> Iterator["nx.Graph[int]"]:
    return map(nx.from_graph6_bytes, generated(command))


def _pairings(stubs: list[int], span: int) -> Iterator[Links]:
    if not stubs:
        yield []
    for i, b in enumerate(stubs[1:], 1):
        for rest, s in product(_pairings(stubs[1:i] + stubs[i + 1 :], span), range(1, span + 1)):
            yield from ([(stubs[0], b, s), *rest], [(b, stubs[0], s), *rest])


def ring(links: Links, size: int, n: int) -> bytes | None:
    """The ring of n cells as graph6, unless some of its links coincide. It has at most 62 vertices."""
    pairs = {_place(i * size + a, (i + s) % n * size + b) for i in range(n) for a, b, s in links}
    count = n * size
    if len(pairs) < n * len(links) or -1 in pairs or count > 62:
        return None
    line = bytearray([63 + count] + [63] * -(-count * (count - 1) // 12))
    for place in pairs:
        line[1 + place // 6] += 32 >> place % 6
    return bytes(line)


def _place(u: int, v: int) -> int:
    return -1 if u == v else max(u, v) * (max(u, v) - 1) // 2 + min(u, v)


def promising(cells: list[Links], size: int, least: Fraction) -> list[Links]:
    """Those that no short ring shows to have a ratio below `least`."""
    for n in _RINGS:
        rings = [ring(links, size, n) for links in cells]
        sizes = iter([result.size for result in ir.solve_many([*filter(None, rings)])] if any(rings) else ())
        is_left = [
            not line or next(sizes) >= least * n * len(links)
            for links, line in zip(cells, rings, strict=True)
        ]
        cells = [*compress(cells, is_left)]
    return cells


def ratio(links: Links, size: int, spokes: Iterable[int] = ()) -> Fraction:
    """The limit of I/m, where any hub conflicts with nobody."""
    hub = np.array([(0, a) for a in spokes], np.int64).reshape(-1, 2)
    cell = Cell(min(len(hub), 1), size, 0, np.array(links, np.int64).reshape(-1, 3), hub, hub[:0])
    transfer = Transfer(Sample(cell, _EXACT), _TABLES, Crew())
    for _ in transfer.fill(lambda: False):
        pass
    assert transfer.repeats is not None
    return Fraction(transfer.step, (transfer.last - transfer.repeats) * cell.width)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cubic", action="store_true", help="only the cells of cubic graphs")
    parser.add_argument("--up-to", type=int, default=6, metavar="N", help="vertices of a cell")
    parser.add_argument("--links", type=int, default=1, help="links to later cells")
    parser.add_argument("--span", type=int, default=1, help="the longest link")
    parser.add_argument("--more-edges", type=int, default=3, help="inside a cell, beyond those of a tree")
    parser.add_argument("--spokes", type=int, default=0, help="vertices of a cell that are joined to a hub")
    parser.add_argument("--least", type=Fraction, default=Fraction(1, 3), help="the lowest ratio of interest")


def run(args: argparse.Namespace) -> None:
    print_head("Vertices", "Cells", f"Ratios from {args.least} on", "A cell with the largest")
    for size in range(1, args.up_to + 1):
        if args.cubic:
            cells = cubic_cells(size, args.links, args.span)
        else:
            cells = general_cells(size, args.links, args.span, args.more_edges)
        total = 0
        ratios = Counter[Fraction]()
        best = (Fraction(0), "")
        while batch := [*islice(cells, _BATCH)]:
            hubs = [*combinations(range(size), args.spokes)]
            total += len(batch) * len(hubs)
            for links, spokes in product(batch if args.spokes else promising(batch, size, args.least), hubs):
                if (found := ratio(links, size, spokes)) >= args.least:
                    ratios[found] += 1
                    best = max(best, (found, f"{links}{f', hub {spokes}' if spokes else ''}"))
        if total:
            counts = "; ".join(f"{found}: {count:,}" for found, count in sorted(ratios.items(), reverse=True))
            print_row(size, f"{total:,}", counts or "none", best[1])
