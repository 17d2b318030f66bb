"""A reload or a stop neither waits for a stuck thread, nor frees what it uses."""

import contextlib
import fcntl
import pathlib
import shutil
import signal
import socket
import sqlite3

from harness import channels
from harness.media import assert_plays
from harness.wait import wait_for


@contextlib.contextmanager
def a_request_waiting_for_state_db(daemon):
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "state.db", timeout=30)) as db, \
            socket.create_connection(("127.0.0.1", daemon.port)) as client:
        db.execute("BEGIN IMMEDIATE")
        body = '{"name": "late", "role": "viewer"}'
        client.sendall(f"POST /api/v1/tokens HTTP/1.1\r\nHost: 127.0.0.1:{daemon.port}\r\n"
                       f"Authorization: Bearer {daemon.token}\r\nContent-Type: application/json\r\n"
                       f"Content-Length: {len(body)}\r\n\r\n{body}".encode())
        daemon.get("me")
        yield client


def test_a_locked_state_db_holds_up_neither_a_reload_nor_a_stop(start_daemon, small_video):
    daemon = start_daemon()
    with a_request_waiting_for_state_db(daemon) as client:
        daemon.write_config(channels.files(small_video, "gate"))
        assert daemon.reload()
        client.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            assert not client.recv(1), "the reload waited until the request had given up"
        daemon.wait_for_footage("gate", 0.5)
        daemon.process.terminate()
        wait_for(lambda: "leaving behind a request" in daemon.log(), "the request to be left")
    daemon.stop()
    [file] = daemon.state_dir.rglob("*.mp4")
    assert_plays(file)


@contextlib.contextmanager
def blocking_readers(path):
    """A lease holds whoever opens the file in the kernel, as a hung driver would."""
    with open(path, "r+b") as file:
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # which is ignored
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
        yield lambda: fcntl.fcntl(file, fcntl.F_GETLEASE) != fcntl.F_WRLCK


def thread_names(daemon):
    names = []
    for path in pathlib.Path(f"/proc/{daemon.process.pid}/task").glob("*/comm"):
        with contextlib.suppress(OSError):
            names.append(path.read_text().strip())
    return names


def test_a_stuck_decoder_outlives_a_reload_with_its_i2c_master(start_daemon, small_video, tmp_path):
    tape = shutil.copy(small_video, tmp_path / "tape.mkv")
    with blocking_readers(tape) as has_a_reader:
        daemon = start_daemon("[device card]\nchip = tw6816\npci = sim\n"
                              "[device deck]\nchip = tvp5146\ni2c = card\n"
                              f"[channel tape]\nsource = device:deck/1\nsim_video = {tape}\n")
        wait_for(has_a_reader, "the decoder's thread to open its video")
        daemon.write_config(channels.files(small_video, "gate"))
        assert daemon.reload()
        wait_for(lambda: "device deck is stuck" in daemon.log(), "the device to be left behind")
        assert daemon.log().index("reloaded") < daemon.log().index("device deck is stuck")
        daemon.wait_for_footage("gate", 0.5)
        wait_for(lambda: "dev:card" not in thread_names(daemon), "the card to stop")
    wait_for(lambda: "dev:deck" not in thread_names(daemon), "the decoder to stop")
