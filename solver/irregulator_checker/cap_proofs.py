"""Caps on the size of a degree class. Each rule reads its witness from the file, and checks it.

The search of `classes` looks at no set above a cap. So a new argument for caps is one more rule here.
"""

import numpy as np

from irregulator_checker.limits import require, room, spend
from irregulator_checker.reading import Ints, Reader


def read_caps(reader: Reader, ends: Ints, degree: Ints) -> Ints:
    """For each final degree up to the highest, a number of vertices that no possible set exceeds."""
    return np.asarray(np.min([rule(reader, ends, degree) for rule in _RULES], axis=0))


def _spectral_caps(reader: Reader, ends: Ints, degree: Ints) -> Ints:
    """Read a bound p / q on the spectrum, check its factor R, and return the caps n (1 - d q / p).

    No eigenvalue of the Laplacian L is above p / q if pI - qL - RR' is diagonally dominant. The caps are
    Hoffman's ratio bound, as surveyed by Haemers, "Hoffman's ratio bound" (2021).
    """
    n = len(degree)
    finals = int(degree.max()) + 1
    p, q = reader.ints("spectrum", 0, 2**50, 2).tolist()
    require(p > 0 and q <= 2**38 and (n <= 2**12 or not q), "spectrum: out of range")
    triangle = reader.ints("factor", -(2**24), 2**24, n * (n + 1) // 2 if q else 0)
    if not q:
        return np.full(finals, n)
    room(5 * n * n)
    spend(n**3)
    cholesky, rest = np.zeros((2, n, n), np.int64)
    cholesky[np.tril_indices(n)] = triangle
    rest[ends, ends[:, ::-1]] = q
    rest += np.diag(p - q * degree) - cholesky @ cholesky.T
    is_dominant = 2 * rest.diagonal() >= np.abs(rest).sum(axis=1)
    require(np.abs(rest).max() <= 2**50 and is_dominant.all(), "factor: the rest is not dominant")
    return np.array([n * (p - q * final) // p for final in range(finals)], np.int64)


_RULES = (_spectral_caps,)
