"""Limits, TLS, reloading, and life behind nginx."""

import http.client
import json
import shutil
import socket
import ssl
import urllib.parse

import pytest

from harness import channels, streams
from harness.certificate import make_certificate
from harness.daemon import free_port
from harness.nginx import nginx
from harness.wait import PATIENCE, wait_for


def connect(port):
    return socket.create_connection(("127.0.0.1", port), PATIENCE)


def exchange(daemon, text):
    """Sends bytes as they are, and returns the problem document that comes back."""
    with connect(daemon.port) as client:
        client.sendall(text)
        response = http.client.HTTPResponse(client)
        response.begin()
        return json.load(response)


def test_each_limit_is_refused_with_a_problem(start_daemon):
    daemon = start_daemon()
    for path, body, headers, status, cause in [
        ("events", b" " * 20_000_000, {}, 413, "262144 bytes"),
        ("events", b'{"a":' * 17 + b"1" + b"}" * 17, {}, 400, "16 deep"),
        ("events", b"[" * 200_000, {}, 400, "16 deep"),
        ("events", b'{"label": "a", "label": "b"}', {}, 400, "duplicate"),
        ("events", b'{"label": "\xff"}', {}, 400, "not JSON"),
        ("events", b'{"label": "\\u0000"}', {}, 400, "not JSON"),
        ("events", b"[]", {}, 400, "object"),
        ("events", b'{"duration": 1e300}', {}, 400, "duration"),
        ("events", json.dumps({"label": "x" * 129}).encode(), {}, 400, "128 bytes"),
        ("events?" + "x" * 9000, None, {}, 414, "8192 bytes"),
        ("events?" + "x&" * 101, None, {}, 414, "100 query"),
        ("events%00x", None, {}, 400, "null"),
        ("%ff%0d%0a", None, {}, 404, "no route"),
        ("events", None, {f"X-{n}": "1" for n in range(101)}, 431, "100 headers"),
    ]:
        problem = daemon.request("POST", path, body, headers).json()
        assert problem["status"] == status and cause in problem["detail"], problem
    assert daemon.call("POST", "events", {"label": '\\"' + "[" * 100})

    post = b"POST /api/v1/login HTTP/1.1\r\nHost: a\r\n"
    assert exchange(daemon, post + b"Content-Length: 10000000000\r\n\r\n")["status"] == 413
    chunks = (b"10000\r\n" + b" " * 0x10000 + b"\r\n") * 5 + b"0\r\n\r\n"
    assert exchange(daemon, post + b"Transfer-Encoding: chunked\r\n\r\n" + chunks)["status"] == 413

    assert daemon.request("GET", "events/stream").json()["status"] == 426
    talker = streams.connect(daemon, "events/stream")
    talker.ping("anyone?")
    assert talker.recv_frame().data == b"anyone?"
    talker.send("x" * 100_000)
    assert streams.close_code(talker) == 1009


def test_connections_are_limited_but_idle_ones_keep_nobody_out(start_daemon):
    daemon = start_daemon(server="max_connections = 4")
    silent = [connect(daemon.port) for _ in range(400)]
    busy = [streams.connect(daemon, "events/stream") for _ in range(4)]
    assert "max_connections" in daemon.request("GET", "system").json()["detail"]
    busy.pop().close()
    wait_for(lambda: daemon.request("GET", "system").status == 200, "room")
    assert silent[0].recv(1) == b""


def test_a_request_that_trickles_in_is_dropped_but_a_quiet_stream_is_not(start_daemon):
    daemon = start_daemon(server="idle_timeout = 2s")
    quiet = streams.connect(daemon, "events/stream")
    with connect(daemon.port) as client, pytest.raises(ConnectionError):
        client.sendall(b"GET /healthz HTTP/1.1\r\nX-Slow: ")
        wait_for(lambda: not client.send(b"x"), "the daemon to hang up")
    daemon.call("POST", "events", {})
    assert streams.receive_json(quiet)["type"] == "external.started"


def test_a_reload_moves_the_port_or_else_keeps_it(start_daemon):
    daemon = start_daemon()
    old_port, listener = daemon.port, streams.connect(daemon, "events/stream")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        daemon.port = taken.getsockname()[1]
        daemon.write_config("")
        assert not daemon.reload()
        new_port, daemon.port = daemon.port, old_port
        daemon.call("POST", "events", {})
        assert streams.receive_json(listener)

    daemon.port = new_port
    for server in ("", "max_connections = 9"):
        daemon.write_config("", server)
        assert daemon.reload() and daemon.get("system")
    with pytest.raises(ConnectionRefusedError):
        connect(old_port)


def fetch(url, method="GET", body=None, context=None, **headers):
    parts = urllib.parse.urlsplit(url)
    client = (http.client.HTTPSConnection(parts.netloc, timeout=PATIENCE, context=context)
              if context else http.client.HTTPConnection(parts.netloc, timeout=PATIENCE))
    client.request(method, url.split(parts.netloc, 1)[1], body and json.dumps(body), headers)
    return client.getresponse()


def test_tls_takes_a_new_certificate_without_dropping_viewers(start_daemon, small_video, tmp_path):
    first = make_certificate(tmp_path)
    daemon = start_daemon(channels.files(small_video, "gate"),
                          server=f"tls_certificate = {tmp_path}/cert.pem\n"
                                 f"tls_key = {tmp_path}/key.pem")
    url = daemon.url.replace("http", "https")
    authorization = {"Authorization": f"Bearer {daemon.token}"}
    logout = fetch(f"{url}/api/v1/logout", "POST", context=first, **authorization)
    assert "; Secure" in logout.headers["Set-Cookie"]
    pictures = streams.pictures(streams.connect(daemon, "channels/gate/live", url=url,
                                                sslopt={"context": first}))
    plain = fetch(f"{url}/api/v1/channels/gate/live.mp4", context=first, **authorization)
    assert next(pictures).key and len(plain.read(20_000)) == 20_000

    shutil.copy(tmp_path / "key.pem", tmp_path / "old.pem")
    second = make_certificate(tmp_path)
    assert daemon.reload()
    assert fetch(f"{url}/healthz", context=second).status == 200
    with pytest.raises(ssl.SSLCertVerificationError):
        fetch(f"{url}/healthz", context=first)

    shutil.copy(tmp_path / "old.pem", tmp_path / "key.pem")
    assert not daemon.reload()
    assert fetch(f"{url}/healthz", context=second).status == 200
    for _ in range(50):
        next(pictures)


@pytest.mark.parametrize("told_by", ["headers", "public_url"])
def test_behind_nginx_under_a_sub_path(start_daemon, small_video, tmp_path, told_by):
    port = free_port()
    origin = f"http://127.0.0.1:{port}"
    daemon = start_daemon(channels.files(small_video, "gate"),
                          server=f"public_url = {origin}/dvr" if told_by == "public_url" else "")
    user = {"name": "ann", "password": "correct horse"}
    daemon.call("POST", "users", user | {"role": "viewer"})

    with nginx(tmp_path / "nginx", port, daemon.url, bare=told_by == "public_url"):
        api = f"{origin}/dvr/api/v1"
        assert fetch(f"{origin}/dvr/").status == 200
        assert fetch(f"{api}/login", "POST", user, Origin="http://127.0.0.1:1").status == 403
        cookie = fetch(f"{api}/login", "POST", user, Origin=origin).headers["Set-Cookie"]
        assert "; Path=/dvr/;" in cookie
        cookie = cookie.split(";")[0]
        live = streams.connect(daemon, "channels/gate/live", None, f"{origin}/dvr", cookie=cookie)
        assert next(streams.pictures(live)).key

        link = json.load(fetch(f"{api}/links", "POST", {"path": "channels/gate/live.m3u8"},
                               Cookie=cookie, Origin=origin))["url"]
        assert link.startswith(f"{api}/channels/")
        part = fetch(link).read().decode().split()[-1]
        assert fetch(urllib.parse.urljoin(link, part)).read()[4:8] == b"moof"
