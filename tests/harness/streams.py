"""Clients for the API's streams, and enough of MP4 to read the times in one."""

import http.client
import json
import struct

import websocket

from harness.wait import PATIENCE

NTP_EPOCH = 2208988800


def connect(daemon, path, token=True, url=None, header=(), **options):
    """Opens a WebSocket under /api/v1. token may be another one, or None."""
    if token:
        header = [*header, f"Authorization: Bearer {daemon.token if token is True else token}"]
    base = (url or daemon.url).replace("http", "ws", 1)
    return websocket.create_connection(f"{base}/api/v1/{path}", header=list(header),
                                       timeout=PATIENCE, **options)


def receive_json(socket):
    return json.loads(socket.recv())


def close_code(socket):
    """Reads on until the other side closes, and returns its status code."""
    while True:
        frame = socket.recv_frame()
        if frame.opcode == websocket.ABNF.OPCODE_CLOSE:
            socket.shutdown()
            return struct.unpack(">H", frame.data[:2])[0]


def open_body(daemon, path, token=True, method="GET", headers=()):
    """Returns a response whose body has not been read. Closing it closes the connection."""
    headers = {"Connection": "close", **dict(headers)}
    if token:
        headers["Authorization"] = f"Bearer {daemon.token if token is True else token}"
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE)
    connection.request(method, path if path.startswith("/") else f"/api/v1/{path}", None, headers)
    return connection.getresponse()


def boxes(data):
    """The contents of the boxes at the top level of data, by type."""
    found = {}
    while data:
        size, kind = struct.unpack(">I4s", data[:8])
        found[kind.decode()], data = data[8:size], data[size:]
    return found


class Fragment:
    """A live fragment, which has one sample. Its times are in its track's ticks."""

    def __init__(self, message):
        top = boxes(message)
        track = boxes(boxes(top["moof"])["traf"])
        self.video = struct.unpack(">I", track["tfhd"][4:8])[0] == 1
        self.time = struct.unpack(">Q", track["tfdt"][4:12])[0]
        self.duration = struct.unpack(">I", track["trun"][12:16])[0]
        self.key = self.video and not track["trun"][21] & 1
        if self.video:
            seconds, fraction = struct.unpack(">II", top["prft"][8:16])
            self.captured = seconds - NTP_EPOCH + fraction / 2**32


def is_init(message):
    return message[4:8] == b"ftyp"


def pictures(socket):
    """Yields each picture's Fragment."""
    while True:
        message = socket.recv()
        if not is_init(message) and (fragment := Fragment(message)).video:
            yield fragment
