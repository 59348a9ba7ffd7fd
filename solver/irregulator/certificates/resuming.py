"""The checkpoint of a proof: a folder with the state of its searches, and the pieces of their trees.

Nothing in it needs trust, since the certificate that comes of it is checked.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from weakref import WeakSet

from irregulator.certificates.encoding import Spool
from irregulator.core.errors import InputError
from irregulator.core.graph import Graph
from irregulator.core.system.save_timer import SaveTimer
from irregulator.formats.archive import read_archive, write_archive

_KIND = "proof checkpoint"
_VERSION = 1
_STATE = "state"
_TREE = ".tree"
# The state is written this often, unless that would take more than this share of the time.
_SAVE_SECONDS = 2.0
_SAVE_SHARE = 0.03


class ProofFolder:
    """The folder in which a proof is saved.

    `parts` has what an earlier run saved for each part of the graph, by its digest.
    """

    def __init__(self, path: str | os.PathLike[str], graph: Graph, warn: Callable[[str], object]) -> None:
        self.path = os.fspath(path)
        self._digest = graph.digest
        self._warn = warn
        self._state = os.path.join(self.path, _STATE)
        self._spools = WeakSet[Spool]()
        self.parts: dict[str, Any] = {}
        self._timer = SaveTimer(_SAVE_SECONDS, _SAVE_SHARE)
        self._has_warned = False
        if os.path.exists(self._state):
            content = read_archive(self._state, _KIND, _VERSION)
            if content["graph"] != self._digest:
                raise InputError(
                    f"{self.path} holds the proof for another graph; give this one a folder of its own"
                )
            self.parts = content["parts"]
        elif os.path.isfile(self.path) or any(not n.startswith(".") for n in self._names()):
            raise InputError(
                f"{self.path} is not the folder of a proof, and is in the way; choose another name"
            )
        else:
            os.makedirs(self.path, exist_ok=True)
            write_archive(self._state, _KIND, _VERSION, {"graph": self._digest, "parts": {}})

    def spool(self, saved: dict[str, Any] | None) -> Spool:
        """A new file for the pieces of a tree, or that of which `saved` is the description."""
        name = os.urandom(6).hex() + _TREE if saved is None else os.path.basename(saved["file"])
        path = os.path.join(self.path, name)
        length = 0 if saved is None else saved["length"]
        if not name.endswith(_TREE) or (
            length and not (os.path.isfile(path) and os.path.getsize(path) >= length)
        ):
            raise InputError(f"{self.path} is damaged: {name} is missing or cut short; remove the folder")
        self._spools.add(spool := Spool(path, length))
        return spool

    @property
    def is_due(self) -> bool:
        return self._timer.is_due

    def save(self, parts: dict[str, Any]) -> None:
        """Write the state, and remove the trees that it does not name.

        A failure only warns, since a full disk must not end a long run.
        """
        self._timer.begin()
        named = set[str]()
        _collect_names(parts, named)
        try:
            for spool in self._spools:
                spool.sync()
                named.add(spool.description["file"])
            write_archive(self._state, _KIND, _VERSION, {"graph": self._digest, "parts": parts})
        except OSError as error:
            if not self._has_warned:
                self._warn(f"the proof's checkpoint {self.path} could not be saved: {error.strerror}")
            self._has_warned = True
        else:
            for name in self._names():
                if name.endswith(_TREE) and name not in named:
                    with suppress(OSError):
                        os.unlink(os.path.join(self.path, name))
        self._timer.end()

    def _names(self) -> list[str]:
        return os.listdir(self.path) if os.path.isdir(self.path) else []


def _collect_names(state: Any, names: set[str]) -> None:
    if isinstance(state, dict) and state.get("file"):
        names.add(state["file"])
    for value in state.values() if isinstance(state, dict) else state if isinstance(state, list) else ():
        _collect_names(value, names)
