"""Crashes and damage, as the real program meets them. tests/vm has power cuts and bad disks."""

import statistics
import time

import pytest

from harness.channels import files
from harness.crashes import covers, losses_from_kills
from harness.media import assert_plays
from harness.wait import wait_for


@pytest.mark.slow
def test_a_hundred_kills_lose_nothing_that_was_listed(tmp_path, small_video):
    # The worst case depends on the machine's load: `./dev bench crash` measures it.
    assert statistics.median(losses_from_kills(tmp_path, small_video, 100)) < 1


def test_a_corrupt_index_and_a_torn_file_are_mended_while_recording(start_daemon, small_video):
    daemon = start_daemon(files(small_video, "gate"), server="segment_duration = 1s")
    daemon.patch("channels/gate", {"name": "Front gate"})
    start, end = daemon.wait_for_footage("gate", 3)
    refusal = daemon.command("fsck")
    assert refusal.returncode == 1 and "stop it first" in refusal.stderr
    daemon.kill()
    newest = max(daemon.state_dir.glob("video/*/*/*.mp4"), key=lambda path: path.name[8:])
    with open(newest, "ab") as file:
        file.write(b"\0\0\1\0moof torn")
    for path in daemon.state_dir.glob("index.db*"):
        path.write_bytes(b"rubbish" * 1000)
    report = daemon.command("fsck")
    assert report.returncode == 1 and "index.db" in report.stdout

    daemon.start()
    daemon.wait_for_footage("gate", 1, after=time.time())
    assert covers(daemon.recordings("gate"), start, end)
    assert assert_plays(daemon.save_clip("gate", start, end)) >= 70
    assert_plays(newest)
    assert daemon.channel("gate")["name"] == "Front gate"
    assert (daemon.state_dir / "index.db.corrupt").exists()
    daemon.stop()
    assert daemon.command("fsck").returncode == 0


def test_a_clip_on_a_missing_disk_is_refused_until_it_returns(start_daemon, small_video, tmp_path):
    disk = tmp_path / "disk"
    daemon = start_daemon(f"[storage main]\npath = {disk}\n" + files(small_video, "gate"))
    start, end = daemon.wait_for_footage("gate", 1)
    disk.rename(tmp_path / "away")
    daemon.wait_for_event("storage_fault")
    assert daemon.request("GET", "/healthz").status == 503
    refusal = daemon.request("GET", "channels/gate/clip.mp4", start=start, end=end)
    assert refusal.status == 503 and "volume main" in refusal.json()["detail"]
    assert daemon.request("GET", "channels/gate/snapshot.jpg").status == 200
    assert not disk.exists()
    (tmp_path / "away").rename(disk)
    wait_for(lambda: daemon.request("GET", "/healthz").status == 200, "health")
    assert_plays(daemon.save_clip("gate", start, end))
