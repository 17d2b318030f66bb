"""The dashboard in Chromium: how soon it seeks and admits a stall, and whether it stays live.

An argument is the number of minutes for which live view is watched.
"""

import pathlib
import random
import signal
import statistics
import sys
import tempfile
import time

from harness.browser import Browser
from harness.daemon import RELEASE, Daemon
from harness.wait import wait_for

CONFIG = """
    [device card]
    chip = tw6869
    pci = sim
    [channel moving]
    source = device:card/1
    sim_scene = busy
    [channel still]
    source = device:card/2
    sim_scene = idle
"""
SEEKS, STALLS = 20, 5

# From a change of the address, so that it includes building the page, to the picture on screen.
TIME_SEEK = """
    const began = performance.now(), old = document.querySelector('video');
    location.hash = arguments[0];
    return new Promise((resolve) => (function look() {
        const video = document.querySelector('[data-state=showing] video');
        if (video && video !== old && !video.seeking) resolve((performance.now() - began) / 1000);
        else requestAnimationFrame(look);
    })());
"""
BEHIND = """
    const video = document.querySelector(`[data-channel=${arguments[0]}] video`);
    const { buffered, currentTime } = video;
    return [buffered.end(buffered.length - 1) - currentTime, currentTime - buffered.start(0)];
"""


def report(what, seconds):
    print(f"| {what} | {statistics.median(seconds) * 1000:.0f} ms, at worst "
          f"{max(seconds) * 1000:.0f} ms |", flush=True)


def watch(browser, minutes):
    samples = {"moving": [], "still": []}
    for channel in samples:
        browser.wait_for_state(channel, "showing")
    interrupted, until = 0, time.monotonic() + 60 * minutes
    while time.monotonic() < until:
        time.sleep(random.random())
        for channel, taken in samples.items():
            if browser.state(channel) == "showing":
                taken.append(browser.run(BEHIND, channel))
            else:
                interrupted += 1
    for channel, taken in samples.items():
        report(f"Received but not yet shown, {channel} scene", [behind for behind, _ in taken])
    print(f"| Most video held by a tile | {max(held for _, held in samples['moving']):.0f} s |")
    print(f"| Samples in which a tile was not live | {interrupted} |")


def time_stall(browser, daemon):
    browser.wait_for_state("moving", "showing")
    time.sleep(1)
    daemon.process.send_signal(signal.SIGSTOP)
    began = time.monotonic()
    try:
        browser.wait_for_state("moving", "stalled")
        return time.monotonic() - began
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def time_seek(browser, start, end):
    at = time.strftime("%FT%T", time.gmtime(random.uniform(start + 1, end - 1)))
    return browser.run(TIME_SEEK, f"#/playback?cameras=moving&at={at}.{random.randrange(1000):03}Z")


def main():
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(folder, CONFIG, program=RELEASE).start()
        browser = Browser(pathlib.Path(folder))
        try:
            wait_for(lambda: daemon.recordings("moving"))
            browser.enter(daemon)
            watch(browser, float(sys.argv[1]) if sys.argv[1:] else 2)
            span = max(daemon.recordings("moving"), key=lambda each: each[1] - each[0])
            report("A frozen recorder is called not live",
                   [time_stall(browser, daemon) for _ in range(STALLS)])
            report("A seek shows its picture", [time_seek(browser, *span) for _ in range(SEEKS)])
        finally:
            browser.close()
            daemon.stop()


main()
