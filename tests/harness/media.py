"""Making and inspecting video with stock FFmpeg."""

import json
import subprocess


def ffmpeg(*args):
    """Runs FFmpeg, failing on any complaint, and returns what it wrote to standard output."""
    done = subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-y", *map(str, args)],
                          capture_output=True)
    assert done.returncode == 0 and not done.stderr, done.stderr.decode()
    return done.stdout


def make_video(path, graph="testsrc2=size=160x120:rate=25", seconds=4, sound=None):
    """Writes a file from lavfi graphs. A small picture keeps a file: channel cheap."""
    inputs = ["-f", "lavfi", "-i", graph] + (["-f", "lavfi", "-i", sound] if sound else [])
    ffmpeg(*inputs, "-t", seconds, "-c:v", "libx264", "-preset", "ultrafast", "-qp", "4",
           "-pix_fmt", "yuv420p", path)
    return path


def probe(path, *args):
    """What ffprobe says of the format and streams, and of anything else that args ask for."""
    done = subprocess.run(["ffprobe", "-v", "error", "-of", "json", "-show_format",
                           "-show_streams", *args, str(path)], capture_output=True)
    assert done.returncode == 0 and not done.stderr, done.stderr.decode()
    return json.loads(done.stdout)


def stream(path, kind="video"):
    """The first stream of that kind, or None."""
    return next((s for s in probe(path)["streams"] if s["codec_type"] == kind), None)


def assert_plays(path):
    """Decodes every picture and sound without error, and returns the number of pictures."""
    streams = probe(path, "-count_frames")["streams"]
    pictures = sum(int(s["nb_read_frames"]) for s in streams if s["codec_type"] == "video")
    assert pictures > 0
    return pictures
