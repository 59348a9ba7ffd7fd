"""What the engines on CP-SAT, HiGHS and PySAT share. Nothing here is an engine."""
