"""Network cameras, against GStreamer's RTSP server; and files as cameras."""

import json
import os
import shutil
import time

import numpy
import pytest

from harness import media
from harness.cameras import MjpegCamera, RtspCamera, login, make_clip, stream
from harness.daemon import Daemon, dvrd, seconds
from harness.sound import pitch
from harness.wait import wait_for

PASSWORD, WRONG_PASSWORD = "right/hor@se#7", "wr0ng-battery"
STILL = "color=gray:size={}:rate=10,drawgrid=w=20:h=20"
# A box crosses the picture in the last two of every five seconds.
VISITED = (f"{STILL.format('160x120')}[scene];color=white:size=24x48:rate=10[box];"
           "[scene][box]overlay=x='(t-3)*90-24':y=40")


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clips")
    return {name: make_clip(folder / name, **options) for name, options in {
        "plain": {},
        "reordered": {"b_frames": 3},
        "h265": {"codec": "h265", "b_frames": 3},
        "large": {"picture": "testsrc2=size=320x240:rate=10"},
        "still": {"picture": STILL.format("320x240")},
        "visited": {"picture": VISITED, "seconds": 5},
    }.items()}


@pytest.fixture(scope="module")
def site(tmp_path_factory, clips):
    """One daemon with a camera of every kind."""
    folder = tmp_path_factory.mktemp("site")
    plain = clips["plain"]
    streams = {name: stream(clip) for name, clip in clips.items()} | {
        "talking": stream(plain, sound=True),
        "resizing": stream(plain, clips["large"]),
        "jumping": stream(plain, plain | {"jump": 3600}, plain | {"jump": -1800}),
    }
    with RtspCamera(folder, streams, PASSWORD) as camera, MjpegCamera(password=PASSWORD) as mjpeg:
        daemon = Daemon(folder / "daemon", "\n".join(
            f"[channel {name}]\nsource = {source}\n{more}" for name, source, more in [
                *((name, camera.url(name), "") for name in
                  ["plain", "reordered", "h265", "resizing", "jumping", "visited"]),
                ("udp", camera.url("plain"), "rtsp_transport = udp"),
                ("talking", camera.url("talking"), "audio = yes"),
                ("dual", camera.url("still"), f"detect_source = {camera.url('visited')}"),
                ("fallback", camera.url("visited"), f"detect_source = {camera.url('absent')}"),
                ("masked", camera.url("plain"), ""),
                ("mjpeg", mjpeg.url, "picture = faithful"),
                ("bare", mjpeg.bare_url, "picture = faithful"),
                ("refused", camera.url("plain", WRONG_PASSWORD), ""),
                ("mjpeg-refused", mjpeg.url.replace(login(PASSWORD), login(WRONG_PASSWORD)), ""),
                ("anonymous", mjpeg.url.replace(login(PASSWORD), ""), ""),
                ("still", mjpeg.still_url, ""),
                ("misspelt", camera.url("absent"), ""),
            ]), server="log_level = debug").start()
        try:
            yield daemon
        finally:
            print(daemon.log()[-4000:])
            daemon.stop()


def first_footage(daemon, channel, length=3):
    start, _ = daemon.wait_for_footage(channel, length + 0.5)
    return daemon.save_clip(channel, start, start + length)


def picture_hashes(path):
    lines = media.ffmpeg("-i", path, "-an", "-fps_mode", "passthrough", "-enc_time_base", "-1",
                         "-f", "framemd5", "-")
    return [line.split()[-1] for line in lines.splitlines() if not line.startswith(b"#")]


def picture_steps(path):
    """The time from each picture to the next, in the order of showing."""
    frames = media.probe(path, "-select_streams", "v", "-show_entries", "frame=pts_time")["frames"]
    return numpy.diff([float(frame["pts_time"]) for frame in frames])


@pytest.mark.parametrize("channel, clip, codec", [
    ("plain", "plain", "h264"), ("udp", "plain", "h264"), ("reordered", "reordered", "h264"),
    ("h265", "h265", "hevc")])
def test_the_cameras_own_pictures_are_stored_in_order(site, clips, channel, clip, codec):
    footage = first_footage(site, channel)
    assert media.stream(footage)["codec_name"] == codec
    sent, stored = picture_hashes(clips[clip]["path"]), picture_hashes(footage)
    first = sent.index(stored[0])
    assert stored[:25] == (sent * 3)[first:first + 25]
    steps = picture_steps(footage)
    assert min(steps) > 0 and numpy.median(steps) == pytest.approx(0.1, abs=0.01)


def test_g711_becomes_aac(site):
    footage = first_footage(site, "talking", 4)
    assert media.stream(footage, "audio")["codec_name"] == "aac"
    assert pitch(footage) == pytest.approx(440, abs=25)


def test_jumps_of_the_cameras_clock_leave_no_mark(site):
    footage = first_footage(site, "jumping", 7)
    steps = picture_steps(footage)
    assert 0 < min(steps) and max(steps) < 2 and len(steps) > 55
    assert abs(site.recordings("jumping")[-1][1] - time.time()) < 30
    assert not site.events(channel="jumping", type="video_loss")


def test_a_change_of_resolution_is_followed(site):
    footage = first_footage(site, "resizing", 5)
    frames = media.probe(footage, "-show_entries", "frame=width")["frames"]
    assert {frame["width"] for frame in frames} == {160, 320} and len(frames) >= 45


@pytest.mark.parametrize("channel", ["mjpeg", "bare"])
def test_mjpeg_is_encoded_at_the_rate_that_it_arrives(site, channel):
    start, _ = site.wait_for_footage(channel, 4.5)
    footage = site.save_clip(channel, start + 1, start + 4)
    assert media.stream(footage)["codec_name"] == "h264"
    assert numpy.mean(picture_steps(footage)) == pytest.approx(0.2, abs=0.08)


@pytest.mark.parametrize("channel", ["visited", "dual", "fallback"])
def test_motion_is_seen_in_the_stream_that_is_analysed(site, channel):
    wait_for(lambda: site.events(channel=channel, type="motion"), "motion")
    assert site.channel(channel)["width"] == (320 if channel == "dual" else 160)


def test_a_privacy_mask_reaches_the_recording(site):
    site.wait_for_footage("masked")
    left_half = [[0, 0], [0.5, 0], [0.5, 1], [0, 1]]
    site.patch("channels/masked", {"privacy_masks": [{"name": "window", "points": left_half}]})
    start, _ = site.wait_for_footage("masked", 4, after=time.time() + 1)
    footage = site.save_clip("masked", start + 2.5, start + 3.5)
    luma = numpy.frombuffer(media.ffmpeg("-i", footage, "-frames", 1, "-pix_fmt", "gray",
                                         "-f", "rawvideo", "-"), numpy.uint8).reshape(120, 160)
    assert luma[:, :70].std() < 3 and luma[:, 90:].std() > 20


def test_a_refusal_is_named_and_no_password_is_shown(site):
    for channel, cause in [("refused", "wrong user name or password"),
                           ("mjpeg-refused", "wrong user name or password"),
                           ("anonymous", "it wants a user name and password"),
                           ("still", "a still picture"),
                           ("misspelt", "no stream at that path")]:
        assert cause in site.wait_for_event("video_loss", channel=channel)["cause"]
    shown = site.log() + json.dumps([site.get(path) for path in ["channels", "system", "events"]])
    shown += site.request("GET", "/metrics").body.decode()
    assert WRONG_PASSWORD not in shown and "right/hor" not in shown and "right%2F" not in shown


@pytest.mark.slow
def test_a_stall_and_a_power_cut_are_losses_that_end(start_daemon, tmp_path, clips):
    with RtspCamera(tmp_path, {"main": stream(clips["plain"])}) as camera:
        daemon = start_daemon(f"[channel door]\nsource = {camera.url('main')}")
        for fail, recover, cause in [(camera.freeze, camera.thaw, "stopped sending"),
                                     (camera.stop, camera.start, "connect")]:
            daemon.wait_for_footage("door", 1, after=time.time())
            fail()
            assert cause in daemon.wait_for_event("video_loss")["cause"]
            assert not daemon.channel("door")["signal"]
            recover()
            wait_for(lambda: all(event["end"] for event in daemon.events(type="video_loss")))
        _, end = daemon.wait_for_footage("door", 1, after=time.time())
        media.assert_plays(daemon.save_clip("door", daemon.recordings("door")[0][0], end))


@pytest.mark.slow
def test_an_mjpeg_stall_is_a_loss_that_ends(start_daemon):
    with MjpegCamera() as camera:
        daemon = start_daemon(f"[channel door]\nsource = {camera.url}")
        daemon.wait_for_footage("door", 1)
        camera.frozen = True
        loss = daemon.wait_for_event("video_loss")
        assert "stopped sending" in loss["cause"]
        wait_for(lambda: abs(seconds(loss["start"]) - daemon.recordings("door")[-1][1]) < 2,
                 "the footage to end where the loss starts")
        camera.frozen = False
        daemon.wait_for_event("video_loss", ended=True)
        daemon.wait_for_footage("door", 1, after=time.time())


def test_a_file_that_is_not_video_is_a_loss_that_says_why(start_daemon, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    (tmp_path / "text").write_text("no video\n")
    (tmp_path / "empty").touch()
    media.ffmpeg("-f", "lavfi", "-i", "sine", "-t", 1, "-f", "wav", tmp_path / "sound")
    causes = {"fifo": "not an ordinary file", "text": "not a video file",
              "empty": "not a video file", "sound": "has no video in it"}
    daemon = start_daemon("\n".join(f"[channel {name}]\nsource = file:{tmp_path / name}"
                                    for name in causes))
    for name, cause in causes.items():
        assert cause in daemon.wait_for_event("video_loss", channel=name)["cause"]


def test_a_file_is_looped_in_real_time_with_its_sound(start_daemon, tmp_path):
    video = media.make_video(tmp_path / "gate: 100% #1.mkv", seconds=1, sound="sine=440")
    daemon = start_daemon(f"[channel film]\nsource = file:{video}\naudio = yes")
    footage = first_footage(daemon, "film", 3.5)
    assert daemon.recordings("film")[-1][1] < time.time() + 1
    assert numpy.median(picture_steps(footage)) == pytest.approx(0.04, abs=0.002)
    assert pitch(footage) == pytest.approx(440, abs=25)


def test_a_file_that_goes_missing_is_a_loss_that_ends(start_daemon, tmp_path):
    original = media.make_video(tmp_path / "original.mkv", seconds=1)
    video = tmp_path / "video.mkv"
    daemon = start_daemon(f"[channel film]\nsource = file:{shutil.copy(original, video)}")
    daemon.wait_for_footage("film", 1)
    video.unlink()
    assert "video.mkv" in daemon.wait_for_event("video_loss")["cause"]
    original.rename(video)
    daemon.wait_for_event("video_loss", ended=True)
    daemon.wait_for_footage("film", 1, after=time.time())


def test_an_unescaped_password_is_explained_without_being_shown(tmp_path):
    config = tmp_path / "dvrd.conf"
    config.write_text("[channel door]\nsource = rtsp://admin:hunter/two@127.0.0.1/main\n")
    done = dvrd("check", "--config", config)
    assert done.returncode != 0 and "%2F" in done.stderr and "hunter" not in done.stderr
