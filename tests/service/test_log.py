"""What reaches standard error, and what happens if nobody reads it."""

import http.client
import subprocess
import sys

import pytest

# Each request for /health makes a library and a child process write more than a pipe holds.
NOISY = """
import logging, subprocess, sys
from irregulator.cli import main
from irregulator.service.job_registry import Jobs
health = Jobs.health
def noisy(self):
    logging.getLogger("uvicorn.error").warning("line\\n" * 20_000)
    subprocess.run([sys.executable, "-c", "import os; os.write(2, bytes(100_000))"])
    return health(self)
Jobs.health = noisy
sys.exit(main())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM")
def test_an_unread_log_stops_neither_the_server_nor_its_end():
    command = [sys.executable, "-c", NOISY, "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            connection = http.client.HTTPConnection(
                process.stderr.readline().split("//")[1].strip(), timeout=60
            )
            for _ in range(3):
                connection.request("GET", "/health")
                assert b"ok" in connection.getresponse().read()
            connection.close()
            process.terminate()
            assert process.wait(60) == 143
        finally:
            process.kill()


def test_the_log_holds_no_label_and_no_whole_id(start_server):
    prelude = "import atexit, sys; from irregulator.service import server; start = server.start_logging\n"
    prelude += "server.start_logging = lambda: (start(), atexit.register(print, 'ab' * 16, file=sys.stderr))"
    with start_server(prelude=prelude) as server:
        for format in ("png", "pdf"):
            assert server.post("/v1/draw", edges=[["秘", "密"]], format=format).status_code == 200
        server.process.terminate()
        server.process.wait()
    *_, first, second, end, last = lines = server.log.read_text().splitlines()
    assert "/v1/draw" in first and "/v1/draw" in second and "interrupted" in end
    assert (len(lines), last) == (5, "ababab")
