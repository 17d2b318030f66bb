"""A database that is lost or cannot be read is a fault that lasts, and recording goes on."""

import contextlib
import sqlite3
import time

import pytest

from harness.channels import files
from harness.wait import wait_for


def faults(daemon):
    return sorted(fault["volume"] for fault in daemon.get("system")["faults"] if "volume" in fault)


@pytest.mark.parametrize("name, content, source", [
    ("storage.db", None, "(holds)"), ("storage.db", b"", "(holds)"),
    ("state.db", None, "(users)"), ("events.db", b"", "(events)"),
    ("outbox.db", b"garbage" * 999, "(outbox)")], ids=lambda value: str(value)[:10])
def test_a_loss_is_a_fault_until_its_file_is_deleted(start_daemon, name, content, source):
    daemon = start_daemon()
    assert faults(daemon) == []
    daemon.stop()
    for path in daemon.state_dir.glob(f"{name}*"):
        path.unlink()
    if content is not None:
        (daemon.state_dir / name).write_bytes(content)
    daemon.start().stop()
    daemon.token = daemon.add_token("new", "admin")
    daemon.start()
    wait_for(lambda: faults(daemon) == [source], "the fault")
    [event] = [event for event in daemon.events(type="storage_fault") if not event["end"]]
    assert f"delete {name}.corrupt" in event["advice"]
    (daemon.state_dir / f"{name}.corrupt").unlink()
    wait_for(lambda: not faults(daemon), "the fault to end")


def test_limits_wait_for_a_storage_db_that_cannot_be_read(start_daemon, small_video, tmp_path):
    def config(limits):
        return f"[storage main]\npath = {tmp_path}/video\n{limits}" + files(small_video, "gate")

    daemon = start_daemon(config(""), server="segment_duration = 1s")
    start, _ = daemon.wait_for_footage("gate", 3)
    daemon.call("POST", "holds", {"channel": "gate", "start": start, "end": start + 0.5})
    holds = daemon.get("holds")["holds"]
    daemon.stop()
    held, *others = sorted((tmp_path / "video").rglob("*.mp4"))
    path = daemon.state_dir / "storage.db"
    path.rename(tmp_path / "away.db")
    path.mkdir()
    assert "storage.db cannot be read" in daemon.command("fsck", "--repair").stderr

    daemon.write_config(config("max_age = 1s\n"), "segment_duration = 1s")
    daemon.start().wait_for_footage("gate", 3, after=time.time())
    assert faults(daemon) == ["(retention)"]
    assert held.exists() and all(other.exists() for other in others)

    path.rmdir()
    (tmp_path / "away.db").rename(path)
    wait_for(lambda: not faults(daemon) and not others[-1].exists(), "the limits to apply again")
    assert held.exists() and daemon.get("holds")["holds"] == holds

    daemon.stop()
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 999")
    assert "newer dvrd" in daemon.command("fsck").stderr
