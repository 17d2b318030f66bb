"""The people who watch and export meanwhile."""

import collections
import contextlib
import functools
import http.client
import time

import websocket

from harness import streams
from harness.daemon import RELEASE, dvrd
from harness.media import assert_plays
from soak.recorder import clock

# Footage may be on a disk that is away, or may have had to make room.
EXCUSES = (404, 503)


class Crowd:
    def __init__(self, daemon, channels, stop):
        self.daemon, self.channels, self.stop = daemon, channels, stop
        self.counts, self.complaints = collections.Counter(), []
        self.actions = [functools.partial(self.visit, action)
                        for action in [self.watch] * 4 + [self.play, self.export]]

    def visit(self, action, chance):
        try:
            with self.daemon.unless_silenced():
                action(chance)
        except Exception as failure:
            self.complaints.append(f"{action.__name__} at {clock(time.time())}: {failure!r:.300}")
            self.stop.wait(5)

    def watch(self, chance):
        socket = streams.connect(self.daemon, f"channels/{chance.choice(self.channels)}/live")
        socket.settimeout(2)
        until = time.monotonic() + chance.uniform(0, 20)
        while time.monotonic() < until and not self.stop.is_set():
            with contextlib.suppress(websocket.WebSocketTimeoutException):
                socket.recv()
        socket.shutdown()
        self.counts["viewers"] += 1

    def play(self, chance):
        """It never reads, so it is also the slow viewer."""
        form = chance.choice(["live.mp4", "live.m3u8", "live.mjpeg", "snapshot.jpg"])
        channel = chance.choice(self.channels)
        with streams.open_body(self.daemon, f"channels/{channel}/{form}") as body:
            assert body.status in (200, 503), (form, body.status)
            self.stop.wait(chance.uniform(0, 10))
        self.counts["viewers"] += 1

    def download(self, subject, path, **query):
        """Returns a file, or None if there was a good reason for none."""
        try:
            with self.daemon.diary.during("download", subject):
                reply = self.daemon.request("GET", path, **query)
        except http.client.IncompleteRead:
            self.counts["exports cut off"] += 1
            return None
        assert reply.status == 200 or reply.status in EXCUSES, reply.body
        self.counts["exports" if reply.status == 200 else "exports refused"] += 1
        file = self.daemon.directory / path.rsplit("/", 1)[-1]
        file.write_bytes(reply.body)
        return file if reply.status == 200 else None

    def export(self, chance):
        channel, end = chance.choice(self.channels), time.time() - chance.uniform(0, 30)
        span = {"start": f"{end - chance.uniform(1, 15):.3f}", "end": f"{end:.3f}"}
        if chance.random() < 0.7:
            if clip := self.download(channel, f"channels/{channel}/clip.mp4", **span):
                assert_plays(clip)
        elif archive := self.download(channel, "evidence.tar", channel=channel, **span):
            verified = dvrd("verify", archive, program=RELEASE)
            assert verified.returncode == 0, verified.stdout + verified.stderr
        self.stop.wait(chance.uniform(0, 8))
