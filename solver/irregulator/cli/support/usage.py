"""The commands as `--help` presents them."""

# Each command has its operands and its summary.
GROUPS = {
    "one graph": {
        "solve": ("FILE", "find a smallest edge-irregulator"),
        "decide": ("FILE K", "say whether K deletions are enough"),
        "optima": ("FILE", "list or count all smallest edge-irregulators"),
        "draw": ("FILE", "draw a graph before and after the deletions"),
    },
    "many graphs": {
        "survey": ("FILE", "solve a whole stream of graphs"),
        "table": ("FAMILY|FILE|FOLDER...", "tabulate I over families, files and folders of graphs"),
        "formula": ("FAMILY", "prove a formula for I that holds for all n"),
        "names": ("", "list the graphs and families that have a name"),
    },
    "checking": {
        "verify": ("FILE SOLUTION", "check a proposed edge-irregulator"),
        "check": ("FILE CERTIFICATE", "check a certificate of the bounds, or of a formula"),
        "crosscheck": ("FILE|FOLDER", "compare the answers of every method, or of your own programs"),
    },
    "other": {
        "export": ("FILE", "write the problem for a SAT, MaxSAT or ILP solver"),
        "serve": ("", "offer the solver over HTTP"),
        "warm-up": ("", "check the machine code, and compile any that is missing"),
    },
}
COMMANDS = {name: command for group in GROUPS.values() for name, command in group.items()}

# The lines of each work in order, in an empty folder. The first are those of the program as a whole.
EXAMPLES = {
    "": [
        "irregulator solve --graph petersen",
        "irregulator solve --graph petersen --certificate petersen.cert",
        "irregulator check --graph petersen petersen.cert",
        "irregulator table complete:3..8",
    ],
    "solve": [
        "irregulator solve --graph petersen",
        "irregulator solve --graph wheel:9 --root 0",
        "echo Dhc > pentagon.g6",
        "irregulator solve pentagon.g6 --time-limit 60 -o best.json",
        "irregulator solve pentagon.g6 --initial best.json --certificate best.cert",
    ],
    "decide": [
        "irregulator decide --graph petersen 3",
        "irregulator decide --graph petersen 2 --certificate no.cert",
    ],
    "optima": [
        "irregulator optima --graph petersen --count",
        "irregulator optima --graph K6 --distinct",
        "irregulator optima --graph cycle:5 --keep 0-1",
    ],
    "draw": [
        "irregulator draw --graph petersen -o petersen.svg",
        "irregulator draw --graph grid:3,4 --panels after -o grid.tikz",
    ],
    "survey": [
        "geng -c 5 | irregulator survey -",
        "irregulator optima --graph K5 --graph6 > family.g6",
        "irregulator survey family.g6 --rows family.csv",
    ],
    "table": [
        "irregulator table complete:3..8",
        "irregulator table grid:2..3,2..4 --format latex",
        "irregulator table petersen:n,2 --n 5..9",
    ],
    "formula": [
        "irregulator formula petersen:n,3",
        "irregulator formula 'cartesian(K3;Pn)' --format latex",
        "irregulator formula wheel:n --certificate wheels.cert",
        "irregulator check --graph wheel:n wheels.cert",
    ],
    "names": ["irregulator names", "irregulator solve --graph grid:3,4"],
    "verify": [
        "irregulator solve --graph petersen -o best.json",
        "irregulator verify --graph petersen best.json",
    ],
    "check": [
        "irregulator solve --graph petersen --certificate petersen.cert",
        "irregulator check --graph petersen petersen.cert",
    ],
    "crosscheck": [
        "irregulator crosscheck --graph K4",
        "irregulator crosscheck --graph petersen --method auto --method maxsat",
        "irregulator crosscheck --graph petersen --with 'irregulator solve {} --json --method branch'",
    ],
    "export": [
        "irregulator export --graph petersen -o petersen.wcnf",
        "irregulator export --graph petersen -k 3 -o petersen.cnf",
        "irregulator export --graph petersen --to lp > petersen.lp",
    ],
    "serve": ["irregulator serve", "irregulator serve --port 8080 --data jobs"],
    "warm-up": ["irregulator warm-up"],
}


def overview() -> str:
    """The commands by group, with a line each."""
    return "\n\n".join(
        _section(title, [f"{name:<12}{summary}" for name, (_, summary) in group.items()])
        for title, group in GROUPS.items()
    )


def examples(name: str) -> str:
    return _section("examples", EXAMPLES[name])


def _section(title: str, lines: list[str]) -> str:
    return "\n  ".join([f"{title}:", *lines])
