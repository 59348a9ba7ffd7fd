"""The order of a graph's labels, by which stored files number its vertices."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from numbers import Number
from typing import Any

import numpy as np

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph


def label_ranks(source: LabelledGraph) -> Ints:
    """Each vertex's place: by integer value if every label has one, then by text, and then by `repr`.

    Only labels that agree in all three stay in the order in which they came.
    """
    keys = _first_keys(source.labels, _text)
    if _has_ties(keys):
        keys = [(key, _text(label), _spelled(label)) for key, label in zip(keys, source.labels, strict=True)]
    return _ranks(keys)


def stored_ranks(source: LabelledGraph) -> Iterator[Ints]:
    """Each order that a stored file may have: today's, and that of release 0.3 and before.

    Those left ties, as between 0.1 and 0.2, in the order of the edges.
    """
    yield label_ranks(source)
    yield _ranks(_first_keys(source.labels, str))


def _first_keys(labels: Sequence[Any], text: Callable[[Hashable], str]) -> Ints | list[Any]:
    try:
        return np.fromiter(map(int, labels), np.int64, len(labels))
    except (TypeError, ValueError, OverflowError):
        return list(map(text, labels))


def _has_ties(keys: Ints | list[Any]) -> bool:
    return len(set(keys)) < len(keys) if isinstance(keys, list) else not np.diff(np.sort(keys)).all()


def _ranks(keys: Ints | list[Any]) -> Ints:
    count = len(keys)
    order = (
        sorted(range(count), key=keys.__getitem__) if isinstance(keys, list) else keys.argsort(kind="stable")
    )
    rank = np.empty(count, np.int64)
    rank[order] = np.arange(count)
    return rank


def _text(label: Hashable) -> str:
    if isinstance(label, str):
        return label
    return _spelled(label) if isinstance(label, tuple | frozenset | Number | np.bool_) else str(label)


def _spelled(label: Any) -> str:
    """`repr`, made the same for equal labels.

    Of 1, 1.0 and True, a graph keeps the one that it meets first. A set lists its members in an order that
    changes from one process to the next.
    """
    if isinstance(label, str):
        return str.__repr__(label)
    if isinstance(label, tuple):
        return f"({', '.join(map(_spelled, label))}{',' * (len(label) == 1)})"
    if isinstance(label, frozenset):
        return f"frozenset({{{', '.join(sorted(map(_spelled, label)))}}})"
    for kind in (int, float):
        with suppress(TypeError, ValueError, OverflowError):
            if kind(label) == label:
                return repr(kind(label))
    return repr(label)
