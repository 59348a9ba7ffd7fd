"""Measured times beside the promised ones."""

from collections.abc import Iterator

from benchmarks.tables import print_head, print_row

# What was measured, its seconds, and the promised seconds.
Figure = tuple[str, float, float]


def show(figures: Iterator[Figure]) -> bool:
    """Print the figures, and say whether all keep their promise."""
    print_head("Case", "Seconds", "Promise", "Kept")
    all_kept = True
    for name, seconds, promise in figures:
        print_row(name, f"{seconds:.2f}", promise, "yes" if seconds < promise else "NO")
        all_kept &= seconds < promise
    return all_kept
