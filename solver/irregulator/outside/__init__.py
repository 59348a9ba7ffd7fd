"""The user's own algorithms, as functions or as programs. Nothing that they say is trusted."""
