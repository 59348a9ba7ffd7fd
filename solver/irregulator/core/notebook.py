"""Answers as small HTML tables, for notebooks. All that comes from the user is escaped."""

from collections.abc import Sequence
from html import escape
from typing import Any

# A cell of the table stays within a few lines.
_SHOWN_PAIRS = 20
_SHOWN_LETTERS = 40
# The classes keep MathJax off labels such as $x$.
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'


def table(headline: str, rows: dict[str, str]) -> str:
    """A table for notebooks, without the empty rows."""
    cells = "".join(
        f'<tr><th>{name}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for name, text in rows.items()
        if text
    )
    return f"{_OPENING}<b>{escape(headline)}</b><table>{cells}</table></div>"


def sheet(
    headline: str, rows: Sequence[Sequence[str]], notes: Sequence[str] = (), *, has_numbers: bool = False
) -> str:
    """A table whose first row holds the titles. If it `has_numbers`, the later columns align right."""
    body = ""
    side = "right" if has_numbers else "left"
    for number, (name, *rest) in enumerate(rows):
        tag = "td" if number else "th"
        cells = [(name, "left"), *((text, side) for text in rest)]
        row = "".join(f'<{tag} style="text-align: {to}">{escape(text)}</{tag}>' for text, to in cells)
        body += f"<tr>{row}</tr>"
    below = "".join(f"<div>{escape(note)}</div>" for note in notes)
    return f"{_OPENING}<b>{escape(headline)}</b><table>{body}</table>{below}</div>"


def listed(pairs: list[tuple[Any, Any]]) -> str:
    """The first few pairs, as text."""

    def short(label: Any) -> str:
        text = str(label)
        return text if len(text) <= _SHOWN_LETTERS else text[:_SHOWN_LETTERS] + "..."

    shown = ", ".join(f"({short(u)}, {short(v)})" for u, v in pairs[:_SHOWN_PAIRS])
    return f"{shown} and {len(pairs) - _SHOWN_PAIRS:,} more" if len(pairs) > _SHOWN_PAIRS else shown
