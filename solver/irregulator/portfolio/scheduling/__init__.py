"""Who runs next, and where. Nothing here starts a thread or a process, or reads a clock.

`arms` has what is known of each engine's work, `queue` orders the waiting ones, and `policy` decides.
"""
