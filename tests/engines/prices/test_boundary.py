"""The boundary of trust: code that steers can neither state a bound nor write what one rests on."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engines.prices.cases import everything, finish, priced, small
from irregulator.core.errors import InternalError
from irregulator.engines import prices
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.branching.subtree_search import Branching
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.proved_bound import ProvedBound
from irregulator.engines.prices.saved_work import reopened, stored
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.workshop import Workshop
from irregulator.engines.registry import ENGINES

PRICES = Path(prices.__file__).parent
ROOT = Path(__file__).parents[3]
STEERING = sorted((PRICES / "steering").rglob("*.py"))
TRUSTED = sorted(set(PRICES.rglob("*.py")) - set(STEERING))

# These state a bound, or make evidence out of bare numbers.
FORBIDDEN_CALLS = {"prove", "proved", "from_state", "setattr", "vars"}
FORBIDDEN_CALLS |= {"FrozenPrices", "Sweeper", "Swept", "Loan", "Remainder", "Nodes", "Exploration"}
FORBIDDEN_CALLS |= {"ClassRow", "Cutout", "Repriced"}
# A copy of evidence with one of these fields replaced would be made up too.
CLAIMS = {"bound", "gain", "target", "nodes", "size", "most", "weight", "price", "stamp", "order", "ticket"}
# These lead to the frozen prices, the order on twins or open nodes.
HIDDEN = {"dual", "twin", "nodes", "ticket", "serial", "origin", "__dict__"}
OF_NAMED_TUPLES = {"_replace", "_asdict", "_fields", "_make"}
# Whatever is reached through one of these names is trusted state.
GUARDED = {"relaxation", "frozen", "gains", "proved", "mosaic", "stars", "graph", "tree", "loan", "remainder"}
# Trusted code declares these types, but reads from them only what it checks, or has written itself since.
WRITABLE = {"Solution", "Scope", "Answer", "Tables", "Ring"}


def classes_in(paths):
    nodes = (node for path in paths for node in ast.parse(path.read_text("utf-8")).body)
    return {node.name for node in nodes if isinstance(node, ast.ClassDef)}


READ_ONLY = classes_in(TRUSTED) - classes_in(STEERING) - WRITABLE | {"AnyChoices", "Graph"}


def path_of(node):
    """The names along `a.b[i].c`, or none if it starts with anything but a name."""
    names = []
    while isinstance(node, ast.Attribute | ast.Subscript):
        names += [node.attr] if isinstance(node, ast.Attribute) else []
        node = node.value
    return [node.id, *reversed(names)] if isinstance(node, ast.Name) else []


def pairs(target, value):
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        return zip(target.elts, value.elts, strict=False)
    return [(target, value)]


def guarded_names(function):
    """Its arguments of trusted types, and the variables that stand for parts of trusted state."""
    names = set(GUARDED)
    for argument in function.args.args + function.args.kwonlyargs:
        if argument.annotation and READ_ONLY & set(re.findall(r"\w+", ast.unparse(argument.annotation))):
            names.add(argument.arg)
    for node in ast.walk(function):
        for target, value in pairs(node.targets[0], node.value) if isinstance(node, ast.Assign) else ():
            if isinstance(target, ast.Name) and isinstance(value, ast.Attribute):
                names |= {target.id} if is_guarded(path_of(value), names) else set()
    return names


def is_guarded(path, names):
    return bool(path) and (path[0] in names or any(name.lstrip("_") in GUARDED for name in path))


def written(node):
    """The objects that a node writes into."""
    if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
        yield node.value
    if isinstance(node, ast.Call):
        if node.args and re.fullmatch(r"store|np\.\w+\.at|np\.copyto", ast.unparse(node.func)):
            yield node.args[0]
        yield from (keyword.value for keyword in node.keywords if keyword.arg == "out")


def breaches(source):
    module, found = ast.parse(source), set()
    for node in ast.walk(module):
        if isinstance(node, ast.Call) and FORBIDDEN_CALLS & set(path_of(node.func)[-1:]):
            found.add(node)
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("replace"):
            found |= {node} if CLAIMS & {keyword.arg for keyword in node.keywords} else set()
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls", "super()"):
            is_private = node.attr.startswith("_") and node.attr not in OF_NAMED_TUPLES
            found |= {node} if is_private or node.attr in HIDDEN else set()
        if isinstance(node, ast.FunctionDef):
            names = guarded_names(node)
            targets = (target for inner in ast.walk(node) for target in written(inner))
            found |= {target for target in targets if is_guarded(path_of(target), names)}
    return sorted(f"line {node.lineno}: {ast.unparse(node)}" for node in found)


@pytest.mark.parametrize("path", STEERING, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_steering_states_no_bound_and_writes_no_trusted_state(path):
    assert breaches(path.read_text("utf-8")) == []


@pytest.mark.parametrize(
    "line",
    [
        "turn.proved(3)",
        "self.relaxation.proved = 3",
        "self.tree._waiting.pop()",
        "searched.remainder.nodes[0].bound.fill(9)",
        "windows.gains.gain[0] += 1",
        "workshop.frozen.dual.evaluate()",
        "gains.credit_sweep(Swept(0, order, 1, 9.0))",
        "row = row._replace(most=1)",
        "store(batch.cost, 0, 1.0)",
        "top = self._stars.top; top[0] = 1",
    ],
)
def test_a_breach_is_noticed(line):
    assert breaches(f"def step(self, batch: Batch):\n    {line}")


def test_an_engine_states_only_the_proved_bound():
    texts = (path.read_text("utf-8") for path in TRUSTED)
    stated = [call for text in texts for call in re.findall(r"turn\.proved\(.*|\.conclude\(.*", text)]
    assert stated == ["turn.proved(self._proved.value)"]


def test_the_manual_lists_existing_trusted_files_for_every_engine():
    text = (ROOT / "docs/explanation/trusted-code.md").read_text("utf-8")
    rows = [line.split("|")[1:3] for line in text.splitlines() if line.startswith("| ")]
    assert {name for first, _ in rows for name in re.findall("`(.+?)`", first)} == set(ENGINES)
    listed = [name for _, files in rows for name in re.findall("`(.+?)`", files) if name not in ENGINES]
    folders = ROOT / "solver/irregulator", ROOT / "encodings"
    found = {name: [path for folder in folders for path in folder.glob(name)] for name in listed}
    assert [name for name in listed if not found[name]] == []
    paths = {path for paths in found.values() for path in paths}
    assert all(path in paths or path.parent in paths for path in TRUSTED)
    for name, entry in ENGINES.items():
        module = ROOT.joinpath("solver", *entry.target.partition(":")[0].split(".")).with_suffix(".py")
        if name in ("local", "beliefs"):
            assert not any("proved(" in path.read_text("utf-8") for path in module.parent.glob("*.py"))
        else:
            assert module in paths or module.parent in paths


GRAPH = small(3)
EVERYONE = np.arange(GRAPH.vertex_count)


@pytest.fixture
def frozen():
    return FrozenPrices.of(priced(GRAPH, 3, rounds=0), orders_twins=True)


def swept(frozen, order):
    return finish(Workshop(frozen).sweeper(everything(GRAPH)).gain_of(np.array(order), 9.0, 100))[0]


def half_searched(frozen):
    """A tree, and a search that has worked on its one loan."""
    tree, search = OpenTree(frozen, EVERYONE, 9.0), Branching(frozen, EVERYONE)
    search.load(tree.lend(1))
    while search.open < 2:
        search.explore(0)
    return tree, search


def test_frozen_prices_stay_when_the_relaxation_moves():
    relaxation = priced(GRAPH, 3)
    frozen = FrozenPrices.of(relaxation, orders_twins=False)
    gain = swept(frozen, EVERYONE).gain
    relaxation.edges.multiplier[:] = 0
    relaxation.evaluate()
    assert frozen.bound > relaxation.bound and swept(frozen, EVERYONE).gain == gain


def test_a_bound_takes_no_number_and_no_evidence_for_another_graph():
    for evidence in (9.0, priced(small(4), 2)):
        with pytest.raises(InternalError):
            ProvedBound(GRAPH).accept(evidence)


def test_a_gain_counts_only_in_one_window_and_on_its_own_prices(frozen):
    gains, other = Gains(frozen), FrozenPrices(frozen.dual, frozen.twin)
    with pytest.raises(InternalError, match="several windows"):
        gains.credit_sweep(swept(frozen, EVERYONE))
    gains.merge(0 * EVERYONE)
    with pytest.raises(InternalError, match="other prices"):
        gains.credit_sweep(swept(other, EVERYONE))
    with pytest.raises(InternalError, match="other prices"):
        gains.credit_tree(OpenTree(other, EVERYONE))
    gains.raise_tops(GRAPH.degree)
    gains.credit_sweep(swept(frozen, EVERYONE))
    assert gains.bound > frozen.bound


@pytest.mark.parametrize("order", [[], [0, 1, 0], [-1, 0], [0, GRAPH.vertex_count]])
def test_a_window_must_consist_of_distinct_vertices(frozen, order):
    with pytest.raises(InternalError):
        swept(frozen, order)
    with pytest.raises(InternalError):
        OpenTree(frozen, np.array(order), 1.0)


def test_a_sweeper_that_was_left_in_disorder_is_not_used(frozen):
    sweeper = Workshop(frozen).sweeper(everything(GRAPH))
    next(sweeper.restricted(EVERYONE, 9.0, 100))
    with pytest.raises(InternalError):
        next(sweeper.gain_of(EVERYONE[:3], 9.0, 100))


def test_an_open_subtree_cannot_be_forgotten(frozen):
    tree, search = half_searched(frozen)
    remainder = search.remainder(2)
    with pytest.raises(InternalError, match="lost"):
        replace(remainder, nodes=remainder.nodes[:1])
    assert not tree.is_finished and tree.gain == 0
    tree.settle(search.remainder(-1), -1)
    assert len(tree.bounds) == search.open
    for other in (tree, half_searched(frozen)[0]):
        with pytest.raises(InternalError, match="not lent"):
            other.settle(remainder, 9)
    tree.lower_target(tree.target + 1)
    assert tree.target <= 9


def test_a_loan_is_searched_only_on_its_own_prices_and_window(frozen):
    for search in (Branching(frozen.raised(GRAPH.degree), EVERYONE), Branching(frozen, EVERYONE[1:])):
        with pytest.raises(InternalError):
            search.load(OpenTree(frozen, EVERYONE, 9.0).lend(1))


def test_work_is_saved_with_the_prices_that_it_was_proved_on(frozen):
    gains, stale = Gains(frozen), {"tree": OpenTree(frozen, EVERYONE, 9.0)}
    gains.raise_tops(GRAPH.degree)
    state = {"prices": {"bound": 99.0}, "windows": {"gains": gains, "bound": 99.0, "trees": [stale]}}
    windows = reopened(GRAPH, stored(GRAPH, state))["windows"]
    assert windows["gains"].bound == pytest.approx(frozen.bound) and windows["trees"] == []
