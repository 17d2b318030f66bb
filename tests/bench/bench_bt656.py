"""How much of a core the BT.656 parser takes: alone, and in the daemon with reading its FIFO."""

import os
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time

import numpy

from harness import bt656
from harness.daemon import BUILD, RELEASE, Daemon

TARGET = 0.15  # of a core, for four 960H channels
LUMAS = 60, 100, 140, 180
FOUR_CHANNELS = 144e6  # bytes a second
RUNS, WATCHING = 5, 10


def parse(folder, second, lanes):
    """The share of a core, and frames a second. A whole second's bytes are more than a cache."""
    second.tofile(folder / "stream")
    runs = [subprocess.check_output([BUILD / "tests/bench/parse_bt656", folder / "stream",
                                     str(lanes), "10"]).split() for _ in range(RUNS)]
    return statistics.median(float(cpu) for cpu, _ in runs) / 10, int(runs[0][1]) / 10


def port_seconds(daemon):
    threads = pathlib.Path(f"/proc/{daemon.process.pid}/task").iterdir()
    port = next(thread for thread in threads if (thread / "comm").read_text() == "bt656\n")
    return int((port / "schedstat").read_text().split()[0]) / 1e9


def receive(folder):
    """The same for the thread that reads a FIFO."""
    os.mkfifo(folder / "port")
    daemon = Daemon(folder / "daemon", program=RELEASE, sections=(
        f"[device quad]\nchip = tw2960\ni2c = sim\nport = {folder}/port\nchannels_per_port = 4\n"
        + "".join(f"[channel c{n}]\nsource = device:quad/{n}\n" for n in range(1, 5)))).start()

    def progress():
        channels = daemon.get("channels")["channels"]
        return numpy.array([time.monotonic(), port_seconds(daemon),
                            sum(channel["stats"]["frames_captured"] for channel in channels)])

    try:
        with bt656.Sender(folder / "port", bt656.multiplex(LUMAS)):
            daemon.wait_for_footage("c4")
            before = progress()
            time.sleep(WATCHING)
            elapsed, cpu, frames = progress() - before
    finally:
        daemon.stop()
    return cpu / elapsed, frames / elapsed


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        noise = numpy.random.default_rng(656).integers(0, 256, int(FOUR_CHANNELS), numpy.uint8)
        one = numpy.tile(bt656.frame(625, 720, LUMAS[0]), 25)
        four = "Four 960H channels, 144 MB/s"
        results = {
            "One 720-wide channel, 27 MB/s": parse(folder, one, 1),
            four: parse(folder, numpy.tile(bt656.multiplex(LUMAS), 25), 4),
            "Random bytes, 144 MB/s": parse(folder, noise, 4),
            "Four 960H channels, with reading them from a FIFO": receive(folder),
        }
    print("| Stream | Share of one core | Frames a second |\n|---|---|---|")
    for stream, (share, rate) in results.items():
        print(f"| {stream} | {share:.1%} | {rate:.0f} |")
    if results[four][0] > TARGET or results[four][1] < 99:
        sys.exit(f"four channels must take under {TARGET:.0%} of a core, and lose no frames")


if __name__ == "__main__":
    main()
