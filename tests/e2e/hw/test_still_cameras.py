"""A network camera is hardly decoded while its scene is still, and yet nothing is missed."""

import numpy
import pytest

from harness import media
from harness.cameras import RtspCamera, make_clip, stream
from harness.daemon import Daemon, seconds
from harness.wait import wait_for

RATE, LENGTH, PRE_ROLL = 15, 20, 3
ARRIVES, LEAVES = 9.5, 11.3  # between two keyframes
YARD = (f"color=gray:size=80x60:rate={RATE},noise=alls=40,scale=320:240,format=yuv420p[yard];"
        f"color=0x202020:size=14x30:rate={RATE}[figure];[yard][figure]overlay=y=120:")
NOISE = "noise=c0s=5:c0f=t"
PASSING = f"{YARD}x='60+(t-{ARRIVES})*50':enable='between(t,{ARRIVES},{LEAVES})',{NOISE}"
CREEPING = f"{YARD}x='(t-{ARRIVES})*6-14',{NOISE}"
COVERED = f"{YARD}x=-99,drawbox=color=black:t=fill:enable='gt(t,{ARRIVES})',{NOISE}"
COUNTING = "color=size=64x48:rate=10,geq=lum=16+N:cb=128:cr=128"
CLIPS = {
    "still": {"picture": f"{YARD}x=-99,{NOISE}", "keyframe_seconds": 2, "kbps": 300},
    "quality": {"picture": PASSING},
    "rate": {"picture": PASSING, "kbps": 300},
    "reordered": {"picture": PASSING, "kbps": 300, "b_frames": 2},
    "h265": {"picture": PASSING, "kbps": 300, "codec": "h265", "preset": "ultrafast"},
    "creeping": {"picture": CREEPING, "kbps": 300},
    "covered": {"picture": COVERED},
    "counting": {"picture": COUNTING, "rate": 10, "keyframe_seconds": LENGTH},
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("still")
    usual = {"seconds": LENGTH, "rate": RATE, "keyframe_seconds": 4, "preset": "superfast"}
    streams = {name: stream(make_clip(folder / name, **usual | options))
               for name, options in CLIPS.items()}
    settings = {"counting": "motion = off\ntamper = no", "still": "max_kbps = 30"}
    with RtspCamera(folder, streams) as camera:
        daemon = Daemon(folder / "daemon", "".join(
            f"[channel {name}]\nsource = {camera.url(name)}\n{settings.get(name, '')}\n"
            for name in CLIPS) + f"[channel sparing]\nsource = {camera.url('creeping')}\n"
                                 f"record = motion\npre_roll = {PRE_ROLL}\n").start()
        try:
            yield daemon
        finally:
            daemon.stop()


def stats_after(site, channel, frames):
    return wait_for(lambda: (stats := site.channel(channel)["stats"])["frames_captured"] >= frames
                    and stats, f"{frames} frames")


def first_event(site, channel, kind):
    events = wait_for(lambda: site.events(channel=channel, type=kind), f"{kind} on {channel}")
    return min(seconds(event["start"]) for event in events)


def test_a_snapshot_is_of_now_and_not_of_the_last_keyframe(site, tmp_path):
    before = stats_after(site, "counting", 30)
    assert before["frames_decoded"] == 0
    still = tmp_path / "now.jpg"
    still.write_bytes(site.request("GET", "channels/counting/snapshot.jpg").body)
    luma = media.ffmpeg("-i", still, "-vf", "scale=out_range=tv", "-pix_fmt", "yuv420p",
                        "-f", "rawvideo", "-")[:64 * 48]
    number = numpy.frombuffer(luma, numpy.uint8).mean() - 16
    assert (number + 5 - before["frames_captured"]) % (10 * LENGTH) < 100


def test_a_still_scene_is_hardly_decoded(site):
    before = stats_after(site, "still", 7 * RATE)
    after = stats_after(site, "still", before["frames_captured"] + 6 * RATE)
    assert 0 < after["frames_decoded"] and after["frames_decoded"] - before["frames_decoded"] < RATE
    assert not site.events(channel="still", type="motion")


@pytest.mark.parametrize("channel, kind, within", [
    ("quality", "motion", 0.7), ("rate", "motion", 0.7), ("reordered", "motion", 0.7),
    ("h265", "motion", 0.7), ("creeping", "motion", 2), ("covered", "tamper", 1)])
def test_what_happens_between_keyframes_is_found_and_dated(site, channel, kind, within):
    start = first_event(site, channel, kind)
    assert start - site.recordings(channel)[0][0] == pytest.approx(ARRIVES, abs=within)


def test_what_is_found_late_is_recorded_with_its_pre_roll(site):
    start = first_event(site, "sparing", "motion")
    began, _ = site.wait_for_footage("sparing", PRE_ROLL + 1)
    assert start - PRE_ROLL - 4.5 < began <= start - PRE_ROLL


def test_a_camera_that_sends_more_than_the_limit_is_a_problem(site):
    assert "lower the bit rate in the camera" in wait_for(lambda: site.channel("still")["problem"])
    assert site.channel("still")["passthrough"] and not site.channel("rate")["problem"]
