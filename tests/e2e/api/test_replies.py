"""Replies as browsers and HTTP clients expect them: pages, cookies, lengths and long lists."""

import contextlib
import http.client
import http.cookiejar
import json
import sqlite3
import urllib.request

import pytest

from harness import channels
from harness.daemon import Daemon
from harness.wait import PATIENCE, wait_for

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
OWNER = {"name": "ann", "password": "correct horse"}


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, small_video):
    daemon = Daemon(tmp_path_factory.mktemp("replies"), channels.files(small_video, "gate")).start()
    daemon.call("POST", "users", OWNER | {"role": "admin"})
    yield daemon
    daemon.stop()


def test_a_browser_gets_a_page_for_a_dead_link(daemon):
    def link(path, **more):
        return daemon.call("POST", "links", {"path": path, **more})["path"]

    expired = link("channels/gate/snapshot.jpg", expires_in=1)
    wait_for(lambda: daemon.request("GET", expired, token=None).status == 403, "the link's end")
    empty = link("channels/gate/clip.mp4?start=1000&end=1010")
    for path, status, cause in [(expired, 403, "expired"), (empty[:-3], 403, "cut short"),
                                (empty.split("&")[0], 401, "missing"), (empty, 404, "deleted"),
                                ("%3Cb%3E", 404, "&#60;b&#62;")]:
        page = daemon.request("GET", path, headers=BROWSER, token=None)
        assert (page.status, page.headers.get_content_type()) == (status, "text/html")
        assert b"<h1>" in page.body and cause.encode() in page.body and b"<b>" not in page.body
        for accept in ("*/*", "application/json, text/html;q=0.5"):
            assert daemon.request("GET", path, None, {"Accept": accept}, None).json()["status"] \
                == status


def test_a_304_has_the_true_length_and_no_body(daemon):
    start, _ = daemon.wait_for_footage("gate", 1.5)
    client = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE)
    token = {"Authorization": f"Bearer {daemon.token}"}
    for path in ["/", f"/api/v1/channels/gate/clip.mp4?start={start:.3f}&end={start + 1:.3f}"] * 2:
        whole = daemon.request("GET", path)
        client.request("GET", path, headers=token | {"If-None-Match": whole.headers["ETag"]})
        reply = client.getresponse()
        assert (reply.status, reply.read()) == (304, b"")
        assert int(reply.headers["Content-Length"]) == len(whole.body)


def test_far_too_many_fields_are_refused_at_once(daemon):
    for query in ("x&" * 1100, "a=1&" * 2000, "&" * 8000, "x&" * 20000):
        assert daemon.request("GET", f"events?{query}").json()["status"] == 414
    assert daemon.request("GET", "events?" + "x&" * 99 + "limit=1").status == 200
    headers = {f"X{n}": "1" for n in range(2000)}
    assert daemon.request("GET", "events", headers=headers).status == 431
    cookies = "; ".join(f"c{n}=1" for n in range(2000))
    assert daemon.request("GET", "events", headers={"Cookie": cookies}).status == 431


def test_a_limit_is_stated_in_whole_units(daemon):
    reply = daemon.request("GET", "channels/gate/clip.mp4", start=0, end=26 * 3600)
    assert "at most 25 hours apart" in reply.json()["detail"]


def test_a_refusal_is_a_sentence_that_names_the_field(daemon):
    rule = {"days": ["mon"], "start": "08:00", "end": "09:00", "record": "off"}
    for body, words in [
        ({"pre_roll": 61}, "pre_roll must be a number of seconds from 0 to 60"),
        ({"record": 1}, "record must be one of continuous, motion, off"),
        ({"schedule": [rule | {"mode": "off"}]}, 'schedule: rule 1 cannot have "mode"'),
        ({"schedule": [rule, {"days": ["mon"]}]}, 'schedule: rule 2 has no "start"'),
        ({"schedule": [rule | {"end": "9"}]}, 'schedule: rule 1: end: "9" is not a time'),
        ({"zones": [{"points": [[0, 0]]}]}, "zones: polygon 1 needs 3 to"),
        (b'{"name": "\\u0000"}', "the body is not JSON: there is a null character at line 1"),
        (b'{"name": ', "the body is not JSON: it ends too early"),
    ]:
        problem = daemon.request("PATCH", "channels/gate", body).json()
        assert problem["status"] == 400 and problem["detail"].startswith(words), problem


def test_two_recorders_on_one_host_keep_their_logins(daemon, start_daemon):
    other = start_daemon()
    other.call("POST", "users", OWNER | {"role": "viewer"})
    jar = http.cookiejar.CookieJar()
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                          urllib.request.HTTPCookieProcessor(jar))

    def visit(recorder, path, body=None):
        with browser.open(f"{recorder.url}/api/v1/{path}", body and json.dumps(body).encode()) as r:
            return json.loads(r.read() or "null")

    # As after an upgrade, the first login is in the plain cookie alone.
    visit(daemon, "login", OWNER | {"name": " ann "})
    for cookie in [cookie for cookie in jar if cookie.name != "dvrd_session"]:
        jar.clear(cookie.domain, cookie.path, cookie.name)
    assert visit(daemon, "me")["name"] == "ann"
    visit(other, "login", OWNER)
    assert [visit(recorder, "me")["role"] for recorder in (daemon, other)] == ["admin", "viewer"]
    visit(other, "logout", {"now": True})
    assert visit(daemon, "me")["role"] == "admin" and len(jar) == 1


def test_holds_come_whole_or_in_pages_and_never_as_twins(start_daemon, small_video):
    daemon = start_daemon(channels.files(small_video, "gate"))

    def protect(**more):
        return daemon.call("POST", "holds", {"channel": "gate", "start": 10, "end": 20, **more})

    first = protect()
    assert protect() == first
    assert protect(note="theft") == protect(note="theft") == protect() == first | {"note": "theft"}
    assert len({first["id"], protect(note="fire")["id"], protect(end=21)["id"]}) == 3

    with contextlib.closing(sqlite3.connect(daemon.state_dir / "storage.db", PATIENCE)) as db, db:
        db.executemany("INSERT INTO holds (channel, start, stop, created, user, note)"
                       " VALUES (?, ?, 99000000, 0, 'ann', ?)",
                       [("gate" if n % 2 else "gate2", n % 7, '"é' * 100) for n in range(997)])
    whole = daemon.request("GET", "holds")
    holds = whole.json()["holds"]
    assert whole.headers["Transfer-Encoding"] == "chunked"
    assert len({hold["id"] for hold in holds}) == len(holds) == 1000

    page = daemon.get("holds", limit=250)
    pages = [page]
    while page["next"]:
        pages.append(page := daemon.get("holds", limit=250, cursor=page["next"]))
    assert len(pages) == 4 and [hold for page in pages for hold in page["holds"]] == holds
    assert daemon.request("GET", "holds", limit=1, cursor="x").status == 400

    viewer = daemon.add_token("kiosk", "viewer", "--channels", "gate")
    gates = {"holds": [hold for hold in holds if hold["channel"] == "gate"]}
    assert daemon.request("GET", "holds", token=viewer).json() == gates
    assert daemon.get("holds", channel="gate") == gates
