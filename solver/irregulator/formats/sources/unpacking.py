"""From the bytes of a file to UTF-8 with plain line ends, one chunk at a time."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import IO, Any

from irregulator.core.errors import InputError
from irregulator.formats.options import Limits

_CHUNK = 1 << 20
_EXPANSION_FROM = 32_000_000
_OPENERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_CONTAINERS = (b"PK\x03\x04", b"\x93NUMPY", b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")
_FOREIGN = {
    b"PK\x03\x04": "a zip archive within another; unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx, or the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; pipe it through zstdcat",
    b"\xe2\x9b\xbe gt": "graph-tool's binary format; save the graph as GraphML",
    b"PAR1\x15": "a Parquet table; save it as CSV",
    b"\x80\x04\x95": "a Python pickle, which is never loaded; save the graph with write_graph",
    b"\x80\x05\x95": "a Python pickle, which is never loaded; save the graph with write_graph",
    b"X\n\0\0\0": "an R object; save it with write.csv, or igraph's write_graph",
    b"RDX3\nX\n": "an R workspace; save the graph with write.csv, or igraph's write_graph",
    b"%PDF-": "a PDF document, not a graph",
    b"version https://git-lfs": "a Git LFS pointer; fetch the real file with git lfs pull",
}
# UTF-32 comes first because one of its marks starts with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["'](?!utf|ucs)([\w.-]+)""", re.IGNORECASE)


def byte_chunks(stream: IO[Any], limits: Limits, notice: Callable[[str], None]) -> Iterator[bytes]:
    """The content of a stream, decompressed, and as text if it is a workbook or an array."""
    head, chunks = peek(_decompressed(_raw(stream), limits))
    if not head.startswith(_CONTAINERS):
        yield from chunks
        return
    from irregulator.formats.sources.containers import as_text

    def check(size: int) -> None:
        expansion = size / len(data) if size > _EXPANSION_FROM else 0
        if reason := limits.excess("size", size) or limits.excess("expansion", expansion):
            raise InputError(reason)

    data = bytearray()
    for chunk in chunks:
        data += chunk
        check(len(data))
    yield from as_text(bytes(data), check, notice)


def text_chunks(chunks: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
    """Bytes as text: without byte-order marks, and with every line end made `\\n`.

    Text in a known encoding becomes UTF-8. Other bytes pass unchanged, since only labels depend on them.
    """
    return _plain_line_ends(_transcoded(chunks, encoding))


def _raw(stream: IO[Any]) -> Iterator[bytes]:
    # read1 returns what a pipe holds now, so each graph of a slow stream is seen at once.
    read = getattr(stream, "read1", stream.read)
    while chunk := read(_CHUNK):
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The start of the chunks, and all of them again."""
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= 100 or b"\n" in head or (head.startswith(b">>") and b"<<" in head):
            break
    return head, chain([head], chunks)


class _Compressed(io.RawIOBase):
    """Chunks as the file that the decompressors want, with a count of the bytes that they took."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest, self.taken = chunks, memoryview(b""), 0

    def read(self, size: int = -1) -> bytes:
        part = bytes(self._rest[:size])
        self._rest = self._rest[size:]
        while len(part) < size and (chunk := next(self._chunks, b"")):
            missing = size - len(part)
            part, self._rest = part + chunk[:missing], memoryview(chunk)[missing:]
        self.taken += len(part)
        return part


def _decompressed(chunks: Iterator[bytes], limits: Limits) -> Iterator[bytes]:
    head, chunks = peek(chunks)
    opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, head)), None)
    if opener is None:
        yield from chunks
        return
    packed, size = _Compressed(chunks), 0
    with opener(packed) as reader:
        try:
            while chunk := reader.read(_CHUNK):
                size += len(chunk)
                if size > _EXPANSION_FROM and (reason := limits.excess("expansion", size / packed.taken)):
                    raise InputError(reason)
                yield chunk
        except EOFError:
            raise InputError("truncated: the compressed data stops before its end") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"the compressed data is damaged ({error})") from None


def _transcoded(chunks: Iterator[bytes], chosen: str | None) -> Iterator[bytes]:
    head, chunks = peek(chunks)
    for magic, what in _FOREIGN.items():
        if head.startswith(magic):
            raise InputError(f"this is {what}")
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise InputError("this is a tar archive; unpack it first")
    encoding = _marked_encoding(head) or chosen or _evident_encoding(head)
    if encoding is None or head.startswith(codecs.BOM_UTF8):
        yield from chunks
        return
    try:
        "".encode(encoding)  # Refuses codecs such as zlib, which are not for text.
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding!r}; name another with --encoding") from None
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode()
    except UnicodeError:
        raise InputError(f"this is not {encoding} text; name its encoding with --encoding") from None
    try:
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError:
        raise InputError(f"truncated: the {encoding} text ends inside a character") from None


def _marked_encoding(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)


def _evident_encoding(head: bytes) -> str | None:
    """The encoding that XML declares, or UTF-16 from the zero bytes of its Latin characters."""
    if declared := _DECLARATION.match(head):
        return declared[1].decode()
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(head[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _plain_line_ends(chunks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for chunk in chunks:
        chunk = held + chunk
        # The last bytes may start a line end or a mark that the next chunk completes.
        cut = len(chunk) - len(chunk[-2:]) + len(chunk[-2:].rstrip(b"\r\xef\xbb\x1a"))
        held = chunk[cut:]
        if cut:
            yield _plain(chunk[:cut])
    if held := held.rstrip(b"\x1a"):  # DOS marked the end of a file with Ctrl-Z.
        yield _plain(held)


def _plain(chunk: bytes) -> bytes:
    if b"\r" in chunk:
        # CR CR LF is what Python's csv module writes on Windows to a file opened carelessly.
        chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return chunk if chunk.isascii() else chunk.replace(codecs.BOM_UTF8, b"")
