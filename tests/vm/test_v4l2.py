"""The V4L2 source and the probe, against the kernel's vivid and snd-aloop."""

import json

import numpy
import pytest

from harness import media
from harness.daemon import RELEASE, dvrd
from harness.guest_daemon import CHEAP_CHANNEL, GuestDaemon
from harness.sound import pitch
from harness.studio import BARS
from harness.vm import Guest
from harness.wait import wait_for

# video1 is multi-planar. Each has a webcam, a tuner, S-Video and HDMI.
VIVID = "vivid n_devs=3 multiplanar=1,2,1 node_types=1,1,1"
S_VIDEO = 2
RGB_BARS = 191 * numpy.array([(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0),
                              (0, 0, 1), (0, 0, 0)])
GREY_BARS = RGB_BARS @ [[0.2126], [0.7152], [0.0722]]
# In these, vivid names one order of the fields and draws the other.
MISDRAWN = {"pal seq_bt", "ntsc seq_tb", "ntsc interlaced_tb", "ntsc interlaced_bt"}
SIGNAL_NONE, SIGNAL_CHOSEN, PAL, VGA = 1, 4, 4, 0
STABLE_NAME = "/dev/v4l/by-path/platform-vivid.0-video-index0"


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    with Guest(tmp_path_factory.mktemp("vivid"), modules=[VIVID, "snd-aloop"]) as guest:
        guest.run(f"""
            for node in 0 1 2; do v4l2-ctl -d$node -i{S_VIDEO} -s ntsc -c osd_text_mode=2; done
            mkdir -p /dev/v4l/by-path
            ln -s ../../video0 {STABLE_NAME}
            chgrp video /dev/video[01]; chgrp audio /dev/snd/*; chmod 660 /dev/video* /dev/snd/*""")
        yield guest
        guest.assert_calm()


@pytest.fixture(scope="module")
def pictures(guest):
    lines = guest.run("""v4l2-ctl -d2 -c horizontal_movement=0
                         grab /dev/video0 /dev/video1 /dev/video2""").stdout
    return [json.loads(line) for line in lines.splitlines()]


def test_every_pixel_format_gives_the_colour_bars(pictures):
    formats = [picture for picture in pictures if " " not in picture["name"]]
    assert {picture["name"] for picture in formats} == set(
        "YUYV UYVY YVYU 422P YM16 YU12 YM12 YV12 YM21 NV12 NM12 NV21 NM21 NV16 NM16 BGR3 RGB3 "
        "GREY".split())
    for picture in formats:
        for row in picture["rows"]:
            bars = numpy.array(row)[:, 45::90].T
            expected = {"BGR3": RGB_BARS, "RGB3": RGB_BARS, "GREY": GREY_BARS}
            assert abs(bars - expected.get(picture["name"], BARS)).max() <= 2, picture["name"]


def test_every_field_layout_is_woven_in_the_order_of_time(pictures):
    layouts = [picture for picture in pictures if " " in picture["name"]]
    assert len(layouts) == 12
    for picture in layouts:
        name = picture["name"]
        top, bottom, last_top, last_bottom = (numpy.array(row[0]) for row in picture["rows"])
        assert picture["interlaced"] and picture["height"] == (576 if "pal" in name else 480), name
        assert (top == last_top).all() and (bottom == last_bottom).all(), name
        # The bars move left, so the later field has them further left.
        shift = min(range(-40, 41), key=lambda by: abs(numpy.roll(top, by) - bottom).sum())
        assert shift != 0 and ((shift < 0) == picture["top_first"]) != (name in MISDRAWN), name


def test_the_probe_lists_inputs_and_what_this_user_may_not_open(guest):
    before = guest.run("v4l2-ctl -d0 -I -S -V").stdout
    report = json.loads(guest.run(
        "setpriv --reuid tester --regid tester --groups video dvrd probe --json").stdout)
    first, _, forbidden = report["nodes"]
    assert [(i["name"], i["signal"]) for i in first["inputs"]] == [
        ("Webcam 0", None), ("TV 0", None), ("S-Video 0", True), ("HDMI 0", None)]
    assert first["standard"] == "ntsc" and not first["blockers"]
    assert [blocker["cause"] for blocker in forbidden["blockers"]] == ["permission"]
    assert f"source = {STABLE_NAME}\ninput = S-Video 0\n" in report["config"]
    assert guest.run("v4l2-ctl -d0 -I -S -V").stdout == before
    (guest.share / "pasted.conf").write_text(report["config"])
    assert dvrd("check", "--config", guest.share / "pasted.conf", program=RELEASE).returncode == 0


@pytest.fixture(scope="module")
def daemon(guest):
    tone = "sine=700:sample_rate=16000"
    media.ffmpeg("-f", "lavfi", "-i", tone, "-t", 300, guest.share / "a.wav")
    guest.run("cp /share/a.wav /tmp")
    guest.start("aplay -D hw:Loopback,0 /tmp/a.wav")
    with GuestDaemon(guest, user="tester", sections=f"""
[channel analog]
source = {STABLE_NAME}
input = S-Video 0
size = 180x120
audio = yes
audio_device = plughw:Loopback,1
frame_rate = 5
{CHEAP_CHANNEL}
[channel webcam]
source = /dev/video1
input = 1
size = 320x180
frame_rate = 2
{CHEAP_CHANNEL}
[channel forbidden]
source = /dev/video2
""") as daemon:
        yield daemon


def fresh_footage(daemon, channel="analog", length=1):
    """A clip of what is recorded from now on, by the guest's clock."""
    start, _ = daemon.wait_for_footage(channel, length, after=daemon.guest.now())
    return daemon.save_clip(channel, start, start + length)


def last_bars(path, row=0.9):
    stream = media.stream(path)
    width, height = stream["width"], stream["height"]
    raw = media.ffmpeg("-i", path, "-pix_fmt", "yuv444p", "-f", "rawvideo", "-")
    picture = numpy.frombuffer(raw, numpy.uint8).reshape(-1, 3, height, width)[-1]
    return picture[:, int(row * height), [(2 * bar + 1) * width // 16 for bar in range(8)]].T


def control(daemon, setting):
    daemon.guest.run(f"v4l2-ctl -d0 -c {setting}")


def test_pictures_and_sound_are_recorded(daemon):
    footage = fresh_footage(daemon, length=2)
    assert abs(last_bars(footage) - BARS).max() < 8
    assert pitch(footage) == pytest.approx(700, abs=15)
    assert daemon.channel("analog")["standard"] == "ntsc"
    webcam = fresh_footage(daemon, "webcam")
    assert media.stream(webcam)["width"] == 320 and abs(last_bars(webcam) - BARS).max() < 8
    assert "group 'video'" in daemon.wait_for_event("device_fault", channel="forbidden")["cause"]


def test_controls_reach_the_driver(daemon):
    daemon.patch("channels/analog", {"controls": {
        "brightness": 100, "horizontal_flip": True, "menu": "menu_item_4"}})
    wait_for(lambda: daemon.guest.run("v4l2-ctl -d0 -C brightness,horizontal_flip,menu").stdout
             .split()[1:6:2] == ["511", "1", "4"], "the controls")
    daemon.patch("channels/analog", {"controls": {"brightness": 0}})
    wait_for(lambda: abs(last_bars(fresh_footage(daemon))[::-1] - BARS).max() < 8, "a mirror image")


def test_loss_of_signal_and_a_change_of_standard(daemon):
    control(daemon, f"standard_signal_mode={SIGNAL_NONE}")
    daemon.wait_for_event("video_loss", channel="analog")
    assert not daemon.channel("analog")["signal"]
    control(daemon, f"standard_signal_mode={SIGNAL_CHOSEN},standard={PAL}")
    daemon.wait_for_event("video_loss", channel="analog", ended=True)
    change = wait_for(lambda: daemon.events(type="standard_change"))[0]
    assert (change["from"], change["to"]) == ("ntsc", "pal")
    media.assert_plays(fresh_footage(daemon))


def test_a_damaged_buffer_is_counted_and_costs_nothing_more(daemon):
    dropped = daemon.channel("analog")["stats"]["frames_dropped"]
    control(daemon, "inject_v4l2_buf_flag_error=1")
    wait_for(lambda: daemon.channel("analog")["stats"]["frames_dropped"] == dropped + 1)
    assert not daemon.events(channel="analog", type="device_fault")


@pytest.mark.parametrize("injection, cause", [
    ("inject_vidioc_qbuf_error=1", "return a buffer"),
    ("inject_vidioc_reqbufs_error=1,inject_vidioc_streamon_error=1,inject_fatal_streaming_error=1",
     "cannot start"),
    ("disconnect=1", "unplugged")])
def test_a_failure_is_reported_and_recovered_from(daemon, injection, cause):
    def faults():
        return [event for event in daemon.events(channel="analog", type="device_fault")
                if event["id"] > latest and event["end"]]

    latest = max(event["id"] for event in daemon.events())
    control(daemon, injection)
    assert cause in wait_for(faults, "a fault to end")[-1]["cause"]
    assert abs(last_bars(fresh_footage(daemon))[::-1] - BARS).max() < 8


def test_a_driver_that_falls_silent_is_restarted(daemon):
    control(daemon, "percentage_of_dropped_buffers=100")
    assert "stopped delivering" in daemon.wait_for_event("device_fault", channel="analog")["cause"]
    control(daemon, "percentage_of_dropped_buffers=0")
    assert pitch(fresh_footage(daemon, length=2)) == pytest.approx(700, abs=15)
    assert len(daemon.recordings("webcam")) == 1


def test_hdmi_timings_are_followed(daemon):
    daemon.configure(f"[channel hdmi]\nsource = /dev/video1\ninput = HDMI 0\nsize = 320x180\n"
                     f"frame_rate = 2\n{CHEAP_CHANNEL}")
    assert daemon.reload()
    daemon.wait_for_footage("hdmi", 0.5)
    assert "width: 1280" in daemon.guest.run("v4l2-ctl -d1 --get-dv-timings").stdout
    daemon.guest.run(f"v4l2-ctl -d1 -c dv_timings_signal_mode={SIGNAL_CHOSEN},dv_timings={VGA}")
    wait_for(lambda: "width: 640" in daemon.guest.run("v4l2-ctl -d1 --get-dv-timings").stdout)
    assert abs(last_bars(fresh_footage(daemon, "hdmi", 0.6)) - BARS).max() < 8
