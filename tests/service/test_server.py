import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from irregulator import verify
from irregulator.core.errors import InputError
from irregulator.service.settings import Settings

# Even if a check were broken, these runs could not listen anywhere.
WITHOUT_SOCKETS = """
import os, sys
sys.addaudithook(lambda event, _: event in ("socket.bind", "socket.getaddrinfo") and os._exit(99))
"""
MAIN = "\nimport sys; from irregulator.cli import main; sys.exit(main())"


def refusal(*flags, prelude=WITHOUT_SOCKETS):
    env = {name: value for name, value in os.environ.items() if name != "IRREGULATOR_TOKEN"}
    command = [sys.executable, "-c", prelude + MAIN, "serve", *flags]
    done = subprocess.run(command, capture_output=True, text=True, env=env, timeout=120)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    return done.stderr


def test_it_refuses_to_start_beyond_loopback_without_a_token():
    assert "IRREGULATOR_TOKEN" in refusal("--host", "0.0.0.0")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "0", "192.0.2.1", "localhost.invalid"])
def test_every_other_host_needs_a_token(host):
    with pytest.raises(InputError, match="needs a bearer token"):
        Settings.checked(host=host)
    assert "sesame" not in repr(Settings.checked(host=host, token="sesame"))


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_needs_no_token(host):
    assert Settings.checked(host=host).token is None


@pytest.mark.parametrize("token", ["", " ", "two words", "é"])
def test_a_token_must_be_one_word(token):
    with pytest.raises(InputError, match="one word"):
        Settings.checked(token=token)


def test_a_bad_setting_is_named_by_its_flag():
    with pytest.raises(InputError, match="--max-time-limit"):
        Settings.checked(max_time_limit="inf")


def test_a_missing_extra_is_named():
    assert "'service' extra" in refusal(prelude=WITHOUT_SOCKETS + "sys.modules['fastapi'] = None")


def test_a_port_in_use_is_reported():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen" in refusal("--port", str(taken.getsockname()[1]), prelude="")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM")
def test_shutting_down_answers_the_waiting_clients_and_leaves_no_worker(start_server, hard):
    with start_server("--solves", 1, "--workers", 1) as server, ThreadPoolExecutor() as clients:
        running = clients.submit(server.post, "/v1/solve", edges=hard)
        workers = server.until(server.workers)
        queued = clients.submit(server.post, "/v1/solve", edges=hard)
        server.until(lambda: server.load() == (1, 1))
        server.process.terminate()
        assert verify(hard, running.result().json()["deleted_edges"])
        assert queued.result().status_code == 503
        assert server.process.wait(60) == 143
        alive = psutil.wait_procs(workers, timeout=1)[1]
        assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
        assert "Traceback" not in server.log.read_text()
