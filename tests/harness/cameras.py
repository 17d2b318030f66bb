"""Network cameras on loopback.

    with RtspCamera(tmp_path, {"main": stream(make_clip(tmp_path / "a"))}) as camera:
        start_daemon(f"[channel a]\\nsource = {camera.url('main')}")
"""

import base64
import contextlib
import http.server
import itertools
import json
import pathlib
import signal
import subprocess
import sys
import threading
import urllib.parse

from harness.daemon import free_port
from harness.media import ffmpeg

USER = "admin"


def login(password):
    return f"{USER}:{urllib.parse.quote(password, safe='')}@" if password else ""


def make_clip(path, picture="testsrc2=size=160x120:rate=10", codec="h264", b_frames=0, seconds=2,
              rate=10, keyframe_seconds=1, kbps=0, preset="ultrafast"):
    """Encodes a lavfi graph. The codec may also be "h265". With kbps, the rate is constant."""
    options = f"keyint={rate * keyframe_seconds}:bframes={b_frames}:b-adapt=0:scenecut=0"
    if kbps:
        options += f":bitrate={kbps}:vbv-maxrate={kbps}:vbv-bufsize={kbps}"
        options += ":nal-hrd=cbr" if codec == "h264" else ":strict-cbr=1"
    encoder = (["libx264", "-x264-params", options] if codec == "h264" else
               ["libx265", "-x265-params", f"{options}:log-level=none:pools=none"])
    ffmpeg("-f", "lavfi", "-i", picture, "-t", seconds, "-r", rate, "-pix_fmt", "yuv420p",
           "-preset", preset, "-c:v", *encoder, "-map", "0",
           "-f", "tee", f"[f=data]{path}|[f=framecrc]{path}.index")
    index = pathlib.Path(f"{path}.index").read_text().splitlines()
    rows = [line.split(",") for line in index if not line.startswith("#")]
    return {"path": str(path), "codec": codec, "rate": rate, "jump": 0,
            "packets": [(int(row[2]), int(row[4])) for row in rows]}


def stream(*clips, sound=False):
    """Plays clips in turn, for ever. `sound` adds a 440 Hz tone in G.711.

    The camera's clock jumps by a clip's "jump" seconds as that starts: `clip | {"jump": 3600}`.
    """
    return {"clips": clips, "sound": sound}


class RtspCamera:
    """`streams` maps each path to a stream(). With a password it asks for digest authentication."""

    def __init__(self, directory, streams, password=None):
        self.port, self.password = free_port(), password
        self.config = pathlib.Path(directory) / f"camera{self.port}.json"
        self.config.write_text(json.dumps(
            {"port": self.port, "user": USER, "password": password, "streams": streams}))
        self.process = None

    def url(self, path, password=None):
        return f"rtsp://{login(password or self.password)}127.0.0.1:{self.port}/{path}"

    def start(self):
        server = pathlib.Path(__file__).with_name("rtsp_server.py")
        self.process = subprocess.Popen([sys.executable, server, self.config],
                                        stdout=subprocess.PIPE)
        assert self.process.stdout.readline() == b"ready\n"
        return self

    def stop(self):
        """Like pulling its power. start() brings it back at the same address."""
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def freeze(self):
        """It falls silent, with its connections still open."""
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    __enter__ = start

    def __exit__(self, *_):
        self.stop()


def part(picture, before=b"--frame\r\n", after=b"\r\n", length=None):
    return (b"%bContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%b%b"
            % (before, len(picture) if length is None else length, picture, after))


def with_thumbnail(picture):
    return picture[:2] + b"\xff\xe1" + (len(picture) + 2).to_bytes(2, "big") + picture + picture[2:]


# What cameras make of multipart.
FRAMINGS = {
    "video": part,
    "bare": lambda picture: picture,
    "boundary-last": lambda picture: part(picture, b"", b"\r\n--frame\r\n"),
    "no-dashes": lambda picture: part(picture, b"frame\r\n"),
    "other-boundary": lambda picture: part(picture, b"--other\r\n", b"\0\0\0"),
    "line-feeds": lambda picture: b"--frame\nContent-Type: image/jpeg\n\n%b\n" % picture,
    "no-headers": lambda picture: b"--frame\r\n" + picture,
    "wrong-length": lambda picture: part(picture, length=100),
    "no-end-marker": lambda picture: part(picture[:-2]),
    "thumbnail": lambda picture: part(with_thumbnail(picture)),
    "chunked": lambda picture: b"".join(b"%x\r\n%b\r\n" % (len(piece), piece)
                                        for piece in (part(picture)[:999], part(picture)[999:])),
}


class MjpegCamera(http.server.ThreadingHTTPServer):
    """Serves multipart JPEG at `url`, five pictures a second, and one picture at `still_url`.

    `bare_url` has nothing between the pictures, and any other name in FRAMINGS is a path too. With
    a password it asks for basic authentication.
    """

    def __init__(self, picture="testsrc2=size=160x120:rate=5", password=None):
        super().__init__(("127.0.0.1", 0), MjpegHandler)
        self.url = f"http://{login(password)}127.0.0.1:{self.server_port}/video"
        self.still_url = self.url.replace("/video", "/still.jpg")
        self.bare_url = self.url.replace("/video", "/bare")
        credentials = base64.b64encode(f"{USER}:{password}".encode()).decode()
        self.authorization = password and f"Basic {credentials}"
        stills = ffmpeg("-f", "lavfi", "-i", picture, "-t", 2, "-pix_fmt", "yuvj420p",
                        "-f", "mjpeg", "-")
        self.pictures = [b"\xff\xd8" + rest for rest in stills.split(b"\xff\xd8")[1:]]
        self.closed, self.frozen = threading.Event(), False
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.closed.set()
        self.shutdown()
        self.server_close()


class MjpegHandler(http.server.BaseHTTPRequestHandler):
    def answer(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def send_video(self):
        framing = self.path[1:]
        headers = {"Content-Type": "multipart/x-mixed-replace; boundary=frame"}
        if framing == "chunked":
            headers["Transfer-Encoding"] = "chunked"
        self.answer(200, {} if framing == "bare" else headers)
        for picture in itertools.cycle(self.server.pictures):
            if not self.server.frozen:
                self.wfile.write(FRAMINGS[framing](picture))
            if self.server.closed.wait(0.2):
                return

    def do_GET(self):
        if self.headers["Authorization"] != self.server.authorization:
            self.answer(401, {"WWW-Authenticate": 'Basic realm="camera"', "Content-Length": 0})
        elif self.path == "/still.jpg":
            still = self.server.pictures[0]
            self.answer(200, {"Content-Type": "image/jpeg", "Content-Length": len(still)})
            self.wfile.write(still)
        else:
            with contextlib.suppress(ConnectionError):
                self.send_video()

    def log_message(self, *_):
        pass
