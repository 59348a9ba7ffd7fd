"""Which windows to search, in what order and at what width."""
