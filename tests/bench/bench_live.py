"""Live view and video loss: how soon, how far behind, and at what cost to recording."""

import itertools
import pathlib
import random
import selectors
import statistics
import tempfile
import time

from harness import streams
from harness.daemon import RELEASE, Daemon
from harness.media import make_video
from harness.usage import usage_of
from harness.wait import wait_for

CARD = "[device card]\nchip = tw6869\npci = sim\n"
SCENES = {"moving": "testsrc2", "still": "smptebars"}
ROUNDS, VIEWERS, WATCHING, CONNECTS = 20, 200, 20, 1000


def report(what, seconds):
    print(f"| {what} | {statistics.median(seconds) * 1000:.0f} ms, at worst "
          f"{max(seconds) * 1000:.0f} ms |", flush=True)


def watch(daemon, channel):
    socket = streams.connect(daemon, f"channels/{channel}/live")
    return socket, streams.pictures(socket)


def time_first_picture(daemon, channel):
    time.sleep(random.random() / 2)
    began = time.monotonic()
    socket, pictures = watch(daemon, channel)
    next(pictures)
    taken = time.monotonic() - began
    socket.shutdown()
    return taken


def measure_latency(daemon, channel):
    report(f"First picture, {channel} scene",
           [time_first_picture(daemon, channel) for _ in range(ROUNDS)])
    socket, pictures = watch(daemon, channel)
    # Just before the next arrives, the picture on show is as old as it gets.
    report(f"Age of the picture on show, {channel} scene",
           [time.time() - shown.captured
            for shown, _ in itertools.islice(itertools.pairwise(pictures), 100)])
    socket.shutdown()


def measure_cables(folder):
    """Each is pulled once, since a second pull would count as a loose cable."""
    channels = [f"cable{number}" for number in range(1, 9)]
    daemon = Daemon(folder, CARD + "".join(
        f"[channel {id}]\nsource = device:card/{id[-1]}\nsim_scene = idle\n" for id in channels),
        program=RELEASE).start()
    taken = {False: [], True: []}
    try:
        daemon.wait_for_footage(channels[-1])
        events = streams.connect(daemon, "events/stream?type=video_loss")
        for plugged, channel in itertools.product(taken, channels):
            time.sleep(random.random())
            began = time.monotonic()
            daemon.simulate(channel, signal=plugged)
            events.recv()
            taken[plugged].append(time.monotonic() - began)
        events.shutdown()
    finally:
        daemon.stop()
    report("From a pulled cable to `video_loss`", taken[False])
    report("From plugging it back to the event's end", taken[True])


def measure_crowd(daemon, channel):
    before = daemon.channel(channel)["stats"]
    crowd = [watch(daemon, channel)[0] for _ in range(VIEWERS)]
    received = dict.fromkeys((viewer.sock for viewer in crowd), 0)
    with selectors.DefaultSelector() as selector:
        for socket in received:
            selector.register(socket, selectors.EVENT_READ)
        end = time.monotonic() + WATCHING
        while time.monotonic() < end:
            for key, _ in selector.select(1):
                received[key.fileobj] += len(key.fileobj.recv(1 << 20))
    after = daemon.channel(channel)["stats"]
    for viewer in crowd:
        viewer.shutdown()
    dropped, captured, encoded = (after[name] - before[name] for name in
                                  ("frames_dropped", "frames_captured", "bytes_encoded"))
    print(f"| {VIEWERS} viewers for {WATCHING} s | {dropped} of {captured} frames dropped; the "
          f"worst served got {min(received.values()) / encoded:.0%} of the bytes encoded |")


def settled_usage(daemon):
    wait_for(lambda: b'viewers{channel="moving"} 0' in daemon.request("GET", "/metrics").body)
    time.sleep(2)
    return usage_of(daemon.process)


def measure_churn(daemon, channel):
    before = settled_usage(daemon)
    for _ in range(CONNECTS // 50):
        for socket, pictures in [watch(daemon, channel) for _ in range(50)]:
            next(pictures)
            socket.shutdown()
    after = settled_usage(daemon)
    print(f"| Before and after {CONNECTS} connects | {before.megabytes:.1f} and "
          f"{after.megabytes:.1f} MB; {before.descriptors} and {after.descriptors} descriptors |")


def main(folder):
    sections = CARD
    for number, (id, graph) in enumerate(SCENES.items(), 1):
        video = make_video(folder / f"{id}.mkv", f"{graph}=size=720x576:rate=25")
        sections += f"[channel {id}]\nsource = device:card/{number}\nsim_video = {video}\n"
    daemon = Daemon(folder, sections, program=RELEASE).start()
    try:
        print("| Live view | Measured |\n|---|---|")
        for channel in SCENES:
            daemon.wait_for_footage(channel)
            measure_latency(daemon, channel)
        measure_churn(daemon, "moving")
        measure_crowd(daemon, "moving")
    finally:
        daemon.stop()
    measure_cables(folder / "cables")


with tempfile.TemporaryDirectory() as scratch:
    main(pathlib.Path(scratch))
