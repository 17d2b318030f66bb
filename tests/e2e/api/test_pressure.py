"""The owner gets in, and recording goes on, whatever other clients and the machine do."""

import collections
import concurrent.futures
import contextlib
import itertools
import shutil
import socket
import sqlite3
import subprocess
import threading

import pytest

from harness import channels, streams
from harness.daemon import Daemon
from harness.wait import PATIENCE, wait_for

OWNER = {"name": "ann", "password": "correct horse"}


def log_in(daemon, address, **changes):
    """Loopback is a trusted proxy, so it can speak for any address."""
    return daemon.request("POST", "login", OWNER | changes, {"X-Forwarded-For": address}, None)


def add_owner(daemon):
    daemon.call("POST", "users", OWNER | {"role": "admin"})


def test_no_caller_waits_for_a_write(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"))
    add_owner(daemon)
    cookie = {"Cookie": log_in(daemon, "192.0.2.1").headers["Set-Cookie"].split(";")[0]}
    unused = daemon.add_token("unused", "viewer")
    with (contextlib.closing(sqlite3.connect(daemon.state_dir / "state.db", PATIENCE)) as db,
          concurrent.futures.ThreadPoolExecutor() as pool):
        db.execute("UPDATE sessions SET renewed = renewed - 7200000000")
        db.commit()
        renewed = db.execute("SELECT renewed FROM sessions").fetchone()
        db.execute("BEGIN IMMEDIATE")
        audited = pool.submit(daemon.call, "POST", "holds",
                              {"channel": "gate", "start": 1, "end": 2})
        wait_for(lambda: daemon.get("holds")["holds"], "the hold")
        assert daemon.request("GET", "me", token=unused).status == 200
        assert daemon.request("GET", "me", None, cookie, None).status == 200
        assert not audited.done()
        db.rollback()
        audited.result()
        assert daemon.get("audit")["entries"][0]["action"] == "hold.add"
        wait_for(lambda: db.execute("SELECT renewed FROM sessions").fetchone() > renewed, "renewal")
    assert all(token["last_used"] for token in daemon.get("tokens")["tokens"])


def test_wrong_passwords_on_many_connections_keep_nobody_else_out(start_daemon):
    daemon = start_daemon()
    add_owner(daemon)
    statuses, done = collections.Counter(), threading.Event()

    def mistype():
        while not done.wait(0.1):
            statuses[log_in(daemon, "192.0.2.7", password="a wrong one").status] += 1

    with concurrent.futures.ThreadPoolExecutor(100) as pool:
        for _ in range(100):
            pool.submit(mistype)
        try:
            wait_for(lambda: statuses, "a refusal")
            assert [log_in(daemon, "198.51.100.1").status for _ in range(2)] == [200, 200]
        finally:
            done.set()
    assert set(statuses) == {401, 429}


def test_the_owners_address_is_known_after_a_restart(start_daemon):
    daemon = start_daemon()
    add_owner(daemon)
    assert log_in(daemon, "2001:db8::1").status == 200
    daemon.stop()
    daemon.start()
    strangers = (f"192.0.2.{number}" for number in itertools.count(1))
    wait_for(lambda: log_in(daemon, next(strangers), password="a wrong one").status == 429,
             "the name to run out of attempts")
    assert log_in(daemon, "2001:db8::2", name="Ann").status == 200
    assert log_in(daemon, next(strangers)).status == 429


def test_viewers_are_refused_before_recording_or_the_owner(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"), prefix=["prlimit", "--nofile=256"])
    add_owner(daemon)
    with contextlib.ExitStack() as clients:
        viewers = [clients.enter_context(streams.open_body(daemon, "channels/gate/live.mp4"))
                   for _ in range(300)]
        assert collections.Counter(viewer.status for viewer in viewers[:40]) == {200: 40}
        assert viewers[-1].status == 503 and b"open files" in viewers[-1].read()
        for _ in range(300):
            clients.enter_context(socket.create_connection(("127.0.0.1", daemon.port), PATIENCE))

        def footage():
            return sum(path.stat().st_size for path in daemon.state_dir.rglob("*.mp4"))

        before = footage()
        wait_for(lambda: footage() > before, "more footage")
        assert daemon.request("GET", "/healthz", token=None).status == 200
        cookie = {"Cookie": log_in(daemon, "192.0.2.1").headers["Set-Cookie"].split(";")[0]}
        faults = daemon.request("GET", "system", None, cookie, None).json()["faults"]
        assert [fault for fault in faults if fault["type"] != "overload"] == []
    assert "Too many open files" not in daemon.log()
    assert daemon.count_in_log("LimitNOFILE") == 1


def test_it_records_while_another_program_has_its_port(tmp_path, small_video):
    daemon = Daemon(tmp_path, channels.files(small_video, "gate"))
    try:
        with socket.create_server(("127.0.0.1", daemon.port)):
            daemon.start(until="already in use")
            wait_for(lambda: list(daemon.state_dir.rglob("*.mp4")), "footage")
            assert daemon.reload()
        wait_for(lambda: "listening on" in daemon.log(), "the port to be taken")
        assert daemon.recordings("gate") and daemon.count_in_log("already in use") == 1
    finally:
        daemon.stop()


def test_it_records_before_its_address_appears(tmp_path, small_video):
    if subprocess.run(["unshare", "-rn", "true"]).returncode or not shutil.which("ip"):
        pytest.skip("needs network namespaces and iproute2")
    daemon = Daemon(tmp_path, channels.files(small_video, "gate"), prefix=["unshare", "-rn"])
    daemon.config.write_text(daemon.config.read_text().replace("127.0.0.1", "[::1]"))
    daemon.start()
    try:
        wait_for(lambda: list(daemon.state_dir.rglob("*.mp4")), "footage")
        assert "does not have the address" in daemon.log()
        inside = ["nsenter", "--preserve-credentials", "-U", "-n", f"-t{daemon.process.pid}"]
        subprocess.run([*inside, "ip", "link", "set", "lo", "up"], check=True)
        subprocess.run([*inside, "curl", "-fsS", "--noproxy", "*",
                        f"http://[::1]:{daemon.port}/healthz"], check=True)
    finally:
        daemon.stop()
