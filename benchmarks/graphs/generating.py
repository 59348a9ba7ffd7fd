"""Families of graphs from the generators of nauty and buckygen."""

import shutil
import subprocess
import sys
from collections.abc import Iterable

import networkx as nx


def program(name: str) -> str:
    """The path of a generator, also under Debian's name for it. Without one the benchmark ends."""
    return shutil.which(f"nauty-{name}") or shutil.which(name) or sys.exit(f"this needs {name} on the PATH")


def generated(command: str) -> list[bytes]:
    """The lines that a command such as `geng -c 5` writes."""
    name, *arguments = command.split()
    return subprocess.run([program(name), *arguments], capture_output=True, check=True).stdout.split()


def as_lines(graphs: Iterable["nx.Graph[int]"]) -> list[bytes]:
    """These graphs as a generator would write them."""
    return [nx.to_graph6_bytes(G, header=False).strip() for G in graphs]


def fullerenes(n: int) -> list[bytes]:
    """All on n vertices, as graph6. Without the two d's, buckygen counts and writes their duals."""
    return generated(f"buckygen -dg {n}d")
