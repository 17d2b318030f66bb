"""Stands in front of a camera of harness.cameras, and gives it a login or bad timing.

    with CameraProxy(camera.port, offers=["SHA-256"]) as proxy:
        start_daemon(f"[channel a]\\nsource = {proxy.url('rtsp', 'main')}")
"""

import contextlib
import hashlib
import re
import socket
import socketserver
import threading
import time
import urllib.request

from harness.cameras import USER, login

PASSWORD = "right/hor@se#7"
HASHES = {"MD5": "md5", "SHA-256": "sha256", "SHA-512-256": "sha512_256"}


class CameraProxy(socketserver.ThreadingTCPServer):
    """`offers` are Digest algorithms, or other schemes by name. Only Digest is ever accepted.

    A nonce is good for `nonce_uses` requests. With `hangs_up`, a 401 ends the connection. `tls` is
    a server's context. alter(channel, packet) may change or delay RTP that goes over TCP.
    """

    daemon_threads = True

    def __init__(self, port, offers=(), qop=None, nonce_uses=1000, hangs_up=False, tls=None,
                 alter=lambda _channel, packet: packet):
        super().__init__(("127.0.0.1", 0), Relay)
        self.camera_port, self.offers, self.qop, self.nonce_uses = port, offers, qop, nonce_uses
        self.hangs_up, self.tls, self.alter = hangs_up, tls, alter
        self.nonce, self.uses = 0, 0
        self.accepted = []  # the method of each request that was passed on
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def url(self, scheme, path, password=PASSWORD):
        return f"{scheme}://{login(password)}127.0.0.1:{self.server_address[1]}/{path}"

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def is_right(self, given, method, uri):
        algorithm = given.get("algorithm", "")
        name = HASHES.get(algorithm.removesuffix("-sess"))
        if algorithm not in self.offers or not name or given.get("qop") != self.qop:
            return False

        def digest(*parts):
            return hashlib.new(name, ":".join(parts).encode()).hexdigest()

        secret = digest(USER, "camera", PASSWORD)
        if algorithm.endswith("-sess"):
            secret = digest(secret, given["nonce"], given["cnonce"])
        counted = [given["nc"], given["cnonce"], self.qop] if self.qop else []
        body = [digest("")] if self.qop == "auth-int" else []
        return given["opaque"] == "ours" and given["response"] == digest(
            secret, given["nonce"], *counted, digest(method, uri, *body))

    def challenges(self, request):
        """The header lines with which to refuse a request, or "" if it may pass."""
        answer = re.search(r"Authorization: Digest (.*)\r", request)
        given = urllib.request.parse_keqv_list(
            urllib.request.parse_http_list(answer[1])) if answer else {}
        right = self.is_right(given, *request.split()[:2])
        if right and given["nonce"] == str(self.nonce):
            self.nonce, self.uses = divmod(self.nonce * self.nonce_uses + self.uses + 1,
                                           self.nonce_uses)
            return ""
        more = (f', qop="{self.qop}"' if self.qop else "") + (", stale=true" if right else "")
        return "".join(
            f'WWW-Authenticate: Digest realm="camera", nonce="{self.nonce}", opaque="ours", '
            f"algorithm={offer}{more}\r\n" if offer.startswith(("MD5", "SHA")) else
            f'WWW-Authenticate: {offer} realm="camera"\r\n' for offer in self.offers)


def read_head(file):
    return b"".join(iter(lambda: file.readline().removeprefix(b"\r\n"), b"")).decode()


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        self.lock = threading.Lock()
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with (contextlib.suppress(OSError),
              socket.create_connection(("127.0.0.1", self.server.camera_port)) as camera):
            if self.server.tls:
                self.request = self.server.tls.wrap_socket(self.request, server_side=True)
            with self.request, self.request.makefile("rb") as requests:
                self.pass_requests(requests, camera)
            camera.shutdown(socket.SHUT_RDWR)

    def send(self, data):
        with self.lock:
            self.request.sendall(data)

    def pass_requests(self, requests, camera):
        replies = None
        while request := read_head(requests):
            method, _, protocol = request.split()[:3]
            if challenges := self.server.challenges(request):
                sequence = "".join(re.findall(r"CSeq: .*\n", request))
                self.send(f"{protocol} 401 Unauthorized\r\n{sequence}{challenges}"
                          "Content-Length: 0\r\n\r\n".encode())
                if self.server.hangs_up:
                    return
                continue
            self.server.accepted.append(method)
            camera.sendall(re.sub(r"Authorization: .*\n", "", request).encode() + b"\r\n")
            if not replies:
                replies = threading.Thread(target=self.pass_replies, daemon=True,
                                           args=(camera.makefile("rb"), protocol))
                replies.start()

    def pass_replies(self, replies, protocol):
        with contextlib.suppress(OSError), replies:
            while start := replies.peek(1)[:1]:
                if protocol.startswith("HTTP"):
                    self.send(replies.read1())
                elif start == b"$":
                    head = replies.read(4)
                    packet = replies.read(int.from_bytes(head[2:], "big"))
                    self.send(head + self.server.alter(head[1], packet))
                else:
                    # A short timeout, so that keep-alives come soon.
                    head = re.sub(r"(Session: [^;\r]*).*\r", r"\1;timeout=2\r", read_head(replies))
                    length = re.search(r"Content-Length: (\d+)", head)
                    body = replies.read(int(length[1])) if length else b""
                    self.send(head.encode() + b"\r\n" + body)


def at_speed(speed):
    """An `alter` for a camera that stamps `speed` seconds in each real one."""
    firsts = {}

    def alter(channel, packet):
        if channel % 2:
            return packet
        stamp = int.from_bytes(packet[4:8], "big")
        stamp = round((stamp - firsts.setdefault(channel, stamp)) % 2**32 * speed) % 2**32
        return packet[:4] + stamp.to_bytes(4, "big") + packet[8:]

    return alter


def with_stall(after, length):
    """An `alter` for a network that holds everything up once, `after` seconds into the stream."""
    began = None

    def alter(_channel, packet):
        nonlocal began
        began = began or time.monotonic()
        if time.monotonic() > began + after:
            time.sleep(max(began + after + length - time.monotonic(), 0))
        return packet

    return alter
