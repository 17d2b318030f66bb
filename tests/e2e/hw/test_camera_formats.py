"""What cameras and phones say about their video: parameter sets, rotation and size."""

import contextlib
import http.server
import itertools
import re
import struct
import threading

import numpy as np
import pytest

from harness import media
from harness.daemon import dvrd
from harness.replay import run_replay
from harness.wait import wait_for

RATE = 10
SETS = {"h264": {7: "sps", 8: "pps"}, "hevc": {32: "vps", 33: "sps", 34: "pps"}}


def unit_type(codec, unit):
    return unit[0] & 31 if codec == "h264" else unit[0] >> 1 & 63


def encode(codec, variant, size="160x120", set_id=0):
    """One second, as lists of NAL units. The variants differ in their PPS alone."""
    options = f"aud=1:keyint={RATE}:bframes=0:scenecut=0"
    encoder = (["libx264", "-x264-params", f"{options}:qp={24 + 8 * variant}:sps-id={set_id}"]
               if codec == "h264"
               else ["libx265", "-x265-params",
                     f"{options}:log-level=none:pools=none:info=0:cbqpoffs={6 * variant}"])
    data = media.ffmpeg("-f", "lavfi", "-i", f"testsrc2=size={size}:rate={RATE}", "-t", 1,
                        "-pix_fmt", "yuv420p", "-preset", "superfast", "-c:v", *encoder,
                        "-f", codec, "-")
    pictures = []
    for unit in (part.rstrip(b"\0") for part in data.split(b"\0\0\1")[1:]):
        if unit_type(codec, unit) == (9 if codec == "h264" else 35):
            pictures.append([])
        pictures[-1].append(unit)
    return pictures


def only(codec, names, pictures):
    """Without the parameter sets that are not named."""
    return [[unit for unit in picture
             if SETS[codec].get(unit_type(codec, unit), "other") in [*names, "other"]]
            for picture in pictures]


def early(codec, before, after):
    """The PPS of `after` comes with the last picture of `before`, behind its slices."""
    pps = [unit for unit in after[0] if SETS[codec].get(unit_type(codec, unit)) == "pps"]
    return before[:-1] + [before[-1] + pps] + only(codec, [], after)


def stream_bytes(pictures):
    return b"".join(b"\0\0\0\1" + unit for picture in pictures for unit in picture)


@contextlib.contextmanager
def cameras(scripts):
    """Serves bare streams over HTTP: for each path, some pictures once and then some for ever."""
    closed = threading.Event()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            first, rest = scripts[self.path[1:]]
            self.send_response(200)
            self.end_headers()
            with contextlib.suppress(ConnectionError):
                for picture in itertools.chain(first, itertools.cycle(rest)):
                    self.wfile.write(stream_bytes([picture]))
                    if closed.wait(0.5 / RATE):
                        return

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield "".join(f"[channel {path}]\nmotion = off\ntamper = no\n"
                          f"source = http://127.0.0.1:{server.server_port}/{path}\n"
                          for path in scripts)
        finally:
            closed.set()
            server.shutdown()


def digests(path, *args):
    lines = media.ffmpeg(*args, "-i", path, "-fps_mode", "passthrough", "-noautoscale",
                         "-f", "framemd5", "-").decode().splitlines()
    return [line.split()[-1] for line in lines if not line.startswith("#")]


def describe(path):
    """An H.265 file's tag, whether its record calls itself complete, and its samples' NAL types."""
    data = path.read_bytes()
    types = set()
    for packet in media.probe(path, "-show_packets")["packets"]:
        at, end = int(packet["pos"]), int(packet["pos"]) + int(packet["size"])
        while at < end:
            types.add(unit_type("hevc", data[at + 4:at + 5]))
            at += 4 + struct.unpack_from(">I", data, at)[0]
    complete = bool(data[data.index(b"hvcC") + 27] & 0x80)
    return media.stream(path)["codec_tag_string"], complete, types


@pytest.mark.parametrize("codec", SETS)
@pytest.mark.slow
def test_parameter_sets_are_followed_however_they_come(start_daemon, tmp_path, codec):
    one, other, larger = encode(codec, 0), encode(codec, 1), encode(codec, 0, "176x144")
    assert only(codec, ["vps", "sps"], one)[0][:2] == only(codec, ["vps", "sps"], other)[0][:2]
    bare = only(codec, [], one)
    scripts = {
        "repeated": ([], one),
        "once": (one, bare),
        "alone": (one + bare * 4 + only(codec, ["pps"], other), only(codec, [], other)),
        "early": (one + bare * 3 + early(codec, bare, other), only(codec, [], other)),
        "changing": (one, only(codec, ["pps"], other + one)),
        "resized": (one + bare * 4 + larger, only(codec, [], larger)),
    }
    if codec == "h264":  # x265 has no choice of ids
        second = encode(codec, 1, set_id=1)
        scripts["returning"] = (one + second, bare + only(codec, [], second))
    sent = set()
    for pictures in (one, other, larger):
        (tmp_path / "sent").write_bytes(stream_bytes(pictures))
        sent |= set(digests(tmp_path / "sent", "-f", codec))

    with cameras(scripts) as sections:
        daemon = start_daemon(sections, server="segment_duration = 2s")
        for channel in scripts:
            daemon.wait_for_footage(channel, 7)
            assert daemon.request("GET", f"channels/{channel}/snapshot.jpg").status == 200
        clips = {channel: daemon.save_clip(channel, *daemon.recordings(channel)[0])
                 for channel in scripts}
        daemon.stop()

    for channel, clip in clips.items():
        files = sorted(daemon.state_dir.glob(f"video/{channel}/*/*.mp4"))
        lengths = [len(digests(path)) for path in files]
        assert max(lengths) > RATE, "a change of PPS does not start a file each time"
        for path in [*files, clip]:
            assert set(digests(path)) <= sent, (channel, path)
            if codec == "hevc":
                tag, complete, types = describe(path)
                assert (tag, complete) == (("hev1", False) if types & {32, 33, 34}
                                           else ("hvc1", True)), (channel, path)
                assert tag == "hvc1" or channel not in ("repeated", "once")


def test_pictures_that_are_too_large_are_refused_with_the_cause(start_daemon, tmp_path):
    wide = encode("h264", 0, "8448x16")
    (tmp_path / "wide.h264").write_bytes(stream_bytes(wide))
    assert "8448x16" in dvrd("replay", tmp_path / "wide.h264").stderr
    with cameras({"wide": ([], wide)}) as sections:
        daemon = start_daemon(sections)
        wait_for(lambda: re.search("8448x16.*8192", daemon.channel("wide")["problem"] or ""))
        assert daemon.recordings("wide") == []


def first_picture(path):
    """As FFmpeg shows it, which follows a rotation tag."""
    _, size, _, pixels = media.ffmpeg("-i", path, "-frames:v", 1, "-c:v", "pgm",
                                      "-pix_fmt", "gray", "-f", "image2pipe", "-").split(b"\n", 3)
    return np.frombuffer(pixels, np.uint8).reshape([int(side) for side in size.split()][::-1])


@pytest.mark.parametrize("pixel_format, matrix", [
    ("yuv420p", (0, 1, -1, 0)), ("yuv420p", (0, -1, 1, 0)), ("yuv420p", (-1, 0, 0, -1)),
    ("yuv420p", (-1, 0, 0, 1)), ("yuv422p10le", (0, 1, 1, 0))])
def test_a_phones_video_comes_out_as_players_show_it(tmp_path, pixel_format, matrix):
    phone = tmp_path / "phone.mp4"
    media.ffmpeg("-f", "lavfi", "-i", "testsrc2=size=160x96:rate=10", "-t", 0.5, "-qp", 4,
                 "-pix_fmt", pixel_format, phone)
    data = bytearray(phone.read_bytes())
    a, b, c, d = (value << 16 for value in matrix)
    struct.pack_into(">5i", data, data.rindex(b"tkhd") + 44, a, b, 0, c, d)
    phone.write_bytes(data)

    run_replay(phone, {"quality": 100}, tmp_path / "out.mp4")
    shown, recorded = first_picture(phone), first_picture(tmp_path / "out.mp4")
    assert shown.shape == recorded.shape == ((96, 160) if a else (160, 96))
    assert np.abs(shown.astype(int) - recorded).mean() < 4
