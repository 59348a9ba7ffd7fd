"""All smallest irregulators of a graph: listed lazily, or counted."""
