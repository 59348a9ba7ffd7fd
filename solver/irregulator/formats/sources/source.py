"""An input being read: its text, its limits, and the errors and notices that name it."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import sys
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from itertools import chain
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from irregulator.core.caching import cached_property
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.options import InputNotice, Limits, ReadOptions
from irregulator.formats.simple import simplify
from irregulator.formats.sources.unpacking import byte_chunks, peek, text_chunks

if TYPE_CHECKING:
    from irregulator.formats.sources.rows import Rows

PathOrFile: TypeAlias = str | os.PathLike[str] | IO[Any]

_HEAD = 1 << 16
_WHOLE_LINE = re.compile(rb"\s*+[^\n]++\n")
# The five bytes that Windows-1252 leaves unused keep their numbers, so distinct labels stay distinct.
_WINDOWS_1252 = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))


@contextmanager
def open_source(path: PathOrFile, options: ReadOptions) -> Iterator[Source]:
    """Open a path, or standard input for "-". An open file is used as it is, and left open."""
    if path == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        name, opened = "standard input", nullcontext(getattr(sys.stdin, "buffer", sys.stdin))
    elif isinstance(path, str | os.PathLike):
        name = os.fspath(path)
        try:
            opened = open(name, "rb")  # type: ignore[assignment]  # noqa: SIM115
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: {getattr(error, 'strerror', error)}") from None
    elif hasattr(path, "read"):
        name, opened = str(getattr(path, "name", "the input")), nullcontext(path)
    else:
        raise InputError(f"expected a path or an open file, not {type(path).__name__}")
    with opened as stream:
        yield Source(name, stream, options)


class Source:
    """One input, taken through one of `binary`, `lines` and `data`.

    `first_bytes` can precede all three, and then `head` can precede the last two.
    """

    def __init__(self, name: str, stream: IO[Any], options: ReadOptions) -> None:
        self.name, self.options, self._stream = name, options, stream
        self.limits = options.get("limits") or Limits()
        self.made_of_lines = True
        # Doubts about the format are not raised against the user's own word.
        self.format_is_stated = False
        self.format = self.read_as = ""
        self._lines_above, self.is_part = 0, False
        self._bytes = byte_chunks(stream, self.limits, self.notice)
        self._chunks = self._named_errors(self._text_chunks())

    @cached_property
    def first_bytes(self) -> bytes:
        """The start of the content before it is taken for text."""
        with self._naming_errors():
            start, self._bytes = peek(self._bytes)
        return start

    def binary(self) -> Iterator[bytes]:
        """The content in chunks, read no sooner than they are asked for."""
        return self._named_errors(self._bytes)

    def whole_binary(self) -> bytes:
        data = bytearray()
        for chunk in self.binary():
            self.check("size", len(data) + len(chunk))
            data += chunk
        return bytes(data)

    def part(self, text: str, first_line: int, *, is_quiet: bool = False) -> Source:
        """Some lines as an input of their own, whose errors have the lines' numbers in the whole."""
        options: ReadOptions = {**self.options, "encoding": None}
        if is_quiet:
            options["on_notice"] = lambda message: None
        if not self.read_as:
            options["on_format"] = None
        part = Source(self.name, io.BytesIO(text.encode()), options)
        part._lines_above, part.is_part = self._lines_above + first_line - 1, True
        if not is_quiet:
            self.read_as = ""
        return part

    def skip(self, count: int) -> None:
        """Blank the first lines of a text that has been read whole."""
        if count:
            self.text = "\n" * count + self.text.split("\n", count)[-1]

    @cached_property
    def extension(self) -> str:
        """The lower-case extension, looking past those of compression and the .txt that editors add."""
        stem = re.sub(r"(\.(gz|bz2|xz|txt))+$", "", self.name.lower())
        return os.path.splitext(stem)[1][1:]

    @cached_property
    def head(self) -> bytes:
        """The start of the text. It waits for no more than the first line that is not blank."""
        head = b""
        for chunk in self._chunks:
            head += chunk
            if len(head) >= _HEAD or _WHOLE_LINE.match(head):
                break
        self._chunks = chain([head], self._chunks)
        return head[:_HEAD]

    def read_ahead(self) -> bool:
        """Make `head` longer, and say whether there was more."""
        if len(before := self.head) >= _HEAD:
            return False
        head = next(self._chunks, b"") + next(self._chunks, b"")
        self._chunks, self.head = chain([head], self._chunks), head[:_HEAD]
        return len(self.head) > len(before)

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """The lines and their numbers, read no sooner than they are asked for."""
        number, pending = 0, []
        for chunk in self.line_chunks():
            pending.append(chunk)
            if b"\n" in chunk:
                *whole, rest = b"".join(pending).split(b"\n")
                yield from enumerate(whole, number + 1)
                number, pending = number + len(whole), [rest]
        if any(pending):
            yield number + 1, b"".join(pending)

    @cached_property
    def data(self) -> bytes:
        """The whole text as bytes."""
        with suppress(OSError, AttributeError):
            status = os.fstat(self._stream.fileno())
            self.check("size", status.st_size if stat.S_ISREG(status.st_mode) else 0)
        parts, size = [], 0
        for chunk in self.line_chunks() if self.made_of_lines else self._chunks:
            size += len(chunk)
            self.check("size", size)
            if b"\0" in chunk:
                raise self.error("this is binary data, not text; for UTF-16 or UTF-32, pass --encoding")
            parts.append(chunk)
        data = b"".join(parts)
        # Text copied from a chat or a README keeps its fence.
        return re.sub(rb"(?m)^[ \t]*```\w*[ \t]*$", b"", data) if data[:99].lstrip()[:3] == b"```" else data

    @cached_property
    def rows(self) -> Rows:
        """The whole text, cut into fields at white space."""
        from irregulator.formats.sources.rows import scan

        return scan(self.data)

    @cached_property
    def text(self) -> str:
        """The whole text. If it is not UTF-8, any one-byte code page gives the same graph."""
        try:
            return self.data.decode()
        except UnicodeDecodeError as error:
            if error.reason == "unexpected end of data" and not self.data[: error.start].isascii():
                raise self.error("truncated: the text ends inside a character") from None
            # UTF-8 pasted together with a code page would give one label two spellings.
            if not self.data.decode(errors="ignore").isascii():
                line = self.data.count(b"\n", 0, error.start) + 1
                cause = "this line is not UTF-8, though other text is; mend it, or pass --encoding"
                raise self.error(cause, line) from None
        self.notice("not UTF-8, so read as Windows-1252; if labels look wrong, pass --encoding")
        return codecs.charmap_decode(self.data, "strict", _WINDOWS_1252)[0]

    def error(self, cause: str, line: int | None = None) -> InputError:
        """The error to raise for a fault in this input."""
        return InputError(
            f"{self.name}{'' if line is None else f', line {line + self._lines_above}'}: {cause}"
        )

    def check(self, limit: str, amount: int, line: int | None = None) -> None:
        """Refuse an amount that is past the named limit."""
        if reason := self.limits.excess(limit, amount):
            raise self.error(reason, line)

    def notice(self, message: str) -> None:
        """Tell the user about something that was dropped, merged or assumed."""
        if on_notice := self.options.get("on_notice"):
            on_notice(f"{self.name}: {message}")
        else:
            warnings.warn(f"{self.name}: {message}", InputNotice, stacklevel=2)

    def announce_format(self) -> None:
        """Tell the caller, once, what the input is read as."""
        if self.read_as and (on_format := self.options.get("on_format")):
            on_format(self.read_as)
        self.read_as = ""

    def graph(
        self, labels: Sequence[Hashable], pairs: Ints, *, weighted: bool = False, directed: bool = False
    ) -> LabelledGraph:
        """The simple graph of these pairs of indices into `labels`, with one notice for all it leaves out."""
        self.check("vertices", len(labels))
        self.check("edges", len(pairs))
        self.announce_format()
        graph, loops, repeats = simplify(len(labels), pairs)
        changes = {
            f"dropped {loops} loop{'s' * (loops != 1)}": loops,
            f"merged {repeats} repeated or reversed edge{'s' * (repeats != 1)}": repeats,
            "ignored weights or other data on the edges": weighted,
            "ignored the edge directions": directed,
        }
        if any(changes.values()):
            self.notice(", ".join(change for change, happened in changes.items() if happened))
        return LabelledGraph(graph, labels)

    def _text_chunks(self) -> Iterator[bytes]:
        yield from text_chunks(self._bytes, self.options.get("encoding"))

    def _named_errors(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        with self._naming_errors():
            yield from chunks

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError, UnicodeError) as error:
            raise self.error(str(error)) from None

    def line_chunks(self) -> Iterator[bytes]:
        """The chunks, each checked against the limit on a line before it is kept."""
        line, open_length = 1, 0
        for chunk in self._chunks:
            ends = chunk.count(b"\n")
            self.check("line", open_length + (chunk.find(b"\n") if ends else len(chunk)), line)
            if len(chunk) > self.limits.line:
                for number, text in enumerate(chunk.split(b"\n"), line):
                    self.check("line", len(text), number)
            open_length = len(chunk) - chunk.rfind(b"\n") - 1 + (0 if ends else open_length)
            line += ends
            yield chunk


def quoted(text: object) -> str:
    """A short piece of a file, fit to stand in a message."""
    plain = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
    return repr(plain if len(plain) <= 50 else plain[:47] + "...")
