"""An engine whose compiler waits for a file, so that a test decides how long compiling takes."""

import os
import sys
import time
from pathlib import Path

from irregulator.core.compiled import compiled
from irregulator.engines.base import Engine

if "irregulator.core.compiled.build" in sys.modules and "GO_FILE" in os.environ:
    for _ in range(1200):
        if Path(os.environ["GO_FILE"]).exists():
            break
        time.sleep(0.05)


@compiled
def one() -> int:
    return 1


@compiled
def two() -> int:
    return 2


class Proves(Engine):
    def run(self, turn):
        turn.proved(one() + two())
