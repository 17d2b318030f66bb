"""Set-up, passwords, sessions, revocation, signed links and the audit log."""

import http.client
import http.cookiejar
import json
import os
import re
import subprocess
import urllib.request

import pytest

from harness import channels, streams
from harness.daemon import RELEASE, free_port
from harness.wait import PATIENCE, wait_for

PASSWORD = "correct horse"


def log_in(daemon, name, password=PASSWORD, **headers):
    return daemon.request("POST", "login", {"name": name, "password": password}, headers, None)


def cookie_of(reply):
    return {"Cookie": reply.headers["Set-Cookie"].split(";")[0]}


def as_user(daemon, cookie, method, path, body=None):
    return daemon.request(method, path, body, cookie, None)


def add_user(daemon, name, role="viewer", **more):
    daemon.call("POST", "users", {"name": name, "password": PASSWORD, "role": role, **more})


def test_a_first_run_is_set_up_once_by_its_link(start_daemon):
    daemon = start_daemon()
    secret = wait_for(lambda: re.search(r"#/setup\?secret=([\w-]+)", daemon.log()))[1]
    assert daemon.request("GET", "me", token=None).json()["setup_required"]

    def set_up(**changes):
        body = {"secret": secret, "name": "Zoë <b>", "password": PASSWORD} | changes
        return daemon.request("POST", "setup", body, token=None)

    assert set_up(secret="").status == set_up(secret=secret[:-1]).status == 403
    assert "8 to 1024" in set_up(password="short").json()["detail"]
    done = set_up()
    assert done.status == 201
    assert {"HttpOnly", "SameSite=Strict"} <= set(done.headers["Set-Cookie"].split("; "))
    assert set_up(name="second").status == 403
    assert "setup_required" not in daemon.request("GET", "me", token=None).json()

    daemon.stop()
    daemon.start()
    assert daemon.count_in_log("secret=") == 1
    me = as_user(daemon, cookie_of(done), "GET", "me").json()
    assert (me["name"], me["role"]) == ("Zoë <b>", "admin")
    stored = b"".join(path.read_bytes() for path in daemon.state_dir.glob("state.db*"))
    assert b"$argon2id$" in stored
    for text in (PASSWORD, daemon.token, cookie_of(done)["Cookie"].split("=")[1]):
        assert text.encode() not in stored and text not in daemon.log()


def test_the_demo_link_logs_a_script_in(tmp_path):
    port = free_port()
    with subprocess.Popen([RELEASE, "demo", "--listen", f"127.0.0.1:{port}"], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env=os.environ | {"TMPDIR": str(tmp_path)}) as demo:
        try:
            link = next(found[0] for line in demo.stdout
                        if (found := re.search(r"http://\S+token=[\w-]+", line)))
            browser = urllib.request.build_opener(
                urllib.request.ProxyHandler({}),
                urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar()))
            with pytest.raises(urllib.error.HTTPError, match="403"):
                browser.open(link + "x")
            assert browser.open(link).url == f"http://127.0.0.1:{port}/"
            assert json.load(browser.open(f"http://127.0.0.1:{port}/api/v1/me"))["role"] == "admin"
        finally:
            demo.terminate()
        assert demo.wait(PATIENCE) == 0, demo.stdout.read()


def test_guessing_is_slowed_and_logged(start_daemon):
    daemon = start_daemon()
    add_user(daemon, "ann")
    guesser = {"X-Forwarded-For": "198.51.100.1, 192.0.2.7"}
    wrong = [log_in(daemon, name, "wrong guess", **guesser) for name in ["ann", "nobody"] * 2]
    assert {(reply.status, reply.body) for reply in wrong} == {(401, wrong[0].body)}
    refused = wait_for(lambda: (reply := log_in(daemon, "ann", "wrong guess", **guesser)).status
                       == 429 and reply)
    assert 0 < int(refused.headers["Retry-After"]) <= 30
    assert log_in(daemon, "ANN").status == 200

    entries = daemon.get("audit")["entries"]
    assert [(entry["actor"], entry["action"], entry["address"]) for entry in entries[:2]] == [
        ("user:ann", "login", "127.0.0.1"), ("stranger", "login.fail", "192.0.2.7")]
    assert "nobody" not in str(entries) and "guess" not in str(entries)
    first = daemon.get("audit", limit=2)
    assert first["entries"] + daemon.get("audit", cursor=first["next"])["entries"] == entries


def test_users_are_managed_without_locking_everyone_out(start_daemon):
    daemon = start_daemon()
    add_user(daemon, "root", "admin")
    add_user(daemon, "o'brien?", channels=["gate"])
    path = "users/o%27brien%3F"
    for body, status, cause in [
        ({"name": "ROOT"}, 409, "already"), ({"name": "a/b"}, 400, "'/'"),
        ({"name": "a\nb"}, 400, "control"), ({"role": "boss"}, 400, "role"),
        ({"role": None}, 400, "role is required"), ({"channels": []}, 400, "one or more"),
        ({"channels": ["a,b"]}, 400, "item 1"), ({"chanels": ["a"]}, 400, "chanels"),
        ({"role": "admin", "channels": ["a"]}, 400, "only a viewer"),
    ]:
        user = {"name": "new", "password": PASSWORD, "role": "viewer"} | body
        problem = daemon.request("POST", "users", user).json()
        assert problem["status"] == status and cause in problem["detail"], problem
    assert daemon.request("DELETE", "users/root").status == 409
    assert daemon.request("PATCH", "users/root", {"role": "viewer"}).status == 409
    assert daemon.request("PATCH", path, {"role": "admin", "password": "short"}).status == 400
    assert daemon.patch(path, {})["channels"] == ["gate"]
    assert daemon.patch(path, {"role": "admin"})["channels"] is None
    daemon.call("DELETE", "users/root")

    here, elsewhere = (cookie_of(log_in(daemon, "o'brien?")) for _ in range(2))
    change = {"current_password": "not this one", "password": "a new password"}
    assert as_user(daemon, here, "PUT", "me/password", change).status == 403
    changed = as_user(daemon, here, "PUT", "me/password", change | {"current_password": PASSWORD})
    assert as_user(daemon, elsewhere, "GET", "me").status == 401
    assert as_user(daemon, cookie_of(changed), "GET", "me").status == 200
    assert log_in(daemon, "o'brien?", "a new password").status == 200


def test_losing_access_closes_open_streams(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"))
    bystander = streams.connect(daemon, "events/stream?type=external")

    token = daemon.add_token("kiosk", "viewer")
    link = daemon.request("POST", "links", {"path": "channels/gate/live"}, token=token).json()
    sockets = [streams.connect(daemon, "channels/gate/live", token),
               streams.connect(daemon, "events/stream", token),
               streams.connect(daemon, link["path"], None, origin="http://intranet.example")]
    bodies = [streams.open_body(daemon, f"channels/gate/live.{form}", token)
              for form in ("mp4", "mjpeg")]
    assert [body.status for body in bodies] == [200, 200]
    daemon.call("DELETE", "tokens/kiosk")
    assert [streams.close_code(socket) for socket in sockets] == [1008] * 3
    for body in bodies:
        with pytest.raises(http.client.IncompleteRead):
            body.read()
    assert daemon.request("GET", link["path"], token=None).status == 401

    add_user(daemon, "ann")
    for revoke in (lambda: as_user(daemon, cookie, "POST", "logout"),
                   lambda: daemon.patch("users/ann", {"channels": ["yard"]}),
                   lambda: daemon.command("user", "remove", "ann")):
        cookie = cookie_of(log_in(daemon, "ann"))
        socket = streams.connect(daemon, "events/stream", None, cookie=cookie["Cookie"])
        revoke()
        assert streams.close_code(socket) == 1008

    daemon.call("POST", "events", {"label": "still here"})
    assert streams.receive_json(bystander)["data"]["label"] == "still here"


def test_a_signed_link_opens_one_thing_for_a_while(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate", "yard"))
    start, _ = daemon.wait_for_footage("gate", 1.5)
    clip = f"channels/gate/clip.mp4?start={start:.3f}&end={start + 1:.3f}"
    link = daemon.call("POST", "links", {"path": clip})
    assert link["url"] == f"{daemon.url}/api/v1/{link['path']}"
    daemon.stop()
    daemon.start()

    for piece in ("0-1", "0-", "100-"):
        reply = daemon.request("GET", link["path"], headers={"Range": f"bytes={piece}"}, token=None)
        assert reply.status == 206
    exports = [entry for entry in daemon.get("audit")["entries"] if "export" in entry["action"]]
    assert [entry["actor"] for entry in exports] == ["link:test"]
    for old, new in [("gate", "yard"), ("clip.mp4", "live.mp4"), ("&end=", "&end=1"),
                     ("expires=", "expires=1"), ("?", "?end=2000000000&")]:
        assert daemon.request("GET", link["path"].replace(old, new), token=None).status == 403

    brief = daemon.call("POST", "links", {"path": "channels/gate/live", "expires_in": 3})["path"]
    assert streams.close_code(streams.connect(daemon, brief, None)) == 1008
    assert "expired" in daemon.request("GET", brief, token=None).json()["detail"]
