"""Footage whose every picture says which it is, and a way to give a daemon some from the past."""

import subprocess

import numpy

from harness.daemon import BUILD, Daemon
from harness.media import ffmpeg

RATE = 25
BITS = 16  # stripes, the lowest bit on the left
H264 = ["-c:v", "libx264", "-preset", "veryfast", "-bf", "0"]
B_FRAMES = ["-c:v", "libx264", "-preset", "veryfast", "-x264-params", "bframes=3:b-adapt=0"]
H265 = ["-c:v", "libx265", "-preset", "ultrafast", "-x265-params", "log-level=none:open-gop=0"]


def make_numbered(path, seconds, first=0, size="128x96", codec=H264, sound=False, every=1):
    """Pictures numbered from `first`, of which `every`th is kept. Sound beeps every second."""
    graph = (f"nullsrc=size={BITS}x2:rate={RATE},format=gray,"
             f"geq='255*mod(floor((N+{first})/pow(2,X)),2)',select='not(mod(n,{every}))',"
             f"scale={size.replace('x', ':')}:flags=neighbor,setsar=1,format=yuv420p")
    beeps = ["-f", "lavfi", "-i", "aevalsrc='0.5*sin(2000*PI*t)*lt(mod(t,1),0.2)':s=16000"]
    ffmpeg("-f", "lavfi", "-i", graph, *(beeps if sound else []), "-t", seconds, *codec,
           "-g", 2 * RATE // every, "-sc_threshold", 0, "-fps_mode", "passthrough", path)
    return path


def number_of(stripes):
    return sum(1 << bit for bit, level in enumerate(stripes) if level > 128)


def read_numbers(source, *options):
    """The number of each picture that FFmpeg shows of a file or URL."""
    raw = ffmpeg(*options, "-i", source, "-an", "-vf", f"scale={BITS}:1:flags=area",
                 "-fps_mode", "passthrough", "-enc_time_base", "-1", "-pix_fmt", "gray",
                 "-f", "rawvideo", "-")
    return [number_of(raw[at:at + BITS]) for at in range(0, len(raw), BITS)]


def read_beeps(path):
    """When each beep starts, with the sound played end to end as a browser plays it."""
    sound = numpy.frombuffer(ffmpeg("-i", path, "-vn", "-ar", 16000, "-f", "s16le", "-"), "<i2")
    loud = numpy.flatnonzero(abs(sound.astype(int)) > 6000)
    return list(loud[numpy.diff(loud, prepend=-16000) > 4000] / 16000)


def planted_daemon(directory, footage, camera, sections="", **options):
    """An unstarted daemon that has footage, (channel, time, file), and records no more of those."""
    channels = dict.fromkeys(channel for channel, _, _ in footage)
    idle = "".join(f"[channel {channel}]\nsource = file:{camera}\nrecord = off\nmotion = off\n"
                   "tamper = no\n" for channel in channels)
    daemon = Daemon(directory, idle + sections, **options)
    subprocess.run([BUILD / "tests/tools/plant_footage", daemon.state_dir,
                    *(str(field) for job in footage for field in job)], check=True)
    return daemon
