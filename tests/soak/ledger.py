"""Remembers every span and event that the daemon has listed, since retention soon takes them."""

import contextlib
import math
import threading

import websocket

from harness import streams
from harness.daemon import seconds


class Ledger:
    def __init__(self, daemon, channels):
        self.daemon = daemon
        self.recorded = {channel: set() for channel in channels}  # whole Unix seconds
        self.messages = []
        self.closing = threading.Event()
        self.stream = self.connect()
        self.listener = threading.Thread(target=self.listen, daemon=True)
        self.listener.start()

    def connect(self):
        after = self.messages[-1]["sequence"] if self.messages else 0
        stream = streams.connect(self.daemon, f"events/stream?after={after}")
        stream.settimeout(None)
        return stream

    def listen(self):
        while not self.closing.wait(0.1):
            with contextlib.suppress(websocket.WebSocketException, OSError, ValueError):
                self.stream = self.stream or self.connect()
                while True:
                    self.messages.append(streams.receive_json(self.stream))
            self.stream = None

    def update(self):
        for channel, recorded in self.recorded.items():
            recorded.update(second for start, end in self.daemon.recordings(channel)
                            for second in range(math.floor(start), math.ceil(end)))

    def close(self):
        """Returns every start and end that was heard."""
        self.closing.set()
        self.stream.abort()
        self.listener.join()
        return self.messages

    def events(self, *types):
        """Yields each with its start and its end."""
        latest = {message["data"]["id"]: message["data"] for message in self.messages}
        for event in latest.values():
            if event["type"] in types:
                end = seconds(event["end"]) if event["end"] else math.inf
                yield event, seconds(event["start"]), end
