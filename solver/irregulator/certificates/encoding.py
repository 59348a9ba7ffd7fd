"""Arrays as the format stores them."""

import io
import zlib
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from irregulator_checker.reading import FIRST_LINE, Reader

# The low bytes of multipliers are noise, so higher levels take five times as long to save 5%.
_COMPRESSION = 3


def encoded(*arrays: ArrayLike) -> bytes:
    """Each array in the fewest bytes a number, all lowest bytes first."""
    pieces = []
    for array in arrays:
        values = np.ravel(array)
        largest = max(int(values.max(initial=0)), ~int(values.min(initial=0)))
        width = next(width for width in (1, 2, 4, 8) if largest < 2 ** (8 * width - 1))
        planes = values.astype(f"<i{width}").view(np.uint8).reshape(-1, width).T
        pieces += [bytes([width]), len(values).to_bytes(4, "little"), planes.tobytes()]
    return b"".join(pieces)


def packed(pieces: Iterable[bytes]) -> bytes:
    """The file that holds these encoded arrays."""
    stream = zlib.compressobj(_COMPRESSION)
    return b"".join([FIRST_LINE, *map(stream.compress, pieces), stream.flush()])


class Unpacked(Reader):
    """Hands encoded arrays to the checker without the detour through a file."""

    def __init__(self, data: bytes, tick: Callable[[], None]) -> None:
        super().__init__(FIRST_LINE, lambda done, total: tick())
        self._arrays = io.BytesIO(data)

    def _bytes(self, count: int) -> bytes:
        return self._arrays.read(count)

    @classmethod
    def of_file(cls, data: bytes) -> "Unpacked":
        return cls(zlib.decompress(data[len(FIRST_LINE) :]), lambda: None)

    def rest(self) -> bytes:
        return self._arrays.read()
