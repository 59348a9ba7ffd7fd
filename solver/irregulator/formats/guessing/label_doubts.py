"""Signs that what stands in the two columns of a table is not the labels of vertices."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from irregulator.core.graph import Ints
from irregulator.formats.readers.table import Layout
from irregulator.formats.sources.cells import SHEET_ERROR, is_number
from irregulator.formats.sources.source import Source, quoted

_MISSING = ("na", "n/a", "nan", "null", "none", "-", "?")
_NOT_AVAILABLE = {"NA", "N/A", "<NA>", "NaN", "nan", "NULL", "None", "\\N"}
_LIKE_AN_EDGE = re.compile(r"\(\w+, ?\w+\)|\w+--?>?\w+")
_STRAY = re.compile(r"[][(){}<>]|^[,;:=|]|[,;:=|]$|\d[,;]\d")


def refuse_unlikely_labels(source: Source, labels: Sequence[Hashable], pairs: Ints, layout: Layout) -> None:
    if isinstance(labels, range) or set(map(type, labels)) <= {int}:
        return
    _refuse_stray_text(source, labels, pairs)
    if len(labels) < pairs.size or layout.named or source.format_is_stated:
        return
    kinds = [{is_number(str(labels[v])) for v in column} for column in pairs.T.tolist()]
    if all(_LIKE_AN_EDGE.fullmatch(str(label)) for label in labels):
        cause = "no end comes twice, and each looks like an edge itself; if it is one, pass --format literal"
    elif len(pairs) > 1 and len(kinds[0]) == len(kinds[1]) == 1 and kinds[0] != kinds[1]:
        cause = "no end comes twice, and numbers stand beside names, as in a list of vertices"
    else:
        return
    raise source.error(f"{cause}; if each row is one edge, pass --format edgelist", layout.first_line)


def _is_quoted(source: Source, label: str) -> bool:
    return '"' + label.replace('"', '""') + '"' in source.text


def _is_meant(source: Source, label: str) -> bool:
    """Whether its brackets pair up, as in a tuple, with nothing dangling, or the file quotes it."""
    bare = label
    while (inner := re.sub(r"\([^][(){}]*\)|\[[^][(){}]*\]|\{[^][(){}]*\}", "_", bare)) != bare:
        bare = inner
    # A pair in brackets beside a lone number is an entry of a matrix, or an edge with its weight.
    is_entry = re.fullmatch(r"\(\d+, ?\d+\)", label) and re.search(
        r"(?m)^\s*\(\d+, ?\d+\)\s+[\d.]+$", source.head.decode(errors="ignore")
    )
    is_clean = not re.search(r"[][(){}]|^[,;:=|]|[,;:=|]$|^\d+[,;]\d+$|^<\w+$|^\w+>$", bare) and not is_entry
    return is_clean or _is_quoted(source, label) or (" " in label and label[0].isalpha())


def _with_stray_marks(labels: Sequence[Hashable], texts: dict[int, str], pairs: Ints) -> set[str]:
    """A separator that was taken for part of a label clings to most labels, or to one column.

    So a name such as "=Dee" keeps its mark if few have one, it stands in both columns, and never without it.
    """
    marked = {v: label for v, label in texts.items() if _STRAY.search(label)}
    if not 0 < 2 * len(marked) < len(labels):
        return set(marked.values())
    in_both, spelt = set(np.intersect1d(*pairs.T).tolist()), set(map(str, labels))
    return {
        label
        for v, label in marked.items()
        if v not in in_both or (bare := label.strip(",;:=|")) in spelt or _STRAY.search(bare)
    }


def _refuse_stray_text(source: Source, labels: Sequence[Hashable], pairs: Ints) -> None:
    """A footer, a missing value or a damaged number must not become a vertex."""
    texts = {v: label for v, label in enumerate(labels) if isinstance(label, str) and not is_number(label)}
    are_codes = all(len(label) == 2 and label.isupper() for label in texts.values())  # NA is Namibia.
    is_text = np.zeros(len(labels), np.bool_)
    is_text[list(texts)] = True
    among_numbers = 5 * is_text[pairs].any(axis=1).sum() < len(pairs)
    rows_using = np.bincount(np.append(pairs[:, 0], pairs[pairs[:, 0] != pairs[:, 1], 1])).tolist()
    marked = _with_stray_marks(labels, texts, pairs)
    for v, label in texts.items():
        is_lone_gap = len(texts) == 1 < len(labels) and label.lower() in _MISSING
        is_gap = label in _NOT_AVAILABLE and not are_codes and not _is_quoted(source, label)
        if is_lone_gap or is_gap or SHEET_ERROR.match(label):
            fault = "marks a missing value"
        elif label in marked and not source.format_is_stated and not _is_meant(source, label):
            fault = "has a bracket or punctuation that seems to belong to something else"
        elif among_numbers and rows_using[v] == 1:
            fault = "stands among numbers"
        else:
            continue
        line = source.text.count("\n", 0, max(source.text.rfind(label), 0)) + 1
        raise source.error(f"{quoted(label)} {fault}; if it is a vertex, pass --labels text", line)
