"""The prices and the branching decisions at the nodes of a search tree."""
