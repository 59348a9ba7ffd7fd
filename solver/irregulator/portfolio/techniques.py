"""The techniques of `auto` that can be switched off, to measure what each is worth."""

TECHNIQUES = ("local", "prices", "cliques", "windows", "branching", "twins", "cpsat", "regions", "classes", "combinatorial", "kernels", "equal-pieces")
