"""One summary from the summaries of a family's shards."""

from __future__ import annotations

import json
import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from irregulator.core.errors import InputError
from irregulator.survey.results.figures import LISTED, Figures, SurveyedGraph, joined_groups

_Listed = TypeVar("_Listed", bound=SurveyedGraph)

# Every field has a default, so any JSON object would pass for a summary. Each release has written these.
_WRITTEN = {"complete", "graphs", "unresolved", "histogram", "largest_excess", "largest_ratio"}


def merged(summaries: Iterable[Figures | str | os.PathLike[str]]) -> Figures:
    """Add up the summaries of a family's shards, as `Survey.merge` describes."""
    if isinstance(summaries, str | os.PathLike | Figures):
        summaries = [summaries]
    named = [shard for position, given in enumerate(summaries, 1) for shard in _named(position, given)]
    _check(named)
    shards = [_placed(name, shard) for name, shard in named]
    depth = min((length for shard in shards for length in _cuts(shard)), default=None)
    by_excess = _leaders([shard.largest_excess for shard in shards], "excess", depth)
    by_ratio = _leaders([shard.largest_ratio for shard in shards], "ratio", depth)
    solved = [shard for shard in shards if shard.histogram]
    selected = [shard.selected for shard in shards if shard.selected is not None]
    return Figures(
        complete=True,
        graphs=sum(shard.graphs for shard in shards),
        unresolved=sum(shard.unresolved for shard in shards),
        below=sum(shard.below for shard in shards),
        bad_entries=sum(shard.bad_entries for shard in shards),
        selected=sum(selected) if len(selected) == len(shards) else None,
        histogram=dict(sorted(sum((Counter(shard.histogram) for shard in shards), Counter[int]()).items())),
        largest_excess=by_excess,
        largest_ratio=by_ratio,
        excess_ties=sum(s.excess_ties for s in solved if s.largest_excess[0].excess == by_excess[0].excess),
        ratio_ties=sum(s.ratio_ties for s in solved if s.largest_ratio[0].ratio == by_ratio[0].ratio),
        roots=max(shard.roots for shard in shards),
        blocks=_leaders([shard.blocks for shard in shards], "ratio", depth),
        by=next((shard.by for shard in shards if shard.by), None),
        groups=joined_groups(shard.groups for shard in shards),
        blocks_skipped=sum(shard.blocks_skipped for shard in shards),
        first_unresolved=[place for shard in shards for place in shard.first_unresolved][:LISTED],
        first_errors=[error for shard in shards for error in shard.first_errors][:LISTED],
    )


def _leaders(lists: list[list[_Listed]], score: str, depth: int | None) -> list[_Listed]:
    """Merge the shards' lists of leading graphs, down to `depth`.

    Past the end of a list that was cut, its shard might have had a better graph than the others.
    """
    return sorted(chain.from_iterable(lists), key=attrgetter(score), reverse=True)[:depth]


def _cuts(shard: Figures) -> Iterator[int]:
    """The lengths of its lists that may have been cut. All are cut alike, so a shorter one is whole."""
    if len(shard.largest_excess) < shard.graphs - shard.unresolved - shard.below:
        yield len(shard.largest_excess)
    if max(len(shard.largest_excess), 1) <= len(shard.blocks) < shard.graphs:
        yield len(shard.blocks)


def _placed(name: str, shard: Figures) -> Figures:
    """The shard with its name in each place, since lines are counted within a shard."""

    def placed(graph: Any) -> Any:
        return graph and graph.model_copy(
            update={"source": f"{name}, {graph.source}" if graph.source else name}
        )

    groups = shard.groups.items()
    changes: dict[str, Any] = {
        "groups": {
            key: g.model_copy(update={"largest_excess": placed(g.largest_excess)}) for key, g in groups
        }
    }
    for field in ("largest_excess", "largest_ratio", "blocks"):
        changes[field] = [*map(placed, getattr(shard, field))]
    for field in ("first_unresolved", "first_errors"):
        changes[field] = [f"{name}, {text}" for text in getattr(shard, field)]
    return shard.model_copy(update=changes)


def _check(named: list[tuple[str, Figures]]) -> None:
    if not named:
        raise InputError("there is no summary to merge")
    first_name, first = next(((name, shard) for name, shard in named if shard.graphs), named[0])
    listed_by: dict[str, int] = {}
    for position, (name, shard) in enumerate(named):
        if not shard.complete:
            raise InputError(f"{name} stopped before the end of its input; finish that survey first")
        if not _adds_up(shard):
            raise InputError(f"{name} is damaged: its counts and lists do not agree")
        if shard.graphs and shard.roots != first.roots:
            raise InputError(f"{first_name} was made with roots {first.roots}, but {name} with {shard.roots}")
        if shard.graphs and shard.by != first.by:
            raise InputError(f"{first_name} and {name} were not grouped in the same way")
        for graph in (*shard.largest_excess, *shard.largest_ratio):
            earlier = listed_by.setdefault(graph.graph6 or graph.model_dump_json(), position)
            if earlier != position:
                raise InputError(
                    f"{named[earlier][0]} and {name} overlap: both list {graph.graph6 or 'the same graph'},"
                    " which would count twice"
                )


def _adds_up(shard: Figures) -> bool:
    proved = sum(shard.histogram.values())
    has_leaders = bool(shard.histogram) == bool(shard.largest_excess) == bool(shard.largest_ratio)
    return has_leaders and proved + shard.unresolved + shard.below == shard.graphs


def _named(position: int, given: object) -> list[tuple[str, Figures]]:
    if isinstance(given, Figures):
        return [(f"shard {position}", given)]
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"shard {position} must be a Survey or a path, not {type(given).__name__}")
    name = "standard input" if given == "-" else os.fsencode(given).decode(errors="backslashreplace")
    data = sys.stdin.buffer.read() if given == "-" else Path(given).read_bytes()
    shards = list(_summaries(name, data))
    if not shards:
        raise InputError(f"{name} is empty; its survey may have failed, or may still be running")
    return [(f"{name} ({i})" if len(shards) > 1 else name, shard) for i, shard in enumerate(shards, 1)]


def _summaries(name: str, data: bytes) -> Iterator[Figures]:
    """Yield the summaries in a file.

    A file may hold several, one after another, as a loop over shards writes them.
    """
    refusal = InputError(f"{name} is damaged, or is not a summary as survey --json prints it")
    try:
        rest = data.decode(json.detect_encoding(data))
        while rest := rest.lstrip():
            fields, end = json.JSONDecoder().raw_decode(rest)
            if not isinstance(fields, dict) or not fields.keys() >= _WRITTEN:
                raise refusal
            if fields.get("format_version") != 1:
                raise InputError(f"{name} is a summary of another format version")
            yield Figures.model_validate(fields)
            rest = rest[end:]
    except (UnicodeError, json.JSONDecodeError, RecursionError, ValidationError):
        raise refusal from None
