"""What is allowed but may be a mistake: `dvrd check` and the log warn, and the config is used."""

import subprocess

import pytest

from harness.cameras import MjpegCamera
from harness.daemon import dvrd

ARCHIVE = ("[archive]\nendpoint = http://127.0.0.1:1\nbucket = b\nprefix = p\naccess_key = a\n"
           "secret_key = s\n")


def warnings(folder, text):
    (folder / "dvrd.conf").write_text(text)
    done = dvrd("check", "--config", "dvrd.conf", cwd=folder)
    assert done.returncode == 0 and "good" in done.stdout, done.stderr
    return done.stderr.splitlines()


def test_a_capital_m_is_a_month_in_every_age_and_nowhere_else(tmp_path):
    found = warnings(tmp_path, "[server]\nsegment_duration = 1M\n"
                               "[storage a]\npath = a\nmax_age = 1M\nevent_max_age = 2 M 1d\n"
                               "[channel gate]\nsource = file:a.mp4\nmax_age = 1.5M\n"
                               f"event_max_age = 90MIN\n{ARCHIVE}max_age = 12M\n")
    assert sorted(line.split(", because")[0] for line in found) == [
        "dvrd.conf:17: warning: max_age = 12M is read as 360 days",
        "dvrd.conf:5: warning: max_age = 1M is read as 30 days",
        "dvrd.conf:6: warning: event_max_age = 2 M 1d is read as 61 days",
        "dvrd.conf:9: warning: max_age = 1.5M is read as 45 days"]


@pytest.mark.parametrize("age, warned", [("1m", True), ("59m", True), ("1h", False), ("0", False)])
def test_an_age_under_an_hour(tmp_path, age, warned):
    found = warnings(tmp_path, f"[storage a]\npath = a\nmax_age = {age}\n")
    assert ["less than an hour" in line for line in found] == [True] * warned


@pytest.mark.parametrize("rest, warned", [
    ("admin:12 #x@127.0.0.1", True), ("admin:12 ; x@127.0.0.1/main", True),
    ("admin:12%20%23x@127.0.0.1 # a@b", False), ("127.0.0.1:554/main # ask a@b", False)])
def test_a_comment_that_starts_inside_a_password(tmp_path, rest, warned):
    found = warnings(tmp_path, f"[channel gate]\nsource = rtsp://{rest}\n")
    assert ["as a comment" in line and "admin" not in line for line in found] == [True] * warned


@pytest.mark.parametrize("days, expected", [(-1, ["expired on"]), (3, ["expires soon"]), (90, [])])
def test_a_certificate_near_or_past_its_end(tmp_path, days, expected):
    for step in ("req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=dvrd "
                 "-keyout key.pem -out request.pem",
                 f"x509 -req -in request.pem -signkey key.pem -days {days + 10} -out cert.pem"):
        subprocess.run(["faketime", "-f", "-10d", "openssl", *step.split()], cwd=tmp_path,
                       check=True, capture_output=True)
    found = warnings(tmp_path, "[server]\ntls_certificate = cert.pem\ntls_key = key.pem\n")
    assert len(found) == len(expected)
    assert all(words in line for words, line in zip(expected, found))


def test_the_log_warns_at_the_start_and_on_a_reload(start_daemon):
    daemon = start_daemon("[storage a]\npath = a\nmax_age = 1M\n")
    assert "max_age = 1M is read as 30 days" in daemon.log()
    daemon.write_config("[storage a]\npath = a\nmax_age = 1m\n")
    assert daemon.reload()
    assert "max_age = 1m is less than an hour" in daemon.log()


def test_a_password_with_a_hash_in_it_warns_and_works(start_daemon):
    with MjpegCamera(password="123#cd") as camera:
        daemon = start_daemon(f"[channel gate]\nsource = {camera.url.replace('%23', '#')}\n")
        daemon.wait_for_signal("gate")
    assert f"takes it for http://127.0.0.1:{camera.server_port};" in daemon.log()
    assert "123" not in daemon.command("check").stderr.split("warning:")[1].replace(
        str(camera.server_port), "")
