"""The techniques of `auto` that can be switched off, to measure what each is worth."""

TECHNIQUES = (
    "local", "prices", "cliques", "windows", "branching", "twins", "maxsat", "cpsat", "regions", "classes",
    "combinatorial", "kernels", "equal-pieces",
)  # fmt: skip

# The techniques that each engine of `auto` needs.
TECHNIQUE_OF = {
    "local": {"local"},
    "prices": {"prices"},
    "priced-tree": {"prices", "branching"},
    "priced-sweep": {"prices", "windows"},
    "maxsat": {"maxsat"},
    "cpsat": {"cpsat"},
    "regions": {"regions"},
    "classes": {"classes"},
    "treewidth": {"combinatorial"},
    "branch": {"combinatorial"},
    "vertex-cover": {"combinatorial"},
}
