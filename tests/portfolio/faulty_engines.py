"""Engines that misbehave, for worker processes to import."""

import ctypes
import os
import signal
import time

from irregulator.engines.base import Engine


class Crashes(Engine):
    def run(self, turn):
        ctypes.string_at(0)


class Raises(Engine):
    def run(self, turn):
        raise RuntimeError("broken")


class IsKilled(Engine):
    def run(self, turn):
        os.kill(os.getpid(), signal.SIGKILL)


class Hangs(Engine):
    def run(self, turn):
        ctypes.PyDLL(None).sleep(1000)  # Holds the GIL, as a stuck solver would.


class CannotAllocate(Engine):
    def run(self, turn):
        bytearray(2**60)


class HoardsMemory(Engine):
    def run(self, turn):
        self.hoard = b"x" * 1_200_000_000
        time.sleep(1000)


class OffersNonsense(Engine):
    def run(self, turn):
        turn.found(self.problem.deletion([0]))
        turn.proved(10**6)


class ProvesTooMuch(Engine):
    def run(self, turn):
        turn.proved(10**6)
