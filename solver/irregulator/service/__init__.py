"""The HTTP front of the solver, which `irregulator serve` starts. Its interface is HTTP, not Python."""
