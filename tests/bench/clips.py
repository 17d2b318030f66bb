"""The benchmark clips, made from OpenCV's samples and cached under build/clips."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from harness import coax

CACHE = Path(os.environ.get("DVRD_BUILD", "build")) / "clips"
WIDTH, HEIGHT, RATE, FRAMES = 720, 576, 25, 500

DAY_NOISE = "noise=c0s=6:c0f=t:c1s=4:c1f=t:c2s=4:c2f=t"
NIGHT_NOISE = "noise=c0s=12:c0f=t:c1s=8:c1f=t:c2s=8:c2f=t"
AS_CAPTURED = ["-frames:v", FRAMES, "-c:v", "rawvideo", "-pix_fmt", "yuyv422",
               "-field_order", "tt"]


def ffmpeg(*arguments):
    return ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)]


def cached_by(name, make):
    """The file `name`; if it is not there yet, make(path) writes it."""
    path = CACHE / name
    if not path.exists():
        print(f"making {path}", file=sys.stderr)
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"partial-{os.getpid()}-{name}")
        make(partial)
        partial.rename(path)
    return path


def cached(name, arguments):
    """The same, for a file that ffmpeg makes from what arguments() returns."""
    return cached_by(name, lambda path: subprocess.run(ffmpeg(*arguments(), path), check=True))


def opencv_sample(name):
    """From Debian's opencv-doc, which is unpacked but not installed."""
    def unpack(path):
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            subprocess.run(["apt-get", "-qq", "download", "opencv-doc"], cwd=scratch, check=True)
            package = next(Path(scratch).glob("*.deb"))
            subprocess.run(["dpkg-deb", "-x", package, scratch], check=True)
            next(Path(scratch).rglob(f"examples/data/{name}")).rename(path)
    return cached_by(name, unpack)


def vtest():
    """People crossing a yard."""
    return opencv_sample("vtest.avi")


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
                                 "-vf", f"format=yuv422p,{noise},setfield=tff", *AS_CAPTURED])


def idle():
    return still("idle.mov", DAY_NOISE)


def night():
    return still("night.mov", NIGHT_NOISE)


def street():
    """One picture of a street, with more colour and more edges than the yard."""
    return cached("street.png", lambda: ["-i", opencv_sample("leuvenA.jpg"),
                                         "-vf", f"scale={WIDTH}:{HEIGHT}"])


def through_cable(name, source, flaws, seed):
    """The clean video that ffmpeg reads with the arguments source(), with the flaws of coax."""
    raw = ["-f", "rawvideo", "-pix_fmt", "yuv422p", "-s", f"{WIDTH}x{HEIGHT}", "-r", RATE]

    def make(path):
        cable = coax.Cable((WIDTH, HEIGHT), flaws, seed)
        read = ffmpeg(*source(), "-frames:v", FRAMES, *raw, "-")
        write = ffmpeg(*raw, "-i", "-", "-vf", "setfield=tff", *AS_CAPTURED, path)
        with (subprocess.Popen(read, stdout=subprocess.PIPE) as reader,
              subprocess.Popen(write, stdin=subprocess.PIPE) as writer):
            for number in range(FRAMES):
                planes = [np.frombuffer(reader.stdout.read(width * HEIGHT), np.uint8)
                          .reshape(HEIGHT, width) for width in (WIDTH, WIDTH // 2, WIDTH // 2)]
                writer.stdin.writelines(plane.tobytes() for plane in cable.carry(planes, number))
        if writer.returncode:
            sys.exit(f"ffmpeg could not write {path}")
    return cached_by(name, make)


def repeated(picture):
    return ["-framerate", RATE, "-i", picture, "-vf", "format=yuv422p,loop=-1:1"]


def coax_busy():
    weave = ["-vf", "tinterlace=interleave_top"]
    return through_cable("yard-coax-busy.mov", lambda: ["-i", fields(), *weave], coax.USUAL, 1)


def coax_idle():
    return through_cable("yard-coax-idle.mov", lambda: repeated(empty()), coax.USUAL, 2)


def coax_harsh():
    return through_cable("street-coax-harsh.mov", lambda: repeated(street()), coax.HARSH, 3)
