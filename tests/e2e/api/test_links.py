"""Listing and withdrawing signed links, and keeping their footage for as long as they work."""

import time

import pytest

from harness import channels, streams
from harness.daemon import Daemon, seconds
from harness.wait import wait_for


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, small_video):
    daemon = Daemon(tmp_path_factory.mktemp("links"), channels.files(small_video, "gate"),
                    server="public_url = https://dvr.example.org/shop").start()
    yield daemon
    daemon.stop()


def make(daemon, path="channels/gate/live.m3u8", token=True, **more):
    return daemon.request("POST", "links", {"path": path, **more}, token=token)


def listed(daemon, token=True, **query):
    return daemon.request("GET", "links", token=token, **query).json()


def status(daemon, link):
    return daemon.request("GET", link["path"], token=None).status


def test_a_link_is_under_the_public_url(daemon):
    link = make(daemon).json()
    assert link["public"] and link["url"] == f"https://dvr.example.org/shop/api/v1/{link['path']}"


def test_only_its_maker_or_an_administrator_lists_and_withdraws_a_link(daemon):
    ann, bob = (daemon.add_token(name, "viewer") for name in ("ann", "bob"))
    first, second, third = (make(daemon, "channels/gate/live", token).json()
                            for token in (ann, ann, bob))
    assert [link["id"] for link in listed(daemon, ann)["links"]] == [second["id"], first["id"]]
    page = listed(daemon, limit=2)
    assert [link["user"] for link in page["links"]] == ["bob", "ann"]
    assert listed(daemon, cursor=page["next"])["links"][0]["id"] == first["id"]
    assert "signature" not in str(page)

    assert daemon.request("DELETE", f"links/{first['id']}", token=bob).status == 404
    assert daemon.request("DELETE", f"links/{first['id']}", token=ann).status == 204
    daemon.call("DELETE", f"links/{third['id']}")
    assert listed(daemon, bob)["links"] == []
    for link in (first, third):
        assert "withdrawn" in daemon.request("GET", link["path"], token=None).json()["detail"]

    stream = streams.connect(daemon, second["path"], None)
    daemon.call("DELETE", f"links/{second['id']}")
    assert streams.close_code(stream) == 1008


def test_withdrawing_a_playlist_withdraws_its_parts(daemon):
    start, _ = daemon.wait_for_footage("gate", 1)
    link = make(daemon, f"channels/gate/clip.m3u8?start={start:.3f}&end={start + 1:.3f}").json()
    lines = daemon.request("GET", link["path"], token=None).body.decode().split()
    part = {"path": "channels/gate/" + next(line for line in lines if line[0] != "#")}
    assert status(daemon, part) == 200
    daemon.call("DELETE", f"links/{link['id']}")
    assert status(daemon, part) == 401


def test_a_links_hold_is_apart_from_every_other(daemon):
    clip = "channels/gate/clip.mp4?start=2026-01-01T13:00:00%2B01:00&end=1767268860"
    span = {"channel": "gate", "start": 1767268800, "end": 1767268860}
    assert make(daemon, clip, daemon.add_token("eve", "viewer"), protect=True).status == 403
    assert make(daemon, protect=True).status == make(daemon, clip, protect="yes").status == 400

    before = make(daemon, clip, protect=True).json()
    for_good = daemon.call("POST", "holds", span)
    after = make(daemon, clip, protect=True).json()
    holds = daemon.get("holds")["holds"]
    assert [hold["expires"] for hold in holds] == [before["expires"], None, after["expires"]]
    assert len({(hold["start"], hold["end"]) for hold in holds}) == 1
    for link in (before, after):
        daemon.call("DELETE", f"links/{link['id']}")
    assert daemon.get("holds")["holds"] == [for_good]


def test_protected_footage_lasts_as_long_as_its_link(start_daemon, small_video):
    cameras = channels.files(small_video, "gate"), channels.files(small_video, "yard")
    daemon = start_daemon("".join(f"{camera}max_age = 1h\n" for camera in cameras),
                          server="segment_duration = 1s")
    clips = {}
    for name in ("gate", "yard"):
        start, _ = daemon.wait_for_footage(name, 1)
        clips[name] = f"channels/{name}/clip.mp4?start={start:.3f}&end={start + 0.5:.3f}"
    goes = seconds(daemon.get(clips["gate"].replace("mp4", "json"))["kept_until"])
    assert start + 3600 - 30 < goes < time.time() + 3601

    kept = make(daemon, clips["gate"], protect=True).json()
    bare = make(daemon, clips["yard"]).json()
    brief = make(daemon, clips["yard"], protect=True, expires_in=2).json()
    daemon.write_config("".join(f"{camera}max_age = 1s\n" for camera in cameras),
                        "segment_duration = 1s")
    assert daemon.reload()
    wait_for(lambda: status(daemon, bare) == 404, "the footage of the brief link to go")
    assert time.time() >= seconds(brief["expires"])
    assert [link["id"] for link in listed(daemon)["links"]] == [bare["id"], kept["id"]]
    assert [hold["id"] for hold in daemon.get("holds")["holds"]] == [kept["hold"]]
    assert status(daemon, kept) == 200

    daemon.call("DELETE", f"links/{kept['id']}")
    wait_for(lambda: daemon.request("GET", clips["gate"]).status == 404, "the footage to go")
