"""The edges that a caller proposes to delete: pairs of labels, or an earlier answer."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, TypeAlias

from irregulator.core.errors import InputError
from irregulator.core.labels import Edge, LabelledGraph, checked_pairs
from irregulator.core.models import Decision, Result, json_label, restored_label
from irregulator.core.roots import are_roots_of, with_roots

Proposal: TypeAlias = Result | Decision | Iterable[Sequence[Any]]


def proposed_pairs(source: LabelledGraph, proposal: Proposal, name: str) -> list[Edge]:
    """The pairs in the labels of `source`, also if JSON has respelled them. `name` is for errors."""
    if not isinstance(proposal, Result | Decision):
        return checked_pairs(proposal, name, restored_label)
    if proposal.roots and not are_roots_of(source, proposal.roots):
        raise InputError(
            f"the {name} is for the graph{with_roots(proposal.roots)}; pass the same roots, "
            "or only its deleted_edges"
        )
    if proposal.deleted_edges is None:
        raise InputError("the decision has no edges to draw or check, as its answer is not yes")
    pairs = checked_pairs(proposal.deleted_edges, name, restored_label)
    if set(chain.from_iterable(pairs)) <= set(source.labels):
        return pairs
    known = {restored_label(json_label(label)): label for label in source.labels}
    known.update(zip(source.labels, source.labels, strict=True))
    return [(known.get(u, u), known.get(v, v)) for u, v in pairs]
