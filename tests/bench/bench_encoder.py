"""CPU time, bytes and quality of `dvrd replay`, beside those of a careful FFmpeg command."""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import clips

DVRD = Path(os.environ.get("DVRD_BUILD", "build")) / "dvrd"
MOVING_LEVELS = 25  # a pixel moves where the clean picture is this far from the empty yard
MOVING_PSNR_SLACK = 0.2


@dataclass
class Clip:
    """The limits and goals are shares of the baseline's figures."""

    video: Callable
    cpu: float
    cpu_goal: float
    size: float
    size_goal: float
    scenery: Callable = clips.empty  # a picture of the scene with nobody in it
    clean: Callable | None = None  # the video without flaws, if anything moves
    clean_graph: str = "framestep=2"
    rate: int = clips.RATE


CLIPS = {
    "coax-idle": Clip(clips.coax_idle, 0.10, 0.05, 0.25, 0.10),
    "coax-busy": Clip(clips.coax_busy, 0.30, 0.20, 0.70, 0.50, clean=clips.fields),
    "coax-harsh": Clip(clips.coax_harsh, 0.12, 0.06, 0.30, 0.12, scenery=clips.street),
    "busy": Clip(clips.busy, 0.45, 0.25, 0.90, 0.50, clean=clips.fields),
    "idle": Clip(clips.idle, 0.15, 0.05, 0.30, 0.14),
    "night": Clip(clips.night, 0.10, 0.04, 0.10, 0.03),
    "vtest": Clip(clips.vtest, 0.70, 0.40, 1.00, 0.70, clean=clips.vtest, clean_graph="null",
                  rate=10),
}


@dataclass
class Result:
    cpu: float
    size: int
    psnr: float
    moving_psnr: float


def baseline_command(clip, out):
    return ["ffmpeg", "-nostdin", "-v", "error", "-y", "-threads", "1", "-filter_threads", "1",
            "-i", clip, "-vf", "yadif,format=yuv420p,hqdn3d", "-c:v", "libx264", "-threads", "1",
            "-preset", "veryfast", "-tune", "zerolatency", "-crf", "23", "-g", "50", out]


def replay_command(clip, out):
    return [DVRD, "replay", clip, "--out", out]


def cpu_time(command):
    """User and system seconds of the whole process."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime


def luma_pictures(path, graph):
    """The luma at each of the clip's instants. Where pictures run out, the last one stays."""
    size = clips.WIDTH * clips.HEIGHT
    graph += f",scale={clips.WIDTH}:{clips.HEIGHT}:flags=neighbor,format=yuv420p,extractplanes=y"
    command = clips.ffmpeg("-i", path, "-vf", graph, "-frames:v", clips.FRAMES,
                           "-f", "rawvideo", "-")
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        picture = None
        for _ in range(clips.FRAMES):
            if data := process.stdout.read(size):
                picture = np.frombuffer(data, np.uint8).astype(np.int32)
            yield picture


def psnr(squared_error, pixels):
    return 10 * math.log10(255 ** 2 * pixels / squared_error) if pixels else math.nan


def quality(clip, recording):
    """Luma PSNR against the clean pictures: of all pixels, and of the moving ones."""
    yards = luma_pictures(clip.scenery(), "format=yuv422p")
    if clip.clean:
        pairs = zip(luma_pictures(clip.clean(), clip.clean_graph), yards)
    else:
        pairs = ((yard, yard) for yard in yards)
    whole = moving = moving_pixels = 0
    for picture, (clean, yard) in zip(luma_pictures(recording, f"fps={clip.rate}"), pairs):
        errors = np.square(picture - clean)
        moves = np.abs(clean - yard) > MOVING_LEVELS
        whole += int(errors.sum())
        moving += int(errors[moves].sum())
        moving_pixels += np.count_nonzero(moves)
    return psnr(whole, clips.FRAMES * clips.WIDTH * clips.HEIGHT), psnr(moving, moving_pixels)


def measure(clip, runs):
    """The baseline's result and ours. They take turns, and the fastest run of each counts."""
    video = clip.video()
    with tempfile.TemporaryDirectory() as scratch:
        jobs = [(command, Path(scratch, f"{command.__name__}.mp4"))
                for command in (baseline_command, replay_command)]
        times = [[cpu_time(command(video, out)) for command, out in jobs] for _ in range(runs)]
        return [Result(min(seconds), out.stat().st_size, *quality(clip, out))
                for (_, out), seconds in zip(jobs, zip(*times))]


def misses(target, base, ours):
    checks = {"CPU": ours.cpu > target.cpu * base.cpu, "bytes": ours.size > target.size * base.size,
              "PSNR": ours.psnr < base.psnr,
              "moving PSNR": ours.moving_psnr < base.moving_psnr - MOVING_PSNR_SLACK}
    return [name for name, missed in checks.items() if missed]


def print_tables(results):
    print("| Clip | Program | CPU, s | Bytes | PSNR, dB | Moving pixels, dB |\n" + "|---" * 6 + "|")
    for name, pair in results.items():
        for program, r in zip(("baseline", "dvrd"), pair):
            moving = "" if math.isnan(r.moving_psnr) else f"{r.moving_psnr:.2f}"
            print(f"| {name} | {program} | {r.cpu:.3f} | {r.size:,} | {r.psnr:.2f} | {moving} |")
    print("\n| Clip | CPU (limit, goal) | Bytes (limit, goal) | PSNR, dB | Moving pixels, dB "
          "| Missed |")
    print("|---" * 6 + "|")
    for name, (base, ours) in results.items():
        target, gain = CLIPS[name], ours.moving_psnr - base.moving_psnr
        print(f"| {name} | {ours.cpu / base.cpu:.3f} ({target.cpu:.2f}, {target.cpu_goal:.2f}) "
              f"| {ours.size / base.size:.3f} ({target.size:.2f}, {target.size_goal:.2f}) "
              f"| {ours.psnr - base.psnr:+.2f} | {'' if math.isnan(gain) else f'{gain:+.2f}'} "
              f"| {', '.join(misses(target, base, ours)) or 'nothing'} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", action="append", choices=list(CLIPS))
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    results = {name: measure(CLIPS[name], arguments.runs) for name in arguments.clip or CLIPS}
    print_tables(results)
    return any(misses(CLIPS[name], *pair) for name, pair in results.items())


if __name__ == "__main__":
    sys.exit(main())
