"""A graph in any layout is read as itself, or gets a question or an error: never another graph."""

import gzip
import random
import re

import networkx as nx
import pytest

from irregulator import AmbiguousInputError, InputError
from tests.formats.layouts import LAYOUTS, UNSUPPORTED

TAKES_COMMENTS = re.compile(r"_csv|_text|counted|bare_|lad|triangle|pair_lines|python|networkx_data")
# These spell a lone edge as other formats spell a lone vertex or a loop.
WITHOUT_ONE_EDGE = ("bare_neighbours", "triangle", "incidence", "vectors")
ASKED_ABOUT = re.compile(r"incidence|seidel|distances|whole_weights|asked_")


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


def is_only(found, G):
    return len(found) == 1 and nx.is_isomorphic(found[0], G)


def outcome(read, G, content, name):
    """How a file fares. Each reading of a question must give the counts that it promises."""
    try:
        return "read" if is_only(read.all(content, name), G) else "misread"
    except AmbiguousInputError as question:
        answers = [read.all(content, name, **reading.options) for reading in question.readings]
        for reading, found in zip(question.readings, answers, strict=True):
            promised = reading.graph_count, reading.vertex_count, reading.edge_count
            assert (len(found), len(found[0]), found[0].size()) == promised
        return "asked" if any(is_only(found, G) for found in answers) else "refused"
    except InputError:
        return "refused"


def outcomes(read, layout, seeds, least, most):
    """The files of each outcome."""
    files = {"read": [], "asked": [], "refused": [], "misread": []}
    for seed in seeds:
        G = random_graph(rng := random.Random(f"{layout} {seed}"), least, most)
        name, text = (LAYOUTS | UNSUPPORTED)[layout](G, rng)
        packed_name, content = decorated(layout, name, text, rng)
        files[outcome(read, G, content, packed_name)].append((name, text))
    return files


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_tiny_graph_is_read_or_is_among_the_readings(read, layout):
    files = outcomes(read, layout, range(30), 2 + (layout in WITHOUT_ONE_EDGE), 6)
    assert files["misread"] + files["refused"] == []


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_larger_graph_needs_no_flag_in_an_ordinary_layout(read, layout):
    files = outcomes(read, layout, range(12), 8, 16)
    assert files["misread"] + files["refused"] == []
    assert len(files["asked"]) <= 2 or ASKED_ABOUT.match(layout)


@pytest.mark.parametrize("layout", UNSUPPORTED)
def test_a_layout_that_is_not_supported_gives_no_other_graph(read, layout):
    assert outcomes(read, layout, range(30), 3, 12)["misread"] == []
