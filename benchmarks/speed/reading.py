"""Time and memory of reading each format, at two sizes. Linear readers show ratios of about 10 or less.

For one large file, give `--edges 10000000 --formats edgelist`.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse

from benchmarks.graphs.other_writers import WRITERS
from benchmarks.tables import print_head, print_row
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph
from irregulator.formats import FORMATS, read_labelled, write_graph
from irregulator.formats.known_formats import CATALOGUE, load
from irregulator.formats.simple import simplify

# Their size is quadratic in the number of vertices, so they get a dense graph.
_DENSE = ("matrix", "graph6")
_NAMED = "csv-names"
_ARRAYS: dict[str, Callable[[IO[bytes], Graph], object]] = {
    "npy": lambda file, graph: np.save(file, graph.edges),
    "npz": lambda file, graph: scipy.sparse.save_npz(file, _sparse(graph)),
    "matlab": lambda file, graph: scipy.io.savemat(file, {"A": _sparse(graph)}),
}


def _sparse(graph: Graph) -> Any:
    half = scipy.sparse.coo_array((np.ones(graph.edge_count), graph.edges.T), (graph.vertex_count,) * 2)
    return half + half.T


def random_graph(edge_count: int, dense: bool) -> Graph:
    rng = np.random.default_rng(0)
    n = int((8 * edge_count) ** 0.5) if dense else edge_count // 8
    edges = simplify(n, rng.integers(0, n, (edge_count * 5 // 4, 2))).graph.edges
    used, ends = np.unique(rng.permutation(edges)[:edge_count], return_inverse=True)
    return Graph.of(len(used), ends)


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would report the parent's peak if that is higher.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(path: str) -> None:
    """Read one file, with its format left to detection, and print edges, CPU seconds and added memory."""
    # Loading a reader takes the same time at both sizes, which would flatter the ratio.
    for function in ("layouts.containers.read", *(format.reader for format in CATALOGUE.values())):
        load(function)
    before = peak_megabytes()
    started = time.process_time()
    (source,) = read_labelled(path, on_notice=lambda _: None)
    print(json.dumps([source.graph.edge_count, time.process_time() - started, peak_megabytes() - before]))


def in_fresh_process(graph: Graph, format: str, path: Path) -> tuple[float, float]:
    vertices = range(graph.vertex_count)
    labels = [f"vertex {v}" for v in vertices] if format == _NAMED else vertices
    if format in WRITERS:
        path.write_bytes(WRITERS[format][0](graph))
    elif format in _ARRAYS:
        with path.open("wb") as file:
            _ARRAYS[format](file, graph)
    else:
        write_graph(LabelledGraph(graph, labels), path, "csv" if format == _NAMED else format)
    command = [sys.executable, "-m", "benchmarks", "reading", "--measure", str(path)]
    edges, seconds, megabytes = json.loads(subprocess.check_output(command))
    assert edges == graph.edge_count
    return seconds, megabytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--edges", type=int, default=1_000_000, help="the larger size; the other is a tenth")
    parser.add_argument("--formats", nargs="+", default=[*FORMATS, _NAMED, *WRITERS, *_ARRAYS])
    parser.add_argument("--measure", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> None:
    if args.measure:
        return measure(args.measure)
    sizes = args.edges // 10, args.edges
    kinds = {format in _DENSE for format in args.formats}
    graphs = {dense: [random_graph(size, dense) for size in sizes] for dense in kinds}
    print_head("Format", *(f"s at {size:,}" for size in sizes), "Ratio", "MB", "MB", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for format in args.formats:
            small, large = (
                in_fresh_process(g, format, Path(folder, "graph")) for g in graphs[format in _DENSE]
            )
            times = f"{small[0]:.2f}", f"{large[0]:.2f}", f"{large[0] / small[0]:.1f}"
            memory = f"{small[1]:.0f}", f"{large[1]:.0f}", f"{large[1] / max(small[1], 1):.1f}"
            print_row(format, *times, *memory)
