"""Input past a limit is refused before memory is spent on it."""

import gzip
import tracemalloc

import pytest

from irregulator.core.errors import InputError
from irregulator.formats import Limits, read_graph

HUGE = 10**11


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("x", f"p edge {HUGE} 1\ne 1 2\n"),
        ("x", f"p edge 2 {HUGE}\ne 1 2\n"),
        ("x.gr", f"{HUGE} 1\n1 2\n"),
        ("x.graph", f"{HUGE} 1\n2\n1\n"),
        ("x", f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 1\n1 2\n"),
        ("x.smat", f"{HUGE} {HUGE} 1\n0 1 1\n"),
        ("x", f"*Vertices {HUGE}\n*Edges\n1 2\n"),
        ("x", ":~~~~~~~~\n"),
        ("x", "~~~~~~~~\n"),
        ("x", "[" * 50_000 + "1" + "]" * 50_000),
        ("x", "<graphml>" + "<a>" * 50_000),
        ("x", "graph [ " * 50_000),
    ],
    ids=lambda value: value[:16],
)
def test_claims_are_refused_without_allocating(read, name, text):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="raise the limit with --limit"):
            read(text, name)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "enough", "text"),
    [
        ("vertices", 3, "1 2\n2 3\n"),
        ("vertices", 3, "a b\nb c\n"),
        ("edges", 2, "1 2\n2 3\n"),
        ("edges", 2, "Bg"),
        ("line", 5, "1 2\n2   3\n"),
        ("size", 8, "1 2\n2 3\n"),
        ("nesting", 3, '{"edges": [[1, "[[["], ["[[[", 3]]}'),
    ],
)
def test_each_limit_can_be_moved(read, name, enough, text):
    assert len(read(text, limits=Limits(**{name: enough}))) == 3
    with pytest.raises(InputError, match=f"--limit {name}="):
        read(text, limits=Limits(**{name: enough - 1}))


def test_a_decompression_bomb_is_stopped_early(read):
    ten_gigabytes = gzip.compress(b"1 2\n" * 2_500_000) * 1000
    with pytest.raises(InputError, match="--limit expansion="):
        read(ten_gigabytes)


def test_a_large_file_is_refused_by_its_size_alone(tmp_path):
    path = tmp_path / "large.txt"
    with path.open("wb") as stream:
        stream.write(b"1 2\n" * 300_000)
        stream.truncate(Limits().size + 1)
    with pytest.raises(InputError, match="--limit size="):
        read_graph(path)


def test_xml_entities_are_never_expanded_or_fetched(read, tmp_path):
    secret, dtd = tmp_path / "secret.txt", tmp_path / "graph.dtd"
    secret.write_text("secret")
    dtd.write_text('<!ENTITY e "secret">')
    body = '<graphml><graph><node id="a&e;"/></graph></graphml>'
    for entity in ('"aaaa"', f'SYSTEM "{secret.as_uri()}"'):
        with pytest.raises(InputError, match="DOCTYPE"):
            read(f"<!DOCTYPE graphml [<!ENTITY e {entity}>]>{body}")
    assert "secret" not in str(list(read(f'<!DOCTYPE graphml SYSTEM "{dtd.as_uri()}">{body}')))
