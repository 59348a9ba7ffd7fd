"""Sets of at most 62 small numbers, held in an integer. Compiled, each function is one instruction."""

from irregulator.core.compiled.marks import primitive

MAX_BITS = 62


@primitive
def count(bits: int) -> int:
    """The size of the set."""
    return bits.bit_count()


@primitive
def lowest(bits: int) -> int:
    """The smallest member of a set that is not empty."""
    return (bits & -bits).bit_length() - 1


@primitive
def highest(bits: int) -> int:
    """The largest member of a set that is not empty."""
    return bits.bit_length() - 1
