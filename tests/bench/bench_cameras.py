"""What a 1080p network camera costs while its scene is still, beside FFmpeg's decoding of it."""

import argparse
import contextlib
import json
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import clips
from harness.cameras import RtspCamera, make_clip, stream
from harness.daemon import RELEASE, Daemon, seconds
from harness.media import ffmpeg
from harness.usage import usage_of
from harness.wait import wait_for

RATE, LENGTH = 25, 40
STILL_FROM, STILL_UNTIL = 10, 35  # the seconds that are measured
ARRIVES, LEAVES = 36.4, 37.6
MOST = 0.3  # of FFmpeg's time
KINDS = {
    "quality-2s": {"keyframe_seconds": 2},
    "rate-1s": {"keyframe_seconds": 1, "kbps": 4000},
    "rate-8s": {"keyframe_seconds": 8, "kbps": 4000},
    "h265-rate-2s": {"keyframe_seconds": 2, "kbps": 3000, "codec": "h265", "preset": "ultrafast"},
}


def yard(kind):
    """The empty yard with sensor noise. Near the end, a figure of 22x44 pixels comes and goes."""
    path = clips.CACHE.resolve() / f"camera-{kind}"
    described = path.with_suffix(".json")
    if not described.exists():
        print(f"making {path}", file=sys.stderr)
        graph = (f"movie={clips.empty()},scale=1920:1080,format=yuv420p,loop=-1:1,"
                 f"setpts=N/{RATE}/TB[yard];color=0x303030:size=22x44:rate={RATE}[figure];"
                 f"[yard][figure]overlay=x='300+(t-{ARRIVES})*110':y=850:"
                 f"enable='between(t,{ARRIVES},{LEAVES})',{clips.DAY_NOISE}")
        options = {"preset": "veryfast"} | KINDS[kind]
        described.write_text(json.dumps(make_clip(path, graph, seconds=LENGTH, rate=RATE,
                                                  **options)))
    return json.loads(described.read_text())


def ffmpeg_cores(clip):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    ffmpeg("-threads", 1, "-f", "h264" if clip["codec"] == "h264" else "hevc", "-i", clip["path"],
           "-f", "null", "-")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / LENGTH


@contextlib.contextmanager
def recording(clip, cameras):
    with tempfile.TemporaryDirectory() as scratch:
        with RtspCamera(scratch, {"main": stream(clip)}) as camera:
            daemon = Daemon(scratch, "".join(f"[channel cam{n}]\nsource = {camera.url('main')}\n"
                                             for n in range(cameras)), program=RELEASE).start()
            try:
                yield daemon
            finally:
                daemon.stop()


def total(daemon, counter):
    return sum(channel["stats"][counter] for channel in daemon.get("channels")["channels"])


def measure(daemon, duration):
    """The cores that the daemon uses, and the pictures that it takes in a second."""
    def read():
        threads = Path(f"/proc/{daemon.process.pid}/task").glob("*/schedstat")
        used = sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9
        return time.monotonic(), used, total(daemon, "frames_captured")

    before = read()
    time.sleep(duration)
    elapsed, used, pictures = (b - a for a, b in zip(before, read()))
    return used / elapsed, pictures / elapsed


def one_camera(kind):
    clip = yard(kind)
    baseline = ffmpeg_cores(clip)
    with recording(clip, 1) as daemon:
        began, _ = daemon.wait_for_footage("cam0", 1)
        time.sleep(max(began + STILL_FROM - time.time(), 0))
        cores, _ = measure(daemon, began + STILL_UNTIL - time.time())
        daemon.wait_for_footage("cam0", LENGTH + 2)
        with contextlib.suppress(AssertionError):  # on a busy machine it takes time to catch up
            wait_for(lambda: daemon.events(type="motion"), "the figure")
        events = daemon.events(type="motion")
    lates = [seconds(event["start"]) - began - ARRIVES for event in events]
    dated = ", ".join(f"{late:+.1f} s" for late in lates) or "missed"
    print(f"| {kind} | {cores:.3f} | {baseline:.3f} | {cores / baseline:.2f} | {dated} |",
          flush=True)
    return cores <= MOST * baseline and len(lates) == 1 and abs(lates[0]) < 1


def many_cameras(kind, cameras, warm_up):
    clip = yard(kind)
    clip["packets"] = clip["packets"][:32 * RATE]  # whole groups of pictures, without the figure
    with recording(clip, cameras) as daemon:
        wait_for(lambda: all(c["signal"] for c in daemon.get("channels")["channels"]), "signal")
        time.sleep(warm_up)
        cores, rate = measure(daemon, STILL_UNTIL - STILL_FROM)
        dropped = total(daemon, "frames_dropped")
        print(f"| {kind} | {cameras} | {cores:.2f} | {rate / cameras:.1f} | {dropped} "
              f"| {usage_of(daemon.process).megabytes:.0f} |", flush=True)
    return dropped == 0 and rate / cameras >= 0.98 * RATE


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--cameras", type=int, help="record this many at once, on two cores")
    parser.add_argument("--warm-up", type=float, default=45, help="seconds, with --cameras")
    arguments = parser.parse_args()
    if arguments.cameras:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
        print("| Stream | Cameras | Cores used | Frames/s each | Dropped | Memory, MB |")
        print("|---" * 6 + "|")
        return not all([many_cameras(kind, arguments.cameras, arguments.warm_up)
                        for kind in arguments.kinds])
    print("| Stream | dvrd, cores | FFmpeg, cores | Ratio | The figure is dated |")
    print("|---" * 5 + "|")
    return not all([one_camera(kind) for kind in arguments.kinds])


if __name__ == "__main__":
    sys.exit(main())
