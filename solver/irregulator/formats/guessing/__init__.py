"""Which format a text is in, and how it is laid out. Nothing else guesses."""
