"""The benchmark clips, made from OpenCV's vtest.avi and cached under build/clips."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

CACHE = Path(os.environ.get("DVRD_BUILD", "build")) / "clips"
WIDTH, HEIGHT, RATE, FRAMES = 720, 576, 25, 500

DAY_NOISE = "noise=c0s=6:c0f=t:c1s=4:c1f=t:c2s=4:c2f=t"
NIGHT_NOISE = "noise=c0s=12:c0f=t:c1s=8:c1f=t:c2s=8:c2f=t"
AS_CAPTURED = ["-frames:v", FRAMES, "-c:v", "rawvideo", "-pix_fmt", "yuyv422",
               "-field_order", "tt"]


def cached(name, arguments):
    """The file `name`; if it is not there yet, ffmpeg makes it from what arguments() returns."""
    path = CACHE / name
    if not path.exists():
        command = [str(word) for word in arguments()]
        print(f"making {path}", file=sys.stderr)
        partial = path.with_name("partial-" + name)
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", *command, partial], check=True)
        partial.rename(path)
    return path


def vtest():
    """People crossing a yard, from Debian's opencv-doc, which is unpacked but not installed."""
    path = CACHE / "vtest.avi"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            subprocess.run(["apt-get", "-qq", "download", "opencv-doc"], cwd=scratch, check=True)
            package = next(Path(scratch).glob("*.deb"))
            subprocess.run(["dpkg-deb", "-x", package, scratch], check=True)
            next(Path(scratch).rglob("vtest.avi")).rename(path)
    return path


def fields():
    """The yard at 50 pictures a second, without noise."""
    graph = (f"scale={WIDTH}:{HEIGHT},"
             "minterpolate=fps=50:mi_mode=mci:mc_mode=obmc:me_mode=bilat:search_param=16,"
             "format=yuv422p")
    return cached("fields.y4m", lambda: ["-i", vtest(), "-vf", graph, "-frames:v", 2 * FRAMES])


def empty():
    """One picture of the yard with nobody in it."""
    graph = f"select='not(mod(n,8))',scale={WIDTH}:{HEIGHT},tmedian=radius=45"
    return cached("empty.png", lambda: ["-i", vtest(), "-vf", graph, "-frames:v", 1])


def busy():
    graph = f"tinterlace=interleave_top,{DAY_NOISE}"
    return cached("busy.mov", lambda: ["-i", fields(), "-vf", graph, *AS_CAPTURED])


def still(name, noise):
    return cached(name, lambda: ["-loop", 1, "-framerate", RATE, "-i", empty(),
                                 "-vf", f"format=yuv422p,{noise}", *AS_CAPTURED])


def idle():
    return still("idle.mov", DAY_NOISE)


def night():
    return still("night.mov", NIGHT_NOISE)
