"""The solver beside its peers. Another release's Python imports this file, so it imports nothing."""
