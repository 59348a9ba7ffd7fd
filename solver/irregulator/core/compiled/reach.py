"""The compiled functions that a module may call."""

import sys
from types import FunctionType, ModuleType
from typing import Any

from irregulator.core.compiled.entry import Entry


def entries_reached(name: str) -> list[Entry[..., Any]]:
    """Those that an imported module names, or any module of its package that it imports from, and so on."""
    package = name.partition(".")[0]
    modules = [name]
    entries: dict[str, Entry[..., Any]] = {}
    for module in modules:
        for value in list(vars(sys.modules[module]).values()):
            if isinstance(value, Entry):
                entries[value.name] = value
            elif isinstance(value, ModuleType | FunctionType | type):
                home = value.__name__ if isinstance(value, ModuleType) else value.__module__
                if home.partition(".")[0] == package and home not in modules:
                    modules.append(home)
    return list(entries.values())
