"""A certificate as users hold it, and its check against a labelled graph."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

import numpy as np

import irregulator_checker as checker
from irregulator.certificates.encoding import joined
from irregulator.certificates.label_numbering import Numbering, sorted_edges
from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Verdict
from irregulator.core.plain import Certified
from irregulator.formats.atomic import replacing
from irregulator.kernels.stand_in import plain_graph
from irregulator_checker.limits import Budget
from irregulator_checker.reading import Data, Progress, Reader

OWN_LIMITS = checker.Limits(megabytes=8000, seconds=10**9)
"""For a certificate that the user has just written, or wants a solve to start from."""
_CHUNK = 2**22
# A stored block of no bytes (RFC 1951), which any zlib reader passes over.
_PADDING = b"\0\0\0\xff\xff"
# The caller's graph is no hostile input, so its size raises the limits too. That serves the unpadded files of
# releases up to 0.4. The prices of a long cycle take 2.7 KB and 2 nominal microseconds an edge.
_EDGES_PER_MEGABYTE = 250
_EDGES_PER_SECOND = 10_000


@dataclass(frozen=True)
class Certificate:
    """A graph, an irregulator of `size` edges, and a proof that none has fewer than `lower_bound`.

    Attributes
    ----------
    data
        The bytes of the file. Beyond 256 MB they stay on the disk, and this is a read-only `mmap`.
    note
        Empty, unless the bound is lower than the solver's. It then says so, and why.
    """

    data: bytes = field(repr=False)
    lower_bound: int
    size: int
    note: str = ""

    def __reduce__(self) -> tuple[type[Certificate], tuple[bytes, int, int, str]]:
        return Certificate, (bytes(self.data), self.lower_bound, self.size, self.note)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file. An earlier one stays until the new one is whole."""
        with replacing(path) as stream:
            stream.write(self.data)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Certificate:
        """Read a file. Its `lower_bound` is only a claim until `check` has confirmed it."""
        with open(path, "rb") as file:
            data = joined(iter(partial(file.read, _CHUNK), b""))
        try:
            with checker.within(checker.Limits(), data):
                claim = checker.read_claim(Reader(data))
        except checker.Invalid as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
        return cls(data, claim.lower_bound, len(claim.deleted))


@contextmanager
def own_budget(data: Data, workers: int) -> Iterator[Budget]:
    """Count as a check with the default limits does, but let the count go on up to `OWN_LIMITS`."""
    with checker.within(OWN_LIMITS, data) as budget:
        budget.limits = checker.Limits(workers=workers)
        yield budget


def padded(data: bytes, length: int) -> bytes:
    """The same certificate in at least `length` bytes, since a file earns its check by its length.

    The proof for a large and regular graph compresses so well that it would look like a hostile file.
    """
    if len(data) >= length:
        return data
    padding = _PADDING * -((len(data) - length) // len(_PADDING))
    reader = Reader(data, of_formula=checker.is_formula(data))
    head = reader.first_line
    if reader.has_blocks:
        first_block = int.from_bytes(data[len(head) : len(head) + 4], "little")
        head += (first_block + len(padding)).to_bytes(4, "little")
    head += data[len(head) : len(head) + 2]  # zlib's own header
    rest = (data[at : at + _CHUNK] for at in range(len(head), len(data), _CHUNK))
    return joined(chain([head, padding], rest))


def _certified(
    source: LabelledGraph, data: Data, progress: Progress | None, limits: checker.Limits
) -> Certified:
    """What a certificate proves about this graph. Raises `Invalid` if it fails or is for another.

    For a rooted graph, the edges and the parts are those of its stand-in.
    """
    source = plain_graph(source)
    with checker.within(limits, data):
        stated = checker.read_claim(Reader(data)).graph
    numbering = Numbering.stated(source, stated.n, stated.ends)
    order = sorted_edges(stated.ends)[1]
    claim = checker.check(data, progress, limits)
    if claim.graph.n != stated.n or not np.array_equal(claim.graph.ends, stated.ends):
        raise checker.Invalid("the file changed while it was checked")
    parts = [(numbering.vertex[copy], bound) for copies, bound in claim.parts for copy in copies]
    return Certified(numbering.edge[np.argsort(order)[claim.deleted]], claim.lower_bound, parts, data)


def verdict(
    source: LabelledGraph, data: Data, limits: checker.Limits, progress: Progress | None = None
) -> Verdict:
    """Check a certificate, and that it is for this graph."""
    edges = source.graph.edge_count
    limits = limits._replace(
        megabytes=limits.megabytes + edges // _EDGES_PER_MEGABYTE,
        seconds=limits.seconds + edges // _EDGES_PER_SECOND,
    )
    try:
        proved = _certified(source, data, progress, limits)
    except checker.Invalid as error:
        over_limit = isinstance(error, checker.TooCostly)
        return Verdict(**source.stamp(), valid=False, reason=str(error), over_limit=over_limit)
    return Verdict(**source.stamp(), valid=True, lower_bound=proved.lower_bound, size=len(proved.deleted))


def taken_over(source: LabelledGraph, data: Data, name: str, progress: Progress | None = None) -> Certified:
    """What a solve may start from. `name` is for the error."""
    try:
        return _certified(source, data, progress, OWN_LIMITS)
    except checker.Invalid as error:
        raise InputError(f"{name} is not a valid certificate for this graph: {error}") from None
