"""No footage can tell an event again, so events outlive whatever happens to a database."""

import contextlib
import random
import sqlite3
import subprocess
import time

import pytest

from harness.channels import files
from harness.daemon import Daemon, seconds
from harness.wait import wait_for

PAGE = 4096
COUNT = 600  # more than are moved at a time


def thumbnail(number):
    """Of sizes that fit in a page, and that need a chain of them."""
    return b"\xff\xd8" + random.Random(number).randbytes(number * 37 % 12000 + 1)


@contextlib.contextmanager
def database(daemon, name):
    with contextlib.closing(sqlite3.connect(daemon.state_dir / name, timeout=60)) as db, db:
        yield db


def remove(daemon, name):
    for path in daemon.state_dir.glob(f"{name}*"):
        path.unlink()


def overwrite(daemon, name, offset, size):
    with open(daemon.state_dir / name, "r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * size)


def plant(daemon, name, count=COUNT):
    """Motion events with the ids 1001, 1003 and so on. The last one was never ended."""
    start = int(time.time() - 86400) * 10**6
    with database(daemon, name) as db:
        for n in range(count):
            number, at, last = 1001 + 2 * n, start + n * 10**6, n == count - 1
            db.execute("INSERT INTO events VALUES (?, ?, 'gate', 0, ?, ?, ?, 0, ?)",
                       (number, 0 if last else number + 1, at, 1 << 60 if last else at + 500000,
                        1 << 62 if last else 1 << 26, f'{{"zones":["zone {number}"]}}'))
            db.execute("INSERT INTO thumbnails VALUES (?, ?)", (number, thumbnail(number)))
    with database(daemon, "storage.db") as db:
        db.execute("REPLACE INTO facts VALUES ('sequence', ?)", [1000 + 2 * count])
    return {1001 + 2 * n for n in range(count)}


def planted_ids(daemon):
    events = daemon.events(type="motion", limit=1000)
    for event in events:
        assert event["zones"] == [f"zone {event['id']}"] and event["channel"] == "gate"
        assert 0 <= seconds(event["end"]) - seconds(event["start"]) < 90000
    return {event["id"] for event in events}


def assert_whole(daemon, ids):
    wait_for(lambda: len(daemon.events(type="motion", limit=1000)) >= len(ids), "the events")
    assert planted_ids(daemon) == ids
    for number in sorted(ids)[::41]:
        assert daemon.request("GET", f"events/{number}/thumbnail.jpg").body == thumbnail(number)
    assert daemon.call("POST", "events", {"label": "new"})["id"] > max(ids) + 1


@pytest.fixture
def daemon(tmp_path, small_video):
    """One that has run, and is stopped."""
    daemon = Daemon(tmp_path, files(small_video, "gate") + "motion = off\n",
                    "segment_duration = 1s")
    daemon.start().stop()
    yield daemon
    print(daemon.log()[-3000:])
    daemon.stop()


def as_released(daemon, count=COUNT):
    """dvrd 0.1 had the same index.db, with the events in it."""
    remove(daemon, "events.db")
    with database(daemon, "storage.db") as db:
        db.execute("DELETE FROM facts WHERE name = 'events.db'")
    return plant(daemon, "index.db", count)


def count_rows(daemon, name):
    with database(daemon, name) as db:
        return db.execute("SELECT count(*) FROM events WHERE type = 0").fetchone()[0]


def test_events_move_out_of_the_index_and_then_outlive_it(daemon):
    ids = as_released(daemon)
    assert_whole(daemon.start(), ids)
    daemon.stop()
    assert count_rows(daemon, "index.db") == 0
    remove(daemon, "index.db")
    assert_whole(daemon.start(), ids)
    assert not daemon.events(type="storage_fault")


def test_kills_during_the_move_lose_nothing(daemon):
    ids = as_released(daemon, 3000)
    left = len(ids)
    for _ in range(3):
        daemon.process = subprocess.Popen([daemon.program, "run", "--config", daemon.config],
                                          stderr=subprocess.DEVNULL)
        wait_for(lambda: not left or count_rows(daemon, "index.db") < left, "the move to go on")
        daemon.kill()
        left = count_rows(daemon, "index.db")
    daemon.start()
    wait_for(lambda: count_rows(daemon, "index.db") == 0, "the move to end")
    with database(daemon, "events.db") as db:
        assert dict(db.execute("SELECT id, jpeg FROM events JOIN thumbnails USING (id)")) == {
            number: thumbnail(number) for number in ids}


def test_an_index_that_cannot_be_migrated_is_kept_while_all_goes_on(daemon):
    ids = as_released(daemon)
    with database(daemon, "index.db") as db:
        db.execute("PRAGMA user_version = 0")
    before = (daemon.state_dir / "index.db").read_bytes()
    assert "fsck --repair" in daemon.start().wait_for_event("storage_fault")["cause"]
    assert_whole(daemon, ids)
    start, end = daemon.wait_for_footage("gate", 2, after=time.time())
    assert not daemon.events(type="storage_fault")[0]["end"]
    daemon.stop()
    assert (daemon.state_dir / "index.db").read_bytes() == before

    assert daemon.command("fsck").returncode == 1
    assert daemon.command("fsck", "--repair").returncode == 0
    assert not list(daemon.state_dir.glob("index-temporary*"))
    assert_whole(daemon.start(), ids)
    assert daemon.recordings("gate", start=start, end=end)


@pytest.mark.parametrize("name", ["index.db", "events.db"])
def test_events_are_saved_from_a_file_that_sqlite_cannot_open(daemon, name):
    ids = as_released(daemon) if name == "index.db" else plant(daemon, name)
    overwrite(daemon, name, 0, 2 * PAGE)
    damaged = (daemon.state_dir / name).read_bytes()
    report = daemon.command("fsck")
    assert report.returncode == 1 and name in report.stdout
    assert_whole(daemon.start(), ids)
    assert (daemon.state_dir / f"{name}.corrupt").read_bytes() == damaged
    if name == "events.db":
        assert "events.db.corrupt" in daemon.wait_for_event("storage_fault")["advice"]


def test_damage_in_the_middle_costs_only_the_events_that_lay_there(daemon):
    ids = plant(daemon, "events.db")
    with database(daemon, "events.db") as db:
        leaves = db.execute("SELECT pageno, ncell FROM dbstat"
                            " WHERE name = 'events' AND pagetype = 'leaf'").fetchall()
        inner = db.execute("SELECT pageno FROM dbstat WHERE pagetype = 'internal'").fetchall()
    page, lost = leaves[len(leaves) // 2]
    for number in [page, *(number for number, in inner)]:
        overwrite(daemon, "events.db", (number - 1) * PAGE, PAGE)
    assert daemon.command("fsck", "--repair").returncode == 0
    assert daemon.command("fsck").returncode == 0
    saved = planted_ids(daemon.start())
    assert saved < ids and len(saved) == len(ids) - lost
    assert_whole(daemon, saved)


def test_events_that_were_only_in_the_log_are_saved_too(daemon):
    posted = [daemon.start().call("POST", "events", {"label": "door"})["id"]]
    assert [event["id"] for event in daemon.events(type="external")] == posted
    daemon.kill()
    for suffix in ("", "-wal"):
        path = daemon.state_dir / f"events.db{suffix}"
        path.rename(daemon.state_dir / f"events.db.corrupt{suffix}")
    assert [event["id"] for event in daemon.start().events(type="external")] == posted


def test_recording_does_not_need_events_db(daemon):
    remove(daemon, "events.db")
    (daemon.state_dir / "events.db").mkdir()
    daemon.start().wait_for_footage("gate", 2, after=time.time())
    wait_for(lambda: any("events.db" in fault["message"]
                         for fault in daemon.get("system")["faults"]), "the fault")
    posted = daemon.call("POST", "events", {"label": "door"})["id"]
    (daemon.state_dir / "events.db").rmdir()
    wait_for(lambda: daemon.request("GET", f"events/{posted}").status == 200, "the event")
