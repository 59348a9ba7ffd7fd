"""The public surface of the installed release, as facts about each name, command and route.

At a release, record what its manual shows:  python tests/surface.py > tests/stored/surface.json
`test_surface.py` holds later code to that. A break on purpose takes its fact out of the file, and gets a step
to upgrade in the changelog.
"""

import argparse
import dis
import inspect
import json
import re
import typing
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from unittest import mock

from pydantic import BaseModel

import irregulator

MODULES = (
    "irregulator", "irregulator.generators", "irregulator.formats", "irregulator.formats.graph6",
    "irregulator.engines.base", "irregulator_encodings",
)  # fmt: skip
REQUIRES = "requires "
"""Starts a fact that a caller must meet. Such a fact may go, and none may come."""


def surface(is_shown=lambda cls, name: True):
    """The facts by their owner. A module without `__all__` offers what it defines."""
    facts = {}
    for module in map(import_module, MODULES):
        own = [name for name, value in vars(module).items() if _home(value) == module.__name__]
        for name in getattr(module, "__all__", [name for name in own if not name.startswith("_")]):
            _describe(f"{module.__name__}.{name}", getattr(module, name), facts, is_shown)
    _commands("irregulator", [], facts)
    _routes(facts)
    return {owner: sorted(set(facts[owner])) for owner in sorted(facts)}


def losses(old, new):
    """Each way in which a program written for the old surface could fail on the new one."""
    for owner, facts in old.items():
        if owner not in new:
            yield f"{owner} is gone"
            continue
        yield from (f"{owner} lost: {f}" for f in facts if f not in new[owner] and not f.startswith(REQUIRES))
        yield from (f"{owner} {f}" for f in new[owner] if f not in facts and f.startswith(REQUIRES))


def shown_in_manual(cls, name):
    """Whether a reader meets this member: under its own docstring, in that of its class, or in a page."""
    member = inspect.getattr_static(cls, name, None)
    is_listed = (inspect.isfunction(member) or isinstance(member, property | classmethod)) and member.__doc__
    return bool(is_listed) or name in re.findall(r"\w+", cls.__doc__ or "") or name in _words_in_pages()


@cache
def _words_in_pages():
    root = Path(irregulator.__file__).parents[2]
    text = "\n".join(page.read_text("utf-8") for page in (root / "README.md", *root.glob("docs/**/*.md")))
    return set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`\n]+`", text, re.DOTALL))))


def _home(value):
    return value.__module__ if inspect.isclass(value) or inspect.isfunction(value) else ""


def _describe(owner, value, facts, is_shown):
    if inspect.isclass(value):
        _class(owner, value, facts, is_shown)
    elif callable(value):
        facts[owner] = list(_parameters(value))
    else:
        facts[owner] = [f"holds {item}" for item in value] if isinstance(value, tuple | list | dict) else []


def _parameters(function):
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if name == "self":
            continue
        if parameter.kind is parameter.VAR_KEYWORD:
            if str(parameter.annotation).startswith(("Unpack[", "typing.Unpack[")):
                hint = parameter.annotation
                hint = eval(hint, inspect.unwrap(function).__globals__) if isinstance(hint, str) else hint
                yield from (f"keyword {key}" for key in typing.get_args(hint)[0].__annotations__)
        elif parameter.kind is not parameter.VAR_POSITIONAL:
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"argument {position} is {name}"
            if parameter.kind is not parameter.POSITIONAL_ONLY:
                yield f"keyword {name}"
            if parameter.default is parameter.empty:
                yield REQUIRES + name


def _class(owner, cls, facts, is_shown):
    own = facts[owner] = []
    if issubclass(cls, BaseException):
        own += [f"is a {base.__name__}" for base in cls.__mro__[1:-1]]
    if issubclass(cls, BaseModel):
        for name, field in cls.model_fields.items():
            own += [f"field {name}", *[REQUIRES + name] * field.is_required()]
            for part in _parts(field.annotation):
                if inspect.isclass(part) and issubclass(part, BaseModel):
                    # No page lists the members of a class that is met only as a field.
                    _class(f"{owner}.{name}", part, facts, lambda cls, name: is_shown(object, name))
                elif isinstance(part, str | int):
                    own.append(f"{name} may be {part}")
    elif _home(cls.__init__).startswith("irregulator"):
        if all(is_shown(cls, name) for name in inspect.signature(cls).parameters):
            facts[f"{owner}()"] = list(_parameters(cls))
        # What the constructor stores on the instance.
        stored = [step for step in dis.get_instructions(cls.__init__) if step.opname == "STORE_ATTR"]
        names = [*(step.argval for step in stored), *getattr(cls, "__dataclass_fields__", ())]
        own += [f"attribute {name}" for name in names if not name.startswith("_") and is_shown(cls, name)]
    for base in (base for base in cls.__mro__ if base.__module__.startswith("irregulator")):
        for name in vars(base):
            if not name.startswith(("_", "model_")) and is_shown(cls, name):
                own.append(f"attribute {name}")
                if inspect.isfunction(member := getattr(cls, name)) or inspect.ismethod(member):
                    facts[f"{owner}.{name}"] = list(_parameters(member))


def _parts(hint):
    yield hint
    for argument in typing.get_args(hint):
        yield from _parts(argument)


def _commands(owner, words, facts):
    from irregulator.cli import main

    with (
        mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as shown,
        suppress(SystemExit),
    ):
        main([*words, "--help"])
    own, position = facts.setdefault(f"$ {owner}", []), 0
    for action in shown.call_args.args[0]._actions:
        names = action.option_strings or [f"argument {(position := position + 1)}"]
        own += [f"{name} with{'out' * (action.nargs == 0)} a value" for name in names]
        own += [f"{names[-1]} may be {choice}" for choice in action.choices or ()]
        own += [REQUIRES + names[-1]] * action.required
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices:
                _commands(f"{owner} {command}", [*words, command], facts)


def _routes(facts):
    from irregulator.service.app import create_app
    from irregulator.service.job_registry import Jobs
    from irregulator.service.settings import Settings

    app = create_app(Settings(), Jobs(Settings()))
    description = app.openapi()
    facts |= {f"GET {path}": [] for path in (app.openapi_url, app.docs_url)}

    def fields(schema, prefix, is_request):
        if "$ref" in schema:
            schema = description["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
            yield from fields(option, prefix, is_request)
        yield from (f"{prefix} may be {choice}" for choice in schema.get("enum", ()))
        yield from (f"{REQUIRES}{prefix}.{name}" for name in schema.get("required", ()) if is_request)
        for name, part in schema.get("properties", {}).items():
            yield f"{prefix}.{name}"
            yield from fields(part, f"{prefix}.{name}", is_request)

    for path, operations in description["paths"].items():
        for verb, operation in operations.items():
            own = facts[f"{verb.upper()} {path}"] = []
            for name, body in {"request": operation.get("requestBody", {}), **operation["responses"]}.items():
                for content in body.get("content", {}).values():
                    own += fields(content["schema"], name, name == "request")


if __name__ == "__main__":
    lines = (f"{json.dumps(owner)}: {json.dumps(facts)}" for owner, facts in surface(shown_in_manual).items())
    print("{", ",\n".join(lines), "}", sep="\n")
