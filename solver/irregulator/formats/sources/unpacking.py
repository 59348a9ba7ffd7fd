"""The bytes of an input, decompressed, one chunk at a time."""

from __future__ import annotations

import io
import lzma
import re
import zlib
from collections.abc import Iterator
from importlib import import_module
from itertools import chain
from typing import IO, Any

from irregulator.core.errors import InputError
from irregulator.formats.options import Limits

_CHUNK = 1 << 20
_LIBRARIES = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY|\x17rE)": "bz2", rb"\xfd7zXZ": "lzma"}
# Enough to tell a format by: a line, the header of a binary code, or more bytes than any other mark has.
_TELLING = re.compile(rb"\s*+[^\r\n]++[\r\n]|>>\w+_code[ \w]*<<|.{300}", re.DOTALL)


def byte_chunks(stream: IO[Any], limits: Limits) -> Iterator[bytes]:
    """The content of a stream, which may be compressed or the one file of a zip archive."""
    start, chunks = peek(_raw(stream))
    if library := next((name for magic, name in _LIBRARIES.items() if re.match(magic, start)), None):
        yield from _decompressed(library, _Packed(chunks), limits)
    else:
        yield from _unzipped(chunks, limits) if start.startswith(b"PK\3\4") else chunks


def peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The start of the chunks, and all of them again."""
    start = b""
    for chunk in chunks:
        start += chunk
        if _TELLING.match(start):
            break
    return start, chain([start], chunks)


def joined(chunks: Iterator[bytes], limits: Limits) -> bytes:
    """All the chunks, if they are within the limit on size."""
    parts = []
    size = 0
    for chunk in chunks:
        size += len(chunk)
        limits.check("size", size)
        parts.append(chunk)
    return b"".join(parts)


def plain_line_ends(data: bytes) -> bytes:
    """The text with each line ended by `\\n` alone. Python's csv module on Windows may write CR CR LF."""
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _raw(stream: IO[Any]) -> Iterator[bytes]:
    # read1 returns what a pipe holds now, so each graph of a slow stream is seen at once.
    read = getattr(stream, "read1", stream.read)
    while chunk := read(_CHUNK):
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


class _Packed(io.RawIOBase):
    """Chunks as the file that the decompressors want, with a count of the bytes that they took."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")
        self.taken = 0

    def read(self, size: int = -1) -> bytes:
        while len(self._rest) < size and (chunk := next(self._chunks, b"")):
            self._rest = memoryview(bytes(self._rest) + chunk)
        part = bytes(self._rest[:size])
        self._rest = self._rest[size:]
        self.taken += len(part)
        return part


def _decompressed(library: str, packed: _Packed, limits: Limits) -> Iterator[bytes]:
    size = 0
    with import_module(library).open(packed) as reader:
        try:
            while chunk := reader.read(_CHUNK):
                size += len(chunk)
                limits.check_expansion(size, packed.taken)
                yield chunk
        except EOFError:
            raise InputError("truncated: the compressed data stops before its end") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"the compressed data is damaged ({error})") from None


def _unzipped(chunks: Iterator[bytes], limits: Limits) -> Iterator[bytes]:
    """The one file in a zip archive. A workbook and numpy's .npz are zip archives too, and stay whole."""
    import zipfile

    data = joined(chunks, limits)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(member.file_size for member in archive.infolist())
        limits.check("size", size)
        limits.check_expansion(size, len(data))
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
        yield archive.read(names[0]) if len(names) == 1 and not names[0].endswith(".npy") else data
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"the file is damaged or truncated ({error})") from None
