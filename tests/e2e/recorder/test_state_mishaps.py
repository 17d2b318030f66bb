"""Recording, and its privacy masks, outlast whatever happens to state_dir."""

import contextlib
import json
import os
import resource
import sqlite3
import time

import pytest

from harness import channels
from harness.media import ffmpeg
from harness.wait import wait_for

EVERYTHING = [{"name": "all", "points": [[0, 0], [1, 0], [1, 1], [0, 1]]}]
LOGIN = {"name": "ann", "password": "correct horse"}


def faults(daemon):
    return " ".join(fault["message"] for fault in daemon.get("system")["faults"])


def health(daemon):
    return daemon.request("GET", "/healthz", token=None).status


def run_sql(daemon, sql, *values):
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "state.db", timeout=30)) as db, db:
        return db.execute(sql, values).fetchall()


def records_masked(daemon):
    """Starts it, and judges the first new file, for which nobody has to log in."""
    def files():
        return set(daemon.directory.rglob("*.mp4"))

    before = files()
    daemon.start()
    wait_for(lambda: len(files() - before) > 1, "a finished file")
    first = min(files() - before, key=lambda path: path.stat().st_mtime_ns)
    pixels = ffmpeg("-i", first, "-frames:v", 1, "-pix_fmt", "gray", "-f", "rawvideo", "-")
    return max(pixels) - min(pixels) < 8


def masked_and_stopped(start_daemon, video, tmp_path, **options):
    daemon = start_daemon(f"[storage main]\npath = {tmp_path}/video\n"
                          + channels.files(video, "gate"), server="segment_duration = 1s",
                          **options)
    daemon.directory = tmp_path
    daemon.call("POST", "users", LOGIN | {"role": "admin"})
    daemon.patch("channels/gate", {"privacy_masks": EVERYTHING})
    daemon.wait_for_footage("gate", 0.2)
    daemon.stop()
    return daemon


def test_a_damaged_state_db_is_kept_and_refuses_logins(start_daemon, small_video, tmp_path):
    daemon = masked_and_stopped(start_daemon, small_video, tmp_path)
    garbage = b"garbage" * 999
    for path in daemon.state_dir.glob("state.db*"):
        path.write_bytes(garbage)
    assert records_masked(daemon)
    for reply in (daemon.request("POST", "login", LOGIN, token=None), daemon.request("GET", "me")):
        assert reply.status == 503 and "is damaged" in reply.json()["detail"]
    wait_for(lambda: "storage (state)" in daemon.log(), "the fault")
    assert daemon.count_in_log("there is no user yet") == 1
    daemon.stop()
    assert (daemon.state_dir / "state.db").read_bytes() == garbage

    for path in daemon.state_dir.glob("state.db*"):
        path.unlink()
    daemon.token = daemon.add_token("new", "admin")
    assert records_masked(daemon)
    assert [event["volume"] for event in daemon.events(type="storage_fault")] == ["(state)"]
    assert faults(daemon) == ""


def test_damaged_settings_fall_back_on_their_copy_or_say_so(start_daemon, small_video, tmp_path):
    daemon = masked_and_stopped(start_daemon, small_video, tmp_path)
    for damage in ("substr(json, 1, 30)", """'{"privacy_masks": [7]}'"""):
        run_sql(daemon, f"UPDATE settings SET json = {damage}")
        assert records_masked(daemon)
        wait_for(lambda: "last good copy" in faults(daemon), "the fault")
        assert health(daemon) == 200
        daemon.stop()

    (daemon.state_dir / "settings.json").unlink()
    assert not records_masked(daemon)
    wait_for(lambda: "without any privacy masks" in faults(daemon), "the fault")
    assert health(daemon) == 503
    daemon.patch("channels/gate", {"privacy_masks": EVERYTHING})
    wait_for(lambda: not faults(daemon), "the fault to end")
    assert health(daemon) == 200


def test_a_read_only_state_dir_records_and_recovers(start_daemon, small_video, tmp_path):
    obeying_modes = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    daemon = masked_and_stopped(start_daemon, small_video, tmp_path, prefix=obeying_modes)
    (daemon.state_dir / "settings.json").unlink()
    paths = [daemon.state_dir, *daemon.state_dir.iterdir()]
    for path in paths:
        path.chmod(0o500)
    assert records_masked(daemon)
    wait_for(lambda: "nobody can log in" in faults(daemon), "the fault")
    reply = daemon.request("POST", "login", LOGIN, token=None)
    assert reply.status == 503 and "read-only" in reply.json()["detail"]

    for path in paths:
        path.chmod(0o700)
    wait_for(lambda: not faults(daemon), "the faults to end")
    assert daemon.request("POST", "login", LOGIN, token=None).status == 200
    daemon.wait_for_footage("gate", 0.5, after=time.time())


def test_a_disk_that_stops_taking_writes_gives_logins_a_clear_answer(start_daemon):
    daemon = start_daemon()
    daemon.call("POST", "users", LOGIN | {"role": "admin"})
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
    reply = daemon.request("POST", "login", LOGIN, token=None)
    assert reply.status == 503 and "state.db" in reply.json()["detail"]
    wait_for(lambda: "nobody can log in" in faults(daemon), "the fault")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, usual)
    wait_for(lambda: "nobody can log in" not in faults(daemon), "the fault to end")
    assert daemon.request("POST", "login", LOGIN, token=None).status == 200


@pytest.mark.slow
def test_a_state_db_that_another_program_keeps_locked_is_a_fault(start_daemon):
    daemon = start_daemon()
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "state.db", timeout=30)) as db:
        db.execute("BEGIN IMMEDIATE")
        wait_for(lambda: "state.db locked" in faults(daemon), "the fault")
    wait_for(lambda: not faults(daemon), "the fault to end")


def test_holds_are_saved_from_a_damaged_storage_db_with_a_warning(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"))
    daemon.call("POST", "holds", {"channel": "gate", "start": 100, "end": 200})
    daemon.call("POST", "holds", {"channel": "gate", "start": 300, "end": 400, "note": "théft"})
    daemon.call("POST", "links", {"path": "channels/gate/clip.mp4?start=5&end=9", "protect": True})
    holds = daemon.get("holds")["holds"]
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "storage.db")) as db:
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with open(daemon.state_dir / "storage.db", "r+b") as file:
        file.write(b"garbage" * 500)
    assert len(holds) == 3 and daemon.start().get("holds")["holds"] == holds
    wait_for(lambda: "holds may be missing" in faults(daemon), "the fault")
    (daemon.state_dir / "storage.db.corrupt").unlink()
    daemon.stop()
    daemon.start().wait_for_footage("gate", 0.5, after=time.time())
    assert faults(daemon) == ""


def test_settings_stay_with_their_camera(start_daemon, small_video, tmp_path):
    other = tmp_path / "other.mkv"
    other.symlink_to(small_video)
    daemon = start_daemon(channels.files(small_video, "gate"))

    def after(*configs):
        for config in configs:
            daemon.write_config(config)
            assert daemon.reload()
        gate = daemon.channel("gate")
        return gate["record"], len(gate["privacy_masks"])

    daemon.patch("channels/gate", {"record": "off", "privacy_masks": EVERYTHING})
    assert after("", channels.files(small_video, "gate")) == ("off", 1)
    assert after(channels.files(other, "gate")) == ("off", 1)
    assert "has another source, and keeps its settings" in daemon.log()
    assert after("", channels.files(small_video, "gate")) == ("continuous", 0)
    assert "is back with another source" in daemon.log()
    wait_for(lambda: not run_sql(daemon, "SELECT * FROM settings"), "the row to go")

    daemon.patch("channels/gate", {"record": "off", "privacy_masks": EVERYTHING})
    daemon.stop()
    [(row,)] = run_sql(daemon, "SELECT json FROM settings")
    long_ago = json.loads(row) | {"removed_at": int(time.time() - 31 * 86400) * 10**6}
    run_sql(daemon, "UPDATE settings SET json = ?", json.dumps(long_ago))
    daemon.write_config("")
    daemon.start()
    assert after(channels.files(small_video, "gate")) == ("continuous", 1)
