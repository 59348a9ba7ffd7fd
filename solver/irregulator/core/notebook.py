"""Answers as small HTML tables, for notebooks. All that comes from the user is escaped."""

from html import escape
from typing import Any

_SHOWN_PAIRS = 20
_SHOWN_LETTERS = 40


def table(headline: str, rows: dict[str, str]) -> str:
    """A table for notebooks, without the empty rows. The classes keep MathJax off labels such as $x$."""
    cells = "".join(
        f'<tr><th>{name}</th><td style="text-align: left">{escape(text)}</td></tr>'
        for name, text in rows.items()
        if text
    )
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(headline)}</b><table>{cells}</table></div>'


def listed(pairs: list[tuple[Any, Any]]) -> str:
    """The first few pairs, as text."""

    def short(label: Any) -> str:
        text = str(label)
        return text if len(text) <= _SHOWN_LETTERS else text[:_SHOWN_LETTERS] + "..."

    shown = ", ".join(f"({short(u)}, {short(v)})" for u, v in pairs[:_SHOWN_PAIRS])
    return f"{shown} and {len(pairs) - _SHOWN_PAIRS:,} more" if len(pairs) > _SHOWN_PAIRS else shown
