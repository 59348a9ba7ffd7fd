"""Dynamic programming on a frontier, which is exact and quick on thin graphs.

`states` says what a table knows of one vertex. `sweeps` and `trees` look for a schedule, `steps` lays its
tables out in memory, `kernels` fills them, and `passage` traces the edges back. `programme` puts these
together, and docs/explanation/frontier.md has the method.
"""
