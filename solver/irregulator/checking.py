"""`check`, for the certificates of graphs and of formulas alike."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from mmap import mmap
from typing import TYPE_CHECKING, Any

from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, labelled
from irregulator.core.models import Verdict
from irregulator.core.roots import checked_roots, rooted
from irregulator.core.system.processes import available_cores

if TYPE_CHECKING:
    from irregulator.certificates.certificate import Certificate


def check(
    G: GraphLike | str | None,
    certificate: Certificate | str | os.PathLike[str] | bytes,
    *,
    memory_limit: int = 500,
    work_limit: int = 15,
    workers: int | None = None,
    cell: Iterable[Sequence[Any]] | None = None,
    ring: bool = False,
    hub: Iterable[Hashable] = (),
    roots: Iterable[Hashable] = (),
) -> Verdict:
    """Check a certificate, its file or the file's bytes, and that it is for `G`.

    In an `if`, the verdict counts as its `valid`. A damaged file is invalid; a missing one raises `OSError`.
    `memory_limit` and `work_limit` are the megabytes and nominal seconds that it may take beyond those that
    the file's length earns. `workers` are the cores for a long proof. The certificate of a rooted graph is
    valid only with its `roots`.

    For the certificate of a formula, `G` is the family's name, or None beside the `cell`, `ring` and `hub`
    that `formula` took. The verdict then has `start`, `period`, `step` and `values`.

    Examples
    --------
    >>> from irregulator import certify
    >>> triangle = [(1, 2), (2, 3), (3, 1)]
    >>> check(triangle, certify(triangle)).lower_bound, check(triangle[:2], certify(triangle)).valid
    (1, False)
    """
    from irregulator.certificates.certificate import Certificate, verdict
    from irregulator_checker import File, Limits, is_formula

    if not isinstance(certificate, Certificate | str | os.PathLike | bytes | mmap):
        raise InputError(f"give a certificate, its path or its bytes, not {type(certificate).__name__}")
    limits = Limits(memory_limit, work_limit, available_cores() if workers is None else workers)
    for name, value in zip(("memory_limit", "work_limit", "workers"), limits, strict=True):
        if not isinstance(value, int) or value < 1:
            raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
    given = certificate.data if isinstance(certificate, Certificate) else certificate
    data = File(given) if isinstance(given, str | os.PathLike) else given
    if G is None or (isinstance(G, str) and is_formula(data)):
        from irregulator.formulas import formula_certificate as of_formula
        from irregulator.formulas.families import family_of

        if checked_roots(roots):
            raise InputError("roots are for one graph, and this is a family")
        return of_formula.verdict(family_of(G, cell, ring, hub), data, limits)
    return verdict(rooted(labelled(G), roots), data, limits)
