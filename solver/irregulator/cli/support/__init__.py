"""What the commands are built from: shared flags, the terminal, signals, and the files that they keep."""
