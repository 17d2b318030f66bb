"""A channel's life in the running daemon: what is recorded when, reloads, faults and overload."""

import datetime
import socket
import time
import zoneinfo

from harness import channels
from harness.daemon import RELEASE, seconds
from harness.media import assert_plays, make_video, stream
from harness.wait import PATIENCE, wait_for

STILL = "smptebars=size=160x120:rate=25"
ROLLS = "record = motion\npre_roll = 2s\npost_roll = 1s\n"


def wait_for_frames(daemon, channel, count):
    def captured():
        return daemon.channel(channel)["stats"]["frames_captured"]

    goal = captured() + count
    wait_for(lambda: captured() >= goal, f"{count} frames")


def test_a_cable_is_pulled_and_plugged_back(start_daemon):
    daemon = start_daemon(channels.simulated("yard"))
    daemon.wait_for_footage("yard", 1)
    assert daemon.events(type="video_loss") == []
    daemon.simulate("yard", signal=False)
    lost = daemon.wait_for_event("video_loss")
    assert [fault["type"] for fault in daemon.get("system")["faults"]] == ["video_loss"]
    assert daemon.request("GET", "/healthz", token=None).status == 200
    wait_for(lambda: not daemon.channel("yard")["recording"], "the recording to end")
    daemon.simulate("yard", signal=True)
    assert daemon.wait_for_event("video_loss", ended=True)["id"] == lost["id"]
    _, end = daemon.wait_for_footage("yard", 1, after=time.time())
    assert_plays(daemon.save_clip("yard", daemon.recordings("yard")[0][0], end))


def test_an_external_event_is_recorded_with_its_rolls(start_daemon, tmp_path):
    still = make_video(tmp_path / "still.mkv", STILL, 1)
    daemon = start_daemon("".join(channels.files(still, id) + ROLLS for id in ("till", "door")))
    wait_for_frames(daemon, "till", 75)
    assert daemon.recordings("till") == []
    event = daemon.call("POST", "events", {"channel": "till", "label": "sale", "duration": 1})
    daemon.wait_for_footage("till")
    wait_for(lambda: not daemon.get("channels/till/recordings")["recordings"][0]["growing"])
    [(start, end)] = daemon.recordings("till")
    # It ends with its last picture, and a busy machine drops some.
    assert start <= seconds(event["start"]) - 2 and end >= seconds(event["start"]) + 1.5
    assert_plays(daemon.save_clip("till", start, end))
    assert daemon.recordings("door") == []


def test_motion_is_recorded_from_before_it_begins(start_daemon, tmp_path):
    walker = (f"{STILL}[yard]; color=white:size=14x36[person];"
              "[yard][person]overlay=x='(t-5)*50-14':y=50")
    walk = make_video(tmp_path / "walk.mkv", walker, 24)
    daemon = start_daemon(channels.files(walk, "gate") + ROLLS)
    event = daemon.wait_for_event("motion", ended=True)
    wait_for(lambda: not daemon.channel("gate")["recording"], "the post-roll")
    start, end = wait_for(lambda: [span for span in daemon.recordings("gate")
                                   if span[1] >= seconds(event["end"]) + 1])[0]
    assert start <= seconds(event["start"]) - 2
    thumbnail = tmp_path / "thumbnail.jpg"
    thumbnail.write_bytes(daemon.request("GET", f"events/{event['id']}/thumbnail.jpg").body)
    assert stream(thumbnail)["codec_name"] == "mjpeg"


def test_the_schedule_follows_the_sites_time_zone(start_daemon, small_video):
    now = datetime.datetime.now(zoneinfo.ZoneInfo("Pacific/Kiritimati"))
    hour = datetime.timedelta(hours=1)
    sections = (channels.files(small_video, "gate")
                + f"schedule = daily {now - hour:%H:%M}-{now + hour:%H:%M} off\n")
    daemon = start_daemon(sections, server="time_zone = Pacific/Kiritimati")
    wait_for_frames(daemon, "gate", 25)
    assert (daemon.channel("gate")["mode"], daemon.recordings("gate")) == ("off", [])
    assert daemon.request("GET", "channels/gate/snapshot.jpg").status == 200
    daemon.write_config(sections, "time_zone = UTC")
    assert daemon.reload()
    daemon.wait_for_footage("gate", 0.5)


def test_a_reload_leaves_no_gap_and_a_bad_one_changes_nothing(start_daemon, small_video):
    kept = channels.simulated("yard") + channels.files(small_video, "gate")
    daemon = start_daemon(kept + channels.files(small_video, "old"))
    for channel in ("yard", "gate", "old"):
        daemon.wait_for_footage(channel, 0.5)

    daemon.write_config(kept + "name = Gate\n[channel new]\nsource = device:card/2\nsize = 176x144")
    assert daemon.reload()
    daemon.wait_for_footage("new", 0.5)
    daemon.write_config("[channel gate]\nsorce = file:x")
    assert not daemon.reload()
    assert f"{daemon.config}:6: unknown key" in daemon.log()

    names = [channel["name"] for channel in daemon.get("channels")["channels"]]
    assert names == ["yard", "Gate", "new"]
    for channel in ("yard", "gate"):
        daemon.wait_for_footage(channel, 0.5, after=time.time())
        assert len(daemon.recordings(channel)) == 1
    assert_plays(daemon.save_clip("old", *daemon.recordings("old")[0]))
    for path in ("channels/old", "channels/never/recordings"):
        assert daemon.request("GET", path).status == 404


def test_a_missing_card_is_reported_and_stops_nothing_else(start_daemon, small_video):
    daemon = start_daemon("[device card]\nchip = tw6869\npci = fffe:ff:1f.7\n"
                          "[channel yard]\nsource = device:card/1\n"
                          + channels.files(small_video, "gate"))
    assert "fffe:ff:1f.7" in daemon.wait_for_event("device_fault", channel="yard")["cause"]
    daemon.wait_for_footage("gate", 1)
    health = daemon.request("GET", "/healthz")
    assert health.status == 503 and "yard" in health.json()["detail"]
    assert not daemon.get("system")["devices"][0]["open"]


def test_a_second_daemon_keeps_off_the_first_ones_state(start_daemon):
    second = start_daemon().command("run")
    assert second.returncode == 1 and "another dvrd" in second.stderr


def test_overload_lowers_the_frame_rate_and_says_so(start_daemon, tmp_path):
    noise = make_video(tmp_path / "noise.mkv", "color=gray:size=640x480,noise=alls=40:allf=t", 0.4)
    daemon = start_daemon(channels.files(noise, "gate") + "picture = faithful\n", program=RELEASE)
    daemon.patch("channels/gate", {"preset": "placebo", "quality": 100})

    def faults():
        return [fault["type"] for fault in daemon.get("system")["faults"]]

    wait_for(lambda: "overload" in faults(), "overload")
    channel = daemon.channel("gate")
    assert "overloaded" in channel["problem"] and channel["stats"]["frames_dropped"] > 0
    daemon.patch("channels/gate", {"preset": "ultrafast", "quality": 1, "frame_rate": 2})
    wait_for(lambda: "overload" not in faults(), "the overload to end")


def test_systemd_hears_of_a_lost_camera_and_still_has_its_watchdog_fed(start_daemon, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE)

        def hear(*texts):
            for text in texts:
                wait_for(lambda: text in systemd.recv(4096).decode(), text)

        daemon = start_daemon(channels.simulated("yard"), env={
            "NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "3000000"})
        hear("READY=1", "STATUS=Recording 1 of 1 channels")
        daemon.simulate("yard", signal=False)
        hear("yard: there is no signal", "WATCHDOG=1")
        daemon.reload()
        hear("RELOADING=1", "READY=1")
        daemon.process.terminate()
        hear("STOPPING=1")
