"""Processes, threads, files and the log, alike on every system. Nothing here knows of graphs."""
