"""CPU time of a simulated card's thread (camera, model and driver) for each full-size PAL frame."""

import argparse
import pathlib
import tempfile
import time

from harness.daemon import RELEASE, Daemon
from harness.wait import wait_for

CHANNELS = 8
DECODERS = {"tw6869": 8, "tw6816": 4}


def sections(chip, video):
    devices = "".join(f"[device card{card}]\nchip = {chip}\npci = sim\n"
                      for card in range(CHANNELS // DECODERS[chip]))
    # The rest of the daemon is given little to do, so that it does not crowd the cards out.
    return devices + "".join(
        f"[channel c{n}]\nsource = device:card{n // DECODERS[chip]}/{n % DECODERS[chip] + 1}\n"
        "frame_rate = 1\nmotion = off\n" + (f"sim_video = {video}\n" if video else "")
        for n in range(CHANNELS))


def sample(daemon):
    """The cards' CPU seconds, and their frames."""
    threads = pathlib.Path(f"/proc/{daemon.process.pid}/task").iterdir()
    nanoseconds = sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads
                      if (thread / "comm").read_text().startswith("dev:"))
    return nanoseconds / 1e9, sum(channel["stats"]["frames_captured"]
                                  for channel in daemon.get("channels")["channels"])


def measure(chip, video, seconds):
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(folder, sections(chip, video), program=RELEASE).start()
        try:
            wait_for(lambda: sample(daemon)[1] > 50 * CHANNELS, "frames")
            before = sample(daemon)
            time.sleep(seconds)
            cpu, frames = (now - then for now, then in zip(sample(daemon), before))
        finally:
            daemon.stop()
    print(f"{chip}: {1e3 * cpu / frames:.2f} ms a frame, or {2500 * cpu / frames:.2f}% of a core "
          f"for a channel ({frames} frames)")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--video", type=pathlib.Path, help="instead of the built-in scenes")
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    for chip in DECODERS:
        measure(chip, arguments.video and arguments.video.resolve(), arguments.seconds)


if __name__ == "__main__":
    main()
