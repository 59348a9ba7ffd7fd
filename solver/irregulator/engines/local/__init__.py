"""The local search, which finds solutions. `annealer` schedules all its kinds of run."""
