"""A worker process: a `Host` on the pipes of its standard streams."""

import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
from typing import IO

from irregulator.portfolio import messages as say

_PR_SET_PDEATHSIG = 1


def main(parent: int) -> None:
    """Serve the process `parent` until it ends."""
    if sys.platform == "linux":
        # The closed pipe goes unnoticed while a solver holds the GIL; the kernel's signal does not.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            return
    requests, replies = _private_pipes()
    sending = threading.Lock()
    gc.disable()  # Imports leave no garbage, and looking for it takes a tenth of their time.
    from irregulator.portfolio.host import Host

    gc.freeze()
    gc.enable()

    def send(reply: say.Reply) -> None:
        with sending:
            pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()

    def listen() -> None:
        """Take requests while the main thread works, and end the process when the pipe closes."""
        try:
            while True:
                host.receive(pickle.load(requests))
        finally:
            os._exit(0)

    host = Host(send, may_compile=True)
    threading.Thread(target=listen, daemon=True).start()
    host.serve()


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes away from the standard streams.

    A library that prints must not write among the replies. And on Windows, a library that looks at standard
    input while it loads, as OpenBLAS does, waits for as long as another thread is reading from it.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, replies
