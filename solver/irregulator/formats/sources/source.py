"""An input being read: its text, its limits, and the errors, doubts and notices that name it."""

from __future__ import annotations

import copy
import os
import re
import sys
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import IO, Any, TypeAlias, cast

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.errors import InputError, quoted
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.core.intake.last_check import mark_for_no_edge
from irregulator.core.labels import LabelledGraph
from irregulator.formats.known_formats import CATALOGUE
from irregulator.formats.options import InputNotice, Limits, ReadOptions
from irregulator.formats.simple import simplify
from irregulator.formats.sources.integer_rows import IntegerRows, scan
from irregulator.formats.sources.unpacking import byte_chunks, joined, peek, plain_line_ends

PathOrFile: TypeAlias = str | os.PathLike[str] | IO[Any]
Answer: TypeAlias = tuple[str, dict[str, Any]]
"""A reading in words, and the keywords that choose it."""

# Left to choose among all encodings, the library errs on short files.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
_NOT_TEXT = "this is binary data, or text in another encoding; name that with --encoding"
_QUOTED = re.compile(r'"((?:[^"\n]|"")*+)"')
TWO_MODE: Answer = ("two kinds of vertex", {"two_mode": True})


def as_format(format: str) -> Answer:
    return CATALOGUE[format].title, {"format": format}


class Doubt(InputError):
    """A reader cannot go on without one of the `answers`. `questions` finds out what each would give."""

    answers: Sequence[Answer] = ()


@contextmanager
def open_source(path: PathOrFile, options: ReadOptions, format: str | None = None) -> Iterator[Source]:
    """Open a path, or standard input for "-". An open file is used as it is, and left open."""
    if path == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        name = "standard input"
        opened = nullcontext(getattr(sys.stdin, "buffer", sys.stdin))
    elif isinstance(path, str | os.PathLike):
        name = os.fspath(path)
        try:
            opened = open(name, "rb")  # type: ignore[assignment]  # noqa: SIM115
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: {getattr(error, 'strerror', error)}") from None
    elif hasattr(path, "read"):
        name = str(getattr(path, "name", "the input"))
        opened = nullcontext(path)
    else:
        raise InputError(f"expected a path or an open file, not {type(path).__name__}")
    with opened as stream:
        yield Source(name, stream, options, format)


class Source:
    """One input, which is either streamed by `chunks` or held whole as `content`.

    `stated` is the format that the user named. `format` is the one in use, and `read_as` its description.
    """

    def __init__(self, name: str, stream: IO[Any], options: ReadOptions, stated: str | None) -> None:
        self.name = name
        self.options = options
        self.stated = stated
        self.limits = options.get("limits") or Limits()
        self.format = self.read_as = ""
        self._stream = stream
        with self.naming_errors():
            self.first_bytes, self._chunks = peek(byte_chunks(stream, self.limits))

    def given(self, **keywords: Any) -> Source:
        """The same content, which is held whole by now, to be read with further keywords."""
        other = copy.copy(self)
        other.stated = keywords.pop("format", self.stated)
        other.options = cast(ReadOptions, {**self.options, **keywords})
        other.limits = keywords.get("limits", self.limits)
        return other

    def quiet(self) -> Source:
        """The same source, for a trial of which the user hears nothing."""
        return self.given(on_notice=len, on_format=None)

    def settle(self, formats: Sequence[str]) -> str:
        """Take the one format that fits, or raise the doubt between several."""
        if len(formats) > 1:
            raise self.doubt("more than one layout fits it", *map(as_format, formats))
        self.format = formats[0]
        self.read_as = CATALOGUE[self.format].title
        return self.format

    @cached_property
    def extension(self) -> str:
        """The lower-case extension, looking past those of compression and the .txt that editors add."""
        stem = re.sub(r"(\.(gz|bz2|xz|zip|txt))+$", "", self.name.lower())
        return os.path.splitext(stem)[1][1:]

    def chunks(self) -> Iterator[bytes]:
        """The bytes, read no sooner than they are asked for."""
        with self.naming_errors():
            yield from [self.content] if "content" in vars(self) else self._chunks

    @cached_property
    def content(self) -> bytes:
        """All the bytes."""
        with suppress(OSError, AttributeError):
            self.check("size", os.fstat(self._stream.fileno()).st_size)
        with self.naming_errors():
            return joined(self._chunks, self.limits)

    @cached_property
    def data(self) -> bytes:
        """The text in UTF-8, with plain line ends."""
        # ASCII is UTF-8 as it stands, and the decoder takes longer to load than a small graph to solve.
        is_plain = self.content.isascii() and not self.options.get("encoding")
        data = self.content if is_plain else self._decoded()
        if b"\0" in data:
            raise self.error(_NOT_TEXT)
        data = plain_line_ends(data).rstrip(b"\x1a")  # DOS ended a file with Ctrl-Z.
        # Text copied from a chat or a README keeps its fence.
        return re.sub(rb"(?m)^[ \t]*```\w*[ \t]*$", b"", data) if data[:99].lstrip()[:3] == b"```" else data

    def _decoded(self) -> bytes:
        from charset_normalizer import from_bytes

        chosen = self.options.get("encoding")
        best = from_bytes(self.content, cp_isolation=[chosen] if chosen else _ENCODINGS, threshold=1).best()
        if best is None:
            raise self.error(_NOT_TEXT)
        return str(best).replace("\ufeff", "").encode(errors="replace")  # Joined files keep their marks.

    @cached_property
    def text(self) -> str:
        return self.data.decode()

    @cached_property
    def rows(self) -> IntegerRows:
        """The text, cut into fields at white space."""
        return scan(self.data)

    @cached_property
    def meant(self) -> set[str]:
        """The words that a text puts in quotes, which says that it means them as they are."""
        is_text = "data" in vars(self)
        return {word.replace('""', '"') for word in _QUOTED.findall(self.text)} if is_text else set()

    def line(self, number: int) -> str:
        """The line of this number."""
        return self.data[self._line_ends[number - 1] + 1 : self._line_ends[number]].decode()

    @cached_property
    def _line_ends(self) -> Ints:
        ends = np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord("\n"))
        return np.concatenate(([-1], ends, [len(self.data)]))

    @property
    def line_count(self) -> int:
        """The number of lines, blank ones included."""
        return len(self._line_ends) - 1 - self.data.endswith(b"\n")

    def is_unfinished(self, line: int) -> bool:
        """Whether the text stops in this line, before its end."""
        return bool(line == len(self._line_ends) - 1)

    def check_lines(self, data: bytes, first_line: int = 1) -> None:
        """Refuse a line that is past the limit."""
        if len(data) > self.limits.line:
            for number, line in enumerate(data.split(b"\n"), first_line):
                self.check("line", len(line), number)

    def check(self, limit: str, amount: int, line: int | None = None) -> None:
        """Refuse an amount that is past the named limit."""
        if reason := self.limits.excess(limit, amount):
            raise self.error(reason, line)

    def error(self, cause: str, line: int | None = None) -> InputError:
        """The error to raise for a fault in this input."""
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def expected(self, wanted: str, line: int) -> InputError:
        """The error to raise for a line that is not what its format has there."""
        cut = "truncated, or a stray last line: " * bool(line > 1 and self.is_unfinished(line))
        return self.error(f"{cut}expected {wanted}, not {quoted(self.line(line))}", line)

    def miscount(self, what: str, promised: int, listed: int, line: int | None = None) -> InputError:
        """The error to raise where the data has fewer or more of something than its header says."""
        cause = f"the header promises {promised} {what}, and the file lists {listed}"
        return self.error("truncated: " * bool(listed < promised) + cause, line)

    def doubt(self, cause: str, *answers: Answer, line: int | None = None) -> Doubt:
        """The error to raise where the input does not say which of the answers holds."""
        doubt = Doubt(str(self.error(cause, line)))
        doubt.answers = answers
        return doubt

    def first_row_doubt(self, row: str, cause: str, line: int) -> Doubt:
        """The doubt whether the first row of a list is one of its edges."""
        answers = ("the rows below it", {"header": True}), ("all rows", {"header": False})
        return self.doubt(f"{quoted(row)} {cause}", *answers, line=line)

    def weight_doubt(self, weight: float, place: str = "") -> Doubt:
        """The doubt whether the pairs that have this weight are edges."""
        answers = (f"no edge at {weight:g}", {"no_edge": weight}), ("every pair", {"no_edge": "none"})
        return self.doubt(f"a weight of {weight:g}{place} may stand for no edge", *answers)

    def are_edges(self, weights: Floats, order: int, place: str = "") -> Flags:
        """Which pairs with these weights are edges, since a melted matrix lists the other pairs too."""
        no_edge = self.options.get("no_edge")
        if no_edge is None:
            is_complete = len(weights) >= order * (order - 1) / 2
            mark = mark_for_no_edge(weights[weights != 0], is_complete=True) if is_complete else None
            if mark is not None or (weights.any() and not weights.all()):
                raise self.weight_doubt(mark or 0, place)
        return np.not_equal(weights, np.nan if no_edge is None or no_edge == "none" else no_edge)

    @contextmanager
    def naming_errors(self, line: int | None = None) -> Iterator[None]:
        """Give the name of this input to the errors of code that does not know it."""
        try:
            yield
        except (InputError, OSError, UnicodeError) as error:
            raise self.error(str(error), line) from None

    def notice(self, message: str) -> None:
        """Tell the user about something that was dropped or merged."""
        if on_notice := self.options.get("on_notice"):
            on_notice(f"{self.name}: {message}")
        else:
            warnings.warn(f"{self.name}: {message}", InputNotice, stacklevel=2)

    def notice_halved(self, promised: int, listed: int) -> None:
        """Tell the user that a header is taken to count each edge twice."""
        counts = f"the header promises {promised} edges, and the file lists {listed}"
        self.notice(f"{counts}; took it to count each edge twice, so check that half the file is not missing")

    def announce_format(self) -> None:
        """Tell the caller, once, what the input is read as."""
        if on_format := self.options.get("on_format"):
            on_format(self.read_as)
            self.options = {**self.options, "on_format": None}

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
