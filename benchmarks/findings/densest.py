"""The class L_n of the locally irregular graphs of order n with the most edges, as a Markdown table.

Each count is confirmed by a second method, which shares no code with the solver.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import igraph  # type: ignore[import-untyped]
import networkx as nx

import irregulator as ir
from benchmarks.tables import print_head, print_row


def complements(n: int) -> list["nx.Graph[int]"]:
    """The edges that are missing from each graph of L_n."""
    found = []
    for deleted in ir.optima(nx.complete_graph(n), distinct=True):
        found.append(H := nx.empty_graph(n))
        H.add_edges_from(deleted)
    return found


def class_sizes(vertices: int, ends: int, loss: int = 0) -> Iterator[tuple[int, ...]]:
    """How many vertices may miss `loss` edges, one more, and so on, if they miss `ends` in all."""
    if not vertices or ends < vertices * loss:
        yield from [()] * (vertices == ends == 0)
        return
    for size in range(min(loss + 1, vertices) + 1):
        yield from ((size, *rest) for rest in class_sizes(vertices - size, ends - size * loss, loss + 1))


def count_by_classes(sizes: tuple[int, ...]) -> int:
    """Each class is a clique of missing edges. The others are added vertex by vertex, up to isomorphism."""
    losses = [loss for loss, size in enumerate(sizes) for _ in range(size)]
    wanted = [loss + 1 - sizes[loss] for loss in losses]
    states = list[list[tuple[int, int]]]([[]])
    whole = 0
    seen = set()
    while states:
        edges = states.pop()
        have = Counter(v for edge in edges for v in edge)
        short = [v for v in range(len(losses)) if have[v] < wanted[v]]
        if not short:
            whole += 1
            continue
        v = max(short, key=lambda v: wanted[v] - have[v])
        others = [w for w in short if losses[w] != losses[v] and (w, v) not in edges]
        for chosen in combinations(others, wanted[v] - have[v]):
            graph = igraph.Graph(len(losses), more := edges + [(v, w) for w in chosen])
            graph.vs["loss"] = losses
            graph = graph.permute_vertices(graph.canonical_permutation(color=losses))
            if (form := (*graph.vs["loss"], frozenset(graph.get_edgelist()))) not in seen:
                seen.add(form)
                states.append(more)
    return whole


def sizes_of(H: "nx.Graph[int]") -> tuple[int, ...]:
    return tuple(nx.degree_histogram(H))


def draw(orders: range, path: Path) -> None:
    from matplotlib.figure import Figure

    graphs = [H for n in orders for H in sorted(complements(n), key=sizes_of)]
    figure = Figure(figsize=(9, 1.65 * -(-len(graphs) // 6)), layout="constrained")
    for place, H in enumerate(graphs, 1):
        axes = figure.add_subplot(-(-len(graphs) // 6), 6, place, aspect="equal")
        ring = nx.shell_layout(H, [sorted(H, key=H.degree)])
        degrees = {v: len(H) - 1 - H.degree(v) for v in H}
        look: dict[str, Any] = {
            "node_color": "white",
            "edgecolors": "black",
            "node_size": 130,
            "font_size": 8,
        }
        nx.draw(H, ring, axes, labels=degrees, style="dashed", edge_color="#005a9e", **look)
        axes.set(title=f"n = {len(H)}", xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
    figure.savefig(path, dpi=110)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--up-to", type=int, default=28, metavar="N")
    parser.add_argument("--picture", type=Path, help="draw those with up to 10 vertices")


def run(args: argparse.Namespace) -> None:
    seconds = 0.0
    print_head("n", "I(K_n)", "Graphs", "Class sizes, each with its number of graphs")
    for n in range(3, args.up_to + 1):
        began = time.perf_counter()
        found = complements(n)
        seconds += time.perf_counter() - began
        counts = Counter(map(sizes_of, found))
        size = found[0].size()
        if counts != +Counter({sizes: count_by_classes(sizes) for sizes in class_sizes(n, 2 * size)}):
            sys.exit(f"the two methods disagree for n = {n}")
        listed = "; ".join(
            f"{''.join(map(str, sizes))}: {count}" for sizes, count in sorted(counts.items())[::-1]
        )
        print_row(n, size, f"{len(found):,}", listed)
    print(f"\nThe solver took {seconds:.1f} s.")
    if args.picture:
        draw(range(3, 11), args.picture)
