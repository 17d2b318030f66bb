"""The forms of live view."""

import itertools
import os
import re
import socket
import subprocess
import time

import pytest

from harness import channels, streams
from harness.daemon import Daemon
from harness.media import assert_plays, ffmpeg, make_video, stream
from harness.wait import PATIENCE, wait_for

FORMS = ("live.mp4", "live.ts", "live.m3u8", "live.mjpeg")


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, small_video):
    folder = tmp_path_factory.mktemp("live")
    # Still, but for a blink now and then, so that the gaps between its pictures vary.
    blink = "color=gray:size=160x120:rate=25,drawbox=20:20:60:60:white:fill:enable='lt(t,0.3)'"
    still = make_video(folder / "still.mkv", blink, seconds=1)
    sections = channels.files(small_video, "gate") + "audio = on\n" + channels.files(still, "still")
    daemon = Daemon(folder, sections).start()
    wait_for(lambda: daemon.channel("gate")["sound"], "sound")
    yield daemon
    daemon.stop()


def viewers(daemon, channel):
    metrics = daemon.request("GET", "/metrics").body.decode()
    return int(re.search(rf'dvrd_channel_viewers{{channel="{channel}"}} (\d+)', metrics)[1])


def take(iterator, count):
    return list(itertools.islice(iterator, count))


def assert_no_holes(pictures):
    for before, after in itertools.pairwise(pictures):
        assert abs(before.time + before.duration - after.time) <= 1


def test_the_websocket_carries_a_playable_file(daemon, tmp_path):
    live = streams.connect(daemon, "channels/gate/live")
    init = live.recv()
    assert streams.is_init(init)
    if b"mp4a" not in init:
        # On a starved machine the sound comes late, and the stream starts afresh with it, once.
        init = next(filter(streams.is_init, (live.recv() for _ in range(80))))
    messages = [init, *(live.recv() for _ in range(79))]
    assert streams.is_init(messages[0]) and streams.Fragment(messages[1]).key
    path = tmp_path / "live.mp4"
    path.write_bytes(b"".join(messages))
    assert assert_plays(path) > 10 and stream(path, "audio")

    for query, codecs in (("", r"avc1\.\w+,mp4a\.40\.2"), ("&audio=false", r"avc1\.\w+")):
        described = streams.connect(daemon, f"channels/gate/live?describe=true{query}")
        assert re.fullmatch(f'video/mp4; codecs="{codecs}"',
                            streams.receive_json(described)["mime_type"])


def test_a_still_scene_has_frequent_pictures_and_no_holes(daemon):
    stream = streams.pictures(streams.connect(daemon, "channels/still/live"))
    pictures = take(stream, 30)

    def are_frequent():
        """By the camera's own times. A busy machine drops some, so the run may come later."""
        pictures.extend(take(stream, 1))
        return all(after.captured - before.captured < 0.2
                   for before, after in itertools.pairwise(pictures[-20:]))

    wait_for(are_frequent, "twenty pictures close together")
    assert pictures[0].time == 0
    assert_no_holes(pictures)


@pytest.mark.parametrize("form", FORMS)
def test_ffmpeg_plays_with_the_token_as_password(daemon, form):
    url = f"http://any:{daemon.token}@127.0.0.1:{daemon.port}/api/v1/channels/gate/{form}"
    sums = ffmpeg("-i", url, "-an", "-frames:v", 8, "-vsync", "passthrough", "-f", "framemd5", "-")
    assert len({line.split()[-1] for line in sums.splitlines() if line[:1] != b"#"}) > 4


@pytest.mark.parametrize("form", FORMS)
def test_gstreamer_plays_a_signed_link(daemon, form):
    url = daemon.call("POST", "links", {"path": f"channels/gate/{form}"})["url"]
    player = ["playbin", f"uri={url}", "audio-sink=fakesink", "video-sink=fakesink silent=false"]
    if form == "live.mjpeg":  # playbin would first buffer megabytes of it, as of any camera's
        player = ["souphttpsrc", f"location={url}",
                  *"! multipartdemux ! jpegdec ! fakesink silent=false".split()]
    command = ["gst-launch-1.0", "-v", *player]
    with subprocess.Popen(["timeout", str(PATIENCE), *command], stdout=subprocess.PIPE, text=True,
                          env=os.environ | {"no_proxy": "127.0.0.1"}) as player:
        shown = take((line for line in player.stdout if "last-message = chain" in line), 15)
        player.terminate()
    assert len(shown) == 15


def test_hls_parts_join_up(daemon, tmp_path):
    def playlist():
        text = daemon.request("GET", "channels/gate/live.m3u8").body.decode()
        return text.count("#EXTINF") >= 2 and text

    text = wait_for(playlist, "two parts")
    files = re.findall(r'live/[^"\n]+', text)
    path = tmp_path / "joined.mp4"
    path.write_bytes(b"".join(daemon.request("GET", f"channels/gate/{file}").body
                              for file in files))
    assert_plays(path)
    listed = sum(map(float, re.findall(r"#EXTINF:([\d.]+)", text)))
    video = stream(path)
    assert float(video["duration"]) - float(video["start_time"]) == pytest.approx(listed, abs=0.1)
    assert daemon.request("GET", "channels/gate/live/part.m4s", n=1).status == 404


def test_a_slow_viewer_skips_to_a_keyframe_and_delays_nobody(start_daemon, tmp_path):
    noise = make_video(tmp_path / "noise.mkv", "color=gray:size=160x120,noise=alls=90:allf=t", 1)
    daemon = start_daemon(channels.files(noise, "gate") + "picture = faithful\nquality = 100\n")
    slow = streams.connect(daemon, "channels/gate/live",
                           sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)])
    take(streams.pictures(streams.connect(daemon, "channels/gate/live")), 100)

    woke = time.time()
    seen = []
    for picture in streams.pictures(slow):
        seen.append(picture)
        if picture.captured > woke:
            break
    before, after = max(itertools.pairwise(seen), key=lambda two: two[1].captured - two[0].captured)
    assert after.captured - before.captured > 1 and after.key
    assert_no_holes(seen)
    assert len(daemon.recordings("gate")) == 1


def test_viewers_follow_a_lost_signal_and_a_new_format(start_daemon):
    daemon = start_daemon(channels.simulated("yard"))
    daemon.wait_for_signal("yard")
    live = streams.connect(daemon, "channels/yard/live")
    plain = streams.open_body(daemon, "channels/yard/live.mp4")
    pictures = streams.pictures(live)
    seen = take(pictures, 3)
    assert plain.read(8)[4:] == b"ftyp"

    daemon.simulate("yard", signal=False)
    daemon.wait_for_signal("yard", False)
    assert "no signal" in daemon.request("GET", "channels/yard/snapshot.jpg").json()["detail"]
    streams.open_body(daemon, "channels/yard/live.mp4").close()
    wait_for(lambda: viewers(daemon, "yard") == 2, "a silent stream to notice its client leave")
    plugged = time.time()
    daemon.simulate("yard", signal=True)
    while seen[-1].captured < plugged:
        seen.append(next(pictures))
    assert_no_holes(seen)

    daemon.patch("channels/yard", {"audio": True})
    while not streams.is_init(live.recv()):
        pass
    assert next(pictures).key
    plain.read()  # it ends, in good order

    mjpeg = streams.open_body(daemon, "channels/yard/live.mjpeg")
    daemon.write_config("")
    assert daemon.reload()
    assert streams.close_code(live) == 1001
    mjpeg.read()


def test_viewers_come_and_go_without_a_trace(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"))
    daemon.wait_for_footage("gate", 0.5)

    def sockets():
        with os.scandir(f"/proc/{daemon.process.pid}/fd") as entries:
            return sum(not os.path.exists(entry) or not os.path.isfile(entry) for entry in entries)

    before = sockets()
    crowd = [streams.connect(daemon, "channels/gate/live") for _ in range(200)]
    for viewer in crowd:
        assert next(streams.pictures(viewer)).key
    assert viewers(daemon, "gate") == 200
    for viewer in crowd:
        viewer.shutdown()
    for form in FORMS * 30:
        streams.open_body(daemon, f"channels/gate/{form}").close()
    wait_for(lambda: viewers(daemon, "gate") == 1 and sockets() <= before, "all to be gone but HLS")

    # Stopping with one of each open must leak nothing either.
    kept = [streams.connect(daemon, "channels/gate/live"),
            *(streams.open_body(daemon, f"channels/gate/{form}") for form in FORMS)]
    daemon.stop()
    assert streams.close_code(kept[0]) == 1001
