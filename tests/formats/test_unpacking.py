"""Encodings, line ends and compression."""

import bz2
import gzip
import io
import lzma

import pytest

from irregulator.core.errors import InputError
from irregulator.formats import read_graph

TEXTS = [
    "source;target\nZürich;Genève\n",
    '<?xml version="1.0"?>\n<graphml><graph><node id="Zürich"/><node id="Genève"/>\n'
    '<edge source="Zürich" target="Genève"/></graph></graphml>\n',
    '{"edges":\n[["Zürich", "Genève"]]}\n',
]


class Trickle(io.BytesIO):
    """A pipe that gives one byte at a time."""

    def read1(self, size=-1):
        return self.read(1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", TEXTS)
def test_encodings_and_line_ends(read, text, line_end, encoding):
    data = text.replace("\n", line_end).encode(encoding)
    assert set(read(data)) == {"Zürich", "Genève"}
    assert set(read_graph(Trickle(data), on_notice=len)) == {"Zürich", "Genève"}


@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n"])
def test_line_ends_add_no_blank_vertex(line_end):
    data = "\ufeff4 2 0\n3 4\n\n1\n1\n\x1a".replace("\n", line_end).encode()
    assert sorted(read_graph(Trickle(data)).edges) == [(1, 3), (1, 4)]


def test_a_named_code_page(read):
    assert set(read("Łódź,Kraków\n".encode("cp1250"), encoding="cp1250")) == {"Łódź", "Kraków"}
    assert set(read("a,b\n".encode("utf-16-be"), encoding="utf-16-be")) == {"a", "b"}
    with pytest.raises(InputError, match="unknown encoding"):
        read("1 2", encoding="zlib")


def test_two_encodings_in_one_file_do_not_make_two_vertices(read):
    with pytest.raises(InputError, match="two spellings of one vertex"):
        read("René,a\na,b\n".encode() + "René,b\n".encode("cp1252"))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compression(read, compress):
    data = compress(TEXTS[0].encode("utf-16"))
    assert len(read(data, "wrong.txt")) == len(read_graph(Trickle(data))) == 2
    assert len(read(compress(b"1 2\n") + compress(b"2 3\n"))) == 3
    with pytest.raises(InputError, match="truncated"):
        read(data[:-9])
    with pytest.raises(InputError, match="damaged"):
        read(data[:10] + bytes(byte ^ 85 for byte in data[10:14]) + data[14:])


@pytest.mark.parametrize(
    ("data", "message"), [(b"PK\x03\x04...", "damaged or truncated"), (bytes(range(256)), "binary data")]
)
def test_other_files_are_named(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)
