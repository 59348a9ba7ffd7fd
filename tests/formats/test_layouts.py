"""A graph in any layout is read as itself, or gets a message whose advice leads to it."""

import gzip
import random
import re

import networkx as nx
import pytest

from irregulator import InputError
from tests.formats.layouts import LAYOUTS

TAKES_COMMENTS = re.compile(r"_csv|_text|counted|bare_|lad|triangle|pair_lines|python|networkx_data")
# These spell a lone edge as other formats spell a lone vertex or a loop.
WITHOUT_ONE_EDGE = ("bare_neighbours", "triangle", "incidence")
ASKED_ABOUT = ("incidence", "seidel", "distances", "odd_header_csv", "odd_header_text")


def random_graph(rng, least, most):
    while True:
        G = nx.gnp_random_graph(rng.randint(least, most), rng.uniform(0.2, 0.9), rng.randrange(10**6))
        if not any(True for _ in nx.isolates(G)):
            return G


def decorated(layout, name, content, rng):
    """As editors, other systems and archives change a file."""
    if isinstance(content, str):
        if TAKES_COMMENTS.search(layout) and rng.random() < 0.2:
            content = "# made by hand\n" + content
        content = rng.choice([content, content, content.rstrip("\n"), content + "\n\n"])
        content = content.replace("\n", rng.choice(["\n", "\n", "\r\n"]))
        content = content.encode(rng.choice(["utf-8"] * 4 + ["utf-8-sig", "utf-16"]))
    return (name + ".gz", gzip.compress(content)) if rng.random() < 0.1 else (name, content)


def advice(message):
    """The keywords for each flag that a message names."""
    yield from ({"format": name} for name in re.findall(r"--format ([a-z][\w-]+)", message))
    yield from ({"columns": (int(a), int(b))} for a, b in re.findall(r"--columns (\d),(\d)", message))
    yield from ({"header": not no} for no in re.findall(r"--(no-)?header", message))
    yield from ({"labels": kind} for kind in re.findall(r"--labels (\w+)", message))


def outcome(read, G, content, name, **options):
    """True for the graph, False for another, or the message."""
    try:
        found = read.all(content, name, **options)
    except InputError as error:
        return str(error)
    return len(found) == 1 and nx.is_isomorphic(found[0], G)


def faults(read, layout, seeds, least, most):
    """Each wrong graph and each useless advice, and then the number of files that were read unaided."""
    wrong, unaided = [], 0
    for seed in seeds:
        G = random_graph(rng := random.Random(f"{layout} {seed}"), least, most)
        name, text = LAYOUTS[layout](G, rng)
        name, content = decorated(layout, name, text, rng)
        result = outcome(read, G, content, name)
        unaided += result is True
        flags = [*advice(result)] if isinstance(result, str) else []
        if result is False or (
            flags and all(outcome(read, G, content, name, **f) is not True for f in flags)
        ):
            wrong.append((name, text, result))
    return wrong, unaided


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tiny_graphs_are_never_read_as_others(read, layout):
    assert faults(read, layout, range(40), 2 + (layout in WITHOUT_ONE_EDGE), 6)[0] == []


@pytest.mark.parametrize("layout", LAYOUTS)
def test_larger_graphs_are_read_unaided(read, layout):
    wrong, unaided = faults(read, layout, range(15), 8, 16)
    assert wrong == []
    assert unaided >= 13 or layout in ASKED_ABOUT
