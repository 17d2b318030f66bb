"""Settings, events, activity, holds, downloads and metrics."""

import re
import socket
import subprocess

import pytest

from harness import channels, streams
from harness.daemon import Daemon, seconds
from harness.media import stream
from harness.openapi import Description
from harness.promtool import promtool
from harness.wait import wait_for


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, small_video):
    folder = tmp_path_factory.mktemp("resources")
    daemon = Daemon(folder, channels.files(small_video, "gate")).start()
    yield daemon
    daemon.stop()


def detail(reply, status=400):
    assert (reply.status, reply.headers["Content-Type"]) == (status, "application/problem+json")
    return reply.json()["detail"]


def test_settings_apply_whole_or_not_at_all_and_survive_a_kill(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate") + "quality = 30\n")
    zones = [{"name": "door", "points": [[0, 0], [0.5, 0.1], [0.3, 1]]}]
    changed = daemon.patch("channels/gate",
                           {"name": 'Gate "1" <ü>', "zones": zones, "record": "off"})
    assert (changed["mode"], changed["locked"]) == ("off", ["quality"])
    for patch, status, cause in [({"quality": 31}, 409, "config file"),
                                 ({"sensitivity": 101}, 400, "sensitivity"),
                                 ({"sensitivty": 1}, 400, "sensitivity")]:
        reply = daemon.request("PATCH", "channels/gate", {"name": "lost", **patch})
        assert cause in detail(reply, status)

    daemon.kill()
    channel = daemon.start().channel("gate")
    assert (channel["name"], channel["zones"], channel["record"]) == ('Gate "1" <ü>', zones, "off")
    entries = [entry for entry in daemon.get("audit")["entries"] if "channel" in entry["action"]]
    assert len(entries) == 1 and entries[0]["actor"] == "token:test"


def test_events_are_paged_and_filtered(daemon):
    made = [daemon.call("POST", "events", {"channel": "gate", "label": f"sale {n}"})
            for n in range(7)]
    query = {"type": "external", "channel": "gate", "start": made[0]["start"], "limit": 3}
    listed, page = [], {"next": ""}
    while page["next"] is not None:
        page = daemon.get("events", cursor=page["next"], **query)
        listed += page["events"]
    assert listed[:7] == made[::-1]

    door = daemon.call("POST", "events", {"label": "door", "duration": 600})
    assert daemon.get(f"events/{door['id']}")["end"] is None
    assert daemon.call("POST", f"events/{door['id']}/end") == daemon.get(f"events/{door['id']}")
    assert "under way" in detail(daemon.request("POST", f"events/{door['id']}/end"), 404)
    assert "video_loss" in detail(daemon.request("GET", "events", type="motoin"))
    assert "cursor" in detail(daemon.request("GET", "events", cursor="x"))
    assert "external" in detail(daemon.request("POST", "events", {"type": "motion"}))


def test_the_event_stream_misses_nothing_when_resumed_or_read_slowly(start_daemon):
    daemon = start_daemon()
    slow = streams.connect(daemon, "events/stream",
                           sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)])
    ids = [daemon.call("POST", "events", {"label": "\t" * 128})["id"] for _ in range(600)]
    heard = [streams.receive_json(slow) for _ in range(1200)]
    assert [(message["data"]["id"], message["type"]) for message in heard] == [
        (id, f"external.{phase}") for id in ids for phase in ("started", "ended")]
    Description(daemon).validate(heard[0], "EventMessage")

    daemon.stop()
    resumed = streams.connect(daemon.start(), f"events/stream?after={heard[500]['sequence']}")
    later = daemon.call("POST", "events", {})
    assert [streams.receive_json(resumed) for _ in heard[501:]] == heard[501:]
    assert [streams.receive_json(resumed)["type"] for _ in range(2)] == [
        "downtime.started", "downtime.ended"]
    assert streams.receive_json(resumed)["data"]["id"] == later["id"]


def test_activity_comes_as_spans_or_buckets(daemon):
    start, _ = daemon.wait_for_footage("gate")
    day = {"start": int(start) - 43200, "end": int(start) + 43200}
    path = "channels/gate/activity"
    spans = wait_for(lambda: daemon.get(path, region="0,0,1,1", **day)["activity"], "activity")
    assert seconds(spans[0]["start"]) >= start - 1
    buckets = daemon.get(path, buckets=3, **day)["buckets"]
    assert [bucket["seconds"] > 0 for bucket in buckets] == [False, True, False]
    for region in ("0,0,1", "0,0,1,1,1", "0.5,0,0.6,1", "0,0,0,1", "nan,0,1,1", "a"):
        assert "region" in detail(daemon.request("GET", path, region=region, **day))


def test_times_are_read_as_people_send_them(daemon):
    daemon.wait_for_footage("gate")
    path = "channels/gate/recordings"
    assert daemon.get(f"{path}?start=2020-01-01T00:00:00+02:00")["recordings"]
    assert not daemon.get(f"{path}?end=2020-01-01T00:00:00%2B02:00")["recordings"]
    assert "yesterday" in detail(daemon.request("GET", path, start="yesterday"))
    assert "later" in detail(daemon.request("GET", path, start=5, end=5))
    assert "32 days" in detail(daemon.request("GET", "channels/gate/activity", start=0, end=10**9))
    assert "end is required" in detail(daemon.request("GET", "channels/gate/activity", start=0))

    hold = daemon.call("POST", "holds", {"channel": "gate", "start": 1.5,
                                         "end": "1970-01-01T01:00:02+01:00"})
    assert (seconds(hold["start"]), seconds(hold["end"]), hold["user"]) == (1.5, 2, "test")
    assert daemon.get("holds", channel="gate")["holds"] == [hold]
    daemon.call("DELETE", f"holds/{hold['id']}")
    assert daemon.get("holds")["holds"] == []


def test_downloads_honour_ranges_and_validators(daemon):
    start, _ = daemon.wait_for_footage("gate")

    def get(method="GET", **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return daemon.request(method, "channels/gate/clip.mp4", headers=headers,
                              start=start, end=start + 1)

    whole = get()
    size, etag = len(whole.body), whole.headers["ETag"]
    assert get("HEAD").headers["Content-Length"] == str(size)
    part = get(Range="bytes=10-19", If_Range=etag)
    assert (part.status, part.body) == (206, whole.body[10:20])
    assert part.headers["Content-Range"] == f"bytes 10-19/{size}"
    assert get(Range="bytes=-7").body == whole.body[-7:]
    assert get(Range="bytes=10-19", If_Range='"older"').body == whole.body
    assert get(If_None_Match=etag).status == 304
    beyond = get(Range=f"bytes={size}-")
    assert (beyond.status, beyond.headers["Content-Range"]) == (416, f"bytes */{size}")


def test_a_snapshot_can_be_scaled(daemon, tmp_path):
    daemon.wait_for_signal("gate")
    path = tmp_path / "now.jpg"
    path.write_bytes(daemon.request("GET", "channels/gate/snapshot.jpg", width=80).body)
    assert (stream(path)["width"], stream(path)["height"]) == (80, 60)


def test_metrics_satisfy_promtool(daemon):
    daemon.wait_for_footage("gate")
    text = daemon.request("GET", "/metrics").body.decode()
    checked = subprocess.run([promtool(), "check", "metrics"], input=text, text=True,
                             capture_output=True)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
    values = dict(re.findall(r"^dvrd_(\w+)\S* (\S+)$", text, re.M))
    for name in ("healthy", "channel_signal", "channel_frames_captured_total",
                 "channel_encoded_bytes_total", "channel_encode_seconds_total",
                 "volume_free_bytes", "storage_written_bytes_total"):
        assert float(values[name]) > 0, name
    assert {"channel_frames_dropped_total", "channel_dma_restarts_total"} <= set(values)
