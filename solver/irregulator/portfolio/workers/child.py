"""A worker process: a `Host` on the line to the portfolio."""

import gc

from irregulator.core.system.children import Line


def main(line: Line) -> None:
    gc.disable()  # Imports leave no garbage, and looking for it takes a tenth of their time.
    from irregulator.portfolio.workers.host import Host

    gc.freeze()
    gc.enable()
    host = Host(line.send, may_compile=True)
    line.listen(host.receive)
    host.serve()
