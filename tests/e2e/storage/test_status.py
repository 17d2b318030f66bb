"""What the API says of the disks: whether footage reaches one, and how long it will be kept."""

import shutil

import pytest

from harness.channels import files
from harness.openapi import Description
from harness.wait import wait_for


def metric(daemon, name):
    lines = daemon.request("GET", "/metrics").body.decode().splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(name))


def kept(daemon, channels):
    wait_for(lambda: len(daemon.get("system")["retention"]["channels"]) == channels, "the rates")
    return daemon.get("system")["retention"]


def test_a_swapped_disk_stops_the_recording_and_says_what_to_do(start_daemon, small_video):
    daemon = start_daemon("[storage main]\npath = video\n" + files(small_video, "gate"))
    video = daemon.directory / "video"
    wait_for(lambda: daemon.channel("gate")["recording"])

    video.rename(daemon.directory / "old")
    video.mkdir()
    event = daemon.wait_for_event("storage_fault")
    wait_for(lambda: not daemon.channel("gate")["recording"])
    assert metric(daemon, "dvrd_channel_recording") == 0
    status = daemon.get("system")
    Description(daemon).validate(status, "System")
    for fault in (event, *status["faults"]):
        assert fault["summary"] == "The disk is missing or was swapped. Nothing is being recorded."
        assert fault["advice"].endswith(f"{video}/.dvrd-accept") and not fault["warning"]
    assert [status["volumes"][0][key] for key in ("free", "size", "capacity")] == [0, 0, 0]
    assert not status["retention"]["recording"] and status["retention"]["seconds"] is None

    token = daemon.add_token("guard", "viewer", "--channels", "gate")
    limited = daemon.request("GET", "system", token=token)
    assert b"Nothing is being recorded" in limited.body and bytes(video) not in limited.body

    (video / ".dvrd-accept").touch()
    wait_for(lambda: daemon.channel("gate")["recording"] and not daemon.get("system")["faults"])


def test_the_time_that_will_be_kept_and_the_limit_that_decides(start_daemon, small_video):
    def configure(volumes, gate=""):
        daemon.write_config(volumes + files(small_video, "yard", "gate") + gate)
        assert daemon.reload()
        return {each["channel"]: each for each in kept(daemon, 2)["channels"]}

    daemon = start_daemon("[storage a]\npath = a\n")
    assert daemon.get("system")["retention"] == {
        "recording": False, "seconds": None, "limit": None, "channel": None, "volume": None,
        "max_age": None, "channels": []}

    assert configure("[storage a]\npath = a\nmax_age = 1h\n")["gate"] == {
        "channel": "gate", "seconds": 3600, "limit": "max_age", "volume": "a", "max_age": 3600}
    assert metric(daemon, "dvrd_storage_retention_seconds") == 3600

    # The two record alike, so yard has four times the room: all that gate leaves.
    channels = configure("[storage a]\npath = a\nmax_size = 100M\n", "max_size = 20M\n")
    assert [each["limit"] for each in channels.values()] == ["channel_max_size", "max_size"]
    assert channels["yard"]["seconds"] / channels["gate"]["seconds"] == pytest.approx(4, rel=0.3)
    assert kept(daemon, 2)["channel"] == "gate"

    configure("[storage a]\npath = a\n[storage b]\npath = b\n")
    wait_for(lambda: daemon.get("system")["volumes"][1]["state"] == "ok")
    status = daemon.get("system")
    Description(daemon).validate(status, "System")
    assert [volume["same_disk_as"] for volume in status["volumes"]] == [None, "a"]
    assert status["retention"]["limit"] == "disk"
    rate = (20 << 20) / channels["gate"]["seconds"] * 2
    room = shutil.disk_usage(daemon.directory).free - (1 << 30)
    for seconds in (status["retention"]["seconds"], status["days_capacity"] * 86400):
        assert seconds * rate == pytest.approx(room, rel=0.4)
