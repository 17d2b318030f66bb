"""Memory that the daemon no longer needs goes back to the system."""

import contextlib
import http.client

from harness.daemon import RELEASE
from harness.usage import usage_of
from harness.wait import wait_for


def start_slow_upload(daemon):
    """A request whose last bytes are still to come, so the daemon holds its body."""
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port)
    connection.request("POST", "/api/v1/tokens", b" " * 50000, {
        "Authorization": f"Bearer {daemon.token}", "Content-Type": "application/json",
        "Content-Length": "50002"})
    return contextlib.closing(connection)


def test_memory_is_given_back_when_many_clients_leave_and_a_later_one_stays(start_daemon):
    daemon = start_daemon(program=RELEASE)
    daemon.get("channels")
    before = usage_of(daemon.process).megabytes

    def growth():
        return usage_of(daemon.process).megabytes - before

    with contextlib.ExitStack() as clients:
        for _ in range(300):
            clients.enter_context(start_slow_upload(daemon))
        wait_for(lambda: growth() > 14, "the bodies to be read")
        daemon.get("channels")
        # Its memory lies above theirs, so the heap cannot simply become shorter.
        with start_slow_upload(daemon):
            daemon.get("channels")
            clients.close()
            wait_for(lambda: growth() < 4, "the memory to be given back")
