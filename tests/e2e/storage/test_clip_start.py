"""A clip holds no picture from before its start, not even for a player that ignores edit lists."""

import json
import tarfile

import pytest

from harness.daemon import dvrd, seconds
from harness.footage import B_FRAMES, H265, RATE, make_numbered, planted_daemon, read_numbers
from harness.media import ffmpeg, stream

T = 1767268800  # 2026-01-01 12:00:00 UTC
KINDS = {
    "plain": {"sound": True},
    "bframes": {"codec": B_FRAMES},
    "h265": {"codec": [*H265, "-tag:v", "hvc1"]},
    "open265": {"codec": [*H265[:-1], "log-level=none:open-gop=1", "-tag:v", "hvc1"]},
}
OPEN_H264 = [*B_FRAMES[:-1], B_FRAMES[-1] + ":open-gop=1"]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, small_video):
    """Keyframes come every 2 s."""
    folder = tmp_path_factory.mktemp("starts")
    footage = [(channel, T, make_numbered(folder / f"{channel}.mp4", 4, **kind))
               for channel, kind in KINDS.items()]
    footage += [("still", T, make_numbered(folder / "still.mp4", 4, every=RATE)),
                ("open", T, make_numbered(folder / "open.mp4", 4, codec=OPEN_H264)),
                ("twice", T, folder / "plain.mp4"),
                ("twice", T, make_numbered(folder / "again.mp4", 4, 1000, size="256x144"))]
    daemon = planted_daemon(folder, footage, small_video)
    yield daemon.start()
    daemon.stop()


def everything_in(path):
    return read_numbers(path, "-ignore_editlist", 1)


def hashes(path):
    lines = ffmpeg("-i", path, "-an", "-fps_mode", "passthrough", "-f", "framemd5", "-").decode()
    return [line.split()[-1] for line in lines.splitlines() if not line.startswith("#")]


@pytest.mark.parametrize("channel", KINDS)
def test_only_the_pictures_before_the_first_keyframe_are_encoded_again(daemon, channel):
    for first in (13, 49):
        path = daemon.save_clip(channel, T + first / RATE, T + 4)
        assert everything_in(path) == list(range(first, 4 * RATE))
    assert hashes(path)[1:] == hashes(daemon.directory / f"{channel}.mp4")[2 * RATE:]

    # A player that reads only the track's first format, as a remuxed copy has no other.
    ffmpeg("-i", path, "-c", "copy", path.with_suffix(".mkv"))
    assert read_numbers(path.with_suffix(".mkv")) == list(range(49, 4 * RATE))
    assert stream(path)["codec_tag_string"] == ("hvc1" if "265" in channel else "avc1")


@pytest.mark.parametrize("channel, first, stop, shown", [
    ("plain", 13, 80, 13), ("plain", 13, 30, 13), ("plain", 50, 80, 50), ("bframes", 13, 100, 13),
    ("h265", 13, 100, 13), ("open", 25, 100, 50)])
def test_a_shared_playlist_holds_only_its_range(daemon, channel, first, stop, shown):
    path = f"channels/{channel}/clip.m3u8?start={T + first / RATE}&end={T + stop / RATE}"
    link = daemon.call("POST", "links", {"path": path})
    assert read_numbers(link["url"], "-v", "quiet") == list(range(shown, stop))


def test_a_still_scene_and_time_recorded_twice_reveal_nothing_either(daemon):
    assert everything_in(daemon.save_clip("still", T + 1.7, T + 4)) == [25, 50, 75]
    assert everything_in(daemon.save_clip("twice", T + 1, T + 3)) == [
        *range(25, 75), *range(1025, 1075)]


def test_h264_whose_keyframes_cannot_be_joined_starts_at_the_next_one(daemon):
    path = daemon.save_clip("open", T + 1, T + 4)
    assert read_numbers(path, "-v", "quiet", "-ignore_editlist", 1) == list(range(50, 100))


@pytest.mark.parametrize("channel", ["plain", "h265"])
def test_a_download_can_be_resumed_after_a_restart(daemon, channel):
    def get(**headers):
        return daemon.request("GET", f"channels/{channel}/clip.mp4", headers=headers,
                              start=T + 0.4, end=T + 3)
    whole = get()
    daemon.stop()
    daemon.start()
    first = whole.body.index(b"mdat") + 50
    rest = get(**{"Range": f"bytes={first}-", "If-Range": whole.headers["ETag"]})
    assert (rest.status, rest.body) == (206, whole.body[first:])


def test_evidence_says_what_was_encoded_again(daemon, tmp_path):
    archive = tmp_path / "evidence.tar"
    archive.write_bytes(
        daemon.request("GET", "evidence.tar", channel="plain", start=T + 1, end=T + 3).body)
    assert dvrd("verify", archive).returncode == 0
    with tarfile.open(archive) as tar:
        tar.extractall(tmp_path)
    [clip] = json.loads((tmp_path / "manifest.json").read_text())["channels"][0]["clips"]
    assert [(seconds(part["start"]) - T, seconds(part["end"]) - T)
            for part in clip["encoded_again"]] == [(1, 2)]
    assert everything_in(tmp_path / clip["file"]) == list(range(25, 75))
