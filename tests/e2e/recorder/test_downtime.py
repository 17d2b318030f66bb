"""Each time that dvrd was not running, or was frozen, is one event."""

import contextlib
import json
import signal
import sqlite3
import time

import pytest

from harness.daemon import seconds
from harness.receiver import Receiver
from harness.wait import wait_for

HOUR = 3600


def outage_after(daemon, since, reason):
    def find():
        return [event for event in daemon.events(type="downtime")
                if event["reason"] == reason and seconds(event["end"]) > since]
    [event] = wait_for(find, f"an outage with the reason {reason}")
    assert event["channel"] is None and event["cause"]
    return seconds(event["start"]), seconds(event["end"])


def last_seen(daemon):
    path = daemon.state_dir / "last-seen.json"
    return json.loads(wait_for(lambda: path.exists() and path.read_text(), "a sign of life"))


def rewrite_last_seen(daemon, hours, **changes):
    """As if the clock had been that many hours further on in the run before."""
    record = last_seen(daemon)
    record["utc"] += hours * HOUR * 10**6
    (daemon.state_dir / "last-seen.json").write_text(json.dumps(record | changes))
    return record["utc"] / 10**6


@contextlib.contextmanager
def an_outbox_from_a_newer_dvrd(daemon):
    """Makes a start fail after the recorder has opened."""
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "outbox.db")) as db:
        [version] = db.execute("PRAGMA user_version").fetchone()
        db.execute("PRAGMA user_version = 999")
        yield
        db.execute(f"PRAGMA user_version = {version}")


def test_a_stop_a_crash_and_a_freeze_each_leave_one_event(start_daemon):
    with Receiver() as receiver:
        daemon = start_daemon(f"[webhook owner]\nurl = {receiver.url}\nevents = downtime\n")
        assert not [event for event in daemon.events() if event.get("reason") != "frozen"]

        asked = time.time()
        daemon.stop()
        gone = time.time()
        with an_outbox_from_a_newer_dvrd(daemon):
            assert daemon.command("run").returncode != 0
        failed = time.time()
        start, end = outage_after(daemon.start(), gone, "stopped")
        assert asked - 0.01 <= start <= gone and failed <= end <= time.time()

        wait_for(lambda: last_seen(daemon)["utc"] / 10**6 > end + 1, "it to have run a while")
        daemon.kill()
        gone = time.time()
        crash, back = outage_after(daemon.start(), gone, "crash")
        assert end + 0.9 < crash <= gone <= back

        daemon.process.send_signal(signal.SIGSTOP)
        frozen = time.time()
        wait_for(lambda: time.time() > frozen + 2.5)
        thawed = time.time()
        daemon.process.send_signal(signal.SIGCONT)
        start, end = outage_after(daemon, thawed - 0.01, "frozen")
        assert back - 0.01 <= start <= frozen + 0.3

        wait_for(lambda: {delivery.message["data"]["reason"] for delivery in receiver.accepted()
                          if delivery.message["type"] == "downtime.ended"}
                 == {"stopped", "crash", "frozen"}, "the webhooks")


def test_the_clock_dates_an_outage_only_across_a_reboot(start_daemon):
    daemon = start_daemon()
    last_seen(daemon)
    asked = time.time()
    daemon.stop()
    rewrite_last_seen(daemon, -5)
    start, end = outage_after(daemon.start(), asked, "stopped")
    assert start >= asked - 0.01

    wait_for(lambda: not last_seen(daemon)["stopped"])
    daemon.kill()
    cut = rewrite_last_seen(daemon, -5, boot="an earlier one")
    start, end = outage_after(daemon.start(), end, "power_cut")
    assert start == pytest.approx(cut, abs=0.1)

    wait_for(lambda: last_seen(daemon)["boot"] != "an earlier one")
    daemon.kill()
    gone = time.time()
    rewrite_last_seen(daemon, 5, boot="an earlier one")
    start, _ = outage_after(daemon.start(), gone, "power_cut")
    assert start == pytest.approx(time.time() - time.clock_gettime(time.CLOCK_BOOTTIME), abs=1)
