"""The limit on a channel's bit rate, and the small stream for slow links."""

import itertools
import re

import numpy
import pytest

from harness import media, streams
from harness.daemon import RELEASE, Daemon
from harness.wait import wait_for

LIMIT = 150  # kbit/s
BURST = 4  # seconds of the limit
LEFT_HALF = [{"name": "window", "points": [[0, 0], [0.5, 0], [0.5, 1], [0, 1]]}]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rates")
    busy = media.make_video(folder / "busy.mp4", "testsrc2=size=320x240:rate=25", seconds=2)
    large = media.make_video(folder / "large.mp4", "testsrc2=size=960x540:rate=15", seconds=2,
                             sound="sine=440")
    daemon = Daemon(folder / "daemon", f"""
        [channel free]
        source = file:{busy}
        quality = 90
        [channel limited]
        source = file:{busy}
        quality = 90
        max_kbps = {LIMIT}
        [channel large]
        source = file:{large}
        record = off
        audio = yes
        """, program=RELEASE).start()
    daemon.patch("channels/large", {"privacy_masks": LEFT_HALF})
    daemon.wait_for_signal("large")
    yield daemon
    daemon.stop()


def test_the_small_stream_is_small_masked_and_shared(daemon, tmp_path):
    first = streams.connect(daemon, "channels/large/live?small=true&audio=false")
    messages = [first.recv() for _ in range(5)]
    second = streams.connect(daemon, "channels/large/live?small=true&audio=false")
    joined = list(itertools.islice(streams.pictures(second), 20))
    while streams.Fragment(messages[-1]).captured < joined[-1].captured:
        messages.append(first.recv())
    first.close()
    second.close()
    fragments = [streams.Fragment(message) for message in messages[1:]]
    assert joined[0].key and {f.captured for f in joined} <= {f.captured for f in fragments}

    length = fragments[-1].captured - fragments[0].captured
    assert len(fragments) <= 10 * length + 2
    assert 8 * sum(map(len, messages)) <= 215_000 * (length + 1)
    path = tmp_path / "small.mp4"
    path.write_bytes(b"".join(messages))
    assert (media.stream(path)["width"], media.stream(path)["height"]) == (554, 312)
    luma = numpy.frombuffer(media.ffmpeg("-i", path, "-pix_fmt", "gray", "-f", "rawvideo", "-"),
                            numpy.uint8).reshape(-1, 312, 554)
    assert luma[:, :, :260].std() < 3 and luma[:, :, 300:].std() > 20


@pytest.mark.parametrize("route", ["live.mp4", "live.ts", "live.m3u8"])
def test_each_live_route_offers_the_small_stream(daemon, route):
    url = f"http://any:{daemon.token}@127.0.0.1:{daemon.port}/api/v1/channels/large/{route}"
    full = streams.connect(daemon, "channels/large/live?describe=true")
    while "mp4a" not in str(full.recv())[:100]:
        pass
    found = media.probe(f"{url}?small=true", "-analyzeduration", "500000")["streams"]
    full.close()
    assert {stream.get("width", stream["codec_name"]) for stream in found} == {554, "aac"}
    assert daemon.request("GET", f"channels/large/{route}", small="tiny").status == 400


def test_a_viewer_of_the_small_stream_counts_once(daemon):
    def viewers():
        metrics = daemon.request("GET", "/metrics").body.decode()
        return float(re.search(r'viewers\{channel="free"\} (\S+)', metrics)[1])

    socket = streams.connect(daemon, "channels/free/live?small=true")
    next(streams.pictures(socket))
    assert viewers() == 1
    socket.close()
    wait_for(lambda: viewers() == 0, "the viewer to leave")


def test_the_limit_holds_and_the_picture_keeps_moving(daemon):
    def kilobits(channel):
        start, _ = daemon.wait_for_footage(channel, 16)
        return 8 * daemon.save_clip(channel, start, start + 16).stat().st_size / 1000

    assert kilobits("free") > 3 * 16 * LIMIT
    assert 0.6 * 16 * LIMIT < kilobits("limited") < (16 + BURST) * LIMIT
    start, _ = daemon.wait_for_footage("limited", 16)
    assert media.assert_plays(daemon.save_clip("limited", start + 12, start + 16)) > 4 * 15
    assert not daemon.channel("limited")["problem"]
