"""Faults in the package's source, and how to put one into a running process.

The random ones are the usual operators of mutation testing, applied to the bodies of functions.
"""

from __future__ import annotations

import ast
import builtins
import random
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import irregulator

_SOURCE = Path(irregulator.__file__).parents[1]
# Where decorators, properties and cached properties keep their function.
_WRAPPED_IN = "__wrapped__", "fget", "_compute"
_PROBE = "__fault_reached__"
_STATEMENTS = (ast.Assign, ast.AugAssign, ast.Expr, ast.Return, ast.Break, ast.Continue, ast.Delete, ast.If)
_COMPARISONS: dict[type, list[type]] = {
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}
_OPPOSITES: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
_ORDERED = (ast.Sub, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow, ast.LShift, ast.RShift)
# A tuned number is read in a function but set at import, so it is changed where it is read.
_CHANGED_NUMBERS = "0 * {}", "-{}", "10 * {}", "{} + 1", "{} - 1"


class Site(NamedTuple):
    """Where one kind of fault can go: a node of a file's syntax tree, by its place in `ast.walk`."""

    path: Path
    function: str
    line: int
    place: int
    kind: str


def replaced(name: str, path: Path, right: str, wrong: str) -> str:
    """Return a file's text with the first `right` made `wrong`."""
    text = path.read_text("utf-8")
    if right not in text:
        raise SystemExit(f"{name}: {path.name} no longer holds {right!r}")
    return text.replace(right, wrong, 1)


def sites_in(path: Path) -> Iterator[Site]:
    """List every fault that can be planted in the functions of a file."""
    module = ast.parse(path.read_text("utf-8"))
    place = {node: i for i, node in enumerate(ast.walk(module))}
    for name, function in _functions(module.body, ""):
        for statement in function.body[ast.get_docstring(function) is not None :]:
            for node in _running_parts(statement):
                for kind in _kinds(node):
                    yield Site(path, name, node.lineno, place[node], kind)


def mutated(site: Site, rng: random.Random) -> tuple[ast.Module, str]:
    """Return the file with the fault, behind a probe that reports when it runs, and a description."""
    module = ast.parse(site.path.read_text("utf-8"))
    right: Any = [*ast.walk(module)][site.place]
    before = ast.unparse(right).partition("\n")[0]
    probe = _expression(f"{_PROBE}()")
    wrong: Any
    if site.kind == "dropped statement":
        # The statement stays as dead code, so that a generator remains one and no variable changes its scope.
        wrong = ast.If(probe, [right], [])
        after = "nothing"
    else:
        wrong = _changed(right, site.kind, rng)
        after = ast.unparse(wrong).partition("\n")[0]
        is_statement = isinstance(wrong, ast.stmt)
        wrong = ast.If(probe, [ast.Pass()], [wrong]) if is_statement else ast.BoolOp(ast.Or(), [probe, wrong])

    class Planter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            return ast.copy_location(wrong, node) if node is right else self.generic_visit(node)

    return ast.fix_missing_locations(Planter().visit(module)), f"{before} -> {after}"


def with_probe(expression: str) -> str:
    """Return an expression that reports when it runs."""
    return f"({_PROBE}() or {expression})"


def live_function(path: Path, name: str) -> FunctionType:
    """Find the imported function or method that has this qualified name in a file, whatever wraps it."""
    found: Any = import_module(".".join(path.relative_to(_SOURCE).with_suffix("").parts))
    for part in name.split("."):
        found = vars(found)[part]
    inner = (getattr(found, field) for field in _WRAPPED_IN if hasattr(found, field))
    function: FunctionType = next(inner, found)
    return function


def plant(function: FunctionType, source: ast.Module | str, on_reach: Callable[[], None]) -> None:
    """Give a function the code that it has in the faulty source of its file."""
    setattr(builtins, _PROBE, on_reach)
    old = function.__code__
    codes = [compile(source, old.co_filename, "exec", dont_inherit=True)]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    function.__code__ = next(code for code in codes if code.co_qualname == old.co_qualname)


def _functions(body: list[ast.stmt], prefix: str) -> Iterator[tuple[str, ast.FunctionDef]]:
    for node in body:
        if isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from _functions(node.body, f"{prefix}{node.name}.")


def _running_parts(node: Any) -> Iterator[Any]:
    """List a statement's nodes, without annotations and messages."""
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns") and not isinstance(node, ast.JoinedStr | ast.Raise):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from _running_parts(child)


def _kinds(node: Any) -> Iterator[str]:
    is_read = isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
    if isinstance(node, _STATEMENTS):
        yield "dropped statement"
    if isinstance(node, ast.Compare | ast.If | ast.While | ast.IfExp):
        yield "flipped comparison"
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        yield "changed constant"
    if isinstance(node, ast.Attribute) and is_read and _holds_tuned_numbers(node.value):
        yield "changed constant"
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp) and type(node.op) in _OPPOSITES:
        yield "changed operator"
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("min", "max"):
        yield "changed operator"
    elif isinstance(node, ast.Call) and len(node.args) > 1:
        yield "swapped operands"
    if isinstance(node, ast.BinOp) and isinstance(node.op, _ORDERED):
        yield "swapped operands"
    if isinstance(node, ast.For | ast.ListComp) or (isinstance(node, ast.List) and is_read and node.elts):
        yield "dropped item"
    if isinstance(node, ast.Dict) and node.keys:
        yield "dropped item"


def _holds_tuned_numbers(node: ast.expr) -> bool:
    name = ast.unparse(node)
    return name.isupper() or name.endswith("parameters")


def _changed(node: Any, kind: str, rng: random.Random) -> Any:
    if kind == "changed constant":
        if isinstance(node, ast.Constant) and isinstance(node.value, bool):
            return ast.Constant(not node.value)
        changes = _CHANGED_NUMBERS[3:] if getattr(node, "value", None) == 0 else _CHANGED_NUMBERS
        return _expression(rng.choice(changes).format(ast.unparse(node)))
    if kind == "flipped comparison" and isinstance(node, ast.Compare):
        place = rng.randrange(len(node.ops))
        node.ops[place] = rng.choice(_COMPARISONS[type(node.ops[place])])()
    elif kind == "flipped comparison":
        node.test = ast.UnaryOp(ast.Not(), node.test)
    elif kind == "changed operator" and isinstance(node, ast.Call):
        node.func = _expression("max" if ast.unparse(node.func) == "min" else "min")
    elif kind == "changed operator":
        node.op = _OPPOSITES[type(node.op)]()
    elif kind == "swapped operands" and isinstance(node, ast.Call):
        first = rng.randrange(len(node.args) - 1)
        node.args[first : first + 2] = node.args[first + 1], node.args[first]
    elif kind == "swapped operands":
        node.left, node.right = node.right, node.left
    elif isinstance(node, ast.Dict):
        place = rng.randrange(len(node.keys))
        del node.keys[place], node.values[place]
    elif isinstance(node, ast.For):
        node.iter = _shortened(node.iter, rng)
    else:
        return _shortened(node, rng)
    return node


def _shortened(items: ast.expr, rng: random.Random) -> ast.expr:
    return _expression(f"[*({ast.unparse(items)})][{rng.choice(['1:', ':-1'])}]")


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body
