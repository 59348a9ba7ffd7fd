"""What a caller can tell the readers."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal, TypedDict

from irregulator.core.errors import InputError
from irregulator.core.errors import InputNotice as InputNotice


@dataclass(frozen=True)
class Limits:
    """The largest input that the readers accept.

    Attributes
    ----------
    vertices, edges
        For one graph. Edges count as listed, before repeats are merged.
    line
        Bytes in one line. JSON, GML, DOT, XML and Mathematica, which may be all one line, are exempt.
    nesting
        Depth of brackets or elements.
    size
        Bytes after decompression. graph6, sparse6, planar_code and multicode, never held whole, are exempt.
    expansion
        Decompressed bytes for each compressed byte, once past the first 32 MB.

    Examples
    --------
    >>> Limits(vertices=10**9).vertices
    1000000000
    """

    vertices: int = 50_000_000
    edges: int = 200_000_000
    line: int = 64_000_000
    nesting: int = 100
    size: int = 4_000_000_000
    expansion: int = 200

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not value >= 1:
                raise InputError(f"the limit on {name} must be at least 1, not {value}")
        # Edges are merged by the key u * vertices + v, which has to fit in 63 bits.
        if self.vertices > 3_000_000_000:
            raise InputError("the limit on vertices cannot be raised past 3,000,000,000")

    def excess(self, name: str, amount: float) -> str | None:
        """The reason to refuse this amount, if it is past the named limit."""
        limit = getattr(self, name)
        if amount <= limit:
            return None
        return f"{_PAST[name].format(f'{limit:,}')}; raise the limit with --limit {name}=N"

    def check(self, name: str, amount: float) -> None:
        """Raise an `InputError` if the amount is past the named limit."""
        if reason := self.excess(name, amount):
            raise InputError(reason)

    def check_expansion(self, size: int, packed_size: int) -> None:
        """Raise an `InputError` if so few bytes unpack to too many."""
        if size > 32_000_000:
            self.check("expansion", size / packed_size)


_PAST = {
    "vertices": "more than {} vertices",
    "edges": "more than {} edges",
    "line": "a line of more than {} bytes",
    "nesting": "nested more than {} levels deep",
    "size": "more than {} bytes",
    "expansion": "it decompresses to more than {} times its size",
}


class ReadOptions(TypedDict, total=False):
    """The keywords of `read_graph`, which documents them."""

    encoding: str | None
    header: bool | None
    columns: Sequence[str | int] | None
    labels: Literal["text", "numbers", "merged"] | None
    no_edge: float | Literal["none"] | None
    two_mode: bool | None
    split: str | int | None
    sheet: str | None
    nth: int | None
    limits: Limits | None
    on_notice: Callable[[str], None] | None
    on_format: Callable[[str], None] | None


# The keywords that answer a question, each of which is a flag as well.
CHOICES = ("encoding", "header", "columns", "labels", "no_edge", "two_mode", "split", "sheet", "nth")
