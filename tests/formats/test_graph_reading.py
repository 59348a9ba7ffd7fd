import io
from itertools import islice
from pathlib import Path

import pytest

from irregulator.core.errors import InputError
from irregulator.formats import InputNotice, Limits, read_graph, read_graphs

EXAMPLES = Path(__file__).parents[2] / "examples"


class Endless:
    """A generator of graphs that never stops."""

    reads = 0

    def read(self, size):
        self.reads += 1
        return b"Bw\n"


def test_a_stream_is_read_one_graph_at_a_time():
    stream = Endless()
    assert [len(G) for G in islice(read_graphs(stream, limits=Limits(size=4)), 5)] == [3] * 5
    assert stream.reads == 5


def test_notices_are_warnings_by_default():
    with pytest.warns(InputNotice, match="dropped 1 loop"):
        read_graph(io.StringIO("1 2\n2 2\n"))


@pytest.mark.parametrize(
    ("name", "counts"), [("petersen.edges", (10, 15)), ("karate.edges", (34, 78)), ("grid5.col", (25, 40))]
)
def test_examples(name, counts):
    G = read_graph(EXAMPLES / name)
    assert (len(G), G.number_of_edges()) == counts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([EXAMPLES / "connected5.g6"], "several graphs; use read_graphs"),
        ([EXAMPLES / "missing"], "missing: No such file"),
        ([EXAMPLES], "directory"),
        ([EXAMPLES / "grid5.col", "png"], "unknown format"),
        ([[(1, 2)]], "expected a path"),
    ],
)
def test_misuse(arguments, message):
    with pytest.raises(InputError, match=message):
        read_graph(*arguments)
