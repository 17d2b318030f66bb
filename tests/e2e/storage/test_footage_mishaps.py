"""Footage whose files were deleted, cut short, moved or unplugged, and rows that cannot be used."""

import contextlib
import os
import sqlite3

import pytest

from harness.daemon import seconds
from harness.footage import RATE, make_numbered, planted_daemon, read_numbers
from harness.wait import wait_for

T = 1767268800  # 2026-01-01 12:00:00 UTC


@pytest.fixture(scope="module")
def numbered(tmp_path_factory):
    return make_numbered(tmp_path_factory.mktemp("numbered") / "twelve.mp4", 12)


@pytest.fixture
def daemon(tmp_path, numbered, small_video):
    """Three segments of 4 s on the first of two volumes; not yet started."""
    volumes = (f"[storage main]\npath = {tmp_path}/state/video\n"
               f"[storage second]\npath = {tmp_path}/second\n")
    daemon = planted_daemon(tmp_path, [("gate", T, numbered)], small_video, volumes)
    daemon.files = sorted(daemon.state_dir.glob("video/gate/*/*.mp4"))
    assert len(daemon.files) == 3
    yield daemon
    daemon.stop()


def start(daemon):
    daemon.start()
    wait_for(lambda: not any(volume["scanning"] or volume["state"] == "starting"
                             for volume in daemon.get("system")["volumes"]), "the scan")


def shown(daemon):
    return read_numbers(daemon.save_clip("gate", T, T + 12))


def spans(daemon, **query):
    return [(seconds(span["start"]) - T, seconds(span["end"]) - T, span["available"])
            for span in daemon.get("channels/gate/recordings", **query)["recordings"]]


def move(daemon, path):
    target = daemon.directory / "second" / path.relative_to(daemon.state_dir / "video")
    os.renames(path, target)


def test_a_clip_goes_round_a_deleted_file_and_a_lost_tail(daemon):
    start(daemon)
    daemon.files[1].unlink()
    assert shown(daemon) == [*range(4 * RATE), *range(8 * RATE, 12 * RATE)]
    wait_for(lambda: spans(daemon) == [(0, 4, True), (8, 12, True)], "the timeline to follow")

    os.truncate(daemon.files[0], daemon.files[0].stat().st_size - 1)
    numbers = shown(daemon)
    kept = len(numbers) - 4 * RATE
    assert 0 <= kept < 4 * RATE and numbers == [*range(kept), *range(8 * RATE, 12 * RATE)]
    daemon.files[2].unlink()
    assert daemon.request("GET", "channels/gate/clip.mp4", start=T + 9, end=T + 11).status == 404


def test_an_unusable_row_is_left_out_and_nothing_else_is_lost(daemon):
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "index.db")) as db, db:
        db.execute("INSERT INTO formats VALUES (99, x'00')")
        db.execute("UPDATE segments SET format = 99 WHERE start = ?", [(T + 4) * 10**6])
    start(daemon)
    for _ in range(2):
        assert shown(daemon) == [*range(4 * RATE), *range(8 * RATE, 12 * RATE)]
    assert daemon.count_in_log(f"{daemon.files[1].name} is left out") == 1
    daemon.stop()
    assert not (daemon.state_dir / "index.db.corrupt").exists()


def test_moved_footage_is_found_and_marked_while_its_disk_is_away(daemon):
    start(daemon)
    daemon.stop()
    move(daemon, daemon.files[1])
    start(daemon)
    assert spans(daemon) == [(0, 12, True)]

    second, away = daemon.directory / "second", daemon.directory / "away"
    second.rename(away)
    assert daemon.request("GET", "channels/gate/clip.mp4", start=T, end=T + 12).status == 503
    wait_for(lambda: spans(daemon) == [(0, 4, True), (4, 8, False), (8, 12, True)], "the mark")
    assert spans(daemon, start=T + 5, end=T + 6) == [(4, 8, False)]
    away.rename(second)
    wait_for(lambda: spans(daemon) == [(0, 12, True)], "the mark to go")

    move(daemon, daemon.files[2])
    assert shown(daemon) == list(range(12 * RATE))
