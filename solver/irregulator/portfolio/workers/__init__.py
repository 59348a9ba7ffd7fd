"""Where engines run.

A `Worker` (`base`) takes turns, on a `thread` of the caller or in a `process`, and `host` is the inside of
both. Dask takes no turns, only the tasks into which an engine divides one: `remote_tasks` sends them,
`remote` follows them, and `cluster` makes the calls to Dask.
"""
