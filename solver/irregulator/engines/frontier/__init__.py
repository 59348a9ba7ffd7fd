"""Dynamic programming on a frontier, which is exact and quick on thin graphs.

`axis_states` says what a table knows of one vertex. `sweeps` and `elimination` look for a schedule, `steps`
lays its tables out in memory, `filling` fills them with the loops in `joins`, and `passage` traces the edges
back. `programme` puts these together, and docs/explanation/frontier.md has the method.
"""
