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
        self.listed = {}  # the same, as of the last update
        self.messages = []
        self.stream = streams.connect(daemon, "events/stream?after=0")
        self.stream.settimeout(None)
        self.listener = threading.Thread(target=self.listen, daemon=True)
        self.listener.start()

    def listen(self):
        with contextlib.suppress(websocket.WebSocketException, OSError, ValueError):
            while True:
                self.messages.append(streams.receive_json(self.stream))

    def update(self):
        for channel, recorded in self.recorded.items():
            self.listed[channel] = {second for start, end in self.daemon.recordings(channel)
                                    for second in range(math.floor(start), math.ceil(end))}
            recorded |= self.listed[channel]

    def close(self):
        """Returns every start and end that was heard."""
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
